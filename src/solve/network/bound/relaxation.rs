//! The saddle problem on the slots that requests have so far, and how it gains more.

use std::sync::Arc;

use rayon::prelude::*;

use super::pool::{Fixing, Pool, Proposal};
use super::primal::Primal;
use crate::demand::{Label, Restriction, Restrictor, Workspace};
use crate::graph::Graph;
use crate::model::{Id, IdVec, Request, Resource, Rows, Slot};
use crate::solve::Instance;
use crate::solve::primal_dual::PrimalDual;

/// No slots are added past this work per step, which also caps memory at some hundred megabytes.
pub const MOST_SIZE: usize = 24_000_000;
/// The dual step size. It stays as it is, since the primal side is too rough to tune it by.
const BALANCE: f32 = 1.5;
/// The steps that bring the shares near a warm start's. The epochs do the rest.
const WARM_STEPS: usize = 20;
/// A slot whose share cannot move would let its usage jump about. So its mobility is at least this
/// share of what the request would pay for the edge alone.
const LEAST_MOBILITY_SHARE: f32 = 0.02;
/// Terms are kept within these, so that their products stay within single precision.
const SMALLEST_TERM: f32 = 1e-15;
const LARGEST_TERM: f32 = 1e15;

#[derive(Clone)]
pub struct Relaxation<'a> {
    pub instance: &'a Instance<'a>,
    pub graph: &'a Graph<'a>,
    /// No higher than the true costs.
    pub cost: Arc<IdVec<Resource, f64>>,
    restrictor: Arc<Restrictor<'a>>,
    /// The requests that have a slot on each edge. An item's position among all is its slot.
    pub members: Rows<Resource, Request>,
    /// `None` for an edge without members.
    restrictions: IdVec<Resource, Option<Arc<Restriction>>>,
    pub dual: PrimalDual,
    pub primal: Primal<'a>,
}

impl<'a> Relaxation<'a> {
    /// Starts without slots. Shares are computed in multiples of `unit`.
    pub fn new(
        instance: &'a Instance<'a>,
        graph: &'a Graph<'a>,
        cost: IdVec<Resource, f64>,
        unit: f64,
    ) -> Self {
        let edges = &instance.problem.resources;
        let mut dual = PrimalDual::new(&[], unit, 1);
        dual.balance = BALANCE;
        Self {
            instance,
            graph,
            cost: Arc::new(cost),
            restrictor: Arc::new(Restrictor::new(instance.distribution)),
            members: edges.ids().map(|_| []).collect(),
            restrictions: IdVec::filled(edges.len(), None),
            dual,
            primal: Primal::new(graph),
        }
    }

    /// Brings the shares near a certificate's.
    pub fn approach(&mut self, shares: &Rows<Request, (Resource, f64)>) {
        let mut wanted = IdVec::<Slot, f64>::filled(self.members.items().len(), 0.0);
        for pool in self.primal.pools() {
            for &(edge, share) in &shares[pool.request] {
                if let Some(place) = pool.place(edge) {
                    wanted[pool.entries[place].slot] = share;
                }
            }
        }
        self.dual.approach(&wanted, WARM_STEPS);
        self.dual.settle();
    }

    /// Gives each request the slots and the row proposed for it, and carries the iterate over.
    pub fn widen(&mut self, mut proposals: IdVec<Request, Proposal>) {
        let mut pools = self.primal.take_pools();
        self.complete_if_dense(&mut proposals);
        pools.par_iter_mut().for_each(|pool| pool.widen(&proposals[pool.request]));
        let slots = pools
            .iter()
            .flat_map(|pool| pool.entries.iter().map(|entry| (entry.edge, pool.request)));
        let members = Rows::grouped(self.restrictions.len(), slots);
        self.restrict_to(&members);
        self.dual = self.dual_for(&members);
        self.members = members;
        self.connect(&mut pools);
        self.primal.set_pools(pools);
    }

    /// Once half of all possible slots are wanted, having them all is cheaper than widening again
    /// and again.
    fn complete_if_dense(&self, proposals: &mut IdVec<Request, Proposal>) {
        let edges = &self.instance.problem.resources;
        let mut wanted = self.members.items().len();
        for proposal in proposals.iter_mut() {
            proposal.new_slots.sort_unstable();
            proposal.new_slots.dedup();
            wanted += proposal.new_slots.len();
        }
        if 2 * wanted > proposals.len() * edges.len() {
            for u in proposals.ids().filter(|&u| self.instance.chance[u] > 0.0) {
                proposals[u].new_slots.extend(edges.ids());
            }
        }
    }

    /// Renews the restriction of each edge whose members change.
    fn restrict_to(&mut self, members: &Rows<Resource, Request>) {
        let restrictions = self.restrictions.par_iter_mut().enumerate();
        restrictions.for_each_init(Workspace::default, |workspace, (edge, restriction)| {
            let edge = Resource::new(edge);
            if members[edge] != self.members[edge] {
                *restriction = Some(Arc::new(self.restrictor.restrict(&members[edge], workspace)));
            }
        });
    }

    /// The dual side on new members, in which the present slots keep their shares.
    fn dual_for(&self, members: &Rows<Resource, Request>) -> PrimalDual {
        let resource = |edge| {
            let restriction = self.restrictions[edge].as_deref()?;
            Some((self.cost[edge], restriction, members[edge].len()))
        };
        let resources: Vec<_> = members.ids().filter_map(resource).collect();
        let label = |(edge, &u): (Resource, &Request)| match self.members[edge].binary_search(&u) {
            Ok(_) => Label::of(u, edge),
            Err(_) => Label::ABSENT,
        };
        let labels = |members: &Rows<_, _>| members.pairs().map(label).collect::<Vec<_>>();
        let mut dual = PrimalDual::new(&resources, self.dual.unit, rayon::current_num_threads());
        dual.inherit(&labels(members), &self.dual, &labels(&self.members));
        dual
    }

    /// Numbers the pools' entries as the dual side does, and starts an epoch from their usage.
    fn connect(&mut self, pools: &mut [Pool]) {
        let terms: IdVec<Slot, (f64, f32)> = self.dual.slots().collect();
        let first_slot = |edge| Slot::new(self.members.span(edge).start);
        let mut next_slot: IdVec<Resource, Slot> = self.members.ids().map(first_slot).collect();
        let mut cell_of = IdVec::<Slot, u32>::filled(terms.len(), 0);
        let mut cell = 0;
        for pool in pools {
            pool.normalise();
            let chance = self.instance.chance[pool.request];
            for entry in pool.entries.iter_mut() {
                entry.slot = next_slot[entry.edge];
                next_slot[entry.edge].0 += 1;
                cell_of[entry.slot] = cell;
                cell += 1;
                let (fixed_share, mobility) = terms[entry.slot];
                let alone = chance * self.cost[entry.edge] / self.dual.unit;
                entry.fixed_share = (fixed_share as f32).min(LARGEST_TERM);
                entry.anchor = entry.usage;
                entry.mobility = match entry.fixing {
                    Fixing::Paid => 0.0,
                    Fixing::Free | Fixing::Banned => mobility
                        .max(LEAST_MOBILITY_SHARE * alone as f32)
                        .clamp(SMALLEST_TERM, LARGEST_TERM),
                };
            }
        }
        self.dual.connect(&cell_of);
        self.dual.settle();
    }
}
