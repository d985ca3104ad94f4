//! premap fixes in advance which resources serve each request, at least expected cost, and proves how near that
//! mapping is to the best one.
//!
//! The supported interfaces are the HTTP API and the command line; the library offers only the binary's entry point.
//! Each module below uses only those before it (see `docs/architecture.md`).

mod model;

mod demand;

mod graph;

mod verify;

#[allow(unsafe_code)]
mod lp;

mod solve;

mod analysis;

mod learn;

mod formats;

mod config;

mod store;

mod worker;

mod http;

mod cli;

pub use cli::main;
