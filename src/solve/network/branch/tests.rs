//! Branching alone, on instances whose relaxation falls short of the optimum.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::graph::Graph;
use crate::model::{Distribution, Goal, Options, Problem};
use crate::solve::network::presolve::first_mapping;
use crate::solve::random::Random;
use crate::solve::testing::{network_of, network_problem, optimum};
use crate::solve::tree::Tree;
use crate::solve::{Incumbent, Instance};

/// A star whose leaves are paired round an odd cycle: half of every edge separates them all.
fn odd_multicut(random: &mut Random) -> Problem {
    let edges: Vec<_> = (1..=5).map(|leaf| ([0, leaf], random.random_range(4.0..5.0))).collect();
    let pairs: Vec<_> = (1..=5).map(|leaf| [leaf, leaf % 5 + 1]).collect();
    network_problem(Goal::Separate, false, &edges, &pairs)
}

/// Three hubs that each lead to two of three terminals: half of every hub reaches them all.
fn odd_steiner_tree(random: &mut Random) -> Problem {
    let mut edges = Vec::new();
    for hub in 1..=3 {
        edges.push(([0, hub], random.random_range(4.0..5.0)));
        for terminal in [3 + hub, 4 + hub % 3] {
            edges.push(([hub, terminal], random.random_range(0.1..0.3)));
        }
    }
    network_problem(Goal::Connect, true, &edges, &[[0, 4], [0, 5], [0, 6]])
}

#[test]
fn branching_alone_finds_and_proves_the_optimum() {
    let stop = AtomicBool::new(false);
    let control = &Control::new(Instant::now(), 600.0, &stop, &());
    // The first-order method works in single precision, so it cannot prove a gap of zero.
    let options = Options { gap: 1e-5, ..Options::default() };
    let mut improved = 0;
    for seed in 0..24 {
        let random = &mut Random::seed_from_u64(seed);
        let problem = if seed % 2 == 0 { odd_multicut(random) } else { odd_steiner_tree(random) };
        let chances = problem.requests.ids().map(|_| random.random_range(0.8..1.0));
        let distribution = Distribution::Independent(chances.collect());
        let best = optimum(&problem, &distribution);

        let instance = Instance::new(&problem, &distribution, &options, None);
        let graph = Graph::new(&problem, network_of(&problem));
        let mut incumbent = Incumbent::new(&instance, control, first_mapping(&problem, &graph));
        improved += usize::from(incumbent.cost() > best * (1.0 + 1e-6));
        let mut bound = Bound::new(&instance, &graph, &incumbent);
        while !bound.trend.has_stalled(incumbent.cost()) {
            bound.advance(&mut incumbent, control);
        }
        assert!(incumbent.raw_lower() < 0.99 * best, "seed {seed} has no integrality gap");

        let mut tree = Tree::new(Branch::root(&bound, incumbent.certified()));
        tree.explore(100_000_000, &mut incumbent, control, |mapping, incumbent| {
            incumbent.offer(mapping);
        });
        assert!(tree.explored() >= 3, "seed {seed}");
        let cost = incumbent.cost();
        assert!((cost - best).abs() <= 1e-12 * best, "seed {seed}: {cost} is not {best}");
        let proved = incumbent.raw_lower();
        assert!((best * (1.0 - options.gap)..=best).contains(&proved), "seed {seed}: {proved}");
    }
    assert!(improved >= 6, "only {improved} runs began above the optimum");
}
