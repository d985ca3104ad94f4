//! How much a bound rises once a slot is taken.

use std::ops::Range;

use rayon::prelude::*;

use crate::demand::Workspace;
use crate::model::{Id, IdVec, Slot};
use crate::solve::Control;
use crate::solve::cover::subproblem::{LocalResource, Prices, Subproblem};
use crate::solve::primal_dual::partition;

/// The passes over a restriction that finding its members' rises counts as.
const PASSES: usize = 4;

pub struct ReducedCosts {
    /// What the prices prove.
    pub bound: f64,
    pub rise: IdVec<Slot, f64>,
}

impl ReducedCosts {
    pub fn new(
        subproblem: &Subproblem,
        prices: &Prices,
        threads: usize,
        control: &Control,
    ) -> Self {
        let work = subproblem.restrictions.iter().map(|restriction| PASSES * restriction.size());
        let parts: Vec<(f64, Vec<f64>)> = partition(work, threads)
            .into_par_iter()
            .map(|resources| separate_part(subproblem, prices, resources, control))
            .collect();
        let bound = subproblem.paid(prices) + parts.iter().map(|(least, _)| least).sum::<f64>();
        Self { bound, rise: parts.into_iter().flat_map(|(_, rises)| rises).collect() }
    }

    /// A bound on every mapping that takes `slot`.
    #[inline]
    pub fn bound_with(&self, slot: Slot) -> f64 {
        self.bound + self.rise[slot]
    }
}

/// The sum of these resources' separation values, and the rises of their slots.
fn separate_part(
    subproblem: &Subproblem,
    prices: &Prices,
    resources: Range<usize>,
    control: &Control,
) -> (f64, Vec<f64>) {
    let mut workspace = Workspace::until(control.deadline);
    let mut offers = Vec::new();
    let mut rises = Vec::new();
    let mut least = 0.0;
    for r in resources.map(LocalResource::new) {
        subproblem.offers(r, prices, &mut offers);
        let first = rises.len();
        rises.resize(first + offers.len(), 0.0);
        let own = &mut rises[first..];
        let restriction = &subproblem.restrictions[r];
        least += restriction.entry_costs(subproblem.cost[r], &offers, own, &mut workspace);
    }
    (least, rises)
}
