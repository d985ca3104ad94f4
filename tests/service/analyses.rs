//! The limits on evaluations and explanations, and that they hold up nothing else.

use serde_json::{Value, json};

use crate::harness::samples::{panels, random_cover};
use crate::harness::{Database, Server, id, until};

const NEW_DEMAND: &str =
    r#"{"distribution": {"type": "independent", "default": 0.1, "probabilities": {}}}"#;

/// Pairs across a ring of many strands, so that each pair's cheapest cut is long work.
fn ring() -> Value {
    const STRANDS: usize = 12;
    const LENGTH: usize = 150;
    const PAIRS: usize = 600;
    let vertex = |at: usize, strand: usize| at % LENGTH * STRANDS + strand % STRANDS;
    let mut edges = Vec::new();
    for (at, strand) in (0..LENGTH).flat_map(|at| (0..STRANDS).map(move |strand| (at, strand))) {
        let from = vertex(at, strand);
        let cost = 100 + from * 7919 % 97;
        edges.push(json!({"from": from, "to": vertex(at + 1, strand), "cost": cost}));
        edges.push(json!({"from": from, "to": vertex(at, strand + 1), "cost": 20 * cost}));
    }
    let pair = |n: usize| json!({"from": vertex(n, n / LENGTH), "to": vertex(n + LENGTH / 2, 0)});
    json!({
        "problem": {"type": "multicut", "edges": edges, "pairs": (0..PAIRS).map(pair).collect::<Value>()},
        "distribution": {"type": "independent", "default": 0.5, "probabilities": {}},
        "options": {"time_limit_s": 0.01, "threads": 1},
    })
}

fn post(path: &str, body: &str) -> String {
    format!(
        "POST {path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n{body}",
        body.len()
    )
}

#[test]
fn an_evaluation_ends_with_its_client() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--call-timeout-s", "3600"]);
    let job = server.solve(&ring());
    let path = format!("/jobs/{}/evaluate", id(&job));
    let as_solved = server.post(&path, "").json(200);
    assert_eq!(as_solved["baseline_cost"], job["result"]["baseline_cost"]);
    assert!(as_solved["warnings"][0].as_str().unwrap().contains("approximate"));

    // A client may leave before its work has begun, which shows nothing.
    until("one was cut short", || {
        let client = server.raw(&post(&path, NEW_DEMAND));
        until("it runs", || server.metric("premap_running_analyses") == 1.0);
        drop(client);
        until("it has ended", || server.metric("premap_running_analyses") == 0.0);
        server.process.log().contains("cut_short=true")
    });
}

#[test]
fn analyses_hold_up_no_download_and_have_a_deadline() {
    let database = Database::postgres();
    let server = Server::start(&database, &["--call-timeout-s", "3600"]);
    let hurried = Server::start(&database, &["--call-timeout-s", "1", "--workers", "0"]);
    let path = format!("/jobs/{}", id(&server.solve(&panels())));
    let stalled = format!("/jobs/{}", id(&hurried.solve(&panels())));
    server.get(&format!("{path}/loads")).json(200);

    let lock = database.holding("LOCK TABLE documents");
    let _clients = [(); 2].map(|()| server.raw(&post(&format!("{stalled}/evaluate"), "")));
    until("both run", || server.metric("premap_running_analyses") == 2.0);
    server.get(&format!("{stalled}/mapping")).json(200);
    server.get(&format!("{path}/loads")).json(200);
    assert_eq!(server.metric("premap_running_analyses"), 2.0);

    hurried.post(&format!("{stalled}/evaluate"), "").refused(503, "out_of_time");
    hurried.get(&format!("{stalled}/explain/ldl")).refused(503, "out_of_time");
    let export = format!("GET {stalled}/loads HTTP/1.0\r\n\r\n");
    let exports = [(); 3].map(|()| hurried.raw(&export));
    until("one has given up its wait", || {
        hurried.get("/metrics").text.contains(r#"loads",status="503"#)
    });
    drop(lock);
    let answers = exports.map(|answer| std::io::read_to_string(answer).unwrap());
    assert_eq!(answers.iter().filter(|answer| answer.contains(r#""code":"busy""#)).count(), 1);
}

#[test]
fn a_crowd_of_first_questions_parses_each_job_once() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let job = server.solve(&random_cover("set", 6000, 0.01));
    let question = format!("GET /jobs/{}/explain/0 HTTP/1.0\r\n\r\n", id(&job));
    for answer in [(); 16].map(|()| server.raw(&question)) {
        assert!(std::io::read_to_string(answer).unwrap().contains("marginal_cost"));
    }
    assert_eq!(server.metric("premap_jobs_read_back_total"), 1.0);
}
