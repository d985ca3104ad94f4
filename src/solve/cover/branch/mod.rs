//! Exact branching on what reduced costs leave.
//!
//! Each node is a subproblem, bounded by the first-order method from its parent's iterate and
//! narrowed by its own reduced costs. A node splits on whether a resource's block is light or
//! heavy, where the distribution can say that, and otherwise on one slot.

mod enumeration;
mod feasibility;
mod node;
mod split;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use enumeration::Enumeration;
pub use feasibility::{Feasibility, decide as decide_feasibility};
use node::CoverNode;

use super::bound::Relaxation;
use super::search::{Assignment, Descent};
use super::subproblem::Subproblem;
use crate::solve::tree::Tree;
use crate::solve::{Control, Incumbent};

pub struct Branching {
    root: Arc<Subproblem>,
    tree: Tree<CoverNode>,
}

impl Branching {
    /// `bound` holds for `root`, which has settled at least what `start` has.
    pub fn new(root: Subproblem, bound: f64, start: &Relaxation) -> Self {
        let root = Arc::new(root);
        Self { tree: Tree::new(CoverNode::root(root.clone(), bound, start)), root }
    }

    /// Whether the tree looks set to reach `cutoff`.
    pub fn is_promising(&self, cutoff: f64) -> bool {
        self.tree.is_promising(cutoff)
    }

    /// One round. Each node's rounding is improved by descent and offered to the incumbent.
    pub fn explore(&mut self, budget: usize, incumbent: &mut Incumbent, control: &Control) {
        let root = &*self.root;
        let mut state = Assignment::new(root, root.picks(incumbent.mapping()));
        let mut descent = Descent::new(&state, control);
        self.tree.explore(budget, incumbent, control, |rounding, incumbent| {
            state.assign_all(&root.picks(&rounding));
            descent.run_everywhere(&mut state);
            if state.cost < incumbent.cost() {
                incumbent.offer(state.mapping());
            }
        });
    }
}
