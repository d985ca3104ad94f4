//! Runs the binary, and starts a server for it to talk to.

use std::fs;
use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const PREMAP: &str = env!("CARGO_BIN_EXE_premap");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn text(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}\n{}", self.stdout, self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.text()).unwrap()
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, message: &str) {
        assert!(
            self.status == Some(status) && self.stderr.contains(message),
            "{message}: {:?} {}",
            self.status,
            self.stderr
        );
    }
}

/// A command in the repository's root that none of the developer's settings reach.
pub fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("PREMAP_"))
    {
        command.env_remove(name);
    }
    command
        .current_dir(ROOT)
        .env("no_proxy", "127.0.0.1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn run(command: &mut Command, stdin: &str) -> Run {
    let mut child = command.spawn().unwrap();
    // A command that refuses its flags leaves without reading.
    child.stdin.take().unwrap().write_all(stdin.as_bytes()).ok();
    child.wait_with_output().unwrap().into()
}

pub fn premap(arguments: &[&str], stdin: &str) -> Run {
    run(command(PREMAP).args(arguments), stdin)
}

pub fn example(name: &str) -> Value {
    serde_json::from_slice(&fs::read(Path::new(ROOT).join("examples").join(name)).unwrap()).unwrap()
}

pub fn figure(answer: &Value, name: &str) -> f64 {
    answer["result"][name].as_f64().unwrap()
}

/// Writes a file into `folder`, and returns its path.
pub fn save(folder: &TempDir, name: &str, content: impl ToString) -> String {
    let path = folder.path().join(name);
    fs::write(&path, content.to_string()).unwrap();
    path.to_str().unwrap().to_owned()
}

pub struct Server {
    pub address: String,
    child: Child,
    _folder: TempDir,
}

impl Server {
    pub fn start(environment: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        let mut serve = command(PREMAP);
        serve
            .args(["serve", "--listen", &address, "--workers", "1"])
            .envs(environment.iter().copied());
        let child =
            serve.current_dir(&folder).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let mut server = Self { address, child, _folder: folder };
        let started = Instant::now();
        while TcpStream::connect(&server.address).is_err() {
            assert!(server.child.try_wait().unwrap().is_none(), "the server has exited");
            assert!(started.elapsed() < Duration::from_secs(60), "the server does not listen");
            std::thread::sleep(Duration::from_millis(20));
        }
        server
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
