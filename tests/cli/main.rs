//! Drives the `premap` binary as its users do.

mod answers;
mod bad_input;
mod clients;
mod constraints;
mod docs;
mod files;
mod output;
mod solving;
mod support;
