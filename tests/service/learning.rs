//! Logs, samplers, warm starts, evaluations and explanations, over HTTP.

use serde_json::json;

use crate::harness::samples::{PANELS_COST, panels, sampled_by, samples_of_panels, with};
use crate::harness::{Database, Peer, Process, Server, assert_near, id};

on_both_databases!(
    a_mapping_is_evaluated_and_explained,
    a_warm_start_outlives_its_source,
    a_log_is_learned_from
);

fn a_mapping_is_evaluated_and_explained(database: &Database) {
    let server = Server::start(database, &[]);
    let path = format!("/jobs/{}", id(&server.solve(&panels())));
    let evaluate = |body: String| server.post(&format!("{path}/evaluate"), body);
    assert_near(&evaluate(String::new()).json(200)["expected_cost"], PANELS_COST);
    let drifted =
        json!({"distribution": {"type": "independent", "probabilities": {"ldl": 0.5, "hdl": 0.5}}});
    assert_near(&evaluate(drifted.to_string()).json(200)["expected_cost"], 0.75 * 9.0);
    let own =
        json!({"ldl": ["ldl alone"], "hdl": ["lipid"], "na/k é": ["=kidney"], "7": ["=kidney"]});
    let compared = evaluate(json!({"mapping": own}).to_string()).json(200);
    assert_near(&compared["expected_cost"], 0.75 * 15.0 + 0.5);
    assert_near(&compared["premap_cost"], PANELS_COST);
    evaluate(json!({"mapping": {"ldl": ["hdl alone"]}}).to_string()).refused(422, "invalid");

    let reasons = server.get(&format!("{path}/explain/ldl")).json(200);
    assert_eq!(reasons["resources"][0]["shared_with"], json!(["hdl"]));
    assert_near(&reasons["alternatives"][0]["added_cost"], 0.75 * 6.0);
    assert_eq!(server.get(&format!("{path}/explain/na/k%20%C3%A9")).json(200)["request"], "na/k é");
    server.get(&format!("{path}/explain/vldl")).refused(404, "unknown_request");
}

fn a_warm_start_outlives_its_source(database: &Database) {
    let server = Server::start(database, &["--workers", "0"]);
    let source = server.submit(&with(panels(), "publish", false));
    let apart = json!([{"requests": ["ldl"]}, {"requests": ["hdl"]}]);
    let again =
        with(with(panels(), "distribution.scenarios", apart), "options.warm_start", &*source);
    for path in ["/jobs", "/jobs?dry_run=true"] {
        assert_eq!(
            server.post(path, &again).refused(422, "invalid")["errors"][0]["pointer"],
            "/options/warm_start"
        );
    }
    let worker = Process::worker(database, &[]);
    server.ended(&source);
    drop(worker);

    let job = server.submit(&again);
    assert_eq!(server.delete(&format!("/jobs/{source}")).status, 204);
    let _worker = Process::worker(database, &[]);
    let result = &server.ended(&job)["result"];
    assert_near(&result["expected_cost"], 6.0);
    assert_eq!(result["moved"], 2);
    assert_eq!(
        database.sql("SELECT kind FROM documents ORDER BY kind"),
        ["certificate", "input", "table"]
    );
}

fn a_log_is_learned_from(database: &Database) {
    let server = Server::start(database, &[]);
    let log = json!({"type": "samples", "samples": vec![["ldl", "hdl"]; 200]});
    let job = server.solve(&with(panels(), "distribution", log));
    assert_near(&job["result"]["estimate"]["mean"], 9.0);
    let learned = server.get(&format!("/jobs/{}/distribution", id(&job))).json(200);
    for body in [json!({}), json!({"distribution": learned})] {
        let evaluation = server.post(&format!("/jobs/{}/evaluate", id(&job)), body).json(200);
        assert_near(&evaluation["expected_cost"], job["result"]["expected_cost"].as_f64().unwrap());
    }
}

#[test]
fn only_samplers_on_allowed_hosts_are_called() {
    let good = Peer::start(samples_of_panels);
    let [broken, unlisted] = [(); 2].map(|()| Peer::start(|_| (200, "not JSON".into())));
    let database = Database::sqlite();
    let server = Server::start(
        &database,
        &["--allowed-hosts", &format!("{},{}", good.address, broken.address)],
    );
    let job = |peer: &Peer| sampled_by(&peer.url());

    assert_near(&server.solve(&job(&good))["result"]["estimate"]["mean"], 9.0);
    let failed = server.ended(&server.submit(&job(&broken)));
    assert_eq!([&failed["status"], &failed["error"]["code"]], ["failed", "solve_failed"]);
    assert_eq!(
        server.post("/jobs", job(&unlisted)).refused(422, "invalid")["errors"][0]["pointer"],
        "/distribution/url"
    );
    assert!(unlisted.calls.try_recv().is_err());
}

#[test]
fn a_sampler_job_that_is_stopped_in_the_queue_succeeds() {
    let sampler = Peer::start(samples_of_panels);
    let database = Database::sqlite();
    let server = Server::start(&database, &["--allowed-hosts", &sampler.address, "--workers", "0"]);
    let job = server.submit(&sampled_by(&sampler.url()));
    server.post(&format!("/jobs/{job}/stop"), "").json(202);
    let _worker = Process::worker(&database, &["--allowed-hosts", &sampler.address]);
    let job = server.ended(&job);
    assert_eq!(job["result"]["stop_reason"], "stopped", "{job}");
    assert_eq!(server.answering("ldl").unwrap(), id(&job));
}
