//! Räcke's decomposition: a mixture of cut trees that can be routed in the graph with little
//! congestion.
//!
//! A tree's relative load on a link is the weight of the tree edges routed over it, divided by its
//! capacity. Each new tree is an FRT embedding for lengths that grow exponentially with the load so
//! far, so it avoids the congested links; it joins the mixture with the inverse of its largest
//! relative load as its multiplier. When the multipliers sum to 1, the mixture's largest relative
//! load is `O(log n)`. It is measured here, so the guarantee holds wherever the process is stopped.

use rand::SeedableRng;

use super::frt::{self, Embedding};
use super::links::{Link, LinkGraph};
use crate::model::IdVec;
use crate::solve::Control;
use crate::solve::random::Random;

/// FRT is good in expectation only, so each tree is the best of a few.
const DRAWS: usize = 3;
/// More trees than the theory needs lower the load of a small graph at little cost.
const FEWEST_TREES: usize = 32;
/// Keeps every length, and every sum of them, positive and finite.
const TINY: f64 = 1e-100;

pub struct Decomposition<'a> {
    graph: &'a LinkGraph,
    rng: Random,
    /// The sum over the trees of multiplier times relative load.
    congestion: IdVec<Link, f64>,
    /// One for each tree so far; the mixture is these, normalised.
    pub multipliers: Vec<f64>,
}

struct Draw {
    embedding: Embedding,
    relative_load: IdVec<Link, f64>,
    /// The relative loads, weighted by the links' penalties.
    score: f64,
}

impl<'a> Decomposition<'a> {
    /// The graph has at least one link.
    pub fn new(graph: &'a LinkGraph, seed: u64) -> Self {
        Self {
            graph,
            rng: Random::seed_from_u64(seed),
            congestion: IdVec::filled(graph.links().len(), 0.0),
            multipliers: Vec::new(),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.multipliers.len() >= FEWEST_TREES && self.multipliers.iter().sum::<f64>() >= 1.0
    }

    /// `M`: the largest relative load of the mixture so far, which has at least one tree.
    pub fn load(&self) -> f64 {
        largest(&self.congestion) / self.multipliers.iter().sum::<f64>()
    }

    /// Adds a tree to the mixture; `None` if the time ran out.
    pub fn grow(&mut self, control: &Control) -> Option<Embedding> {
        let graph = self.graph;
        // Penalties and capacities are taken relative to their largest, so that nothing overflows.
        let worst = largest(&self.congestion);
        let widest = largest(&graph.capacity);
        let penalty: IdVec<Link, f64> =
            self.congestion.iter().map(|congestion| (congestion - worst).exp().max(TINY)).collect();
        let length_of = |link| penalty[link] / (graph.capacity[link] / widest).max(TINY);
        let length = graph.links().map(length_of).collect();

        let draw = |_| {
            let embedding = frt::sample(graph, &length, &mut self.rng, control)?;
            let relative_load = relative_load(graph, &embedding);
            let score = graph.links().map(|link| relative_load[link] * penalty[link]).sum();
            Some(Draw { embedding, relative_load, score })
        };
        let best = (0..DRAWS).map_while(draw).min_by(|a, b| a.score.total_cmp(&b.score))?;
        let multiplier = 1.0 / largest(&best.relative_load);
        for link in graph.links() {
            self.congestion[link] += multiplier * best.relative_load[link];
        }
        self.multipliers.push(multiplier);
        Some(best.embedding)
    }
}

fn relative_load(graph: &LinkGraph, embedding: &Embedding) -> IdVec<Link, f64> {
    let mut load = IdVec::filled(graph.links().len(), 0.0);
    for (edge, &link) in embedding.routes.pairs() {
        load[link] += embedding.tree.weight[edge] / graph.capacity[link];
    }
    load
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}
