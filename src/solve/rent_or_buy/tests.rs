//! Each guarantee, and each step that it rests on, against brute force.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::cut_tree::{CutTree, ROOT, TreeNode};
use super::links::{Link, LinkGraph};
use super::racke::Decomposition;
use super::*;
use crate::model::{
    Basis, Choice, Cover, Distribution, Goal, Id, Kind, Network, Resource, Rows, Vertex,
};
use crate::solve::baseline;
use crate::solve::random::Random;
use crate::solve::testing::optimum;
use crate::verify::{check_mapping, expected_cost};

fn control(seconds: f64) -> Control<'static> {
    static RUNNING: AtomicBool = AtomicBool::new(false);
    Control::new(Instant::now(), seconds, &RUNNING, &())
}

fn seeded(count: u64) -> impl Iterator<Item = (u64, Random)> {
    (0..count).map(|seed| (seed, Random::seed_from_u64(seed)))
}

fn price(rng: &mut Random) -> f64 {
    match rng.random_range(0..30) {
        0..3 => 0.0,
        3 => 1e-9,
        4 => 1e12,
        5..15 => f64::from(rng.random_range(1..4)),
        _ => rng.random_range(0.1..10.0),
    }
}

fn chances(count: usize, rng: &mut Random) -> IdVec<Request, f64> {
    (0..count)
        .map(|_| *[0.0, 1e-6, 1.0, rng.random(), rng.random(), rng.random()].choose(rng).unwrap())
        .collect()
}

fn problem(
    kind: Kind,
    requests: usize,
    cost: IdVec<Resource, f64>,
    structure: Structure,
) -> Problem {
    let requests = (0..requests).map(|u| u.to_string()).collect();
    let resources = (0..cost.len()).map(|r| r.to_string()).collect();
    Problem { current: None, kind, requests, resources, cost, structure }
}

fn cover(distances: &[Vec<Option<f64>>]) -> Cover {
    let choice = |(distance, f): (&Option<f64>, u32)| {
        Some(Choice { resource: Resource(f), distance: (*distance)? })
    };
    let choices = distances.iter().map(|row| row.iter().zip(0..).filter_map(choice)).collect();
    Cover::new(choices, IdVec::filled(distances.len(), 1), false)
}

/// Distances on a small grid, which makes for many ties.
fn grid_distances(clients: usize, facilities: usize, rng: &mut Random) -> Vec<Vec<Option<f64>>> {
    let mut sites = |count| {
        (0..count).map(|_| [0; 2].map(|_| f64::from(rng.random_range(0..4)))).collect::<Vec<_>>()
    };
    let clients = sites(clients);
    let facilities = sites(facilities);
    clients
        .iter()
        .map(|c| facilities.iter().map(|f| Some((c[0] - f[0]).hypot(c[1] - f[1]))).collect())
        .collect()
}

fn network(vertices: u32, ends: Vec<[Vertex; 2]>, pairs: usize, rng: &mut Random) -> Network {
    let pair = |_| {
        let from = rng.random_range(0..vertices);
        [Vertex(from), Vertex((from + rng.random_range(1..vertices)) % vertices)]
    };
    let names = (0..vertices).map(|v| v.to_string()).collect();
    Network {
        goal: Goal::Separate,
        vertices: names,
        ends: ends.into(),
        directed: false,
        pairs: (0..pairs).map(pair).collect(),
    }
}

/// Loops, parallel edges and several components all occur.
fn random_edges(vertices: u32, edges: usize, rng: &mut Random) -> Vec<[Vertex; 2]> {
    (0..edges).map(|_| [0; 2].map(|_| Vertex(rng.random_range(0..vertices)))).collect()
}

fn tree_edges(vertices: u32, rng: &mut Random) -> Vec<[Vertex; 2]> {
    (1..vertices).map(|v| [Vertex(rng.random_range(0..v)), Vertex(v)]).collect()
}

/// Runs the algorithm, and checks the mapping and whatever it claims.
fn checked_run(problem: &Problem, seed: u64, rng: &mut Random) -> Option<Guarantee> {
    let chance = chances(problem.requests.len(), rng);
    let (mapping, guarantee) = run(problem, &chance, seed, &control(600.0)).unwrap();
    check_mapping(problem, &mapping).unwrap();
    let demand = Distribution::Independent(chance);
    let cost = expected_cost(problem, &demand, &mapping);
    let best = optimum(problem, &demand);
    assert!(
        guarantee.is_none_or(|guarantee| cost <= guarantee.ratio * best),
        "seed {seed}: {cost} against {best}"
    );
    guarantee
}

#[test]
fn facility_location_claims_its_ratio_exactly_where_distances_are_metric() {
    let mut claims = 0;
    for (seed, mut rng) in seeded(300) {
        let clients = rng.random_range(1..6);
        let facilities = rng.random_range(1..5);
        let mut distances = grid_distances(clients, facilities, &mut rng);
        for row in distances.iter_mut().filter(|_| seed % 2 == 1 && facilities > 1) {
            row[rng.random_range(0..facilities)] = rng.random_bool(0.5).then(|| price(&mut rng));
        }
        let d = |c: usize, f: usize| distances[c][f].unwrap_or(f64::INFINITY);
        let all = || (0..clients).flat_map(|c| (0..facilities).map(move |f| (c, f)));
        let is_metric = all().all(|(c, f)| {
            all().all(|(b, g)| d(c, f) <= (1.0 + 1e-9) * (d(c, g) + d(b, g) + d(b, f)))
        });

        let cost = (0..facilities).map(|_| price(&mut rng)).collect();
        let problem =
            problem(Kind::FacilityLocation, clients, cost, Structure::Cover(cover(&distances)));
        let claim = checked_run(&problem, seed, &mut rng).map(|guarantee| guarantee.ratio);
        assert_eq!(claim, is_metric.then_some(6.33), "seed {seed}");
        claims += usize::from(is_metric);
    }
    assert!((160..290).contains(&claims));
}

#[test]
fn many_likely_clients_share_a_facility_that_none_would_rent() {
    let own = |client| {
        (0..21).map(|f| Some(if f == 20 { 0.1 } else { 0.2 * f64::from(f != client) })).collect()
    };
    let distances: Vec<_> = (0..20).map(own).collect();
    let cost = (0..21).map(|f| if f == 20 { 0.1 } else { 0.15 }).collect();
    let problem = problem(Kind::FacilityLocation, 20, cost, Structure::Cover(cover(&distances)));
    let used = |chance| {
        let (mapping, _) = run(&problem, &IdVec::filled(20, chance), 0, &control(600.0)).unwrap();
        mapping.items().iter().filter(|&&f| f == Resource(20)).count()
    };
    assert_eq!((used(0.9), used(0.001)), (20, 0));
}

#[test]
fn jain_vazirani_pays_at_most_three_times_the_optimum_with_its_openings_tripled() {
    for (seed, mut rng) in seeded(500) {
        let distances = grid_distances(12, 6, &mut rng);
        let opening: IdVec<Resource, f64> = (0..6).map(|_| price(&mut rng)).collect();
        let weight: IdVec<Request, f64> =
            chances(12, &mut rng).iter().map(|p| p.max(1e-30)).collect();
        let clients: Vec<_> = (0..12).map(Request).collect();
        let served =
            jain_vazirani::assign(&opening, &cover(&distances), &weight, &clients, &control(600.0))
                .unwrap();
        let cost = |open: usize, factor: f64| {
            let open = || (0..6).filter(|f| open >> f & 1 == 1);
            let nearest = |row: &Vec<Option<f64>>| {
                open().filter_map(|f| row[f]).fold(f64::INFINITY, f64::min)
            };
            let travel: f64 = distances
                .iter()
                .zip(weight.iter())
                .map(|(row, weight)| weight * nearest(row))
                .sum();
            travel + factor * open().map(|f| opening[Resource::new(f)]).sum::<f64>()
        };
        let open = served.iter().fold(0, |open, facility| open | 1 << facility.unwrap().0);
        let best = (1..64).map(|open| cost(open, 1.0)).fold(f64::INFINITY, f64::min);
        assert!(cost(open, 3.0) <= 3.0 * best * (1.0 + 1e-9), "seed {seed}");
    }
}

#[test]
fn multicut_is_within_its_ratio_on_forests_and_on_general_graphs() {
    let mut decomposed = 0;
    for (seed, mut rng) in seeded(200) {
        let mut edges =
            if seed % 2 == 0 { tree_edges(6, &mut rng) } else { random_edges(5, 8, &mut rng) };
        edges[0] = *[edges[0], edges[1], [Vertex(2); 2]].choose(&mut rng).unwrap();
        let cost = edges.iter().map(|_| price(&mut rng)).collect();
        let problem =
            problem(Kind::Multicut, 3, cost, Structure::Network(network(6, edges, 3, &mut rng)));
        let Guarantee { ratio, basis, load } = checked_run(&problem, seed, &mut rng).unwrap();
        assert_eq!(ratio, 4.75 * load.unwrap_or(1.0));
        assert_eq!(basis, if load.is_some() { Basis::Racke } else { Basis::TreeRentOrBuy });
        assert!(
            load.is_none_or(|load| seed % 2 == 1 && (1.0..8.0).contains(&load)),
            "seed {seed}: {load:?}"
        );
        decomposed += usize::from(load.is_some());
    }
    assert!(decomposed > 20);
}

/// Vertex 0 is to be cut from each leaf. Trunk edges among the first `inner` vertices lead to the
/// last of them, on which each leaf hangs by an edge a little cheaper than the trunk's least cut.
fn broom(trunk: &[[u32; 2]], inner: u32, trunk_cut: f64, leaves: u32, rng: &mut Random) -> Problem {
    let leaves = inner..inner + leaves;
    let twigs = leaves.clone().map(|leaf| [inner - 1, leaf]);
    let ends = trunk.iter().copied().chain(twigs).map(|ends| ends.map(Vertex)).collect();
    let twig_costs = leaves.clone().map(|_| trunk_cut * rng.random_range(0.9..0.99));
    let cost = trunk.iter().map(|_| 1.0).chain(twig_costs).collect();
    let pairs = leaves.clone().map(|leaf| [Vertex(0), Vertex(leaf)]).collect();
    let network = Network { pairs, ..network(leaves.end, ends, 0, rng) };
    problem(Kind::Multicut, leaves.len(), cost, Structure::Network(network))
}

#[test]
fn multicut_keeps_its_ratio_where_each_pairs_own_cheapest_cut_would_break_it() {
    const LEAVES: u32 = 40;
    let path: &[[u32; 2]] = &[[0, 1], [1, 2], [2, 3]];
    let cycle: &[[u32; 2]] = &[[0, 1], [1, 3], [0, 2], [2, 3]];
    for (trunk, trunk_cut, basis) in [(path, 1.0, Basis::TreeRentOrBuy), (cycle, 2.0, Basis::Racke)]
    {
        for (seed, mut rng) in seeded(3) {
            let problem = broom(trunk, 4, trunk_cut, LEAVES, &mut rng);
            let chance: IdVec<Request, f64> =
                (0..LEAVES).map(|_| rng.random_range(0.6..1.0)).collect();
            let (mapping, guarantee) = run(&problem, &chance, seed, &control(600.0)).unwrap();
            check_mapping(&problem, &mapping).unwrap();
            let guarantee = guarantee.unwrap();
            assert_eq!(guarantee.basis, basis);

            // All pairs cut the trunk: one that left would pay more for its twig than it saved.
            let best = trunk_cut * (1.0 - chance.iter().map(|p| 1.0 - p).product::<f64>());
            let demand = Distribution::Independent(chance);
            let ratio_of = |mapping| expected_cost(&problem, &demand, mapping) / best;
            let alone = baseline(&problem, &Default::default(), &|| false).unwrap();
            assert!(ratio_of(&alone) > guarantee.ratio, "seed {seed}: {guarantee:?} is too easy");
            assert!(ratio_of(&mapping) <= guarantee.ratio, "seed {seed}: {guarantee:?} is broken");
        }
    }
}

#[test]
fn pairs_on_a_tree_buy_a_common_edge_when_likely_and_rent_their_own_when_not() {
    // A trunk 0 – 1 of cost 2, and ten leaves on vertex 1 of cost 1, each to be cut from vertex 0.
    let ends = std::iter::once([0, 1])
        .chain((2..12).map(|leaf| [1, leaf]))
        .map(|ends| ends.map(Vertex))
        .collect();
    let pairs = (2..12).map(|leaf| [Vertex(0), Vertex(leaf)]).collect();
    let network = Network { pairs, ..network(12, ends, 0, &mut Random::seed_from_u64(0)) };
    let cost = (0..11).map(|edge| if edge == 0 { 2.0 } else { 1.0 }).collect();
    let problem = problem(Kind::Multicut, 10, cost, Structure::Network(network));
    let cuts = |chance| {
        run(&problem, &IdVec::filled(10, chance), 0, &control(600.0)).unwrap().0.items().to_vec()
    };
    assert_eq!(cuts(0.21), [Resource(0); 10]);
    assert_eq!(cuts(0.19), (1..11).map(Resource).collect::<Vec<_>>());
    assert!(run(&problem, &IdVec::filled(10, 0.5), 0, &control(0.0)).is_none());
}

#[test]
fn the_tree_multicut_costs_at_most_twice_the_least() {
    for (seed, mut rng) in seeded(300) {
        let network = network(10, tree_edges(10, &mut rng), 7, &mut rng);
        let graph = LinkGraph::new(&network, &(0..9).map(|_| price(&mut rng) + 0.5).collect());
        let tree = CutTree::of_forest(&graph).unwrap();
        let paths: Rows<usize, TreeNode> =
            network.pairs.iter().map(|&ends| tree.path(ends)).collect();
        let cost = |is_cut: &dyn Fn(TreeNode) -> bool| {
            let separates = paths.iter().all(|path| path.iter().any(|&edge| is_cut(edge)));
            if separates {
                tree.parent.ids().filter(|&edge| is_cut(edge)).map(|edge| tree.weight[edge]).sum()
            } else {
                f64::INFINITY
            }
        };
        let least = (0..1 << 11)
            .step_by(4)
            .map(|cut| cost(&|edge| cut >> edge.0 & 1 == 1))
            .fold(f64::INFINITY, f64::min);
        let is_cut = tree_rounding::multicut(&tree, &paths);
        assert!(cost(&|edge| is_cut[edge]) <= 2.0 * least, "seed {seed}");
    }
}

fn is_below(tree: &CutTree, vertex: Vertex, node: TreeNode) -> bool {
    let up = |&at: &TreeNode| (at != ROOT).then(|| tree.parent[at]);
    std::iter::successors(Some(tree.node_of[vertex]), up).any(|at| at == node)
}

#[test]
fn tree_edges_weigh_what_their_cuts_weigh_and_the_load_is_that_of_real_routes() {
    for (seed, mut rng) in seeded(20) {
        let network = network(16, random_edges(16, 10 + 2 * seed as usize, &mut rng), 0, &mut rng);
        let cost: IdVec<Resource, f64> = network.ends.iter().map(|_| price(&mut rng)).collect();
        let graph = LinkGraph::new(&network, &cost);
        let cost_where = |counts: &dyn Fn([Vertex; 2]) -> bool| -> f64 {
            network
                .ends
                .iter()
                .zip(cost.iter())
                .filter(|(ends, _)| counts(**ends))
                .map(|(_, cost)| cost)
                .sum()
        };
        let mut decomposition = Decomposition::new(&graph, seed);
        let mut carried = IdVec::<Link, f64>::filled(graph.links().len(), 0.0);
        while !decomposition.is_complete() {
            let frt::Embedding { tree, routes } = decomposition.grow(&control(600.0)).unwrap();
            // Each node's representative, found by walking the routes up from the leaves.
            let mut seat = IdVec::<TreeNode, _>::filled(tree.parent.len(), None);
            graph
                .vertices()
                .for_each(|vertex| assert!(seat[tree.node_of[vertex]].replace(vertex).is_none()));
            for edge in tree.parent.ids().skip(1).rev() {
                let cut =
                    cost_where(&|[a, b]| is_below(&tree, a, edge) != is_below(&tree, b, edge));
                assert!((tree.weight[edge] - cut).abs() <= 1e-12 * cut, "seed {seed}");
                let mut at = seat[edge].unwrap();
                for &link in &routes[edge] {
                    let [a, b] = graph.ends[link];
                    assert!(at == a || at == b);
                    at = if at == a { b } else { a };
                    carried[link] += decomposition.multipliers.last().unwrap() * cut;
                }
                let parent = tree.parent[edge];
                assert!(if parent == ROOT {
                    cut == 0.0
                } else {
                    *seat[parent].get_or_insert(at) == at
                });
            }
            let capacity =
                |[a, b]: [Vertex; 2]| cost_where(&|ends| ends == [a, b] || ends == [b, a]);
            let loads = graph.links().map(|link| carried[link] / capacity(graph.ends[link]));
            let load = loads.fold(0.0, f64::max) / decomposition.multipliers.iter().sum::<f64>();
            assert!((decomposition.load() - load).abs() <= 1e-9 * load, "seed {seed}");
        }
    }
}

#[test]
fn the_mixture_carries_a_grid_with_less_load_than_any_of_its_trees() {
    let across = (0..64).filter(|v| v % 8 < 7).map(|v| [v, v + 1]);
    let ends: Vec<_> =
        across.chain((0..56).map(|v| [v, v + 8])).map(|ends| ends.map(Vertex)).collect();
    let cost = IdVec::filled(ends.len(), 1.0);
    let graph = LinkGraph::new(&network(64, ends, 0, &mut Random::seed_from_u64(0)), &cost);
    let mut decomposition = Decomposition::new(&graph, 0);
    while !decomposition.is_complete() {
        decomposition.grow(&control(600.0)).unwrap();
    }
    let best_alone = 1.0 / decomposition.multipliers.iter().copied().fold(0.0, f64::max);
    assert!(
        decomposition.load() < 0.6 * best_alone,
        "{} against {best_alone}",
        decomposition.load()
    );
}
