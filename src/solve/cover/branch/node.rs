//! One node of the tree: its bound, its reduced-cost fixing, and strong branching.

use std::sync::Arc;

use super::split::{Side, Split, best_splits};
use crate::solve::Control;
use crate::solve::cover::bound::{ReducedCosts, Relaxation};
use crate::solve::cover::subproblem::{Fate, Fates};
use crate::solve::tree::{Expansion, Node};

/// The tree runs nodes side by side, so each keeps to its own thread.
pub const THREADS: usize = 1;
/// How many splits are tried before the best is kept. Each trial builds two relaxations.
const TRIALS: usize = 3;
/// A node starts from its parent's iterate, so a short epoch shows where its bound is going.
const FIRST_EPOCH_STEPS: usize = 30;
/// Each further epoch is longer by one step in so many, as in the root's ascent.
const STEPS_PER_EXTRA_STEP: usize = 4;
/// Splitting gains more than iterating after this many epochs, or after one that closes less than
/// this share of the distance to the cutoff.
const MOST_EPOCHS: usize = 12;
const WORTHWHILE_EPOCH: f64 = 0.1;
/// A node's reduced costs, rounding and choice of splits count as this many iterations.
const OVERHEAD_ITERATIONS: usize = 20;
/// Added to each side's gain, so that a side that gains nothing does not hide the other's.
const LEAST_GAIN: f64 = 0.01;

pub struct CoverNode {
    relaxation: Relaxation,
    /// The best bound of this node or of any above it.
    bound: f64,
}

impl Node for CoverNode {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn size(&self) -> usize {
        self.relaxation.size()
    }

    fn expand(mut self, cutoff: f64, control: &Control) -> Expansion<Self> {
        let mut work = self.tighten(cutoff, control) + OVERHEAD_ITERATIONS * self.size();
        if self.bound >= cutoff {
            return Expansion { children: Vec::new(), mapping: None, work };
        }
        let mapping = self.relaxation.subproblem.mapping(self.relaxation.rounded().items());
        let children = match control.is_over() {
            true => vec![self],
            false => self.best_children(cutoff, &mut work, control),
        };
        Expansion { children, mapping: Some(mapping), work }
    }
}

impl CoverNode {
    /// `bound` holds for the relaxation's subproblem.
    pub fn root(relaxation: Relaxation, bound: f64) -> Self {
        Self { relaxation, bound }
    }

    /// Iterates until the node is cut off or its bound slows down. Returns the work done.
    fn tighten(&mut self, cutoff: f64, control: &Control) -> usize {
        let mut work = 0;
        let mut steps = FIRST_EPOCH_STEPS;
        for epoch in 0..MOST_EPOCHS {
            let is_leaf = self.relaxation.subproblem.requests.is_empty();
            if self.bound >= cutoff || is_leaf || control.is_over() {
                break;
            }
            let before = self.relaxation.bound;
            work += self.relaxation.epoch(steps, control);
            let after = self.relaxation.bound;
            self.bound = self.bound.max(after);
            if epoch > 0 && after - before < WORTHWHILE_EPOCH * (cutoff - after) {
                break;
            }
            steps += steps / STEPS_PER_EXTRA_STEP;
        }
        work
    }

    /// Tries a few splits, and returns the open sides of the one that lifts their bounds most.
    fn best_children(&self, cutoff: f64, work: &mut usize, control: &Control) -> Vec<Self> {
        let fates = self.fates(cutoff, control);
        let mut best = Vec::new();
        let mut best_score = 0.0;
        for split in best_splits(&self.relaxation, &fates, TRIALS) {
            let children: Vec<Self> = Side::BOTH
                .into_iter()
                .filter_map(|side| self.child(split, side, &fates, work, control))
                .filter(|child| child.bound < cutoff)
                .collect();
            let score = self.score(&children, cutoff);
            if score > best_score {
                best = children;
                best_score = score;
            }
            if best_score.is_infinite() || control.is_over() {
                break;
            }
        }
        best
    }

    /// Drops the slots whose taking would lift the bound to the cutoff.
    fn fates(&self, cutoff: f64, control: &Control) -> Fates {
        let Relaxation { subproblem, prices, bound, .. } = &self.relaxation;
        let costs = ReducedCosts::new(subproblem, prices, THREADS, control);
        let by_shares =
            |slot| bound + self.relaxation.charge(slot) - prices[subproblem.request(slot)];
        let fate = |slot| Fate::keep_if(costs.bound_with(slot).max(by_shares(slot)) < cutoff);
        subproblem.all_slots().map(fate).collect()
    }

    /// One side of a split, after one short epoch. `None` if that side has no mapping.
    fn child(
        &self,
        split: Split,
        side: Side,
        fates: &Fates,
        work: &mut usize,
        control: &Control,
    ) -> Option<Self> {
        let subproblem = split.apply(side, &self.relaxation.subproblem, fates.clone())?;
        let subproblem = Arc::new(subproblem.with_small_parts_solved());
        let mut relaxation = self.relaxation.moved_to(subproblem, THREADS);
        *work += relaxation.building_work();
        if !relaxation.subproblem.requests.is_empty() {
            *work += relaxation.epoch(FIRST_EPOCH_STEPS, control);
        }
        Some(Self { bound: self.bound.max(relaxation.bound), relaxation })
    }

    /// The product rule. A split that leaves fewer than two sides open does not grow the tree.
    fn score(&self, children: &[Self], cutoff: f64) -> f64 {
        let gain = |child: &Self| {
            let rise = (child.relaxation.bound - self.relaxation.bound).max(0.0);
            rise / (cutoff - self.bound) + LEAST_GAIN
        };
        if children.len() < 2 { f64::INFINITY } else { children.iter().map(gain).product() }
    }
}
