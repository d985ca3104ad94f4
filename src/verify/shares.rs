//! The bound that shares prove of a network problem.

use rayon::prelude::*;

use super::bracket::{Bracket, Proof};
use super::rounding::sum_down;
use super::surplus::Surpluses;
use crate::demand::Workspace;
use crate::graph::{Graph, RowFinder};
use crate::model::{Id, IdVec, Network, Problem, Request, Resource, Rows};

/// A search's sums stay under twice the price of the row that it finds. This leaves room to spare.
const HEADROOM: f64 = 4.0;

pub fn proof(
    problem: &Problem,
    network: &Network,
    surpluses: &Surpluses,
    shares: &Rows<Request, (Resource, f64)>,
) -> Proof {
    let paid = cheapest_rows(&Graph::new(problem, network), shares);
    // A share above the price of its request's whole row buys nothing.
    let positive = shares.pairs().filter(|(_, (_, share))| *share > 0.0);
    let offers = positive.map(|(u, &(edge, share))| (edge, (u, share.min(paid[u]))));
    let offers = Rows::grouped(problem.resources.len(), offers);
    let surplus = |workspace: &mut Workspace, edge: Resource| {
        surpluses.least(problem.cost[edge], &offers[edge], workspace)
    };
    let edges = (0..offers.len()).into_par_iter().map(Resource::new);
    let least: Vec<Bracket> = edges.map_init(Workspace::default, surplus).collect();
    surpluses.proof(Bracket::exactly(sum_down(paid.iter().copied())) + least.into_iter().sum())
}

/// What each request pays for its cheapest path or cut at its own shares, rounded down.
///
/// A first search finds the size of that price. The second has the shares rounded down to a binary
/// grid on which sums of that size are exact.
fn cheapest_rows(graph: &Graph, shares: &Rows<Request, (Resource, f64)>) -> IdVec<Request, f64> {
    let start = || (RowFinder::new(graph), IdVec::filled(graph.network.ends.len(), 0.0));
    let cheapest = |(finder, price): &mut (RowFinder, IdVec<Resource, f64>), u: Request| {
        let mut search = |rounded: &dyn Fn(f64) -> f64| {
            let positive = shares[u].iter().filter(|(_, share)| *share > 0.0);
            positive.for_each(|&(edge, share)| price[edge] = rounded(share));
            let least = finder.least_price(u, |edge| price[edge]);
            shares[u].iter().for_each(|&(edge, _)| price[edge] = 0.0);
            least
        };
        let rough = search(&|share| share);
        let grid = (HEADROOM * rough).next_up() - HEADROOM * rough;
        if rough == 0.0 || !grid.is_finite() {
            return 0.0;
        }
        search(&|share| (share.min(rough) / grid).floor() * grid).min(rough)
    };
    let requests = (0..shares.len()).into_par_iter().map(Request::new);
    requests.map_init(start, cheapest).collect::<Vec<f64>>().into()
}
