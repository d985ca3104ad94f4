//! Databases, processes, a client, jobs and a stand-in for users' own servers. Everything stays on
//! loopback.

mod client;
mod database;
mod peer;
mod process;
pub mod samples;

use std::time::{Duration, Instant};

pub use client::{Client, Reply};
pub use database::Database;
pub use peer::Peer;
pub use process::{Process, Server, is_alive, premap, signal};

/// Polls until there is a value. The deadline only turns a hang into a failure.
#[track_caller]
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(value) = look() {
            return value;
        }
        assert!(started.elapsed() < Duration::from_secs(180), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    eventually(what, || holds().then_some(()));
}

pub fn id(job: &serde_json::Value) -> &str {
    job["id"].as_str().unwrap_or_else(|| panic!("not a job: {job}"))
}

#[track_caller]
pub fn assert_near(value: &serde_json::Value, expected: f64) {
    assert!(
        value.as_f64().is_some_and(|value| (value - expected).abs() < 1e-9),
        "{value} is not {expected}"
    );
}
