//! Set cover, multicover, vertex cover, edge cover, facility location and placement.
//!
//! Every phase works on a [`subproblem`] and its [`constraints`], and uses only the phases listed
//! before it: [`presolve`] makes the first subproblem, [`bound`] solves its relaxation, [`search`]
//! looks for cheaper mappings, and [`branch`] closes the gap between the two. [`auto`] runs them in
//! rounds for a [`plain`] job, and [`constrained`] for any other; [`paper`] holds the algorithms
//! that a job may ask for by name.

mod auto;
mod bound;
mod branch;
mod constrained;
mod constraints;
mod paper;
mod plain;
mod presolve;
mod search;
mod subproblem;
#[cfg(test)]
mod testing;

#[cfg(test)]
pub use constrained::testing as constrained_testing;
pub use paper::greedy::Ending as GreedyEnding;
pub use plain::greedy_mapping;

use super::{Control, Incumbent, Instance, OutOfTime};
use crate::model::{Cover, IdVec, Mapping, Problem, Request};

/// Under constraints it may break one.
pub fn baseline(problem: &Problem, cover: &Cover, chance: &IdVec<Request, f64>) -> Mapping {
    match cover.is_plain() {
        true => plain::baseline(problem, cover),
        false => constrained::baseline(problem, cover, chance),
    }
}

/// `incumbent` starts from the baseline.
pub fn solve(
    instance: &Instance,
    cover: &Cover,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    match cover.is_plain() {
        true => plain::solve(instance, cover, incumbent, control),
        false => constrained::solve(instance, cover, incumbent, control),
    }
}
