//! Exact branching for small networks: one request either pays for one edge, or may not use it.

#[cfg(test)]
mod tests;

use super::bound::{Bound, Fixing};
use crate::solve::Control;
use crate::solve::tree::{Expansion, Node};

/// Copying and rounding a node count as this many passes over it.
const PASSES_PER_NODE: usize = 10;
/// A node's bound gets at most this many epochs before the node is split.
const MOST_EPOCHS: usize = 12;
/// The epochs start short, since a node begins near its parent's solution, and grow.
const FIRST_EPOCH_STEPS: usize = 30;
const EXTRA_STEPS_PER_EPOCH: usize = 10;
/// An epoch that gains less than this share of what is left to the cutoff will hardly be followed
/// by enough to reach it.
const WORTHWHILE_GAIN: f64 = 0.1;

pub struct Branch<'a> {
    relaxation: Bound<'a>,
    bound: f64,
}

impl<'a> Branch<'a> {
    pub fn root(relaxation: &Bound<'a>, bound: f64) -> Self {
        Self { relaxation: relaxation.clone(), bound }
    }

    /// Raises the bound while it may yet reach `cutoff`. Returns the work done.
    fn tighten(&mut self, cutoff: f64, control: &Control) -> usize {
        let mut work = 0;
        let mut before = f64::NEG_INFINITY;
        for epoch in 0..MOST_EPOCHS {
            let steps = FIRST_EPOCH_STEPS + EXTRA_STEPS_PER_EPOCH * epoch;
            work += self.relaxation.epoch(steps, control);
            self.bound = self.bound.max(self.relaxation.value);
            let falls_short = self.relaxation.pool_value < cutoff
                && self.bound - before < WORTHWHILE_GAIN * (cutoff - self.bound);
            if self.bound >= cutoff || control.is_over() || falls_short {
                break;
            }
            before = self.bound;
        }
        work
    }

    /// A node with nothing to split on goes back into the tree, to be tightened further.
    fn split(self) -> Vec<Self> {
        let Some((request, edge)) = self.relaxation.most_fractional() else { return vec![self] };
        let child = |fixing| {
            let relaxation = self.relaxation.with_fixing(request, edge, fixing)?;
            Some(Self { relaxation, bound: self.bound })
        };
        [Fixing::Banned, Fixing::Paid].into_iter().filter_map(child).collect()
    }
}

impl Node for Branch<'_> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn size(&self) -> usize {
        self.relaxation.footprint()
    }

    fn expand(mut self, cutoff: f64, control: &Control) -> Expansion<Self> {
        let work = PASSES_PER_NODE * self.size() + self.tighten(cutoff, control);
        if self.bound >= cutoff {
            return Expansion { children: Vec::new(), mapping: None, work };
        }
        Expansion { mapping: Some(self.relaxation.rounded()), children: self.split(), work }
    }
}
