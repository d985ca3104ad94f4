//! The format of a job, declared once. The OpenAPI document, the keys, ranges and defaults that the
//! reader applies, and the structs that the file readers write all come from here.
//!
//! To add a field, declare it; the compiler then points at the reader's `match` that lacks it.

#[cfg(feature = "server")]
mod components;
pub(super) mod constraints;
pub(super) mod demand;
pub(super) mod job;
pub(super) mod problem;
pub(super) mod values;

#[cfg(feature = "server")]
pub use self::{
    demand::DistributionBody,
    job::{JobRequest, OptionsBody},
};
