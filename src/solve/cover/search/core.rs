//! The core: the slots of least reduced cost, to which a round of search confines itself.

use std::sync::Arc;

use crate::model::Slot;
use crate::solve::cover::bound::Ascent;
use crate::solve::cover::subproblem::{Fate, Fates, Subproblem};
use crate::solve::{Control, Incumbent};

/// With so few options per request a core would drop little, and above this size its reduced costs
/// and its building would take long.
const FEW_OPTIONS: usize = 5;
const COSTLY_SIZE: usize = 200_000;
/// Reduced costs only rank slots here, so they serve until the bound has closed this share of the
/// gap.
const STALENESS: f64 = 0.2;
/// Reduced costs that differ by less than this share are equal.
const ROUNDING: f64 = 1e-9;

/// The incumbent's slots, and for each request the `width` best beyond its need of those that a
/// mapping under `limit` could use. `None` if that leaves nothing to decide.
pub fn promising(
    ascent: &mut Ascent,
    width: usize,
    limit: f64,
    incumbent: &Incumbent,
    control: &Control,
) -> Option<Arc<Subproblem>> {
    let whole = ascent.whole();
    if whole.slots() <= FEW_OPTIONS * whole.requests.len() && whole.size() > COSTLY_SIZE {
        return Some(whole.clone());
    }
    let costs = ascent.reduced_costs(STALENESS, incumbent.cost(), control);
    let mut fates = Fates::filled(whole.slots(), Fate::Drop);
    for &slot in whole.ranked(width, |slot| costs.rise[slot]).items() {
        if fates[slot] == Fate::Drop && costs.bound_with(slot) < limit {
            // A resource that is worth opening for one request is worth having for those who like
            // it no less.
            let is_as_good =
                |&other: &Slot| costs.rise[other] <= costs.rise[slot] * (1.0 + ROUNDING);
            for other in whole.slots_of(whole.owner[slot]).filter(is_as_good) {
                fates[other] = Fate::Keep;
            }
        }
    }
    for &slot in whole.picks(incumbent.mapping()).items() {
        fates[slot] = Fate::Keep;
    }
    whole.decided(fates).filter(|core| !core.requests.is_empty()).map(Arc::new)
}
