//! A job's life: submitted, refused, listed, followed, stopped, cancelled and deleted.

use std::io::{BufRead, Write};

use serde_json::{Value, json};

use crate::harness::samples::{PANELS_COST, endless, panels, with};
use crate::harness::{Client, Database, Reply, Server, assert_near, id, is_alive, until};

on_both_databases!(
    a_job_is_solved_and_its_documents_are_kept,
    the_list_is_filtered_and_paged,
    an_idempotency_key_makes_one_job,
    a_stop_keeps_the_best_mapping,
    a_cancel_discards_the_work,
    uploaded_files_become_a_job,
);

fn a_job_is_solved_and_its_documents_are_kept(database: &Database) {
    let server = Server::start(database, &[]);
    let accepted = server.post("/jobs", panels());
    let path = accepted.header("location");
    assert_eq!(path, format!("/jobs/{}", id(&accepted.json(202))));

    let job = server.ended(id(&accepted.json(202)));
    assert_eq!(
        (&job["status"], &job["name"], &job["error"]),
        (&json!("succeeded"), &json!("default"), &Value::Null)
    );
    assert_near(&job["result"]["expected_cost"], PANELS_COST);
    assert_near(&job["result"]["baseline_cost"], 9.5);
    let times = ["created_at", "started_at", "finished_at"]
        .map(|at| job[at].as_str().unwrap().parse().unwrap());
    assert!(<[jiff::Timestamp]>::is_sorted(&times));

    let mapping =
        json!({"ldl": ["lipid"], "hdl": ["lipid"], "na/k é": ["=kidney"], "7": ["=kidney"]});
    assert_eq!(server.get(&format!("{path}/mapping")).json(200), json!({"mapping": mapping}));
    let csv =
        server.with("accept", "text/csv, application/json;q=0.5").get(&format!("{path}/mapping"));
    assert!(
        csv.header("content-type").starts_with("text/csv")
            && csv.text.contains(r#""na/k é","'=kidney""#)
    );
    assert_eq!(
        server.get(&format!("{path}/certificate")).json(200)["prices"].as_object().unwrap().len(),
        4
    );
    assert_eq!(server.get(&format!("{path}/input")).text, panels().to_string());
    server.get(&format!("{path}/distribution")).refused(404, "not_learned");

    server.delete(path).refused(409, "job_published");
    assert_eq!(server.delete("/mappings/default").status, 204);
    assert_eq!(server.delete(path).status, 204);
    for part in ["", "/mapping", "/certificate", "/input", "/events", "/explain/ldl"] {
        server.get(&format!("{path}{part}")).refused(404, "unknown_job");
    }
    assert_eq!(database.sql("SELECT kind FROM documents"), [""; 0]);
}

fn the_list_is_filtered_and_paged(database: &Database) {
    let server = Server::start(database, &["--workers", "0"]);
    let ids =
        ["a", "b", "a", "'; --", "a"].map(|name| server.submit(&with(panels(), "name", name)));
    server.post(&format!("/jobs/{}/cancel", ids[2]), "").json(200);
    let page = |query: &str| {
        let page = server.get(&format!("/jobs?{query}")).json(200);
        let index = |job| ids.iter().position(|known| known == id(job)).unwrap();
        (
            page["jobs"].as_array().unwrap().iter().map(index).collect::<Vec<_>>(),
            page["next"].as_str().map(String::from),
        )
    };
    assert_eq!(page(""), (vec![4, 3, 2, 1, 0], None));
    assert_eq!(page("status=cancelled"), (vec![2], None));
    assert_eq!(page("status=queued&name=a"), (vec![4, 0], None));
    assert_eq!(page("name=%27;%20--"), (vec![3], None));
    assert_eq!(page("name=%00"), (vec![], None));
    let (first, next) = page("name=a&limit=2");
    assert_eq!(
        (first, page(&format!("name=a&limit=2&after={}", next.unwrap()))),
        (vec![4, 2], (vec![0], None))
    );
}

fn an_idempotency_key_makes_one_job(database: &Database) {
    let server = Server::start(database, &["--workers", "0", "--max-queued-jobs", "1"]);
    let client = server.with("idempotency-key", "order 1");
    let ids = std::thread::scope(|scope| {
        [(); 6].map(|()| scope.spawn(|| client.submit(&panels()))).map(|one| one.join().unwrap())
    });
    assert!(ids.iter().all(|id| *id == ids[0]));
    client.post("/jobs", with(panels(), "name", "other")).refused(422, "idempotency_key_reused");
    assert_eq!(database.sql("SELECT job_id FROM documents"), [&*ids[0]]);
}

fn a_stop_keeps_the_best_mapping(database: &Database) {
    let server = Server::start(database, &["--workers", "1"]);
    let running = server.submit(&endless());
    server.under_way(&running, 1);
    let events = server.follow(&running);
    let queued = server.submit(&with(endless(), "publish", false));
    assert_eq!(server.post(&format!("/jobs/{queued}/stop"), "").json(202)["status"], "queued");
    assert!([200, 202].contains(&server.post(&format!("/jobs/{running}/stop"), "").status));

    let mut events: Vec<Value> = events
        .lines()
        .filter_map(|line| serde_json::from_str(line.unwrap().strip_prefix("data: ")?).ok())
        .collect();
    let job = events.pop().unwrap();
    assert_eq!(
        (&job["status"], &job["result"]["stop_reason"]),
        (&json!("succeeded"), &json!("stopped"))
    );
    assert_eq!(server.answering("5999"), Some(running));
    let number = |value: &Value| value.as_f64().unwrap();
    assert!(number(&job["result"]["expected_cost"]) <= number(&events[0]["cost"]) * (1.0 + 1e-9));
    assert!(events.iter().all(|event| event["phase"].is_string() && number(&event["gap"]) >= 0.0));
    assert!(events.is_sorted_by_key(|event| number(&event["seconds"])));
    assert_eq!(server.ended(&queued)["result"]["stop_reason"], "stopped");
}

fn a_cancel_discards_the_work(database: &Database) {
    let server = Server::start(database, &["--workers", "1"]);
    let job = server.submit(&endless());
    let solver = server.process.solver();
    server.delete(&format!("/jobs/{job}")).refused(409, "job_not_ended");
    assert_eq!(server.get(&format!("/jobs/{job}?wait=0.05")).json(200)["status"], "running");
    for _ in 0..2 {
        assert_eq!(
            server.post(&format!("/jobs/{job}/cancel"), "").json(200)["status"],
            "cancelled"
        );
    }
    until("the solver has gone", || !is_alive(solver));
    server.get(&format!("/jobs/{job}/mapping")).refused(409, "no_result");
    server.publish("default", &job).refused(409, "no_result");
    let next = server.solve(&panels());
    server.post(&format!("/jobs/{}/cancel", id(&next)), "").refused(409, "job_ended");
    assert_eq!(server.post(&format!("/jobs/{}/stop", id(&next)), "").json(200), next);
    assert_eq!(server.job(&job)["result"], Value::Null);
}

fn upload(client: &Client, boundary: &str, parts: &[(&str, &str)]) -> Reply {
    post_form(client, "/jobs?wait=170", boundary, parts)
}

fn post_form(client: &Client, path: &str, boundary: &str, parts: &[(&str, &str)]) -> Reply {
    let part = |(head, text): &(&str, &str)| {
        format!("--{boundary}\r\nContent-Disposition: form-data; {head}\r\n\r\n{text}\r\n")
    };
    let body = parts.iter().map(part).collect::<String>() + &format!("--{boundary}--\r\n");
    client
        .with("content-type", &format!("multipart/form-data; boundary={boundary}"))
        .post(path, body)
}

#[test]
fn an_upload_is_previewed_and_its_warnings_reach_the_result() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let stock =
        (r#"name="problem"; filename="s.csv""#, "depot,sku,qty\nLeeds,tent,0\nDerby,tent,2");
    let preview = post_form(&server, "/preview", "b", &[stock]).json(200);
    assert_eq!(preview["files"][0]["columns"][2], json!({"header": "qty", "role": "quantity"}));
    assert_eq!(preview["job"]["resources"], 1);
    let refused =
        post_form(&server, "/preview", "b", &[stock, (r#"name="max_moves""#, "1")]).json(200);
    assert_eq!((&refused["job"], &refused["files"]), (&Value::Null, &preview["files"]));
    assert!(refused["errors"][0]["detail"].as_str().unwrap().contains("--current"));
    assert_eq!(server.get("/jobs").json(200)["jobs"], json!([]));

    let job = upload(&server, "b", &[stock]).json(200);
    let warnings = json!(["s.csv: left out 1 row whose \"qty\" is 0 or less, from line 2"]);
    assert_eq!(job["result"]["warnings"], warnings);
    let answer = server.get(&format!("/jobs/{}/answer", id(&job))).json(200);
    assert_eq!(answer["result"]["warnings"], warnings);
}

fn uploaded_files_become_a_job(database: &Database) {
    let server = Server::start(database, &[]);
    let table = "set,element,cost\nlipid,ldl,9\nlipid,hdl,9\nldl alone,ldl,6\nhdl alone,hdl,6\n";
    let parts = [
        (r#"name="problem"; filename="sets.csv""#, table),
        (r#"name="demand"; filename="chances.csv""#, "request,probability\nldl,1\nhdl,0.9\n"),
        (r#"name="format""#, ""),
        (r#"name="job""#, r#"{"name": "lab"}"#),
    ];
    let client = server.with("idempotency-key", "k");
    let job = upload(&client, "one", &parts).json(200);
    assert_near(&job["result"]["expected_cost"], 9.0);
    assert_eq!(server.get("/mapping/hdl?name=lab").json(200)["resources"], json!(["lipid"]));
    assert_eq!(upload(&client, "another", &parts).json(200), job);
    upload(&server, "b", &[parts[0], parts[0]]).refused(422, "invalid");
    upload(&server, "b", &[parts[0], (r#"name="colour""#, "red")]).refused(422, "invalid");
    server
        .with("content-type", "multipart/form-data; boundary=b")
        .post("/jobs", "--b\r\n")
        .refused(400, "unreadable");
}

#[test]
fn bodies_may_be_compressed_and_a_dry_run_stores_nothing() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let plain = panels().to_string().into_bytes();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&plain).unwrap();
    for (encoding, body) in
        [("gzip", gzip.finish().unwrap()), ("zstd", zstd::encode_all(&plain[..], 1).unwrap())]
    {
        let client = server.with("content-encoding", encoding);
        let found = client.send("POST", "/jobs?dry_run=true", &body).json(200);
        assert_eq!(
            found,
            json!({"valid": true, "name": "default", "requests": 4, "resources": 4, "notes": []})
        );
        client.send("POST", "/jobs", &body[..body.len() - 5]).refused(400, "unreadable");
    }
    server
        .with("content-encoding", "br")
        .post("/jobs", panels())
        .refused(415, "unsupported_encoding");
    assert_eq!(server.get("/jobs").json(200), json!({"jobs": [], "next": null}));
}

#[test]
fn a_large_document_is_gzipped_on_request() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let elements: Vec<String> = (0..10_000).map(|number| format!("item-{number}")).collect();
    let problem = json!({"type": "set_cover", "sets": [{"id": "all", "elements": elements}]});
    let job = server.solve(
        &json!({"problem": problem, "distribution": {"type": "independent", "probabilities": {}}}),
    );
    let path = format!("/jobs/{}/mapping", id(&job));
    let url = format!("http://{}{path}", server.address);
    let fetch = |flags: &[&str]| {
        std::process::Command::new("curl")
            .args(["-s", "--noproxy", "*", &url])
            .args(flags)
            .output()
            .unwrap()
            .stdout
    };
    let plain = fetch(&[]);
    let packed = fetch(&["--header", "accept-encoding: gzip"]);
    assert!(packed.len() < plain.len() / 3);
    assert_eq!(fetch(&["--compressed"]), plain);
}

#[test]
fn every_refusal_is_problem_json() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    server.post("/jobs", "{\"problem\":").refused(400, "unreadable");
    let set =
        |id: &str, cost: f64| json!({"id": id, "cost": cost, "elements": ["ldl", "hdl", "na/k é"]});
    for (path, value, pointer) in [
        ("options.time_limit", json!(1), "/options/time_limit"),
        ("options.algorithm", json!("matching"), "/options/algorithm"),
        ("options.warm_start", json!("no such job"), "/options/warm_start"),
        ("problem.sets", json!([set("a", 1.0), set("a", 1.0)]), "/problem/sets/1"),
        ("problem.sets", json!([set("a", -1.0)]), "/problem/sets/0/cost"),
        ("problem.sets", json!([]), "/problem"),
        (
            "distribution.scenarios",
            json!([{"requests": ["ldl"], "probability": 0.5}]),
            "/distribution",
        ),
        (
            "distribution.scenarios",
            json!([{"requests": ["vldl"]}]),
            "/distribution/scenarios/0/requests/0",
        ),
    ] {
        let problem = server.post("/jobs", with(panels(), path, value)).refused(422, "invalid");
        assert!(
            problem["errors"][0]["pointer"].as_str().unwrap().starts_with(pointer),
            "{problem}"
        );
    }
    for query in ["dryrun=true", "wait=soon", "dry_run=maybe"] {
        server.post(&format!("/jobs?{query}"), panels()).refused(400, "unreadable");
    }
    for query in ["wait=-1", "wait=NaN", "wait=inf"] {
        server.post(&format!("/jobs?{query}"), panels()).refused(422, "invalid");
    }
    server.get("/jobs?limit=0").refused(422, "invalid");
    server.get("/jobs/%00").refused(404, "unknown_job");
    server.get("/jobs/%ff").refused(400, "unreadable");
    server.get("/nowhere").refused(404, "unknown_route");
    let wrong_method = server.delete("/jobs");
    wrong_method.refused(405, "method_not_allowed");
    assert!(wrong_method.header("allow").contains("POST"));
    assert_eq!(server.get("/jobs").json(200)["jobs"], json!([]));
}
