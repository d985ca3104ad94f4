//! The solvers' random numbers.

use rand::{RngExt, SeedableRng};
pub use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// 2⁶⁴ over the golden ratio. Multiplying by it spreads neighbouring numbers over all 64 bits.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
/// The least uniform draw, which keeps its logarithm finite.
const LEAST_DRAW: f64 = 1e-9;

/// A generator for one chain of one round, so that no result depends on which thread ran it.
pub fn for_chain(seed: u64, round: usize, chain: usize) -> Random {
    let stream = (round as u64) << 32 | chain as u64;
    Random::seed_from_u64(seed ^ stream.wrapping_mul(SPREAD))
}

/// How much dearer a move may make the mapping and still be accepted, by Metropolis's rule.
pub fn tolerated_rise(temperature: f64, random: &mut Random) -> f64 {
    -temperature * random.random::<f64>().max(LEAST_DRAW).ln()
}
