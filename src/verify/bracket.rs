//! The terms of a bound, each known to lie between two numbers.

use std::iter::Sum;
use std::ops::Add;

use crate::demand::{Restrictor, Workspace};
use crate::model::{Id, Request};

/// Rounding may leave this share of the sums that cancel in a bound.
const CANCELLATION: f64 = 1e-13;
/// An error below this share of the bound is tolerated, and not taken off.
const TOLERATED: f64 = 1e-9;

/// What a certificate proves. The two figures differ only where a large mixture's minimisation had
/// to stop early.
#[derive(Default)]
pub struct Proof {
    /// A lower bound on the cost of every mapping, whatever numbers the certificate holds. Never
    /// below zero.
    pub bound: f64,
    /// The certificate proves no more than this.
    pub at_most: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Bracket {
    pub low: f64,
    pub high: f64,
}

impl Bracket {
    pub fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// `magnitude` is the size of the sums that cancelled on the way here. What their rounding
    /// leaves is no proof.
    pub fn into_proof(self, magnitude: f64) -> Proof {
        let noise = self.low - after_rounding(self.low, magnitude);
        if !(self.low.is_finite() && magnitude.is_finite()) {
            return Proof::default();
        }
        Proof { bound: (self.low - noise).max(0.0), at_most: (self.high - noise).max(0.0) }
    }
}

/// What is left of a computed bound once the rounding of sums of this `magnitude` is taken off.
pub fn after_rounding(bound: f64, magnitude: f64) -> f64 {
    bound - (CANCELLATION * magnitude - TOLERATED * bound.abs()).max(0.0)
}

impl Add for Bracket {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }
}

impl Sum for Bracket {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// The least of `cost·g(B) − offers(B)` over all blocks, the empty one too.
pub fn least_surplus(
    cost: f64,
    offers: &[(Request, f64)],
    restrictor: &Restrictor,
    workspace: &mut Workspace,
) -> Bracket {
    let (members, prices): (Vec<_>, Vec<_>) = offers.iter().copied().unzip();
    if restrictor.cannot_pay(cost, &members, &prices, workspace) {
        return Bracket::default();
    }
    let restriction = restrictor.restrict(&members, workspace);
    let low = restriction.separate(cost, &prices, &mut Vec::new(), workspace);
    if workspace.exact {
        return Bracket::exactly(low);
    }
    let block = std::mem::take(&mut workspace.block);
    let paid: f64 = block.iter().map(|&j| prices[j.index()]).sum();
    Bracket { low, high: cost * restriction.value(&block, workspace) - paid }
}
