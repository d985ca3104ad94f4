//! The hub greedy against its guarantee, and against a plain reading of it.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{Algorithm, Basis, Distribution, Id, Options, Problem, Request, Resource};
use crate::solve::random::Random;
use crate::solve::testing::{all_hits, network_of, network_problem};
use crate::solve::tests::run;
use crate::verify;

/// Each terminal has its own edge from the root, a little cheaper than its way through a hub.
fn tempting_shortcuts(hubs: u32, terminals: u32, random: &mut Random) -> Problem {
    let mut edges: Vec<_> =
        (1..=hubs).map(|hub| ([0, hub], random.random_range(1.0..1.1))).collect();
    let pairs: Vec<_> = (hubs + 1..=hubs + terminals).map(|terminal| [0, terminal]).collect();
    for &[root, terminal] in &pairs {
        edges.push(([root, terminal], random.random_range(0.95..1.0)));
        edges.push(([random.random_range(1..=hubs), terminal], random.random_range(0.0..0.002)));
    }
    network_problem(Goal::Connect, true, &edges, &pairs)
}

#[test]
fn the_guarantee_holds_where_the_baseline_breaks_it() {
    for (seed, hubs, terminals) in [(0, 1, 64), (1, 1, 100), (2, 2, 200)] {
        let random = &mut Random::seed_from_u64(seed);
        let problem = tempting_shortcuts(hubs, terminals, random);
        let chances = problem.requests.ids().map(|_| random.random_range(0.7..1.0));
        let distribution = Distribution::Independent(chances.collect());
        let options = Options { algorithm: Algorithm::Greedy, ..Options::default() };
        let solution = run(&problem, &distribution, &options, None);

        let ratio = 4.0 * f64::from(terminals).sqrt();
        let claimed = solution.guarantee.map(|guarantee| (guarantee.basis, guarantee.ratio));
        assert_eq!(claimed, Some((Basis::HubGreedy, ratio)));
        // The optimum lies between the proved bound and the cost.
        let cost = verify::expected_cost(&problem, &distribution, &solution.mapping);
        let bound = verify::proof(&problem, &distribution, &solution.certificate).bound;
        assert!(
            solution.baseline_cost.unwrap() > ratio * cost,
            "seed {seed}: {}",
            solution.baseline_cost.unwrap()
        );
        assert!(cost <= ratio * bound, "seed {seed}: {cost} against {bound}");
    }
}

/// Arcs run from lower to higher vertices, and the last five vertices are the terminals.
fn random_acyclic(random: &mut Random) -> Problem {
    const VERTICES: u32 = 10;
    let mut edges = Vec::new();
    for head in 1..VERTICES {
        for _ in 0..3 {
            let tail = random.random_range(0..head.min(6));
            let dearness = if tail == 0 { 4.0 } else { 1.0 };
            edges.push(([tail, head], dearness * random.random_range(0.5..1.5)));
        }
    }
    let pairs: Vec<_> = (VERTICES - 5..VERTICES).map(|terminal| [0, terminal]).collect();
    network_problem(Goal::Connect, true, &edges, &pairs)
}

/// The cost and edges of the cheapest of all paths.
fn cheapest_path(problem: &Problem, from: usize, to: usize) -> Option<(f64, Vec<Resource>)> {
    if from == to {
        return Some((0.0, Vec::new()));
    }
    let leaving = network_of(problem).ends.enumerate().filter(|(_, ends)| ends[0].index() == from);
    let paths = leaving.filter_map(|(edge, ends)| {
        let (cost, rest) = cheapest_path(problem, ends[1].index(), to)?;
        Some((cost + problem.cost[edge], [vec![edge], rest].concat()))
    });
    paths.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Again and again, tries every hub with every block of unserved terminals, and takes the least
/// cost per terminal. Returns each walk's edges, sorted.
fn plain_hub_greedy(problem: &Problem, distribution: &Distribution) -> Vec<Vec<Resource>> {
    let network = network_of(problem);
    let requests = problem.requests.len();
    let hits = all_hits(distribution, requests);
    let members = |block: usize| (0..requests).filter(move |u| block >> u & 1 == 1);
    let onward = |hub, u| cheapest_path(problem, hub, network.pairs[Request::new(u)][1].index());
    let ratio = |hub, block: usize| {
        let mut cost = cheapest_path(problem, 0, hub)?.0 * hits[block];
        for u in members(block) {
            cost += hits[1 << u] * onward(hub, u)?.0;
        }
        Some(cost / f64::from(block.count_ones()))
    };
    let mut walks = vec![Vec::new(); requests];
    let mut served = 0;
    while served + 1 < 1 << requests {
        let blocks = (1..1 << requests).filter(|block| block & served == 0);
        let picks =
            blocks.flat_map(|block| (0..network.vertices.len()).map(move |hub| (hub, block)));
        let rated = picks.filter_map(|(hub, block)| Some((ratio(hub, block)?, hub, block)));
        let (_, hub, block) = rated.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        for u in members(block) {
            walks[u] =
                [cheapest_path(problem, 0, hub).unwrap().1, onward(hub, u).unwrap().1].concat();
            walks[u].sort_unstable();
        }
        served |= block;
    }
    walks
}

#[test]
fn the_walks_are_those_of_the_plain_greedy() {
    let stop = AtomicBool::new(false);
    let control = Control::new(Instant::now(), 600.0, &stop, &());
    let options = Options::default();
    let mut detours = 0;
    for seed in 0..40 {
        let random = &mut Random::seed_from_u64(seed);
        let problem = random_acyclic(random);
        let chances = problem.requests.ids().map(|_| random.random_range(0.3..1.0));
        let distribution = Distribution::Independent(chances.collect());
        let instance = Instance::new(&problem, &distribution, &options, None);
        let graph = Graph::new(&problem, network_of(&problem));
        let (walks, _) = hubs::walks(&instance, &graph, &control).unwrap();
        for ((u, walk), plain) in walks.enumerate().zip(plain_hub_greedy(&problem, &distribution)) {
            let mut walk = walk.to_vec();
            walk.sort_unstable();
            assert_eq!(walk, plain, "seed {seed}, {u:?}");
            let shortest = graph.first_row(u, &problem.cost);
            detours += usize::from(shortest.iter().any(|edge| !walk.contains(edge)));
        }
    }
    assert!(detours >= 10, "only {detours} terminals left their shortest paths");
}
