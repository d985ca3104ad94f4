//! The crate's public API, and the steps that it shares with the command line.
//!
//! Whatever `lib.rs` exports is kept for ever, so those types are opaque or non-exhaustive, and
//! name no type of the inner modules or of another crate.

mod answer;
pub(crate) mod claims;
mod constraints;
mod demand;
pub(crate) mod document;
mod error;
mod job;
mod json;
mod problem;
pub(crate) mod run;
mod solver;
#[cfg(test)]
mod tests;

pub use answer::{Answer, Estimate, StopReason};
pub use constraints::{Capacity, Constraints};
pub use demand::Demand;
pub use error::{Error, ErrorKind, Fault};
pub use job::{Job, JobBuilder, Verified};
pub use problem::{Distances, Edge, Problem, Set, Site};
pub use solver::{Progress, Solver, StopHandle};
