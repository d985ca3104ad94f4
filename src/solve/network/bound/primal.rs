//! The requests' side of the first-order method for networks.

use super::pool::{Entry, Pool};
use super::shard::{Shard, Step};
use crate::demand::Blend;
use crate::graph::{Graph, RowFinder};
use crate::model::{Goal, Request};
use crate::solve::primal_dual::{PrimalSide, in_parts, partition};

/// A cut takes longer to find than a path, and unlike a path it cannot keep to the request's own
/// slots. So steps search for one only this often, and only up to this many edges times requests.
const STEPS_PER_CUT_SEARCH: usize = 2;
const LARGEST_FOR_CUT_SEARCH: usize = 2_000_000;
/// A step's work with its search, by which pools are dealt out to shards.
const WORK_PER_POOL: usize = 100;
const WORK_PER_ENTRY: usize = 20;

#[derive(Clone)]
pub struct Primal<'a> {
    graph: &'a Graph<'a>,
    /// Their pools are in the order of the requests.
    pub shards: Vec<Shard<'a>>,
    /// The iterate: a usage for each entry of all pools, end to end.
    cells: Vec<f32>,
    pub steps: usize,
    /// `None` leaves all searching to the pricing between epochs.
    steps_per_search: Option<usize>,
}

impl<'a> Primal<'a> {
    /// Every request starts with an empty pool.
    pub fn new(graph: &'a Graph<'a>) -> Self {
        let network = graph.network;
        let is_small = network.ends.len() * network.pairs.len() <= LARGEST_FOR_CUT_SEARCH;
        Self {
            graph,
            shards: vec![Shard::new(graph, network.pairs.ids().map(Pool::new).collect())],
            cells: Vec::new(),
            steps: 0,
            steps_per_search: match network.goal {
                Goal::Connect => Some(1),
                Goal::Separate => is_small.then_some(STEPS_PER_CUT_SEARCH),
            },
        }
    }

    pub fn pools(&self) -> impl Iterator<Item = &Pool> {
        self.shards.iter().flat_map(|shard| &shard.pools)
    }

    pub fn pools_mut(&mut self) -> impl Iterator<Item = &mut Pool> {
        self.shards.iter_mut().flat_map(|shard| &mut shard.pools)
    }

    pub fn pool_and_finder(&mut self, request: Request) -> Option<(&mut Pool, &mut RowFinder<'a>)> {
        self.shards.iter_mut().find_map(|shard| {
            let pool = shard.pools.iter_mut().find(|pool| pool.request == request)?;
            Some((pool, &mut shard.finder))
        })
    }

    pub fn take_pools(&mut self) -> Vec<Pool> {
        self.shards.drain(..).flat_map(|shard| shard.pools).collect()
    }

    /// Deals the pools out to shards, and makes their usage the iterate.
    pub fn set_pools(&mut self, pools: Vec<Pool>) {
        self.cells.clear();
        self.cells
            .extend(pools.iter().flat_map(|pool| pool.entries.iter()).map(|entry| entry.usage));
        let work = pools.iter().map(|pool| WORK_PER_POOL + WORK_PER_ENTRY * pool.entries.len());
        let parts = partition(work, rayon::current_num_threads());
        let mut pools = pools.into_iter();
        let shard = |count| Shard::new(self.graph, pools.by_ref().take(count).collect());
        self.shards = parts.into_iter().map(|part| part.len()).map(shard).collect();
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> usize {
        self.shards.iter_mut().map(Shard::take_work).sum()
    }
}

impl PrimalSide for Primal<'_> {
    /// A few sweeps project only roughly, which a full reflection would amplify.
    const REFLECTION: f32 = 0.4;
    const REBALANCES: bool = false;

    fn cells(&self) -> &[f32] {
        &self.cells
    }

    fn step(&mut self, shares: &[f32], size: f32, blend: Blend) -> usize {
        self.steps += 1;
        let step = Step { shares, stiffness: 1.0 / size, blend };
        // Requests take turns at searching, so that steps cost about the same.
        let searches = |position: usize| {
            self.steps_per_search
                .is_some_and(|period| (self.steps + position).is_multiple_of(period))
        };
        in_parts(&mut self.shards, &mut self.cells, &Shard::entries, &|shard, cells| {
            shard.step(cells, step, searches);
        });
        self.take_work()
    }

    fn anchor(&mut self) -> f64 {
        let pools = self.shards.iter_mut().flat_map(|shard| &mut shard.pools);
        let squared_move = |(entry, &now): (&mut Entry, &f32)| {
            let before = std::mem::replace(&mut entry.anchor, now);
            f64::from((now - before).powi(2) * entry.mobility)
        };
        pools.flat_map(|pool| pool.entries.iter_mut()).zip(&self.cells).map(squared_move).sum()
    }
}
