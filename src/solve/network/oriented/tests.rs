//! The raw bounds by directions, against brute force and the verifier.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{Goal, IdVec, Kind, Moat, Options, Problem, Request, Scenarios, Vertex};
use crate::solve::network::bound::Bound;
use crate::solve::network::presolve::first_mapping;
use crate::solve::random::Random;
use crate::solve::testing::{
    network_of, network_problem, optimum, random_distribution, random_problem,
};
use crate::verify;

const EPOCHS: usize = 12;

struct Bounds {
    plain: f64,
    by_dual_ascent: f64,
    oriented: f64,
    optimum: f64,
}

/// `None` where directions do not apply. Every proof on the way is checked.
fn bounds(problem: &Problem, distribution: &Distribution, case: &str) -> Option<Bounds> {
    let stop = AtomicBool::new(false);
    let control = &Control::new(Instant::now(), 600.0, &stop, &());
    let options = Options::default();
    let instance = Instance::new(problem, distribution, &options, None);
    let graph = Graph::new(problem, network_of(problem));
    let first = first_mapping(problem, &graph);
    let mut oriented = Oriented::new(&instance, &first)?;
    let optimum = optimum(problem, distribution);
    let mut last_proof = None;
    let mut checked = |step: &mut dyn FnMut(&mut Incumbent)| {
        let mut incumbent = Incumbent::new(&instance, control, first.clone());
        step(&mut incumbent);
        let raw = incumbent.strongest();
        assert!(raw <= optimum * (1.0 + 1e-9), "{case}: {raw} is above {optimum}");
        if let Some(stronger) = incumbent.finish(Ok(()), control).unwrap().stronger {
            let proved = verify::stronger_proof(problem, distribution, &stronger.proof).bound;
            assert!((proved - raw).abs() <= 1e-8 * optimum, "{case}: {proved} is not {raw}");
            last_proof = Some(stronger.proof.clone());
        }
        raw
    };
    let by_dual_ascent = checked(&mut |incumbent| oriented.start(incumbent, control));
    let epochs = (0..EPOCHS).map(|_| checked(&mut |best| _ = oriented.advance(best, control)));
    let best = epochs.fold(0.0, f64::max);
    if let Some(proof) = last_proof {
        verify::hostile::assert_stronger_twists_prove_no_more(problem, distribution, &proof, case);
    }
    let rounded = oriented.rounded(&graph, &first);
    assert!(verify::check_mapping(problem, &rounded).is_ok(), "{case}");

    let mut incumbent = Incumbent::new(&instance, control, first);
    let mut plain = Bound::new(&instance, &graph, &incumbent);
    (0..2 * EPOCHS).for_each(|_| _ = plain.advance(&mut incumbent, control));
    Some(Bounds { plain: incumbent.certified(), by_dual_ascent, oriented: best, optimum })
}

/// A ring through the root and four terminals, with a chord or two.
fn ring(seed: u64) -> Problem {
    let random = &mut Random::seed_from_u64(seed);
    let mut ends: Vec<[u32; 2]> = (0..6).map(|at| [at, (at + 1) % 6]).collect();
    ends.extend((0..seed % 3).map(|_| [random.random_range(0..3), random.random_range(3..6)]));
    let edges: Vec<_> =
        ends.into_iter().map(|ends| (ends, random.random_range(1.0..2.0))).collect();
    network_problem(Goal::Connect, false, &edges, &[[0, 1], [0, 2], [0, 4], [0, 5]])
}

#[test]
fn no_bound_by_directions_is_above_the_optimum() {
    let mut applied = [0; 4];
    for seed in 0..400 {
        let problem = random_problem(Kind::SteinerTree, seed / 4);
        let flavour = seed as usize % 4;
        let distribution = random_distribution(flavour, problem.requests.len(), seed);
        let found = bounds(&problem, &distribution, &format!("seed {seed}"));
        applied[flavour] += usize::from(found.is_some());
    }
    let [scenarios, independent, _, certain] = applied;
    assert!(scenarios >= 10 && independent >= 10 && certain >= 10, "{applied:?}");
}

#[test]
fn directions_close_the_gap_that_rings_leave() {
    for flavour in [0, 1, 3] {
        let (mut plain_gaps, mut oriented_gaps) = (0.0, 0.0);
        for seed in 0..12 {
            let case = format!("flavour {flavour}, seed {seed}");
            let distribution = random_distribution(flavour, 4, seed);
            let Some(found) = bounds(&ring(seed), &distribution, &case) else { continue };
            plain_gaps += 1.0 - found.plain / found.optimum;
            oriented_gaps += 1.0 - found.oriented / found.optimum;
            assert!(flavour != 3 || found.by_dual_ascent > 0.95 * found.optimum, "{case}");
        }
        assert!(plain_gaps > 0.1, "flavour {flavour}: {plain_gaps}");
        assert!(
            oriented_gaps < 0.4 * plain_gaps,
            "flavour {flavour}: {oriented_gaps}, {plain_gaps}"
        );
    }
}

/// The best mapping crosses the middle edge in both directions, so two arcs for each edge would
/// claim 220/21 where it costs 216/21.
#[test]
fn an_edge_used_both_ways_is_paid_for_once() {
    let [root, left, right] = [0, 1, 2];
    let mut edges = vec![([root, left], 8.0), ([root, right], 8.0), ([left, right], 4.0)];
    edges.extend([[left, 3], [right, 4], [right, 5], [left, 6]].map(|ends| (ends, 0.0)));
    let problem = network_problem(Goal::Connect, false, &edges, &[3, 4, 5, 6].map(|at| [root, at]));
    let rows: [&[u32]; 5] = [&[0], &[2], &[0, 1], &[2, 3], &[1, 3]];
    let members = rows.iter().map(|row| row.iter().copied().map(Request)).collect();
    let scenarios = Scenarios::new(4, members, vec![5.0, 6.0, 4.0, 5.0, 1.0]);
    let distribution = Distribution::Scenarios(scenarios);
    let found = bounds(&problem, &distribution, "both ways").unwrap();
    assert!((found.optimum - 216.0 / 21.0).abs() < 1e-12 && found.oriented > 0.98 * found.optimum);

    // The verifier gives nothing for the false relaxation, even for heights that every arc affords.
    let options = Options::default();
    let instance = Instance::new(&problem, &distribution, &options, None);
    let first = first_mapping(&problem, &Graph::new(&problem, network_of(&problem)));
    let arcs = Arcs::new(problem.bidirected().unwrap(), &instance.chance, &first);
    let least = optimum(&arcs.problem, &distribution);
    assert!((least - 220.0 / 21.0).abs() < 1e-12, "{least}");
    let slight: Vec<f64> = arcs.problem.cost.iter().map(|cost| 0.01 * cost).collect();
    let heights = arcs.moats(&arcs.terminals, |_, shares| shares.copy_from_slice(&slight));
    assert!(arcs.paid(&heights) > 0.0);
    assert_eq!(
        verify::stronger_proof(&problem, &distribution, &Stronger::Tree(heights)).bound,
        0.0
    );
}

#[test]
fn no_heights_prove_more_than_the_optimum() {
    let mut proved_something = 0;
    for seed in 0..600 {
        let random = &mut Random::seed_from_u64(seed);
        let problem = ring(seed);
        let distribution = random_distribution(seed as usize % 4, 4, seed);
        let scale = [0.1, 1.0, 5.0, 1e18][seed as usize / 4 % 4];
        let mut moats = || {
            let moat = |u| {
                let heights = (0..6).map(|at| (Vertex(at), scale * random.random::<f64>()));
                let heights = heights.collect();
                random.random_bool(0.8).then_some(Moat { terminal: Request(u), heights })
            };
            (0..4).filter_map(moat).collect::<Vec<_>>()
        };
        let by_scenario = Stronger::Scenarios { paths: moats(), trees: vec![moats(), moats()] };
        let optimum = optimum(&problem, &distribution);
        for stronger in [Stronger::Tree(moats()), by_scenario] {
            let proved = verify::stronger_proof(&problem, &distribution, &stronger).bound;
            assert!(proved <= optimum * (1.0 + 1e-12), "seed {seed}: {proved} > {optimum}");
            proved_something += usize::from(proved > 0.0);
        }
    }
    assert!(proved_something > 100, "{proved_something}");
}

#[test]
fn an_unused_edge_of_any_cost_is_harmless() {
    for (seed, dear) in (0..24).zip([1e9, 1e20, 1e40, 1e100].into_iter().cycle()) {
        let mut problem = ring(3 * seed + 1);
        let chord = problem.cost.ids().next_back().unwrap();
        let distribution = match seed / 4 % 3 {
            0 => random_distribution(0, 4, seed),
            1 => Distribution::Independent(vec![1e-12, 0.03, 1.0 - 1e-12, 0.2].into()),
            _ => Distribution::Independent(IdVec::filled(4, 1.0)),
        };
        let mut at_cost = |cost| {
            problem.cost[chord] = cost;
            bounds(&problem, &distribution, &format!("seed {seed}, {cost}"))
        };
        let (Some(usual), Some(extreme)) = (at_cost(50.0), at_cost(dear)) else { continue };
        assert!(extreme.plain > 0.99 * usual.plain, "seed {seed}: {}", extreme.plain);
        assert!(extreme.oriented > 0.99 * usual.oriented, "seed {seed}: {}", extreme.oriented);
    }
}
