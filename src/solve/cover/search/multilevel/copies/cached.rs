//! One cover of every net, for more resources than a table of all covers could hold.
//!
//! Each cover starts as the cheapest, and is repaired as items move: it stays valid and has no
//! resource to spare, but need not stay the cheapest. So the search may overstate a cost, never
//! understate it.

use super::steps::{Covers, Steps};
use crate::model::{Id, IdVec, Resource};
use crate::routing::{ResourceSet, Router};
use crate::solve::cover::constraints::Item;
use crate::solve::cover::search::multilevel::hypergraph::{Hypergraph, Net};

pub struct CachedCovers {
    router: Router,
    resources: usize,
    cover: IdVec<Net, ResourceSet>,
    /// Net by net, for each resource: the pins that no other resource of the cover holds.
    dependants: Vec<u16>,
    /// During a visit, by the bits of a cover: its weight; and the covers that have any.
    cover_weight: Vec<i32>,
    met: Vec<ResourceSet>,
}

impl CachedCovers {
    /// The net's cover without the resource, if any, that only an item with these holders needs.
    #[inline]
    fn needed_by_others(&self, net: Net, held: ResourceSet) -> ResourceSet {
        let serving = self.cover[net].intersection(held);
        let first = Resource(serving.0.trailing_zeros());
        let is_sole_dependant = serving.0.is_power_of_two()
            && self.dependants[net.index() * self.resources + first.index()] == 1;
        if is_sole_dependant { self.cover[net].without(first) } else { self.cover[net] }
    }

    /// Counts the dependants, and drops resources that have none, the dearest first. Returns the
    /// pins visited.
    fn trim(&mut self, net: Net, pins: &[Item], holders: &IdVec<Item, ResourceSet>) -> usize {
        let dependants = &mut self.dependants[net.index() * self.resources..][..self.resources];
        let cover = &mut self.cover[net];
        let mut visited = 0;
        loop {
            dependants.fill(0);
            visited += pins.len() + self.resources;
            for serving in pins.iter().map(|&pin| cover.intersection(holders[pin])) {
                dependants[serving.0.trailing_zeros() as usize] += u16::from(serving.len() == 1);
            }
            match self.router.by_cost(*cover).rfind(|r| dependants[r.index()] == 0) {
                Some(spare) => *cover = cover.without(spare),
                None => return visited,
            }
        }
    }
}

impl Covers for CachedCovers {
    const SETUP_WORK: usize = 10;
    const ARE_CHEAPEST: bool = false;

    fn new(
        graph: &Hypergraph,
        rate: &IdVec<Resource, f64>,
        holders: &IdVec<Item, ResourceSet>,
    ) -> Self {
        let router = Router::new(rate);
        let mut sets = Vec::new();
        let cheapest = |pins: &[Item]| {
            sets.extend(pins.iter().map(|&pin| holders[pin]));
            router.route(&mut sets).resources
        };
        let mut covers = Self {
            cover: graph.pins.iter().map(cheapest).collect(),
            router,
            resources: rate.len(),
            dependants: vec![0; graph.pins.len() * rate.len()],
            cover_weight: vec![0; 1 << rate.len()],
            met: Vec::new(),
        };
        for (net, pins) in graph.pins.enumerate() {
            covers.trim(net, pins, holders);
        }
        covers
    }

    fn best(&self, net: Net) -> ResourceSet {
        self.cover[net]
    }

    fn add_steps(&mut self, graph: &Hypergraph, item: Item, held: ResourceSet, steps: &mut Steps) {
        for &net in &graph.nets[item] {
            let needed = self.needed_by_others(net, held);
            let weight = &mut self.cover_weight[usize::from(needed.0)];
            if *weight == 0 {
                self.met.push(needed);
            }
            *weight += graph.weight[net];
        }
        for needed in self.met.drain(..) {
            let weight = std::mem::take(&mut self.cover_weight[usize::from(needed.0)]);
            steps.add_beyond(needed, weight, &self.router);
        }
    }

    fn update(
        &mut self,
        graph: &Hypergraph,
        item: Item,
        old: ResourceSet,
        holders: &IdVec<Item, ResourceSet>,
    ) -> usize {
        let new = holders[item];
        let cheapest = ResourceSet::of(self.router.by_cost(new).next());
        let mut work = 0;
        for &net in &graph.nets[item] {
            let cover = self.cover[net];
            let needed = self.needed_by_others(net, old);
            if needed == cover && cover.intersection(old) == cover.intersection(new) {
                continue;
            }
            self.cover[net] = if needed.meets(new) { needed } else { needed.union(cheapest) };
            work += self.trim(net, &graph.pins[net], holders);
        }
        work + graph.nets[item].len()
    }
}
