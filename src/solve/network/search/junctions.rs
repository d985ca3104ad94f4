//! Search over junctions, for the classical undirected Steiner tree in which every terminal always
//! arrives.
//!
//! Shared edges are then free, which leaves best responses blind. But a tree is nearly determined
//! by the other vertices at which it branches (its key vertices, or junctions): this search adds
//! and drops junctions, and joins them by the shortest path heuristic.

use std::ops::Range;

use rand::RngExt;

use super::tree_builder::TreeBuilder;
use crate::graph::Graph;
use crate::model::{IdVec, Request, Resource, Vertex};
use crate::solve::Control;
use crate::solve::random::{Random, tolerated_rise};

/// A run starts at a temperature of at most this share of a mean edge's cost, since a move changes
/// only a few edges...
const HOTTEST_START: f64 = 0.15;
/// ...and of at least this share of that, drawn evenly in the logarithm.
const COLDEST_START: f64 = 0.2;
/// How many steps from the tree a new junction lies. A distant one would only be pruned again.
const STEPS_FROM_TREE: Range<usize> = 0..3;

#[derive(Clone, Copy, PartialEq)]
enum Move {
    Add,
    Exchange,
    Drop,
}

/// Drops are drawn twice as often, since building a tree adds junctions by itself.
const MOVES: [Move; 4] = [Move::Add, Move::Exchange, Move::Drop, Move::Drop];

/// Anneals over about `budget` work from the tree `start`, and returns the edges of the best tree
/// seen.
pub fn anneal(
    graph: &Graph,
    cost: &IdVec<Resource, f64>,
    arriving: &[Request],
    start: Vec<Resource>,
    budget: usize,
    random: &mut Random,
    control: &Control,
) -> Vec<Resource> {
    let mut builder = TreeBuilder::new(graph, cost, arriving);
    let total = |edges: &[Resource]| edges.iter().map(|&edge| cost[edge]).sum::<f64>();
    let mean_cost = total(&start) / start.len().max(1) as f64;
    let first_temperature = mean_cost * HOTTEST_START * COLDEST_START.powf(random.random());
    let mut best = start.clone();
    let mut tree = start;
    let mut junctions = builder.junctions(&tree);
    let mut candidate = Vec::new();
    while builder.work < budget && !tree.is_empty() && !control.is_over() {
        let trial = perturbed(graph, &tree, &junctions, random);
        builder.build(&trial, random, &mut candidate);
        let temperature = first_temperature * (1.0 - builder.work as f64 / budget as f64).max(0.0);
        if total(&candidate) <= total(&tree) + tolerated_rise(temperature, random) {
            std::mem::swap(&mut tree, &mut candidate);
            junctions = builder.junctions(&tree);
            if total(&tree) < total(&best) {
                best.clone_from(&tree);
            }
        }
    }
    best
}

/// The junctions after one random move. They are never left empty.
fn perturbed(
    graph: &Graph,
    tree: &[Resource],
    junctions: &[Vertex],
    random: &mut Random,
) -> Vec<Vertex> {
    let mut trial = junctions.to_vec();
    let kind = MOVES[random.random_range(0..MOVES.len())];
    if kind != Move::Add && !trial.is_empty() {
        trial.swap_remove(random.random_range(0..trial.len()));
    }
    if kind != Move::Drop || trial.is_empty() {
        trial.push(vertex_near(graph, tree, random));
    }
    trial
}

fn vertex_near(graph: &Graph, tree: &[Resource], random: &mut Random) -> Vertex {
    let edge = tree[random.random_range(0..tree.len())];
    let mut at = graph.network.ends[edge][random.random_range(0..2)];
    for _ in 0..random.random_range(STEPS_FROM_TREE) {
        let choice = random.random_range(0..graph.neighbours(at).len());
        at = graph.neighbours(at).nth(choice).map_or(at, |(_, next)| next);
    }
    at
}
