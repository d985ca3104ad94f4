//! Feasibility, exact cost and the bound that a certificate proves, from the job alone.
//!
//! Nothing here knows of the solvers or shares state with them.

mod feasibility;
mod reach;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use feasibility::check_mapping;

use crate::demand::{Restrictor, Workspace};
use crate::graph::{Graph, RowFinder};
use crate::model::{
    Certificate, Cover, Distribution, Id, IdVec, Mapping, Problem, Request, Resource, Rows,
    Structure,
};

/// Rounding may leave this share of the sums that cancel in a bound.
const CANCELLATION: f64 = 1e-13;
/// An error below this share of the bound is tolerated, and not taken off.
const TOLERATED: f64 = 1e-9;

pub fn expected_cost(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> f64 {
    let chance = if problem.has_distances() { distribution.chances() } else { IdVec::default() };
    expected_cost_at(problem, distribution, &chance, mapping)
}

/// For a caller that has each request's `chance` at hand. Only distances need it.
pub fn expected_cost_at(
    problem: &Problem,
    distribution: &Distribution,
    chance: &IdVec<Request, f64>,
    mapping: &Mapping,
) -> f64 {
    let usage = distribution.usage(mapping, problem.resources.len());
    let opening =
        problem.cost.iter().zip(usage.iter()).fold(0.0, |sum, (cost, usage)| sum + cost * usage);
    if !problem.has_distances() {
        return opening;
    }
    mapping.pairs().fold(opening, |sum, (u, &r)| sum + chance[u] * problem.distance(u, r))
}

/// What a certificate proves. The two figures differ only where a large mixture's minimisation had
/// to stop early.
#[derive(Default)]
pub struct Proof {
    /// A lower bound on the cost of every mapping, whatever numbers the certificate holds. Never
    /// below zero.
    pub bound: f64,
    /// The certificate proves no more than this.
    pub at_most: f64,
}

pub fn proof(problem: &Problem, distribution: &Distribution, certificate: &Certificate) -> Proof {
    let restrictor = Restrictor::new(distribution);
    let resources = problem.resources.len();
    let (paid, offers) = match (&problem.structure, certificate) {
        (Structure::Cover(cover), Certificate::Prices(prices)) => {
            let paid = prices
                .iter()
                .zip(cover.need.iter())
                .map(|(price, &need)| price * f64::from(need))
                .sum();
            (paid, offers_at_prices(cover, prices, restrictor.chance(), resources))
        }
        (Structure::Network(network), Certificate::Shares(shares)) => {
            let offers = shares
                .pairs()
                .filter(|(_, (_, share))| *share > 0.0)
                .map(|(u, &(r, share))| (r, (u, share)));
            (
                cheapest_at_shares(&Graph::new(problem, network), shares),
                Rows::grouped(resources, offers),
            )
        }
        _ => return Proof::default(),
    };
    // What a resource is overpaid by comes off the bound: at most, and at least.
    let overpayment = |workspace: &mut Workspace, r: usize| {
        let (members, prices): (Vec<_>, Vec<_>) = offers[Resource::new(r)].iter().copied().unzip();
        let cost = problem.cost[Resource::new(r)];
        if restrictor.cannot_pay(cost, &members, &prices, workspace) {
            return (0.0, 0.0);
        }
        let restriction = restrictor.restrict(&members, workspace);
        let least = restriction.separate(cost, &prices, &mut Vec::new(), workspace);
        let block = std::mem::take(&mut workspace.block);
        let paid: f64 = block.iter().map(|&j| prices[j.index()]).sum();
        let attained = if workspace.exact {
            least
        } else {
            cost * restriction.value(&block, workspace) - paid
        };
        (least, attained)
    };
    let overpayments: Vec<_> =
        (0..resources).into_par_iter().map_init(Workspace::default, overpayment).collect();
    let bound = overpayments.iter().fold(paid, |sum, (least, _)| sum + least);
    let at_most = overpayments.iter().fold(paid, |sum, (_, attained)| sum + attained);
    // Huge numbers cancel, and what their rounding leaves is no proof.
    let noise = (CANCELLATION * paid.abs() - TOLERATED * bound).max(0.0);
    if bound.is_finite() {
        Proof { bound: (bound - noise).max(0.0), at_most: (at_most - noise).max(0.0) }
    } else {
        Proof::default()
    }
}

fn offers_at_prices(
    cover: &Cover,
    prices: &IdVec<Request, f64>,
    chance: &IdVec<Request, f64>,
    resources: usize,
) -> Rows<Resource, (Request, f64)> {
    let offers = cover
        .choices
        .pairs()
        .map(|(u, choice)| (choice.resource, (u, prices[u] - chance[u] * choice.distance)));
    Rows::grouped(resources, offers.filter(|&(_, (_, offer))| offer > 0.0))
}

fn cheapest_at_shares(graph: &Graph, shares: &Rows<Request, (Resource, f64)>) -> f64 {
    let start =
        || (RowFinder::new(graph), IdVec::<Resource, f64>::filled(graph.network.ends.len(), 0.0));
    let cheapest = (0..shares.len()).into_par_iter().map(Request::new).map_init(
        start,
        |(finder, price), u| {
            shares[u].iter().for_each(|&(edge, share)| price[edge] += share.max(0.0));
            let least = finder.least_price(u, |edge| price[edge]);
            shares[u].iter().for_each(|&(edge, _)| price[edge] = 0.0);
            least
        },
    );
    cheapest.collect::<Vec<f64>>().iter().sum()
}
