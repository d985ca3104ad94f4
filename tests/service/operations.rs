//! Settings, logs, metrics, webhooks, retention and the spec.

use std::time::Duration;

use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;

use crate::harness::samples::{panels, with};
use crate::harness::{Database, Peer, Process, Server, id, premap, until};

on_both_databases!(
    webhooks_are_signed_and_retried,
    retention_spares_what_is_published_or_unfinished
);

fn webhooks_are_signed_and_retried(database: &Database) {
    let mut statuses = [500, 302].into_iter();
    let receiver = Peer::start(move |_| (statuses.next().unwrap_or(200), String::new()));
    let unlisted = Peer::start(|_| (200, String::new()));
    let job = |peer: &Peer| with(panels(), "webhook", peer.url());
    let unsigned = Server::start(database, &["--allowed-hosts", &receiver.address]);
    assert!(
        unsigned
            .post("/jobs", job(&receiver))
            .refused(422, "invalid")
            .to_string()
            .contains("webhook_secret")
    );
    drop(unsigned);

    let server =
        Server::start(database, &["--allowed-hosts", &receiver.address, "--webhook-secret", "s3"]);
    assert_eq!(
        server.post("/jobs", job(&unlisted)).refused(422, "invalid")["errors"][0]["pointer"],
        "/webhook"
    );
    let job = server.solve(&job(&receiver));
    for _ in 0..3 {
        let call = receiver.calls.recv_timeout(Duration::from_secs(120)).unwrap();
        assert_eq!(serde_json::from_str::<Value>(&call.body).unwrap(), job);
        let (time, signature) = call.headers["premap-signature"]
            .strip_prefix("t=")
            .unwrap()
            .split_once(",v1=")
            .unwrap();
        let signature: Vec<_> =
            (0..32).map(|at| u8::from_str_radix(&signature[2 * at..][..2], 16).unwrap()).collect();
        let mac = Hmac::<sha2::Sha256>::new_from_slice(b"s3").unwrap();
        mac.chain_update(time)
            .chain_update(".")
            .chain_update(&call.body)
            .verify_slice(&signature)
            .unwrap();
    }
    until("no call is owed", || {
        database.sql("SELECT id FROM jobs WHERE webhook_due IS NOT NULL").is_empty()
    });
    assert!(receiver.calls.try_recv().is_err() && unlisted.calls.try_recv().is_err());
}

fn retention_spares_what_is_published_or_unfinished(database: &Database) {
    let server = Server::start(database, &[]);
    let [replaced, published] = [(); 2].map(|()| server.solve(&panels()));
    let [old, recent] = [(); 2].map(|()| server.solve(&with(panels(), "publish", false)));
    drop(server);
    database.sql(&format!("UPDATE jobs SET finished_at = 1 WHERE id <> '{}'", id(&recent)));
    let queued =
        Server::start(database, &["--workers", "0", "--retention-days", "0"]).submit(&panels());
    database.sql("UPDATE jobs SET created_at = 0");
    assert_eq!(database.sql("SELECT id FROM jobs").len(), 5);

    let server = Server::start(database, &["--workers", "0"]);
    until("the old job has gone", || server.get(&format!("/jobs/{}", id(&old))).status == 404);
    assert_eq!(
        database.sql("SELECT id FROM jobs ORDER BY place"),
        [id(&replaced), id(&published), id(&recent), &queued]
    );
    database.sql("UPDATE jobs SET unpublished_at = 0");
    let server = Server::start(database, &["--workers", "0"]);
    until("the replaced job has gone", || {
        server.get(&format!("/jobs/{}", id(&replaced))).status == 404
    });
    assert_eq!(server.answering("ldl").unwrap(), id(&published));
}

#[test]
fn a_webhook_waits_as_long_as_its_receiver_asks() {
    let receiver = Peer::with_header("retry-after: 5000", |_| (429, String::new()));
    let database = Database::sqlite();
    let server =
        Server::start(&database, &["--allowed-hosts", &receiver.address, "--webhook-secret", "s3"]);
    server.solve(&with(panels(), "webhook", receiver.url()));
    let put_off =
        "SELECT id FROM jobs WHERE webhook_calls = 1 AND webhook_due >= finished_at + 5000000";
    until("the next call is put off", || !database.sql(put_off).is_empty());
}

#[test]
fn a_flag_overrides_a_variable_which_overrides_the_file() {
    let database = Database::sqlite();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        format!("listen = '127.0.0.1:0'\ndatabase = '{}'\napi_key = 'file'", database.url),
    )
    .unwrap();
    let mut command = premap();
    command.args(["serve", "--config"]).arg(file.path());
    let accepted = |command: &mut _| {
        let server = Server::once_listening(Process::spawn(command));
        let works = |key: &&str| {
            server.with("authorization", &format!("Bearer {key}")).get("/jobs").status == 200
        };
        assert!(premap().args(["probe", "--listen", &server.address]).status().unwrap().success());
        ["file", "variable", "flag"].into_iter().filter(works).collect::<Vec<_>>()
    };
    assert_eq!(accepted(&mut command), ["file"]);
    assert_eq!(accepted(command.env("PREMAP_API_KEY", "variable")), ["variable"]);
    assert_eq!(accepted(command.args(["--api-key", "flag"])), ["flag"]);

    std::fs::write(&file, "workers = 1\napi_kye = 'hunter2'").unwrap();
    let mut process = Process::spawn(&mut command);
    assert_eq!(process.wait().code(), Some(2));
    assert!(
        process.log().contains("line 2: unknown field `api_kye`")
            && !process.log().contains("hunter2")
    );
}

#[test]
fn requests_are_logged_with_their_ids_and_counted_under_bounded_labels() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--log-format", "json"]);
    let job = server.solve(&panels());
    assert_eq!(
        server.with("x-request-id", "mine-1").get("/jobs/peculiar").header("x-request-id"),
        "mine-1"
    );
    let given =
        [server.with("x-request-id", "a \"b\"").get("/peculiar"), server.get("/mapping/peculiar")];
    let given = given.each_ref().map(|reply| reply.header("x-request-id").parse::<u64>().unwrap());
    assert_ne!(given[0], given[1]);
    server.answering("ldl").unwrap();

    until("the job is logged", || server.process.log().contains("succeeded"));
    let lines: Vec<Value> =
        server.process.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().any(|line| line["span"]["id"] == "mine-1" && line["status"] == 404));
    assert!(
        lines.iter().any(|line| line["span"]["id"] == job["id"] && line["message"] == "succeeded")
    );

    for name in [
        r#"premap_http_requests_total{method="GET",route="/jobs/{id}",status="404"}"#,
        r#"premap_lookups_total{outcome="found"}"#,
        r#"premap_lookups_total{outcome="refused"}"#,
        r#"premap_jobs{status="succeeded"}"#,
        "premap_published_mappings",
    ] {
        assert_eq!(server.metric(name), 1.0, "{name}");
    }
    assert!(!server.get("/metrics").text.contains("peculiar"));
}

#[test]
fn the_spec_in_the_repository_is_the_one_served() {
    let database = Database::sqlite();
    let served = Server::start(&database, &[]).get("/openapi.yaml").text;
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml");
    if std::env::var_os("UPDATE_SPEC").is_some() {
        std::fs::write(path, &served).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == served,
        "openapi.yaml has drifted; rerun with UPDATE_SPEC=1"
    );
    for name in
        served.split("#/components/").skip(1).map(|rest| rest.split(['/', '\'']).nth(1).unwrap())
    {
        assert!(served.contains(&format!("\n    {name}:\n")), "{name} is used but not defined");
    }
}
