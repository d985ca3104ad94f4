//! A placement without copies, with every item's price at every resource at hand.
//!
//! An item pays at a resource for those of its nets that have no other pin there. That changes only
//! when a net's count of pins on a resource passes between 0, 1 and 2, so most moves touch little.

use super::hypergraph::{Hypergraph, Net};
use super::terms::{Holders, Layout, Terms};
use crate::model::{Id, IdVec, Resource};
use crate::solve::cover::constraints::{Item, Loads};
use crate::solve::cover::search::heat_bath::{Landscape, Noise, REACH, Visit};

/// Up to this many cells, every net has one for every resource, and needs no search for it.
const MOST_DENSE_CELLS: usize = 1 << 23;
/// The work of a visit apart from its options, of pricing an option's fines, and of a net in a
/// move.
const VISIT_WORK: usize = 6;
const FINE_WORK: usize = 3;
const NET_WORK: usize = 5;

/// The pins that one net has on one resource.
#[derive(Clone, Copy, Default)]
struct Cell {
    resource: u16,
    count: u16,
    /// Their numbers XOR-ed together. When one pin is left, this is its number.
    pins: u32,
}

/// Every net's cells: one for each resource if that is affordable, or else one for each pin.
struct Cells<'a> {
    graph: &'a Hypergraph,
    resources: usize,
    is_dense: bool,
    cells: Vec<Cell>,
}

impl<'a> Cells<'a> {
    fn new(graph: &'a Hypergraph, resources: usize) -> Self {
        let dense = graph.pins.len() * resources;
        let sparse = graph.pins.items().len();
        let is_dense = dense <= MOST_DENSE_CELLS.max(sparse);
        let cells = vec![Cell::default(); if is_dense { dense } else { sparse }];
        Self { graph, resources, is_dense, cells }
    }

    /// The net's cell for the resource. If it has none, an unused one becomes that.
    #[inline]
    fn get(&mut self, net: Net, resource: Resource) -> &mut Cell {
        if self.is_dense {
            return &mut self.cells[net.index() * self.resources + resource.index()];
        }
        let cells = &mut self.cells[self.graph.pins.span(net)];
        let resource = resource.0 as u16;
        let own = cells.iter().position(|cell| cell.resource == resource && cell.count > 0);
        let at = own.or_else(|| cells.iter().position(|cell| cell.count == 0));
        let cell = &mut cells[at.expect("a net has a cell for each pin, and this pin is in none")];
        cell.resource = resource;
        cell
    }
}

pub struct Partition<'a> {
    graph: &'a Hypergraph,
    terms: &'a Terms<'a>,
    loads: Loads<'a>,
    block: IdVec<Item, Resource>,
    cells: Cells<'a>,
    /// Item by item, for each resource: the weight of the item's scenarios that have no other item
    /// there.
    unshared: Vec<i32>,
    /// The weight of the scenarios that use each resource. A running cost would lose its digits
    /// whenever an item passed through a very dear one.
    used: IdVec<Resource, i64>,
    work: usize,
}

impl<'a> Layout<'a> for Partition<'a> {
    const IS_EXACT: bool = true;

    fn new(
        graph: &'a Hypergraph,
        terms: &'a Terms<'a>,
        mut loads: Loads<'a>,
        holders: &IdVec<Item, Holders>,
    ) -> Self {
        let resources = terms.rate.len();
        let block: IdVec<Item, Resource> = holders.iter().map(|held| Resource(held.0)).collect();
        block.enumerate().for_each(|(item, &resource)| loads.add(item, resource));
        let mut used = IdVec::filled(resources, 0);
        block.enumerate().for_each(|(item, &r)| used[r] += i64::from(graph.lone[item]));
        let whole = |item| std::iter::repeat_n(graph.lone[item] + graph.degree[item], resources);
        let mut unshared: Vec<i32> = block.ids().flat_map(whole).collect();
        let mut cells = Cells::new(graph, resources);
        let mut spanned = Vec::new();
        let mut work = unshared.len() / 4;
        for (net, pins) in graph.pins.enumerate() {
            for &pin in pins {
                let cell = cells.get(net, block[pin]);
                if cell.count == 0 {
                    spanned.push(block[pin]);
                }
                cell.count += 1;
                cell.pins ^= pin.0;
            }
            let weight = graph.weight[net];
            work += pins.len() * (2 + spanned.len() / 2) + NET_WORK;
            for &pin in pins {
                let row = &mut unshared[pin.index() * resources..][..resources];
                spanned.iter().for_each(|resource| row[resource.index()] -= weight);
            }
            for resource in spanned.drain(..) {
                used[resource] += i64::from(weight);
                let cell = cells.get(net, resource);
                if cell.count == 1 {
                    unshared[cell.pins as usize * resources + resource.index()] += weight;
                }
            }
        }
        Self { graph, terms, loads, block, cells, unshared, used, work }
    }

    fn holders(&self) -> IdVec<Item, Holders> {
        self.block.iter().map(|resource| Holders(resource.0)).collect()
    }

    fn cost(&self) -> f64 {
        let used = self.used.iter().zip(self.terms.rate.iter());
        used.fold(self.loads.rent, |sum, (&weight, rate)| sum + weight as f64 * rate)
    }
}

impl Partition<'_> {
    fn shift(&mut self, item: Item, from: Resource, to: Resource) {
        let graph = self.graph;
        let resources = self.terms.rate.len();
        let place = |item: Item, resource: Resource| item.index() * resources + resource.index();
        let at_from = self.unshared[place(item, from)];
        let at_to = self.unshared[place(item, to)];
        self.work += NET_WORK * graph.nets[item].len();
        for &net in &graph.nets[item] {
            // Tells the other pins of the net, given what the resource holds without the item.
            let mut tell = |others: Cell, resource: Resource, change: i32| match others.count {
                0 => {
                    self.work += graph.pins[net].len();
                    for &pin in &graph.pins[net] {
                        // Only the item's own price can overflow, and that is set right below.
                        let price = &mut self.unshared[place(pin, resource)];
                        *price = price.wrapping_add(change);
                    }
                }
                1 => self.unshared[place(Item(others.pins), resource)] += change,
                _ => {}
            };
            let left = self.cells.get(net, from);
            left.count -= 1;
            left.pins ^= item.0;
            tell(*left, from, graph.weight[net]);
            let joined = self.cells.get(net, to);
            tell(*joined, to, -graph.weight[net]);
            joined.count += 1;
            joined.pins ^= item.0;
        }
        // An item's own prices do not depend on where it is.
        self.unshared[place(item, from)] = at_from;
        self.unshared[place(item, to)] = at_to;
        self.used[from] -= i64::from(at_from);
        self.used[to] += i64::from(at_to);
        self.block[item] = to;
        self.loads.remove(item, from);
        self.loads.add(item, to);
    }
}

impl<'a> Landscape<'a> for Partition<'a> {
    fn items(&self) -> usize {
        self.block.len()
    }

    #[inline]
    fn visit(&mut self, item: usize, noise: Noise) -> Visit {
        let item = Item::new(item);
        let rate = &self.terms.rate;
        let unshared = &self.unshared[item.index() * rate.len()..][..rate.len()];
        let from = self.block[item];
        let departure = self.loads.departure(item, from);
        let staying = rate[from] * f64::from(unshared[from.index()]) - departure.rise;
        let reach = staying + REACH * noise.temperature;
        let worth_pricing = if self.loads.has_minima() { f64::INFINITY } else { reach };
        let mut best = from;
        let mut least = staying - noise.discount(from.index()) - self.terms.rounding;
        let mut is_restless = false;
        self.work += VISIT_WORK + rate.len();
        for ((resource, rate), &unshared) in rate.enumerate().zip(unshared) {
            let cost = rate * f64::from(unshared);
            if cost >= worth_pricing
                || resource == from
                || !self.terms.permits(self.graph.class[item], resource)
            {
                continue;
            }
            self.work += FINE_WORK;
            let price = cost + self.loads.arrival_rise(&departure, resource);
            is_restless |= price < reach;
            let drawn = price - noise.discount(resource.index());
            if drawn < least {
                best = resource;
                least = drawn;
            }
        }
        if best != from {
            self.shift(item, from, best);
        }
        Visit::of(best != from, is_restless)
    }

    fn loads(&mut self) -> &mut Loads<'a> {
        &mut self.loads
    }

    fn work(&self) -> usize {
        self.work
    }
}
