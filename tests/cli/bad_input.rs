//! Bad input exits with 2, and names the place and the cause.

use serde_json::{Value, json};

use crate::support::{example, premap};

#[track_caller]
fn assert_refused(job: &str, message: &str) {
    let run = premap(&["solve", "-"], job);
    run.assert_fails(2, message);
    assert_eq!(run.stdout, "");
}

/// Sets each pointer of an example in turn, and expects the fault there or below.
#[track_caller]
fn assert_each_refused(name: &str, changes: &[(&str, Value, &str)]) {
    for (pointer, value, message) in changes {
        let mut job = example(name);
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        job.pointer_mut(parent).unwrap()[key] = value.clone();
        assert_refused(&job.to_string(), message);
    }
}

#[test]
fn broken_json() {
    let job = example("lab-panels.json").to_string();
    assert_refused("", "empty");
    assert_refused("[{}]", "expected an object");
    assert_refused(&format!("// mine\n{job}"), "not valid JSON: expected value at line 1");
    assert_refused(&job[..60], "not valid JSON");
    assert_refused(&format!("{job} {job}"), "trailing characters");
    assert_refused(&job.replacen(":9,", ":NaN,", 1), "/problem/sets/0/cost: not valid JSON");
    assert_refused(&job.replacen(":9,", ":1e999,", 1), "/problem/sets/0/cost: number out of range");
    assert_refused(&job.replacen(":9,", ":9,\"cost\":1,", 1), "the key \"cost\" is given twice");
    assert_refused(
        &job.replacen(":9,", &format!(":{}{},", "[".repeat(100_000), "]".repeat(100_000)), 1),
        "found a list",
    );
    assert_refused("{}", "/distribution: the field \"distribution\" is missing");
}

#[test]
fn faults_of_a_set_cover_and_its_demand() {
    let scenarios = |rows: Value| json!({"type": "scenarios", "scenarios": rows});
    assert_each_refused(
        "lab-panels.json",
        &[
            (
                "/optoins",
                json!({}),
                "/optoins: unknown field \"optoins\"; did you mean \"options\"?",
            ),
            ("/name", json!("a\nb"), "/name: must be 1 to 200 bytes"),
            ("/webhook", json!("file:///x"), "/webhook: must be an http"),
            ("/options", json!({"time_limit_s": 0}), "/options/time_limit_s: must be above 0"),
            ("/options", json!({"threads": 1.5}), "/options/threads: expected a whole number"),
            ("/options", json!({"algorithm": "matching"}), "use one of: auto, lp_rounding, greedy"),
            ("/problem/type", json!("setcover"), "did you mean \"set_cover\"?"),
            ("/problem/root", json!("a"), "/problem/root: set_cover has no field"),
            ("/problem/sets", json!([]), "/problem/sets: the problem has no requests"),
            ("/problem/sets/1/id", json!("lipid"), "/problem/sets/1/id: duplicate id \"lipid\""),
            ("/problem/sets/1/id", json!(""), "/problem/sets/1/id: an id must be"),
            (
                "/problem/sets/1/cost",
                json!(-1),
                "/problem/sets/1/cost: must be between 0 and 1e100",
            ),
            (
                "/problem/sets/1/cost",
                json!(1e308),
                "/problem/sets/1/cost: must be between 0 and 1e100",
            ),
            ("/problem/sets/1/cost", json!(null), "expected a number, found null"),
            (
                "/problem/coverage",
                json!({"t4": 3}),
                "/problem/coverage/t4: \"t4\" needs 3 distinct sets, but is in only 2",
            ),
            ("/problem/coverage", json!({"iron": 1}), "no set holds \"iron\""),
            (
                "/distribution/scenarios/1/requests",
                json!(["LDL"]),
                "/requests/0: the problem has no request \"LDL\"; did you",
            ),
            ("/distribution/scenarios/1/probability", json!(0.5), "cannot be mixed"),
            (
                "/distribution",
                scenarios(json!([{"requests": [], "probability": 0.9}])),
                "sum to 0.9, not 1",
            ),
            (
                "/distribution",
                scenarios(json!([{"requests": [], "weight": 0}])),
                "at least one scenario",
            ),
            (
                "/distribution",
                json!({"type": "independent", "default": 1.5}),
                "/distribution/default: must be between",
            ),
            (
                "/distribution",
                json!({"type": "mixture", "components": []}),
                "at least one component",
            ),
            ("/distribution", json!({"type": "samples", "samples": []}), "no samples"),
            (
                "/distribution",
                json!({"type": "oracle", "url": "http://127.0.0.1:1/"}),
                "--allow-host",
            ),
        ],
    );
}

#[test]
fn requests_that_nothing_can_serve_are_refused_by_name() {
    let sites = |rows: Value| json!({"type": "facility_location", "facilities": [{"id": "f"}], "clients": [{"id": "u"}], "distances": rows});
    assert_each_refused(
        "depots.json",
        &[
            (
                "/problem",
                sites(json!([[null]])),
                "/problem/distances/0: no facility may serve the client \"u\"",
            ),
            ("/problem", sites(json!([[1, 2]])), "2 entries for 1 facilities"),
            (
                "/problem/metric",
                json!("euclidean"),
                "/problem/facilities/0/x: euclidean needs \"x\"",
            ),
            ("/problem/clients/0/lat", json!(91), "between -90 and 90"),
            ("/problem/cost_per_distance", json!(1e100), "a distance times cost_per_distance"),
        ],
    );
    assert_each_refused(
        "vertex-cover.json",
        &[
            (
                "/problem/edges/0/to",
                json!("north"),
                "/problem/edges/0/to: \"north\" is not among the vertices",
            ),
            ("/problem/edges/0/to", json!("west"), "duplicate id \"core-west\""),
            ("/problem/edges/0/cost", json!(2), "the vertices have costs"),
        ],
    );
    assert_each_refused(
        "multicut.json",
        &[
            (
                "/problem/pairs/0/to",
                json!("guest"),
                "the pair \"guest-guest\" has \"guest\" at both ends",
            ),
            (
                "/problem/pairs/0/to",
                json!("moon"),
                "/problem/pairs/0/to: \"moon\" is an unknown vertex",
            ),
        ],
    );
    assert_each_refused(
        "steiner-tree.json",
        &[
            (
                "/problem/root",
                json!("north-relay"),
                "/problem/terminals/2: the terminal \"malmo\" is unreachable",
            ),
            ("/problem/root", json!("moon"), "/problem/root: \"moon\" is an unknown vertex"),
            ("/problem/terminals", json!(["oslo", "oslo"]), "/problem/terminals/1: duplicate id"),
        ],
    );
}

#[test]
fn bad_flags_and_missing_files() {
    for (flag, message) in [
        ("--time-limit=nan", "above 0"),
        ("--gap=1", "below 1"),
        ("--threads=0", "1 to 256"),
        ("--algorithm=rent_or_buy", "does not fit set_cover"),
        ("--demand=nowhere.csv", "cannot read nowhere.csv"),
        ("--format=dimacs", "line 1"),
    ] {
        premap(&["solve", "examples/lab-panels.json", flag], "").assert_fails(2, message);
    }
}
