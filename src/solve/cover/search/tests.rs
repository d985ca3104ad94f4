use std::sync::Arc;

use super::core::promising;
use super::*;
use crate::solve::cover::bound::Ascent;
use crate::solve::cover::testing::{Copies, assert_close, for_each_instance, wide_problem};
use crate::solve::random;

#[test]
fn every_search_keeps_its_running_cost_true_and_never_ends_worse() {
    for_each_instance(25, |case, incumbent, optimum| {
        let control = case.control;
        let random = &mut random::for_chain(1, 2, 3);
        let mut state = Assignment::new(case.whole, case.whole.picks(incumbent.mapping()));
        let mut last = state.cost;
        let mut confirm = |state: &Assignment| {
            assert!((state.cost - case.cost_of(&state.picks)).abs() < 1e-9);
            assert!(optimum - 1e-9 <= state.cost && state.cost <= last + 1e-9);
            last = state.cost;
        };

        expansion::sweep(&mut state, control);
        confirm(&state);
        let mut other = state.clone();
        annealing::search(&mut other, 5_000, 1.0, random, control);
        state.fuse(&other.picks);
        assert!(state.cost <= other.cost + 1e-9);
        confirm(&state);
        if case.instance.is_certain && row_weighting::fits(case.whole) {
            row_weighting::search(&mut state, 20_000, random, control);
            assert!(state.cost <= optimum + 1e-9);
        }
        let picks = iterated_local_search::search(&mut state, 20_000, 0.5, random, control);
        state.assign_all(&picks);
        confirm(&state);
    });
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "the running cost is")]
fn a_false_running_cost_is_caught_on_a_large_subproblem_too() {
    Copies::new(wide_problem(1, 8, 20), 0.4, 5).check(0.0, |case, incumbent| {
        let mut state = Assignment::new(case.whole, case.whole.picks(incumbent.mapping()));
        state.cost *= 1.0 + 1e-6;
        annealing::search(&mut state, 100_000, 1.0, &mut random::for_chain(1, 2, 3), case.control);
    });
}

#[test]
fn row_weighting_finds_the_optimum_of_a_cover_that_it_must_sample() {
    let copies = Copies::new(wide_problem(1, 6, 8), 1.0, 90);
    let optimum = copies.optimum();
    copies.check(0.0, |case, incumbent| {
        let mut state = Assignment::new(case.whole, case.whole.picks(incumbent.mapping()));
        assert!(row_weighting::fits(case.whole) && state.cost > 1.1 * optimum);
        row_weighting::search(
            &mut state,
            10_000_000,
            &mut random::for_chain(1, 2, 3),
            case.control,
        );
        let open = state.served.iter().filter(|&&served| served > 0).count();
        assert!(open > row_weighting::SAMPLE, "{open}");
        assert_close(state.cost, copies.cost_of(&state.mapping()));
        assert_close(state.cost, optimum);
    });
}

#[test]
fn a_large_subproblem_with_few_options_is_searched_whole() {
    let copies = Copies::new(wide_problem(2, 10, 12), 0.4, 600);
    let optimum = copies.optimum();
    copies.check(0.0, |case, incumbent| {
        let mut ascent = Ascent::new(case.instance, case.presolved, incumbent);
        let core = promising(&mut ascent, 0, incumbent.cost(), incumbent, case.control).unwrap();
        assert!(Arc::ptr_eq(&core, &case.presolved.subproblem), "{}", case.whole.size());
        let excess = incumbent.cost() - optimum;
        let mut portfolio = Portfolio::new(case.instance);
        portfolio.search(&mut ascent, 3_000_000, false, incumbent, case.control).unwrap();
        assert_close(incumbent.cost(), copies.cost_of(incumbent.mapping()));
        let left = incumbent.cost() - optimum;
        assert!((-1e-7..0.2 * excess).contains(&left), "{left} of {excess} is left");
    });
}
