//! Databases, processes, a client, jobs and a stand-in for users' own servers. Everything stays on
//! loopback.

mod client;
mod database;
mod peer;
mod process;
pub mod samples;
mod tls;

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

pub use client::{Client, Reply};
pub use database::{Database, program as postgres_program};
pub use peer::{Call, Peer};
pub use process::{Process, Server, is_alive, premap, signal};
pub use tls::{Authority, Nginx};

/// The standard output of a command that must succeed.
#[track_caller]
pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Debian keeps servers off an ordinary user's `PATH`.
fn system_program(name: &str) -> PathBuf {
    Some(Path::new("/usr/sbin").join(name)).filter(|path| path.exists()).unwrap_or(name.into())
}

/// For a program that cannot be asked to choose one.
fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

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
