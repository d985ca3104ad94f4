//! The only code that touches HiGHS, and the only `unsafe`.

mod highs;
pub mod rent_or_buy;

pub use highs::{Program, Verdict};
