//! Räcke's decomposition: a mixture of cut trees that can be routed in the graph with little congestion.
//!
//! A tree's relative load on a link is the weight of the tree edges routed over it, divided by its capacity. Each new
//! tree is an FRT embedding for lengths that grow exponentially with the load so far, so it avoids the congested links;
//! it joins the mixture with the inverse of its largest relative load. When those shares sum to 1, the mixture's
//! largest relative load is `O(log n)`. It is measured here, so the guarantee holds wherever the process is stopped.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::frt::{self, Embedding};
use super::graph::Graph;
use crate::solve::Control;

/// FRT is good in expectation only, so each tree is the best of a few.
const DRAWS: usize = 3;
/// More trees than the theory needs lower the load of a small graph at little cost.
const FEWEST_TREES: usize = 32;
/// Keeps every length, and every sum of them, positive and finite.
const TINY: f64 = 1e-100;

pub struct Decomposition<'a> {
    graph: &'a Graph,
    rng: Xoshiro256PlusPlus,
    /// For each link, the sum over the trees of share times relative load.
    congestion: Vec<f64>,
    /// One for each tree so far; the mixture is these, normalised.
    pub shares: Vec<f64>,
}

impl<'a> Decomposition<'a> {
    /// The graph has at least one link.
    pub fn new(graph: &'a Graph, seed: u64) -> Self {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self { graph, rng, congestion: vec![0.0; graph.links.len()], shares: Vec::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.shares.len() >= FEWEST_TREES && self.shares.iter().sum::<f64>() >= 1.0
    }

    /// `M`: the largest relative load of the mixture of the trees so far, of which there is at least one.
    pub fn load(&self) -> f64 {
        largest(self.congestion.iter().copied()) / self.shares.iter().sum::<f64>()
    }

    /// Adds a tree to the mixture; `None` if the time ran out.
    pub fn grow(&mut self, control: &Control) -> Option<Embedding> {
        let links = &self.graph.links;
        let worst = largest(self.congestion.iter().copied());
        let widest = largest(links.iter().map(|link| link.capacity));
        let penalty: Vec<_> =
            self.congestion.iter().map(|congestion| (congestion - worst).exp().max(TINY)).collect();
        let length: Vec<_> = penalty
            .iter()
            .zip(links)
            .map(|(p, link)| p / (link.capacity / widest).max(TINY))
            .collect();

        let draw = |_| {
            let embedding = frt::sample(self.graph, &length, &mut self.rng, control)?;
            let load = relative_load(self.graph, &embedding);
            Some((
                load.iter().zip(&penalty).map(|(load, penalty)| load * penalty).sum::<f64>(),
                load,
                embedding,
            ))
        };
        let (_, load, embedding) = (0..DRAWS).map_while(draw).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let share = 1.0 / largest(load.iter().copied());
        self.congestion
            .iter_mut()
            .zip(load)
            .for_each(|(congestion, load)| *congestion += share * load);
        self.shares.push(share);
        Some(embedding)
    }
}

fn relative_load(graph: &Graph, embedding: &Embedding) -> Vec<f64> {
    let mut load = vec![0.0; graph.links.len()];
    for (edge, &link) in embedding.routes.pairs() {
        load[link] += embedding.tree.weight[edge] / graph.links[link].capacity;
    }
    load
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}
