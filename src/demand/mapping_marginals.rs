//! Marginals where any request may use any resource, as in a network. Memory follows the mapping.

use super::independent::Odds;
use crate::model::{Distribution, IdVec, Request, Resource, Scenarios};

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
        chance: f64,
        /// For the request in focus: the probability that it arrives and the resource is in use anyway.
        shared: IdVec<Resource, f64>,
        last_seen: IdVec<Resource, u32>,
        touched: Vec<Resource>,
    },
    Components(Vec<Component>),
}

#[derive(Clone)]
struct Component {
    weight: f64,
    odds: IdVec<Request, Odds>,
    load: IdVec<Resource, f64>,
    miss: IdVec<Resource, f64>,
    /// The weighted chance of the request in focus.
    focus: f64,
}

impl<'a> MappingMarginals<'a> {
    /// Starts with no request served.
    pub fn new(distribution: &'a Distribution, requests: usize, resources: usize) -> Self {
        let component = |(weight, chance): (f64, &IdVec<Request, f64>)| Component {
            weight,
            odds: chance.iter().map(|&p| Odds::of(p)).collect(),
            load: IdVec::filled(resources, 0.0),
            miss: IdVec::filled(resources, 1.0),
            focus: 0.0,
        };
        let state = match distribution {
            Distribution::Scenarios(scenarios) => State::Scenarios {
                scenarios,
                chance: 0.0,
                shared: IdVec::filled(resources, 0.0),
                last_seen: IdVec::filled(resources, u32::MAX),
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
            let strength = part.odds[request].strength;
            for (resources, change) in [(&*row, -strength), (&self.rows[request], strength)] {
                for &r in resources {
                    part.load[r] = (part.load[r] + change).max(0.0);
                    part.miss[r] = (-part.load[r]).exp();
                }
            }
        }
    }

    /// Turns [`Self::marginal`] to `request`, which must have no resources. Returns the number of entries visited.
    pub fn focus(&mut self, request: Request) -> usize {
        debug_assert!(self.rows[request].is_empty());
        match &mut self.state {
            State::Scenarios { scenarios, chance, shared, last_seen, touched } => {
                touched.drain(..).for_each(|r| (shared[r], last_seen[r]) = (0.0, u32::MAX));
                let mut visited = 0;
                *chance = 0.0;
                for &k in &scenarios.containing()[request] {
                    let probability = scenarios.probability()[k as usize];
                    *chance += probability;
                    for row in scenarios.members()[k as usize].iter().map(|&u| &self.rows[u]) {
                        visited += 1 + row.len();
                        for &r in row {
                            if last_seen[r] == u32::MAX {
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
                components
                    .iter_mut()
                    .for_each(|part| part.focus = part.weight * part.odds[request].chance);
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
