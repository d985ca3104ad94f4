//! However a constrained job ends, no mapping that breaks a constraint is stored or published.

use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustix::process::Signal;
use serde_json::{Value, json};
use std::collections::BTreeMap;

use crate::harness::samples::{sampled_by, samples_of_panels, shelves, with};
use crate::harness::{Database, Peer, Process, Server, assert_near, id, premap, signal};

on_both_databases!(a_job_that_cannot_be_met_says_why_and_publishes_nothing);

const ITEMS: usize = 600;
const SITES: [&str; 4] = ["a", "b", "c", "d"];
const SLOTS: usize = ITEMS / SITES.len();
const IMBALANCE: f64 = 0.1;
const MAX_MOVES: usize = 3 * SLOTS + 20;

fn orders() -> Vec<Vec<usize>> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let order = |_| {
        let popular = rng.random_range(20..=ITEMS);
        index::sample(&mut rng, popular, 3).into_vec()
    };
    (0..1500).map(order).collect()
}

/// Every slot is needed. `current` has all items at one site, which is cheapest and far too full.
fn crowded() -> Value {
    let scenarios: Value = orders().iter().map(|order| json!({"requests": order})).collect();
    json!({
        "problem": {"type": "placement", "resources": SITES.map(|site| json!({"id": site}))},
        "distribution": {"type": "scenarios", "scenarios": scenarios},
        "constraints": {
            "capacities": [
                {"name": "slots", "max": SLOTS},
                {"name": "picks", "per": "arrival", "imbalance": IMBALANCE},
            ],
            "pinned": {"0": ["d"]},
            "forbidden": {"1": ["a", "d"]},
            "max_moves": MAX_MOVES,
        },
        "current": (0..ITEMS).map(|item| (item, ["a"])).collect::<BTreeMap<_, _>>(),
        "options": {"time_limit_s": 600, "gap": 0, "threads": 1},
    })
}

/// Counts what a job of [`crowded`] stored and published, and returns its result.
#[track_caller]
fn assert_obeys(server: &Server, job: &str) -> Value {
    let mut ended = server.ended(job);
    assert_eq!(ended["status"], "succeeded", "{ended}");
    let stored = server.get(&format!("/jobs/{job}/mapping")).json(200);
    let published =
        server.post("/mapping", json!({"requests": Vec::from_iter(0..ITEMS)})).json(200);
    assert_eq!((&published["job"], &published["mapping"]), (&json!(job), &stored["mapping"]));

    let site_of = |item: usize| match &stored["mapping"][item.to_string()].as_array().unwrap()[..] {
        [site] => site.as_str().unwrap(),
        row => panic!("{item} has {row:?}"),
    };
    let orders = orders();
    let lines = orders.concat();
    for site in SITES {
        let slots = (0..ITEMS).filter(|&item| site_of(item) == site).count();
        let picks = lines.iter().filter(|&&item| site_of(item) == site).count() as f64;
        assert_eq!(slots, SLOTS);
        assert!(picks <= (1.0 + IMBALANCE) * lines.len() as f64 / SITES.len() as f64, "{picks}");
        assert_near(&stored["loads"]["slots"][site], slots as f64);
        assert_near(&stored["loads"]["picks"][site], picks / orders.len() as f64);
    }
    assert!(site_of(0) == "d" && ["b", "c"].contains(&site_of(1)));
    let moved = (0..ITEMS).filter(|&item| site_of(item) != "a").count();
    assert!(moved <= MAX_MOVES && ended["result"]["moved"] == moved);
    ended["result"].take()
}

/// A job that ends before it has found a mapping may fail, but only in this way. Returns whether it
/// has one.
#[track_caller]
fn assert_obeys_or_has_nothing(server: &Server, job: &str) -> bool {
    let has_nothing = server.ended(job)["error"]["code"] == "no_feasible_mapping";
    if has_nothing {
        server.get(&format!("/jobs/{job}/mapping")).refused(409, "no_result");
        assert_ne!(server.answering("0").as_deref(), Some(job));
    } else {
        assert_obeys(server, job);
    }
    !has_nothing
}

#[test]
fn a_stopped_job_obeys() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--workers", "0"]);
    let unstarted = server.submit(&crowded());
    server.post(&format!("/jobs/{unstarted}/stop"), "");
    let _worker = Process::worker(&database, &[]);
    assert_obeys_or_has_nothing(&server, &unstarted);

    let running = server.submit(&crowded());
    server.under_way(&running, 1);
    server.post(&format!("/jobs/{running}/stop"), "");
    assert_eq!(assert_obeys(&server, &running)["stop_reason"], "stopped");
}

#[test]
fn a_job_obeys_when_its_solver_is_killed() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let job = server.submit(&crowded());
    server.under_way(&job, 1);
    signal(server.process.solver(), Signal::KILL);
    server.under_way(&job, 2);
    server.get("/mapping/0").refused(404, "unknown_name");

    server.has_mapping(&job, 2);
    signal(server.process.solver(), Signal::STOP);
    server.post(&format!("/jobs/{job}/stop"), "");
    let result = assert_obeys(&server, &job);
    assert!(result["warnings"].to_string().contains("did not end in time"), "{result}");
}

#[test]
fn a_job_obeys_when_it_starts_from_a_mapping_that_does_not() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let free = server.solve(&with(crowded(), "constraints", json!({})));
    assert_near(&free["result"]["expected_cost"], 1.0);
    let warm = with(crowded(), "options.warm_start", id(&free));
    assert_obeys_or_has_nothing(
        &server,
        &server.submit(&with(warm.clone(), "options.time_limit_s", 0.001)),
    );
    let job = server.submit(&warm);
    server.under_way(&job, 1);
    server.post(&format!("/jobs/{job}/stop"), "");
    assert_obeys(&server, &job);
}

#[test]
fn a_job_obeys_when_it_is_learnt_from_a_log() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    for chronological in [false, true] {
        let log = json!({"type": "samples", "samples": orders(), "chronological": chronological});
        let job = with(crowded(), "distribution", log);
        let within = |seconds: f64| {
            let job = server.submit(&with(job.clone(), "options.time_limit_s", seconds));
            assert_obeys_or_has_nothing(&server, &job).then_some(job)
        };
        within(0.001);
        // However busy the machine is, one of these is enough.
        let job = [2.0, 6.0, 20.0, 150.0].into_iter().find_map(within).unwrap();
        // Its loads go by the whole log, and not by the distribution that was fitted.
        let evaluation = server.post(&format!("/jobs/{job}/evaluate"), "").json(200);
        let stored = server.get(&format!("/jobs/{job}/mapping")).json(200);
        assert_eq!(
            (&evaluation["violations"], &evaluation["loads"]),
            (&json!([]), &stored["loads"])
        );
    }
}

#[test]
fn the_loads_of_a_sampler_go_by_the_samples_that_were_solved() {
    let sampler = Peer::start(samples_of_panels);
    let database = Database::sqlite();
    let server = Server::start(&database, &["--allowed-hosts", &sampler.address.to_string()]);
    let job = sampled_by(&sampler.url());
    let level = json!([{"name": "picks", "per": "arrival", "imbalance": 2}]);
    let job = with(job, "constraints.capacities", level);
    let path = format!("/jobs/{}", id(&server.solve(&job)));
    assert_eq!(
        server.get(&format!("{path}/loads")).json(200)["loads"][1],
        json!({"capacity": "picks", "resource": "ldl alone", "load": 1.0, "min": null, "max": 1.5})
    );

    let folder = tempfile::tempdir().unwrap();
    let answer = server.get(&format!("{path}/answer")).text;
    std::fs::write(folder.path().join("job.json"), job.to_string()).unwrap();
    std::fs::write(folder.path().join("answer.json"), answer).unwrap();
    let run = premap().args(["evaluate", "job.json", "answer.json"]).current_dir(&folder).output();
    let local = serde_json::from_slice(&run.unwrap().stdout).unwrap();
    for evaluation in [server.post(&format!("{path}/evaluate"), "").json(200), local] {
        assert_eq!(evaluation["loads"]["picks"]["ldl alone"], 1.0);
    }
}

fn a_job_that_cannot_be_met_says_why_and_publishes_nothing(database: &Database) {
    let server = Server::start(database, &[]);
    let published = server.solve(&shelves());
    // The crates differ a little in size, and no more than `crates / 2` fit into either van.
    let vans = |crates: usize, room: f64| {
        let size = |at: usize| (at, 2.0 + at as f64 / (crates * crates * 10) as f64);
        json!({
            "problem": {"type": "placement", "resources": [{"id": "red"}, {"id": "blue"}]},
            "distribution": {"type": "independent", "probabilities": {}, "default": 0.5},
            "constraints": {"capacities": [
                {"name": "volume", "sizes": (0..crates).map(size).collect::<BTreeMap<_, _>>(), "max": room},
            ]},
            "options": {"time_limit_s": if crates < 10 { 150.0 } else { 1e-6 }},
        })
    };
    for path in ["/jobs", "/jobs?dry_run=true"] {
        let refusal = server.post(path, with(crowded(), "constraints.max_open", 3));
        let detail = refusal.refused(422, "invalid")["detail"].to_string();
        assert!(["slots", "600", "450"].iter().all(|part| detail.contains(part)), "{detail}");
    }
    for (job, code) in [(vans(3, 3.5), "infeasible"), (vans(61, 61.5), "no_feasible_mapping")] {
        let failed = server.ended(&server.submit(&job));
        assert_eq!([&failed["status"], &failed["error"]["code"]], ["failed", code], "{failed}");
        assert!(failed["error"]["detail"].as_str().unwrap().contains("volume"), "{failed}");
        assert_eq!((&failed["attempts"], &failed["result"]), (&json!(1), &Value::Null));
        for part in ["mapping", "loads", "moves", "answer"] {
            server.get(&format!("/jobs/{}/{part}", id(&failed))).refused(409, "no_result");
        }
        server.publish("default", id(&failed)).refused(409, "no_result");
    }
    assert_eq!(server.answering("tent").unwrap(), id(&published));
    assert_eq!(database.sql("SELECT job_id FROM documents WHERE kind = 'table'"), [id(&published)]);
}

#[test]
fn explain_names_the_full_resource_and_evaluate_what_breaks() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let path = format!("/jobs/{}", id(&server.solve(&shelves())));
    let reasons = server.get(&format!("{path}/explain/=mug")).json(200);
    let better = &reasons["alternatives"][0];
    assert_eq!(better["resources"], json!(["Leeds"]));
    assert_near(&better["added_cost"], 0.25 * (4.0 - 6.0) - 1.0);
    let detail = r#"after the move, "Leeds" has a load of 3, over its maximum of 2"#;
    assert_eq!(better["violations"][0], json!({"constraint": "slots", "detail": detail}));

    let evaluate = |body: Value| server.post(&format!("{path}/evaluate"), body).json(200);
    let as_solved = evaluate(json!({}));
    assert_near(&as_solved["expected_cost"], 0.75 * 4.0 + 0.25 * 6.0 + 1.0);
    assert_near(&as_solved["current_cost"], 0.75 * 10.0 + 0.25 * 4.0 + 1.0);
    assert_eq!([&as_solved["violations"], &as_solved["moved"]], [&json!([]), &json!(2)]);

    let rush = json!({"type": "samples", "samples": [["=mug"], ["=mug", "tent"]]});
    let rushed = evaluate(json!({"distribution": rush}));
    assert_eq!(rushed["loads"]["picks"], json!({"Leeds": 0.5, "Derby": 1.0}));
    let detail = r#""Derby" has a load of 1, over its maximum of 0.8"#;
    assert_eq!(rushed["violations"], json!([{"constraint": "picks", "detail": detail}]));

    let own =
        evaluate(json!({"mapping": {"tent": ["Leeds"], "007": ["Leeds"], "=mug": ["Leeds"]}}));
    assert_eq!([&own["expected_cost"], &own["fixed_cost"]], [4.0, 0.0]);
    assert_eq!(own["violations"][0]["constraint"], "slots");

    let flood = json!({"type": "independent", "probabilities": {}, "default": 1});
    assert_eq!(evaluate(json!({"distribution": flood}))["baseline_cost"], Value::Null);
}
