//! Set cover, multicover, vertex cover, edge cover, facility location and placement.
//!
//! Every phase works on a [`subproblem`] and its [`constraints`], and uses only the phases listed
//! before it: [`presolve`] makes the first subproblem, [`bound`] solves its relaxation, [`search`]
//! looks for cheaper mappings, and [`branch`] closes the gap between the two. [`auto`] runs them in
//! rounds for a [`plain`] job, and [`constrained`] for any other; [`paper`] holds the algorithms
//! that a job may ask for by name. [`sited`] runs `auto` on ever more of a table too large to hold.

mod auto;
mod bound;
mod branch;
mod constrained;
mod constraints;
mod large;
mod paper;
mod plain;
mod presolve;
mod search;
mod sited;
mod subproblem;
#[cfg(test)]
mod testing;

#[cfg(test)]
pub use constrained::testing as constrained_testing;
pub use paper::greedy::Ending as GreedyEnding;
pub use plain::greedy_mapping;

use super::{Control, Incumbent, Instance, OutOfTime};
use crate::model::{Algorithm, Cover, IdVec, Mapping, Problem, Request};

/// The paper's algorithms need the whole table, and decline a larger one than this.
const LARGEST_TABLE: usize = 25_000_000;

/// Under constraints it may break one. Without a table it is approximate if `must_stop` says so.
pub fn baseline(
    problem: &Problem,
    cover: &Cover,
    chance: &IdVec<Request, f64>,
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Mapping {
    match cover.geography() {
        Some(geography) => sited::baseline(problem, geography, must_stop),
        None if cover.is_plain() => plain::baseline(problem, cover),
        None => constrained::baseline(problem, cover, chance),
    }
}

/// `incumbent` starts from the baseline.
pub fn solve(
    instance: &Instance,
    cover: &Cover,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    match cover.geography() {
        Some(geography) if instance.options.algorithm == Algorithm::Auto => {
            sited::solve(instance, geography, incumbent, control)
        }
        Some(_) if cover.choices.count() > LARGEST_TABLE => {
            incumbent.give_up(control);
            Ok(())
        }
        _ if cover.is_plain() => {
            large::head_start(instance, cover, incumbent, control)?;
            plain::solve(instance, cover, incumbent, control)
        }
        _ => constrained::solve(instance, cover, incumbent, control),
    }
}
