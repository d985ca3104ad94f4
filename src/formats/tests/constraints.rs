//! Placements, constraints and `current`: what is read, and what is refused.

use serde_json::{Value, json};

use super::jobs::{read, reversed};
use crate::formats::*;
use crate::model::{Certificate, Cover, Demand, Job, Request, Resource};

/// Four items and two warehouses.
pub fn shop() -> Value {
    json!({
        "problem": {"type": "placement", "resources": [{"id": "Leeds", "cost": 2}, {"id": "Derby"}]},
        "distribution": {"type": "samples", "samples": [["tent", "stove"], ["mug"], ["tent"], ["tea"]]},
    })
}

fn depots() -> Value {
    json!({
        "problem": {
            "type": "facility_location", "metric": "euclidean", "cost_per_distance": 2,
            "facilities": [{"id": "f", "x": 0, "y": 0}, {"id": "g", "x": 10, "y": 0}],
            "clients": [{"id": "a", "x": 3, "y": 0}, {"id": "b", "x": 5, "y": 0}],
        },
        "distribution": {"type": "independent", "default": 0.5},
    })
}

fn of_problem(problem: Value) -> Value {
    json!({"problem": problem, "distribution": {"type": "independent"}})
}

fn tree() -> Value {
    of_problem(json!({
        "type": "steiner_tree", "root": "r", "terminals": ["t"],
        "edges": [{"from": "s", "to": "t"}, {"from": "r", "to": "s"}],
    }))
}

/// Merges `patch` into the objects of `job`.
pub fn with(mut job: Value, patch: Value) -> Value {
    let (Value::Object(members), Value::Object(changes)) = (&mut job, &patch) else { return patch };
    for (key, change) in changes {
        let member = members.entry(key).or_insert(Value::Null);
        *member = with(member.take(), change.clone());
    }
    job
}

pub fn refusal(job: &Value) -> InputError {
    read_job(job.to_string().as_bytes(), &Limits::default()).expect_err(&job.to_string())
}

fn cover(job: &Job) -> &Cover {
    job.problem.cover().unwrap()
}

fn resources(count: usize) -> Value {
    (0..count).map(|id| json!({"id": id})).collect()
}

#[test]
fn inferred_requests_are_sorted_whatever_the_order_of_the_fields() {
    let job = with(
        shop(),
        json!({
            "current": {"zip": ["Derby"], "mug": []},
            "constraints": {
                "capacities": [{"name": "volume", "sizes": {"tent": 3, "axe": 2}, "default_size": 0.5}],
                "pinned": {"pan": ["Leeds"]},
                "forbidden": {"cup": ["Derby"]},
            },
        }),
    );
    for job in [read(&job), read(&reversed(&job))] {
        let (problem, constraints) = (&job.problem, &cover(&job).constraints);
        let requests: Vec<_> = problem.requests.iter().collect();
        assert_eq!(requests, ["axe", "cup", "mug", "pan", "stove", "tea", "tent", "zip"]);
        let Demand::Samples { log, .. } = &job.demand else { panic!("not a log") };
        assert_eq!(log.items(), [4, 6, 2, 6, 5].map(Request));
        assert_eq!(*constraints.capacities[0].size, [2.0, 0.5, 0.5, 0.5, 0.5, 0.5, 3.0, 0.5]);
        assert!(constraints.pinned.pairs().eq([(Request(3), &Resource(0))]));
        assert!(constraints.forbidden.pairs().eq([(Request(1), &Resource(1))]));
        let current = problem.current.as_ref().unwrap();
        assert!(current.mapping.pairs().eq([(Request(7), &Resource(1))]));
        assert_eq!(*current.listed, [false, false, true, false, false, false, false, true]);
    }
}

#[test]
fn loads_per_arrival_are_weighed_by_every_kind_of_demand() {
    let sizes = |distribution: Value| {
        let capacity =
            json!({"name": "picks", "per": "arrival", "sizes": {"a": 4}, "imbalance": 1});
        let mut job = with(shop(), json!({"constraints": {"capacities": [capacity]}}));
        job["distribution"] = distribution;
        let capacity = cover(&read(&job)).constraints.capacities[0].clone();
        (capacity.size.to_vec(), capacity.max.to_vec())
    };
    for distribution in [
        json!({"type": "samples", "samples": [["b"], ["b", "a"], [], []], "chronological": true}),
        json!({"type": "scenarios", "scenarios": [
            {"requests": ["b"]}, {"requests": ["b", "a"]}, {"requests": [], "weight": 2},
        ]}),
        json!({"type": "independent", "probabilities": {"b": 0.5}, "default": 0.25}),
        json!({"type": "mixture", "components": [{"probabilities": {"b": 1}, "default": 0.5}, {}]}),
    ] {
        assert_eq!(sizes(distribution), (vec![1.0, 0.5], vec![1.5, 1.5]));
    }
}

#[test]
fn a_limit_is_one_number_or_one_for_each_resource() {
    let capacities = json!([
        {"name": "a", "max": 7, "min": {"Derby": 1}},
        {"name": "b", "max": {"Leeds": 2.5}, "min": 0.5, "imbalance": null},
    ]);
    let job = read(&with(shop(), json!({"constraints": {"capacities": capacities}})));
    let limits = job.problem.capacities().iter().map(|c| [c.min.to_vec(), c.max.to_vec()]);
    let expected = [[[0.0, 1.0], [7.0, 7.0]], [[0.5, 0.5], [2.5, f64::INFINITY]]];
    assert_eq!(limits.collect::<Vec<_>>(), expected);
}

#[test]
fn copies_go_up_to_the_number_of_resources() {
    let job = read(&with(shop(), json!({"problem": {"max_copies": 99}})));
    assert_eq!(cover(&job).max_copies, 2);
    read(&with(shop(), json!({"problem": {"max_copies": 2, "resources": resources(16)}})));
    let independent = br#"{"type": "independent"}"#;
    let error = read_demand(&job.problem, independent, &Limits::default()).unwrap_err();
    assert!(error.to_string().contains("max_copies above 1 needs scenarios"), "{error}");
}

#[test]
fn weights_and_max_distance_void_the_metric_only_where_they_matter() {
    let read = |weights: [u32; 2], max_distance: u32| {
        let mut job = with(depots(), json!({"problem": {"max_distance": max_distance}}));
        (0..2).for_each(|at| job["problem"]["clients"][at]["weight"] = weights[at].into());
        let job = read(&job);
        let distances = cover(&job).choices.pairs().map(|(_, choice)| choice.distance);
        (distances.collect::<Vec<_>>(), cover(&job).from_coordinates)
    };
    assert_eq!(read([3, 3], 7), (vec![18.0, 42.0, 30.0, 30.0], true));
    assert_eq!(read([1, 3], 7), (vec![6.0, 14.0, 30.0, 30.0], false));
    assert_eq!(read([1, 1], 5), (vec![6.0, 10.0, 10.0], false));
}

#[test]
fn every_cover_takes_fixed_costs() {
    let sites = json!([{"id": "a"}, {"id": "b", "fixed_cost": 4}]);
    for problem in [
        json!({"type": "placement", "resources": sites, "requests": ["u"]}),
        json!({"type": "vertex_cover", "vertices": sites, "edges": [{"from": "a", "to": "b"}]}),
        json!({"type": "facility_location", "facilities": sites, "clients": [{"id": "u"}],
               "distances": [[1, 1]]}),
        json!({"type": "set_cover", "sets": [
            {"id": "a", "elements": ["u"]}, {"id": "b", "elements": ["u"], "fixed_cost": 4},
        ]}),
        json!({"type": "edge_cover", "edges": [
            {"from": "u", "to": "v"}, {"from": "v", "to": "u", "fixed_cost": 4},
        ]}),
    ] {
        assert_eq!(*cover(&read(&of_problem(problem))).fixed_cost, [0.0, 4.0]);
    }
}

#[test]
fn a_network_takes_current_and_keeps_its_paths_in_order() {
    let job = read(&with(tree(), json!({"current": {"t": ["r-s", "s-t"]}, "constraints": {}})));
    assert_eq!(job.problem.current.unwrap().mapping.items(), [Resource(1), Resource(0)]);
}

#[track_caller]
fn assert_faults(cases: impl IntoIterator<Item = (Value, &'static str, &'static str)>) {
    for (job, pointer, cause) in cases {
        let error = refusal(&job);
        let is_it = |fault: &Fault| fault.pointer == pointer && fault.detail.contains(cause);
        assert!(matches!(&error.faults[..], [fault] if is_it(fault)), "{pointer}: {error}");
    }
}

#[test]
fn each_fault_of_a_problem_has_its_pointer() {
    let placing = |problem: Value| with(shop(), json!({"problem": problem}));
    let demanding =
        |distribution: Value| json!({"problem": shop()["problem"], "distribution": distribution});
    let rented = json!([{"from": "r", "to": "t", "fixed_cost": 1}]);
    let pairs = json!([{"from": "r", "to": "t"}]);
    let listed = ["tent", "stove", "mug", "tea", "mug"];
    assert_faults([
        (placing(json!({"resources": []})), "/problem/resources", "no resources"),
        (placing(json!({"resources": [{"id": 1, "x": 0}]})), "/problem/resources/0/x", "unknown"),
        (placing(json!({"requests": listed})), "/problem/requests/4", "duplicate id"),
        (placing(json!({"requests": listed[..3]})), "/distribution/samples/3/0", "no request"),
        (placing(json!({"max_copies": 0})), "/problem/max_copies", "between 1 and"),
        (
            placing(json!({"max_copies": 2, "resources": resources(17)})),
            "/problem/max_copies",
            "at most 16 resources",
        ),
        (
            with(demanding(json!({"type": "independent"})), json!({"problem": {"requests": []}})),
            "/problem/requests",
            "no requests",
        ),
        (demanding(json!({"type": "independent"})), "/problem/requests", "names no request"),
        (
            demanding(json!({"type": "oracle", "url": "http://127.0.0.1/"})),
            "/problem/requests",
            "a sampler",
        ),
        (
            demanding(json!({"type": "samples", "samples": [[""]]})),
            "/distribution/samples/0/0",
            "an id must be",
        ),
        (
            with(
                demanding(json!({"type": "mixture", "components": [{"probabilities": {"a": 1}}]})),
                json!({"problem": {"max_copies": 2}}),
            ),
            "/distribution/type",
            "needs scenarios, samples or an oracle",
        ),
        (
            with(depots(), json!({"distribution": {"chronological": true}})),
            "/distribution/chronological",
            "independent has no field",
        ),
        (
            with(depots(), json!({"problem": {"max_distance": 4}})),
            "/problem/clients/1",
            "\"b\" has no facility within max_distance, 4; the nearest is 5 away",
        ),
        (
            with(tree(), json!({"problem": {"edges": rented}})),
            "/problem/edges/0/fixed_cost",
            "steiner_tree takes no fixed_cost",
        ),
        (
            of_problem(json!({"type": "multicut", "edges": rented, "pairs": pairs})),
            "/problem/edges/0/fixed_cost",
            "multicut takes no fixed_cost",
        ),
        (
            of_problem(json!({"type": "vertex_cover", "edges": rented})),
            "/problem/edges/0/fixed_cost",
            "the vertices have costs",
        ),
    ]);
}

#[test]
fn each_fault_of_a_constraint_has_its_pointer() {
    let under = |constraints: Value| with(depots(), json!({"constraints": constraints}));
    let capacity =
        |fields: Value| under(json!({"capacities": [with(json!({"name": "c"}), fields)]}));
    let greedy = |job: Value| with(job, json!({"options": {"algorithm": "greedy"}}));
    let mut rented = depots();
    rented["problem"]["facilities"][0]["fixed_cost"] = 1.into();
    assert_faults([
        (capacity(json!({"sizes": {"z": 1}})), "/constraints/capacities/0/sizes/z", "no request"),
        (capacity(json!({"sizes": {"a": -1}})), "/constraints/capacities/0/sizes/a", "between 0"),
        (capacity(json!({"max": {"z": 1}})), "/constraints/capacities/0/max/z", "no resource"),
        (capacity(json!({"max": -1})), "/constraints/capacities/0/max", "between 0"),
        (capacity(json!({"min": [1]})), "/constraints/capacities/0/min", "a number or an object"),
        (capacity(json!({"per": "day"})), "/constraints/capacities/0/per", "request, arrival"),
        (
            capacity(json!({"max": 2, "imbalance": 0})),
            "/constraints/capacities/0/imbalance",
            "not both",
        ),
        (under(json!({"capacities": [{}]})), "/constraints/capacities/0/name", "is missing"),
        (
            under(json!({"capacities": [{"name": "c"}, {"name": "c"}]})),
            "/constraints/capacities/1/name",
            "duplicate id",
        ),
        (under(json!({"max_open": 0})), "/constraints/max_open", "between 1 and"),
        (under(json!({"max_moves": 1})), "/constraints/max_moves", "needs \"current\""),
        (under(json!({"pinned": {"z": ["f"]}})), "/constraints/pinned/z", "no request"),
        (under(json!({"pinned": {"a": ["f", "f"]}})), "/constraints/pinned/a/1", "listed twice"),
        (under(json!({"forbidden": {"a": ["z"]}})), "/constraints/forbidden/a/0", "no resource"),
        (under(json!({"max_move": 1})), "/constraints/max_move", "did you mean \"max_moves\""),
        (with(depots(), json!({"current": {"z": ["f"]}})), "/current/z", "no request"),
        (with(shop(), json!({"current": {"mug": ["York"]}})), "/current/mug/0", "no resource"),
        (
            with(tree(), json!({"constraints": {"max_open": 1}})),
            "/constraints/max_open",
            "steiner_tree takes no max_open",
        ),
        (greedy(under(json!({"max_open": 1}))), "/options/algorithm", "cannot obey constraints"),
        (greedy(shop()), "/options/algorithm", "cannot solve a placement"),
        (greedy(rented), "/options/algorithm", "cannot count a fixed_cost"),
    ]);
}

#[test]
fn a_repeated_key_is_refused_in_every_object() {
    let patch = json!({
        "constraints": {"capacities": [{"name": "c", "sizes": {"a": 7}, "max": {"f": 9}}]},
        "current": {"b": ["g"]},
    });
    let job = with(depots(), patch).to_string();
    for entry in [r#""a":7"#, r#""f":9"#, r#""b":["g"]"#] {
        let twice = job.replace(entry, &format!("{entry},{entry}"));
        let error = read_job(twice.as_bytes(), &Limits::default()).unwrap_err();
        assert!(error.to_string().contains("is given twice"), "{error}");
    }
}

#[test]
fn placements_and_capacities_have_limits() {
    let capacities = |count: usize| {
        let all: Value = (0..count).map(|name| json!({"name": name})).collect();
        with(shop(), json!({"constraints": {"capacities": all}}))
    };
    let items: Vec<usize> = (0..25_001).collect();
    let wide = |count| with(shop(), json!({"problem": {"resources": resources(count)}}));
    let base = Limits::default;
    for (job, limits, message) in [
        (wide(4097), base(), "4096 resources"),
        (
            with(wide(4000), json!({"distribution": {"samples": [items]}})),
            base(),
            "100000000 pairs",
        ),
        (capacities(1025), base(), "1024 capacities"),
        (capacities(2), Limits { max_choices: 11, ..base() }, "max_choices"),
        (shop(), Limits { max_requests: 3, ..base() }, "max_requests"),
    ] {
        let error = read_job(job.to_string().as_bytes(), &limits).unwrap_err();
        assert_eq!(error.kind, InputErrorKind::TooLarge);
        assert!(error.to_string().contains(message), "{error}");
    }
    read(&wide(4096));
}

#[test]
fn tolls_are_written_read_and_carried_over_by_name() {
    let under =
        |constraints: Value| read(&with(depots(), json!({"constraints": constraints}))).problem;
    let (slots, floor) = (json!({"name": "slots", "max": 2}), json!({"name": "floor", "min": 1}));
    let problem = under(json!({"capacities": [slots, floor], "max_open": 2}));
    let text = r#"{"prices":{"a":1.0,"b":2.0},"tolls":{"capacities":{"slots":{"g":0.5},"floor":{"f":-3.0}},"max_open":4.0}}"#;
    let rewritten = |problem, certificate: &Certificate| {
        String::from_utf8(crate::formats::write::certificate_json(problem, certificate)).unwrap()
    };
    assert_eq!(rewritten(&problem, &read_certificate(&problem, text.as_bytes()).unwrap().0), text);

    let carried = |problem| {
        let warm = read_warm_start(problem, b"{}", text.as_bytes()).unwrap();
        rewritten(problem, &warm.certificate.unwrap())
    };
    let later = under(json!({"capacities": [floor]}));
    let expected = r#"{"prices":{"a":1.0,"b":2.0},"tolls":{"capacities":{"floor":{"f":-3.0}}}}"#;
    assert_eq!(carried(&later), expected);
    let error = read_certificate(&later, text.as_bytes()).unwrap_err();
    assert_eq!(error.faults[0].pointer, "/tolls/capacities/slots");
    let unlimited = under(json!({"capacities": [{"name": "slots"}]}));
    assert_eq!(carried(&unlimited), r#"{"prices":{"a":1.0,"b":2.0}}"#);
}
