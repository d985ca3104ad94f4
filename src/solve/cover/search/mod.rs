//! Looks for cheaper mappings. Nothing here proves anything.
//!
//! Every search moves requests from slot to slot of an [`Assignment`], which knows the exact price
//! of each move, and repairs with [`Descent`]. [`polish`] makes a rounding locally optimal. The
//! [`Portfolio`] runs one chain of longer searches on each thread, on a core of promising slots,
//! and fuses what they find.

mod annealing;
mod assignment;
mod chain;
mod core;
mod descent;
mod diving;
mod expansion;
mod iterated_local_search;
mod polishing;
mod portfolio;
mod row_weighting;
mod sparse_set;
#[cfg(test)]
mod tests;

pub use assignment::Assignment;
pub use descent::Descent;
pub use polishing::{Polished, polish};
pub use portfolio::Portfolio;
