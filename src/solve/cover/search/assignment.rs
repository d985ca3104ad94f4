//! A complete choice of slots whose cost, and the cost of any single change, is always at hand.

use crate::demand::{BlockMarginals, Workspace};
use crate::model::{Id, IdVec, Mapping, Slot, UnionFind};
use crate::solve::cover::subproblem::{LocalRequest, LocalResource, Picks, Subproblem};

/// The work of a flip beside that on its marginals, and of reading one slot's price.
const WORK_PER_FLIP: usize = 10;
const WORK_PER_PRICE: usize = 2;
/// Debug builds recompute the cost after every move on a subproblem with no more slots than this.
/// On a larger one they do so once in as many moves as it has slots, a bounded share of the work.
const ALWAYS_AUDITED_SLOTS: usize = 32;
/// The share by which rounding may carry the running cost away from the true one.
const DRIFT: f64 = 1e-8;

/// A request's change from one of its slots to another.
#[derive(Clone, Copy)]
pub struct Move {
    pub from: Slot,
    pub to: Slot,
}

#[derive(Clone)]
pub struct Assignment<'a> {
    pub subproblem: &'a Subproblem,
    pub picks: Picks,
    pub cost: f64,
    /// How many requests each resource serves.
    pub served: IdVec<LocalResource, u32>,
    pub work: usize,
    /// The moves since the journal was last cleared.
    pub journal: Vec<Move>,
    marginals: BlockMarginals,
    /// Each resource's cost times the factor of its marginals.
    rate: IdVec<LocalResource, f64>,
    unaudited_moves: usize,
}

impl<'a> Assignment<'a> {
    pub fn new(subproblem: &'a Subproblem, picks: Picks) -> Self {
        let mut marginals = BlockMarginals::default();
        for (r, restriction) in subproblem.restrictions.enumerate() {
            marginals.push(restriction, subproblem.members[r].len());
        }
        let mut state = Self {
            subproblem,
            picks: Picks::default(),
            cost: subproblem.constant,
            served: IdVec::filled(subproblem.resources.len(), 0),
            work: 0,
            journal: Vec::new(),
            marginals,
            rate: subproblem.cost.clone(),
            unaudited_moves: 0,
        };
        picks.items().iter().for_each(|&slot| state.flip(slot));
        state.picks = picks;
        state
    }

    /// The mapping of the whole problem.
    pub fn mapping(&self) -> Mapping {
        self.subproblem.mapping(self.picks.items())
    }

    /// What taking a free slot would add, or what leaving a taken one would save.
    #[inline]
    pub fn price(&self, slot: Slot) -> f64 {
        let rate = self.rate[self.subproblem.owner[slot]];
        self.subproblem.linear[slot] + rate * self.marginals.coefficient(slot)
    }

    #[inline]
    pub fn is_taken(&self, slot: Slot) -> bool {
        self.marginals.is_inside(slot)
    }

    /// The pick whose leaving would save `request` the most.
    #[inline]
    pub fn dearest_pick(&self, request: LocalRequest) -> Slot {
        let picks = &self.picks[request];
        let dearer = |a, b| if self.price(a).total_cmp(&self.price(b)).is_gt() { a } else { b };
        picks[1..].iter().copied().fold(picks[0], dearer)
    }

    /// The cheapest free slot of `request` outside the resource `barred`, and its price.
    #[inline]
    pub fn best_alternative(
        &mut self,
        request: LocalRequest,
        barred: Option<LocalResource>,
    ) -> Option<(Slot, f64)> {
        let options = &self.subproblem.options[request];
        self.work += WORK_PER_PRICE * options.len();
        let mut best = None;
        let mut least = f64::INFINITY;
        for &slot in options {
            let price = self.price(slot);
            if price < least && !self.is_taken(slot) && Some(self.subproblem.owner[slot]) != barred
            {
                best = Some(slot);
                least = price;
            }
        }
        best.map(|slot| (slot, least))
    }

    /// Moves a request from one of its picks to one of its free slots.
    pub fn shift(&mut self, from: Slot, to: Slot) {
        self.replace(from, to);
        self.journal.push(Move { from, to });
    }

    /// Takes back all moves after the first `length` of the journal.
    pub fn undo_to(&mut self, length: usize) {
        while self.journal.len() > length
            && let Some(Move { from, to }) = self.journal.pop()
        {
            self.replace(to, from);
        }
    }

    /// Gives `request` exactly the slots `wanted`.
    pub fn assign(&mut self, request: LocalRequest, wanted: &[Slot]) {
        for &to in wanted {
            if !self.is_taken(to)
                && let Some(&from) = self.picks[request].iter().find(|pick| !wanted.contains(pick))
            {
                self.shift(from, to);
            }
        }
    }

    pub fn assign_all(&mut self, picks: &Picks) {
        picks.enumerate().for_each(|(request, wanted)| self.assign(request, wanted));
        self.work += picks.len();
        self.journal.clear();
    }

    /// Takes from `other` every group of differences that is an improvement by itself (partition
    /// crossover). Groups share no resource, so their effects add up, and the result is at least as
    /// good as both.
    pub fn fuse(&mut self, other: &Picks) {
        let differences = self.grouped_differences(other);
        self.work += other.len();
        for group in differences.chunk_by(|a, b| a.0 == b.0) {
            let before = self.cost;
            self.journal.clear();
            group.iter().for_each(|&(_, u)| self.assign(u, &other[u]));
            if self.cost > before {
                self.undo_to(0);
            }
        }
        self.journal.clear();
    }

    /// The requests that `other` serves differently, each after a resource that names its group,
    /// sorted. Requests that touch the same resource, here or there, are in one group.
    fn grouped_differences(&self, other: &Picks) -> Vec<(LocalResource, LocalRequest)> {
        let owner = &self.subproblem.owner;
        let differs = |&u: &LocalRequest| other[u].iter().any(|&slot| !self.is_taken(slot));
        let differing: Vec<LocalRequest> = other.ids().filter(differs).collect();
        let mut groups = UnionFind::new(self.subproblem.resources.len());
        for &u in &differing {
            for &slot in self.picks[u].iter().chain(&other[u]) {
                groups.union(owner[other[u][0]], owner[slot]);
            }
        }
        let mut grouped: Vec<_> =
            differing.into_iter().map(|u| (groups.find(owner[other[u][0]]), u)).collect();
        grouped.sort_unstable();
        grouped
    }

    fn replace(&mut self, from: Slot, to: Slot) {
        let request = self.subproblem.request(from);
        debug_assert!(self.is_taken(from) && !self.is_taken(to));
        debug_assert_eq!(request, self.subproblem.request(to));
        self.flip(from);
        self.flip(to);
        if let Some(pick) = self.picks[request].iter_mut().find(|pick| **pick == from) {
            *pick = to;
        }
        if cfg!(debug_assertions) {
            self.audit_if_due();
        }
    }

    /// Takes a free slot, or leaves a taken one.
    fn flip(&mut self, slot: Slot) {
        let r = self.subproblem.owner[slot];
        let price = self.price(slot);
        let restriction = &self.subproblem.restrictions[r];
        self.work += WORK_PER_FLIP + self.marginals.flip(r.index(), restriction, slot);
        self.rate[r] = self.subproblem.cost[r] * self.marginals.factor(r.index());
        if self.is_taken(slot) {
            self.cost += price;
            self.served[r] += 1;
        } else {
            self.cost -= price;
            self.served[r] -= 1;
        }
    }

    /// Asserts that the running cost is true. It counts no work, so that debug and release builds
    /// take the same course.
    fn audit_if_due(&mut self) {
        let subproblem = self.subproblem;
        self.unaudited_moves += 1;
        if subproblem.slots() > ALWAYS_AUDITED_SLOTS && self.unaudited_moves < subproblem.slots() {
            return;
        }
        self.unaudited_moves = 0;
        let truth = self.cost_from_scratch();
        let error = (self.cost - truth).abs();
        // A dear slot leaves its rounding behind, even if it was taken only for a moment.
        let is_dwarfed_by = |slot| error <= DRIFT * subproblem.alone(slot);
        assert!(
            error <= DRIFT * truth || subproblem.all_slots().any(is_dwarfed_by),
            "the running cost is {}, but the picks cost {truth}",
            self.cost
        );
    }

    /// The cost of the picks, without the marginals.
    fn cost_from_scratch(&self) -> f64 {
        let subproblem = self.subproblem;
        let mut slots = self.picks.items().to_vec();
        slots.sort_unstable();
        let mut workspace = Workspace::default();
        let mut cost = subproblem.constant;
        for slots in slots.chunk_by(|&a, &b| subproblem.owner[a] == subproblem.owner[b]) {
            cost += subproblem.block_cost(slots, &mut workspace);
        }
        cost
    }
}
