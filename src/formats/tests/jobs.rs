//! JSON jobs and answers, into the model and back.

use serde_json::{Value, json};

use crate::formats::error::MAX_FAULTS;
use crate::formats::*;
use crate::model::{Certificate, Demand, Distribution, Job, Request, Resource, Structure};

pub fn read(job: &Value) -> Job {
    read_job(job.to_string().as_bytes(), &Limits::default()).unwrap().job
}

fn small() -> Value {
    json!({
        "problem": {"type": "set_cover", "sets": [
            {"id": "=s", "cost": 2, "elements": ["a", -7, "a"]},
            {"id": 10, "elements": ["a"]},
        ]},
        "distribution": {"type": "scenarios", "scenarios": [
            {"requests": ["-7", "a", -7], "weight": 3},
            {"requests": []},
        ]},
    })
}

pub fn reversed(value: &Value) -> Value {
    match value {
        Value::Object(members) => {
            members.iter().rev().map(|(key, value)| (key.clone(), reversed(value))).collect()
        }
        Value::Array(items) => items.iter().map(reversed).collect(),
        other => other.clone(),
    }
}

#[test]
fn keys_come_in_any_order_and_integers_are_ids() {
    for job in [read(&small()), read(&reversed(&small()))] {
        assert_eq!(job.problem.requests.iter().collect::<Vec<_>>(), ["a", "-7"]);
        assert_eq!(
            job.problem.resources.iter().zip(job.problem.cost.iter()).collect::<Vec<_>>(),
            [("=s", &2.0), ("10", &1.0)]
        );
        let Demand::Known(Distribution::Scenarios(scenarios)) = &job.demand else {
            panic!("not scenarios")
        };
        assert_eq!(
            scenarios.members().iter().collect::<Vec<_>>(),
            [&[Request(0), Request(1)][..], &[]]
        );
        assert_eq!(scenarios.probability(), [0.75, 0.25]);
    }
}

#[test]
fn distances_follow_the_metric_and_the_rate() {
    let distance = |metric: &str, from: Value, to: Value| {
        let problem = json!({
            "type": "facility_location", "metric": metric, "cost_per_distance": 2,
            "facilities": [from], "clients": [to],
        });
        let Structure::Cover(cover) =
            read(&json!({"problem": problem, "distribution": {"type": "independent"}}))
                .problem
                .structure
        else {
            panic!("not a cover")
        };
        cover.distance(Request(0), Resource(0)).unwrap()
    };
    assert_eq!(
        distance("euclidean", json!({"id": 1, "x": -1, "y": 0}), json!({"id": 1, "x": 2, "y": 4})),
        10.0
    );
    let half_way_round = distance(
        "haversine_km",
        json!({"id": 1, "lat": 30, "lon": -90}),
        json!({"id": 1, "lat": -30, "lon": 90}),
    );
    assert!((half_way_round - 2.0 * std::f64::consts::PI * 6371.0088).abs() < 1e-3);
}

#[test]
fn every_fault_is_listed_up_to_the_cap() {
    let mut job = small();
    job["problem"]["sets"][0]["cost"] = json!("2");
    job["problem"]["sets"][1]["id"] = json!("=s");
    job["distribution"] = json!({"type": "independent", "probabilities": {"a/~": 0.5, "a": 2}});
    let faults =
        |job: &Value| read_job(job.to_string().as_bytes(), &Limits::default()).unwrap_err().faults;
    let pointers: Vec<_> = faults(&job).into_iter().map(|fault| fault.pointer).collect();
    let expected = [
        "/problem/sets/0/cost",
        "/problem/sets/1/id",
        "/distribution/probabilities/a~1~0",
        "/distribution/probabilities/a",
    ];
    assert_eq!(pointers, expected);
    job["distribution"] = json!({"type": "samples", "samples": vec![["nothing"]; 500]});
    assert_eq!(faults(&job).len(), MAX_FAULTS);
}

#[test]
fn each_limit_refuses_what_a_body_expands_to() {
    let base = Limits::default;
    let [panels, mixture, _, _, depots, multicut, _] = super::samples::JOBS;
    let limited = depots.replacen('{', r#"{"constraints": {"max_open": 3},"#, 1);
    for (job, setting, limits) in [
        (panels, "max_file_bytes", Limits { max_file_bytes: 100, ..base() }),
        (panels, "max_requests", Limits { max_requests: 9, ..base() }),
        (panels, "max_resources", Limits { max_resources: 14, ..base() }),
        (panels, "max_choices", Limits { max_choices: 20, ..base() }),
        (panels, "max_scenarios", Limits { max_scenarios: 8, ..base() }),
        (panels, "max_demand_entries", Limits { max_demand_entries: 20, ..base() }),
        (mixture, "max_demand_entries", Limits { max_demand_entries: 11, ..base() }),
        // Its 160 pairs need no table, unless it has constraints.
        (depots, "max_choices", Limits { max_choices: 1, ..base() }),
        (&limited, "max_choices", Limits { max_choices: 159, ..base() }),
        (multicut, "max_network_size", Limits { max_network_size: 65, ..base() }),
    ] {
        let error = read_job(job.as_bytes(), &limits).unwrap_err();
        assert_eq!(error.kind, InputErrorKind::TooLarge);
        assert!(error.to_string().contains(setting), "{error}");
    }
    assert!(
        read_job(
            depots.as_bytes(),
            &Limits { max_choices: 2, max_requests: 20, max_resources: 8, ..base() }
        )
        .is_ok()
    );
}

#[test]
fn a_warm_start_passes_over_what_has_gone_and_a_mapping_does_not() {
    let problem = read(&small()).problem;
    let earlier = br#"{"a": ["10", "gone"], "old": ["10"]}"#;
    let warm = read_warm_start(&problem, earlier, br#"{"prices": {"old": 1, "-7": 2}}"#).unwrap();
    assert_eq!(mapping_json(&problem, &warm.mapping), br#"{"a":["10"],"-7":[]}"#);
    assert_eq!(*warm.known, [true, false]);
    assert!(
        matches!(warm.certificate, Some(Certificate::Prices(prices, _)) if *prices == [0.0, 2.0])
    );
    assert!(
        read_warm_start(&problem, earlier, br#"{"shares": {}}"#).unwrap().certificate.is_none()
    );
    assert_eq!(read_mapping(&problem, earlier).unwrap_err().faults.len(), 3);
    assert!(
        read_mapping(&problem, br#"{"a": ["10"], "-7": ["10"]}"#)
            .unwrap_err()
            .to_string()
            .contains("not served")
    );
}

#[test]
fn exported_csv_holds_no_formula_and_reads_back() {
    let csv =
        export::mapping_csv([("a", ["10"].into_iter()), ("-7", ["=s"].into_iter())].into_iter());
    assert_eq!(str::from_utf8(&csv).unwrap(), "request,resource\n\"a\",\"10\"\n\"'-7\",\"'=s\"\n");
    let (problem, file) = (read(&small()).problem, NamedFile { name: String::new(), bytes: csv });
    let (mapping, _) =
        load_mapping(&problem, &file, &ConvertSettings::default(), &Limits::default()).unwrap();
    assert_eq!(mapping_json(&problem, &mapping), br#"{"a":["10"],"-7":["=s"]}"#);
}

#[test]
fn faults_name_the_declared_keys_and_ranges() {
    let job = json!({
        "problem": {
            "type": "vertex_cover",
            "vertices": [{"id": "a", "lat": 0}],
            "edges": [{"from": "a", "to": "a", "?": 0, "cost": -1}],
            "coverage": null,
        },
        "distribution": {"type": "oracle", "tolerance": 1, "max_samples": 0},
        "options": {"time_limit_s": 0, "gap": null},
    });
    let error = read_job(job.to_string().as_bytes(), &Limits::default()).unwrap_err();
    let faults: Vec<_> = error.faults.iter().map(Fault::to_string).collect();
    let expected = [
        r#"/problem/vertices/0/lat: unknown field "lat"; use one of: id, cost, fixed_cost"#,
        r#"/problem/edges/0/?: unknown field "?"; use one of: from, to, id, cost, fixed_cost"#,
        "/problem/edges/0/cost: must be between 0 and 1e100, but is -1.0",
        "/problem/coverage: vertex_cover has no field \"coverage\"; \
         its fields are: edges, vertices",
        "/distribution/tolerance: must be at least 0 and below 1, but is 1.0",
        "/distribution/max_samples: must be between 1 and 10000000, but is 0",
        r#"/distribution/url: the field "url" is missing"#,
        "/options/time_limit_s: must be above 0 and at most 86400, but is 0.0",
    ];
    assert_eq!(faults, expected);
}
