//! A mapping's cost, split by resource or by scenario.

use rayon::prelude::*;

use super::stock::Stock;
use crate::model::{Distribution, IdVec, Mapping, Problem, Request, Resource, Rows, Scenarios};
use crate::routing::ResourceSet;
use crate::verify;

/// Each task sets up a coster of its own, so it must be long.
const SCENARIOS_PER_TASK: usize = 50_000;

/// The parts of the expected cost.
pub struct Breakdown {
    /// The resources that have any request, dearest first.
    pub resources: Vec<ResourceCost>,
    pub connection_cost: f64,
}

pub struct ResourceCost {
    pub resource: Resource,
    pub requests: usize,
    /// How likely a scenario is to use the resource.
    pub probability: f64,
    /// Its fixed cost included.
    pub expected_cost: f64,
}

impl Breakdown {
    pub fn of(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> Self {
        let usage = match distribution {
            Distribution::Scenarios(all) if problem.has_copies() => {
                routed_usage(problem, all, mapping)
            }
            _ => distribution.usage(mapping, problem.resources.len()),
        };
        let blocks = mapping.transposed(problem.resources.len());
        let cost_of = |(resource, block): (Resource, &[Request])| ResourceCost {
            resource,
            requests: block.len(),
            probability: usage[resource],
            expected_cost: problem.cost[resource] * usage[resource]
                + problem.cover().map_or(0.0, |cover| cover.fixed_cost_of(resource)),
        };
        let mut resources: Vec<_> =
            blocks.enumerate().filter(|(_, block)| !block.is_empty()).map(cost_of).collect();
        resources.sort_by(|a, b| b.expected_cost.total_cmp(&a.expected_cost));
        let chance = distribution.chances();
        let connection_cost =
            mapping.pairs().fold(0.0, |sum, (u, &r)| sum + chance[u] * problem.distance(u, r));
        Self { resources, connection_cost }
    }
}

/// With copies, how likely each resource is to serve some request.
fn routed_usage(problem: &Problem, all: &Scenarios, mapping: &Mapping) -> IdVec<Resource, f64> {
    let mut usage = IdVec::filled(problem.resources.len(), 0.0);
    let mut stock = Stock::new(problem, mapping);
    for (requests, probability) in all.members().iter().zip(all.probability()) {
        let route = stock.route(requests);
        // A route may include a resource that costs nothing, and then give it nothing to do.
        let servers = requests.iter().filter_map(|&u| route.server(stock.holders[u]));
        ResourceSet::of(servers).iter().for_each(|resource| usage[resource] += probability);
    }
    usage
}

/// What the mapping pays in each scenario.
pub fn scenario_costs(
    problem: &Problem,
    mapping: &Mapping,
    scenarios: &Rows<usize, Request>,
) -> Vec<f64> {
    let all = (0..scenarios.len()).into_par_iter().with_min_len(SCENARIOS_PER_TASK);
    let coster = || ScenarioCoster::new(problem, mapping);
    all.map_init(coster, |coster, k| coster.charge(&scenarios[k])).collect()
}

/// Prices one scenario after another.
pub(super) struct ScenarioCoster<'a> {
    problem: &'a Problem,
    mapping: &'a Mapping,
    fixed_cost: f64,
    /// Only with copies.
    stock: Option<Stock>,
    last_paid_in: IdVec<Resource, usize>,
    scenario: usize,
}

impl<'a> ScenarioCoster<'a> {
    pub fn new(problem: &'a Problem, mapping: &'a Mapping) -> Self {
        Self {
            problem,
            mapping,
            fixed_cost: verify::fixed_cost(problem, mapping),
            stock: problem.has_copies().then(|| Stock::new(problem, mapping)),
            last_paid_in: IdVec::filled(problem.resources.len(), 0),
            scenario: 0,
        }
    }

    pub fn charge(&mut self, requests: &[Request]) -> f64 {
        let mut total = self.fixed_cost;
        if let Some(stock) = &mut self.stock {
            return total + stock.route(requests).cost;
        }
        self.scenario += 1;
        for &u in requests {
            for &r in &self.mapping[u] {
                total += self.problem.distance(u, r);
                if std::mem::replace(&mut self.last_paid_in[r], self.scenario) != self.scenario {
                    total += self.problem.cost[r];
                }
            }
        }
        total
    }
}
