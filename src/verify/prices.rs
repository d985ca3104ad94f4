//! The bound that prices and tolls prove of a cover. `docs/algorithms.md` derives it.

use rayon::prelude::*;

use super::bracket::{Bracket, Proof, least_surplus};
use crate::demand::{Restrictor, Workspace};
use crate::knapsack::Knapsack;
use crate::model::{Capacity, Choice, Cover, Id, IdVec, Problem, Request, Resource, Rows, Tolls};

/// Far more than the solver allows itself, so that every knapsack that it solved is solved here.
const MOST_KNAPSACK_NODES: usize = 200_000;
/// A surplus under this share of the prices is rounding.
const NO_SURPLUS: f64 = 1e-10;
/// With more pairs of a request and a resource, the solver never bounds a placement resource by
/// resource, and doing so here would be slow.
const LARGE_PLACEMENT: usize = 100_000;

pub fn proof(
    problem: &Problem,
    cover: &Cover,
    restrictor: &Restrictor,
    prices: &IdVec<Request, f64>,
    tolls: &Tolls,
) -> Proof {
    let due = prices.iter().zip(cover.need.iter()).map(|(price, &need)| price * f64::from(need));
    let paid = Bracket::exactly(due.clone().sum());
    let magnitude: f64 = due.map(f64::abs).sum();
    if cover.is_placement() {
        // Every scenario pays at least for one resource, at the least cost that any has.
        let cost = problem.cost.iter().copied().fold(f64::INFINITY, f64::min);
        let offers: Vec<_> = prices.enumerate().map(|(u, &price)| (u, price)).collect();
        let surplus = least_surplus(cost, &offers, restrictor, &mut Workspace::default());
        let is_all_there_is = tolls.is_empty() && surplus.low >= -NO_SURPLUS * magnitude;
        let is_large = cover.choices.count() > LARGE_PLACEMENT;
        if cover.has_copies() || is_all_there_is && is_large {
            return (paid + surplus).into_proof(magnitude);
        }
    }
    let dual = Dual { problem, cover, restrictor, prices, tolls };
    let (limits, toll_magnitude) = dual.limits();
    (paid + Bracket::exactly(limits) + dual.open_set(&dual.values()))
        .into_proof(magnitude + toll_magnitude)
}

struct Dual<'a> {
    problem: &'a Problem,
    cover: &'a Cover,
    restrictor: &'a Restrictor<'a>,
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

    /// What the tolls add to the bound whichever resources open, and the size of all that they add
    /// and take away.
    fn limits(&self) -> (f64, f64) {
        let constraints = &self.cover.constraints;
        let counts = self.toll_on_opening() * constraints.max_open.unwrap_or(0) as f64
            + self.toll_on_moving() * constraints.max_moves.unwrap_or(0) as f64;
        let mut minima = 0.0;
        let mut magnitude = counts;
        for r in self.problem.resources.ids() {
            for (capacity, toll) in self.tolls_on(r) {
                minima -= toll.min(0.0) * capacity.floor(r);
                magnitude +=
                    toll.abs() * if toll > 0.0 { capacity.max[r] } else { capacity.min[r] };
            }
        }
        (minima - counts, magnitude)
    }

    /// What is left of a request's price for a resource, after its distance and the tolls.
    fn offer(&self, request: Request, choice: &Choice) -> f64 {
        let resource = choice.resource;
        let room: f64 = self.tolls_on(resource).map(|(c, toll)| toll * c.size[request]).sum();
        let moving = self.toll_on_moving() * self.problem.share_of_a_move(request, resource);
        self.prices[request] - self.restrictor.chance()[request] * choice.distance - room - moving
    }

    /// For each resource that may open, what it adds to the bound if it does.
    fn values(&self) -> Vec<(Resource, Bracket)> {
        let resources = self.problem.resources.len();
        let permitted = self
            .problem
            .requests
            .ids()
            .flat_map(|u| self.cover.permitted(u).map(move |choice| (u, choice)));
        // `None` without any candidate; otherwise whether all of them are sure to arrive.
        let mut is_sure = IdVec::<Resource, Option<bool>>::filled(resources, None);
        for (u, choice) in permitted.clone() {
            *is_sure[choice.resource].get_or_insert(true) &= self.restrictor.chance()[u] == 1.0;
        }
        let offers = permitted.map(|(u, choice)| (choice.resource, (u, self.offer(u, choice))));
        let offers = Rows::grouped(resources, offers.filter(|&(_, (_, offer))| offer > 0.0));
        let value = |workspace: &mut Workspace, r: Resource| {
            let cost = self.problem.cost[r];
            let block = match is_sure[r]? || cost == 0.0 {
                true => Bracket::exactly(cost - self.most_paid(r, &offers[r])),
                false => least_surplus(cost, &offers[r], self.restrictor, workspace),
            };
            let maxima = self.tolls_on(r).filter(|&(_, toll)| toll > 0.0);
            let refund: f64 = maxima.map(|(capacity, toll)| toll * capacity.ceiling(r)).sum();
            let opening = self.cover.fixed_cost_of(r) + self.toll_on_opening() - refund;
            Some((r, block + Bracket::exactly(opening)))
        };
        let all = (0..resources).into_par_iter().map(Resource::new);
        all.map_init(Workspace::default, value).flatten_iter().collect()
    }

    /// No block that fits the resource offers more than this.
    fn most_paid(&self, resource: Resource, offers: &[(Request, f64)]) -> f64 {
        let within = |capacity: &Capacity| {
            let entries = offers.iter().map(|&(u, offer)| (offer, capacity.size[u]));
            Knapsack::default().solve(entries, capacity.ceiling(resource), MOST_KNAPSACK_NODES)
        };
        let capacities = self.cover.constraints.capacities.iter();
        let limited = capacities.filter(|capacity| capacity.max[resource].is_finite());
        limited.map(within).fold(offers.iter().map(|&(_, offer)| offer).sum(), f64::min)
    }

    /// The least total value of a set of resources that has room for all requests.
    fn open_set(&self, values: &[(Resource, Bracket)]) -> Bracket {
        let least = |end: fn(&Bracket) -> f64| {
            let gains: f64 = values.iter().map(|(_, value)| end(value).min(0.0)).sum();
            let forced = |capacity: &Capacity| {
                let all =
                    values.iter().map(|(r, value)| (end(value).max(0.0), capacity.ceiling(*r)));
                let needed = capacity.total_size(&self.cover.need);
                Knapsack::default().least_covering_value(all, needed, MOST_KNAPSACK_NODES)
            };
            let is_finite = |c: &&Capacity| values.iter().all(|&(r, _)| c.max[r].is_finite());
            let capacities = self.cover.constraints.capacities.iter().filter(is_finite);
            gains + capacities.map(forced).fold(0.0, f64::max)
        };
        if values.iter().any(|(_, value)| value.low.is_nan()) {
            return Bracket::exactly(f64::NAN);
        }
        Bracket { low: least(|value| value.low), high: least(|value| value.high) }
    }
}
