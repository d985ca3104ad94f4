//! Multicut and Steiner tree. Both run on the same code, which knows a problem only through [`Oracle`].

mod bound;
mod branching;
mod hubs;
mod pools;
mod search;

use rayon::prelude::*;

use super::pace::{self, Pace};
use super::tree::Tree;
use super::{Ledger, guarantee};
use crate::graph::{Graph, Oracle};
use crate::model::{Algorithm, Id, Mapping, Problem, Request, Resource};
use crate::verify;
use bound::Bound;
use branching::Branch;
use search::Search;

/// A mapping found without searching. For Steiner trees it is the baseline.
pub fn first_mapping(problem: &Problem, graph: &Graph) -> Mapping {
    if !graph.separates() {
        return problem.requests.ids().map(|u| graph.first_row(u, &problem.cost)).collect();
    }
    let stars: Mapping = problem.requests.ids().map(|u| graph.first_row(u, &problem.cost)).collect();
    tidied(graph, &stars, &stars)
}

/// Replaces the rows of `mapping` for which `find` has another.
fn replaced(
    graph: &Graph,
    mapping: &Mapping,
    find: impl Fn(&mut Oracle, Request) -> Option<Vec<Resource>> + Sync,
) -> Mapping {
    let row = |oracle: &mut Oracle, u| find(oracle, u).unwrap_or_else(|| mapping[u].to_vec());
    let rows: Vec<_> =
        (0..mapping.len()).into_par_iter().map(Request::new).map_init(|| Oracle::new(graph), row).collect();
    rows.into_iter().collect()
}

/// Makes each path simple and each cut minimal. A row that does not serve its request gives way to `fallback`'s.
fn tidied(graph: &Graph, mapping: &Mapping, fallback: &Mapping) -> Mapping {
    replaced(graph, fallback, |oracle, u| oracle.within(u, &mapping[u]))
}

/// The baseline, from the first mapping. It is incomplete if `must_stop` ever says so.
pub fn baseline(problem: &Problem, graph: &Graph, first: &Mapping, must_stop: &(dyn Fn() -> bool + Sync)) -> Mapping {
    replaced(graph, first, |oracle, u| {
        let (limit, mut row) = (first[u].iter().map(|&edge| problem.cost[edge]).sum(), Vec::new());
        (graph.separates() && !must_stop() && oracle.cheapest(u, |edge| problem.cost[edge], limit, &mut row) < limit)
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
        let first = if ledger.warm.is_some() { first_mapping(problem, graph) } else { ledger.mapping().clone() };
        let most = control.portion(0.6);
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
        Algorithm::Auto => auto(graph, ledger),
        Algorithm::Greedy => {
            ledger.enter("greedy");
            match hubs::mapping(problem, graph, ledger.distribution, &ledger.control.portion(0.9)) {
                Ok(mapping) => {
                    ledger.complete(tidied(graph, &mapping, ledger.mapping()), guarantee::hubs(problem, graph.network))
                }
                Err(reason) => ledger.warnings.push(reason),
            }
            certify(graph, ledger);
        }
        _ => {
            let first = ledger.mapping().clone();
            super::rent_or_buy(ledger, |mapping| tidied(graph, &mapping, &first));
            certify(graph, ledger);
        }
    }
    if chance.contains(&0.0) {
        let usage = ledger.distribution.usage(ledger.mapping(), problem.resources.len());
        let price = |edge| problem.cost[edge] * (1.0 - usage[edge]).max(0.0);
        let mapping = replaced(graph, ledger.mapping(), |oracle, u| {
            let mut row = Vec::new();
            (chance[u] == 0.0 && !control.is_over() && oracle.cheapest(u, price, f64::INFINITY, &mut row).is_finite())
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
    while !ledger.is_over() && bound.momentum.estimate() > 1e-2 * ledger.cost() {
        bound.advance(ledger);
    }
}

/// Rounds of bounding and searching, each longer than the last.
fn auto(graph: &Graph, ledger: &mut Ledger) {
    let (problem, threads, seed) = (ledger.problem, rayon::current_num_threads(), ledger.options.seed);
    ledger.enter("descend");
    let mut first = Search::new(problem, graph, ledger.distribution, ledger.mapping());
    first.descend(&ledger.control.portion(0.3));
    ledger.offer(first.mapping());
    if ledger.is_over() {
        return;
    }
    let mut chains = vec![first; threads];
    let mut bound = Bound::new(graph, ledger);
    let mut pace = Pace::new(bound.size() + 10 * problem.requests.len());
    let (mut bounding, mut polishing, mut idle, mut tree) = (0, 0, 0, None);
    while !ledger.is_over() {
        let until = bounding + 2 * pace.budget * threads;
        while bounding < until && !bound.momentum.is_spent(ledger.cost()) && !ledger.is_over() {
            ledger.enter("bound");
            bounding += bound.advance(ledger);
            if 8 * polishing < bounding && !ledger.is_over() {
                chains[0].load(&bound.rounded());
                polishing += chains[0].descend(&ledger.control);
                ledger.offer(chains[0].mapping());
            }
        }
        if (bound.momentum.estimate() < 0.5 * (ledger.cost() - ledger.certified()) || bounding > 100_000_000)
            && !ledger.is_over()
        {
            ledger.enter("search");
            let (before, control, best, rounded) = (ledger.cost(), ledger.control, ledger.mapping(), bound.rounded());
            let run = |(chain, search): (usize, &mut Search)| {
                // When the best mapping has stopped improving, some chains start afresh from the relaxation.
                search.load(if idle > 1 && (pace.round + chain) % 2 == 0 { &rounded } else { best });
                search.improve(pace.budget, &mut pace::random(seed, pace.round, chain), &control)
            };
            for mapping in chains.par_iter_mut().enumerate().map(run).collect::<Vec<_>>() {
                ledger.offer(mapping);
            }
            idle = if ledger.cost() < before { 0 } else { idle + 1 };
        }
        let gap = ledger.cost() - ledger.certified();
        if bound.momentum.estimate() < 0.1 * gap && pace.budget > 100 * bound.footprint() && !ledger.is_over() {
            ledger.enter("branch");
            let tree = tree.get_or_insert_with(|| Tree::new(Branch::root(&bound, ledger.certified())));
            tree.explore(pace.budget, ledger, |mapping, ledger| {
                chains[0].load(&mapping);
                chains[0].descend(&ledger.control);
                ledger.offer(chains[0].mapping());
            });
        }
        if !pace.next(ledger) {
            break;
        }
    }
}
