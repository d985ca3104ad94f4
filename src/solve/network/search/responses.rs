//! A mapping under change. A request's best response is its cheapest row at marginal prices, given
//! the rows of all the others.

use crate::demand::MappingMarginals;
use crate::graph::{Graph, RowFinder};
use crate::model::{IdVec, Mapping, Request, Resource};
use crate::solve::{Control, Instance};

/// A smaller change than this share of a price is rounding.
pub const ROUNDING: f64 = 1e-9;
/// A descent stops after this many passes over the requests, even if it still gains.
const MOST_PASSES: usize = 50;
/// The work of changing a request's row, and again for each edge that it leaves or takes.
const WORK_PER_CHANGE: usize = 20;
/// Debug builds recompute the cost after one move in this many, which keeps them usable.
const MOVES_PER_AUDIT: usize = 32;

#[derive(Clone)]
pub struct BestResponses<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) graph: &'a Graph<'a>,
    finder: RowFinder<'a>,
    marginals: MappingMarginals<'a>,
    /// The requests that can arrive.
    arriving: Vec<Request>,
    users: IdVec<Resource, Vec<Request>>,
    /// The cost above that of the mapping last loaded.
    cost: f64,
    /// What each edge's price is multiplied by; 1 except for the edges in `distorted`.
    distortion: IdVec<Resource, f64>,
    distorted: Vec<Resource>,
    pub(super) work: usize,
    moves: usize,
}

impl<'a> BestResponses<'a> {
    pub fn new(instance: &'a Instance<'a>, graph: &'a Graph<'a>, mapping: &Mapping) -> Self {
        let edges = instance.problem.resources.len();
        let chance = &instance.chance;
        let mut responses = Self {
            instance,
            graph,
            finder: RowFinder::new(graph),
            marginals: MappingMarginals::new(instance.distribution, chance.len(), edges),
            arriving: chance.ids().filter(|&u| chance[u] > 0.0).collect(),
            users: IdVec::filled(edges, Vec::new()),
            cost: 0.0,
            distortion: IdVec::filled(edges, 1.0),
            distorted: Vec::new(),
            work: 0,
            moves: 0,
        };
        responses.load(mapping);
        responses
    }

    pub fn load(&mut self, mapping: &Mapping) {
        self.restore(mapping.enumerate().map(|(u, row)| (u, row.to_vec())), 0.0);
    }

    pub fn mapping(&self) -> Mapping {
        self.marginals.rows().iter().map(|row| row.iter().copied()).collect()
    }

    /// Best responses until none helps. Returns the work done.
    pub fn descend(&mut self, control: &Control) -> usize {
        let start = self.work;
        let count = self.arriving.len();
        // How many requests in a row are at their best response.
        let mut settled = 0;
        for turn in 0..MOST_PASSES * count {
            if settled >= count || control.is_over() {
                break;
            }
            let u = self.arriving[turn % count];
            let has_moved = self.audited(|responses| responses.respond(u));
            settled = if has_moved { 1 } else { settled + 1 };
        }
        self.work - start
    }

    pub(super) fn arriving(&self) -> &[Request] {
        &self.arriving
    }

    pub(super) fn row(&self, request: Request) -> &[Resource] {
        &self.marginals.rows()[request]
    }

    pub(super) fn users(&self, edge: Resource) -> &[Request] {
        &self.users[edge]
    }

    /// The cost above that of the mapping last loaded.
    pub(super) fn cost(&self) -> f64 {
        self.cost
    }

    /// Puts back rows, and the cost that they had.
    pub(super) fn restore(
        &mut self,
        rows: impl Iterator<Item = (Request, Vec<Resource>)>,
        cost: f64,
    ) {
        for (u, row) in rows {
            self.replace_row(u, row);
        }
        self.cost = cost;
    }

    /// Takes `u` off the network and into focus. Returns its row, with what that cost.
    pub(super) fn remove(&mut self, u: Request) -> (Vec<Resource>, f64) {
        let row = self.replace_row(u, Vec::new());
        self.focus(u);
        let price = self.price(&row);
        self.cost -= price;
        (row, price)
    }

    /// Makes the prices those of `u`, which is off the network.
    pub(super) fn focus(&mut self, u: Request) {
        self.work += self.marginals.focus(u);
    }

    /// Serves the request in focus by `row`.
    pub(super) fn insert(&mut self, u: Request, row: Vec<Resource>) {
        self.cost += self.price(&row);
        self.replace_row(u, row);
    }

    /// Serves the request in focus by the cheapest row under `limit` at the distorted prices, or
    /// else by `fallback`.
    pub(super) fn insert_cheapest(&mut self, u: Request, limit: f64, fallback: &[Resource]) {
        let cost = &self.instance.problem.cost;
        let price = |edge| cost[edge] * self.marginals.marginal(edge) * self.distortion[edge];
        let cheapest = if limit > 0.0 { self.finder.row_below(u, price, limit) } else { None };
        self.work += self.finder.take_work();
        self.insert(u, cheapest.unwrap_or_else(|| fallback.to_vec()));
    }

    /// Gives `u` its best response. Returns whether that is another row.
    pub(super) fn respond(&mut self, u: Request) -> bool {
        let (row, price) = self.remove(u);
        self.insert_cheapest(u, price * (1.0 - ROUNDING), &row);
        row != self.row(u)
    }

    pub(super) fn distort(&mut self, edge: Resource, factor: f64) {
        self.distortion[edge] = factor;
        self.distorted.push(edge);
    }

    pub(super) fn is_distorted(&self, edge: Resource) -> bool {
        self.distortion[edge] != 1.0
    }

    pub(super) fn clear_distortion(&mut self) {
        self.distorted.drain(..).for_each(|edge| self.distortion[edge] = 1.0);
    }

    /// Makes a move. Now and then a debug build checks that it changed the exact cost by as much as
    /// the running one.
    pub(super) fn audited<T>(&mut self, make_move: impl FnOnce(&mut Self) -> T) -> T {
        let is_audited = cfg!(debug_assertions) && self.moves.is_multiple_of(MOVES_PER_AUDIT);
        self.moves += 1;
        let offset = |this: &Self| this.instance.cost_of(&this.mapping()) - this.cost;
        let before = is_audited.then(|| offset(self));
        let outcome = make_move(self);
        if let Some(before) = before {
            let drift = offset(self) - before;
            let scale: f64 = self.instance.problem.cost.iter().sum();
            assert!(drift.abs() <= ROUNDING * scale, "a move's cost is off by {drift}");
        }
        outcome
    }

    /// Returns the old row.
    fn replace_row(&mut self, u: Request, mut row: Vec<Resource>) -> Vec<Resource> {
        self.marginals.swap(u, &mut row);
        let new = &self.marginals.rows()[u];
        row.iter().for_each(|&edge| self.users[edge].retain(|&user| user != u));
        new.iter().for_each(|&edge| self.users[edge].push(u));
        self.work += WORK_PER_CHANGE * (1 + row.len() + new.len());
        row
    }

    fn price(&self, row: &[Resource]) -> f64 {
        let cost = &self.instance.problem.cost;
        row.iter().map(|&edge| cost[edge] * self.marginals.marginal(edge)).sum()
    }
}
