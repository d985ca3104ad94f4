//! Exact branching on what reduced costs leave.
//!
//! Each node is a subproblem, bounded by the first-order method from its parent's iterate and
//! narrowed by its own reduced costs. A node splits on whether a resource's block is light or
//! heavy, where the distribution can say that, and otherwise on one slot. Parts that share
//! no resource get a tree each, since one tree would need the product of their sizes.

mod enumeration;
mod feasibility;
mod node;
mod part;
mod split;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use enumeration::Enumeration;
pub use feasibility::{Feasibility, decide as decide_feasibility};
use part::Part;

use super::bound::Relaxation;
use super::subproblem::{Prices, Subproblem};
use crate::model::{Request, Slot};
use crate::solve::tree::Outlook;
use crate::solve::{Control, Incumbent};

pub struct Branching {
    /// It has every mapping that costs less than the cutoff, or one as cheap.
    root: Arc<Subproblem>,
    root_bound: f64,
    parts: Vec<Part>,
    /// What the root has settled, if the parts leave that out.
    constant: f64,
    /// The part whose turn it is.
    turn: usize,
}

impl Branching {
    /// `bound` holds for `root`, which has settled at least what `start` has.
    pub fn new(root: Subproblem, bound: f64, start: &Relaxation, incumbent: &Incumbent) -> Self {
        let root = Arc::new(root.with_small_parts_solved());
        let picks = root.picks(incumbent.mapping());
        let requests = root.parts();
        let (parts, constant) = if requests.len() <= 1 {
            (vec![Part::whole(root.clone(), picks, bound, start)], 0.0)
        } else {
            let earlier = &start.subproblem.requests;
            let price = |u: &Request| start.prices.get(earlier.binary_search(u).ok()?).copied();
            let prices: Prices = root.requests.iter().map(|u| price(u).unwrap_or(0.0)).collect();
            let part = |requests| Part::of(&root, requests, &picks, &prices);
            (requests.iter().map(part).collect(), root.constant)
        };
        Self { root, root_bound: bound, parts, constant, turn: 0 }
    }

    /// Whether the trees look set to reach `cutoff`.
    pub fn outlook(&self, cutoff: f64) -> Outlook {
        let bound = self.bound().max(self.root_bound).min(cutoff);
        Outlook::new(self.root_bound, bound, cutoff, self.explored() / self.parts.len())
    }

    fn explored(&self) -> usize {
        self.parts.iter().map(Part::explored).sum()
    }

    /// Of the mappings that the root has.
    fn bound(&self) -> f64 {
        self.parts.iter().fold(self.constant, |sum, part| sum + part.bound)
    }

    /// One round. Each node's rounding is improved by descent and offered to the incumbent.
    pub fn explore(&mut self, budget: usize, incumbent: &mut Incumbent, control: &Control) {
        let budget = self.outlook(incumbent.cutoff()).allowance(budget);
        let picks = self.root.picks(incumbent.mapping());
        self.parts.iter_mut().for_each(|part| part.consider(&picks));
        let mut work = 0;
        while work < budget
            && self.parts.iter().any(|part| !part.is_solved())
            && !incumbent.is_final(control)
        {
            work += self.pass(budget - work, incumbent, control);
            let cost = self.parts.iter().fold(self.constant, |sum, part| sum + part.cost);
            if cost < incumbent.cost() {
                let picks: Vec<Slot> = self.parts.iter().flat_map(Part::picks).collect();
                incumbent.offer(self.root.mapping(&picks));
            }
            incumbent.prove(self.bound().min(incumbent.cutoff()));
        }
    }

    /// Gives each part one batch of nodes, as far as `budget` goes. Returns the work done.
    fn pass(&mut self, budget: usize, incumbent: &Incumbent, control: &Control) -> usize {
        let mut bound = self.bound();
        let mut work = 0;
        for _ in 0..self.parts.len() {
            if work >= budget || control.is_over() {
                break;
            }
            self.turn = (self.turn + 1) % self.parts.len();
            let part = &mut self.parts[self.turn];
            let of_others = bound - part.bound;
            work += part.grow(incumbent.cutoff() - of_others, incumbent, control);
            bound = of_others + part.bound;
        }
        work
    }
}
