//! premap fixes in advance which resources serve each request, at least expected cost, and proves
//! how near that mapping is to the best one.
//!
//! A **request** is something that may be asked for. A **resource** is paid for once in each
//! scenario in which any request uses it. A [`Job`] is a [`Problem`], which says what can serve
//! each request, and a [`Demand`], which says how requests arrive together. A [`Solver`] finds an
//! [`Answer`], and [`Job::verify`] checks one without trusting the solver.
//!
#![doc = concat!("```\n", include_str!("../examples/library.rs"), "```")]
//!
//! # Features
//!
//! `server`, which is on by default, adds the `premap` command with its HTTP service and its
//! databases. A program that only solves turns it off:
//!
//! ```toml
//! premap = { version = "0.2", default-features = false }
//! ```

#![warn(missing_docs)]
// The inner modules also hold what only the service uses. The default build finds unused code.
#![cfg_attr(not(feature = "server"), allow(dead_code, unused_imports))]

// Each module uses only those before it (see `docs/architecture.md`).

mod model;

mod routing;

mod knapsack;

mod demand;

mod graph;

mod verify;

#[allow(unsafe_code)]
mod lp;

mod solve;

mod analysis;

mod learn;

mod formats;

mod library;

#[cfg(feature = "server")]
mod config;

#[cfg(feature = "server")]
mod store;

#[cfg(feature = "server")]
mod worker;

#[cfg(feature = "server")]
mod http;

#[cfg(feature = "server")]
mod cli;

#[cfg(feature = "server")]
pub use cli::main;
pub use library::{
    Answer, Capacity, Constraints, Demand, Distances, Edge, Error, ErrorKind, Estimate, Fault, Job,
    JobBuilder, Problem, Progress, Set, Site, Solver, StopHandle, StopReason, Verified,
};
