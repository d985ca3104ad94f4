//! Search by best responses: take some requests off the network, and put each back at its least marginal cost.
//!
//! Prices are distorted while they come back, so that a group can move to edges that none of them would pay for alone.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::demand::MappingMarginals;
use crate::graph::{Graph, RowFinder};
use crate::model::{Distribution, IdVec, Mapping, Problem, Request, Resource};
use crate::solve::Control;
use crate::solve::pace::Random;

#[derive(Clone)]
pub struct Search<'a> {
    problem: &'a Problem,
    graph: &'a Graph<'a>,
    finder: RowFinder<'a>,
    overlap: MappingMarginals<'a>,
    /// The requests that can arrive.
    arriving: Vec<Request>,
    users: IdVec<Resource, Vec<Request>>,
    /// The cost above that of the mapping last loaded.
    cost: f64,
    /// What each edge's price is multiplied by; 1 outside a move.
    distortion: IdVec<Resource, f64>,
    distorted: Vec<Resource>,
    work: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        problem: &'a Problem,
        graph: &'a Graph<'a>,
        distribution: &'a Distribution,
        mapping: &Mapping,
    ) -> Self {
        let edges = problem.resources.len();
        let mut search = Self {
            problem,
            graph,
            finder: RowFinder::new(graph),
            overlap: MappingMarginals::new(distribution, problem.requests.len(), edges),
            arriving: distribution
                .chances()
                .enumerate()
                .filter(|&(_, &chance)| chance > 0.0)
                .map(|(u, _)| u)
                .collect(),
            users: IdVec::filled(edges, Vec::new()),
            cost: 0.0,
            distortion: IdVec::filled(edges, 1.0),
            distorted: Vec::new(),
            work: 0,
        };
        search.load(mapping);
        search
    }

    pub fn load(&mut self, mapping: &Mapping) {
        for (u, row) in mapping.enumerate() {
            self.swap(u, &mut row.to_vec());
        }
        self.cost = 0.0;
    }

    pub fn mapping(&self) -> Mapping {
        self.overlap.rows().iter().map(|row| row.iter().copied()).collect()
    }

    pub fn arriving(&self) -> &[Request] {
        &self.arriving
    }

    fn work(&self) -> usize {
        self.work + 2 * self.finder.visited
    }

    fn swap(&mut self, u: Request, row: &mut Vec<Resource>) {
        self.overlap.swap(u, row);
        row.iter().for_each(|&edge| self.users[edge].retain(|&user| user != u));
        self.overlap.rows()[u].iter().for_each(|&edge| self.users[edge].push(u));
        self.work += 20 + 20 * (row.len() + self.overlap.rows()[u].len());
    }

    fn price(&self, row: &[Resource]) -> f64 {
        row.iter().map(|&edge| self.problem.cost[edge] * self.overlap.marginal(edge)).sum()
    }

    /// Takes `u` off the network, and returns its row with what that cost. Prices are then those of `u`.
    fn remove(&mut self, u: Request) -> (Vec<Resource>, f64) {
        let mut row = Vec::new();
        self.swap(u, &mut row);
        self.work += self.overlap.focus(u);
        let price = self.price(&row);
        self.cost -= price;
        (row, price)
    }

    /// Serves the request in focus by the cheapest row under `limit`, or else by `fallback`.
    fn insert(&mut self, u: Request, limit: f64, fallback: &[Resource]) {
        let (cost, overlap, distortion, mut row) =
            (&self.problem.cost, &self.overlap, &self.distortion, Vec::new());
        let price = |edge| cost[edge] * overlap.marginal(edge) * distortion[edge];
        if limit <= 0.0 || self.finder.cheapest(u, price, limit, &mut row).is_infinite() {
            row.extend(fallback);
        }
        self.cost += self.price(&row);
        self.swap(u, &mut row);
    }

    fn respond(&mut self, u: Request) -> Vec<Resource> {
        let (row, price) = self.remove(u);
        self.insert(u, price * (1.0 - 1e-9), &row);
        row
    }

    /// Best responses until none helps. Returns the work done.
    pub fn descend(&mut self, control: &Control) -> usize {
        let (start, count) = (self.work(), self.arriving.len());
        let mut calm = 0;
        for turn in 0..50 * count {
            if calm >= count || control.is_over() {
                break;
            }
            let u = self.arriving[turn % count];
            calm = if self.respond(u) == self.overlap.rows()[u] { calm + 1 } else { 1 };
        }
        self.work() - start
    }

    /// Anneals over about `budget` work, and returns the best mapping seen.
    pub fn improve(&mut self, budget: usize, random: &mut Random, control: &Control) -> Mapping {
        let (mut best, mut best_cost, start) = (self.mapping(), self.cost, self.work());
        let typical = self.typical_price(random);
        let heat = typical * 0.03f64.powf(random.random());
        let (mut group, mut undo) = (Vec::new(), Vec::new());
        while self.work() < start + budget && !self.arriving.is_empty() && !control.is_over() {
            let before = self.cost;
            self.ruin(&mut group, random);
            self.recreate(&mut group, &mut undo, random, control);
            let temperature = heat * (1.0 - (self.work() - start) as f64 / budget as f64).max(0.0);
            let allowed =
                before - temperature * random.random::<f64>().max(1e-9).ln() + 1e-9 * typical;
            if self.cost > allowed {
                undo.drain(..).for_each(|(u, mut row)| self.swap(u, &mut row));
                self.cost = before;
            } else if self.cost < best_cost - 1e-9 * typical {
                (best, best_cost) = (self.mapping(), self.cost);
            }
            undo.clear();
        }
        self.load(&best);
        self.descend(control);
        self.mapping()
    }

    /// The mean marginal cost of some requests: the scale of a move.
    fn typical_price(&mut self, random: &mut Random) -> f64 {
        let sample: Vec<Request> = self.arriving.sample(random, 32).copied().collect();
        let price = |&u: &Request| {
            let (row, price) = self.remove(u);
            self.insert(u, 0.0, &row);
            price
        };
        sample.iter().map(price).sum::<f64>() / sample.len().max(1) as f64
    }

    fn distort(&mut self, edge: Resource, factor: f64) {
        self.distortion[edge] = factor;
        self.distorted.push(edge);
    }

    /// Chooses the requests to move, and how prices mislead them.
    fn ruin(&mut self, group: &mut Vec<Request>, random: &mut Random) {
        let (graph, first) =
            (self.graph, self.arriving[random.random_range(0..self.arriving.len())]);
        self.work += 100;
        group.clear();
        group.push(first);
        let Some(&edge) = self.overlap.rows()[first].choose(random) else { return };
        let mut at = graph.network.ends[edge][random.random_range(0..2)];
        let kind = random.random_range(0..4);
        if kind < 3 {
            group.extend(&self.users[edge]);
        }
        if kind == 0 {
            self.distort(edge, 1e6);
        }
        // A short walk finds neighbours to move as well, and edges to tempt them with.
        for _ in 0..if kind < 2 { 0 } else { random.random_range(1..6) } {
            let count = graph.neighbours(at).count().max(1);
            let Some((near, next)) = graph.neighbours(at).nth(random.random_range(0..count)) else {
                break;
            };
            self.distort(near, random.random::<f64>().powi(2));
            for (beside, _) in graph.neighbours(next).take(20) {
                if self.users[beside].len() <= 8 || random.random_bool(0.1) {
                    group.extend(&self.users[beside]);
                }
            }
            at = next;
        }
        group.sort_unstable();
        group.dedup();
        group.shuffle(random);
        if group.len() > 12 && random.random_bool(0.7) {
            group.truncate(random.random_range(2..12));
        }
    }

    fn recreate(
        &mut self,
        group: &mut [Request],
        undo: &mut Vec<(Request, Vec<Resource>)>,
        random: &mut Random,
        control: &Control,
    ) {
        for &u in group.iter().take_while(|_| !control.is_over()) {
            undo.push((u, self.remove(u).0));
        }
        // Edges that only part of the group used will mostly be needed again, so they should not scare off the first.
        let loyalty = random.random::<f64>();
        let noise = 0.5 * random.random::<f64>();
        let mut former: Vec<Resource> = undo.iter().flat_map(|(_, row)| row).copied().collect();
        former.sort_unstable();
        for uses in former.chunk_by(|a, b| a == b) {
            if self.distortion[uses[0]] == 1.0 {
                let kept = if uses.len() < undo.len() && loyalty > 0.5 {
                    2.0 - 2.0 * loyalty
                } else {
                    1.0
                };
                self.distort(uses[0], kept * (1.0 + noise * (random.random::<f64>() - 0.3)));
            }
        }
        for (u, row) in undo.iter() {
            self.work += self.overlap.focus(*u);
            self.insert(*u, if control.is_over() { 0.0 } else { f64::INFINITY }, row);
        }
        self.distorted.drain(..).for_each(|edge| self.distortion[edge] = 1.0);
        for (u, _) in undo.iter().take_while(|_| !control.is_over()) {
            self.respond(*u);
        }
    }
}
