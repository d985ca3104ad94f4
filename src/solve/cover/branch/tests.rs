use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::model::{IdVec, Options, Resource};
use crate::solve::cover::bound::Ascent;
use crate::solve::cover::testing::{
    Case, Copies, assert_close, for_each_instance, optimum_by_subsets, set_cover, wide_problem,
    with_case,
};
use crate::solve::testing::random_distribution;

/// Branches to the end, with no search beside it. Returns the number of nodes.
fn branch_to(optimum: f64, case: &Case, incumbent: &mut Incumbent) -> usize {
    let ascent = Ascent::new(case.instance, case.presolved, incumbent);
    let mut branching = Branching::new(case.whole.clone(), 0.0, &ascent.relaxation, incumbent);
    branching.explore(1 << 40, incumbent, case.control);
    assert!(incumbent.is_closed());
    assert!(incumbent.raw_lower() <= optimum + 1e-9, "{} > {optimum}", incumbent.raw_lower());
    assert!(incumbent.cost() <= optimum * (1.0 + 1e-6), "{} > {optimum}", incumbent.cost());
    branching.explored()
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

#[test]
fn independent_parts_get_a_tree_each() {
    const COUNT: usize = 12;
    let (mut with_gap, mut split) = (0, 0);
    for seed in 0..8 {
        let copies = Copies::new(wide_problem(seed, 9, 12), [0.6, 1.0][seed as usize % 2], COUNT);
        let optimum = copies.optimum();
        let has_gap = copies.lp_value() < 0.999 * optimum;
        with_gap += usize::from(has_gap);
        let parts = AtomicUsize::new(0);
        copies.check(1e-5, |case, incumbent| {
            let ascent = Ascent::new(case.instance, case.presolved, incumbent);
            let root = case.whole.clone();
            let mut branching = Branching::new(root, 0.0, &ascent.relaxation, incumbent);
            // One tree would need more than 2¹² nodes.
            while !incumbent.is_closed() {
                assert!(branching.explored() < 100 * COUNT, "seed {seed}");
                branching.explore(100_000, incumbent, case.control);
            }
            assert!(incumbent.raw_lower() <= optimum * (1.0 + 1e-9), "seed {seed}");
            assert!(copies.cost_of(incumbent.mapping()) <= optimum * (1.0 + 1e-5), "seed {seed}");
            parts.store(branching.parts.len(), Ordering::Relaxed);
        });
        split += usize::from(has_gap && parts.into_inner() >= COUNT);
    }
    assert!(with_gap >= 2 && split == with_gap, "{with_gap}, {split}");
}

#[test]
fn disjoint_triangles_are_proved_optimal() {
    let triangle = [[0, 1], [0, 2], [1, 2]].iter().map(|edge| edge.map(Resource)).collect();
    let copies = Copies::new(set_cover(&triangle, IdVec::filled(3, 1.5)), 0.9, 30);
    let optimum = copies.optimum();
    assert!(copies.lp_value() < 0.85 * optimum);
    copies.check(1e-4, |case, incumbent| {
        assert_close(case.whole.clone().with_small_parts_solved().constant, optimum);
        crate::solve::cover::auto::solve(case.instance, case.presolved, incumbent, case.control)
            .unwrap();
        assert!(incumbent.is_closed() && incumbent.raw_lower() <= optimum * (1.0 + 1e-9));
        assert_close(incumbent.cost(), optimum);
    });
}
