//! Local search with row weights, for the classical case in which the same requests arrive every
//! time.
//!
//! Marginals are then all or nothing, which leaves best responses blind. This search keeps a
//! partial cover that is cheaper than the best one, and makes a request count for more the longer
//! it stays uncovered (after Gao, Yao, Weise and Li's row weighting).

use rand::RngExt;

use super::assignment::Assignment;
use super::sparse_set::SparseSet;
use crate::model::{IdVec, Member};
use crate::solve::Control;
use crate::solve::cover::subproblem::{LocalRequest, LocalResource, Subproblem};
use crate::solve::random::Random;

/// Among more open resources than this, the one to close is the best of so many random ones, so
/// that a step takes no longer on a large cover.
pub(super) const SAMPLE: usize = 150;
/// A step takes microseconds, so the clock is read once in so many.
const STEPS_PER_CLOCK_CHECK: u64 = 1024;
/// A cover that is cheaper by less than this share has only been rounded differently.
const ROUNDING: f64 = 1e-12;
/// The work of a flip, of each member that it visits, and of comparing two resources.
const WORK_PER_FLIP: usize = 20;
const WORK_PER_MEMBER: usize = 3;
const WORK_PER_COMPARISON: usize = 2;

/// Whether a subproblem under certain demand is a plain weighted set cover.
pub fn fits(subproblem: &Subproblem) -> bool {
    subproblem.need.iter().all(|&need| need == 1)
        && subproblem.linear.iter().all(|&linear| linear == 0.0)
}

/// Spends about `budget` work, and leaves `state` at the best cover seen.
pub fn search(state: &mut Assignment, budget: usize, random: &mut Random, control: &Control) {
    let subproblem = state.subproblem;
    let mut search = Search::new(state);
    let mut best = search.open.items().to_vec();
    let mut best_total = search.total;
    while search.work < budget && !search.is_late(control) {
        search.step += 1;
        if !search.uncovered.items().is_empty() {
            search.cover_one_within(best_total * (1.0 - ROUNDING), random);
            search.raise_weights();
            continue;
        }
        if search.total < best_total {
            best.clear();
            best.extend_from_slice(search.open.items());
            best_total = search.total;
        }
        let Some(r) = search.least_useful(None, random) else { break };
        search.close(r);
    }
    let mut is_open = IdVec::<LocalResource, bool>::filled(subproblem.resources.len(), false);
    best.into_iter().for_each(|r| is_open[r] = true);
    let open_first = |slot| if is_open[subproblem.owner[slot]] { 0.0 } else { 1.0 };
    state.assign_all(&subproblem.best_by(open_first));
    state.work += budget;
}

/// The open resources that hold a request: how many, and their numbers XOR-ed together. XOR undoes
/// itself, so when one resource is left the result is its number, and no list is needed.
#[derive(Clone, Copy, Default)]
struct Holders {
    count: u32,
    xor: u32,
}

impl Holders {
    fn add(&mut self, r: LocalResource) {
        self.count += 1;
        self.xor ^= r.0;
    }

    fn remove(&mut self, r: LocalResource) {
        self.count -= 1;
        self.xor ^= r.0;
    }

    fn only(self) -> Option<LocalResource> {
        (self.count == 1).then_some(LocalResource(self.xor))
    }
}

struct Search<'a> {
    subproblem: &'a Subproblem,
    /// What opening each resource costs: nothing if a settled request has opened it already.
    cost: IdVec<LocalResource, f64>,
    /// The cost of the open resources.
    total: f64,
    open: SparseSet<LocalResource>,
    uncovered: SparseSet<LocalRequest>,
    holders: IdVec<LocalRequest, Holders>,
    weight: IdVec<LocalRequest, i64>,
    /// The weight that opening a resource would cover, or that closing it would uncover.
    score: IdVec<LocalResource, i64>,
    changed_at: IdVec<LocalResource, u64>,
    /// A closed resource may reopen once something around it has changed.
    may_open: IdVec<LocalResource, bool>,
    /// The resource that opened last, which is not closed to make room for the next.
    newest: Option<LocalResource>,
    step: u64,
    work: usize,
}

impl<'a> Search<'a> {
    /// Starts with the resources that `state` uses, and those that are free.
    fn new(state: &Assignment<'a>) -> Self {
        let subproblem = state.subproblem;
        let requests = subproblem.requests.len();
        let resources = subproblem.resources.len();
        let opening_cost = |r| subproblem.alone(subproblem.slot(r, Member(0)));
        let mut search = Self {
            subproblem,
            cost: subproblem.resources.ids().map(opening_cost).collect(),
            total: 0.0,
            open: SparseSet::new(resources),
            uncovered: SparseSet::new(requests),
            holders: IdVec::filled(requests, Holders::default()),
            weight: IdVec::filled(requests, 1),
            score: subproblem.members.iter().map(|members| members.len() as i64).collect(),
            changed_at: IdVec::filled(resources, 0),
            may_open: IdVec::filled(resources, true),
            newest: None,
            step: 0,
            work: 0,
        };
        subproblem.requests.ids().for_each(|u| search.uncovered.insert(u));
        for r in subproblem.resources.ids() {
            if state.served[r] > 0 || search.cost[r] == 0.0 {
                search.open(r);
            }
        }
        search
    }

    fn is_late(&self, control: &Control) -> bool {
        self.step.is_multiple_of(STEPS_PER_CLOCK_CHECK) && control.is_over()
    }

    /// Covers a random uncovered request, after closing enough to keep the total under `limit`.
    fn cover_one_within(&mut self, limit: f64, random: &mut Random) {
        let uncovered = self.uncovered.items();
        let request = uncovered[random.random_range(0..uncovered.len())];
        let planned = self.most_useful(request);
        while self.total + self.cost[planned] >= limit
            && let Some(r) = self.least_useful(self.newest, random)
        {
            self.close(r);
        }
        // Closing may have changed which resource is best, but made room for no dearer one.
        let best = self.most_useful(request);
        let opened = if self.cost[best] <= self.cost[planned] { best } else { planned };
        self.open(opened);
        self.newest = Some(opened);
    }

    fn open(&mut self, r: LocalResource) {
        debug_assert!(!self.open.contains(r));
        let score = self.score[r];
        self.open.insert(r);
        self.total += self.cost[r];
        for &u in &self.subproblem.members[r] {
            let others = self.holders[u];
            self.holders[u].add(r);
            if let Some(other) = others.only() {
                self.score[other] -= self.weight[u];
            } else if others.count == 0 {
                self.uncovered.remove(u);
                self.rescore_options(u, -self.weight[u]);
            }
        }
        self.note_flip(r, score);
    }

    fn close(&mut self, r: LocalResource) {
        let score = self.score[r];
        self.open.remove(r);
        self.total -= self.cost[r];
        for &u in &self.subproblem.members[r] {
            self.holders[u].remove(r);
            let others = self.holders[u];
            if let Some(other) = others.only() {
                self.score[other] += self.weight[u];
            } else if others.count == 0 {
                self.uncovered.insert(u);
                self.rescore_options(u, self.weight[u]);
            }
        }
        self.note_flip(r, score);
    }

    /// Tells all resources of a request that it has become covered or uncovered.
    #[inline]
    fn rescore_options(&mut self, u: LocalRequest, change: i64) {
        let subproblem = self.subproblem;
        self.work += subproblem.options[u].len();
        for &slot in &subproblem.options[u] {
            let r = subproblem.owner[slot];
            self.score[r] += change;
            self.may_open[r] = true;
        }
    }

    /// Flipping back would undo just what this flip did, so `r` keeps the `score` that it had.
    fn note_flip(&mut self, r: LocalResource, score: i64) {
        self.work += WORK_PER_FLIP + WORK_PER_MEMBER * self.subproblem.members[r].len();
        self.score[r] = score;
        self.changed_at[r] = self.step;
        self.may_open[r] = false;
    }

    /// Positive if `a` has more score per cost than `b`. It does not divide, as a cost may be zero.
    #[inline]
    fn lead(&self, a: LocalResource, b: LocalResource) -> f64 {
        self.score[a] as f64 * self.cost[b] - self.score[b] as f64 * self.cost[a]
    }

    /// Whether `a` wins with this lead over `b`. The one left alone longer wins a tie.
    #[inline]
    fn wins(&self, lead: f64, a: LocalResource, b: LocalResource) -> bool {
        lead > 0.0 || (lead == 0.0 && self.changed_at[a] < self.changed_at[b])
    }

    /// The resource of an uncovered request that covers most for its cost, of those that may open
    /// if any may.
    fn most_useful(&mut self, request: LocalRequest) -> LocalResource {
        let Subproblem { options, owner, .. } = self.subproblem;
        let slots = &options[request];
        self.work += WORK_PER_COMPARISON * slots.len();
        let is_better = |a, b| match self.may_open[a] == self.may_open[b] {
            true => self.wins(self.lead(a, b), a, b),
            false => self.may_open[a],
        };
        let others = slots[1..].iter().map(|&slot| owner[slot]);
        others.fold(owner[slots[0]], |best, next| if is_better(next, best) { next } else { best })
    }

    /// The open resource that covers least for its cost: of all, or of a sample if there are many.
    fn least_useful(
        &mut self,
        spared: Option<LocalResource>,
        random: &mut Random,
    ) -> Option<LocalResource> {
        let open = self.open.items();
        let count = open.len().min(SAMPLE);
        self.work += WORK_PER_COMPARISON * count;
        let draw =
            |i| open[if open.len() > SAMPLE { random.random_range(0..open.len()) } else { i }];
        let candidates = (0..count).map(draw).filter(|&r| Some(r) != spared && self.cost[r] > 0.0);
        let is_worse = |a, b| self.wins(-self.lead(a, b), a, b);
        candidates.reduce(|worst, next| if is_worse(next, worst) { next } else { worst })
    }

    fn raise_weights(&mut self) {
        let Subproblem { options, owner, .. } = self.subproblem;
        for &u in self.uncovered.items() {
            self.weight[u] += 1;
            self.work += options[u].len();
            options[u].iter().for_each(|&slot| self.score[owner[slot]] += 1);
        }
    }
}
