//! Throwaway databases. PostgreSQL's programs are taken from `PG_BIN`, or else from where Debian or
//! `PATH` has them.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use sqlx::{AnyConnection, AssertSqlSafe, Connection, Row};
use tempfile::TempDir;

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Database {
    pub url: String,
    cluster: Option<Arc<Cluster>>,
    _folder: Option<TempDir>,
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::with_prefix("premap test ").unwrap();
        Self {
            url: format!("sqlite://{}/premap.db", folder.path().display()),
            cluster: None,
            _folder: Some(folder),
        }
    }

    pub fn postgres() -> Self {
        static SHARED: LazyLock<Arc<Cluster>> = LazyLock::new(Cluster::new);
        Self::within(SHARED.clone())
    }

    /// In a cluster of its own, which the test may stop.
    pub fn private_postgres() -> Self {
        Self::within(Cluster::new())
    }

    fn within(cluster: Arc<Cluster>) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test{}", COUNT.fetch_add(1, Ordering::Relaxed));
        run_sql(&cluster.url("postgres"), &format!("CREATE DATABASE {name}"));
        Self { url: cluster.url(&name), cluster: Some(cluster), _folder: None }
    }

    pub fn is_sqlite(&self) -> bool {
        self.cluster.is_none()
    }

    /// The first column of each row, which must be text.
    pub fn sql(&self, statements: &str) -> Vec<String> {
        let url =
            if self.is_sqlite() { format!("{}?mode=rwc", self.url) } else { self.url.clone() };
        run_sql(&url, statements)
    }

    /// Without warning, as in a crash.
    pub fn stop(&self) {
        self.cluster.as_ref().unwrap().run("pg_ctl", &["stop", "--mode=immediate"]);
    }

    pub fn start(&self) {
        self.cluster.as_ref().unwrap().start();
    }
}

fn run_sql(url: &str, statements: &str) -> Vec<String> {
    sqlx::any::install_default_drivers();
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let mut connection = AnyConnection::connect(url).await.unwrap();
        let rows =
            sqlx::raw_sql(AssertSqlSafe(statements)).fetch_all(&mut connection).await.unwrap();
        connection.close().await.unwrap();
        rows.iter().map(|row| row.get(0)).collect()
    })
}

/// Listens on a socket in its folder only, so no two clusters compete for a port.
struct Cluster {
    folder: PathBuf,
    /// Stops and removes the cluster when its standard input closes, which it does however the
    /// tests end.
    janitor: Child,
}

impl Cluster {
    fn new() -> Arc<Self> {
        let folder = TempDir::with_prefix_in("premap-pg-", "/tmp").unwrap().keep();
        if rustix::process::geteuid().is_root() {
            std::os::unix::fs::chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut janitor = command(Path::new("sh"), &folder);
        janitor
            .args(["-c", r#"read _; "$0" stop --mode=immediate; rm -r "$1""#])
            .arg(program("pg_ctl"))
            .arg(&folder);
        janitor.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let cluster = Self { janitor: janitor.spawn().unwrap(), folder };
        cluster.run(
            "initdb",
            &["--no-sync", "--auth=trust", "--username=premap", "--encoding=UTF8", "--no-locale"],
        );
        cluster.start();
        Arc::new(cluster)
    }

    fn start(&self) {
        let options = format!(
            "-k {} -c listen_addresses= -c fsync=off -c max_connections=400",
            self.folder.display()
        );
        self.run("pg_ctl", &["start", "--wait", "--log=log", "-o", &options]);
    }

    fn url(&self, database: &str) -> String {
        format!("postgres://premap@localhost:5432/{database}?host={}", self.folder.display())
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

fn command(program: &Path, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).env("PGDATA", folder.join("data")).env("PGPORT", "5432");
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

fn program(name: &str) -> PathBuf {
    let debian = || {
        std::fs::read_dir("/usr/lib/postgresql")
            .ok()?
            .flatten()
            .map(|one| one.path().join("bin"))
            .max()
    };
    std::env::var_os("PG_BIN").map(PathBuf::from).or_else(debian).unwrap_or_default().join(name)
}
