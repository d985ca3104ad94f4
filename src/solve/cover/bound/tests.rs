use super::column_generation::ColumnGeneration;
use super::pricing::PARALLEL_SLOTS;
use super::*;
use crate::solve::Instance;
use crate::solve::cover::testing::{
    Copies, assert_close, enumerated_lp, for_each_instance, wide_problem,
};
use crate::solve::primal_dual::partition;

#[test]
fn both_methods_reach_the_value_of_the_enumerated_lp() {
    let mut fractional = 0;
    for_each_instance(60, |case, incumbent, optimum| {
        let truth = enumerated_lp(case.instance.problem, case.instance.distribution);
        fractional += usize::from(truth < optimum - 1e-6);
        let generation = ColumnGeneration::new(case.presolved, incumbent.cost());
        let effort = Effort { precision: 1e-10, budget: None };
        let lp = generation.run(effort, incumbent, case.control).unwrap();
        assert!(lp.optimal && (lp.value - truth).abs() < 1e-6, "{} is not {truth}", lp.value);
        assert!((incumbent.certified().max(case.whole.constant) - truth).abs() < 1e-6);
        let mut ascent = Ascent::new(case.instance, case.presolved, incumbent);
        let near = truth * (1.0 - 1e-4);
        while ascent.bound < near && ascent.trend.expected_gain() > 0.0 {
            ascent.advance(incumbent, case.control);
        }
        assert!((near..=truth + 1e-7).contains(&ascent.bound), "{} is not {truth}", ascent.bound);
        assert!(incumbent.raw_lower() <= optimum + 1e-7);
    });
    assert!(fractional > 10, "only {fractional} instances had a fractional LP");
}

#[test]
fn the_integer_program_over_columns_combines_mappings() {
    for_each_instance(10, |case, incumbent, optimum| {
        let Instance { problem, distribution, options, .. } = case.instance;
        let mut columns = Columns::new(case.whole);
        columns.add_picks(&case.whole.picks(incumbent.mapping()));
        let start = columns.len();
        let solved =
            crate::solve::solve(problem, distribution, options, None, case.control).unwrap();
        columns.add_picks(&case.whole.picks(&solved.mapping));
        let picks = columns.best_cover(start, 100, case.control).unwrap();
        assert!(case.cost_of(&picks) <= optimum * (1.0 + 1e-4) + 1e-9);
    });
}

#[test]
fn an_active_set_priced_in_parallel_reaches_the_lp() {
    let copies = Copies::new(wide_problem(1, 8, 60), 0.4, 30);
    let truth = copies.lp_value();
    copies.check(1e-4, |case, incumbent| {
        let mut ascent = Ascent::new(case.instance, case.presolved, incumbent);
        assert!(!ascent.is_all_active() && case.whole.slots() >= PARALLEL_SLOTS);
        for _ in 0..20 {
            if ascent.bound < 0.999 * truth {
                ascent.advance(incumbent, case.control);
            }
        }
        let bound = incumbent.certified();
        assert!((0.999 * truth..=truth + 1e-7).contains(&bound), "{bound} is not {truth}");
        let Instance { problem, distribution, .. } = case.instance;
        let certificate = case.presolved.certificate(&ascent.prices);
        assert!(crate::verify::proof(problem, distribution, &certificate).bound >= bound - 1e-7);
    });
}

#[test]
fn several_shards_approach_the_lp_from_below() {
    const THREADS: usize = 2;
    let copies = Copies::new(wide_problem(1, 8, 60), 0.4, 150);
    let truth = copies.lp_value();
    copies.check(1e-4, |case, incumbent| {
        let whole = &case.presolved.subproblem;
        let sizes = whole.restrictions.iter().map(|restriction| restriction.size());
        assert!(partition(sizes, THREADS).len() > 1);
        let picks = whole.picks(incumbent.mapping());
        let unit = whole.typical_price(incumbent.cost());
        let mut relaxation = Relaxation::new(whole.clone(), &picks, None, unit, THREADS);
        assert!(relaxation.fractions.parts() > 1);
        for _ in 0..2 {
            relaxation.epoch(20, case.control);
        }
        let bound = relaxation.bound;
        assert!((0.98 * truth..=truth + 1e-7).contains(&bound), "{bound} is not {truth}");
        let [shared, alone] = [THREADS, 1]
            .map(|threads| ReducedCosts::new(whole, &relaxation.prices, threads, case.control));
        assert_eq!(shared.rise, alone.rise);
        assert_close(shared.bound, alone.bound);
        assert!((bound - 1e-7..=truth + 1e-7).contains(&shared.bound));
    });
}
