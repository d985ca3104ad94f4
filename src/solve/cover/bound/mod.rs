//! Lower bounds from the configuration LP, whose columns are a resource with a block of requests.
//!
//! Any prices prove a bound: what the requests pay, less what each resource's best block would pay
//! above its cost. [`Ascent`] finds good prices by the first-order method, on a [`Relaxation`] of
//! the slots that are likely to matter. Column generation ([`solve_lp_from`]) goes on from there
//! where the exact optimum of the LP is wanted. [`ReducedCosts`] tell which slots no cheap mapping
//! can use. Under constraints, [`TollAscent`] climbs the [`Lagrangian`], which also prices limits.

mod active_set;
mod ascent;
mod column_generation;
mod columns;
mod fractions;
pub mod groups;
#[cfg(test)]
mod groups_tests;
mod lagrangian;
mod pricing;
mod projection;
mod reduced_costs;
mod relaxation;
#[cfg(test)]
mod tests;
mod tolls;

pub use ascent::Ascent;
pub use column_generation::{Effort, Fractional, solve_lp_from};
pub use columns::Columns;
pub use lagrangian::Lagrangian;
pub use reduced_costs::ReducedCosts;
pub use relaxation::Relaxation;
pub use tolls::TollAscent;
