//! A mapping with its names and costs, in flat arrays: all that a lookup needs, without the
//! problem.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize, Serializer};

use super::{Error, Packed, Result};
use crate::model::{Id, IdVec, Mapping, Names, Problem, Request, Resource};

pub struct LookupTable {
    pub requests: Names<Request>,
    /// Only those that the mapping uses.
    pub resources: Names<Resource>,
    cost: IdVec<Resource, f64>,
    rows: Mapping,
    /// What each request pays to reach its facility. Empty if none pays anything.
    connection: Vec<f64>,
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
}

impl LookupTable {
    pub fn pack(problem: &Problem, mapping: &Mapping) -> Packed {
        let mut resources = Vec::new();
        let mut costs = Vec::new();
        let mut renumbered = IdVec::filled(problem.resources.len(), None);
        let renumber = |&resource: &Resource| {
            *renumbered[resource].get_or_insert_with(|| {
                resources.push(&problem.resources[resource]);
                costs.push(problem.cost[resource]);
                costs.len() as u32 - 1
            })
        };
        let choices = mapping.items().iter().map(renumber).collect();
        let connection = |(request, row): (Request, &[Resource])| {
            row.iter().fold(0.0, |sum, &resource| sum + problem.distance(request, resource))
        };
        let mut connections: Vec<f64> = mapping.enumerate().map(connection).collect();
        if connections.iter().all(|&cost| cost == 0.0) {
            connections.clear();
        }
        let requests = problem.requests.iter().collect();
        let counts = mapping.iter().map(<[_]>::len).collect();
        let stored = Stored { requests, resources, costs, counts, choices, connections };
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
        let bytes = names + 4 * stored.choices.len() + 8 * stored.connections.len();
        Ok(Self {
            requests,
            resources,
            cost: stored.costs.into(),
            rows,
            connection: stored.connections,
            bytes,
        })
    }

    /// The names of a request's resources.
    pub fn row(&self, request: Request) -> impl Iterator<Item = &str> {
        self.rows[request].iter().map(|&resource| &self.resources[resource])
    }

    /// The resources that these requests use, in order of first use, and what the scenario costs.
    pub fn serve(&self, requests: &IndexSet<Request>) -> (Vec<&str>, f64) {
        let used: IndexSet<Resource> =
            requests.iter().flat_map(|&u| &self.rows[u]).copied().collect();
        let connections =
            requests.iter().filter_map(|request| self.connection.get(request.index()).copied());
        let cost = used
            .iter()
            .map(|&resource| self.cost[resource])
            .chain(connections)
            .fold(0.0, |sum, x| sum + x);
        (used.iter().map(|&resource| &self.resources[resource]).collect(), cost)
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
