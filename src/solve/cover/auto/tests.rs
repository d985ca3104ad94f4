use super::*;
use crate::model::{Distribution, Options};
use crate::solve::cover::testing::{Copies, assert_close, wide_problem, with_case};

#[test]
fn a_run_repeats_exactly_and_its_certificate_holds_for_the_whole_problem() {
    let problem = wide_problem(7, 40, 60);
    let distribution = Distribution::Independent((0..40).map(|u| 0.01 * f64::from(u)).collect());
    let options = Options { threads: Some(2), gap: 2e-3, ..Options::default() };
    with_case(&problem, &distribution, &options, |case, _| {
        let run =
            || crate::solve::solve(&problem, &distribution, &options, None, case.control).unwrap();
        let [first, second] = [run(), run()];
        assert_eq!(first.mapping, second.mapping);
        assert_eq!(first.lower_bound, second.lower_bound);
        let proved = crate::verify::proof(&problem, &distribution, &first.certificate).bound;
        assert!(first.gap() <= 2e-3 && (proved - first.certified_bound).abs() < 1e-9 * proved);
    });
}

#[test]
fn a_large_rounding_is_polished_beside_the_bound() {
    let copies = Copies::new(wide_problem(1, 10, 16), 0.4, 300);
    let optimum = copies.optimum();
    let lp_value = copies.lp_value();
    copies.check(1e-4, |case, incumbent| {
        let mut auto = Auto::start(case.instance, case.presolved, incumbent, case.control).unwrap();
        assert!(case.whole.size() >= LARGE && auto.ascent.relaxation.size() >= LARGE);
        assert!(incumbent.cost() < incumbent.baseline_cost.unwrap());
        assert!(incumbent.cost() > 1.001 * optimum, "descent alone found the optimum");
        for _ in 0..3 {
            auto.advance_and_round(incumbent);
        }
        assert_close(incumbent.cost(), optimum);
        assert_close(copies.cost_of(incumbent.mapping()), optimum);
        let bound = incumbent.raw_lower();
        assert!((0.99 * lp_value..=lp_value + 1e-7).contains(&bound), "{bound} is not {lp_value}");
    });
}
