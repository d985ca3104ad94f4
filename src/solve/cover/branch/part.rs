//! One independent part of a subproblem, with its own tree and its own best mapping.

use std::sync::Arc;

use super::node::{CoverNode, THREADS};
use crate::model::{Id, IdVec, Slot};
use crate::solve::cover::bound::Relaxation;
use crate::solve::cover::search::{Assignment, Descent};
use crate::solve::cover::subproblem::{LocalRequest, Picks, Prices, Subproblem};
use crate::solve::tree::Tree;
use crate::solve::{Control, Incumbent};

pub struct Part {
    subproblem: Arc<Subproblem>,
    /// Its requests and slots in the numbering of the root, ascending.
    requests: Vec<LocalRequest>,
    slots: IdVec<Slot, Slot>,
    tree: Tree<CoverNode>,
    best: Picks,
    pub cost: f64,
    pub bound: f64,
}

impl Part {
    /// A root that does not fall apart. It goes on from the iterate of `start`.
    pub fn whole(root: Arc<Subproblem>, picks: Picks, bound: f64, start: &Relaxation) -> Self {
        Self {
            requests: root.requests.ids().collect(),
            slots: root.all_slots().collect(),
            tree: Tree::new(CoverNode::root(start.moved_to(root.clone(), THREADS), bound)),
            cost: Assignment::new(&root, picks.clone()).cost,
            best: picks,
            bound,
            subproblem: root,
        }
    }

    /// `picks` and `prices` are the root's.
    pub fn of(
        root: &Subproblem,
        requests: &[LocalRequest],
        picks: &Picks,
        prices: &Prices,
    ) -> Self {
        let (subproblem, slots) = root.part(requests);
        let subproblem = Arc::new(subproblem);
        let best = own_picks(requests, &slots, picks);
        let cost = Assignment::new(&subproblem, best.clone()).cost;
        let prices = requests.iter().map(|&u| prices[u]).collect();
        let unit = subproblem.typical_price(cost);
        let relaxation = Relaxation::new(subproblem.clone(), &best, Some(&prices), unit, THREADS);
        let bound = relaxation.bound.min(cost);
        let tree = Tree::new(CoverNode::root(relaxation, bound));
        Self { subproblem, requests: requests.to_vec(), slots, tree, best, cost, bound }
    }

    pub fn explored(&self) -> usize {
        self.tree.explored()
    }

    pub fn is_solved(&self) -> bool {
        self.tree.is_exhausted()
    }

    /// The best picks, as slots of the root.
    pub fn picks(&self) -> impl Iterator<Item = Slot> {
        self.best.items().iter().map(|&slot| self.slots[slot])
    }

    /// Takes over its share of the root's `picks` if that is cheaper.
    pub fn consider(&mut self, picks: &Picks) {
        let picks = own_picks(&self.requests, &self.slots, picks);
        if picks != self.best {
            let state = Assignment::new(&self.subproblem, picks);
            if state.cost < self.cost {
                (self.best, self.cost) = (state.picks, state.cost);
            }
        }
    }

    /// Expands a batch of nodes. At `useless` or more, this part rules out a better mapping
    /// whatever the others cost. Returns the work done.
    pub fn grow(&mut self, useless: f64, incumbent: &Incumbent, control: &Control) -> usize {
        if self.is_solved() {
            return 0;
        }
        let Self { subproblem, tree, best, cost, .. } = self;
        let cutoff = |cost: f64| incumbent.cutoff_at(cost).min(useless);
        let work = tree.grow(cutoff(*cost), control, |rounding| {
            let mut state = Assignment::new(subproblem, subproblem.picks(&rounding));
            Descent::new(&state, control).run_everywhere(&mut state);
            if state.cost < *cost {
                (*best, *cost) = (state.picks, state.cost);
            }
        });
        self.bound = self.bound.max(incumbent.rounded_up(tree.bound(cutoff(*cost))));
        work
    }
}

fn own_picks(requests: &[LocalRequest], slots: &[Slot], picks: &Picks) -> Picks {
    let own = |pick: &Slot| Slot::new(slots.partition_point(|slot| slot < pick));
    requests.iter().map(|&u| picks[u].iter().map(own)).collect()
}
