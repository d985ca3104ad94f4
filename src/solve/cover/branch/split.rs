//! The ways to divide a node's mappings in two.

use std::sync::Arc;

use crate::demand::Workspace;
use crate::model::Slot;
use crate::solve::cover::bound::Relaxation;
use crate::solve::cover::subproblem::{Fate, Fates, LocalResource, Subproblem};

/// A resource that is less undecided than this is so only by the first-order method's noise.
const LEAST_INDECISION: f64 = 1e-3;
/// A split on a load bears on all members of a resource, so it counts for more than one on a slot.
const LOAD_PREFERENCE: f64 = 2.0;
/// Keeps slots whose fractions are whole in the order of their prices.
const LEAST_FRACTIONALITY: f64 = 1e-9;

#[derive(Clone, Copy)]
pub enum Split {
    /// Whether a resource's block is lighter or heavier than `load`.
    Load { resource: LocalResource, load: f64 },
    /// Whether a slot is dropped or taken.
    Slot(Slot),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// The block is light, or the slot dropped.
    Down,
    /// The block is heavy, or the slot taken.
    Up,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Down, Self::Up];
}

/// Up to `count` splits, the most promising first. There are none only if no slot is kept.
pub fn best_splits(relaxation: &Relaxation, fates: &Fates, count: usize) -> Vec<Split> {
    let Relaxation { subproblem, usage, prices, .. } = relaxation;
    let slot_score = |slot: Slot| {
        let fractionality = f64::from(usage[slot] * (1.0 - usage[slot]));
        fractionality.max(LEAST_FRACTIONALITY) * prices[subproblem.request(slot)]
    };
    let mut workspace = Workspace::default();
    let mut scored = Vec::new();
    for (resource, restriction) in subproblem.restrictions.enumerate() {
        let own_usage = subproblem.by_member(resource, usage);
        if let Some((indecision, load)) = restriction.indecision(own_usage, &mut workspace)
            && indecision > LEAST_INDECISION
        {
            let score = LOAD_PREFERENCE * subproblem.cost[resource] * indecision;
            scored.push((score, Split::Load { resource, load }));
        }
        let kept = subproblem.slots_of(resource).filter(|&slot| fates[slot] == Fate::Keep);
        let on_slots = kept.map(|slot| (slot_score(slot), Split::Slot(slot)));
        scored.extend(on_slots.max_by(|a, b| a.0.total_cmp(&b.0)));
    }
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(count).map(|(_, split)| split).collect()
}

impl Split {
    /// One side's subproblem, after `fates` too. `None` if that side has no mapping.
    pub fn apply(self, side: Side, parent: &Subproblem, mut fates: Fates) -> Option<Subproblem> {
        match self {
            Self::Slot(slot) => {
                fates[slot] = if side == Side::Up { Fate::Take } else { Fate::Drop };
                parent.decided(fates)
            }
            Self::Load { resource, load } => {
                let (restriction, paid, barred) =
                    parent.restrictions[resource].split(load, side == Side::Up);
                let mut child = parent.clone();
                child.restrictions[resource] = Arc::new(restriction);
                child.constant += child.cost[resource] * paid;
                for member in barred {
                    fates[child.slot(resource, member)] = Fate::Drop;
                }
                for slot in child.slots_of(resource) {
                    if fates[slot] == Fate::Keep && is_dominant(&child, slot) {
                        fates[slot] = Fate::Take;
                    }
                }
                child.decided(fates)
            }
        }
    }
}

/// Whether a request needs one slot, and this one is as cheap as any other could ever be.
fn is_dominant(subproblem: &Subproblem, slot: Slot) -> bool {
    let u = subproblem.request(slot);
    if subproblem.need[u] != 1 {
        return false;
    }
    let at_most = subproblem.alone(slot);
    subproblem.options[u].iter().all(|&other| other == slot || subproblem.linear[other] >= at_most)
}
