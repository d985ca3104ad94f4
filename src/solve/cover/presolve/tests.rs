use super::dominance::{LARGE_RESTRICTION, WORTH_DROPPING_ONE_IN};
use super::*;
use crate::model::Options;
use crate::solve::cover::testing::{assert_close, set_cover, with_case};

/// All requests can share one hub, and each has a resource of its own. For the first `misers` that
/// costs so little that they have no use for the hub; the others are best off in the hub together.
/// Returns whether presolve keeps the misers' slots at the hub.
fn keeps_dominated_slots(requests: usize, misers: usize) -> bool {
    const CHANCE: f64 = 1e-4;
    const HUB: f64 = 1.0;
    let own_cost = |u| if u < misers { 0.01 } else { 0.99 };
    let holders = (0..requests).map(|u| [Resource(0), Resource::new(1 + u)]).collect();
    let problem =
        set_cover(&holders, [HUB].into_iter().chain((0..requests).map(own_cost)).collect());
    let distribution = Distribution::Independent(IdVec::filled(requests, CHANCE));
    let hub_is_used = 1.0 - (1.0 - CHANCE).powi((requests - misers) as i32);
    let optimum = HUB * hub_is_used + misers as f64 * CHANCE * own_cost(0);
    let mut kept = 0;
    with_case(&problem, &distribution, &Options::default(), |case, _| {
        let whole = case.whole;
        let hub = whole.resources.ids().next().unwrap();
        kept = whole.members[hub].len();
        let size_per_member = whole.restrictions[hub].size() / kept;
        assert_eq!(size_per_member * requests > LARGE_RESTRICTION, requests > 1_000);
        let is_right =
            |slot| (whole.owner[slot] == hub) == (whole.choice(slot).0.index() >= misers);
        let mut slots = whole.best_by(|slot| f64::from(!is_right(slot))).items().to_vec();
        slots.sort_unstable();
        let blocks = slots.chunk_by(|&a, &b| whole.owner[a] == whole.owner[b]);
        let cost: f64 = blocks.map(|block| whole.block_cost(block, &mut Default::default())).sum();
        assert_close(whole.constant + cost, optimum);
    });
    assert!(kept == requests || kept == requests - misers);
    kept == requests
}

#[test]
fn a_large_restriction_stays_whole_only_if_few_would_leave_it() {
    let large = 3_000;
    assert!(keeps_dominated_slots(large, large / WORTH_DROPPING_ONE_IN - 1));
    assert!(!keeps_dominated_slots(large, large / WORTH_DROPPING_ONE_IN));
    assert!(!keeps_dominated_slots(1_000, 10));
}
