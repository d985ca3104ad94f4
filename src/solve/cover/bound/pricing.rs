//! Separation of every resource of a subproblem at one set of prices.

use rayon::prelude::*;

use crate::demand::Workspace;
use crate::model::{Id, IdVec, Member, Slot};
use crate::solve::Control;
use crate::solve::cover::subproblem::{LocalResource, Prices, Subproblem, chunk_length};

/// With fewer slots, pricing is too short a task to hand to other threads.
pub(super) const PARALLEL_SLOTS: usize = 2_000;
/// One pass makes the offers, and one separates.
const PASSES: usize = 2;

/// A block whose prices exceed its cost.
pub struct Violation {
    pub resource: LocalResource,
    pub amount: f64,
    block: Vec<Member>,
}

impl Violation {
    pub fn slots(&self, subproblem: &Subproblem) -> impl Iterator<Item = Slot> {
        self.block.iter().map(|&member| subproblem.slot(self.resource, member))
    }
}

pub struct Priced {
    /// What the prices prove.
    pub bound: f64,
    /// Worst first.
    pub violations: Vec<Violation>,
}

pub struct Pricer<'a> {
    subproblem: &'a Subproblem,
    /// Each resource's flow, kept from one round to the next.
    flows: IdVec<LocalResource, Vec<f64>>,
    work: usize,
}

impl<'a> Pricer<'a> {
    pub fn new(subproblem: &'a Subproblem) -> Self {
        let flows = IdVec::filled(subproblem.resources.len(), Vec::new());
        Self { subproblem, flows, work: PASSES * subproblem.size() }
    }

    /// The work of one round.
    pub fn work(&self) -> usize {
        self.work
    }

    /// `known` sees a resource's offers, and may spare it its separation by giving a lower bound on
    /// the result.
    pub fn price(
        &mut self,
        prices: &Prices,
        known: impl Fn(LocalResource, &[f64]) -> Option<f64> + Sync,
        control: &Control,
    ) -> Priced {
        let subproblem = self.subproblem;
        let chunk = chunk_length(self.flows.len(), subproblem.slots() >= PARALLEL_SLOTS);
        let flows = self.flows.par_iter_mut().enumerate().with_min_len(chunk).with_max_len(chunk);
        let buffers = || (Workspace::until(control.deadline), Vec::new());
        let separated = flows.map_init(buffers, |(workspace, offers), (r, flow)| {
            let r = LocalResource::new(r);
            subproblem.offers(r, prices, offers);
            workspace.block.clear();
            let least = known(r, offers).unwrap_or_else(|| {
                subproblem.restrictions[r].separate(subproblem.cost[r], offers, flow, workspace)
            });
            let block = &workspace.block;
            (least < 0.0).then(|| Violation { resource: r, amount: -least, block: block.clone() })
        });
        let mut violations: Vec<Violation> = separated.flatten_iter().collect();
        let overpaid: f64 = violations.iter().map(|violation| violation.amount).sum();
        violations.retain(|violation| !violation.block.is_empty());
        violations.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        Priced { bound: subproblem.paid(prices) - overpaid, violations }
    }
}
