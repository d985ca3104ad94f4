//! Feasibility, exact cost and the bound that a certificate proves, from the job alone.
//!
//! Nothing here knows of the solvers or shares state with them.

use rayon::prelude::*;

use crate::demand::{Restrictor, Workspace};
use crate::graph::{Graph, RowFinder};
use crate::model::{
    Certificate, Cover, Distribution, Id, IdVec, Mapping, Problem, Request, Resource, Rows,
    Structure,
};

/// The first request that a mapping fails.
#[derive(Debug)]
pub struct Unserved {
    pub request: Request,
    pub reason: String,
}

pub fn check_mapping(problem: &Problem, mapping: &Mapping) -> Result<(), Unserved> {
    let graph = match &problem.structure {
        Structure::Network(network) => Some(Graph::new(problem, network)),
        Structure::Cover(_) => None,
    };
    let mut finder = graph.as_ref().map(RowFinder::new);
    let mut sorted = Vec::new();
    for request in problem.requests.ids() {
        let fail = |reason: String| Err(Unserved { request, reason });
        if request.index() >= mapping.len() {
            return fail("it is not mapped".into());
        }
        sorted.clear();
        sorted.extend(&mapping[request]);
        sorted.sort_unstable();
        if let Some(twice) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return fail(format!("it lists {:?} twice", &problem.resources[twice[0]]));
        }
        if let Structure::Cover(cover) = &problem.structure {
            if let Some(&r) = sorted.iter().find(|&&r| cover.distance(request, r).is_none()) {
                return fail(format!("{:?} cannot serve it", &problem.resources[r]));
            } else if sorted.len() != cover.need[request] as usize {
                return fail(format!(
                    "it needs exactly {} and has {}",
                    cover.need[request],
                    sorted.len()
                ));
            }
        } else if let Some(finder) = &mut finder {
            let price =
                |edge| if sorted.binary_search(&edge).is_ok() { 0.0 } else { f64::INFINITY };
            if finder.least_price(request, price) > 0.0 {
                let lack = if problem.maps_to_paths() {
                    "lead to it from the root"
                } else {
                    "separate its ends"
                };
                return fail(format!("its edges do not {lack}"));
            }
        }
    }
    Ok(())
}

pub fn expected_cost(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> f64 {
    let usage = distribution.usage(mapping, problem.resources.len());
    let opening =
        problem.cost.iter().zip(usage.iter()).fold(0.0, |sum, (cost, usage)| sum + cost * usage);
    if !problem.has_distances() {
        return opening;
    }
    let chance = distribution.chances();
    mapping.pairs().fold(opening, |sum, (u, &r)| sum + chance[u] * problem.distance(u, r))
}

/// What a certificate proves. The two figures differ only where a large mixture's minimisation had to stop early.
#[derive(Default)]
pub struct Proof {
    /// A lower bound on the cost of every mapping, whatever numbers the certificate holds. Never below zero.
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
    let objection = |workspace: &mut Workspace, r: usize| {
        let (members, prices): (Vec<_>, Vec<_>) = offers[Resource::new(r)].iter().copied().unzip();
        let cost = problem.cost[Resource::new(r)];
        if restrictor.cannot_pay(cost, &members, &prices, workspace) {
            return (0.0, 0.0);
        }
        let restriction = restrictor.restrict(&members, workspace);
        let least = restriction.separate(cost, &prices, &mut Vec::new(), workspace);
        let block = std::mem::take(&mut workspace.block);
        let paid: f64 = block.iter().map(|&j| prices[j as usize]).sum();
        (
            least,
            if workspace.exact {
                least
            } else {
                cost * restriction.value(&block, workspace) - paid
            },
        )
    };
    let objections: Vec<_> =
        (0..resources).into_par_iter().map_init(Workspace::default, objection).collect();
    let (bound, at_most) = objections
        .iter()
        .fold((paid, paid), |sum, objection| (sum.0 + objection.0, sum.1 + objection.1));
    // Huge numbers cancel, and what their rounding leaves is no proof.
    let noise = (1e-13 * paid.abs() - 1e-9 * bound).max(0.0);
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
