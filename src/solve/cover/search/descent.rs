//! Best responses until no request wants to move, looking only at blocks that have changed.

use std::collections::VecDeque;

use super::assignment::{Assignment, Move};
use crate::model::{IdVec, Slot};
use crate::solve::Control;
use crate::solve::cover::subproblem::LocalResource;

/// A gain below this share of the cost is rounding.
const NOISE: f64 = 1e-12;
/// About a millisecond, beside which reading the clock costs nothing.
const WORK_PER_CLOCK_CHECK: usize = 200_000;
/// Drift in the marginals could make two moves chase each other for ever, so a run ends after so
/// many moves for each request, and some more.
const MOST_MOVES_PER_REQUEST: usize = 20;
const SPARE_MOVES: usize = 1000;
/// The work of looking at a resource, and at each member for a best response or to evict it.
const WORK_PER_VISIT: usize = 10;
const WORK_PER_RESPONSE: usize = 3;
const WORK_PER_EVICTION: usize = 2;

#[derive(Clone, Copy)]
enum Change {
    /// Outsiders may now want to join.
    Grew,
    /// Those who stay now bear more, and may want to leave.
    Shrank,
}

pub struct Descent<'a> {
    control: Control<'a>,
    work_at_last_check: usize,
    queue: VecDeque<(LocalResource, Change)>,
    /// For each resource and kind of change, whether it is in the queue.
    queued: IdVec<LocalResource, [bool; 2]>,
    /// Gains below this are rounding.
    pub noise: f64,
    /// A resource that nobody may join for now.
    pub barred: Option<LocalResource>,
    /// A resource that nobody may leave for now.
    pub held: Option<LocalResource>,
}

impl<'a> Descent<'a> {
    pub fn new(state: &Assignment, control: &Control<'a>) -> Self {
        Self {
            control: *control,
            work_at_last_check: state.work,
            queue: VecDeque::new(),
            queued: IdVec::filled(state.served.len(), [false; 2]),
            noise: NOISE * state.cost.abs(),
            barred: None,
            held: None,
        }
    }

    /// Looks at the clock only now and then.
    pub fn is_late(&mut self, state: &Assignment) -> bool {
        if state.work >= self.work_at_last_check + WORK_PER_CLOCK_CHECK {
            if self.control.is_over() {
                return true;
            }
            self.work_at_last_check = state.work;
        }
        false
    }

    /// Has the next run look at this resource again.
    pub fn revisit(&mut self, r: LocalResource) {
        self.note(r, Change::Grew);
        self.note(r, Change::Shrank);
    }

    /// Has the next run look at what the journal's moves after the first `length` touched.
    pub fn follow(&mut self, state: &Assignment, length: usize) {
        for &Move { from, to } in &state.journal[length..] {
            self.note(state.subproblem.owner[to], Change::Grew);
            self.note(state.subproblem.owner[from], Change::Shrank);
        }
    }

    pub fn run_everywhere(&mut self, state: &mut Assignment) {
        state.served.ids().for_each(|r| self.note(r, Change::Shrank));
        self.run(state);
    }

    /// Empties the queue.
    pub fn run(&mut self, state: &mut Assignment) {
        let most_moves =
            state.journal.len() + SPARE_MOVES + MOST_MOVES_PER_REQUEST * state.picks.len();
        while let Some((r, change)) = self.queue.pop_front() {
            self.queued[r][change as usize] = false;
            let is_deserted = state.served[r] == 0 && matches!(change, Change::Shrank);
            if is_deserted || state.journal.len() > most_moves || self.is_late(state) {
                continue;
            }
            state.work += WORK_PER_VISIT + WORK_PER_RESPONSE * state.subproblem.members[r].len();
            match change {
                Change::Grew if Some(r) != self.barred => self.let_join(state, r),
                Change::Shrank if Some(r) != self.held => self.let_leave(state, r),
                Change::Grew | Change::Shrank => {}
            }
        }
    }

    /// Sends everyone of `r` to their best alternative. Gives up, and returns false, once the cost
    /// must end above `limit`.
    pub fn evict(&mut self, state: &mut Assignment, r: LocalResource, limit: f64) -> bool {
        let subproblem = state.subproblem;
        let before = state.cost;
        let taken = subproblem.slots_of(r).filter(|&slot| state.is_taken(slot));
        let connections: f64 = taken.map(|slot| subproblem.linear[slot]).sum();
        state.work += WORK_PER_EVICTION * subproblem.members[r].len();
        let mut added = 0.0;
        for slot in subproblem.slots_of(r) {
            if !state.is_taken(slot) {
                continue;
            }
            let request = subproblem.request(slot);
            let Some((other, price)) = state.best_alternative(request, self.barred) else {
                return false;
            };
            added += price;
            let least_outcome = before + added - connections - subproblem.cost[r];
            if least_outcome > limit || self.is_late(state) {
                return false;
            }
            state.shift(slot, other);
        }
        true
    }

    /// Empties `r` if that is an improvement. A lone request is left to its best response.
    pub fn try_closing(&mut self, state: &mut Assignment, r: LocalResource) {
        if state.served[r] < 2 || Some(r) == self.held {
            return;
        }
        let length = state.journal.len();
        let before = state.cost;
        if self.evict(state, r, before) && state.cost < before - self.noise {
            self.follow(state, length);
        } else {
            state.undo_to(length);
        }
    }

    fn let_join(&mut self, state: &mut Assignment, r: LocalResource) {
        let subproblem = state.subproblem;
        for slot in subproblem.slots_of(r) {
            if state.is_taken(slot) {
                continue;
            }
            let pick = state.dearest_pick(subproblem.request(slot));
            if state.price(slot) < state.price(pick) - self.noise
                && Some(subproblem.owner[pick]) != self.held
            {
                self.shift(state, pick, slot);
            }
        }
    }

    fn let_leave(&mut self, state: &mut Assignment, r: LocalResource) {
        let subproblem = state.subproblem;
        for slot in subproblem.slots_of(r) {
            if state.is_taken(slot)
                && let Some((other, price)) =
                    state.best_alternative(subproblem.request(slot), self.barred)
                && price < state.price(slot) - self.noise
            {
                self.shift(state, slot, other);
            }
        }
    }

    fn shift(&mut self, state: &mut Assignment, from: Slot, to: Slot) {
        state.shift(from, to);
        self.follow(state, state.journal.len() - 1);
    }

    fn note(&mut self, r: LocalResource, change: Change) {
        let is_queued = &mut self.queued[r][change as usize];
        if !*is_queued {
            *is_queued = true;
            self.queue.push_back((r, change));
        }
    }
}
