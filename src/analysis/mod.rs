//! What a finished mapping costs, where that cost arises, and why each request is where it is.

mod breakdown;
mod company;
#[cfg(test)]
mod constrained_tests;
mod explain;
mod margins;
mod splits;
mod spread;
mod stock;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use breakdown::{Breakdown, scenario_costs};
pub use explain::Reasons;
pub use spread::Spread;
