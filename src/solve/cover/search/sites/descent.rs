//! Descent under constraints: single moves, and ejection chains where a resource is full.
//!
//! A chain moves a request to a resource that it prefers, then the cheapest request out of that
//! one, and so on. A swap is a chain of two. Every improving chain has a first move that gains
//! before fines (Lin and Kernighan's criterion), so only such moves start one.

use std::collections::VecDeque;

use super::state::{Alternative, State};
use crate::model::{IdVec, Slot};
use crate::solve::Control;
use crate::solve::cover::subproblem::LocalResource;

const LONGEST_CHAIN: usize = 4;
/// Of a larger block, only so many requests are considered for ejection.
const MOST_EJECTABLE: usize = 48;
/// The work between two looks at the clock.
const CLOCK_WORK: usize = 200_000;
/// Drift in the marginals could make moves chase each other for ever, so a descent ends after this
/// many moves for each request.
const MOST_MOVES_PER_REQUEST: usize = 20;

pub struct Descent<'a> {
    control: Control<'a>,
    next_look: usize,
    /// The resources whose block has changed.
    queue: VecDeque<LocalResource>,
    is_queued: IdVec<LocalResource, bool>,
    /// Resources that nobody may join for now.
    pub barred: Vec<LocalResource>,
}

impl<'a> Descent<'a> {
    pub fn new(state: &State, control: &Control<'a>) -> Self {
        Self {
            control: *control,
            next_look: 0,
            queue: VecDeque::new(),
            is_queued: IdVec::filled(state.blocks.len(), false),
            barred: Vec::new(),
        }
    }

    pub fn is_late(&mut self, state: &State) -> bool {
        if state.assignment.work >= self.next_look {
            if self.control.is_over() {
                return true;
            }
            self.next_look = state.assignment.work + CLOCK_WORK;
        }
        false
    }

    pub fn revisit(&mut self, resource: LocalResource) {
        if !std::mem::replace(&mut self.is_queued[resource], true) {
            self.queue.push_back(resource);
        }
    }

    /// Has the next run look at what the journal's moves after `mark` touched.
    pub fn follow(&mut self, state: &State, mark: usize) {
        for moved in &state.assignment.journal[mark..] {
            self.revisit(state.core.owner[moved.to]);
            self.revisit(state.core.owner[moved.from]);
        }
    }

    pub fn run_everywhere(&mut self, state: &mut State) {
        state.blocks.ids().for_each(|resource| self.revisit(resource));
        self.run(state);
    }

    pub fn run(&mut self, state: &mut State) {
        let last_move = state.mark() + MOST_MOVES_PER_REQUEST * (state.assignment.picks.len() + 10);
        while let Some(r) = self.queue.pop_front() {
            self.is_queued[r] = false;
            let is_idle = state.blocks[r].is_empty() && self.barred.contains(&r);
            if is_idle || state.mark() > last_move {
                continue;
            }
            state.assignment.work += 2 * state.core.members[r].len();
            for slot in state.core.slots_of(r) {
                let mark = state.mark();
                if state.assignment.is_taken(slot) {
                    if self.is_late(state) {
                        break;
                    }
                    self.try_leaving(state, slot);
                } else {
                    let pick = state.assignment.dearest_pick(state.core.request(slot));
                    let gain = state.assignment.price(pick) - state.assignment.price(slot);
                    if gain > state.rounding && !self.barred.contains(&r) && !self.is_late(state) {
                        self.try_chain(state, pick, slot);
                    }
                }
                self.follow(state, mark);
            }
        }
    }

    fn try_leaving(&mut self, state: &mut State, pick: Slot) {
        let is_allowed = |r| !self.barred.contains(&r);
        if let Some(best) = state.best_alternative(pick, -state.rounding, is_allowed) {
            state.shift(pick, best.slot);
        } else if state.is_overfull(state.core.owner[pick]) {
            // Room may be made at the next best resource that is open.
            let is_open = |&&slot: &&Slot| {
                let r = state.core.owner[slot];
                !state.assignment.is_taken(slot) && !state.blocks[r].is_empty() && is_allowed(r)
            };
            let mut others = state.nearest[state.core.request(pick)].iter().filter(is_open);
            for slot in [others.next().copied(), others.next().copied()].into_iter().flatten() {
                if self.try_chain(state, pick, slot) {
                    return;
                }
            }
        }
    }

    /// Makes the move and the ejections that follow from it, if together they gain.
    fn try_chain(&mut self, state: &mut State, pick: Slot, slot: Slot) -> bool {
        let mark = state.mark();
        let goal = state.fined_cost() - state.rounding;
        let departure = state.loads.departure(state.item(pick), state.resource(pick));
        let fines_elsewhere =
            state.loads.fines + departure.rise.min(0.0) - state.loads.fine_of(state.resource(slot));
        let mut crowded = state.core.owner[slot];
        if state.blocks[crowded].is_empty() {
            let gain = state.assignment.price(pick) - state.assignment.price(slot);
            let rise = departure.rise + state.loads.arrival_rise(&departure, state.resource(slot));
            if rise >= gain {
                return false;
            }
        }
        state.shift(pick, slot);
        for _ in 1..LONGEST_CHAIN {
            let has_hope = state.cost() + fines_elsewhere.max(0.0) < goal;
            if state.fined_cost() < goal || !has_hope || !state.is_overfull(crowded) {
                break;
            }
            let Some((ejected, to)) = self.best_ejection(state, crowded, mark) else { break };
            state.shift(ejected, to.slot);
            if !state.is_overfull(crowded) {
                crowded = state.core.owner[to.slot];
            }
        }
        let gains = state.fined_cost() < goal;
        if !gains {
            state.undo_to(mark);
        }
        gains
    }

    /// The cheapest move out of a resource, by a request that the chain since `mark` has not moved.
    fn best_ejection(
        &self,
        state: &mut State,
        r: LocalResource,
        mark: usize,
    ) -> Option<(Slot, Alternative)> {
        let mut best: Option<(Slot, Alternative)> = None;
        let count = state.blocks[r].len();
        // The work count serves as a random start.
        let first = state.assignment.work % count.max(1);
        for turn in 0..count.min(MOST_EJECTABLE) {
            let pick = state.blocks[r][(first + turn) % count];
            if state.assignment.journal[mark..].iter().any(|moved| moved.to == pick) {
                continue;
            }
            let limit =
                best.map_or(state.loads.fine_of(state.core.resources[r]), |(_, to)| to.rise);
            let found = state.best_alternative(pick, limit, |r| !self.barred.contains(&r));
            best = found.map(|to| (pick, to)).or(best);
        }
        best
    }

    /// Sends every request of a resource to its best alternative, the largest first. False if one
    /// has none, or once the cost must end above `limit`.
    pub fn evict(&mut self, state: &mut State, r: LocalResource, limit: f64) -> bool {
        let mut block = state.blocks[r].clone();
        let bulk = |&slot: &Slot| {
            state.loads.items.sizes(state.item(slot)).first().copied().unwrap_or(0.0)
        };
        block.sort_by(|a, b| bulk(b).total_cmp(&bulk(a)));
        let resource = state.core.resources[r];
        let linear: f64 = block.iter().map(|&slot| state.core.linear[slot]).sum();
        let saving = linear + state.core.cost[r] + state.loads.closing_relief(resource);
        let mut least_end = state.fined_cost() - saving;
        for pick in block {
            let is_allowed = |other| other != r && !self.barred.contains(&other);
            let Some(to) = state.best_alternative(pick, f64::INFINITY, is_allowed) else {
                return false;
            };
            least_end += state.assignment.price(to.slot);
            if least_end > limit || self.is_late(state) {
                return false;
            }
            state.shift(pick, to.slot);
        }
        true
    }
}
