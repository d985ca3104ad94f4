//! Scenarios, seen from one resource.
//!
//! A trace is a scenario cut down to the resource's members. Equal traces merge, and a trace of one
//! member is a plain cost of that member.

mod flow;
mod refiner;
mod shares;
mod traces;

pub use flow::Flow;
pub use refiner::Refiner;
pub use shares::{PricedTraces, TraceShares};
pub use traces::Traces;
