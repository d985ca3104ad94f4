//! What a finished mapping costs, where that cost arises, and why each request is where it is.

mod breakdown;
mod explain;
mod spread;
#[cfg(test)]
mod tests;

pub use breakdown::{Breakdown, scenario_costs};
pub use explain::Reasons;
pub use spread::Spread;
