//! One thing at a time going wrong with a solver, a worker or the database.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::harness::samples::{endless, panels, random_cover, sampled_by, samples_of_panels, with};
use crate::harness::{Database, Peer, Process, Server, id, is_alive, signal, until};

on_both_databases!(
    higher_priority_runs_first,
    sigterm_hands_a_job_back,
    a_killed_server_leaves_no_solver_and_loses_no_job,
    a_job_that_keeps_crashing_fails_unless_it_has_a_mapping,
    a_job_that_keeps_losing_its_worker_fails,
    a_worker_that_wakes_after_its_lease_changes_nothing,
);

fn higher_priority_runs_first(database: &Database) {
    let server = Server::start(database, &["--workers", "0"]);
    let jobs = [0, 5, -1, 5].map(|priority| server.submit(&with(panels(), "priority", priority)));
    let _worker = Process::worker(database, &["--workers", "1"]);
    let starts = [1, 3, 0, 2]
        .map(|index| server.ended(&jobs[index])["started_at"].as_str().unwrap().to_owned());
    assert!(starts.is_sorted(), "{starts:?}");
}

fn sigterm_hands_a_job_back(database: &Database) {
    let mut server = Server::start(database, &["--max-attempts", "1", "--lease-s", "3600"]);
    let job = server.submit(&endless());
    let solver = server.process.solver();
    let _waiting = server.follow(&job);
    signal(server.process.pid(), Signal::TERM);
    assert!(server.process.wait().success());
    until("the solver has gone", || !is_alive(solver));
    assert_eq!(database.sql("SELECT status || ' ' || failures FROM jobs"), ["queued 0"]);
    Server::start(database, &["--max-attempts", "1"]).under_way(&job, 2);
}

fn a_killed_server_leaves_no_solver_and_loses_no_job(database: &Database) {
    let server = Server::start(database, &["--lease-s", "3"]);
    let job = server.submit(&endless());
    server.under_way(&job, 1);
    let solver = server.process.solver();
    drop(server);
    until("the solver has gone", || !is_alive(solver));
    let server = Server::start(database, &[]);
    server.under_way(&job, 2);
    server.post(&format!("/jobs/{job}/stop"), "");
    assert_eq!(server.ended(&job)["status"], "succeeded");
}

fn a_job_that_keeps_crashing_fails_unless_it_has_a_mapping(database: &Database) {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let server = Server::start(database, &["--max-attempts", "2", "--allowed-hosts", "127.0.0.1"]);
    let job = server.submit(&sampled_by(&format!("http://{}/", silent.local_addr().unwrap())));
    for _ in 1..=2 {
        let _call = silent.accept().unwrap();
        signal(server.process.solver(), Signal::KILL);
    }
    let job = server.ended(&job);
    assert_eq!([&job["status"], &job["error"]["code"]], ["failed", "solver_crashed"]);
    assert!(job["error"]["detail"].as_str().unwrap().contains("SIGKILL"), "{job}");

    let job = server.submit(&endless());
    for attempt in 1..=2 {
        server.has_mapping(&job, attempt);
        signal(server.process.solver(), Signal::KILL);
    }
    let job = server.ended(&job);
    assert!(job["result"]["warnings"].to_string().contains("SIGKILL"), "{job}");
    assert_eq!(server.answering("0").unwrap(), id(&job));
}

fn a_job_that_keeps_losing_its_worker_fails(database: &Database) {
    let server = Server::start(database, &["--workers", "0", "--max-attempts", "2"]);
    let job = server.submit(&endless());
    for _ in 0..2 {
        Process::worker(database, &["--max-attempts", "2", "--lease-s", "2"]).solver();
    }
    let job = server.ended(&job);
    assert_eq!([&job["status"], &job["error"]["code"]], ["failed", "worker_lost"]);
    assert_eq!(job["attempts"], 2);
}

fn a_worker_that_wakes_after_its_lease_changes_nothing(database: &Database) {
    let server = Server::start(database, &["--workers", "0"]);
    let job = server.submit(&endless());
    let sleeper = Process::worker(database, &["--lease-s", "3"]);
    server.under_way(&job, 1);
    sleeper.pause(&server);
    let _successor = Process::worker(database, &["--lease-s", "3600"]);
    server.under_way(&job, 2);

    // It wakes to a crash that it would record, while the job is running under another attempt.
    signal(sleeper.solver(), Signal::KILL);
    signal(sleeper.pid(), Signal::CONT);
    until("it has noticed", || sleeper.log().contains("no longer this worker's"));
    assert_eq!(
        database.sql("SELECT status || ' ' || attempt || ' ' || failures FROM jobs"),
        ["running 2 1"]
    );
}

#[test]
fn a_solver_that_hangs_is_killed_and_its_best_mapping_kept() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    for (time_limit_s, reason) in [(600.0, "stopped"), (8.0, "time_limit")] {
        let job = server.submit(&with(endless(), "options.time_limit_s", time_limit_s));
        server.has_mapping(&job, 1);
        let solver = server.process.solver();
        signal(solver, Signal::STOP);
        if reason == "stopped" {
            server.post(&format!("/jobs/{job}/stop"), "");
        }
        let result = &server.ended(&job)["result"];
        assert_eq!(result["stop_reason"], reason);
        assert!(result["warnings"].to_string().contains("did not end in time"), "{result}");
        assert_eq!(server.answering("0"), Some(job));
        until("the solver has gone", || !is_alive(solver));
    }
}

#[test]
fn a_solve_over_its_memory_cap_fails_alone() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--max-solve-mb", "64"]);
    let sites =
        |count| (0..count).map(|site| json!({"id": site, "x": site, "y": 0})).collect::<Value>();
    let problem = json!({
        "type": "facility_location", "metric": "euclidean", "facilities": sites(2100), "clients": sites(2100),
    });
    // A constraint needs the whole table of distances, before there is any mapping.
    let job = with(random_cover("", 12, 5.0), "problem", problem);
    let job = server.ended(&server.submit(&with(job, "constraints", json!({"max_open": 5}))));
    assert_eq!([&job["status"], &job["error"]["code"]], ["failed", "out_of_memory"], "{job}");
    assert_eq!(job["attempts"], 1);
    server.solve(&with(panels(), "options.threads", 1));
}

#[test]
fn a_solve_that_passes_its_memory_cap_keeps_the_mapping_it_had() {
    // The first draw is three calls. Reading the next reply takes 16 bytes for every 2.
    let mut calls = 0;
    let sampler = Peer::start(move |call| {
        calls += 1;
        if calls <= 3 {
            return samples_of_panels(call);
        }
        // So that the mapping has been sent by then.
        std::thread::sleep(std::time::Duration::from_millis(500));
        (200, format!(r#"{{"samples": [[{}7]]}}"#, "7,".repeat(8_000_000)))
    });
    let database = Database::sqlite();
    let server =
        Server::start(&database, &["--max-solve-mb", "128", "--allowed-hosts", &sampler.address]);
    let job = server.solve(&with(sampled_by(&sampler.url()), "options.threads", 1));
    assert!(job["result"]["warnings"].to_string().contains("ran out of memory"), "{job}");
    assert_eq!(server.answering("ldl").unwrap(), id(&job));
    server.assert_verifies(id(&job));
}

#[test]
fn lookups_go_on_while_the_database_is_down() {
    let database = Database::private_postgres();
    let server = Server::start(&database, &[]);
    let published = server.solve(&panels());
    let running = server.submit(&with(endless(), "name", "other"));
    server.under_way(&running, 1);

    database.stop();
    let refused = server.post("/jobs", panels());
    refused.refused(503, "database_unavailable");
    assert!(refused.header("retry-after").parse::<u32>().is_ok());
    server.get("/readyz").refused(503, "database_unavailable");
    assert_eq!((server.get("/healthz").status, server.metric("premap_database_up")), (200, 0.0));
    assert_eq!(server.answering("ldl").unwrap(), id(&published));
    assert_eq!(server.post("/mapping", r#"{"requests": ["ldl"]}"#).json(200)["cost"], 9.0);

    database.start();
    until("the server is ready", || server.get("/readyz").status == 200);
    server.post(&format!("/jobs/{running}/stop"), "");
    let job = server.ended(&running);
    assert_eq!((job["status"].as_str(), job["attempts"].as_u64()), (Some("succeeded"), Some(1)));
    let newer = server.solve(&panels());
    assert_eq!(server.answering("ldl").unwrap(), id(&newer));
}
