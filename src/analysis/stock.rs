//! A mapping with copies, ready to route scenarios.

use crate::model::{IdVec, Mapping, Problem, Request, Resource};
use crate::routing::{ResourceSet, Route, Router};

pub struct Stock {
    pub holders: IdVec<Request, ResourceSet>,
    resources: ResourceSet,
    router: Router,
    /// Kept for its memory.
    wanted: Vec<ResourceSet>,
}

impl Stock {
    pub fn new(problem: &Problem, mapping: &Mapping) -> Self {
        Self {
            holders: mapping.iter().map(|row| ResourceSet::of(row.iter().copied())).collect(),
            resources: ResourceSet::of(problem.resources.ids()),
            router: Router::new(&problem.cost),
            wanted: Vec::new(),
        }
    }

    pub fn route(&mut self, requests: &[Request]) -> Route {
        self.wanted.extend(requests.iter().map(|&request| self.holders[request]));
        self.router.route(&mut self.wanted)
    }

    /// Sets `extra` to how much more the scenario would cost if it had to use each resource.
    pub fn extra_costs(&mut self, requests: &[Request], extra: &mut IdVec<Resource, f64>) {
        let route = self.route(requests);
        // Using another resource can change the rest of the route only through these.
        let with_a_choice = requests.iter().map(|&u| self.holders[u]).filter(|held| held.len() > 1);
        let rivals = with_a_choice.fold(ResourceSet::default(), ResourceSet::union);
        extra.refill(self.resources.iter().map(|resource| {
            let alone = ResourceSet::of([resource]);
            if route.resources.contains(resource) {
                0.0
            } else if !rivals.contains(resource) {
                self.router.cost_of(alone)
            } else {
                self.wanted.push(alone);
                (self.route(requests).cost - route.cost).max(0.0)
            }
        }));
    }
}
