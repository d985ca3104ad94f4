//! The slots that the first-order method sees, where requests have too many options for all.

use std::sync::Arc;

use super::pricing::Violation;
use super::relaxation::Relaxation;
use crate::demand::Workspace;
use crate::model::{IdVec, Mapping, Member, Request, Slot};
use crate::solve::cover::subproblem::{Fate, Fates, LocalRequest, Prices, Subproblem, all_members};

/// With no more options per request than this, a choice among them would save too little.
const FEW_OPTIONS: usize = 8;
/// A request gains about this many slots at a time: the next prices will favour other ones.
const ACTIVATED_PER_REQUEST: u32 = 5;
/// An unused slot that charges this many times its request's price is unlikely to come into use.
const FAR_FROM_USE: f64 = 1.5;
/// A slot that was retired so often stays, so that the active set cannot cycle.
const MOST_RETIREMENTS: u8 = 2;

pub struct ActiveSet<'a> {
    whole: &'a Subproblem,
    /// For each slot of `whole`, its number among the active ones.
    place: IdVec<Slot, Option<Slot>>,
    retirements: IdVec<Slot, u8>,
}

impl<'a> ActiveSet<'a> {
    pub fn new(whole: &'a Subproblem, active: &Subproblem) -> Self {
        let retirements = IdVec::filled(whole.slots(), 0);
        Self { whole, place: whole.slots_in(active), retirements }
    }

    /// The number among the active slots of a slot of the whole subproblem.
    #[inline]
    pub fn place(&self, slot: Slot) -> Option<Slot> {
        self.place[slot]
    }

    /// Retires slots that are far from use, and activates the worst violations, a few for each
    /// request. Returns the subproblem of the slots that are then active.
    pub fn revise(&mut self, relaxation: &Relaxation, violations: &[Violation]) -> Subproblem {
        let mut fates = self.retire(relaxation);
        self.activate(violations, &mut fates);
        let active = self.whole.narrowed(&fates);
        self.place = self.whole.slots_in(&active);
        active
    }

    fn retire(&mut self, relaxation: &Relaxation) -> Fates {
        let mut fates = Fates::filled(self.whole.slots(), Fate::Drop);
        for (place, &slot) in relaxation.subproblem.slots_in(self.whole).enumerate() {
            let Some(slot) = slot else { continue };
            let price = relaxation.prices[self.whole.request(slot)];
            let retires = self.retirements[slot] < MOST_RETIREMENTS
                && relaxation.usage[place] == 0.0
                && relaxation.charge(place) > FAR_FROM_USE * price;
            self.retirements[slot] += u8::from(retires);
            fates[slot] = Fate::keep_if(!retires);
        }
        fates
    }

    fn activate(&self, violations: &[Violation], fates: &mut Fates) {
        let whole = self.whole;
        let mut added = IdVec::<LocalRequest, u32>::filled(whole.requests.len(), 0);
        for violation in violations {
            let is_welcome = |slot: Slot| {
                self.place[slot].is_none() && added[whole.request(slot)] < ACTIVATED_PER_REQUEST
            };
            // A block is violated only as a whole, so all of it comes in or none.
            if violation.slots(whole).any(is_welcome) {
                for slot in violation.slots(whole) {
                    added[whole.request(slot)] += u32::from(self.place[slot].is_none());
                    fates[slot] = Fate::Keep;
                }
            }
        }
    }
}

/// The first active slots: those of `mapping`, and for each request the few that look cheapest
/// when each resource shares out its cost by its members' offers, or failing those their chances.
pub fn first_active(
    whole: &Arc<Subproblem>,
    mapping: &Mapping,
    prices: Option<&Prices>,
    chance: &IdVec<Request, f64>,
) -> Arc<Subproblem> {
    if whole.slots() <= FEW_OPTIONS * whole.requests.len() {
        return whole.clone();
    }
    let estimate = estimated_charges(whole, |slot| match prices {
        Some(prices) => whole.offer(slot, prices).max(0.0),
        None => chance[whole.requests[whole.request(slot)]],
    });
    let cheapest = whole.ranked(ACTIVATED_PER_REQUEST as usize, |slot| estimate[slot]);
    let mut fates = Fates::filled(whole.slots(), Fate::Drop);
    for &slot in cheapest.items().iter().chain(whole.picks(mapping).items()) {
        fates[slot] = Fate::Keep;
    }
    Arc::new(whole.narrowed(&fates))
}

/// What each slot would cost if its resource served all members, and charged them by `weight`.
fn estimated_charges(whole: &Subproblem, weight: impl Fn(Slot) -> f64) -> IdVec<Slot, f64> {
    let mut workspace = Workspace::default();
    let mut charges = Vec::with_capacity(whole.slots());
    for (r, restriction) in whole.restrictions.enumerate() {
        let everyone: Vec<Member> = all_members(whole.members[r].len()).collect();
        let total = whole.slots_of(r).map(&weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let cost = whole.cost[r] * restriction.value(&everyone, &mut workspace);
        let charge = |slot| whole.linear[slot] + cost * weight(slot) / total;
        charges.extend(whole.slots_of(r).map(charge));
    }
    charges.into()
}
