use super::narrowing::PARALLEL_SLOTS;
use super::*;
use crate::solve::cover::testing::{Copies, assert_close, wide_problem};

/// The cost of `picks` as the subproblem sees it.
fn own_cost(subproblem: &Subproblem, picks: &Picks) -> f64 {
    let mut slots = picks.items().to_vec();
    slots.sort_unstable();
    let blocks = slots.chunk_by(|&a, &b| subproblem.owner[a] == subproblem.owner[b]);
    let workspace = &mut Workspace::default();
    subproblem.constant + blocks.map(|block| subproblem.block_cost(block, workspace)).sum::<f64>()
}

#[test]
fn narrowing_in_parallel_keeps_costs_and_choices() {
    let copies = Copies::new(wide_problem(1, 8, 60), 0.4, 150);
    copies.check(0.0, |case, _| {
        let whole = case.whole;
        assert!(whole.slots() >= PARALLEL_SLOTS, "{}", whole.slots());
        let mut fates = Fates::filled(whole.slots(), Fate::Keep);
        for (u, slots) in whole.options.enumerate() {
            fates[slots[u.index() % slots.len()]] =
                [Fate::Take, Fate::Drop, Fate::Keep][u.index() % 3];
        }
        let narrow = whole.decided(fates.clone()).unwrap();
        for (slot, place) in whole.slots_in(&narrow).enumerate() {
            let is_settled = whole.request(slot).index().is_multiple_of(3);
            let stays = fates[slot] == Fate::Keep && !is_settled;
            assert_eq!(place.map(|at| narrow.choice(at)), stays.then(|| whole.choice(slot)));
        }
        for sign in [1.0, -1.0] {
            let picks = narrow.best_by(|slot| sign * f64::from(slot.0));
            assert_close(own_cost(&narrow, &picks), copies.cost_of(&narrow.mapping(picks.items())));
        }
    });
}
