//! `premap verify` and `premap evaluate`.

use std::path::Path;

use premap::{Answer, Job, Solver};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{ROOT, figure, premap, save};

const PANELS: &str = "examples/lab-panels.json";

#[test]
fn verify_refutes_each_false_claim() {
    for (job, pointer, lie, message) in [
        (PANELS, "/result/expected_cost", json!(1), "expected_cost is 1, but the mapping costs"),
        (PANELS, "/result/certified_bound", json!(99), "certified_bound is 99"),
        (PANELS, "/result/lower_bound", json!(99), "lower_bound is 99"),
        (PANELS, "/result/lower_bound", json!(1), "gap is"),
        (PANELS, "/certificate/prices", json!({}), "the certificate proves 0"),
        (PANELS, "/mapping/ldl", json!(["checkup"]), "expected_cost is"),
        (PANELS, "/mapping/ldl", json!(["liver"]), "\"ldl\" is not served"),
        (PANELS, "/mapping", json!({}), "\"ldl\" is not mapped"),
        ("examples/multicut.json", "/mapping/guest-payroll", json!([]), "not served"),
        (
            "examples/steiner-tree.json",
            "/certificate/shares",
            json!({}),
            "the certificate proves 0",
        ),
    ] {
        let mut answer = premap(&["solve", job], "").json();
        *answer.pointer_mut(pointer).unwrap() = lie;
        premap(&["verify", job, "-"], &answer.to_string()).assert_fails(1, message);
    }
    premap(&["verify", PANELS, "-"], "{").assert_fails(2, "not an answer");
}

#[test]
fn evaluate_costs_new_demand_and_the_users_own_mapping() {
    let folder = TempDir::new().unwrap();
    let answer = premap(&["solve", PANELS], "").json();
    let evaluate = |flags: &[&str]| {
        premap(&[&["evaluate", PANELS, "-"], flags].concat(), &answer.to_string()).json()
    };
    let near = |value: &Value, expected: f64| (value.as_f64().unwrap() - expected).abs() < 1e-9;
    assert!(near(&evaluate(&[])["expected_cost"], figure(&answer, "expected_cost")));

    // The lipid panel at 9 serves both; alone they would be 5 each.
    let drifted = evaluate(&["--demand", &save(&folder, "orders.txt", "ldl,hdl\nldl\n")]);
    assert!(
        near(&drifted["expected_cost"], 9.0) && near(&drifted["baseline_cost"], 7.5),
        "{drifted}"
    );

    let singles: String = answer["mapping"]
        .as_object()
        .unwrap()
        .keys()
        .map(|test| format!("{test};{test}-only\n"))
        .collect();
    let own = evaluate(&["--mapping", &save(&folder, "own.csv", format!("Test;Panel\n{singles}"))]);
    assert!(near(&own["expected_cost"], figure(&answer, "baseline_cost")), "{own}");
    assert!(near(&own["premap_cost"], figure(&answer, "expected_cost")), "{own}");
}

#[test]
fn the_library_and_the_command_line_exchange_answers() {
    let path = "examples/depots.json";
    let job = Job::from_json(std::fs::read(Path::new(ROOT).join(path)).unwrap()).unwrap();
    let written = Solver::new(&job).threads(1).solve().unwrap().to_json();
    let printed = premap(&["solve", path, "--threads", "1"], "").stdout;

    assert_eq!(premap(&["verify", path, "-"], &written).json()["valid"], true);
    job.verify(&Answer::from_json(&printed).unwrap()).unwrap();
    let untimed = |text: &str| {
        let mut answer: Value = serde_json::from_str(text).unwrap();
        answer["result"]["solve_seconds"].take();
        answer.to_string()
    };
    assert_eq!(untimed(&written), untimed(&printed));
}
