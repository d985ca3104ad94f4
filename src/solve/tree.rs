//! Branch and bound, for any kind of node.
//!
//! Invariant: every mapping that costs less than the cutoff has its equal in an open node. Nodes
//! are expanded in batches of a fixed size, so the result does not depend on which thread is
//! faster.

use rayon::prelude::*;

use super::{Control, Incumbent};
use crate::model::Mapping;

/// Past this total size of open nodes the search goes depth first, which needs little memory.
const MOST_OPEN_SIZE: usize = 12_000_000;
/// A tree closes about the same share of its gap each time that it doubles. It is promising if that
/// rate would close it within this many doublings, a million nodes...
const DOUBLINGS_TO_CLOSE: f64 = 20.0;
/// ...with this share forgiven, since the first few splits often gain nothing.
const HEAD_START: f64 = 0.15;
/// A promising tree gets this many times a round's budget; any other gets this small a part.
const PROMISING_BUDGETS: usize = 2;
const UNPROMISING_DIVISOR: usize = 4;
/// Each thread's batch grows by a node for so many explored: a large batch evens out the threads'
/// work, but in a small tree it expands nodes that a better mapping would have cut off.
const EXPLORED_PER_BATCH_NODE: usize = 32;
const LARGEST_BATCH_PER_THREAD: usize = 8;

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

/// Whether a bound has risen fast enough, for the nodes spent, that its tree may close.
#[derive(Clone, Copy, PartialEq)]
pub enum Outlook {
    Promising,
    Unpromising,
}

impl Outlook {
    pub fn new(root_bound: f64, bound: f64, cutoff: f64, explored: usize) -> Self {
        let closed = (bound - root_bound) / (cutoff - root_bound);
        let due = (explored as f64 + 1.0).log2() / DOUBLINGS_TO_CLOSE - HEAD_START;
        if closed >= due { Self::Promising } else { Self::Unpromising }
    }

    /// The work for all threads in a round that gives each `budget`.
    pub fn allowance(self, budget: usize) -> usize {
        let per_thread = match self {
            Self::Promising => PROMISING_BUDGETS * budget,
            Self::Unpromising => budget / UNPROMISING_DIVISOR,
        };
        rayon::current_num_threads() * per_thread
    }
}

struct Open<N> {
    node: N,
    depth: usize,
}

pub struct Tree<N> {
    root_bound: f64,
    open: Vec<Open<N>>,
    explored: usize,
}

impl<N: Node> Tree<N> {
    pub fn new(root: N) -> Self {
        Self { root_bound: root.bound(), open: vec![Open { node: root, depth: 0 }], explored: 0 }
    }

    pub fn explored(&self) -> usize {
        self.explored
    }

    pub fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    /// What the tree proves, given the latest cutoff, which is no higher than any before.
    pub fn bound(&self, cutoff: f64) -> f64 {
        self.open.iter().fold(cutoff, |least, open| least.min(open.node.bound()))
    }

    pub fn outlook(&self, cutoff: f64) -> Outlook {
        Outlook::new(self.root_bound, self.bound(cutoff), cutoff, self.explored)
    }

    /// One round's share of `budget`. `improve` gets each rounding, and must offer the incumbent a
    /// mapping that is no worse.
    pub fn explore(
        &mut self,
        budget: usize,
        incumbent: &mut Incumbent,
        control: &Control,
        mut improve: impl FnMut(Mapping, &mut Incumbent),
    ) {
        let budget = self.outlook(incumbent.cutoff()).allowance(budget);
        let mut work = 0;
        while work < budget && !self.is_exhausted() && !incumbent.is_final(control) {
            work += self.grow(incumbent.cutoff(), control, |mapping| improve(mapping, incumbent));
            incumbent.prove(self.bound(incumbent.cutoff()));
        }
    }

    /// Expands one batch of nodes, and hands their roundings to `found`. Returns the work done.
    pub fn grow(
        &mut self,
        cutoff: f64,
        control: &Control,
        mut found: impl FnMut(Mapping),
    ) -> usize {
        let batch = self.take_batch(cutoff).into_par_iter().with_max_len(1);
        let expansions: Vec<_> =
            batch.map(|open| (open.node.expand(cutoff, control), open.depth + 1)).collect();
        let mut work = 0;
        for (expansion, depth) in expansions {
            work += expansion.work;
            self.open.extend(expansion.children.into_iter().map(|node| Open { node, depth }));
            expansion.mapping.into_iter().for_each(&mut found);
        }
        work
    }

    /// The nodes of least bound, or the deepest where memory is short.
    fn take_batch(&mut self, cutoff: f64) -> Vec<Open<N>> {
        self.open.retain(|open| open.node.bound() < cutoff);
        let crowded = self.open.iter().map(|open| open.node.size()).sum::<usize>() > MOST_OPEN_SIZE;
        let urgency = |open: &Open<N>| (if crowded { open.depth } else { 0 }, -open.node.bound());
        let per_thread =
            (1 + self.explored / EXPLORED_PER_BATCH_NODE).min(LARGEST_BATCH_PER_THREAD);
        let mut batch = Vec::new();
        while batch.len() < rayon::current_num_threads() * per_thread && !self.open.is_empty() {
            let more_urgent = |a: usize, b: usize| {
                if urgency(&self.open[b]) > urgency(&self.open[a]) { b } else { a }
            };
            let next = (1..self.open.len()).fold(0, more_urgent);
            batch.push(self.open.swap_remove(next));
        }
        self.explored += batch.len();
        batch
    }
}
