//! Multicut and Steiner tree. Both run on the same code, which knows a problem only through [`RowFinder`].

mod auto;
mod bound;
mod branching;
mod hubs;
mod junctions;
mod pools;
mod search;

use rayon::prelude::*;

use super::{Ledger, NAMED_SHARE, guarantee};
use crate::graph::{Graph, RowFinder};
use crate::model::{Algorithm, Id, Mapping, Problem, Request, Resource};
use crate::verify;
use bound::Bound;

/// A mapping found without searching. For Steiner trees it is the baseline.
pub fn first_mapping(problem: &Problem, graph: &Graph) -> Mapping {
    if !graph.separates() {
        return problem.requests.ids().map(|u| graph.first_row(u, &problem.cost)).collect();
    }
    let stars: Mapping =
        problem.requests.ids().map(|u| graph.first_row(u, &problem.cost)).collect();
    tidied(graph, &stars, &stars)
}

/// Replaces the rows of `mapping` for which `find` has another.
fn replaced(
    graph: &Graph,
    mapping: &Mapping,
    find: impl Fn(&mut RowFinder, Request) -> Option<Vec<Resource>> + Sync,
) -> Mapping {
    let row = |finder: &mut RowFinder, u| find(finder, u).unwrap_or_else(|| mapping[u].to_vec());
    let rows: Vec<_> = (0..mapping.len())
        .into_par_iter()
        .map(Request::new)
        .map_init(|| RowFinder::new(graph), row)
        .collect();
    rows.into_iter().collect()
}

/// Makes each path simple and each cut minimal. A row that does not serve its request gives way to `fallback`'s.
fn tidied(graph: &Graph, mapping: &Mapping, fallback: &Mapping) -> Mapping {
    replaced(graph, fallback, |finder, u| finder.within(u, &mapping[u]))
}

/// The baseline, from the first mapping. It is incomplete if `must_stop` ever says so.
pub fn baseline(
    problem: &Problem,
    graph: &Graph,
    first: &Mapping,
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Mapping {
    replaced(graph, first, |finder, u| {
        let (limit, mut row) = (first[u].iter().map(|&edge| problem.cost[edge]).sum(), Vec::new());
        (graph.separates()
            && !must_stop()
            && finder.cheapest(u, |edge| problem.cost[edge], limit, &mut row) < limit)
            .then_some(row)
    })
}

/// `ledger` starts with the first mapping.
pub fn solve(graph: &Graph, ledger: &mut Ledger) {
    let (problem, control) = (ledger.problem, ledger.control);
    if let Some(warm) = ledger.warm {
        ledger.offer(tidied(graph, &warm.mapping, ledger.mapping()));
    }
    ledger.enter("baseline");
    if graph.separates() {
        let first = if ledger.warm.is_some() {
            first_mapping(problem, graph)
        } else {
            ledger.mapping().clone()
        };
        let most = control.portion(0.5);
        let baseline = baseline(problem, graph, &first, &|| most.is_over());
        if most.is_over() {
            ledger.warnings.push(
                "time ran out before every pair had its own cheapest cut, so baseline_cost is approximate".into(),
            );
        }
        ledger.baseline_cost = ledger.offer(baseline);
    }
    // Requests that never arrive are placed last, in time kept for them.
    let chance = ledger.distribution.chances();
    if chance.contains(&0.0) {
        ledger.control = control.portion(0.9);
    }
    match ledger.options.algorithm {
        Algorithm::Auto => auto::solve(graph, ledger),
        Algorithm::Greedy => {
            ledger.enter("greedy");
            let allowed = ledger.control.portion(NAMED_SHARE);
            match hubs::mapping(problem, graph, ledger.distribution, &allowed) {
                Some(mapping) => ledger.complete(
                    tidied(graph, &mapping, ledger.mapping()),
                    guarantee::hubs(problem, graph.network),
                ),
                None => ledger.give_up(&allowed),
            }
            certify(graph, ledger);
        }
        _ => {
            let first = ledger.mapping().clone();
            super::run_rent_or_buy(ledger, |mapping| tidied(graph, &mapping, &first));
            certify(graph, ledger);
        }
    }
    if chance.contains(&0.0) {
        let usage = ledger.distribution.usage(ledger.mapping(), problem.resources.len());
        let price = |edge| problem.cost[edge] * (1.0 - usage[edge]).max(0.0);
        let mapping = replaced(graph, ledger.mapping(), |finder, u| {
            let mut row = Vec::new();
            (chance[u] == 0.0
                && !control.is_over()
                && finder.cheapest(u, price, f64::INFINITY, &mut row).is_finite())
            .then_some(row)
        });
        debug_assert!(verify::check_mapping(problem, &mapping).is_ok());
        ledger.restate(mapping);
    }
}

/// A bound beside a mapping that is final.
fn certify(graph: &Graph, ledger: &mut Ledger) {
    ledger.enter("bound");
    let mut bound = Bound::new(graph, ledger);
    while !ledger.is_over() && bound.trend.estimate() > 1e-2 * ledger.cost() {
        bound.advance(ledger);
    }
}
