//! The bound on cost shares, by the first-order method with column generation.
//!
//! A request has slots only on the edges where it needs shares, so memory follows the shares in
//! use. After each epoch, pricing finds every request's cheapest row with all other edges free,
//! which gives the bound. Where that is cheaper than the request's pool, it gets more slots.

mod pool;
mod pricing;
mod primal;
mod relaxation;
mod shard;

use rand::RngExt;

pub use pool::Fixing;

use super::presolve::capped_costs;
use crate::graph::Graph;
use crate::model::{Certificate, IdVec, Mapping, Request, Resource};
use crate::solve::random::Random;
use crate::solve::trend::BoundTrend;
use crate::solve::{Control, Incumbent, Instance};
use pool::{Entry, Pool, Proposal};
use relaxation::{MOST_SIZE, Relaxation};

/// Certified shares keep clear of their limits, or rounding on one very dear edge could outweigh
/// the whole bound.
const INSIDE: f64 = 1.0 - 1e-11;
/// An epoch takes this percentage of all steps so far, so pricing gets rarer as the slots settle.
const EPOCH_PERCENT: usize = 30;
/// The first epochs only find out where shares are needed. They double until they pass this length.
const OPENING_STEPS: usize = 10;
/// Progress shows only between epochs, so none is longer than this.
const MOST_EPOCH_STEPS: usize = 200;
/// Shares prove nothing until they are priced, so the steps take only this share of the time left.
const STEPS_TIME_SHARE: f64 = 0.6;
/// On a large graph one pricing may outlast the run, but the bound needs at least two. So before
/// this many steps, pricing takes only this share of the time left.
const EARLY_STEPS: usize = 4;
const EARLY_PRICING_TIME_SHARE: f64 = 0.5;
/// Adding slots counts as this many passes over the old ones, and this much work for each new one.
const PASSES_PER_WIDENING: usize = 20;
const WORK_PER_NEW_SLOT: usize = 100;
/// What each shard's buffers add to the size of a copy, per edge.
const SIZE_PER_EDGE: usize = 4;
/// Where no use is fractional, this slight preference picks an edge that is in use to branch on.
const PREFERENCE_FOR_USED: f32 = 1e-6;

#[derive(Clone)]
pub struct Bound<'a> {
    instance: &'a Instance<'a>,
    relaxation: Relaxation<'a>,
    /// What the last pricing found, which the next epoch starts by taking in.
    proposals: IdVec<Request, Proposal>,
    /// What the present shares prove.
    pub value: f64,
    /// What they would prove if the pools held all the cheapest rows.
    pub pool_value: f64,
    pub trend: BoundTrend,
}

impl<'a> Bound<'a> {
    /// Starts from the incumbent's rows, and from a warm start's shares.
    pub fn new(instance: &'a Instance<'a>, graph: &'a Graph<'a>, incumbent: &Incumbent) -> Self {
        let earlier = match instance.warm.and_then(|warm| warm.certificate.as_ref()) {
            Some(Certificate::Shares(shares)) => Some(shares),
            _ => None,
        };
        let first = |(u, row): (Request, &[Resource])| {
            let shares = earlier.into_iter().flat_map(|shares| &shares[u]);
            Proposal { row: row.to_vec(), new_slots: shares.map(|&(edge, _)| edge).collect() }
        };
        let mapping = incumbent.mapping();
        let typical_share = incumbent.cost() / mapping.items().len().max(1) as f64;
        let mut relaxation =
            Relaxation::new(instance, graph, capped_costs(instance, mapping), typical_share);
        relaxation.widen(mapping.enumerate().map(first).collect());
        if let Some(shares) = earlier {
            relaxation.approach(shares);
        }
        Self {
            instance,
            relaxation,
            proposals: IdVec::default(),
            value: 0.0,
            pool_value: 0.0,
            trend: BoundTrend::default(),
        }
    }

    /// The work of one step.
    pub fn size(&self) -> usize {
        self.relaxation.dual.size
    }

    /// The memory of a copy, in the units of [`Self::size`].
    pub fn footprint(&self) -> usize {
        let edges = self.instance.problem.resources.len();
        self.size() + SIZE_PER_EDGE * edges * self.relaxation.primal.shards.len()
    }

    /// Runs one epoch, and certifies what it proves. Returns the work done.
    pub fn advance(&mut self, incumbent: &mut Incumbent, control: &Control) -> usize {
        let done = self.relaxation.primal.steps;
        let steps =
            (done * EPOCH_PERCENT / 100).clamp(1 + done.min(OPENING_STEPS), MOST_EPOCH_STEPS);
        let work = self.epoch(steps, control);
        incumbent.certify(INSIDE * self.value, || self.certificate());
        self.trend.record(self.relaxation.primal.steps, incumbent.certified(), self.pool_value);
        work
    }

    /// Takes in the last proposals, makes `steps` steps and prices. Returns the work done.
    pub fn epoch(&mut self, steps: usize, control: &Control) -> usize {
        let mut work = self.take_in_proposals(control);
        let Relaxation { dual, primal, .. } = &mut self.relaxation;
        work += dual.epoch(primal, steps, &control.portion(STEPS_TIME_SHARE));
        let is_early = primal.steps < EARLY_STEPS;
        let allowed = if is_early { control.portion(EARLY_PRICING_TIME_SHARE) } else { *control };
        let priced = pricing::price_all(&mut self.relaxation, &allowed);
        self.value = priced.iter().fold(0.0, |sum, request| sum + request.least);
        self.pool_value = priced.iter().fold(0.0, |sum, request| sum + request.least_in_pool);
        self.proposals = priced.into_iter().map(|request| request.proposal).collect();
        work + self.relaxation.primal.take_work()
    }

    /// Each request's heaviest row.
    pub fn rounded(&self) -> Mapping {
        self.relaxation.primal.pools().map(Pool::heaviest_row).collect()
    }

    /// A row of each pool, drawn by weight.
    pub fn drawn(&self, random: &mut Random) -> Mapping {
        self.relaxation.primal.pools().map(|pool| pool.row_at(random.random())).collect()
    }

    /// The unfixed use of an edge by a request that is furthest from whole, weighted by its cost.
    pub fn most_fractional(&self) -> Option<(Request, Resource)> {
        let pools = self.relaxation.primal.pools();
        let entries = pools.flat_map(|pool| pool.entries.iter().map(|entry| (pool.request, entry)));
        let score = |&(u, entry): &(Request, &Entry)| {
            f64::from(entry.usage * (1.0 - entry.usage) + PREFERENCE_FOR_USED * entry.usage)
                * self.instance.chance[u]
                * self.instance.problem.cost[entry.edge]
        };
        let unfixed = entries.filter(|(_, entry)| entry.fixing == Fixing::Free);
        unfixed.max_by(|a, b| score(a).total_cmp(&score(b))).map(|(u, entry)| (u, entry.edge))
    }

    /// A copy with one more fixing, after an epoch. `None` if `request` could not be served then.
    pub fn with_fixing(&self, request: Request, edge: Resource, fixing: Fixing) -> Option<Self> {
        let mut copy = self.clone();
        copy.proposals[request] = Proposal::default();
        let (pool, finder) = copy.relaxation.primal.pool_and_finder(request)?;
        pool.fix(pool.place(edge)?, fixing);
        if pool.rows.is_empty() {
            let cost = &self.instance.problem.cost;
            let price = |edge| match pool.place(edge) {
                Some(place) => pool.entries[place].price(cost[edge]),
                None => cost[edge],
            };
            copy.proposals[request].row = finder.row_below(request, price, f64::INFINITY)?;
            copy.relaxation.widen(std::mem::take(&mut copy.proposals));
        }
        Some(copy)
    }

    /// Adds the proposed slots if there is room and time, and else only the rows that need none.
    /// Returns the work done.
    fn take_in_proposals(&mut self, control: &Control) -> usize {
        let proposals = std::mem::take(&mut self.proposals);
        let new_slots: usize = proposals.iter().map(|proposal| proposal.new_slots.len()).sum();
        let work = PASSES_PER_WIDENING * self.size() + WORK_PER_NEW_SLOT * new_slots;
        if new_slots > 0 && self.size() < MOST_SIZE && control.allows(work) {
            self.relaxation.widen(proposals);
            return PASSES_PER_WIDENING * self.size();
        }
        for (pool, proposal) in self.relaxation.primal.pools_mut().zip(proposals.iter()) {
            if !proposal.row.is_empty() {
                pool.admit(&proposal.row, 0.0);
            }
        }
        0
    }

    fn certificate(&self) -> Certificate {
        let share = |entry: &Entry| (entry.edge, INSIDE * self.relaxation.dual.shares[entry.slot]);
        let pools = self.relaxation.primal.pools();
        let rows = pools.map(|pool| pool.entries.iter().map(share).filter(|&(_, paid)| paid > 0.0));
        Certificate::Shares(rows.collect())
    }
}
