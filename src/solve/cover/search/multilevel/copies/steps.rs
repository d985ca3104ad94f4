//! What an item's holders would add to its scenarios, as a sum of steps.

use crate::model::{IdVec, Resource};
use crate::routing::{ResourceSet, Router};
use crate::solve::cover::constraints::Item;
use crate::solve::cover::search::multilevel::hypergraph::{Hypergraph, Net};

/// What a search knows of each net's cheap covers.
pub trait Covers {
    /// The work of [`Self::new`], per pin.
    const SETUP_WORK: usize;
    /// Whether [`Self::best`] is always the cheapest cover there is.
    const ARE_CHEAPEST: bool;

    fn new(
        graph: &Hypergraph,
        rate: &IdVec<Resource, f64>,
        holders: &IdVec<Item, ResourceSet>,
    ) -> Self;

    /// The cheapest cover known.
    fn best(&self, net: Net) -> ResourceSet;

    /// Adds the steps of all nets of an item, which is now `held` by these resources.
    fn add_steps(&mut self, graph: &Hypergraph, item: Item, held: ResourceSet, steps: &mut Steps);

    /// The item's holders were `old`, and are now as in `holders`. Returns the work done.
    fn update(
        &mut self,
        graph: &Hypergraph,
        item: Item,
        old: ResourceSet,
        holders: &IdVec<Item, ResourceSet>,
    ) -> usize;
}

pub struct Steps {
    /// By the bits of each set: what is paid for having no holder in it.
    amount: Vec<f64>,
    /// The sets with an amount.
    sets: Vec<ResourceSet>,
}

impl Steps {
    pub fn new(resources: usize) -> Self {
        Self { amount: vec![0.0; 1 << resources], sets: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.sets.drain(..).for_each(|set| self.amount[usize::from(set.0)] = 0.0);
    }

    #[inline]
    pub fn add(&mut self, set: ResourceSet, amount: f64) {
        let total = &mut self.amount[usize::from(set.0)];
        if *total == 0.0 && amount > 0.0 {
            self.sets.push(set);
        }
        *total += amount;
    }

    /// For scenarios of this weight, which use `paid` anyway and would add the cheapest holder.
    pub fn add_beyond(&mut self, paid: ResourceSet, weight: i32, router: &Router) {
        let mut set = paid;
        let mut level = 0.0;
        for resource in router.by_cost(ResourceSet(!paid.0)) {
            let cost = router.cost_of(ResourceSet::of([resource]));
            self.add(set, (cost - level) * f64::from(weight));
            set = set.with(resource);
            level = cost;
        }
    }

    pub fn price(&self, holders: ResourceSet) -> f64 {
        let amount = |set: &ResourceSet| {
            if set.meets(holders) { 0.0 } else { self.amount[usize::from(set.0)] }
        };
        self.sets.iter().map(amount).sum()
    }
}
