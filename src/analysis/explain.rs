//! Why a request is mapped where it is: what it adds to the cost there, and what it would add
//! elsewhere.
//!
//! Everything follows from one price per resource: its cost, times the chance that no other request
//! pays for it given that this one arrives. A request that never arrives is priced as if it were
//! independent of the others.

use crate::graph::{Graph, RowFinder};
use crate::model::{
    Cover, Distribution, Id, IdVec, Mapping, Problem, Request, Resource, Scenario, Scenarios,
    Structure,
};

const MOST_ALTERNATIVES: usize = 10;
/// Each costs a shortest path or a minimum cut.
const MOST_EDGES_AVOIDED: usize = 20;

pub struct Reasons {
    pub probability: f64,
    /// What the expected cost would fall by if the request never came.
    pub marginal_cost: f64,
    pub held: Vec<Held>,
    /// Cheapest first.
    pub alternatives: Vec<Alternative>,
}

/// A resource that the request is mapped to.
pub struct Held {
    pub resource: Resource,
    pub added_cost: f64,
    /// Its other requests, those likeliest to arrive together with this one first.
    pub shared_with: Vec<Request>,
}

pub struct Alternative {
    pub resources: Vec<Resource>,
    /// The change in expected cost if the request alone moved there.
    pub added_cost: f64,
}

impl Reasons {
    pub fn of(
        problem: &Problem,
        distribution: &Distribution,
        mapping: &Mapping,
        request: Request,
    ) -> Self {
        let probability = distribution.chances()[request];
        let company = Company::of(problem, distribution, mapping, request, probability > 0.0);
        let price: IdVec<Resource, f64> = problem
            .cost
            .enumerate()
            .map(|(r, cost)| cost * (1.0 - company.pays[r]).max(0.0))
            .collect();
        let charge = |row: &[Resource]| {
            row.iter().fold(0.0, |sum, &r| sum + price[r] + problem.distance(request, r))
        };
        let present = &mapping[request];
        let blocks = mapping.transposed(problem.resources.len());

        let held = present.iter().map(|&resource| {
            let mut shared_with: Vec<_> =
                blocks[resource].iter().copied().filter(|&u| u != request).collect();
            shared_with.sort_by(|&a, &b| company.arrives[b].total_cmp(&company.arrives[a]));
            Held { resource, added_cost: probability * charge(&[resource]), shared_with }
        });
        let mut rows = match &problem.structure {
            Structure::Cover(cover) => swaps(cover, request, present, |r| charge(&[r])),
            Structure::Network(network) => {
                detours(&Graph::new(problem, network), request, present, &price)
            }
        };
        rows.sort_by(|a, b| charge(a).total_cmp(&charge(b)));
        let alternatives = rows.into_iter().take(MOST_ALTERNATIVES).map(|resources| {
            // Adding zero turns -0 into 0.
            Alternative {
                added_cost: probability * (charge(&resources) - charge(present)) + 0.0,
                resources,
            }
        });
        Self {
            probability,
            marginal_cost: probability * charge(present),
            held: held.collect(),
            alternatives: alternatives.collect(),
        }
    }
}

/// The present choices with the dearest replaced by one of the cheapest others.
fn swaps(
    cover: &Cover,
    request: Request,
    present: &[Resource],
    charge: impl Fn(Resource) -> f64,
) -> Vec<Vec<Resource>> {
    let by_charge = |a: &Resource, b: &Resource| charge(*a).total_cmp(&charge(*b));
    let dearest = present.iter().copied().max_by(by_charge);
    let choices = cover.choices[request].iter().map(|choice| choice.resource);
    let mut others: Vec<_> = choices.filter(|r| present.binary_search(r).is_err()).collect();
    others.sort_by(by_charge);
    let swap = |other| {
        let mut row: Vec<_> =
            present.iter().map(|&r| if Some(r) == dearest { other } else { r }).collect();
        row.sort_unstable();
        row
    };
    others.into_iter().take(MOST_ALTERNATIVES).map(swap).collect()
}

/// The cheapest path or cut of all, and the cheapest that avoids each of the dearest present edges.
fn detours(
    graph: &Graph,
    request: Request,
    present: &[Resource],
    price: &IdVec<Resource, f64>,
) -> Vec<Vec<Resource>> {
    let mut edges = present.to_vec();
    edges.sort_by(|&a, &b| price[b].total_cmp(&price[a]));
    let bans = std::iter::once(None).chain(edges.into_iter().take(MOST_EDGES_AVOIDED).map(Some));
    let mut finder = RowFinder::new(graph);
    let cheapest_without = |banned: Option<Resource>| {
        let price = |edge| if Some(edge) == banned { f64::INFINITY } else { price[edge] };
        finder.row_below(request, price, f64::INFINITY)
    };
    let mut rows: Vec<_> = bans.filter_map(cheapest_without).collect();
    rows.retain(|row| row != present);
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// What else happens when the request arrives.
struct Company {
    /// The chance that each request arrives too.
    arrives: IdVec<Request, f64>,
    /// The chance that some other request pays for each resource.
    pays: IdVec<Resource, f64>,
}

impl Company {
    fn of(
        problem: &Problem,
        distribution: &Distribution,
        mapping: &Mapping,
        request: Request,
        occurs: bool,
    ) -> Self {
        let mut company = Self {
            arrives: IdVec::filled(problem.requests.len(), 0.0),
            pays: IdVec::filled(problem.resources.len(), 0.0),
        };
        let total = match distribution {
            Distribution::Scenarios(scenarios) if occurs => company.add_scenarios(
                scenarios,
                scenarios.containing()[request].iter().copied(),
                mapping,
                request,
            ),
            Distribution::Scenarios(scenarios) => company.add_scenarios(
                scenarios,
                scenarios.members().ids().map(Scenario::new),
                mapping,
                request,
            ),
            Distribution::Independent(chance) => {
                company.add_independent(1.0, chance, mapping, request)
            }
            Distribution::Mixture(components) => components.iter().fold(0.0, |total, component| {
                let weight =
                    component.weight * if occurs { component.chance[request] } else { 1.0 };
                total + company.add_independent(weight, &component.chance, mapping, request)
            }),
        };
        company
            .arrives
            .iter_mut()
            .chain(company.pays.iter_mut())
            .for_each(|chance| *chance /= total);
        company
    }

    /// Returns the weight that it added.
    fn add_scenarios(
        &mut self,
        scenarios: &Scenarios,
        chosen: impl Iterator<Item = Scenario>,
        mapping: &Mapping,
        request: Request,
    ) -> f64 {
        let mut last_paid_in = IdVec::<Resource, _>::filled(self.pays.len(), None);
        let mut total = 0.0;
        for scenario in chosen {
            let weight = scenarios.probability()[scenario.index()];
            total += weight;
            for &u in scenarios.members()[scenario.index()].iter().filter(|&&u| u != request) {
                self.arrives[u] += weight;
                for &r in &mapping[u] {
                    if last_paid_in[r].replace(scenario) != Some(scenario) {
                        self.pays[r] += weight;
                    }
                }
            }
        }
        total
    }

    /// Returns the weight that it added.
    fn add_independent(
        &mut self,
        weight: f64,
        chance: &IdVec<Request, f64>,
        mapping: &Mapping,
        request: Request,
    ) -> f64 {
        let mut unpaid = IdVec::<Resource, _>::filled(self.pays.len(), 1.0);
        for (u, row) in mapping.enumerate().filter(|&(u, _)| u != request) {
            self.arrives[u] += weight * chance[u];
            row.iter().for_each(|&r| unpaid[r] *= 1.0 - chance[u]);
        }
        unpaid.enumerate().for_each(|(r, unpaid)| self.pays[r] += weight * (1.0 - unpaid));
        weight
    }
}
