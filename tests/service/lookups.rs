//! Lookups, and the publishing that decides what they see.

use serde_json::json;

use crate::harness::samples::{endless, panels, with};
use crate::harness::{Database, Server, assert_near, id, until};

on_both_databases!(
    lookups_answer_also_after_a_restart,
    a_scenario_costs_its_resources_and_connections,
    the_latest_submission_or_put_holds_a_name,
    replicas_follow_each_other,
    no_older_job_publishes_under_a_withdrawn_name,
    a_mapping_that_fails_to_load_is_shown_and_tried_again,
);

fn lookups_answer_also_after_a_restart(database: &Database) {
    let server = Server::start(database, &[]);
    server.get("/mapping/ldl").refused(404, "unknown_name");
    let job = server.solve(&panels());
    let expected = json!({"request": "na/k é", "resources": ["=kidney"], "job": id(&job)});
    assert_eq!(server.get("/mapping/na%2Fk%20%C3%A9").json(200), expected);

    drop(server);
    let server = Server::start(database, &[]);
    let found = server.get("/mapping/na/k%20%C3%A9?name=default");
    assert_eq!(found.json(200), expected);
    server.get("/mapping/vldl").refused(404, "unknown_request");
    server.get("/mapping/%ff").refused(400, "unreadable");
    server.get("/mapping/ldl?nmae=x").refused(400, "unreadable");
    server.get("/mapping/ldl?job=nothing").refused(404, "unknown_job");
    server.get(&format!("/mapping/ldl?name=default&job={}", id(&job))).refused(422, "invalid");
    assert_eq!(server.send("HEAD", "/mapping/ldl", b"").header("etag"), found.header("etag"));

    let cached = server.with("if-none-match", &format!("\"other\", W/{}", found.header("etag")));
    assert_eq!((cached.get("/mapping/ldl").status, cached.get("/mapping/vldl").status), (304, 404));
    let newer = server.solve(&panels());
    assert_eq!(cached.get("/mapping/ldl").json(200)["job"], newer["id"]);
}

fn a_scenario_costs_its_resources_and_connections(database: &Database) {
    let server = Server::start(database, &[]);
    let job = server.solve(&json!({
        "problem": {
            "type": "facility_location",
            "facilities": [{"id": "unused", "cost": 1000}, {"id": "north", "cost": 10}, {"id": "south", "cost": 20}],
            "clients": [{"id": "a"}, {"id": 2}, {"id": "c"}],
            "distances": [[0, 1, null], [0, 2, null], [0, null, 4]],
            "cost_per_distance": 0.5,
        },
        "distribution": {"type": "independent", "probabilities": {}, "default": 0.5},
    }));
    let ask = |requests| server.post("/mapping", json!({"requests": requests}));
    let mapping = json!({"a": ["north"], "2": ["north"]});
    let expected =
        json!({"mapping": mapping, "resources": ["north"], "cost": 11.5, "job": id(&job)});
    assert_eq!(ask(json!(["a", 2, "a"])).json(200), expected);
    assert_near(&ask(json!(vec![["c", "a"]; 20_000].concat())).json(200)["cost"], 32.5);
    assert_near(&ask(json!([])).json(200)["cost"], 0.0);
    let unknown = ask(json!(["x", "a", "y"])).refused(404, "unknown_request");
    assert_eq!(
        [&unknown["errors"][0]["pointer"], &unknown["errors"][1]["pointer"]],
        ["/requests/0", "/requests/2"]
    );
    assert_eq!(server.post("/mapping", r#"{"requests": ["\u0061", "2"]}"#).json(200), expected);
    ask(json!([1.5])).refused(422, "invalid");
    server.post("/mapping", json!([["a"]])).refused(422, "invalid");
    server.post("/mapping", "{").refused(400, "unreadable");
}

fn the_latest_submission_or_put_holds_a_name(database: &Database) {
    let server = Server::start(database, &[]);
    let finish = |job: &str| {
        server.post(&format!("/jobs/{job}/stop"), "");
        assert_eq!(server.ended(job)["status"], "succeeded");
    };
    let earlier = server.submit(&endless());
    let later = server.solve(&panels());
    finish(&earlier);
    assert_eq!(server.answering("7").unwrap(), id(&later));

    let overtaken = server.submit(&endless());
    assert_eq!(server.publish("default", &earlier).json(200)["job"], *earlier);
    finish(&overtaken);
    server.solve(&with(panels(), "publish", false));
    assert_eq!(server.answering("7").unwrap(), earlier);
    assert_eq!(server.answering(&format!("7?job={overtaken}")).unwrap(), overtaken);

    let newest = server.solve(&panels());
    server.publish("a%2Fb", id(&later)).json(200);
    let listed = server.get("/mappings").json(200);
    let listed: Vec<_> = listed["mappings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| [&one["name"], &one["job"]])
        .collect();
    assert_eq!(listed, [["a/b", id(&later)], ["default", id(&newest)]]);
    server.publish("a%00", id(&later)).refused(422, "invalid");
    server.publish("x", "00000000-0000-0000-0000-000000000000").refused(404, "unknown_job");
    assert_eq!(server.delete("/mappings/a%2Fb").status, 204);
    server.delete("/mappings/a%2Fb").refused(404, "unknown_name");
    server.get("/mapping/7?name=a/b").refused(404, "unknown_name");
}

fn replicas_follow_each_other(database: &Database) {
    let solver = Server::start(database, &[]);
    let replica = Server::start(database, &["--workers", "0", "--cache-mb", "0"]);
    let first = replica.solve(&panels());
    assert_eq!(
        replica.answering("ldl").unwrap(),
        id(&first),
        "the server that said succeeded must see it"
    );
    let [second, third] = [(); 2].map(|()| solver.solve(&panels()));
    until("the replica sees the new job", || replica.answering("ldl").unwrap() == id(&third));

    for job in [&first, &second] {
        assert_eq!(replica.answering(&format!("ldl?job={}", id(job))).unwrap(), id(job));
        assert_eq!(replica.metric("premap_cached_mappings"), 1.0);
    }
    assert_eq!(solver.delete(&format!("/jobs/{}", id(&second))).status, 204);
    until("the replica forgets the job", || {
        replica.answering(&format!("ldl?job={}", id(&second))).is_none()
    });
    assert_eq!(solver.delete("/mappings/default").status, 204);
    until("the replica forgets the name", || replica.answering("ldl").is_none());
}

fn no_older_job_publishes_under_a_withdrawn_name(database: &Database) {
    let server = Server::start(database, &[]);
    let slow = server.submit(&endless());
    server.solve(&panels());
    assert_eq!(server.delete("/mappings/default").status, 204);
    server.post(&format!("/jobs/{slow}/stop"), "");
    assert_eq!(server.ended(&slow)["status"], "succeeded");
    server.get("/mapping/7").refused(404, "unknown_name");
    let newer = server.solve(&panels());
    assert_eq!(server.answering("7").unwrap(), id(&newer));
}

fn a_mapping_that_fails_to_load_is_shown_and_tried_again(database: &Database) {
    let server = Server::start(database, &[]);
    let old = server.solve(&panels());
    let new = server.solve(&with(panels(), "publish", false));
    let swap_table_and_certificate = || {
        let rename = |from: &str, to: &str| {
            format!(
                "UPDATE documents SET kind = '{to}' WHERE kind = '{from}' AND job_id = '{}';",
                id(&new)
            )
        };
        database.sql(
            &(rename("table", "x") + &rename("certificate", "table") + &rename("x", "certificate")),
        );
    };
    swap_table_and_certificate();
    for name in ["default", "fresh"] {
        server.publish(name, id(&new)).refused(503, "mapping_not_loaded");
    }
    for path in ["/readyz", "/mapping/ldl?name=fresh", &format!("/jobs/{}", id(&new))] {
        server.get(path).refused(503, "mapping_not_loaded");
    }
    assert_eq!(server.metric("premap_stale_mappings"), 2.0);
    assert_eq!(server.answering("ldl").unwrap(), id(&old));
    server.get("/jobs").json(200);

    swap_table_and_certificate();
    until("the server is ready", || server.get("/readyz").status == 200);
    assert_eq!(server.answering("ldl").unwrap(), id(&new));

    database.sql("ALTER TABLE publications RENAME TO away; UPDATE counters SET publications = 99");
    until("the server is not ready", || server.get("/readyz").status == 503);
    database.sql("ALTER TABLE away RENAME TO publications");
    until("it is ready again", || server.get("/readyz").status == 200);
}
