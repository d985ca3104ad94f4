use std::time::Instant;

use super::greedy::{self, Ending};
use super::rounding;
use crate::demand::Workspace;
use crate::solve::cover::testing::for_each_instance;
use crate::solve::guarantee;

#[test]
fn the_greedy_and_the_roundings_keep_their_ratios_without_the_baseline() {
    for_each_instance(60, |case, incumbent, optimum| {
        let problem = case.instance.problem;
        let (picks, ending) = greedy::picks(case.whole, case.control);
        assert_eq!(ending, Ending::Exact);
        assert!(case.cost_of(&picks) <= guarantee::harmonic(problem).ratio * optimum + 1e-9);

        let lp = rounding::solve_lp(case.instance, case.presolved, incumbent, case.control);
        assert!(lp.optimal && incumbent.certified() <= optimum + 1e-7);
        let ratio = match guarantee::rounds_by_threshold(problem) {
            true => 2.0,
            false => 2.0 * guarantee::draws(problem) as f64,
        };
        let picks = rounding::round(case.instance, case.whole, &lp, case.control);
        assert!(case.cost_of(&picks) <= ratio * lp.value + 1e-9);
    });
}

#[test]
fn the_greedy_earns_no_ratio_once_a_separation_has_stopped_early() {
    let mut approximate = 0;
    for_each_instance(60, |case, _, _| {
        // A mixture's separation gives up at once, while the greedy itself has time.
        let hurried = &mut Workspace::until(Instant::now());
        let (picks, ending) = greedy::picks_with(case.whole, hurried, case.control);
        match ending.earned(Some(guarantee::harmonic(case.instance.problem))) {
            Some(_) => assert_eq!(picks.items(), greedy::picks(case.whole, case.control).0.items()),
            None => approximate += 1,
        }
    });
    assert!(approximate > 0);
}
