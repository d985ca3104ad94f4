//! `premap serve` and `premap worker` as processes that end with their test.

use std::net::TcpStream;
use std::ops::Deref;
use std::process::{Child, Command, ExitStatus};

use rustix::process::{Pid, Signal};
use tempfile::NamedTempFile;

use super::{Client, Database, eventually};

/// The binary, deaf to any settings in the tests' own environment.
pub fn premap() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_premap"));
    command.env_clear();
    command
}

pub struct Process {
    child: Child,
    log: NamedTempFile,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        Self { child: command.stderr(log.reopen().unwrap()).spawn().unwrap(), log }
    }

    pub fn worker(database: &Database, flags: &[&str]) -> Self {
        Self::spawn(premap().args(["worker", "--database", &database.url]).args(flags))
    }

    /// A server that may not be listening yet.
    pub fn server(database: &Database, flags: &[&str]) -> Self {
        Self::spawn(
            premap()
                .args(["serve", "--listen", "127.0.0.1:0", "--database", &database.url])
                .args(flags),
        )
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.log.path()).unwrap()).into_owned()
    }

    /// The solver processes that it has now.
    pub fn solvers(&self) -> Vec<Pid> {
        let all = std::fs::read_dir("/proc").unwrap().flatten();
        let pids = all.filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?));
        pids.filter(|&pid| parent_of_solver(pid) == Some(self.pid())).collect()
    }

    pub fn solver(&self) -> Pid {
        eventually("a solver runs", || self.solvers().pop())
    }

    pub fn wait_for_port(&mut self, port: u16) {
        eventually("the process listens", || {
            assert!(!self.has_ended(), "the process ended");
            TcpStream::connect(("127.0.0.1", port)).ok()
        });
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn wait(&mut self) -> ExitStatus {
        eventually("the process ends", || self.child.try_wait().unwrap())
    }

    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// Pauses it at a moment when it does not hold SQLite's one write lock, which would halt
    /// everyone.
    pub fn pause(&self, api: &Client) {
        loop {
            signal(self.pid(), Signal::STOP);
            if api.post("/jobs/00000000-0000-0000-0000-000000000000/cancel", "").status == 404 {
                return;
            }
            signal(self.pid(), Signal::CONT);
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!(
                "--- the end of a log\n{}",
                lines[lines.len().saturating_sub(30)..].join("\n")
            );
        }
    }
}

/// `None` for any other process, and for one that has died.
fn parent_of_solver(pid: Pid) -> Option<Pid> {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", pid.as_raw_nonzero())).ok()?;
    let (state, rest) = stat.split_once("(premap-solver) ")?.1.split_once(' ')?;
    Pid::from_raw(rest.split(' ').next()?.parse().ok()?).filter(|_| state != "Z")
}

pub fn is_alive(solver: Pid) -> bool {
    parent_of_solver(solver).is_some()
}

/// Whether the process was still there.
pub fn signal(pid: Pid, signal: Signal) -> bool {
    rustix::process::kill_process(pid, signal).is_ok()
}

/// Dereferences to a client without a key.
pub struct Server {
    pub process: Process,
    client: Client,
}

impl Server {
    pub fn start(database: &Database, flags: &[&str]) -> Self {
        Self::once_listening(Process::server(database, flags))
    }

    pub fn once_listening(mut process: Process) -> Self {
        let address = eventually("the server listens", || {
            assert!(!process.has_ended(), "the server ended");
            let log = process.log();
            Some(log.split_once("listening on http://")?.1.split_once(['\n', '"'])?.0.to_owned())
        });
        Self { process, client: Client::new(address) }
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
