//! Pricing: each request's cheapest row at its shares, with every edge free where it has no slot.
//!
//! The prices add up to the bound. A request whose cheapest row leaves its slots is proposed slots
//! on that row, and on the edges that a proof of its pool's price would rest on.

use std::cell::Cell;

use rayon::prelude::*;

use super::pool::{Fixing, Pool, Proposal, WeightedRow};
use super::relaxation::{MOST_SIZE, Relaxation};
use super::shard::{EdgePrices, Shard};
use crate::graph::RowFinder;
use crate::model::{Goal, IdVec, Request, Resource, Rows, Slot};
use crate::solve::{Control, Instance};

/// A search for a path would flood a large graph with slots. So one pricing adds about this many to
/// all paths together, a small part of what may ever be held...
const NEW_PATH_SLOTS: usize = MOST_SIZE / 60;
/// ...though however many requests there are, each may get this many.
const FEWEST_NEW_PATH_SLOTS: usize = 16;
/// The search looks at this many edges for each slot that it may add, since it sees most edges from
/// both ends.
const LOOKS_PER_NEW_SLOT: usize = 2;
/// A new slot is expected to get this part of an even share of its edge. A low guess asks for more
/// slots now, and so for fewer widenings.
const EXPECTED_SHARE: f64 = 0.3;

/// What pricing found for one request.
#[derive(Default)]
pub struct Priced {
    /// What the request pays with its cheapest row of all, and with the cheapest in its pool.
    pub least: f64,
    pub least_in_pool: f64,
    pub proposal: Proposal,
}

/// In the order of the requests. One that time leaves unpriced pays nothing, which keeps the bound
/// valid.
pub fn price_all(relaxation: &mut Relaxation, control: &Control) -> Vec<Priced> {
    let Relaxation { instance, graph, members, dual, primal, .. } = relaxation;
    let most_new_slots = match graph.network.goal {
        Goal::Connect => (NEW_PATH_SLOTS / instance.chance.len()).max(FEWEST_NEW_PATH_SLOTS),
        Goal::Separate => usize::MAX,
    };
    let pricer = Pricer { instance, members, shares: &dual.shares, most_new_slots };
    let price_shard = |Shard { pools, finder, prices, .. }: &mut Shard| {
        let price = |pool: &Pool| {
            if pricer.instance.chance[pool.request] == 0.0 || control.is_over() {
                return Priced::default();
            }
            pricer.price(pool, finder, prices)
        };
        pools.iter().map(price).collect::<Vec<_>>()
    };
    primal.shards.par_iter_mut().flat_map_iter(price_shard).collect()
}

struct Pricer<'a> {
    instance: &'a Instance<'a>,
    members: &'a Rows<Resource, Request>,
    shares: &'a IdVec<Slot, f64>,
    /// For one request, besides those on its cheapest row.
    most_new_slots: usize,
}

impl Pricer<'_> {
    fn price(&self, pool: &Pool, finder: &mut RowFinder, prices: &mut EdgePrices) -> Priced {
        prices.load(pool, pool.entries.iter().map(|entry| self.shares[entry.slot]));
        let price = |edge| prices.get(edge).unwrap_or(0.0);
        let row_price = |row: &WeightedRow| {
            row.places.iter().map(|&place| price(pool.entries[place].edge)).sum::<f64>()
        };
        let in_pool = pool.rows.iter().map(row_price).fold(f64::INFINITY, f64::min);
        let mut row = Vec::new();
        let least = finder.cheapest(pool.request, price, in_pool, &mut row).min(in_pool);
        let mut new_slots: Vec<_> =
            row.iter().copied().filter(|&edge| prices.get(edge).is_none()).collect();
        if !new_slots.is_empty() {
            new_slots.extend(self.slots_for_proof(pool.request, in_pool, finder, prices));
        }
        prices.unload(pool);
        let paid_entries = pool.entries.iter().filter(|entry| entry.fixing == Fixing::Paid);
        let paid: f64 = paid_entries.map(|entry| self.shares[entry.slot]).sum();
        Priced {
            least: least + paid,
            least_in_pool: in_pool + paid,
            proposal: Proposal { row, new_slots },
        }
    }

    /// The edges without a slot that a proof of `target` would rest on, if each new slot got its
    /// expected share.
    fn slots_for_proof(
        &self,
        request: Request,
        target: f64,
        finder: &mut RowFinder,
        prices: &EdgePrices,
    ) -> Vec<Resource> {
        let chance = self.instance.chance[request];
        let looks_left = Cell::new(self.most_new_slots.saturating_mul(LOOKS_PER_NEW_SLOT));
        let guess = |edge: Resource| {
            // Past its allowance the search is walled in.
            let Some(left) = looks_left.get().checked_sub(1) else { return f64::INFINITY };
            looks_left.set(left);
            let sharers = 1.0 + chance * self.members[edge].len() as f64;
            EXPECTED_SHARE * self.instance.problem.cost[edge] * chance / sharers
        };
        let price = |edge| prices.get(edge).unwrap_or_else(|| guess(edge));
        finder.cheapest(request, price, target, &mut Vec::new());
        let mut edges = finder.witness();
        edges.retain(|&edge| prices.get(edge).is_none());
        edges.truncate(self.most_new_slots);
        edges
    }
}
