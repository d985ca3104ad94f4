//! A mapping's cost, split by resource or by scenario.

use crate::model::{Distribution, IdVec, Mapping, Problem, Request, Resource, Rows};

/// The parts of the expected cost.
pub struct Breakdown {
    /// The resources in use, dearest first.
    pub resources: Vec<ResourceCost>,
    pub connection_cost: f64,
}

pub struct ResourceCost {
    pub resource: Resource,
    pub requests: usize,
    /// How likely the resource is to be paid for.
    pub probability: f64,
    pub expected_cost: f64,
}

impl Breakdown {
    pub fn of(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> Self {
        let blocks = mapping.transposed(problem.resources.len());
        let cost_of = |(resource, block): (Resource, &[Request])| {
            let probability = distribution.hit(block);
            ResourceCost {
                resource,
                requests: block.len(),
                probability,
                expected_cost: problem.cost[resource] * probability,
            }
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

/// What the mapping pays in each scenario.
pub fn scenario_costs(
    problem: &Problem,
    mapping: &Mapping,
    scenarios: &Rows<usize, Request>,
) -> Vec<f64> {
    let mut coster = ScenarioCoster::new(problem, mapping);
    scenarios.iter().map(|scenario| coster.charge(scenario)).collect()
}

/// Prices one scenario after another, each in time linear in its size.
pub(super) struct ScenarioCoster<'a> {
    problem: &'a Problem,
    mapping: &'a Mapping,
    last_paid_in: IdVec<Resource, usize>,
    scenario: usize,
}

impl<'a> ScenarioCoster<'a> {
    pub fn new(problem: &'a Problem, mapping: &'a Mapping) -> Self {
        Self {
            problem,
            mapping,
            last_paid_in: IdVec::filled(problem.resources.len(), 0),
            scenario: 0,
        }
    }

    pub fn charge(&mut self, requests: &[Request]) -> f64 {
        self.scenario += 1;
        let mut total = 0.0;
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
