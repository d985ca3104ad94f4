//! Marginals where any request may use any resource, as in a network. Memory follows the mapping.

use super::independent::Arrival;
use crate::model::{Distribution, Id, IdVec, Request, Resource, Scenario, Scenarios};

/// No list of scenarios is this long.
const UNSEEN: Scenario = Scenario(u32::MAX);

/// A mapping under change, and for one request at a time, what each resource would add to `g`.
#[derive(Clone)]
pub struct MappingMarginals<'a> {
    rows: IdVec<Request, Vec<Resource>>,
    state: State<'a>,
}

#[derive(Clone)]
enum State<'a> {
    Scenarios {
        scenarios: &'a Scenarios,
        /// The probability of the request in focus.
        chance: f64,
        /// The probability that it arrives and the resource is in use anyway.
        shared: IdVec<Resource, f64>,
        /// The last scenario that counted towards `shared`, so that none counts twice.
        last_seen: IdVec<Resource, Scenario>,
        touched: Vec<Resource>,
    },
    Components(Vec<Component>),
}

#[derive(Clone)]
struct Component {
    weight: f64,
    arrivals: IdVec<Request, Arrival>,
    /// The total hazard of each resource's block.
    load: IdVec<Resource, f64>,
    /// `exp(−load)`: the probability that none of the block arrives.
    miss: IdVec<Resource, f64>,
    /// The weighted chance of the request in focus.
    focus: f64,
}

impl<'a> MappingMarginals<'a> {
    /// Starts with no request served.
    pub fn new(distribution: &'a Distribution, requests: usize, resources: usize) -> Self {
        let component = |(weight, chance): (f64, &IdVec<Request, f64>)| Component {
            weight,
            arrivals: Arrival::all(chance),
            load: IdVec::filled(resources, 0.0),
            miss: IdVec::filled(resources, 1.0),
            focus: 0.0,
        };
        let state = match distribution {
            Distribution::Scenarios(scenarios) => State::Scenarios {
                scenarios,
                chance: 0.0,
                shared: IdVec::filled(resources, 0.0),
                last_seen: IdVec::filled(resources, UNSEEN),
                touched: Vec::new(),
            },
            _ => State::Components(distribution.components().into_iter().map(component).collect()),
        };
        Self { rows: IdVec::filled(requests, Vec::new()), state }
    }

    pub fn rows(&self) -> &IdVec<Request, Vec<Resource>> {
        &self.rows
    }

    /// Gives `request` the resources in `row`, and leaves its old ones there.
    pub fn swap(&mut self, request: Request, row: &mut Vec<Resource>) {
        std::mem::swap(&mut self.rows[request], row);
        let State::Components(components) = &mut self.state else { return };
        for part in components {
            let hazard = part.arrivals[request].hazard;
            for (resources, change) in [(&*row, -hazard), (&self.rows[request], hazard)] {
                for &r in resources {
                    part.load[r] = (part.load[r] + change).max(0.0);
                    part.miss[r] = (-part.load[r]).exp();
                }
            }
        }
    }

    /// Turns [`Self::marginal`] to `request`, which must have no resources. Returns the number of
    /// entries visited.
    pub fn focus(&mut self, request: Request) -> usize {
        debug_assert!(self.rows[request].is_empty());
        match &mut self.state {
            State::Scenarios { scenarios, chance, shared, last_seen, touched } => {
                for r in touched.drain(..) {
                    shared[r] = 0.0;
                    last_seen[r] = UNSEEN;
                }
                let mut visited = 0;
                *chance = 0.0;
                for &k in &scenarios.containing()[request] {
                    let probability = scenarios.probability()[k.index()];
                    *chance += probability;
                    for row in scenarios.members()[k.index()].iter().map(|&u| &self.rows[u]) {
                        visited += 1 + row.len();
                        for &r in row {
                            if last_seen[r] == UNSEEN {
                                touched.push(r);
                            }
                            shared[r] += if last_seen[r] == k { 0.0 } else { probability };
                            last_seen[r] = k;
                        }
                    }
                }
                visited
            }
            State::Components(components) => {
                for part in components.iter_mut() {
                    part.focus = part.weight * part.arrivals[request].chance;
                }
                components.len()
            }
        }
    }

    #[inline]
    pub fn marginal(&self, resource: Resource) -> f64 {
        match &self.state {
            State::Scenarios { chance, shared, .. } => (chance - shared[resource]).max(0.0),
            State::Components(components) => {
                components.iter().map(|part| part.focus * part.miss[resource]).sum()
            }
        }
    }
}
