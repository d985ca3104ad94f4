//! A mapping's exact expected cost.

use rayon::prelude::*;

use super::constraints::open_resources;
use crate::model::{Distribution, IdVec, Mapping, Problem, Request, Scenarios};
use crate::routing::{ResourceSet, Router};

/// Scenarios are routed in chunks of this many, whose sums are added in order, so that the cost
/// does not depend on the number of threads.
const SCENARIOS_PER_TASK: usize = 4096;

pub fn expected_cost(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> f64 {
    let chance = if problem.has_distances() { distribution.chances() } else { IdVec::default() };
    expected_cost_at(problem, distribution, &chance, mapping)
}

/// For a caller that has each request's `chance` at hand. Only distances need it.
pub fn expected_cost_at(
    problem: &Problem,
    distribution: &Distribution,
    chance: &IdVec<Request, f64>,
    mapping: &Mapping,
) -> f64 {
    let in_use = match distribution {
        Distribution::Scenarios(scenarios) if problem.has_copies() => {
            routed_cost(problem, scenarios, mapping)
        }
        _ => {
            let usage = distribution.usage(mapping, problem.resources.len());
            problem.cost.iter().zip(usage.iter()).fold(0.0, |sum, (cost, used)| sum + cost * used)
        }
    };
    let opening = in_use + fixed_cost(problem, mapping);
    if !problem.has_distances() {
        return opening;
    }
    mapping.pairs().fold(opening, |sum, (u, &r)| sum + chance[u] * problem.distance(u, r))
}

/// What every scenario pays for the resources that serve anything.
pub fn fixed_cost(problem: &Problem, mapping: &Mapping) -> f64 {
    let Some(cover) = problem.cover().filter(|cover| cover.has_fixed_costs()) else { return 0.0 };
    let is_open = open_resources(problem, mapping);
    cover.fixed_cost.enumerate().filter(|&(r, _)| is_open[r]).fold(0.0, |sum, (_, cost)| sum + cost)
}

fn routed_cost(problem: &Problem, scenarios: &Scenarios, mapping: &Mapping) -> f64 {
    let router = Router::new(&problem.cost);
    let held: IdVec<Request, _> =
        mapping.iter().map(|row| ResourceSet::of(row.iter().copied())).collect();
    let cost_of_chunk = |(chunk, probabilities): (usize, &[f64])| {
        let mut holders = Vec::new();
        let cost = |(scenario, probability): (usize, &f64)| {
            holders.extend(scenarios.members()[scenario].iter().map(|&u| held[u]));
            probability * router.route(&mut holders).cost
        };
        (chunk * SCENARIOS_PER_TASK..).zip(probabilities).map(cost).sum::<f64>()
    };
    let chunks = scenarios.probability().par_chunks(SCENARIOS_PER_TASK).enumerate();
    chunks.map(cost_of_chunk).collect::<Vec<f64>>().iter().fold(0.0, |sum, cost| sum + cost)
}
