//! The paper's algorithms for covers, each with its a-priori guarantee and with no search after it.
//!
//! [`greedy`] is within `H_n` of the optimum, [`rounding`] within `O(log n)` or 2 for vertex cover,
//! and [`matching`] is exact for edge cover.

pub mod greedy;
pub mod matching;
pub mod rounding;
#[cfg(test)]
mod tests;
