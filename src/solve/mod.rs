//! Bounds, roundings and searches. No async, SQL or HTTP.
//!
//! Every algorithm hands what it finds to the [`Ledger`], which costs it exactly and keeps the best. Effort is shared
//! out by counting work, never by the clock, so a run that the clock does not cut short can be repeated.

mod control;
mod cover;
mod guarantee;
mod ledger;
mod network;
mod pace;
mod primal_dual;
mod rent_or_buy;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod tree;

pub use control::{Control, Observer, Progress};
use ledger::Ledger;

use crate::graph::{Graph, RowFinder};
use crate::model::{
    Distribution, IdVec, Mapping, Options, Problem, Request, Resource, Solution, Structure,
    WarmStart,
};

/// The part of the time that a named algorithm may take. The rest is for a bound beside its mapping.
const NAMED_SHARE: f64 = 0.9;

/// Solves until the gap is reached, progress ends or `control` says so. `options.time_limit_s` is the caller's to apply.
pub fn solve(
    problem: &Problem,
    distribution: &Distribution,
    options: &Options,
    warm: Option<&WarmStart>,
    control: &Control,
) -> Solution {
    let run = || {
        let ledger = match &problem.structure {
            Structure::Cover(structure) => {
                let mut ledger = Ledger::new(
                    problem,
                    distribution,
                    options,
                    warm,
                    *control,
                    cover::baseline(problem, structure),
                );
                cover::solve(structure, &mut ledger);
                ledger
            }
            Structure::Network(structure) => {
                let graph = Graph::new(problem, structure);
                let mut ledger = Ledger::new(
                    problem,
                    distribution,
                    options,
                    warm,
                    *control,
                    network::first_mapping(problem, &graph),
                );
                network::solve(&graph, &mut ledger);
                ledger
            }
        };
        ledger.close()
    };
    let threads = options
        .threads
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    match rayon::ThreadPoolBuilder::new().num_threads(threads.max(1)).build() {
        Ok(pool) => pool.install(run),
        Err(_) => run(),
    }
}

/// Gives each request the option that is cheapest for it alone.
pub fn baseline(problem: &Problem) -> Mapping {
    match &problem.structure {
        Structure::Cover(structure) => cover::baseline(problem, structure),
        Structure::Network(structure) => {
            let graph = Graph::new(problem, structure);
            network::baseline(problem, &graph, &network::first_mapping(problem, &graph), &|| false)
        }
    }
}

/// The cheapest path or cut for one request of a network problem, without the edge `banned`.
pub fn cheapest(
    problem: &Problem,
    request: Request,
    price: &IdVec<Resource, f64>,
    banned: Option<Resource>,
) -> Option<Vec<Resource>> {
    let Structure::Network(network) = &problem.structure else { return None };
    let (graph, mut row) = (Graph::new(problem, network), Vec::new());
    let price = |edge| if Some(edge) == banned { f64::INFINITY } else { price[edge] };
    RowFinder::new(&graph)
        .cheapest(request, price, f64::INFINITY, &mut row)
        .is_finite()
        .then_some(row)
}

/// The paper's rent-or-buy algorithms, for metric facility location and multicut under independent demand.
fn run_rent_or_buy(ledger: &mut Ledger, tidy: impl FnOnce(Mapping) -> Mapping) {
    ledger.enter("rent_or_buy");
    let Some(chance) = ledger.distribution.independent_chances() else { return };
    let allowed = ledger.control.portion(NAMED_SHARE);
    match rent_or_buy::run(ledger.problem, chance, ledger.options.seed, &allowed) {
        Some((mapping, guarantee)) => ledger.complete(tidy(mapping), guarantee),
        None => ledger.give_up(&allowed),
    }
}
