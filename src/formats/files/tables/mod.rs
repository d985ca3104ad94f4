//! Tables with a header, and the problems that they describe.

mod graph;
mod lookalikes;
mod numbers;
mod numeric;
pub mod problems;
mod rows;
mod sets;
mod sites;
mod table;

pub use self::table::{Shape, Table, sheets};
