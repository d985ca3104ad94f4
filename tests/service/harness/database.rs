//! Throwaway databases. PostgreSQL's programs are taken from `PG_BIN`, or else from where Debian or
//! `PATH` has them.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use sqlx::{AnyConnection, AssertSqlSafe, Connection, Row};
use tempfile::TempDir;
use tokio::runtime::Runtime;

use super::{Authority, Process, free_port, system_program};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Database {
    pub url: String,
    pub name: String,
    cluster: Option<Arc<Cluster>>,
    folder: Option<TempDir>,
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::with_prefix("premap test ").unwrap();
        Self {
            url: format!("sqlite://{}/premap.db", folder.path().display()),
            cluster: None,
            name: "premap".into(),
            folder: Some(folder),
        }
    }

    pub fn postgres() -> Self {
        static SHARED: LazyLock<Arc<Cluster>> = LazyLock::new(|| Cluster::new(None));
        Self::within(SHARED.clone())
    }

    /// In a cluster of its own, which the test may stop.
    pub fn private_postgres() -> Self {
        Self::within(Cluster::new(None))
    }

    /// In a cluster that also listens on a port of loopback.
    pub fn postgres_with_tls(authority: &Authority) -> Self {
        Self::within(Cluster::new(Some(authority)))
    }

    fn within(cluster: Arc<Cluster>) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test{}", COUNT.fetch_add(1, Ordering::Relaxed));
        Session::open(&cluster.url("postgres")).run(&format!("CREATE DATABASE {name}"));
        Self { url: cluster.url(&name), name, cluster: Some(cluster), folder: None }
    }

    pub fn is_sqlite(&self) -> bool {
        self.cluster.is_none()
    }

    /// The first column of each row, which must be text.
    pub fn sql(&self, statements: &str) -> Vec<String> {
        let url =
            if self.is_sqlite() { format!("{}?mode=rwc", self.url) } else { self.url.clone() };
        Session::open(&url).run(statements)
    }

    /// Where SQLite's file or PostgreSQL's socket is.
    pub fn folder(&self) -> &Path {
        self.folder.as_ref().map_or_else(|| &*self.cluster.as_ref().unwrap().folder, TempDir::path)
    }

    pub fn port(&self) -> u16 {
        self.cluster.as_ref().unwrap().port
    }

    /// A transaction that keeps this statement's locks until it is dropped.
    pub fn holding(&self, statement: &str) -> impl Drop + use<> {
        let mut session = Session::open(&self.url);
        session.run(&format!("BEGIN; {statement}"));
        session
    }

    /// A pooler with its default settings but these, and the URL that leads through it.
    pub fn behind_pgbouncer(&self, settings: &str) -> (Process, String) {
        let (folder, name, port) = (self.folder(), &self.name, free_port());
        let file = folder.join(format!("pgbouncer-{port}.ini"));
        let text = format!(
            "[databases]\n{name} = host={} user=premap\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_type = any\n{settings}\n",
            folder.display()
        );
        std::fs::write(&file, text).unwrap();
        let mut pooler = Process::spawn(command(&system_program("pgbouncer"), folder).arg(file));
        pooler.wait_for_port(port);
        (pooler, format!("postgres://premap@127.0.0.1:{port}/{name}"))
    }

    /// Without warning, as in a crash.
    pub fn stop(&self) {
        self.cluster.as_ref().unwrap().run("pg_ctl", &["stop", "--mode=immediate"]);
    }

    pub fn start(&self) {
        self.cluster.as_ref().unwrap().start();
    }
}

struct Session {
    runtime: Runtime,
    connection: Option<AnyConnection>,
}

impl Session {
    fn open(url: &str) -> Self {
        sqlx::any::install_default_drivers();
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        Self { connection: Some(runtime.block_on(AnyConnection::connect(url)).unwrap()), runtime }
    }

    fn run(&mut self, statements: &str) -> Vec<String> {
        let connection = self.connection.as_mut().unwrap();
        let rows =
            self.runtime.block_on(sqlx::raw_sql(AssertSqlSafe(statements)).fetch_all(connection));
        rows.unwrap().iter().map(|row| row.get(0)).collect()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.runtime.block_on(self.connection.take().unwrap().close());
    }
}

/// Without TLS it listens on a socket in its folder only, so no two clusters compete for a port.
struct Cluster {
    port: u16,
    has_tls: bool,
    folder: PathBuf,
    /// Stops and removes the cluster when its standard input closes, which it does however the
    /// tests end.
    janitor: Child,
}

impl Cluster {
    fn new(authority: Option<&Authority>) -> Arc<Self> {
        let folder = TempDir::with_prefix_in("premap-pg-", "/tmp").unwrap().keep();
        hand_over(&folder);
        let mut janitor = command(Path::new("sh"), &folder);
        janitor
            .args(["-c", r#"read _; "$0" stop --mode=immediate; rm -r "$1""#])
            .arg(program("pg_ctl"))
            .arg(&folder);
        janitor.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let port = authority.map_or(5432, |_| free_port());
        let cluster =
            Self { port, has_tls: authority.is_some(), janitor: janitor.spawn().unwrap(), folder };
        cluster.run(
            "initdb",
            &["--no-sync", "--auth=trust", "--username=premap", "--encoding=UTF8", "--no-locale"],
        );
        if let Some(authority) = authority {
            for name in ["server.crt", "server.key"] {
                let copy = cluster.folder.join("data").join(name);
                std::fs::copy(authority.file(name), &copy).unwrap();
                hand_over(&copy);
            }
        }
        cluster.start();
        Arc::new(cluster)
    }

    fn start(&self) {
        let listen = if self.has_tls { "127.0.0.1 -c ssl=on" } else { "" };
        let options = format!(
            "-k {} -p {} -c listen_addresses={listen} -c fsync=off -c max_connections=400",
            self.folder.display(),
            self.port
        );
        self.run("pg_ctl", &["start", "--wait", "--log=log", "-o", &options]);
    }

    fn url(&self, database: &str) -> String {
        format!(
            "postgres://premap@localhost:{}/{database}?host={}",
            self.port,
            self.folder.display()
        )
    }

    fn run(&self, name: &str, arguments: &[&str]) {
        let output = command(&program(name), &self.folder).args(arguments).output();
        let output = output
            .unwrap_or_else(|error| panic!("{name}: {error}; install PostgreSQL, or set PG_BIN"));
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.janitor.wait();
    }
}

fn hand_over(path: &Path) {
    if rustix::process::geteuid().is_root() {
        std::os::unix::fs::chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
}

fn command(program: &Path, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).env("PGDATA", folder.join("data"));
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

pub fn program(name: &str) -> PathBuf {
    let debian = || {
        std::fs::read_dir("/usr/lib/postgresql")
            .ok()?
            .flatten()
            .map(|one| one.path().join("bin"))
            .max()
    };
    std::env::var_os("PG_BIN").map(PathBuf::from).or_else(debian).unwrap_or_default().join(name)
}
