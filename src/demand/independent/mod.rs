//! Independent demand, seen from one resource.
//!
//! With `strength = −ln(1 − p)`, `g(B) = 1 − exp(−load)`, where the load is the block's total strength. That is concave
//! in the load, so the best block at any prices is a prefix of the members sorted by price per strength.

mod shares;

pub use shares::ProductShares;

use super::restriction::Workspace;

#[derive(Clone, Copy, Debug)]
pub struct Odds {
    pub chance: f64,
    pub strength: f64,
}

impl Odds {
    /// `exp(−40)` is lost in a double's rounding, so this stands in for the infinite strength of a certain request.
    const CERTAIN: f64 = 40.0;

    pub fn of(chance: f64) -> Self {
        Self { chance, strength: (-(-chance).ln_1p()).min(Self::CERTAIN) }
    }
}

/// `weight · (1 − exp(−load))`, counted from the load of the members that are already served.
#[derive(Clone, Debug)]
pub struct Product {
    pub odds: Vec<Odds>,
    /// The state at the empty block.
    pub start: Walk,
}

/// The loads that a branch allows. Beyond them the curve goes on along its tangent, which keeps it concave.
#[derive(Clone, Copy, Debug)]
struct Window {
    low: f64,
    high: f64,
    miss_at_low: f64,
    miss_at_high: f64,
}

impl Window {
    fn new(low: f64, high: f64) -> Self {
        Self { low, high, miss_at_low: (-low).exp(), miss_at_high: (-high).exp() }
    }
}

/// Adds members to a block one by one.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    pub weight: f64,
    pub miss: f64,
    load: f64,
    window: Option<Window>,
}

impl Walk {
    /// Adds a member and returns its marginal.
    #[inline]
    pub fn add(&mut self, odds: Odds) -> f64 {
        let before = *self;
        self.miss *= 1.0 - odds.chance;
        self.load += odds.strength;
        match self.window {
            None => self.weight * before.miss * odds.chance,
            Some(_) => self.weight * (before.remainder() - self.remainder()),
        }
    }

    /// One minus the curve.
    #[inline]
    fn remainder(&self) -> f64 {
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

    fn marginal(mut self, odds: Odds) -> f64 {
        self.add(odds)
    }
}

impl Product {
    /// How many entries of a trace take as long as one member of a product, which has to be sorted.
    pub const WORK: usize = 8;

    pub fn new(weight: f64, odds: Vec<Odds>) -> Self {
        Self { odds, start: Walk { weight, miss: 1.0, load: 0.0, window: None } }
    }

    pub fn value(&self, block: &[u32]) -> f64 {
        let mut walk = self.start;
        block.iter().fold(0.0, |sum, &j| sum + walk.add(self.odds[j as usize]))
    }

    pub fn restricted(&self, keep: &[u32], given: &[u32]) -> Self {
        let mut start = self.start;
        for &j in given {
            start.add(self.odds[j as usize]);
        }
        Self { odds: keep.iter().map(|&j| self.odds[j as usize]).collect(), start }
    }

    /// The members with a positive price, best price per strength first.
    fn sort(&self, prices: &[f64], order: &mut Vec<(f64, u32)>) {
        order.clear();
        let offers =
            (0..).zip(prices.iter().zip(&self.odds)).filter(|(_, (price, _))| **price > 0.0);
        order.extend(offers.map(|(j, (price, odds))| (odds.strength / price, j)));
        order.sort_unstable_by_key(|&(key, _)| key.abs().to_bits());
    }

    pub fn separate(&self, cost: f64, prices: &[f64], workspace: &mut Workspace) -> f64 {
        self.sort(prices, &mut workspace.order);
        let (mut walk, mut value, mut least, mut length) = (self.start, 0.0, 0.0, 0);
        for (rank, &(_, j)) in workspace.order.iter().enumerate() {
            value += cost * walk.add(self.odds[j as usize]) - prices[j as usize];
            if value < least {
                (least, length) = (value, rank + 1);
            }
        }
        workspace.block.extend(workspace.order[..length].iter().map(|&(_, j)| j));
        least
    }

    /// The best block that holds a given member is that member and a prefix.
    pub fn entry_costs(
        &self,
        cost: f64,
        prices: &[f64],
        least: f64,
        rise: &mut [f64],
        workspace: &mut Workspace,
    ) {
        const MOST_PAIRS: usize = 1 << 22;
        self.sort(prices, &mut workspace.order);
        if workspace.order.len() * prices.len() > MOST_PAIRS {
            return rise.iter_mut().zip(prices).for_each(|(rise, price)| *rise = (-price).max(0.0));
        }
        rise.fill(f64::INFINITY);
        let mut inside = vec![false; prices.len()];
        let (mut walk, mut value) = (self.start, -least);
        for next in workspace.order.iter().map(|&(_, j)| Some(j as usize)).chain([None]) {
            for (j, rise) in rise.iter_mut().enumerate() {
                let joining =
                    if inside[j] { 0.0 } else { cost * walk.marginal(self.odds[j]) - prices[j] };
                *rise = rise.min((value + joining).max(0.0));
            }
            if let Some(j) = next {
                value += cost * walk.add(self.odds[j]) - prices[j];
                inside[j] = true;
            }
        }
    }

    /// The curve at the mean load, less the mean of the curve over the level sets of `usage`.
    pub fn indecision(&self, usage: &[f32], workspace: &mut Workspace) -> (f64, f64) {
        let order = &mut workspace.order;
        order.clear();
        order.extend((0..).zip(usage).filter(|&(_, &x)| x > 0.0).map(|(j, &x)| (f64::from(x), j)));
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (mut walk, mut mean_value, mut mean_load) = (self.start, 0.0, 0.0);
        for &(x, j) in order.iter() {
            mean_value += x * walk.add(self.odds[j as usize]);
            mean_load += x * self.odds[j as usize].strength;
        }
        let at_mean =
            self.start.marginal(Odds { chance: -(-mean_load).exp_m1(), strength: mean_load });
        let load = self.start.load + mean_load;
        let inside = self
            .start
            .window
            .is_none_or(|window| window.low + 1e-3 < load && load < window.high - 1e-3);
        (if inside { at_mean - mean_value } else { 0.0 }, load)
    }

    pub fn split(&self, load: f64, heavy: bool) -> (Self, f64, Vec<u32>) {
        let (low, high) =
            self.start.window.map_or((0.0, f64::INFINITY), |window| (window.low, window.high));
        let window = if heavy { Window::new(load, high) } else { Window::new(low, load) };
        let start = Walk { window: Some(window), ..self.start };
        let paid = start.weight * (self.start.remainder() - start.remainder());
        let too_strong = (0..)
            .zip(&self.odds)
            .filter(|(_, odds)| start.load + odds.strength > window.high + 1e-9);
        (Self { odds: self.odds.clone(), start }, paid, too_strong.map(|(j, _)| j).collect())
    }
}
