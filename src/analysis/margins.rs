//! What one request adds to the expected cost where it is, and what it would add elsewhere.
//!
//! Without copies, everything follows from one price per resource: its cost, times the chance that
//! no other request pays for it given that this one arrives. With copies, each of the request's
//! scenarios is routed again. Either way, a request bears the fixed cost of a resource that no
//! other request has.

use std::cmp::Ordering;

use super::stock::Stock;
use crate::graph::{Graph, RowFinder};
use crate::model::{Cover, Id, IdVec, Mapping, Problem, Request, Resource, Scenarios, Structure};
use crate::routing::ResourceSet;

pub const MOST_ALTERNATIVES: usize = 10;
/// Each costs a shortest path or a minimum cut.
const MOST_EDGES_AVOIDED: usize = 20;

pub struct Margins {
    /// What the request adds through each of its resources.
    pub held: Vec<f64>,
    /// What it adds through all of them.
    pub total: f64,
    /// Other resources that would serve it, with what it would add there, least first.
    pub alternatives: Vec<(Vec<Resource>, f64)>,
}

/// The request, and what every way of pricing it needs.
pub struct Subject<'a> {
    pub problem: &'a Problem,
    pub mapping: &'a Mapping,
    pub request: Request,
    /// Each resource's fixed cost, or 0 where another request keeps it open.
    pub rent: IdVec<Resource, f64>,
}

impl Subject<'_> {
    /// `paid` is the chance that others pay for each resource, given that the request arrives.
    pub fn without_copies(&self, probability: f64, paid: &IdVec<Resource, f64>) -> Margins {
        let &Self { problem, mapping, request, .. } = self;
        let price: IdVec<Resource, f64> =
            problem.cost.enumerate().map(|(r, cost)| cost * (1.0 - paid[r]).max(0.0)).collect();
        let on_arrival = |row: &[Resource]| {
            row.iter().fold(0.0, |sum, &r| sum + price[r] + problem.distance(request, r))
        };
        let adds = |row: &[Resource]| probability * on_arrival(row) + self.rent_of(row);
        // The second key orders the alternatives of a request that never arrives.
        let order = |a: &[Resource], b: &[Resource]| {
            adds(a).total_cmp(&adds(b)).then_with(|| on_arrival(a).total_cmp(&on_arrival(b)))
        };
        let present = &mapping[request];
        let mut rows = match &problem.structure {
            Structure::Cover(cover) => swaps(cover, request, present, |&a, &b| order(&[a], &[b])),
            Structure::Network(network) => {
                detours(&Graph::new(problem, network), request, present, &price)
            }
        };
        rows.sort_by(|a, b| order(a, b));
        let added: Vec<f64> = rows.iter().map(|row| adds(row)).collect();
        Margins {
            held: present.iter().map(|&resource| adds(&[resource])).collect(),
            total: adds(present),
            alternatives: rows.into_iter().zip(added).collect(),
        }
    }

    /// The alternatives are all ways to drop, add or move one copy.
    pub fn with_copies(&self, cover: &Cover, scenarios: &Scenarios) -> Margins {
        let &Self { problem, mapping, request, .. } = self;
        let present = &mapping[request];
        let rows = neighbours(present, problem.resources.len(), cover.most_resources(request));
        let mut added: Vec<f64> = rows.iter().map(|row| self.rent_of(row)).collect();
        let mut held: Vec<f64> = present.iter().map(|&resource| self.rent[resource]).collect();
        // Summed like the alternatives, so that one which changes nothing differs by exactly 0.
        let mut total = self.rent_of(present);
        let mut stock = Stock::new(problem, mapping);
        let mut extra = IdVec::default();
        let mut others = Vec::new();
        for scenario in scenarios.containing()[request].iter().map(|scenario| scenario.index()) {
            let probability = scenarios.probability()[scenario];
            others.clear();
            others.extend(scenarios.members()[scenario].iter().filter(|&&u| u != request));
            stock.extra_costs(&others, &mut extra);
            // The place in a row of the copy that serves the scenario at least cost.
            let cheapest = |row: &[Resource]| {
                let costs = row.iter().map(|&resource| extra[resource]).enumerate();
                costs.min_by(|a, b| a.1.total_cmp(&b.1)).expect("a request has a copy")
            };
            let (copy, cost) = cheapest(present);
            held[copy] += probability * cost;
            total += probability * cost;
            for (row, sum) in rows.iter().zip(&mut added) {
                *sum += probability * cheapest(row).1;
            }
        }
        let mut alternatives: Vec<_> = rows.into_iter().zip(added).collect();
        alternatives.sort_by(|a, b| a.1.total_cmp(&b.1));
        Margins { held, total, alternatives }
    }

    fn rent_of(&self, row: &[Resource]) -> f64 {
        row.iter().fold(0.0, |sum, &resource| sum + self.rent[resource])
    }
}

/// The present choices with the dearest replaced by one of the cheapest others. A pinned choice is
/// replaced only where all are pinned.
fn swaps(
    cover: &Cover,
    request: Request,
    present: &[Resource],
    order: impl Fn(&Resource, &Resource) -> Ordering,
) -> Vec<Vec<Resource>> {
    let is_free = |resource: &Resource| !cover.pins(request).contains(resource);
    let replaced =
        present.iter().copied().max_by(|a, b| is_free(a).cmp(&is_free(b)).then(order(a, b)));
    let choices = cover.choices.of(request);
    let choices = choices.iter().map(|choice| choice.resource);
    let mut others: Vec<_> = choices.filter(|r| present.binary_search(r).is_err()).collect();
    others.sort_by(&order);
    let swap = |other| {
        let mut row: Vec<_> =
            present.iter().map(|&r| if Some(r) == replaced { other } else { r }).collect();
        row.sort_unstable();
        row
    };
    others.into_iter().take(MOST_ALTERNATIVES).map(swap).collect()
}

/// The rows of 1 to `most` resources that have one copy fewer than `present`, one more, or one
/// elsewhere.
fn neighbours(present: &[Resource], resources: usize, most: usize) -> Vec<Vec<Resource>> {
    let held = ResourceSet::of(present.iter().copied());
    let others = (0..resources).map(Resource::new).filter(move |&other| !held.contains(other));
    let fewer = held.iter().map(|copy| held.without(copy));
    let kept = fewer.clone().chain([held]);
    let with_another = kept.flat_map(|kept| others.clone().map(move |other| kept.with(other)));
    let rows = fewer.chain(with_another).filter(|row| (1..=most).contains(&(row.len() as usize)));
    rows.map(|row| row.iter().collect()).collect()
}

/// The cheapest path or cut of all, and the cheapest that avoids each of the dearest present edges.
fn detours(
    graph: &Graph,
    request: Request,
    present: &[Resource],
    price: &IdVec<Resource, f64>,
) -> Vec<Vec<Resource>> {
    let mut edges = present.to_vec();
    edges.sort_by(|&a, &b| price[b].total_cmp(&price[a]));
    let bans = std::iter::once(None).chain(edges.into_iter().take(MOST_EDGES_AVOIDED).map(Some));
    let mut finder = RowFinder::new(graph);
    let cheapest_without = |banned: Option<Resource>| {
        let price = |edge| if Some(edge) == banned { f64::INFINITY } else { price[edge] };
        finder.row_below(request, price, f64::INFINITY)
    };
    let mut rows: Vec<_> = bans.filter_map(cheapest_without).collect();
    rows.retain(|row| row != present);
    rows.sort_unstable();
    rows.dedup();
    rows
}
