//! The curve `weight · (1 − exp(−load))`, followed member by member.

use crate::model::{IdVec, Request};

/// Stands in for the infinite hazard of a certain request: `exp(−40)` is lost when a double
/// subtracts it from 1.
const CERTAIN_HAZARD: f64 = 40.0;

/// How likely one request is, in both of the forms that are needed.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub chance: f64,
    /// `−ln(1 − chance)`.
    pub hazard: f64,
}

impl Arrival {
    pub fn all(chances: &IdVec<Request, f64>) -> IdVec<Request, Self> {
        let of = |&chance: &f64| Self { chance, hazard: (-(-chance).ln_1p()).min(CERTAIN_HAZARD) };
        chances.iter().map(of).collect()
    }

    pub fn of_hazard(hazard: f64) -> Self {
        Self { chance: -(-hazard).exp_m1(), hazard }
    }
}

/// The loads that a branch allows. Beyond them the curve goes on along its tangent, which keeps it
/// concave.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub low: f64,
    pub high: f64,
    miss_at_low: f64,
    miss_at_high: f64,
}

impl Window {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, miss_at_low: (-low).exp(), miss_at_high: (-high).exp() }
    }
}

/// A point on the curve: the state of a block that grows.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    pub weight: f64,
    /// The probability that none of the block arrives.
    pub miss: f64,
    pub load: f64,
    pub window: Option<Window>,
}

impl Curve {
    /// At the empty block.
    pub fn new(weight: f64) -> Self {
        Self { weight, miss: 1.0, load: 0.0, window: None }
    }

    /// Adds a member and returns its marginal.
    #[inline]
    pub fn add(&mut self, arrival: Arrival) -> f64 {
        let before = *self;
        self.miss *= 1.0 - arrival.chance;
        self.load += arrival.hazard;
        match self.window {
            None => self.weight * before.miss * arrival.chance,
            Some(_) => self.weight * (before.remainder() - self.remainder()),
        }
    }

    /// What [`Self::add`] would return.
    #[inline]
    pub fn marginal(mut self, arrival: Arrival) -> f64 {
        self.add(arrival)
    }

    /// One minus the curve, without its weight.
    #[inline]
    pub fn remainder(&self) -> f64 {
        match self.window {
            Some(window) if self.load < window.low => {
                window.miss_at_low * (1.0 + window.low - self.load)
            }
            Some(window) if self.load > window.high => {
                window.miss_at_high * (1.0 + window.high - self.load)
            }
            _ => self.miss,
        }
    }
}
