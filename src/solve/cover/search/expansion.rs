//! The expansion move: give one resource the best block that it can have, the others staying as
//! they are.
//!
//! Outsiders offer what their leaving would save, and members what their best alternative would
//! cost. By submodularity both are cautious, so the block that separation finds at those offers
//! never raises the cost.

use super::assignment::Assignment;
use super::descent::Descent;
use crate::demand::Workspace;
use crate::model::{Id, Member, Slot};
use crate::solve::Control;
use crate::solve::cover::subproblem::{LocalResource, all_members};

/// Reading the clock can take as long as the move on a small resource, so it is read for one in so
/// many, and for each that has many members.
const RESOURCES_PER_CLOCK_CHECK: usize = 32;
const MANY_MEMBERS: usize = 64;
/// The passes over a restriction that a separation with no flow to start from counts as.
const SEPARATION_PASSES: usize = 4;
/// A member with nowhere else to go offers this many times its cost alone, and so stays.
const SURE_OFFER: f64 = 2.0;

/// Tries the move, and closing, on every resource once.
pub fn sweep(state: &mut Assignment, control: &Control) {
    let subproblem = state.subproblem;
    let mut descent = Descent::new(state, control);
    let mut workspace = Workspace::until(control.deadline);
    let mut offers = Vec::new();
    let mut flow = Vec::new();
    for (r, restriction) in subproblem.restrictions.enumerate() {
        let checks_clock = r.index().is_multiple_of(RESOURCES_PER_CLOCK_CHECK)
            || subproblem.members[r].len() > MANY_MEMBERS;
        if checks_clock && control.is_over() {
            break;
        }
        offers.clear();
        offers.extend(subproblem.slots_of(r).map(|slot| offer(state, slot)));
        flow.clear();
        restriction.separate(subproblem.cost[r], &offers, &mut flow, &mut workspace);
        state.work += SEPARATION_PASSES * restriction.size();
        state.journal.clear();
        let before = state.cost;
        give_block(state, r, &workspace.block);
        if state.cost < before - descent.noise {
            descent.follow(state, 0);
        } else {
            state.undo_to(0);
        }
        descent.try_closing(state, r);
        descent.run(state);
    }
    state.journal.clear();
}

/// What a slot's request pays elsewhere, less its connection here.
fn offer(state: &mut Assignment, slot: Slot) -> f64 {
    let subproblem = state.subproblem;
    let request = subproblem.request(slot);
    let elsewhere = if !state.is_taken(slot) {
        state.price(state.dearest_pick(request))
    } else if let Some((_, price)) = state.best_alternative(request, None) {
        price
    } else {
        SURE_OFFER * subproblem.alone(slot)
    };
    elsewhere - subproblem.linear[slot]
}

/// Moves the members in `block`, which is ascending, into `r`, and the others out of it.
fn give_block(state: &mut Assignment, r: LocalResource, block: &[Member]) {
    let subproblem = state.subproblem;
    for (member, slot) in all_members(subproblem.members[r].len()).zip(subproblem.slots_of(r)) {
        let request = subproblem.request(slot);
        let belongs = block.binary_search(&member).is_ok();
        if belongs && !state.is_taken(slot) {
            state.shift(state.dearest_pick(request), slot);
        } else if !belongs
            && state.is_taken(slot)
            && let Some((other, _)) = state.best_alternative(request, None)
        {
            state.shift(slot, other);
        }
    }
}
