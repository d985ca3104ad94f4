//! A placement with copies.
//!
//! What an item adds to a scenario depends on which of the scenario's cheap covers its holders
//! meet. That is written as a sum of steps: each is a set of resources and an amount, paid if the
//! item has no holder in the set. With equal costs there is one step: the resources that lie in
//! some cheapest cover of the other items. A visit adds up the steps of all the item's scenarios,
//! and can then price any set of holders.

mod cached;
mod steps;
mod table;

pub use cached::CachedCovers;
pub use table::CoverTable;

use super::hypergraph::Hypergraph;
use super::terms::{Holders, Layout, Terms};
use crate::model::{Id, IdVec};
use crate::routing::{ResourceSet, Router};
use crate::solve::cover::constraints::{Item, Loads};
use crate::solve::cover::search::heat_bath::{Landscape, Noise, REACH, Visit};
pub use steps::{Covers, Steps};

/// The work of a visit apart from its nets, and of pricing one set of holders.
const VISIT_WORK: usize = 20;
const OPTION_WORK: usize = 6;
/// A copy costs this many roundings, so that one that saves nothing is dropped in the end.
const COPY_ROUNDINGS: f64 = 2.0;

pub struct Copies<'a, C> {
    graph: &'a Hypergraph,
    terms: &'a Terms<'a>,
    loads: Loads<'a>,
    router: Router,
    holders: IdVec<Item, ResourceSet>,
    covers: C,
    steps: Steps,
    options: Vec<ResourceSet>,
    work: usize,
}

impl<'a, C: Covers> Layout<'a> for Copies<'a, C> {
    const IS_EXACT: bool = C::ARE_CHEAPEST;

    fn new(
        graph: &'a Hypergraph,
        terms: &'a Terms<'a>,
        loads: Loads<'a>,
        holders: &IdVec<Item, Holders>,
    ) -> Self {
        let holders: IdVec<Item, _> =
            holders.iter().map(|held| ResourceSet(held.0 as u16)).collect();
        let router = Router::new(&terms.rate);
        let mut copies = Self {
            graph,
            terms,
            loads,
            covers: C::new(graph, &terms.rate, &holders),
            router,
            holders,
            steps: Steps::new(terms.rate.len()),
            options: Vec::new(),
            work: C::SETUP_WORK * graph.size(),
        };
        for item in copies.holders.ids() {
            let held = copies.holders[item];
            held.iter().for_each(|r| copies.loads.change_share(item, r, 0, held.len()));
            copies.loads.change_moves(copies.moves(item, held));
        }
        copies
    }

    fn holders(&self) -> IdVec<Item, Holders> {
        self.holders.iter().map(|held| Holders(held.0.into())).collect()
    }

    fn cost(&self) -> f64 {
        let alone = |(item, &held): (Item, &ResourceSet)| {
            let cheapest = self.router.by_cost(held).next().map_or(0.0, |r| self.terms.rate[r]);
            cheapest * f64::from(self.graph.lone[item])
        };
        let nets = self.graph.weight.enumerate();
        let shared =
            nets.map(|(net, &w)| self.router.cost_of(self.covers.best(net)) * f64::from(w));
        self.holders.enumerate().map(alone).chain(shared).sum::<f64>() + self.loads.rent
    }
}

impl<C: Covers> Copies<'_, C> {
    /// How many moves of `max_moves` the item uses with these holders.
    fn moves(&self, item: Item, held: ResourceSet) -> f64 {
        let items = &self.graph.items;
        let is_away = || held != ResourceSet::of(items.homes[item].iter().copied());
        if items.movers[item] > 0.0 && is_away() { items.movers[item] } else { 0.0 }
    }

    /// The present holders first; then with one more, one fewer or one exchanged; then home.
    fn list_options(&mut self, item: Item) {
        let held = self.holders[item];
        let class = self.graph.class[item];
        let pins = self.terms.pins(class);
        let droppable = held.iter().filter(|resource| !pins.contains(resource));
        self.options.clear();
        self.options.push(held);
        if held.len() > 1 {
            self.options.extend(droppable.clone().map(|resource| held.without(resource)));
        }
        for added in self.terms.rate.ids() {
            if !held.contains(added) && self.terms.permits(class, added) {
                if held.len() < self.terms.cover.max_copies {
                    self.options.push(held.with(added));
                }
                self.options.extend(droppable.clone().map(|old| held.without(old).with(added)));
            }
        }
        let home = ResourceSet::of(self.graph.items.homes[item].iter().copied());
        if home.len() > 0 && !self.options.contains(&home) {
            self.options.push(home);
        }
    }

    /// The change in rent and fines.
    fn rise(&self, item: Item, old: ResourceSet, new: ResourceSet) -> f64 {
        let shares = changed_shares(old, new);
        let rise = shares.map(|(r, before, after)| self.loads.share_rise(item, r, before, after));
        let moves = self.moves(item, new) - self.moves(item, old);
        rise.sum::<f64>() + if moves == 0.0 { 0.0 } else { self.loads.moves_rise(moves) }
    }

    fn shift(&mut self, item: Item, new: ResourceSet) {
        let old = std::mem::replace(&mut self.holders[item], new);
        for (resource, before, after) in changed_shares(old, new) {
            self.loads.change_share(item, resource, before, after);
        }
        self.loads.change_moves(self.moves(item, new) - self.moves(item, old));
        self.work += self.covers.update(self.graph, item, old, &self.holders);
    }
}

/// Each resource whose share of an item changes, with the number of holders that it is one of
/// before and after, or 0.
fn changed_shares(
    old: ResourceSet,
    new: ResourceSet,
) -> impl Iterator<Item = (crate::model::Resource, u32, u32)> {
    let share = |held: ResourceSet, resource| if held.contains(resource) { held.len() } else { 0 };
    let all = old.union(new).iter().map(move |r| (r, share(old, r), share(new, r)));
    all.filter(|&(_, before, after)| before != after)
}

impl<'a, C: Covers> Landscape<'a> for Copies<'a, C> {
    fn items(&self) -> usize {
        self.holders.len()
    }

    fn visit(&mut self, item: usize, noise: Noise) -> Visit {
        let item = Item::new(item);
        let held = self.holders[item];
        self.steps.clear();
        self.steps.add_beyond(ResourceSet::default(), self.graph.lone[item], &self.router);
        self.covers.add_steps(self.graph, item, held, &mut self.steps);
        self.list_options(item);
        self.work += VISIT_WORK + self.graph.nets[item].len() + OPTION_WORK * self.options.len();
        let per_copy = COPY_ROUNDINGS * self.terms.rounding;
        let cost = |set: ResourceSet| self.steps.price(set) + per_copy * f64::from(set.len());
        let staying = cost(held);
        let mut best = held;
        let mut least = staying - noise.discount(0) - self.terms.rounding;
        let mut is_restless = false;
        for (option, &set) in self.options.iter().enumerate().skip(1) {
            let price = cost(set) + self.rise(item, held, set);
            is_restless |= price < staying + REACH * noise.temperature;
            let drawn = price - noise.discount(option);
            if drawn < least {
                best = set;
                least = drawn;
            }
        }
        if best != held {
            self.shift(item, best);
        }
        Visit::of(best != held, is_restless)
    }

    fn loads(&mut self) -> &mut Loads<'a> {
        &mut self.loads
    }

    fn work(&self) -> usize {
        self.work
    }
}
