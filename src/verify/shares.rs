//! The bound that shares prove of a network problem.

use rayon::prelude::*;

use super::bracket::{Bracket, Proof, least_surplus};
use crate::demand::{Restrictor, Workspace};
use crate::graph::{Graph, RowFinder};
use crate::model::{Id, IdVec, Network, Problem, Request, Resource, Rows};

pub fn proof(
    problem: &Problem,
    network: &Network,
    restrictor: &Restrictor,
    shares: &Rows<Request, (Resource, f64)>,
) -> Proof {
    let paid = cheapest_rows(&Graph::new(problem, network), shares);
    let positive = shares.pairs().filter(|(_, (_, share))| *share > 0.0);
    let offers = Rows::grouped(
        problem.resources.len(),
        positive.map(|(u, &(edge, share))| (edge, (u, share))),
    );
    let surplus = |workspace: &mut Workspace, edge: Resource| {
        least_surplus(problem.cost[edge], &offers[edge], restrictor, workspace)
    };
    let edges = (0..offers.len()).into_par_iter().map(Resource::new);
    let surpluses: Vec<Bracket> = edges.map_init(Workspace::default, surplus).collect();
    (Bracket::exactly(paid) + surpluses.into_iter().sum()).into_proof(paid)
}

/// What the requests pay, each for its cheapest path or cut at its own shares.
fn cheapest_rows(graph: &Graph, shares: &Rows<Request, (Resource, f64)>) -> f64 {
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
