use super::*;
use crate::model::Options;
use crate::solve::cover::bound::Ascent;
use crate::solve::cover::testing::{
    Case, for_each_instance, optimum_by_subsets, wide_problem, with_case,
};
use crate::solve::testing::random_distribution;

/// Branches to the end, with no search beside it. Returns the number of nodes.
fn branch_to(optimum: f64, case: &Case, incumbent: &mut Incumbent) -> usize {
    let ascent = Ascent::new(case.instance, case.presolved, incumbent);
    let mut branching = Branching::new(case.whole.clone(), 0.0, &ascent.relaxation);
    branching.explore(1 << 40, incumbent, case.control);
    assert!(incumbent.is_closed());
    assert!(incumbent.raw_lower() <= optimum + 1e-9, "{} > {optimum}", incumbent.raw_lower());
    assert!(incumbent.cost() <= optimum * (1.0 + 1e-6), "{} > {optimum}", incumbent.cost());
    branching.tree.explored()
}

#[test]
fn branching_alone_finds_and_proves_the_optimum() {
    for_each_instance(100, |case, incumbent, optimum| {
        incumbent.aim_at_optimum(true);
        branch_to(optimum, case, incumbent);
    });
}

#[test]
fn deep_trees_lose_no_optimum() {
    let options = Options { gap: 1e-6, ..Options::default() };
    let mut branched = 0;
    for seed in 0..40 {
        let problem = wide_problem(seed, 12, 24);
        let distribution = random_distribution(seed as usize % 4, 12, seed);
        let optimum = optimum_by_subsets(&problem, &distribution);
        with_case(&problem, &distribution, &options, |case, incumbent| {
            branched += usize::from(branch_to(optimum, case, incumbent) > 2);
        });
    }
    assert!(branched >= 10, "only {branched} trees grew");
}
