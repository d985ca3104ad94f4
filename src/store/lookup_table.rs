//! A mapping with its names and costs, in flat arrays: all that a lookup needs, without the
//! problem.

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Error, Packed, Result};
use crate::model::{
    Id, IdVec, MOST_RESOURCES_WITH_COPIES, Mapping, Names, Problem, Request, Resource,
};
use crate::routing::{ResourceSet, Route, Router};
use crate::{formats, verify};

pub struct LookupTable {
    pub requests: Names<Request>,
    /// Only those that the mapping uses.
    pub resources: Names<Resource>,
    cost: IdVec<Resource, f64>,
    rows: Mapping,
    /// What each request pays to reach its facility. Empty if none pays anything.
    connection: Vec<f64>,
    /// What every scenario pays.
    pub fixed_cost: f64,
    /// Only with copies.
    router: Option<Router>,
    loads: Option<Box<RawValue>>,
    /// About how much memory it takes.
    pub bytes: usize,
}

/// The stored form, which every later release must read.
#[derive(Serialize, Deserialize)]
struct Stored<S> {
    requests: Vec<S>,
    resources: Vec<S>,
    costs: Vec<f64>,
    /// For each request, how many of `choices` are its own.
    counts: Vec<usize>,
    /// Indices into `resources`.
    choices: Vec<u32>,
    connections: Vec<f64>,
    // Release 0.1 wrote none of the rest.
    #[serde(default)]
    fixed_cost: f64,
    /// A request's choices are copies, of which a scenario needs one.
    #[serde(default)]
    copies: bool,
    #[serde(default)]
    loads: Option<Box<RawValue>>,
}

/// How a mapping serves one scenario.
pub struct Served<'a> {
    table: &'a LookupTable,
    /// With copies, the resources that were chosen.
    chosen: Option<Route>,
    /// Those that serve any request, in order of first use.
    pub resources: Vec<&'a str>,
    pub cost: f64,
}

impl<'a> Served<'a> {
    /// The resources of one of the scenario's requests; with copies, the one that serves it.
    pub fn row(&self, request: Request) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let table = self.table;
        table.servers(request, self.chosen).map(|resource| &table.resources[resource])
    }
}

impl LookupTable {
    pub fn pack(problem: &Problem, mapping: &Mapping, loads: &[IdVec<Resource, f64>]) -> Packed {
        // In the problem's order, so that routes break ties as they do in an evaluation.
        let is_open = verify::open_resources(problem, mapping);
        let mut resources = Vec::new();
        let mut costs = Vec::new();
        let mut renumbered = IdVec::filled(problem.resources.len(), 0);
        for resource in problem.resources.ids().filter(|&resource| is_open[resource]) {
            renumbered[resource] = resources.len() as u32;
            resources.push(&problem.resources[resource]);
            costs.push(problem.cost[resource]);
        }
        let connection = |(request, row): (Request, &[Resource])| {
            row.iter().fold(0.0, |sum, &resource| sum + problem.distance(request, resource))
        };
        let mut connections: Vec<f64> = mapping.enumerate().map(connection).collect();
        if connections.iter().all(|&cost| cost == 0.0) {
            connections.clear();
        }
        let stored = Stored {
            requests: problem.requests.iter().collect(),
            resources,
            costs,
            counts: mapping.iter().map(<[_]>::len).collect(),
            choices: mapping.items().iter().map(|&resource| renumbered[resource]).collect(),
            connections,
            fixed_cost: verify::fixed_cost(problem, mapping),
            copies: problem.has_copies(),
            loads: formats::report::raw_loads(problem, loads),
        };
        Packed::new(&serde_json::to_vec(&stored).expect("writing to memory does not fail"))
    }

    pub fn unpack(packed: &Packed) -> Result<Self> {
        let stored: Stored<Box<str>> =
            serde_json::from_slice(&packed.unpack()?).map_err(Error::corrupt)?;
        let requests: Names<_> = stored.requests.iter().collect();
        let resources: Names<_> = stored.resources.iter().collect();
        let consistent = requests.len() == stored.counts.len()
            && resources.len() == stored.costs.len()
            && [0, requests.len()].contains(&stored.connections.len())
            && (!stored.copies || resources.len() <= MOST_RESOURCES_WITH_COPIES)
            && stored.counts.iter().sum::<usize>() == stored.choices.len()
            && stored.choices.iter().all(|&choice| (choice as usize) < resources.len());
        if !consistent {
            return Err(Error::corrupt("the parts of a mapping do not match"));
        }
        let mut rows = Mapping::default();
        let mut choices = stored.choices.iter().copied().map(Resource);
        stored.counts.iter().for_each(|&count| rows.push(choices.by_ref().take(count)));
        let names: usize =
            requests.iter().chain(resources.iter()).map(|name| name.len() + 20).sum();
        let loads = stored.loads.as_ref().map_or(0, |loads| loads.get().len());
        let bytes = names + loads + 4 * stored.choices.len() + 8 * stored.connections.len();
        Ok(Self {
            requests,
            resources,
            router: stored.copies.then(|| Router::new(&stored.costs)),
            cost: stored.costs.into(),
            rows,
            connection: stored.connections,
            fixed_cost: stored.fixed_cost,
            loads: stored.loads,
            bytes,
        })
    }

    /// The names of a request's resources.
    pub fn row(&self, request: Request) -> impl Iterator<Item = &str> {
        self.rows[request].iter().map(|&resource| &self.resources[resource])
    }

    /// With copies it chooses the cheapest set of resources that holds all the requests, whatever
    /// their order.
    pub fn serve(&self, requests: impl Iterator<Item = Request> + Clone) -> Served<'_> {
        let chosen = self.router.as_ref().map(|router| {
            router.route(&mut requests.clone().map(|request| self.holders(request)).collect())
        });
        let mut used = IndexSet::with_hasher(RandomState::default());
        used.extend(requests.clone().flat_map(|request| self.servers(request, chosen)));
        let in_use = match chosen {
            Some(route) => route.cost,
            None => used.iter().fold(0.0, |sum, &resource| sum + self.cost[resource]),
        };
        let connections = requests.filter_map(|request| self.connection.get(request.index()));
        Served {
            table: self,
            chosen,
            resources: used.iter().map(|&resource| &self.resources[resource]).collect(),
            cost: connections.fold(in_use, |sum, cost| sum + cost) + self.fixed_cost,
        }
    }

    fn holders(&self, request: Request) -> ResourceSet {
        ResourceSet::of(self.rows[request].iter().copied())
    }

    fn servers(
        &self,
        request: Request,
        chosen: Option<Route>,
    ) -> impl Iterator<Item = Resource> + Clone {
        let (all, one) = match chosen {
            Some(route) => (&[][..], route.server(self.holders(request))),
            None => (&self.rows[request], None),
        };
        all.iter().copied().chain(one)
    }

    /// `{capacity: {resource: load}}`, for a job with capacities.
    pub fn loads(&self) -> Option<&[u8]> {
        self.loads.as_ref().map(|loads| loads.get().as_bytes())
    }

    /// `{request: [resource]}`.
    pub fn to_json(&self) -> Vec<u8> {
        let mut json = Vec::new();
        let rows = self
            .requests
            .ids()
            .map(|request| (&self.requests[request], self.row(request).collect::<Vec<_>>()));
        serde_json::Serializer::new(&mut json)
            .collect_map(rows)
            .expect("writing to memory does not fail");
        json
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Breakdown;
    use crate::analysis::testing::{Case, assert_close, cases};

    #[test]
    fn a_lookup_serves_each_scenario_at_the_least_cost_whatever_its_order() {
        for case in cases() {
            let Case { problem, mapping, .. } = &case;
            let table = LookupTable::unpack(&LookupTable::pack(problem, mapping, &[])).unwrap();
            let id = |name| problem.resources.get(name).unwrap();
            let mut usage = IdVec::filled(problem.resources.len(), 0.0);
            for (scenario, probability) in case.outcomes() {
                let served = table.serve(scenario.iter().copied());
                assert_close(served.cost, case.scenario_cost(mapping, &scenario));
                let reversed = table.serve(scenario.iter().rev().copied());
                let mut chosen = Mapping::default();
                for request in problem.requests.ids() {
                    let row = scenario.contains(&request).then(|| served.row(request));
                    chosen.push(row.into_iter().flatten().map(id));
                }
                for &request in &scenario {
                    let count = if problem.has_copies() { 1 } else { mapping[request].len() };
                    assert_eq!(chosen[request].len(), count);
                    assert!(chosen[request].iter().all(|one| mapping[request].contains(one)));
                    assert!(served.row(request).eq(reversed.row(request)));
                }
                // What the lookup names is what it charges for.
                let used: IndexSet<_> = chosen.items().iter().copied().collect();
                assert_eq!(
                    used,
                    served.resources.iter().map(|&name| id(name)).collect::<IndexSet<_>>()
                );
                assert_eq!(used.len(), served.resources.len());
                let in_use: f64 = used.iter().map(|&resource| problem.cost[resource]).sum();
                let distances: f64 = chosen.pairs().map(|(u, &r)| problem.distance(u, r)).sum();
                assert_close(served.cost, in_use + distances + table.fixed_cost);
                used.iter().for_each(|&resource| usage[resource] += probability);
            }
            // Ties between routes fall the same way in an evaluation.
            for part in Breakdown::of(problem, &case.distribution, mapping).resources {
                assert_close(part.probability, usage[part.resource]);
            }
        }
    }
}
