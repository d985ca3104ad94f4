//! Bounds, roundings and searches.

mod control;

pub use control::{Control, Observer, Progress};
