//! The ways to reach PostgreSQL: TLS, sockets, a pooler and a slow link; and a database that is
//! locked.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener};
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::harness::samples::{endless, panels, with};
use crate::harness::{Authority, Database, Process, Server, id, premap, until};

on_both_databases!(a_lock_longer_than_the_lease_costs_no_attempt);

fn serve(url: &str, flags: &[&str]) -> Process {
    Process::spawn(
        premap().args(["serve", "--listen", "127.0.0.1:0", "--database", url]).args(flags),
    )
}

#[track_caller]
fn assert_connects(url: &str) {
    Server::once_listening(serve(url, &[])).get("/readyz").json(200);
}

#[track_caller]
fn assert_refused(url: &str, cause: &str) {
    let mut process = serve(url, &[]);
    until("it ends", || process.log().contains("error: ") || process.log().contains("listening"));
    let log = process.log();
    assert!(log.contains(cause) && !log.contains("started"), "{url}: {log}");
    assert_eq!(process.wait().code(), Some(1));
}

#[test]
fn tls_options_are_honoured_or_refused() {
    let [ours, other] = [(); 2].map(|()| Authority::create());
    let database = Database::postgres_with_tls(&ours);
    let url = |host: &str, options: &str| {
        format!("postgres://premap@{host}:{}/{}?{options}", database.port(), database.name)
    };
    let trusting = |mode: &str, authority: &Authority| {
        format!("sslmode={mode}&sslrootcert={}", authority.file("ca.crt").display())
    };
    assert_connects(&url("localhost", "sslmode=require&channel_binding=prefer&connect_timeout=9"));
    for mode in ["require", "verify-ca", "verify-full"] {
        assert_connects(&url(
            "localhost",
            &format!("hostaddr=127.0.0.1&{}", trusting(mode, &ours)),
        ));
        assert_refused(&url("localhost", &trusting(mode, &other)), "invalid peer certificate");
        assert_refused(&url("127.0.0.1", &trusting(mode, &ours)), "the certificate's name as host");
    }
    let roots_alone = format!("sslrootcert={}", other.file("ca.crt").display());
    assert_refused(&url("localhost", &roots_alone), "invalid peer certificate");
    assert_refused(&url("localhost", &trusting("prefer", &ours)), "needs sslmode=verify-full");
    assert_refused(&url("localhost", "channel_binding=require"), "channel_binding");
    assert_refused(&url("localhost", "ssl_mode=verify-full"), "ssl_mode is not supported");

    let system = url("localhost", "sslrootcert=system");
    let mut command = premap();
    command.args(["serve", "--listen", "127.0.0.1:0", "--database", &system]);
    Server::once_listening(Process::spawn(command.env("SSL_CERT_FILE", ours.file("ca.crt"))));
    assert_refused(&system, "certificate");
}

#[test]
fn every_form_of_a_socket_url_connects() {
    let database = Database::postgres();
    let (name, folder) = (&database.name, database.folder().to_str().unwrap());
    assert_connects(&format!("postgres://premap@/{name}?host={folder}&sslmode=require"));
    assert_connects(&format!("postgres://premap:unused@:5432/{name}?host={folder}"));
    assert_connects(&format!("postgresql://premap@{}/{name}", folder.replace('/', "%2F")));
    assert_connects(&format!("postgresql://?host={folder}&user=premap&dbname={name}"));
}

#[test]
fn pgbouncer_works_with_the_one_setting_that_the_error_names() {
    const SETTING: &str = "ignore_startup_parameters = extra_float_digits";
    let database = Database::postgres();
    let (_default, url) = database.behind_pgbouncer("");
    assert_refused(&url, SETTING);
    let (_pooler, url) = database.behind_pgbouncer(SETTING);
    let server = Server::once_listening(serve(&url, &[]));
    let job = server.solve(&panels());
    assert_eq!(server.answering("ldl").unwrap(), id(&job));
}

/// The port of a relay to the database that sends it about 25 KB a second.
fn slow_link(database: &Database) -> u16 {
    const TIME_PER_BYTE: Duration = Duration::from_micros(40);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let socket = database.folder().join(".s.PGSQL.5432");
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let mut server = UnixStream::connect(&socket).unwrap();
            let (mut from, mut to) = (server.try_clone().unwrap(), client.try_clone().unwrap());
            thread::spawn(move || (io::copy(&mut from, &mut to), to.shutdown(Shutdown::Both)));
            thread::spawn(move || -> io::Result<()> {
                let mut buffer = [0; 4096];
                while let Ok(length @ 1..) = client.read(&mut buffer) {
                    thread::sleep(TIME_PER_BYTE * length as u32);
                    server.write_all(&buffer[..length])?;
                }
                server.shutdown(Shutdown::Both)
            });
        }
    });
    port
}

#[test]
fn a_document_may_take_longer_to_send_than_a_transaction_may_idle() {
    let database = Database::postgres();
    let url = format!("postgres://premap@127.0.0.1:{}/{}", slow_link(&database), database.name);
    let server = Server::once_listening(serve(&url, &["--database-timeout-s", "1"]));
    // About 80 KB however it is compressed, in the input and again in the mapping.
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut name = || (0..8).map(|_| format!("{:x}", rng.random::<u128>())).collect::<String>();
    let elements: Value = (0..600).map(|_| name()).collect();
    server.solve(&json!({
        "problem": {"type": "set_cover", "sets": [{"id": "all", "elements": elements}]},
        "distribution": {"type": "independent", "default": 0.5, "probabilities": {}},
    }));
}

#[test]
fn abandoned_statements_keep_to_the_pool_and_are_cancelled() {
    let database = Database::postgres();
    let url = format!("{}&application_name=served", database.url);
    let flags = ["--workers", "0", "--database-connections", "3", "--database-timeout-s", "4"];
    let mut server = Server::once_listening(serve(&url, &flags));
    let waiting = || {
        database.sql(
            "SELECT usename::TEXT FROM pg_stat_activity
             WHERE datname = current_database() AND application_name = 'served' AND wait_event_type = 'Lock'",
        )
    };
    let _lock = database.holding("LOCK TABLE jobs");
    for _ in 0..12 {
        let _impatient = server.raw("GET /jobs HTTP/1.1\r\nhost: localhost\r\n\r\n");
        thread::sleep(Duration::from_millis(100));
    }
    until("a statement waits", || !waiting().is_empty());
    assert!(waiting().len() <= 3);
    server.process.kill();
    until("the database has cancelled them all", || waiting().is_empty());
}

fn a_lock_longer_than_the_lease_costs_no_attempt(database: &Database) {
    let flags = ["--lease-s", "1", "--workers", "1"];
    let server = Server::start(database, &flags);
    let _other = Server::start(database, &["--workers", "0"]);
    let job = server.submit(&with(endless(), "publish", false));
    server.under_way(&job, 1);
    // Who gets in first after a lock is chance, so there are several.
    for _ in 0..3 {
        let write =
            if database.is_sqlite() { "UPDATE jobs SET name = name" } else { "LOCK TABLE jobs" };
        let lock = database.holding(write);
        thread::sleep(Duration::from_millis(2200));
        drop(lock);
        thread::sleep(Duration::from_millis(1100));
    }
    assert_eq!(server.job(&job)["attempts"], 1);
    assert_eq!(database.sql("SELECT status || ' ' || failures FROM jobs"), ["running 0"]);
}
