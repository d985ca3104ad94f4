//! The expansion move: give one resource the best block that it can have, the others staying as they are.
//!
//! Outsiders offer what their leaving would save, and members what their best alternative would cost. By
//! submodularity both are cautious, so the block that separation finds at those offers never raises the cost.

use super::assignment::Assignment;
use super::descent::{Descent, NO_RESOURCE};
use crate::demand::Workspace;
use crate::solve::Control;

/// Tries the move, and closing, on every resource once.
pub fn sweep(state: &mut Assignment, control: &Control) {
    let mut descent = Descent::new(state, control);
    let (table, mut workspace) = (state.table, Workspace::until(control.deadline));
    let (mut offers, mut flow) = (Vec::new(), Vec::new());
    for r in 0..table.resources.len() {
        if (r % 32 == 0 || table.members[r].len() > 64) && control.is_over() {
            break;
        }
        offers.clear();
        for slot in table.members.span(r) {
            let request = table.request(slot);
            let elsewhere = match state.is_taken(slot) {
                true => state
                    .best_alternative(request, NO_RESOURCE)
                    .map_or(2.0 * table.alone(slot), |(_, price)| price),
                false => state.price(state.dearest_pick(request)),
            };
            offers.push(elsewhere - table.linear[slot]);
        }
        flow.clear();
        table.restrictions[r].separate(table.cost[r], &offers, &mut flow, &mut workspace);
        state.work += 4 * table.restrictions[r].size();
        state.journal.clear();
        let before = state.cost;
        for (j, slot) in (0..).zip(table.members.span(r)) {
            let request = table.request(slot);
            match (workspace.block.binary_search(&j).is_ok(), state.is_taken(slot)) {
                (true, false) => state.shift(state.dearest_pick(request), slot),
                (false, true) => {
                    if let Some((other, _)) = state.best_alternative(request, NO_RESOURCE) {
                        state.shift(slot, other);
                    }
                }
                _ => {}
            }
        }
        if state.cost < before - descent.noise {
            descent.follow(state, 0);
        } else {
            state.undo_to(0);
        }
        descent.try_closing(state, r as u32);
        descent.run(state);
    }
    state.journal.clear();
}
