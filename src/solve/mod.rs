//! Bounds, roundings and searches. No async, SQL or HTTP.
//!
//! An algorithm reads an [`Instance`] and a [`Control`], and hands what it finds to the
//! [`Incumbent`], which costs it exactly and keeps the best. Effort is shared out by counting work,
//! never by the clock, so a run that the clock does not cut short can be repeated.

mod control;
mod cover;
mod guarantee;
mod hurry;
mod incumbent;
mod instance;
mod network;
mod primal_dual;
mod random;
mod rent_or_buy;
mod reporter;
mod rounds;
mod schedule;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod tree;
mod trend;

use control::OutOfTime;
pub use control::{Control, Observer, Progress};
#[cfg(test)]
pub use cover::constrained_testing;
#[cfg(feature = "server")]
pub use hurry::APPROXIMATE_BASELINE;
pub use hurry::Hurry;
use incumbent::Incumbent;
use instance::Instance;

use crate::graph::Graph;
use crate::model::{
    Distribution, IdVec, Mapping, NoMapping, Options, Problem, Request, Solution, Structure,
    WarmStart,
};
use crate::verify;

/// The part of the time that a named algorithm may take. The rest is for a bound beside its
/// mapping.
const NAMED_SHARE: f64 = 0.9;

/// Solves until the gap is reached, progress ends or `control` says so. `options.time_limit_s` is
/// the caller's to apply. Every thread that this starts has ended when it returns.
pub fn solve(
    problem: &Problem,
    distribution: &Distribution,
    options: &Options,
    warm: Option<&WarmStart>,
    control: &Control,
) -> Result<Solution, NoMapping> {
    on_threads(options.threads, || {
        let instance = Instance::new(problem, distribution, options, warm);
        let (incumbent, ending) = run(&instance, control);
        incumbent.finish(ending, control)
    })
}

fn run<'a>(
    instance: &'a Instance<'a>,
    control: &Control<'a>,
) -> (Incumbent<'a>, Result<(), OutOfTime>) {
    let problem = instance.problem;
    match &problem.structure {
        Structure::Cover(cover) => {
            let hurry = Hurry::new(control);
            let baseline = cover::baseline(problem, cover, &instance.chance, &|| hurry.is_due());
            let mut incumbent = Incumbent::new(instance, control, baseline);
            incumbent.warnings.extend(hurry.warning());
            let ending = cover::solve(instance, cover, &mut incumbent, control);
            (incumbent, ending)
        }
        Structure::Network(network) => {
            let graph = Graph::new(problem, network);
            let first = network::first_mapping(problem, &graph);
            let mut incumbent = Incumbent::new(instance, control, first);
            let ending = network::solve(instance, &graph, &mut incumbent, control);
            (incumbent, ending)
        }
    }
}

/// Runs `task` on a pool of its own, of one thread per core by default, and joins the pool's
/// threads. Where the system grants no more threads, the caller's pool serves.
pub fn on_threads<T: Send>(threads: Option<usize>, task: impl Fn() -> T + Sync) -> T {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        let mut started = Vec::new();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or_else(cores).max(1))
            .spawn_handler(|thread| {
                started.push(std::thread::Builder::new().spawn_scoped(scope, || thread.run())?);
                Ok(())
            })
            .build();
        // Dropping the pool tells its threads to end.
        let result = pool.map_or_else(|_| task(), |pool| pool.install(&task));
        // The scope alone would not wait until their thread-local state is dropped.
        for thread in started {
            thread.join().expect("rayon hands a task's panic to its caller");
        }
        result
    })
}

/// Gives each request the option that is cheapest for it alone. Under constraints the most probable
/// requests choose first, by `chance`, and the result is `None` if that breaks a constraint. Once
/// `must_stop` says so, the remaining requests may keep an option found without searching.
pub fn baseline(
    problem: &Problem,
    chance: &IdVec<Request, f64>,
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Option<Mapping> {
    match &problem.structure {
        Structure::Cover(cover) => {
            let mapping = cover::baseline(problem, cover, chance, must_stop);
            let is_feasible = verify::check_mapping(problem, &mapping).is_ok()
                && verify::obeys(problem, &mapping);
            is_feasible.then_some(mapping)
        }
        Structure::Network(network) => {
            let graph = Graph::new(problem, network);
            let first = network::first_mapping(problem, &graph);
            Some(network::baseline(problem, &graph, &first, must_stop))
        }
    }
}

/// The paper's rent-or-buy algorithms, for metric facility location and multicut under independent
/// demand.
fn run_rent_or_buy(
    instance: &Instance,
    incumbent: &mut Incumbent,
    control: &Control,
    tidy: impl FnOnce(Mapping) -> Mapping,
) {
    incumbent.enter("rent_or_buy");
    let Some(chance) = instance.distribution.independent_chances() else { return };
    let allowed = control.portion(NAMED_SHARE);
    match rent_or_buy::run(instance.problem, chance, instance.options.seed, &allowed) {
        Some((mapping, guarantee)) => incumbent.complete(tidy(mapping), guarantee),
        None => incumbent.give_up(&allowed),
    }
}
