use super::{greedy, rounding};
use crate::solve::cover::testing::for_each_instance;
use crate::solve::guarantee;

#[test]
fn the_greedy_and_the_roundings_keep_their_ratios_without_the_baseline() {
    for_each_instance(60, |case, incumbent, optimum| {
        let problem = case.instance.problem;
        let (picks, finished) = greedy::picks(case.whole, case.control);
        assert!(finished);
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
