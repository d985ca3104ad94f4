//! Opening databases: new, old, and too new.

use serde_json::json;

use crate::harness::samples::{PANELS_COST, panels, with};
use crate::harness::{Database, Process, Server, assert_near, id};

on_both_databases!(
    many_processes_may_start_at_once,
    a_database_of_a_newer_release_is_refused_untouched,
    the_database_of_release_0_1_opens,
);

fn many_processes_may_start_at_once(database: &Database) {
    let servers = [(); 6]
        .map(|()| Process::server(database, &["--workers", "1"]))
        .map(Server::once_listening);
    let job = servers[0].solve(&panels());
    assert!(servers.iter().all(|server| server.job(id(&job)) == job));
}

fn a_database_of_a_newer_release_is_refused_untouched(database: &Database) {
    Server::start(database, &["--workers", "0"]).submit(&panels());
    database.sql(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
         SELECT 9999, 'from the future', success, checksum, 0 FROM _sqlx_migrations WHERE version = 1",
    );
    let state = "SELECT status FROM jobs UNION ALL SELECT description FROM _sqlx_migrations";
    let before = database.sql(state);
    for mut process in [Process::server(database, &[]), Process::worker(database, &[])] {
        assert_eq!(process.wait().code(), Some(1));
        assert!(process.log().contains("newer release"), "{}", process.log());
    }
    assert_eq!(database.sql(state), before);
}

/// The fixtures are dumps of what that release wrote. Never regenerate them; add a pair when the
/// format changes.
fn the_database_of_release_0_1_opens(database: &Database) {
    let sqlite = include_str!("fixtures/0.1-sqlite.sql");
    let postgres = include_str!("fixtures/0.1-postgres.sql");
    database.sql(if database.is_sqlite() { sqlite } else { postgres });
    let server = Server::start(database, &["--retention-days", "0"]);
    let named = |name: &str| server.get(&format!("/jobs?name={name}")).json(200)["jobs"][0].clone();

    let lab = named("lab");
    assert_near(&lab["result"]["expected_cost"], PANELS_COST);
    assert_eq!(
        server.get("/mapping/na%2Fk%20%C3%A9?name=lab").json(200)["resources"],
        json!(["=kidney"])
    );
    assert!(server.get(&format!("/jobs/{}/events", id(&lab))).text.contains("event: progress"));
    assert_near(
        &server.post(&format!("/jobs/{}/evaluate", id(&lab)), "{}").json(200)["expected_cost"],
        PANELS_COST,
    );
    let download = |part: &str| server.get(&format!("/jobs/{}/{part}", id(&lab)));
    assert_eq!(download("answer").json(200)["result"], lab["result"]);
    assert_eq!(download("loads").json(200), json!({"loads": []}));
    assert!(download("mapping?format=xlsx").bytes.starts_with(b"PK"));
    assert_eq!(server.solve(&with(panels(), "options.warm_start", id(&lab)))["result"]["moved"], 0);
    let input = server.get(&format!("/jobs/{}/input", id(&lab))).text;
    assert_eq!(server.with("idempotency-key", "lab-1").post("/jobs", input).json(202), lab);

    assert_near(
        &server.post("/mapping?name=depots", r#"{"requests": ["a", "b"]}"#).json(200)["cost"],
        13.0,
    );
    assert_eq!(
        server.get(&format!("/jobs/{}/explain/ldl", id(&named("log")))).json(200)["resources"][0]["id"],
        "lipid"
    );
    for name in ["lab", "depots", "log"] {
        server.assert_verifies(id(&named(name)));
    }
    assert_eq!(named("failed")["error"]["code"], "solve_failed");
    assert_eq!(named("cancelled")["status"], "cancelled");
    assert_eq!(server.ended(id(&named("queued")))["result"]["moved"], 0);
}
