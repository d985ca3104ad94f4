//! Looks for cheaper mappings. Nothing here proves anything.
//!
//! Every search moves requests from slot to slot of an [`Assignment`], which knows the exact price
//! of each move, and repairs with [`Descent`]. [`polish`] makes a rounding locally optimal. The
//! [`Portfolio`] runs one chain of longer searches on each thread, on a core of promising slots,
//! and fuses what they find.
//!
//! Under constraints, [`Sites`] searches a core in the same way but pays fines for passing a limit,
//! and [`Multilevel`] searches a placement under scenarios, which has too many slots to list.

mod annealing;
mod assignment;
mod chain;
mod core;
mod descent;
mod diving;
mod expansion;
mod heat_bath;
mod iterated_local_search;
mod multilevel;
mod polishing;
mod portfolio;
mod row_weighting;
mod sites;
mod sparse_set;
mod sweeps;
#[cfg(test)]
mod tests;

pub use assignment::Assignment;
pub use descent::Descent;
pub use multilevel::Multilevel;
pub use polishing::{Polished, polish};
pub use portfolio::Portfolio;
pub use sites::{Round, Sites};
pub use sweeps::Sweeps;
