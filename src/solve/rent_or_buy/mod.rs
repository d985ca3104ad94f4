//! Rent or buy: facility location and multicut under independent demand (the paper's sections 4
//! and 5).
//!
//! The chance that some request of a block arrives is within a factor `e/(e-1)` of `min(1, Σp)`. So
//! a resource may be thought of as either bought outright or rented by each request at its
//! probability times the price. An LP says which requests should buy; a classical primal–dual
//! algorithm serves those, and the others rent.

mod clock;

// Facility location.
mod facility;
mod jain_vazirani;
mod metric;

// Multicut.
mod cut_tree;
mod frt;
mod links;
mod multicut;
mod racke;
mod tree_rounding;

#[cfg(test)]
mod tests;

use super::Control;
use crate::model::{Guarantee, IdVec, Mapping, Problem, Request, Structure};

/// For facility location and multicut only. Cuts need not be minimal.
///
/// `None` if the time ran out before there was a mapping, or if the program would be too large for
/// memory.
pub fn run(
    problem: &Problem,
    chance: &IdVec<Request, f64>,
    seed: u64,
    control: &Control,
) -> Option<(Mapping, Option<Guarantee>)> {
    match &problem.structure {
        Structure::Cover(cover) => facility::run(problem, cover, chance, control),
        Structure::Network(network) => {
            let (mapping, guarantee) = multicut::run(problem, network, chance, seed, control)?;
            Some((mapping, Some(guarantee)))
        }
    }
}
