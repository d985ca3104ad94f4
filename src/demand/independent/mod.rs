//! Independent demand, seen from one resource.
//!
//! With `hazard = −ln(1 − p)`, `g(B) = 1 − exp(−load)`, where the load is the block's total hazard.
//! That curve is concave in the load, so the best block at any prices is a prefix of the members
//! sorted by price per hazard.

mod curve;
mod product;
mod shares;

pub use curve::Arrival;
pub use product::Product;
pub use shares::ProductShares;
