//! Cliques and odd cycles, against brute force.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use super::groups::find;
use crate::model::{
    Distribution, IdVec, Options, Problem, Request, Resource, Rows, Scenarios, Stronger,
};
use crate::solve::cover::plain::baseline;
use crate::solve::cover::presolve::Presolved;
use crate::solve::cover::testing::{enumerated_lp, optimum_by_subsets, set_cover};
use crate::solve::random::Random;
use crate::solve::testing::random_distribution;
use crate::solve::tests::run;
use crate::solve::{Control, Incumbent, Instance};
use crate::verify::{self, Grouped};

fn vertex_cover(edges: &[[u32; 2]], cost: IdVec<Resource, f64>) -> Problem {
    set_cover(&edges.iter().map(|edge| edge.map(Resource)).collect(), cost)
}

/// Ten edges on six or seven vertices.
fn random_graph(seed: u64) -> Problem {
    let random = &mut Random::seed_from_u64(seed);
    let vertices = 6 + seed as u32 % 2;
    let mut edges = Vec::new();
    while edges.len() < 10 {
        let edge = [0, 0].map(|_| random.random_range(0..vertices));
        edges.extend((edge[0] < edge[1] && !edges.contains(&edge)).then_some(edge));
    }
    vertex_cover(&edges, (0..vertices).map(|_| random.random_range(1.0..1.3)).collect())
}

#[test]
fn the_raw_bound_with_groups_is_never_above_the_optimum_and_often_above_the_plain_one() {
    let options = Options::default();
    let stop = AtomicBool::new(false);
    let mut stronger = [0, 0];
    for seed in 0..60 {
        let problem = random_graph(seed / 2);
        let distribution = random_distribution([0, 3][seed as usize % 2], 10, seed);
        let best = optimum_by_subsets(&problem, &distribution);
        let groups = find(&Instance::new(&problem, &distribution, &options, None));
        let grouped = Grouped::new(&problem, &distribution, &groups).unwrap();
        let plain = run(&problem, &distribution, &options, None).certified_bound;
        let control = &Control::new(Instant::now(), 600.0, &stop, &());
        let demand = verify::extended(&distribution, 10, &groups).unwrap();
        let instance = &Instance::new(&grouped.problem, &demand, &options, None);
        let first = baseline(&grouped.problem, grouped.problem.cover().unwrap());
        let presolved = &Presolved::grouped(&grouped, &first, control).unwrap();
        if presolved.subproblem.requests.is_empty() {
            continue;
        }
        let incumbent = &mut Incumbent::new(instance, control, first);
        let mut ascent = super::Ascent::new(instance, presolved, incumbent);
        (0..12).for_each(|_| _ = ascent.advance(incumbent, control));
        let raw = incumbent.certified();
        assert!(raw <= best * (1.0 + 1e-9), "seed {seed}: {raw} is above {best}");
        let prices = incumbent.certificate().prices().unwrap().clone();
        let proof = Stronger::Groups { groups: groups.clone(), prices };
        let proved = verify::stronger_proof(&problem, &distribution, &proof).bound;
        let name = &format!("seed {seed}");
        assert!(raw * (1.0 - 1e-8) <= proved, "{name}");
        verify::hostile::assert_stronger_twists_prove_no_more(
            &problem,
            &distribution,
            &proof,
            name,
        );
        stronger[seed as usize % 2] += usize::from(raw > 1.005 * plain);
    }
    assert!(stronger[0] >= 3 && stronger[1] >= 15, "{stronger:?}");
}

#[test]
fn cliques_and_cycles_of_five_are_found_and_need_what_they_should() {
    let clique = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
    let cycle = [[4, 5], [5, 6], [6, 7], [7, 8], [4, 8]];
    let problem = vertex_cover(&[&clique[..], &cycle].concat(), IdVec::filled(9, 1.0));
    let certain = Distribution::Independent(IdVec::filled(11, 1.0));
    let groups = find(&Instance::new(&problem, &certain, &Options::default(), None));
    let expected: Rows<usize, Request> =
        [0..6, 6..11].map(|ids| ids.map(Request)).into_iter().collect();
    assert_eq!(groups, expected);
    let grouped = Grouped::new(&problem, &certain, &groups).unwrap();
    assert_eq!(grouped.problem.cover().unwrap().need.split_at(11).1, [3, 3]);
    assert!((enumerated_lp(&problem, &certain) - 4.5).abs() < 1e-9);
    let prices = (0..13).map(|u| if u < 11 { 0.0 } else { 1.0 }).collect();
    let proof = Stronger::Groups { groups, prices };
    assert!((verify::stronger_proof(&problem, &certain, &proof).bound - 6.0).abs() < 1e-9);

    // A group does not arrive independently of its members, so it proves nothing there.
    let likely = Distribution::Independent(IdVec::filled(11, 0.9));
    assert_eq!(verify::stronger_proof(&problem, &likely, &proof).bound, 0.0);
}

#[test]
fn a_triangle_counts_even_if_its_edges_only_ever_arrive_two_at_a_time() {
    let problem = vertex_cover(&[[0, 1], [1, 2], [0, 2]], IdVec::filled(3, 1.0));
    let pairs = [[0, 1], [1, 2], [0, 2]].map(|pair| pair.map(Request)).into_iter().collect();
    let distribution = Distribution::Scenarios(Scenarios::new(3, pairs, vec![1.0; 3]));
    // At best one vertex serves two edges, which leaves one scenario of three with a single vertex.
    let best = 5.0 / 3.0;
    assert!((optimum_by_subsets(&problem, &distribution) - best).abs() < 1e-12);
    assert!((enumerated_lp(&problem, &distribution) - 1.5).abs() < 1e-9);
    let groups = find(&Instance::new(&problem, &distribution, &Options::default(), None));
    assert_eq!(groups.len(), 1);
    let proof = Stronger::Groups { groups, prices: IdVec::filled(4, 1.0 / 3.0) };
    assert!((verify::stronger_proof(&problem, &distribution, &proof).bound - best).abs() < 1e-9);
}

#[test]
fn any_groups_at_any_prices_prove_no_more_than_the_optimum() {
    let mut proved_something = 0;
    for seed in 0..200 {
        let random = &mut Random::seed_from_u64(seed);
        let problem = random_graph(seed);
        let distribution = random_distribution([0, 3][seed as usize % 2], 10, seed);
        let mut group =
            |_| (0..10).filter(|_| random.random_bool(0.3)).map(Request).collect::<Vec<_>>();
        let groups: Rows<usize, Request> = (0..4).map(&mut group).collect();
        let prices = (0..14).map(|_| random.random_range(0.0..0.4)).collect();
        let proved =
            verify::stronger_proof(&problem, &distribution, &Stronger::Groups { groups, prices });
        assert!(
            proved.bound <= optimum_by_subsets(&problem, &distribution) * (1.0 + 1e-12),
            "{seed}"
        );
        proved_something += usize::from(proved.bound > 0.0);
    }
    assert!(proved_something > 100, "{proved_something}");
}
