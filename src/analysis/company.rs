//! What else happens when one request arrives.

use crate::model::{
    Distribution, Id, IdVec, Mapping, Problem, Request, Resource, Scenario, Scenarios,
};

pub struct Company {
    /// The chance that each request arrives too.
    pub arrives: IdVec<Request, f64>,
    /// The chance that some other request pays for each resource.
    pub pays: IdVec<Resource, f64>,
}

impl Company {
    /// A request that never `occurs` is taken to be independent of the others.
    pub fn of(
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
