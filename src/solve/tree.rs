//! Branch and bound, for any kind of node.
//!
//! Invariant: every mapping that costs less than the cutoff has its equal in an open node. Nodes are expanded in
//! batches of a fixed size, so the result does not depend on which thread is faster.

use rayon::prelude::*;

use super::{Control, Ledger};
use crate::model::Mapping;

/// Past this total size of open nodes the search goes depth first, which needs little memory.
const MOST_OPEN_SIZE: usize = 12_000_000;

pub trait Node: Send + Sized {
    /// A lower bound on every mapping of this node.
    fn bound(&self) -> f64;

    /// Its memory, in the units of the work of one iteration.
    fn size(&self) -> usize;

    /// Tightens the bound and, unless that reaches `cutoff`, splits the node.
    fn expand(self, cutoff: f64, control: &Control) -> Expansion<Self>;
}

pub struct Expansion<N> {
    pub children: Vec<N>,
    /// A rounding of the node's relaxation.
    pub mapping: Option<Mapping>,
    pub work: usize,
}

pub struct Tree<N> {
    root_bound: f64,
    /// Each node with its depth.
    open: Vec<(N, usize)>,
    explored: usize,
}

impl<N: Node> Tree<N> {
    pub fn new(root: N) -> Self {
        Self { root_bound: root.bound(), open: vec![(root, 0)], explored: 0 }
    }

    fn bound(&self, cutoff: f64) -> f64 {
        self.open.iter().fold(cutoff, |least, (node, _)| least.min(node.bound()))
    }

    /// Whether the bound has risen fast enough, for the nodes spent, that the tree may close.
    pub fn is_promising(&self, ledger: &Ledger) -> bool {
        let closed =
            (self.bound(ledger.cutoff()) - self.root_bound) / (ledger.cutoff() - self.root_bound);
        closed >= (self.explored as f64 + 1.0).log2() / 20.0 - 0.15
    }

    /// Spends more than `budget` work on each thread if the tree is promising, and much less if not. `improve` gets
    /// each rounding, and must offer the ledger a mapping that is no worse.
    pub fn explore(
        &mut self,
        budget: usize,
        ledger: &mut Ledger,
        mut improve: impl FnMut(Mapping, &mut Ledger),
    ) {
        let threads = rayon::current_num_threads();
        let (mut work, budget) =
            (0, threads * if self.is_promising(ledger) { 2 * budget } else { budget / 4 });
        while work < budget && !self.open.is_empty() && !ledger.is_over() {
            let (cutoff, control) = (ledger.cutoff(), ledger.control);
            self.open.retain(|(node, _)| node.bound() < cutoff);
            let crowded =
                self.open.iter().map(|(node, _)| node.size()).sum::<usize>() > MOST_OPEN_SIZE;
            let urgency =
                |(node, depth): &(N, usize)| (if crowded { *depth } else { 0 }, -node.bound());
            let mut batch = Vec::new();
            while batch.len() < threads * (1 + self.explored / 32).min(8)
                && let Some(next) = (0..self.open.len()).reduce(|a, b| {
                    if urgency(&self.open[b]) > urgency(&self.open[a]) { b } else { a }
                })
            {
                batch.push(self.open.swap_remove(next));
            }
            self.explored += batch.len();
            let expand = |(node, depth): (N, usize)| (node.expand(cutoff, &control), depth);
            for (expansion, depth) in
                batch.into_par_iter().with_max_len(1).map(expand).collect::<Vec<_>>()
            {
                work += expansion.work;
                self.open.extend(expansion.children.into_iter().map(|child| (child, depth + 1)));
                if let Some(mapping) = expansion.mapping {
                    improve(mapping, ledger);
                }
            }
            ledger.prove(self.bound(ledger.cutoff()));
        }
    }
}
