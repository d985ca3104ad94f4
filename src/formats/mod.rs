//! The formats layer.

pub mod report;
