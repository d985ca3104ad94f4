//! The bound that prices prove of facility location from coordinates, without its table.

use rayon::prelude::*;

use super::bracket::{Bracket, Proof};
use super::rounding::{product_down, sum_down, sum_up};
use super::surplus::Surpluses;
use crate::demand::Workspace;
use crate::model::{Geography, Id, IdVec, Problem, Request, Resource};

pub fn proof(
    problem: &Problem,
    geography: &Geography,
    surpluses: &Surpluses,
    prices: &IdVec<Request, f64>,
) -> Proof {
    // A price gains nothing below zero, or above what some facility would cost the client alone.
    let clipped = |(u, price): (Request, &f64)| {
        let nearest = geography.facilities_around(&geography.clients[u]).next();
        let choice = nearest.and_then(|facility| geography.choice(u, facility));
        let alone = choice.map_or(0.0, |to| problem.cost[to.resource] + to.distance);
        price.max(0.0).min(surpluses.chance(u) * alone)
    };
    let prices: IdVec<Request, f64> = prices.enumerate().map(clipped).collect();
    let horizons = geography.horizons_at(&prices, |u| surpluses.chance(u));
    let surplus = |workspace: &mut Workspace, facility: Resource| {
        let offers = geography.in_sight(facility, &horizons).map(|(u, to)| {
            (u, sum_up([prices[u], -product_down(surpluses.chance(u), to.distance)]))
        });
        let offers: Vec<_> = offers.filter(|&(_, offer)| offer > 0.0).collect();
        surpluses.least(problem.cost[facility], &offers, workspace)
    };
    let facilities = (0..problem.cost.len()).into_par_iter().map(Resource::new);
    let least: Vec<Bracket> = facilities.map_init(Workspace::default, surplus).collect();
    surpluses.proof(Bracket::exactly(sum_down(prices.iter().copied())) + least.into_iter().sum())
}
