//! The blossom algorithm against dynamic programming.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use super::edmonds::{Edge, WeightedEdge, maximum_weight_matching};
use crate::model::{IdVec, Vertex};
use crate::solve::Control;
use crate::solve::random::Random;

type Edges = IdVec<Edge, WeightedEdge>;

fn random_graph(vertices: u32, density: f64, weights: [i128; 2], random: &mut Random) -> Edges {
    let mut edges = Edges::default();
    for ends in (0..vertices).flat_map(|b| (0..b).map(move |a| [a, b].map(Vertex))) {
        if random.random_bool(density) {
            edges.push(WeightedEdge { ends, weight: random.random_range(weights[0]..=weights[1]) });
        }
    }
    edges
}

/// The weight of the matching found, which is checked to be one. `None` if it was stopped.
fn matched_weight(vertices: u32, edges: &Edges, stop: bool) -> Option<i128> {
    let stop = AtomicBool::new(stop);
    let control = Control::new(Instant::now(), 600.0, &stop, &());
    let mate = maximum_weight_matching(vertices as usize, edges, &control).ok()?;
    assert!(mate.enumerate().all(|(v, other)| other.is_none_or(|other| mate[other] == Some(v))));
    let matched = || edges.iter().filter(|edge| mate[edge.ends[0]] == Some(edge.ends[1]));
    assert_eq!(2 * matched().count(), mate.iter().flatten().count());
    Some(matched().map(|edge| edge.weight).sum())
}

/// In each set of vertices, the last is either unmatched or matched to one of the others.
fn best_weight(vertices: u32, edges: &Edges) -> i128 {
    let mut best = vec![0];
    for last in 0..vertices {
        let at_last: Vec<_> = edges.iter().filter(|edge| edge.ends[1].0 == last).collect();
        for others in 0..1usize << last {
            let usable = at_last.iter().filter(|edge| others >> edge.ends[0].0 & 1 == 1);
            let with = usable.map(|edge| edge.weight + best[others ^ 1 << edge.ends[0].0]);
            best.push(with.fold(best[others], i128::max));
        }
    }
    best[best.len() - 1]
}

#[test]
fn the_matching_is_as_heavy_as_the_best() {
    // Narrow ranges make ties, and heavy edges of like weight make nested blossoms.
    const WEIGHTS: [[i128; 2]; 6] =
        [[1, 1], [0, 3], [5, 9], [20, 30], [1, 100], [1 << 79, 1 << 80]];
    for seed in 0..6000 {
        let random = &mut Random::seed_from_u64(seed);
        let vertices = random.random_range(1..13);
        let density = random.random_range(0.15..0.9);
        let edges = random_graph(vertices, density, WEIGHTS[seed as usize % WEIGHTS.len()], random);
        let best = best_weight(vertices, &edges);
        assert_eq!(matched_weight(vertices, &edges, false), Some(best), "seed {seed}");
    }
}

#[test]
fn a_large_matching_can_be_stopped() {
    let edges = random_graph(501, 0.5, [900, 1000], &mut Random::seed_from_u64(0));
    assert_eq!(matched_weight(501, &edges, true), None);
}

#[test]
fn blossoms_may_nest_deeply() {
    // In a strip of triangles of odd order, the last tree shrinks one triangle after another.
    let vertices = 40_001;
    let edge = |a, b| WeightedEdge { ends: [Vertex(a), Vertex(b)], weight: 1 };
    let sides = (1..vertices).map(|v| edge(v - 1, v));
    let edges = sides.chain((2..vertices).map(|v| edge(v - 2, v))).collect();
    assert_eq!(matched_weight(vertices, &edges, false), Some(20_000));
}
