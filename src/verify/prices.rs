//! The bound that prices and tolls prove of a cover. `docs/algorithms.md` derives it.

use rayon::prelude::*;

use super::bracket::{Bracket, Proof};
use super::open_set::{self, least_load, most_paid, room};
use super::rounding::{product_down, sum_down, sum_up};
use super::surplus::Surpluses;
use crate::demand::Workspace;
use crate::model::{Capacity, Choice, Cover, Id, IdVec, Problem, Request, Resource, Rows, Tolls};

/// A surplus under this share of the prices is rounding.
const NO_SURPLUS: f64 = 1e-10;
/// With more pairs of a request and a resource, the solver never bounds a placement resource by
/// resource, and doing so here would be slow.
const LARGE_PLACEMENT: usize = 100_000;

pub fn proof(
    problem: &Problem,
    cover: &Cover,
    surpluses: &Surpluses,
    prices: &IdVec<Request, f64>,
    tolls: &Tolls,
) -> Proof {
    if cover.is_placement() {
        // Every scenario pays at least for one resource, at the least cost that any has.
        let cost = problem.cost.iter().copied().fold(f64::INFINITY, f64::min);
        let offers: Vec<_> = prices.enumerate().map(|(u, &price)| (u, price)).collect();
        let surplus = surpluses.least(cost, &offers, &mut Workspace::default());
        let magnitude: f64 = prices.iter().map(|price| price.abs()).sum();
        let is_all_there_is = tolls.is_empty() && surplus.low >= -NO_SURPLUS * magnitude;
        let is_large = cover.choices.count() > LARGE_PLACEMENT;
        if cover.has_copies() || is_all_there_is && is_large {
            return surpluses.proof(paid(cover, prices) + surplus);
        }
    }
    let prices = &clipped(problem, cover, surpluses, prices);
    let dual = Dual { problem, cover, surpluses, prices, tolls };
    let opened = open_set::least_value(cover, &dual.values());
    surpluses.proof([paid(cover, prices), dual.limits(), opened].into_iter().sum())
}

pub fn paid(cover: &Cover, prices: &[f64]) -> Bracket {
    let due = prices.iter().zip(cover.need.iter());
    Bracket::exactly(sum_down(due.map(|(&price, &need)| product_down(price, need.into()))))
}

/// Where no limit ties requests together, a price gains nothing below zero, or above what the last
/// resource that its request needs would cost it alone.
fn clipped(
    problem: &Problem,
    cover: &Cover,
    surpluses: &Surpluses,
    prices: &IdVec<Request, f64>,
) -> IdVec<Request, f64> {
    if cover.constraints.has_limits() {
        return prices.clone();
    }
    let mut costs = Vec::new();
    let clip = |(u, price): (Request, &f64)| {
        let alone = |&Choice { resource, distance }: &Choice| {
            cover.fixed_cost_of(resource)
                + surpluses.chance(u) * (problem.cost[resource] + distance)
        };
        costs.clear();
        costs.extend(cover.permitted(u).map(alone));
        costs.sort_unstable_by(f64::total_cmp);
        price.max(0.0).min(costs.get(cover.need[u] as usize - 1).copied().unwrap_or(0.0))
    };
    prices.enumerate().map(clip).collect()
}

struct Dual<'a> {
    problem: &'a Problem,
    cover: &'a Cover,
    surpluses: &'a Surpluses<'a>,
    prices: &'a IdVec<Request, f64>,
    tolls: &'a Tolls,
}

impl Dual<'_> {
    /// Each capacity with its toll on the resource. A toll on a limit that is not there is void.
    fn tolls_on(&self, resource: Resource) -> impl Iterator<Item = (&Capacity, f64)> {
        let all = self.cover.constraints.capacities.iter().zip(&self.tolls.capacities);
        all.map(move |(capacity, tolls)| (capacity, tolls[resource])).filter(
            move |&(capacity, toll)| toll < 0.0 || toll > 0.0 && capacity.max[resource].is_finite(),
        )
    }

    fn toll_on_opening(&self) -> f64 {
        self.cover.constraints.max_open.map_or(0.0, |_| self.tolls.max_open.max(0.0))
    }

    fn toll_on_moving(&self) -> f64 {
        self.cover.constraints.max_moves.map_or(0.0, |_| self.tolls.max_moves.max(0.0))
    }

    /// What the tolls add to the bound whichever resources open.
    fn limits(&self) -> Bracket {
        let constraints = &self.cover.constraints;
        let on_counts = [
            product_down(-self.toll_on_opening(), constraints.max_open.unwrap_or(0) as f64),
            product_down(-self.toll_on_moving(), constraints.max_moves.unwrap_or(0) as f64),
        ];
        let on_minima = self.problem.resources.ids().flat_map(|r| {
            let minima = self.tolls_on(r).filter(|&(_, toll)| toll < 0.0);
            minima.map(move |(c, toll)| product_down(-toll, least_load(self.cover, c, r)))
        });
        Bracket::exactly(sum_down(on_minima.chain(on_counts)))
    }

    /// What is left of a request's price for a resource after its distance and the tolls, rounded
    /// up.
    fn offer(&self, request: Request, choice: &Choice) -> f64 {
        let resource = choice.resource;
        let moved = self.problem.share_of_a_move(request, resource).next_down().max(0.0);
        let charges = (self.tolls_on(resource).map(|(c, toll)| (toll, c.size[request])))
            .chain([(self.surpluses.chance(request), choice.distance)])
            .chain([(self.toll_on_moving(), moved)]);
        sum_up(
            charges.map(|(rate, amount)| -product_down(rate, amount)).chain([self.prices[request]]),
        )
    }

    /// For each resource that may open, what it adds to the bound if it does.
    fn values(&self) -> Vec<(Resource, Bracket)> {
        let Self { problem, cover, surpluses, .. } = *self;
        let resources = problem.resources.len();
        let permitted =
            problem.requests.ids().flat_map(|u| cover.permitted(u).map(move |choice| (u, choice)));
        // `None` without any candidate; otherwise whether all of them are sure to arrive.
        let mut is_sure = IdVec::<Resource, Option<bool>>::filled(resources, None);
        for (u, choice) in permitted.clone() {
            *is_sure[choice.resource].get_or_insert(true) &= surpluses.chance(u) == 1.0;
        }
        let offers = permitted.map(|(u, choice)| (choice.resource, (u, self.offer(u, choice))));
        let offers = Rows::grouped(resources, offers.filter(|&(_, (_, offer))| offer > 0.0));
        let value = |workspace: &mut Workspace, r: Resource| {
            let cost = problem.cost[r];
            let block = match is_sure[r]? || cost == 0.0 {
                true => Bracket::exactly(sum_down([cost, -most_paid(cover, r, &offers[r])])),
                false => surpluses.least(cost, &offers[r], workspace),
            };
            let maxima = self.tolls_on(r).filter(|&(_, toll)| toll > 0.0);
            let refunds =
                maxima.map(|(capacity, toll)| product_down(-toll, room(cover, capacity, r)));
            let opening = sum_down(refunds.chain([cover.fixed_cost_of(r), self.toll_on_opening()]));
            Some((r, block + Bracket::exactly(opening)))
        };
        let all = (0..resources).into_par_iter().map(Resource::new);
        all.map_init(Workspace::default, value).flatten_iter().collect()
    }
}
