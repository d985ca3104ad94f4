//! `lp_rounding`: the configuration LP, then the paper's rounding alone.
//!
//! Guarantee: `2q` with `q = max(2, ⌈2 ln n⌉)`, and 2 for vertex cover. Either is reported only
//! once the certified bound confirms it.

use rand::RngExt;

use crate::model::{IdVec, Slot};
use crate::solve::cover::bound::{Ascent, Effort, Fractional, solve_lp_from};
use crate::solve::cover::presolve::Presolved;
use crate::solve::cover::search::Assignment;
use crate::solve::cover::subproblem::{LocalResource, Picks, Subproblem};
use crate::solve::random::{self, Random};
use crate::solve::{Control, Incumbent, Instance, guarantee};

/// The first-order method may take this share of the time, which leaves the simplex method as much.
const FIRST_ORDER_SHARE: f64 = 0.5;
/// It hands over once it has less than this share of its bound to gain: about its limit.
const HANDOVER: f64 = 2e-5;
/// An LP with fewer slots is cheap to solve to the last digits; a larger one is solved to the gap
/// that was asked for.
const SMALL_LP_SLOTS: usize = 2_000;
const LAST_DIGITS: f64 = 1e-10;
/// Each attempt succeeds with constant probability, so all fail only if time cut the LP short.
const ATTEMPTS: usize = 200;

pub fn solve(
    instance: &Instance,
    presolved: &Presolved,
    incumbent: &mut Incumbent,
    control: &Control,
) {
    let whole = &presolved.subproblem;
    let lp = solve_lp(instance, presolved, incumbent, control);
    incumbent.enter("round");
    let mapping = whole.mapping(round(instance, whole, &lp, control).items());
    if lp.optimal {
        incumbent.complete(mapping, None);
    } else {
        incumbent.offer(mapping);
    }
}

/// The LP's optimum or, if time runs out, the first-order method's last iterate.
pub(super) fn solve_lp(
    instance: &Instance,
    presolved: &Presolved,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Fractional {
    incumbent.enter("bound");
    let mut ascent = Ascent::new(instance, presolved, incumbent);
    let allowed = control.portion(FIRST_ORDER_SHARE);
    while !allowed.is_over() && ascent.trend.expected_gain() > HANDOVER * ascent.bound {
        ascent.advance(incumbent, control);
    }
    incumbent.enter("columns");
    let is_small = presolved.subproblem.slots() < SMALL_LP_SLOTS;
    let precision = if is_small { LAST_DIGITS } else { incumbent.target() };
    let lp = solve_lp_from(&ascent, Effort { precision, budget: None }, incumbent, control);
    lp.filter(|lp| lp.optimal).unwrap_or_else(|| last_iterate(&ascent))
}

fn last_iterate(ascent: &Ascent) -> Fractional {
    let relaxation = &ascent.relaxation;
    let usage_at = |place: &Option<Slot>| place.map_or(0.0, |at| relaxation.usage[at].into());
    let usage = ascent.whole().slots_in(&relaxation.subproblem).iter().map(usage_at).collect();
    Fractional { usage, value: ascent.bound, optimal: false }
}

pub(super) fn round(
    instance: &Instance,
    subproblem: &Subproblem,
    lp: &Fractional,
    control: &Control,
) -> Picks {
    if guarantee::rounds_by_threshold(instance.problem) {
        // An edge has two ends, so the larger fraction is at least a half.
        return lp.rounded(subproblem);
    }
    let random = &mut random::for_chain(instance.options.seed, 0, 0);
    las_vegas(subproblem, lp, guarantee::draws(instance.problem), random, control)
}

/// Draws `draws` blocks for each resource, until all requests are covered at no more than twice the
/// expected cost, which is `draws` times the LP's.
///
/// The blocks are the level sets of the fractions, which cost no more than the columns that they
/// came from. Their union is the level set of the lowest draw.
fn las_vegas(
    subproblem: &Subproblem,
    lp: &Fractional,
    draws: usize,
    random: &mut Random,
    control: &Control,
) -> Picks {
    let most_cost = 2.0 * draws as f64 * lp.value;
    for _ in 0..ATTEMPTS {
        let lowest_draw = |_| (0..draws).fold(1.0, |least: f64, _| least.min(random.random()));
        let level: IdVec<LocalResource, f64> =
            subproblem.resources.ids().map(lowest_draw).collect();
        let is_drawn = |slot: Slot| lp.usage[slot] > level[subproblem.owner[slot]];
        let drawn_first = |slot| if is_drawn(slot) { -lp.usage[slot] } else { f64::INFINITY };
        let picks = subproblem.best_by(drawn_first);
        let is_cover = picks.items().iter().all(|&slot| is_drawn(slot));
        if is_cover && Assignment::new(subproblem, picks.clone()).cost <= most_cost {
            return picks;
        }
        if control.is_over() {
            break;
        }
    }
    lp.rounded(subproblem)
}
