//! The terms of a bound, each known to lie between two numbers.

use std::iter::Sum;
use std::ops::Add;

use super::rounding::sum_down;

/// What a certificate proves. The two figures differ by more than rounding only where a large
/// mixture's minimisation had to stop early.
#[derive(Default)]
pub struct Proof {
    /// A lower bound on the cost of every mapping, whatever numbers the certificate holds. Never
    /// below zero.
    pub bound: f64,
    /// The certificate proves no more than this, but for rounding.
    pub at_most: f64,
}

/// Both ends are rounded down.
#[derive(Clone, Copy, Default)]
pub struct Bracket {
    pub low: f64,
    pub high: f64,
}

impl Bracket {
    pub fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }
}

impl Add for Bracket {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: sum_down([self.low, other.low]), high: sum_down([self.high, other.high]) }
    }
}

impl Sum for Bracket {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let (lows, highs): (Vec<_>, Vec<_>) = terms.map(|term| (term.low, term.high)).unzip();
        Self { low: sum_down(lows), high: sum_down(highs) }
    }
}
