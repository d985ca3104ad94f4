//! `premap verify` and `premap evaluate`.

use std::collections::BTreeSet;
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
fn verify_lists_the_claims_that_it_did_not_check() {
    let unchecked = |answer: &Value| {
        premap(&["verify", PANELS, "-"], &answer.to_string()).json()["unchecked"].take()
    };
    let mut answer = premap(&["solve", PANELS], "").json();
    assert_eq!(unchecked(&answer), json!(["/result/baseline_cost"]));

    answer["certificate"]["prices"] = json!({});
    answer["result"]["certified_bound"] = json!(0);
    answer["result"]["moved"] = json!(3);
    let open = ["lower_bound", "gap", "moved", "baseline_cost", "guarantee"];
    assert_eq!(unchecked(&answer), json!(open.map(|name| format!("/result/{name}"))));
}

#[test]
fn a_dear_mapping_buys_no_allowance_for_a_false_bound() {
    let sets = [("cheap", 1.0), ("dear", 1e40)]
        .map(|(id, cost)| json!({"id": id, "cost": cost, "elements": ["a"]}));
    let job = json!({
        "problem": {"type": "set_cover", "sets": sets},
        "distribution": {"type": "independent", "probabilities": {"a": 1}},
    });
    let folder = TempDir::new().unwrap();
    let job = save(&folder, "job.json", job);
    for claim in ["certified_bound", "stronger_bound"] {
        let answer = json!({"result": {claim: 2}, "mapping": {"a": ["dear"]}});
        premap(&["verify", &job, "-"], &answer.to_string()).assert_fails(1, "proves 0");
    }
}

#[test]
fn an_honest_answer_verifies_beside_a_dear_edge() {
    let folder = TempDir::new().unwrap();
    for dear in [1e6, 1e12, 1e40] {
        let edges = [(0, 1, 1.1), (1, 2, 1.7), (0, 3, 2.0), (3, 4, 1.7), (3, 2, 1.9), (2, 0, dear)]
            .map(|(from, to, cost)| json!({"from": from, "to": to, "cost": cost}));
        let sure = 1.0 - 1e-12;
        let components = [
            json!({"weight": 0.6, "probabilities": {"2": 0.45, "3": 1e-12, "4": sure}}),
            json!({"weight": 2, "probabilities": {"1": 1e-12, "2": 1e-12, "3": 1, "4": sure}}),
            json!({"weight": 0.2, "probabilities": {"3": sure, "4": 0.5}}),
        ];
        let job = json!({
            "problem": {"type": "steiner_tree", "edges": edges, "root": 0, "directed": false,
                        "terminals": [2, 3, 1, 4]},
            "distribution": {"type": "mixture", "components": components},
        });
        let job = save(&folder, "job.json", job);
        let mut answer = premap(&["solve", &job], "").json();
        // The solver shares out the whole of the dear edge, and what it overdraws must not count.
        let shares = answer["certificate"]["shares"].as_object_mut().unwrap().values_mut();
        for share in shares.filter_map(|row| row.get_mut("2-0")) {
            *share = json!(share.as_f64().unwrap() * (1.0 + 1e-5));
        }
        let report = premap(&["verify", &job, "-"], &answer.to_string()).json();
        let proved = report["certified_bound"].as_f64().unwrap();
        assert!(proved >= figure(&answer, "certified_bound") * (1.0 - 1e-7), "{dear}: {report}");
    }
}

/// Two kits of three parts, which are also sold singly. The second kit catches on late.
fn kits(chronological: bool) -> Value {
    let parts = ["a", "b", "c", "d", "e", "f"];
    let kits = parts.chunks(3).map(|kit| json!({"id": kit.concat(), "cost": 2, "elements": kit}));
    let singles = parts.map(|part| json!({"id": part, "cost": 1, "elements": [part]}));
    let samples = (0..300usize).map(|at| match at % 7 {
        0..4 if at < 200 => &parts[..3],
        0..4 => &parts[3..],
        _ => &parts[at % 6..=at % 6],
    });
    let samples: Vec<_> = samples.collect();
    json!({
        "problem": {"type": "set_cover", "sets": kits.chain(singles).collect::<Vec<_>>()},
        "distribution": {"type": "samples", "samples": samples, "chronological": chronological},
    })
}

#[test]
fn the_distribution_of_an_answer_must_come_from_the_log() {
    let folder = TempDir::new().unwrap();
    for (chronological, seed) in [(false, "0"), (false, "7"), (true, "0")] {
        let job = kits(chronological);
        let path = save(&folder, "job.json", &job);
        let verify = |answer: &Value| premap(&["verify", &path, "-"], &answer.to_string());
        let answer = premap(&["solve", &path, "--seed", seed], "").json();
        let report = verify(&answer).json();
        let unchecked = report["unchecked"].as_array().unwrap();
        assert!(unchecked.contains(&json!("/result/estimate")), "{report}");
        assert_eq!(unchecked.contains(&json!("/distribution")), seed != "0", "{report}");

        let cost_of = |sample: &Value| {
            let parts = sample.as_array().unwrap().iter().map(|part| part.as_str().unwrap());
            let sets: BTreeSet<_> =
                parts.map(|part| answer["mapping"][part][0].as_str().unwrap()).collect();
            sets.iter().map(|set| if set.len() == 3 { 2.0 } else { 1.0 }).sum::<f64>()
        };
        let samples = job["distribution"]["samples"].as_array().unwrap();
        let mean = samples.iter().map(cost_of).sum::<f64>() / samples.len() as f64;
        assert!((report["log_cost"].as_f64().unwrap() - mean).abs() < 1e-9, "{report}");

        let scenarios = answer["distribution"]["scenarios"].as_array().unwrap();
        let weighted = |weight: fn(usize) -> f64| {
            let reweighted = scenarios.iter().map(|scenario| {
                let size = scenario["requests"].as_array().unwrap().len();
                let weight = weight(size) * scenario["probability"].as_f64().unwrap();
                json!({"requests": scenario["requests"], "weight": weight})
            });
            reweighted.collect::<Value>()
        };
        let empty = json!([{"requests": [], "probability": 1}]);
        for forged in [empty, weighted(|size| if size == 1 { 3.0 } else { 1.0 })] {
            let distribution = json!({"type": "scenarios", "scenarios": forged});
            let forgery = json!({"mapping": answer["mapping"], "distribution": distribution});
            verify(&forgery).assert_fails(1, "not made from this log");
            let evaluation = premap(&["evaluate", &path, "-"], &forgery.to_string()).json();
            assert!((evaluation["expected_cost"].as_f64().unwrap() - mean).abs() < 1e-9);
        }
    }
}

/// The last fifth of each log is the only demand that it has, or the only lull.
#[test]
fn an_answer_may_not_pick_the_samples_that_suit_it() {
    let folder = TempDir::new().unwrap();
    let nothing = json!({"type": "scenarios", "scenarios": [{"requests": [], "probability": 1}]});
    for (early, late, half_life) in
        [(json!([]), json!(["a"]), None), (json!(["a"]), json!([]), Some(20))]
    {
        let samples = [vec![early; 8_000], vec![late; 2_000]].concat();
        let job = json!({
            "problem": {"type": "set_cover", "sets": [{"id": "s", "elements": ["a"]}]},
            "distribution": {"type": "samples", "samples": samples, "chronological": half_life.is_some()},
        });
        let result = json!({"expected_cost": 0, "half_life": half_life});
        let forgery = json!({"result": result, "mapping": {"a": ["s"]}, "distribution": nothing});
        premap(&["verify", &save(&folder, "job.json", job), "-"], &forgery.to_string())
            .assert_fails(1, "not made from this log");
    }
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

/// The fixtures are what that release printed for the examples. Never regenerate them.
#[test]
fn the_answers_of_release_0_1_verify_and_warm_start() {
    for file in std::fs::read_dir(Path::new(ROOT).join("tests/cli/fixtures/0.1")).unwrap() {
        let file = file.unwrap();
        let example = format!("examples/{}", file.file_name().display());
        let job = match file.file_name() == "warehouses.json" {
            true => vec!["examples/warehouses.csv", "--demand", "examples/orders.csv"],
            false => vec![&*example],
        };
        let path = file.path().into_os_string().into_string().unwrap();
        let run = |verb, rest: &[&str]| premap(&[&[verb], &job[..], rest].concat(), "").json();
        assert_eq!(run("verify", &[&path])["valid"], true, "{path}");
        assert!(run("solve", &["--warm-start", &path])["result"]["moved"].is_u64(), "{path}");
    }
}

/// Each job has a gap in the plain bound, which one kind of stronger proof closes.
#[test]
fn a_stronger_bound_verifies_from_its_json_and_not_without_its_proof() {
    let round = |count: usize| (0..count).map(move |at| (at, (at + 1) % count));
    let edge = |(from, to): (usize, usize)| json!({"id": format!("e{from}"), "from": format!("v{from}"), "to": format!("v{to}")});
    let ring: Vec<_> = round(16).map(edge).collect();
    let terminals: Vec<_> = (1..16).map(|at| format!("v{at}")).collect();
    let tree = json!({"type": "steiner_tree", "root": "v0", "directed": false, "edges": ring, "terminals": terminals});
    let but = |left_out: usize| {
        let mut requests = terminals.clone();
        requests.remove(left_out);
        json!({"requests": requests, "weight": 1})
    };
    let pairs = (0..8).flat_map(|a| (0..a).map(move |b| (a, b)));
    let clique = pairs.map(
        |(a, b)| json!({"id": format!("{a}-{b}"), "from": format!("v{a}"), "to": format!("v{b}")}),
    );
    let cover = json!({"type": "vertex_cover", "edges": clique.collect::<Vec<_>>()});
    let at = |chance: f64| json!({"type": "independent", "probabilities": {}, "default": chance});
    let folder = tempfile::tempdir().unwrap();
    for (problem, distribution, field) in [
        (&tree, at(0.9), "tree"),
        (&tree, json!({"type": "scenarios", "scenarios": [but(2), but(9)]}), "scenarios"),
        (&cover, at(1.0), "groups"),
    ] {
        let job = json!({"problem": problem, "distribution": distribution});
        let job = &save(&folder, "job.json", job);
        let mut answer = premap(&["solve", job, "--gap", "0.01"], "").json();
        let claimed = answer["result"]["stronger_bound"].as_f64().unwrap();
        assert!(claimed > 1.1 * answer["result"]["certified_bound"].as_f64().unwrap(), "{field}");
        assert!(!answer["certificate"]["stronger"][field].is_null(), "{field}");
        let verdict = premap(&["verify", job, "-"], &answer.to_string()).json();
        assert!(
            (verdict["stronger_bound"].as_f64().unwrap() / claimed - 1.0).abs() < 1e-7,
            "{field}"
        );

        answer["certificate"].as_object_mut().unwrap().remove("stronger");
        premap(&["verify", job, "-"], &answer.to_string()).assert_fails(1, "stronger_bound is");
    }
}
