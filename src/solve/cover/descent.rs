//! Best responses until no request wants to move, looking only at resources whose block has changed.

use std::collections::VecDeque;

use super::assignment::Assignment;
use crate::solve::Control;

pub const NO_RESOURCE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    /// Outsiders may now want to join.
    Grew = 0,
    /// Those who stay now bear more, and may want to leave.
    Shrank = 1,
}

pub struct Descent<'a> {
    control: Control<'a>,
    next_check: usize,
    queue: VecDeque<(u32, Change)>,
    queued: Vec<[bool; 2]>,
    /// Gains below this are rounding.
    pub noise: f64,
    /// A resource that nobody may join for now.
    pub barred: u32,
    /// A resource that nobody may leave for now.
    pub held: u32,
}

impl<'a> Descent<'a> {
    pub fn new(state: &Assignment, control: &Control<'a>) -> Self {
        let (queued, noise) = (vec![[false; 2]; state.served.len()], 1e-12 * state.cost.abs());
        Self {
            control: *control,
            next_check: state.work,
            queue: VecDeque::new(),
            queued,
            noise,
            barred: NO_RESOURCE,
            held: NO_RESOURCE,
        }
    }

    /// Looks at the clock only now and then.
    pub fn is_late(&mut self, state: &Assignment) -> bool {
        if state.work >= self.next_check + 200_000 {
            if self.control.is_over() {
                return true;
            }
            self.next_check = state.work;
        }
        false
    }

    fn note(&mut self, resource: u32, change: Change) {
        if !std::mem::replace(&mut self.queued[resource as usize][change as usize], true) {
            self.queue.push_back((resource, change));
        }
    }

    /// Has the next run look at this resource again.
    pub fn revisit(&mut self, resource: u32) {
        self.note(resource, Change::Grew);
        self.note(resource, Change::Shrank);
    }

    pub fn shift(&mut self, state: &mut Assignment, from: usize, to: usize) {
        state.shift(from, to);
        self.follow(state, state.journal.len() - 1);
    }

    /// Has the next run look at what the journal's moves after the first `length` touched.
    pub fn follow(&mut self, state: &Assignment, length: usize) {
        for &(from, to) in &state.journal[length..] {
            self.note(state.table.owner[to as usize], Change::Grew);
            self.note(state.table.owner[from as usize], Change::Shrank);
        }
    }

    pub fn run_everywhere(&mut self, state: &mut Assignment) {
        (0..state.served.len() as u32).for_each(|r| self.note(r, Change::Shrank));
        self.run(state);
    }

    pub fn run(&mut self, state: &mut Assignment) {
        // Drift in the marginals could make two moves chase each other for ever.
        let most_moves = state.journal.len() + 1000 + 20 * state.picks.len();
        while let Some((r, change)) = self.queue.pop_front() {
            self.queued[r as usize][change as usize] = false;
            let slots = state.table.members.span(r as usize);
            if state.served[r as usize] == 0 && change == Change::Shrank
                || state.journal.len() > most_moves
                || self.is_late(state)
            {
                continue;
            }
            state.work += 10 + 3 * slots.len();
            for slot in slots {
                let request = state.table.request(slot);
                if change == Change::Grew && r != self.barred && !state.is_taken(slot) {
                    let pick = state.dearest_pick(request);
                    if state.price(slot) < state.price(pick) - self.noise
                        && state.table.owner[pick] != self.held
                    {
                        self.shift(state, pick, slot);
                    }
                } else if change == Change::Shrank
                    && r != self.held
                    && state.is_taken(slot)
                    && let Some((other, price)) = state.best_alternative(request, self.barred)
                    && price < state.price(slot) - self.noise
                {
                    self.shift(state, slot, other);
                }
            }
        }
    }

    /// Sends everyone of resource `r` to their best alternative. Gives up once the cost must end above `limit`.
    pub fn evict(&mut self, state: &mut Assignment, r: u32, limit: f64) -> bool {
        let (table, start) = (state.table, state.cost);
        let mut added = 0.0;
        let linear: f64 = table
            .members
            .span(r as usize)
            .filter(|&slot| state.is_taken(slot))
            .map(|slot| table.linear[slot])
            .sum();
        state.work += 2 * table.members[r as usize].len();
        for slot in table.members.span(r as usize) {
            if state.is_taken(slot) {
                let Some((other, price)) = state.best_alternative(table.request(slot), self.barred)
                else {
                    return false;
                };
                added += price;
                if start + added - linear - table.cost[r as usize] > limit || self.is_late(state) {
                    return false;
                }
                state.shift(slot, other);
            }
        }
        true
    }

    /// Empties resource `r` if that is an improvement.
    pub fn try_closing(&mut self, state: &mut Assignment, r: u32) {
        let (length, before) = (state.journal.len(), state.cost);
        if state.served[r as usize] < 2 || r == self.held {
            return;
        }
        if self.evict(state, r, before) && state.cost < before - self.noise {
            self.follow(state, length);
        } else {
            state.undo_to(length);
        }
    }
}
