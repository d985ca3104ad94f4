//! Placements and constraints, from the job to its verified answer.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, Server, command, figure, premap, run, save};

/// Two pairs of items that are ordered together, and two warehouses.
fn shop(constraints: Value) -> Value {
    json!({
        "problem": {"type": "placement", "resources": [{"id": "Leeds", "cost": 2}, {"id": "Derby"}]},
        "distribution": {"type": "scenarios", "scenarios": [
            {"requests": ["tent", "stove"], "probability": 0.75},
            {"requests": ["mug", "tea"], "probability": 0.25},
        ]},
        "constraints": constraints,
        "current": {"tent": ["Leeds"], "stove": ["Leeds"], "mug": ["Leeds"], "tea": ["Derby"]},
    })
}

fn slots(max: u32) -> Value {
    json!([{"name": "slots", "max": max}])
}

fn solve(job: &Value) -> Run {
    premap(&["solve", "-", "--threads", "1"], &job.to_string())
}

fn verify(job: &Value, answer: &Value) -> Run {
    let folder = TempDir::new().unwrap();
    premap(&["verify", &save(&folder, "job.json", job), "-"], &answer.to_string())
}

#[track_caller]
fn verified(job: &Value) -> Value {
    let answer = solve(job).json();
    assert_eq!(verify(job, &answer).json()["valid"], true);
    answer
}

#[test]
fn room_that_fits_exactly_is_filled_and_the_answer_has_its_figures() {
    let job = shop(json!({"capacities": slots(2)}));
    let answer = verified(&job);
    let mapping =
        json!({"mug": ["Leeds"], "stove": ["Derby"], "tea": ["Leeds"], "tent": ["Derby"]});
    assert_eq!(answer["mapping"], mapping);
    assert_eq!(answer["loads"], json!({"slots": {"Leeds": 2.0, "Derby": 2.0}}));
    let figures = ["expected_cost", "current_cost", "moved"].map(|name| figure(&answer, name));
    assert_eq!(figures, [1.25, 2.25, 3.0]);
    let summary = solve(&job).stderr;
    assert!(summary.contains("44.44% below the current mapping's 2.25"), "{summary}");
    assert!(summary.contains("moved          3 requests"), "{summary}");
}

#[test]
fn the_summary_of_a_log_says_how_many_orders_are_split() {
    let mut job = shop(json!({"capacities": slots(2)}));
    let orders = (0..100).map(|at| if at % 2 == 0 { ["tent", "stove"] } else { ["mug", "tea"] });
    job["distribution"] = json!({"type": "samples", "samples": orders.collect::<Vec<_>>()});
    job["current"] =
        json!({"tent": ["Leeds"], "mug": ["Leeds"], "stove": ["Derby"], "tea": ["Derby"]});
    let summary = solve(&job).stderr;
    assert!(summary.contains("split orders   0.00%; "), "{summary}");
    assert!(summary.contains("; 100.00% under the current mapping"), "{summary}");
}

#[test]
fn each_constraint_has_its_price() {
    for (constraints, cost) in [
        (json!({}), 1.0),
        (json!({"capacities": [{"name": "volume", "default_size": 0, "max": 0}]}), 1.0),
        (json!({"capacities": [{"name": "picks", "per": "arrival", "imbalance": 0}]}), 3.0),
        (json!({"capacities": [{"name": "slots", "min": {"Leeds": 1}}]}), 1.25),
        (json!({"capacities": slots(2), "max_moves": 1}), 1.75),
        (json!({"pinned": {"mug": ["Leeds"]}, "max_open": 1}), 2.0),
        (json!({"forbidden": {"tent": ["Derby"]}}), 1.75),
    ] {
        let answer = verified(&shop(constraints.clone()));
        assert_eq!(figure(&answer, "expected_cost"), cost, "{constraints}");
    }
}

#[test]
fn a_copy_spares_a_second_parcel() {
    let mut job = json!({
        "problem": {"type": "placement", "resources": [{"id": "Leeds"}, {"id": "Derby"}]},
        "distribution": {"type": "scenarios", "scenarios": [
            {"requests": ["gas", "tent"]}, {"requests": ["gas", "stove"]},
        ]},
        "constraints": {"capacities": slots(2)},
    });
    assert_eq!(figure(&verified(&job), "expected_cost"), 1.5);
    job["problem"]["max_copies"] = 5.into();
    let answer = verified(&job);
    assert_eq!(figure(&answer, "expected_cost"), 1.0);
    assert_eq!(answer["mapping"]["gas"], json!(["Leeds", "Derby"]));
}

#[test]
fn what_counting_rules_out_exits_with_2_and_the_figures() {
    let large = json!([{"name": "volume", "sizes": {"tent": 9}, "max": 8}]);
    let three = json!({"tent": ["Derby"], "stove": ["Derby"], "mug": ["Derby"]});
    let in_leeds = json!({"mug": ["Leeds"]});
    for (constraints, message) in [
        (json!({"capacities": slots(1)}), "slots: 4 requests, room for 2"),
        (json!({"capacities": large}), "volume: \"tent\" takes up 9"),
        (
            json!({"capacities": slots(2), "pinned": three}),
            "3 requests pinned to \"Derby\", room for 2",
        ),
        (json!({"pinned": in_leeds, "forbidden": in_leeds}), "also forbidden"),
        (json!({"capacities": slots(2), "max_moves": 0}), "at least 1 request must move"),
        (json!({"pinned": {"mug": ["Leds"]}}), "no resource \"Leds\"; did you mean \"Leeds\"?"),
    ] {
        solve(&shop(constraints)).assert_fails(2, message);
    }
}

/// Even sizes, and two odd rooms that they would have to fill exactly: counting does not see it.
fn parity_puzzle(requests: u64) -> Value {
    let mut halves: Vec<u64> = (1..=requests).map(|request| 1 + request * request % 1009).collect();
    halves[0] += 1 - halves.iter().sum::<u64>() % 2;
    let room: u64 = halves.iter().sum();
    let sizes = halves.iter().enumerate().map(|(u, half)| (u.to_string(), json!(2 * half)));
    json!({
        "problem": {"type": "placement", "resources": [{"id": "Leeds"}, {"id": "Derby"}]},
        "distribution": {"type": "independent", "default": 0.5},
        "constraints": {"capacities": [
            {"name": "volume", "sizes": Value::Object(sizes.collect()), "max": room},
        ]},
    })
}

#[test]
fn a_proof_that_no_mapping_exists_differs_from_running_out_of_time() {
    let server = Server::start(&[]);
    let mut hurried = parity_puzzle(200);
    hurried["options"] = json!({"time_limit_s": 1e-6});
    for (job, status, code) in
        [(parity_puzzle(6), 2, "infeasible"), (hurried, 1, "no_feasible_mapping")]
    {
        let alone = solve(&job);
        alone.assert_fails(status, &format!("{code}: "));
        assert!(
            alone.stdout.is_empty() && alone.stderr.contains("breaks volume"),
            "{}",
            alone.stderr
        );

        let served = premap(&["submit", "-", "--server", &server.url()], &job.to_string());
        served.assert_fails(status, "breaks volume");
        let record: Value = serde_json::from_str(&served.stdout).unwrap();
        assert_eq!((&record["error"]["code"], &record["attempts"]), (&json!(code), &json!(1)));
        assert!(record["result"].is_null());
    }
}

#[test]
fn a_job_that_is_stopped_before_it_has_a_mapping_stores_none() {
    let server = Server::start(&[]);
    let curl = |method: &str, path: &str| {
        let url = format!("{}{path}", server.url());
        run(command("curl").args(["--silent", "--request", method, &url]), "").json()
    };
    // Too large for a proof, so only the stop ends it.
    let mut job = parity_puzzle(20_000);
    job["options"] = json!({"time_limit_s": 600});
    let queued = premap(&["submit", "-", "--no-wait", "--server", &server.url()], &job.to_string());
    let path = format!("/jobs/{}", queued.json()["id"].as_str().unwrap());
    curl("POST", &format!("{path}/stop"));
    let record = curl("GET", &format!("{path}?wait=60"));
    assert_eq!(record["error"]["code"], "no_feasible_mapping", "{record}");
    assert!(record["error"]["detail"].as_str().unwrap().contains("was stopped"), "{record}");
    assert_eq!(curl("GET", &format!("{path}/mapping"))["status"], 409);
    assert_eq!(curl("GET", "/mapping/1")["status"], 404);
}

#[test]
fn evaluate_takes_demand_that_lacks_requests_and_that_no_mapping_has_room_for() {
    let folder = TempDir::new().unwrap();
    let mut job = shop(json!({"capacities": [{"name": "picks", "per": "arrival", "max": 1.5}]}));
    job["current"].take();
    let answer = solve(&job).json();
    let rush = json!({"type": "scenarios", "scenarios": [{"requests": ["tent", "stove", "mug"]}]});
    let [job, rush] = [save(&folder, "job.json", job), save(&folder, "rush.json", rush)];
    premap(&["solve", &job, "--demand", &rush], "").assert_fails(2, "room for 2");
    let report = premap(&["evaluate", &job, "-", "--demand", &rush], &answer.to_string()).json();
    assert_eq!(report["expected_cost"], 3.0);
}

#[test]
fn a_baseline_that_breaks_a_constraint_is_null() {
    let job = shop(json!({"capacities": [{"name": "slots", "min": {"Leeds": 1}}]}));
    let run = solve(&job);
    assert_eq!(run.json()["result"].get("baseline_cost"), Some(&Value::Null));
    assert!(run.stderr.contains("with no baseline"), "{}", run.stderr);
}

#[test]
fn verify_refutes_each_broken_constraint_and_false_claim() {
    let job = shop(json!({"capacities": slots(2)}));
    let answer = solve(&job).json();
    for (pointer, lie, message) in [
        ("/mapping/mug", json!(["Derby"]), "breaks slots: \"Derby\" has a load of 3"),
        ("/mapping/mug", json!(["Leeds", "Derby"]), "needs exactly 1 and has 2"),
        ("/loads/slots/Leeds", json!(1), "the load of \"Leeds\" in slots is 1, but"),
        ("/loads", json!({"volume": {}}), "no capacity \"volume\""),
        ("/result/moved", json!(2), "moved is 2, but the mapping moves 3"),
        ("/result/current_cost", json!(9), "the current mapping costs 2.25"),
    ] {
        let mut answer = answer.clone();
        *answer.pointer_mut(pointer).unwrap() = lie;
        verify(&job, &answer).assert_fails(1, message);
    }
    let bare = json!({"mapping": answer["mapping"]});
    for (constraints, message) in [
        (json!({"capacities": [{"name": "slots", "min": {"Leeds": 3}}]}), "under its minimum of 3"),
        (json!({"max_open": 1}), "breaks max_open"),
        (json!({"max_moves": 2}), "breaks max_moves"),
        (json!({"pinned": {"mug": ["Derby"]}}), "breaks pinned"),
        (json!({"forbidden": {"mug": ["Leeds"]}}), "breaks forbidden"),
    ] {
        verify(&shop(constraints), &bare).assert_fails(1, message);
    }
}

#[test]
fn a_certificate_needs_its_tolls_and_a_warm_start_obeys_new_constraints() {
    let medians = |max_open: u32| {
        let sites = |cost: Value| {
            let site = |x| json!({"id": x, "x": x, "y": 0, "cost": cost});
            [0, 1, 3, 10, 12, 13].map(site)
        };
        let clients = [0, 1, 3, 10, 12, 13].map(|x| json!({"id": x, "x": x, "y": 0, "weight": 2}));
        json!({
            "problem": {"type": "facility_location", "metric": "euclidean",
                        "facilities": sites(0.into()), "clients": clients},
            "distribution": {"type": "independent", "default": 1},
            "constraints": {"max_open": max_open},
        })
    };
    let mut answer = verified(&medians(2));
    assert_eq!(figure(&answer, "expected_cost"), 12.0);
    assert!(figure(&answer, "certified_bound") > 11.0, "{answer}");

    let folder = TempDir::new().unwrap();
    let earlier = save(&folder, "answer.json", &answer);
    let warm = premap(&["solve", "-", "--warm-start", &earlier], &medians(1).to_string()).json();
    assert_eq!(figure(&warm, "expected_cost"), 62.0);
    assert_eq!(verify(&medians(1), &warm).json()["valid"], true);

    answer["certificate"]["tolls"] = json!({});
    verify(&medians(2), &answer).assert_fails(1, "certified_bound is");
}

#[test]
fn a_chronological_log_is_placed_for_its_latest_orders() {
    let era = |pairs: [[&'static str; 2]; 2], orders| pairs.into_iter().cycle().take(orders);
    let old = era([["tent", "mug"], ["stove", "tea"]], 500);
    let log: Vec<_> = old.chain(era([["tent", "stove"], ["mug", "tea"]], 500)).collect();
    let mut job = shop(json!({"capacities": slots(2)}));
    job["distribution"] = json!({"type": "samples", "samples": log, "chronological": true});
    let answer = verified(&job);
    assert_eq!(answer["mapping"]["tent"], answer["mapping"]["stove"], "{}", answer["result"]);
    assert!(figure(&answer, "half_life") > 0.0);
    assert_eq!(answer["result"]["estimate"]["current_mean"], 2.5);
}
