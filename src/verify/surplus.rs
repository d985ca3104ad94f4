//! The part of a bound that needs probabilities, and the account of its rounding.
//!
//! Separation is not rounded down step by step. Instead, with `δ` the relative error of any one of
//! its sums, what it returns is at most the least of `(1 + δ)·cost·g(B) − (1 − δ)·offers(B)`.
//! Divided by `1 − δ`, that is a true surplus for a job whose costs are all `(1 + δ)/(1 − δ)` times
//! as high. A bound on that job, divided by the same factor, holds for the real one. So the
//! allowance is a share of the bound, however dear some unused resource is.

use super::bracket::{Bracket, Proof};
use super::rounding::{product_down, relative_error, sum_down};
use crate::demand::{Restrictor, Workspace};
use crate::model::{Cover, Distribution, Id, Problem, Request};

/// Separation sorts by hazard per offer, which overflows for a smaller offer.
const LEAST_OFFER: f64 = 64.0 * f64::MIN_POSITIVE;

pub struct Surpluses<'a> {
    restrictor: Restrictor<'a>,
    /// `δ`.
    error: f64,
    /// More than all that underflow can add to a bound.
    underflow: f64,
}

impl<'a> Surpluses<'a> {
    pub fn new(problem: &Problem, distribution: &'a Distribution) -> Self {
        let terms = match distribution {
            Distribution::Scenarios(scenarios) => scenarios.probability().len(),
            Distribution::Independent(_) => 1,
            Distribution::Mixture(components) => components.len(),
        };
        // One underflow loses 2⁻⁵² of the least normal number, which a cost or a distance may then
        // multiply.
        let furthest = problem.cover().map_or(0.0, Cover::largest_distance);
        let amounts = problem.cost.iter().copied().chain([furthest]);
        Self {
            restrictor: Restrictor::new(distribution),
            error: relative_error(terms + problem.requests.len()),
            underflow: f64::MIN_POSITIVE * amounts.fold(1.0, f64::max),
        }
    }

    pub fn chance(&self, request: Request) -> f64 {
        self.restrictor.chance()[request]
    }

    /// The least of `cost·g(B) − offers(B)` over all blocks, the empty one too.
    pub fn least(
        &self,
        cost: f64,
        offers: &[(Request, f64)],
        workspace: &mut Workspace,
    ) -> Bracket {
        // A request that offers more than it costs alone is in the best block in any case. So the
        // excess counts in full, and separation sees no number above the cost.
        let clipped = |&(u, offer): &(Request, f64)| match offer.min(cost * self.chance(u)) {
            kept if kept >= LEAST_OFFER => (u, kept),
            _ => (u, 0.0),
        };
        let (members, kept): (Vec<_>, Vec<_>) = offers.iter().map(clipped).unzip();
        let excess = offers.iter().zip(&kept).filter(|&(&(_, offer), &kept)| offer > kept);
        let excess = sum_down(excess.flat_map(|(&(_, offer), &kept)| [kept, -offer]));
        Bracket::exactly(excess) + self.separate(cost, &members, &kept, workspace)
    }

    fn separate(
        &self,
        cost: f64,
        members: &[Request],
        offers: &[f64],
        workspace: &mut Workspace,
    ) -> Bracket {
        if self.restrictor.cannot_pay(cost, members, offers, workspace) {
            return Bracket::default();
        }
        let restriction = self.restrictor.restrict(members, workspace);
        let low = restriction.separate_checked(cost, offers, workspace);
        let block = std::mem::take(&mut workspace.block);
        let paid: f64 = block.iter().map(|&j| offers[j.index()]).sum();
        let high = (cost * restriction.value(&block, workspace) - paid).min(0.0).max(low);
        let widened = |surplus| product_down(surplus, 1.0 + 2.0 * self.error);
        Bracket { low: widened(low), high: widened(high) }
    }

    /// What a sum of these surpluses, and of terms that were rounded down, proves.
    pub fn proof(&self, sum: Bracket) -> Proof {
        let proved =
            |sum| sum_down([product_down(sum, 1.0 - 3.0 * self.error), -self.underflow]).max(0.0);
        Proof { bound: proved(sum.low), at_most: proved(sum.high) }
    }
}
