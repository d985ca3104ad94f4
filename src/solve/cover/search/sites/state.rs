//! An assignment together with its loads, so that every move has a price with fines.

use crate::model::{Id, IdVec, Mapping, Resource, Rows, Slot};
use crate::solve::cover::constraints::{Item, Loads};
use crate::solve::cover::search::assignment::Assignment;
use crate::solve::cover::search::heat_bath::{Landscape, Noise, REACH, Visit};
use crate::solve::cover::subproblem::{LocalRequest, LocalResource, Picks, Subproblem};

/// Gains under this share of the cost are rounding.
const ROUNDING: f64 = 1e-11;
/// The work of a request's leaving, of pricing one option's fines, and of moving the loads.
const DEPARTURE_WORK: usize = 6;
const ARRIVAL_WORK: usize = 3;
const SHIFT_WORK: usize = 10;

/// Each request's slots, least connection cost first. No price is below that cost, so a scan for a
/// cheaper slot can stop early.
pub fn nearest_first(core: &Subproblem) -> Rows<LocalRequest, Slot> {
    let mut nearest = core.options.clone();
    for u in core.options.ids() {
        nearest[u].sort_by(|&a, &b| core.linear[a].total_cmp(&core.linear[b]));
    }
    nearest
}

#[derive(Clone)]
pub struct State<'a> {
    pub core: &'a Subproblem,
    pub nearest: &'a Rows<LocalRequest, Slot>,
    pub assignment: Assignment<'a>,
    pub loads: Loads<'a>,
    /// Each resource's taken slots, and each taken slot's place among them.
    pub blocks: IdVec<LocalResource, Vec<Slot>>,
    place: IdVec<Slot, u32>,
    pub rounding: f64,
}

/// Another slot for the request of a pick.
#[derive(Clone, Copy)]
pub struct Alternative {
    pub slot: Slot,
    /// The change in cost, rent and fines.
    pub rise: f64,
}

impl<'a> State<'a> {
    /// `loads` is empty.
    pub fn new(
        core: &'a Subproblem,
        nearest: &'a Rows<LocalRequest, Slot>,
        picks: Picks,
        mut loads: Loads<'a>,
    ) -> Self {
        let chosen = picks.items().iter().map(|&slot| core.choice(slot));
        for (request, resource) in core.settled.iter().copied().chain(chosen) {
            loads.add(request.into(), resource);
        }
        let mut blocks = IdVec::<_, Vec<Slot>>::filled(core.resources.len(), Vec::new());
        let mut place = IdVec::filled(core.slots(), 0);
        for &slot in picks.items() {
            place[slot] = blocks[core.owner[slot]].len() as u32;
            blocks[core.owner[slot]].push(slot);
        }
        let assignment = Assignment::new(core, picks);
        let rounding = ROUNDING * (assignment.cost + loads.rent);
        Self { core, nearest, assignment, loads, blocks, place, rounding }
    }

    pub fn cost(&self) -> f64 {
        self.assignment.cost + self.loads.rent
    }

    pub fn fined_cost(&self) -> f64 {
        self.cost() + self.loads.fines
    }

    pub fn mapping(&self) -> Mapping {
        self.assignment.mapping()
    }

    #[inline]
    pub fn item(&self, slot: Slot) -> Item {
        self.core.requests[self.core.request(slot)].into()
    }

    #[inline]
    pub fn resource(&self, slot: Slot) -> Resource {
        self.core.resources[self.core.owner[slot]]
    }

    pub fn is_overfull(&self, r: LocalResource) -> bool {
        self.loads.is_overfull(self.core.resources[r])
    }

    /// The number of moves in the journal.
    pub fn mark(&self) -> usize {
        self.assignment.journal.len()
    }

    /// The cheapest move of a pick to a resource that `is_allowed`, if its rise is under `limit`.
    #[inline]
    pub fn best_alternative(
        &mut self,
        pick: Slot,
        limit: f64,
        is_allowed: impl Fn(LocalResource) -> bool,
    ) -> Option<Alternative> {
        let core = self.core;
        let departure = self.loads.departure(self.item(pick), self.resource(pick));
        let staying = self.assignment.price(pick) - departure.rise;
        let mut least = staying + limit;
        let mut best = None;
        let mut work = DEPARTURE_WORK;
        let can_prune = !self.loads.has_minima();
        for &slot in &self.nearest[core.request(pick)] {
            if can_prune && core.linear[slot] >= least {
                break;
            }
            work += 2;
            let price = self.assignment.price(slot);
            if can_prune && price >= least
                || self.assignment.is_taken(slot)
                || !is_allowed(core.owner[slot])
            {
                continue;
            }
            work += ARRIVAL_WORK;
            let price = price + self.loads.arrival_rise(&departure, self.resource(slot));
            if price < least {
                least = price;
                best = Some(slot);
            }
        }
        self.assignment.work += work;
        best.map(|slot| Alternative { slot, rise: least - staying })
    }

    pub fn shift(&mut self, from: Slot, to: Slot) {
        self.assignment.shift(from, to);
        self.follow(from, to);
    }

    /// Takes back all moves after the first `mark` of the journal.
    pub fn undo_to(&mut self, mark: usize) {
        for at in (mark..self.mark()).rev() {
            let undone = self.assignment.journal[at];
            self.follow(undone.to, undone.from);
        }
        self.assignment.undo_to(mark);
    }

    pub fn assign_all(&mut self, picks: &Picks) {
        self.assignment.journal.clear();
        picks.enumerate().for_each(|(u, wanted)| self.assignment.assign(u, wanted));
        for moved in std::mem::take(&mut self.assignment.journal) {
            self.follow(moved.from, moved.to);
        }
    }

    /// Brings loads and blocks in line with a move of the assignment.
    fn follow(&mut self, from: Slot, to: Slot) {
        let item = self.item(from);
        self.loads.remove(item, self.resource(from));
        self.loads.add(item, self.resource(to));
        let left = &mut self.blocks[self.core.owner[from]];
        let place = self.place[from];
        left.swap_remove(place as usize);
        if let Some(&moved) = left.get(place as usize) {
            self.place[moved] = place;
        }
        let joined = &mut self.blocks[self.core.owner[to]];
        self.place[to] = joined.len() as u32;
        joined.push(to);
        self.assignment.work += SHIFT_WORK;
    }

    fn visit_pick(&mut self, pick: Slot, noise: Noise) -> Visit {
        let departure = self.loads.departure(self.item(pick), self.resource(pick));
        let staying = self.assignment.price(pick) - departure.rise;
        let reach = staying + REACH * noise.temperature;
        let worth_pricing = if self.loads.has_minima() { f64::INFINITY } else { reach };
        let mut best = pick;
        let mut least = staying - noise.discount(pick.index()) - self.rounding;
        let mut is_restless = false;
        self.assignment.work += DEPARTURE_WORK;
        for &slot in &self.nearest[self.core.request(pick)] {
            if self.core.linear[slot] >= worth_pricing {
                break;
            }
            self.assignment.work += ARRIVAL_WORK;
            let cost = self.assignment.price(slot);
            if cost < worth_pricing && !self.assignment.is_taken(slot) {
                let price = cost + self.loads.arrival_rise(&departure, self.resource(slot));
                is_restless |= price < reach;
                let drawn = price - noise.discount(slot.index());
                if drawn < least {
                    best = slot;
                    least = drawn;
                }
            }
        }
        if best != pick {
            self.shift(pick, best);
            self.assignment.journal.clear();
        }
        Visit::of(best != pick, is_restless)
    }
}

impl<'a> Landscape<'a> for State<'a> {
    fn items(&self) -> usize {
        self.assignment.picks.items().len()
    }

    fn visit(&mut self, item: usize, noise: Noise) -> Visit {
        self.visit_pick(self.assignment.picks.items()[item], noise)
    }

    fn loads(&mut self) -> &mut Loads<'a> {
        &mut self.loads
    }

    fn work(&self) -> usize {
        self.assignment.work
    }
}
