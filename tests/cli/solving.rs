//! `premap solve` on the examples and on extreme inputs.

use std::io::{BufRead, BufReader, Read, Write};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{PREMAP, command, example, figure, premap, save};

/// Solves a job, and checks the answer with `premap verify`.
#[track_caller]
fn solve(job: &Value) -> Value {
    let answer = premap(&["solve", "-"], &job.to_string()).json();
    let folder = TempDir::new().unwrap();
    assert_eq!(
        premap(&["verify", &save(&folder, "job.json", job), "-"], &answer.to_string()).json()["valid"],
        true
    );
    answer
}

#[track_caller]
fn assert_optimum(problem: Value, distribution: Value, optimum: f64) -> Value {
    let mut answer =
        solve(&json!({"problem": problem, "distribution": distribution, "options": {"gap": 0}}));
    let cost = figure(&answer, "expected_cost");
    assert!((cost - optimum).abs() <= 1e-9 * optimum, "{answer}");
    assert!(figure(&answer, "lower_bound") <= optimum * (1.0 + 1e-9), "{answer}");
    answer["mapping"].take()
}

fn all_at(probability: f64) -> Value {
    json!({"type": "independent", "default": probability})
}

#[test]
fn every_example_beats_its_baseline() {
    for name in [
        "lab-panels",
        "multicover",
        "vertex-cover",
        "edge-cover",
        "depots",
        "multicut",
        "steiner-tree",
    ] {
        let answer = solve(&example(&format!("{name}.json")));
        assert!(
            figure(&answer, "expected_cost") < 0.99 * figure(&answer, "baseline_cost"),
            "{name}: {answer}"
        );
    }
}

#[test]
fn two_tables_are_solved_verified_and_converted_alike() {
    let files = ["examples/warehouses.csv", "--demand", "examples/orders.csv"];
    let answer = premap(&[&["solve"], &files[..]].concat(), "").json();
    let estimate = &answer["result"]["estimate"];
    assert!(
        estimate["mean"].as_f64().unwrap() < estimate["baseline_mean"].as_f64().unwrap(),
        "{estimate}"
    );
    assert_eq!(
        premap(&[&["verify"], &files[..], &["-"]].concat(), &answer.to_string()).json()["valid"],
        true
    );
    let job = premap(&[&["convert"], &files[..]].concat(), "").json();
    assert_eq!(job["distribution"]["samples"].as_array().unwrap().len(), 200);
    assert_eq!(
        premap(&["solve", "-"], &job.to_string()).json()["mapping"].as_object().unwrap().len(),
        14
    );
}

#[test]
fn extreme_costs_and_probabilities_are_solved_exactly() {
    let sets = |[a, b, both]: [f64; 3]| {
        json!({"type": "set_cover", "sets": [
            {"id": "A", "cost": a, "elements": ["a"]},
            {"id": "B", "cost": b, "elements": ["b"]},
            {"id": "AB", "cost": both, "elements": ["a", "b"]},
        ]})
    };
    for scale in [1e-9, 1.0, 1e12, 1e99] {
        assert_optimum(sets([2.0, 2.0, 3.0].map(|cost| cost * scale)), all_at(1.0), 3.0 * scale);
        assert_optimum(sets([2.0, 2.0, 3.0].map(|cost| cost * scale)), all_at(0.5), 2.0 * scale);
    }
    assert_optimum(sets([1e-9, 2e-9, 1e12]), all_at(1.0), 3e-9);
    assert_optimum(sets([0.0, 0.0, 0.0]), all_at(0.5), 0.0);
    assert_optimum(sets([2.0, 2.0, 3.0]), all_at(1e-300), 4e-300);
    assert_optimum(
        sets([2.0, 2.0, 3.0]),
        json!({"type": "scenarios", "scenarios": [{"requests": []}]}),
        0.0,
    );
    assert_eq!(
        assert_optimum(sets([2.0, 2.0, 3.0]), all_at(0.0), 0.0),
        json!({"a": ["A"], "b": ["B"]})
    );
    assert_optimum(
        json!({"type": "set_cover", "sets": [{"id": 1, "elements": [1]}]}),
        all_at(0.25),
        0.25,
    );
}

#[test]
fn loops_parallel_edges_and_requests_that_need_nothing_are_served() {
    let edge = |id: &str, from: &str, to: &str, cost: f64| json!({"id": id, "from": from, "to": to, "cost": cost});
    let links = json!([{"from": "a", "to": "a"}, {"from": "a", "to": "b"}, {"id": "again", "from": "a", "to": "b"}]);
    let mapping = assert_optimum(json!({"type": "vertex_cover", "edges": links}), all_at(1.0), 1.0);
    assert_eq!(mapping, json!({"a-a": ["a"], "a-b": ["a"], "again": ["a"]}));

    let triangle = [
        edge("x", "a", "b", 1.0),
        edge("y", "b", "c", 1.0),
        edge("z", "c", "a", 1.0),
        edge("loop", "d", "d", 5.0),
    ];
    assert_optimum(json!({"type": "edge_cover", "edges": triangle}), all_at(1.0), 7.0);

    let edges = [
        edge("x", "a", "b", 2.0),
        edge("free", "a", "b", 0.0),
        edge("y", "b", "c", 3.0),
        edge("far", "d", "e", 1.0),
    ];
    let pairs = json!([{"from": "a", "to": "c"}, {"from": "a", "to": "e"}]);
    let mapping = assert_optimum(
        json!({"type": "multicut", "edges": edges, "pairs": pairs}),
        all_at(1.0),
        2.0,
    );
    assert_eq!(mapping, json!({"a-c": ["x", "free"], "a-e": []}));

    let tree =
        json!({"type": "steiner_tree", "root": "a", "terminals": ["a", "c"], "edges": edges});
    assert_eq!(assert_optimum(tree, all_at(1.0), 3.0), json!({"a": [], "c": ["free", "y"]}));

    let sites = json!({"type": "facility_location", "facilities": [{"id": "f"}, {"id": "g", "cost": 4}],
                       "clients": [{"id": "u"}, {"id": "v"}], "distances": [[null, 2], [0, 0.5]]});
    assert_eq!(assert_optimum(sites, all_at(1.0), 6.5), json!({"u": ["g"], "v": ["g"]}));
}

#[test]
fn flags_replace_the_options_of_the_job() {
    let run = premap(
        &["solve", "examples/lab-panels.json", "--algorithm", "greedy", "--progress", "json"],
        "",
    );
    let result = &run.json()["result"];
    assert_eq!(
        [&result["algorithm"], &result["stop_reason"], &result["guarantee"]["basis"]],
        ["greedy", "completed", "H_n"]
    );
    let lines: Vec<Value> =
        run.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().all(|line| line["phase"].is_string() && line["seconds"].is_number()));
    assert_eq!(lines.last().unwrap()["cost"], result["expected_cost"]);
}

#[test]
fn a_warm_start_outlives_a_change_of_the_problem() {
    let mut job = example("lab-panels.json");
    let earlier = solve(&job);
    job["problem"]["sets"][0] = json!({"id": "iron", "elements": ["ferritin"]});
    let folder = TempDir::new().unwrap();
    let answer = premap(
        &["solve", "-", "--warm-start", &save(&folder, "earlier.json", &earlier)],
        &job.to_string(),
    )
    .json();
    let moved = earlier["mapping"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|&(request, row)| answer["mapping"][request] != *row);
    assert_eq!(answer["result"]["moved"], moved.count());
    assert_eq!(answer["mapping"]["ferritin"], json!(["iron"]));
}

#[test]
fn an_interrupt_or_a_request_to_terminate_keeps_the_best_mapping() {
    [Signal::INT, Signal::TERM].into_iter().for_each(assert_keeps_the_best_mapping);
}

fn assert_keeps_the_best_mapping(signal: Signal) {
    // Hitting every 4-cycle of a hypercube with edges: its bound stays far below its optimum.
    const DIMENSIONS: u32 = 8;
    let mut sets = Vec::new();
    for (corner, axis) in (0..1u32 << DIMENSIONS)
        .flat_map(|corner| (0..DIMENSIONS).map(move |axis| (corner, 1 << axis)))
    {
        let others = (0..DIMENSIONS).map(|other| 1 << other).filter(|&other| other != axis);
        let cycles: Vec<_> =
            others.map(|other| format!("{}/{}", corner & !other, axis | other)).collect();
        sets.extend(
            (corner & axis == 0)
                .then(|| json!({"id": format!("{corner}+{axis}"), "elements": cycles})),
        );
    }
    let job = json!({"problem": {"type": "set_cover", "sets": sets}, "distribution": all_at(1.0)});
    let mut child = command(PREMAP)
        .args(["solve", "-", "--time-limit", "600", "--progress", "json"])
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(job.to_string().as_bytes()).unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap());
    progress.read_line(&mut String::new()).unwrap();
    kill_process(Pid::from_child(&child), signal).unwrap();
    let drain = std::thread::spawn(move || progress.read_to_end(&mut Vec::new()).unwrap());
    let answer = crate::support::Run::from(child.wait_with_output().unwrap()).json();
    drain.join().unwrap();
    assert_eq!(answer["result"]["stop_reason"], "stopped");
    assert_eq!(answer["mapping"].as_object().unwrap().len(), 1792);
}
