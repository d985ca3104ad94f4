//! Annealing by ruin and recreate: take some requests off the network, and put each back at its
//! least marginal cost.
//!
//! Prices are distorted while they come back, so that a group can move to edges that none of them
//! would pay for alone.

use std::ops::Range;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::responses::{BestResponses, ROUNDING};
use crate::model::{Mapping, Request, Resource, Vertex};
use crate::solve::Control;
use crate::solve::random::{Random, tolerated_rise};

/// The scale of a move is the mean marginal cost of this many requests.
const SCALE_SAMPLE: usize = 32;
/// No one temperature suits every job, so a run starts at between this share of the scale and all
/// of it, drawn evenly in the logarithm.
const COLDEST_START: f64 = 0.03;
/// The work of choosing a move.
const WORK_PER_RUIN: usize = 100;
/// An edge whose price is multiplied by this is used only where there is hardly another way.
const CLOSING_FACTOR: f64 = 1e6;
/// The length of a walk, which is short so that the requests that it meets compete for edges.
const WALK_STEPS: Range<usize> = 1..6;
/// A walk looks at no more edges of a vertex than this, lest a hub bring in every request.
const MOST_EDGES_PER_STEP: usize = 20;
/// Likewise, the users of an edge that has more than this many join only with this chance.
const CROWD: usize = 8;
const CROWD_JOINS: f64 = 0.1;
/// A group of more than the greatest of these sizes is cut to one of them with this chance, since
/// small moves are quick, though only a large one can empty a busy edge.
const SMALL_GROUP: Range<usize> = 2..12;
const GROUP_IS_CUT: f64 = 0.7;
/// The former edges' prices get noise of a width up to this, so that a group need not fall back
/// into its old rows...
const WIDEST_NOISE: f64 = 0.5;
/// ...and this share of the noise lowers the price, so that on the whole it drives them off.
const NOISE_BELOW: f64 = 0.3;

/// Whom a move takes off the network, given one edge of one request.
#[derive(Clone, Copy)]
enum Ruin {
    /// The edge's users, who must then avoid it.
    CloseEdge,
    /// The edge's users.
    Users,
    /// The edge's users, and those that a walk from it meets.
    UsersAndNeighbours,
    /// Only those that a walk from the edge meets.
    Neighbours,
}

impl Ruin {
    const ALL: [Self; 4] =
        [Self::CloseEdge, Self::Users, Self::UsersAndNeighbours, Self::Neighbours];
}

/// Anneals over about `budget` work, and returns the best mapping seen.
pub fn anneal(
    responses: &mut BestResponses,
    budget: usize,
    random: &mut Random,
    control: &Control,
) -> Mapping {
    let mut best = responses.mapping();
    let mut best_cost = responses.cost();
    let start = responses.work;
    let scale = mean_marginal_cost(responses, random);
    let first_temperature = scale * COLDEST_START.powf(random.random());
    let mut group = Vec::new();
    let mut old_rows = Vec::new();
    while responses.work < start + budget && !responses.arriving().is_empty() && !control.is_over()
    {
        let before = responses.cost();
        responses.audited(|responses| {
            choose_group(responses, &mut group, random);
            old_rows.clear();
            for &u in group.iter().take_while(|_| !control.is_over()) {
                let (row, _) = responses.remove(u);
                old_rows.push((u, row));
            }
            distort_former_edges(responses, &old_rows, random);
            recreate(responses, &old_rows, control);
        });
        let progress = (responses.work - start) as f64 / budget as f64;
        let temperature = first_temperature * (1.0 - progress).max(0.0);
        if responses.cost() > before + tolerated_rise(temperature, random) + ROUNDING * scale {
            responses.restore(old_rows.drain(..), before);
        } else if responses.cost() < best_cost - ROUNDING * scale {
            best = responses.mapping();
            best_cost = responses.cost();
        }
    }
    responses.load(&best);
    responses.descend(control);
    responses.mapping()
}

fn mean_marginal_cost(responses: &mut BestResponses, random: &mut Random) -> f64 {
    let sample: Vec<Request> = responses.arriving().sample(random, SCALE_SAMPLE).copied().collect();
    let marginal_cost = |&u: &Request| {
        let (row, price) = responses.remove(u);
        responses.insert(u, row);
        price
    };
    sample.iter().map(marginal_cost).sum::<f64>() / sample.len().max(1) as f64
}

/// Chooses the requests to move, in a random order, and how prices mislead them.
fn choose_group(responses: &mut BestResponses, group: &mut Vec<Request>, random: &mut Random) {
    let arriving = responses.arriving();
    let first = arriving[random.random_range(0..arriving.len())];
    responses.work += WORK_PER_RUIN;
    group.clear();
    group.push(first);
    let Some(&edge) = responses.row(first).choose(random) else { return };
    let end = responses.graph.network.ends[edge][random.random_range(0..2)];
    match Ruin::ALL[random.random_range(0..Ruin::ALL.len())] {
        Ruin::CloseEdge => {
            group.extend(responses.users(edge));
            responses.distort(edge, CLOSING_FACTOR);
        }
        Ruin::Users => group.extend(responses.users(edge)),
        Ruin::UsersAndNeighbours => {
            group.extend(responses.users(edge));
            walk(responses, end, group, random);
        }
        Ruin::Neighbours => walk(responses, end, group, random),
    }
    group.sort_unstable();
    group.dedup();
    group.shuffle(random);
    if group.len() > SMALL_GROUP.end && random.random_bool(GROUP_IS_CUT) {
        group.truncate(random.random_range(SMALL_GROUP));
    }
}

/// A random walk adds the requests that it meets to the group, and cheapens its edges to tempt
/// them.
fn walk(
    responses: &mut BestResponses,
    mut at: Vertex,
    group: &mut Vec<Request>,
    random: &mut Random,
) {
    let graph = responses.graph;
    for _ in 0..random.random_range(WALK_STEPS) {
        let choice = random.random_range(0..graph.neighbours(at).len().max(1));
        let Some((edge, next)) = graph.neighbours(at).nth(choice) else { break };
        responses.distort(edge, random.random::<f64>().powi(2));
        for (beside, _) in graph.neighbours(next).take(MOST_EDGES_PER_STEP) {
            let users = responses.users(beside);
            if users.len() <= CROWD || random.random_bool(CROWD_JOINS) {
                group.extend(users);
            }
        }
        at = next;
    }
}

/// Adds noise to the prices of the edges that the group has left.
fn distort_former_edges(
    responses: &mut BestResponses,
    old_rows: &[(Request, Vec<Resource>)],
    random: &mut Random,
) {
    // Edges that only part of the group used will mostly be needed again, so they should not scare
    // off the first to come back. Half of all moves discount them, by an evenly drawn factor.
    let discount = (2.0 - 2.0 * random.random::<f64>()).min(1.0);
    let noise = WIDEST_NOISE * random.random::<f64>();
    let mut former: Vec<Resource> = old_rows.iter().flat_map(|(_, row)| row).copied().collect();
    former.sort_unstable();
    for uses in former.chunk_by(|a, b| a == b) {
        let edge = uses[0];
        if !responses.is_distorted(edge) {
            let factor = if uses.len() < old_rows.len() { discount } else { 1.0 };
            let jitter = noise * (random.random::<f64>() - NOISE_BELOW);
            responses.distort(edge, factor * (1.0 + jitter));
        }
    }
}

/// Puts the group back at the distorted prices, and lets each respond to the true ones.
fn recreate(
    responses: &mut BestResponses,
    old_rows: &[(Request, Vec<Resource>)],
    control: &Control,
) {
    for (u, row) in old_rows {
        responses.focus(*u);
        if control.is_over() {
            responses.insert(*u, row.clone());
        } else {
            responses.insert_cheapest(*u, f64::INFINITY, row);
        }
    }
    responses.clear_distortion();
    for (u, _) in old_rows.iter().take_while(|_| !control.is_over()) {
        responses.respond(*u);
    }
}
