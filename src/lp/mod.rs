//! The only code that touches HiGHS, and the only `unsafe`.

mod highs;

pub use highs::Program;
