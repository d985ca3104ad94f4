//! The graph with two arcs for each edge, and the moats that shares on them give.

use rayon::prelude::*;

use crate::graph::{Graph, PathFinder};
use crate::model::{IdVec, Mapping, Moat, Network, Problem, Request, Resource, Rows, Vertex};

/// Heights keep clear of their limits, so that rounding leaves no edge overpaid.
pub const INSIDE: f64 = 1.0 - 1e-10;

pub struct Arcs {
    /// See [`Problem::bidirected`].
    pub problem: Problem,
    /// The requests that can arrive and are not the root, ascending.
    pub terminals: Vec<Request>,
    /// The mean cost of the edges in use, as the unit that suits single precision.
    pub unit: f64,
}

impl Arcs {
    pub fn new(problem: Problem, chance: &IdVec<Request, f64>, mapping: &Mapping) -> Self {
        let mut arcs = Self { problem, terminals: Vec::new(), unit: 1.0 };
        let is_away = |&u: &Request| chance[u] > 0.0 && arcs.vertex(u) != arcs.root();
        arcs.terminals = chance.ids().filter(is_away).collect();
        let used = || arcs.terminals.iter().flat_map(|&u| &mapping[u]);
        let mean = used().map(|&edge| arcs.problem.cost[edge]).sum::<f64>() / used().count() as f64;
        Self { unit: if mean.is_normal() { mean } else { 1.0 }, ..arcs }
    }

    pub fn network(&self) -> &Network {
        self.problem.network().expect("arcs come from a network")
    }

    pub fn len(&self) -> usize {
        self.problem.cost.len()
    }

    /// The ends of each edge, which are those of its forward arc.
    pub fn edges(&self) -> &[[Vertex; 2]] {
        self.network().ends.split_at(self.len() / 2).0
    }

    pub fn root(&self) -> Vertex {
        self.network().pairs[Request(0)][0]
    }

    pub fn vertex(&self, terminal: Request) -> Vertex {
        self.network().pairs[terminal][1]
    }

    /// What the terminals pay: the height of each in its own moat.
    pub fn paid(&self, moats: &[Moat]) -> f64 {
        let paid = |moat: &Moat| {
            let own = moat.heights.iter().find(|&&(at, _)| at == self.vertex(moat.terminal));
            own.map_or(0.0, |&(_, height)| height)
        };
        moats.iter().fold(0.0, |sum, moat| sum + paid(moat))
    }

    /// Each request's share of an edge is the climb along it, either way.
    pub fn shares(&self, moats: &[Moat]) -> Rows<Request, (Resource, f64)> {
        let mut height = IdVec::<Vertex, f64>::filled(self.network().vertices.len(), 0.0);
        let mut shares = Vec::new();
        for Moat { terminal, heights } in moats {
            heights.iter().for_each(|&(vertex, own)| height[vertex] = own);
            let climbs = self.edges().iter().map(|&[from, to]| (height[to] - height[from]).abs());
            let paid = self.problem.cost.ids().zip(climbs).filter(|&(_, climb)| climb > 0.0);
            shares.extend(paid.map(|share| (*terminal, share)));
            heights.iter().for_each(|&(vertex, _)| height[vertex] = 0.0);
        }
        Rows::grouped(self.problem.requests.len(), shares.iter().copied())
    }

    /// For each of `terminals`, the highest moat that its shares allow. `shares` gets a terminal's
    /// position, and writes one for each arc.
    pub fn moats(
        &self,
        terminals: &[Request],
        shares: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Vec<Moat> {
        let graph = Graph::new(&self.problem, self.network());
        let buffers = || (PathFinder::new(&graph), IdVec::<Resource, f64>::filled(self.len(), 0.0));
        let all = terminals.par_iter().enumerate();
        let moats = all.map_init(buffers, |(finder, price), (position, &terminal)| {
            shares(position, price);
            let distance = finder.distances_to(self.vertex(terminal), price);
            let paid = distance[self.root()];
            let inside = distance.enumerate().filter(|&(_, &distance)| distance < paid);
            let heights = inside.map(|(vertex, distance)| (vertex, INSIDE * (paid - distance)));
            Moat { terminal, heights: heights.collect() }
        });
        moats.collect()
    }
}
