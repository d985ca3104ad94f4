//! The public API, used as another crate would use it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::time::Duration;

use serde_json::{Value, json};

use crate::{
    Answer, Capacity, Constraints, Demand, Distances, Edge, Error, ErrorKind, Job, Problem, Set,
    Site, Solver, StopHandle, StopReason,
};

fn panels() -> Problem {
    Problem::set_cover([
        Set::new("only-a", ["a"]).cost(5.0),
        Set::new("only-b", ["b"]).cost(5.0),
        Set::new("both", ["a", "b"]).cost(8.0),
    ])
}

fn always() -> Demand {
    Demand::independent(Vec::<(&str, f64)>::new(), 1.0)
}

fn solve(problem: Problem, demand: Demand) -> (Job, Answer) {
    let job = Job::new(problem, demand).unwrap();
    let answer = Solver::new(&job).gap(0.0).solve().unwrap();
    (job, answer)
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-4 * expected, "{value} is not {expected}");
}

#[track_caller]
fn assert_fault(error: Error, kind: ErrorKind, pointer: &str) {
    assert_eq!((error.kind(), error.faults()[0].pointer.as_str()), (kind, pointer), "{error}");
}

#[test]
fn every_problem_is_built_solved_and_verified() {
    let edge = |from, to, cost| Edge::new(from, to).cost(cost);
    let path = || [edge("a", "b", 2.0), edge("c", "b", 3.0).id("back"), edge("a", "c", 9.0)];
    let vertices = [Site::new("a").cost(4.0), Site::new("b").cost(3.0)];
    let depots = || [Site::new("f").cost(2.0), Site::new("g").cost(7.0)];
    let located = |facility: Site, client: Site, metric| {
        Problem::facility_location([facility], [client], metric).cost_per_distance(2.0)
    };
    let matrix = Distances::Matrix(vec![vec![None, Some(0.5)]]);
    let plane =
        located(Site::new("f").xy(1.0, 0.0), Site::new("u").xy(4.0, 4.0), Distances::Euclidean);
    // At the pole, longitude makes no difference: this is one degree of a meridian, 111.195 km.
    let globe = located(
        Site::new("f").lat_lon(90.0, 0.0),
        Site::new("u").lat_lon(89.0, 50.0),
        Distances::HaversineKm,
    );
    for (problem, cost, request, resources) in [
        (panels(), 8.0, "a", vec!["both"]),
        (panels().coverage([("a", 2)]), 13.0, "a", vec!["only-a", "both"]),
        (Problem::vertex_cover(vertices, [Edge::new("a", "b")]), 3.0, "a-b", vec!["b"]),
        (Problem::edge_cover(path()), 5.0, "c", vec!["back"]),
        (Problem::facility_location(depots(), [Site::new("u")], matrix), 7.5, "u", vec!["g"]),
        (plane, 11.0, "u", vec!["f"]),
        (globe, 223.39, "u", vec!["f"]),
        (Problem::multicut(path(), [Edge::new("a", "c")]), 11.0, "a-c", vec!["a-b", "a-c"]),
        (Problem::steiner_tree("a", ["c"], path()), 9.0, "c", vec!["a-c"]),
        (Problem::steiner_tree("a", ["c"], path()).directed(false), 5.0, "c", vec!["a-b", "back"]),
    ] {
        let (job, answer) = solve(problem, always());
        assert_near(answer.expected_cost(), cost);
        assert_eq!(answer.resources(request).unwrap(), resources);
        assert_near(job.verify(&answer).unwrap().expected_cost, cost);
    }
}

#[test]
fn every_known_demand_is_built() {
    for (demand, cost) in [
        (Demand::scenarios([(vec!["a"], 0.5), (vec![], 0.5)]), 2.5),
        (Demand::weighted_scenarios([(vec!["a", "b"], 1.0), (vec![], 3.0)]), 2.0),
        (Demand::independent([("a", 0.2)], 0.1), 1.5),
        (Demand::mixture([(1.0, [("a", 1.0)], 1.0), (7.0, [("a", 0.0)], 0.0)]), 1.0),
    ] {
        assert_near(solve(panels(), demand).1.expected_cost(), cost);
    }
}

#[test]
fn a_log_gives_an_estimate() {
    let (job, answer) = solve(panels(), Demand::samples(vec![["a", "b"]; 200]).holdout(0.5));
    let estimate = answer.estimate().unwrap();
    assert_eq!((estimate.mean, estimate.baseline_mean), (8.0, Some(10.0)));
    assert!((80..=120).contains(&estimate.samples), "{estimate:?}");
    job.verify(&answer).unwrap();
}

#[test]
fn mistakes_in_a_built_job_are_refused_at_their_pointers() {
    let not_a_number = Distances::Matrix(vec![vec![Some(1.0), Some(f64::NAN)]]);
    let depots = [Site::new("f"), Site::new("g")];
    let depots = Problem::facility_location(depots, [Site::new("u")], not_a_number);
    let twice = Demand::independent([("a", 0.1), ("a", 0.2)], 0.0);
    for (problem, demand, pointer) in [
        (depots, always(), "/problem/distances/0/1"),
        (panels().directed(true), always(), "/problem/directed"),
        (panels(), twice, "/distribution/probabilities/a"),
        (panels(), Demand::samples([["a", "\"c"]]), "/distribution/samples/0/1"),
        (panels(), Demand::samples([["a"]]).holdout(f64::INFINITY), "/distribution/holdout"),
    ] {
        assert_fault(Job::new(problem, demand).unwrap_err(), ErrorKind::Invalid, pointer);
    }
}

#[test]
fn bad_settings_are_refused() {
    let job = Job::new(panels(), always()).unwrap();
    for (solver, pointer) in [
        (Solver::new(&job).gap(f64::NAN), "/options/gap"),
        (Solver::new(&job).gap(1.0), "/options/gap"),
        (Solver::new(&job).threads(0), "/options/threads"),
        (Solver::new(&job).threads(usize::MAX), "/options/threads"),
    ] {
        assert_fault(solver.solve().unwrap_err(), ErrorKind::Invalid, pointer);
    }
}

#[test]
fn settings_reach_the_solver() {
    let job = Job::new(panels(), always()).unwrap();
    let stop = StopHandle::new();
    stop.clone().stop();
    for (solver, reason, cost) in [
        (Solver::new(&job).stop_handle(&stop), StopReason::Stopped, 10.0),
        (Solver::new(&job).time_limit(Duration::ZERO), StopReason::TimeLimit, 10.0),
        (Solver::new(&job).time_limit(Duration::MAX), StopReason::GapReached, 8.0),
    ] {
        let answer = solver.solve().unwrap();
        assert_eq!((answer.stop_reason(), answer.expected_cost()), (reason, cost));
    }

    let mut costs = Vec::new();
    let best = Solver::new(&job).observer(|progress| costs.extend(progress.cost)).solve().unwrap();
    assert_eq!((costs.first(), costs.last()), (Some(&10.0), Some(&8.0)));

    let resumed = Solver::new(&job).stop_handle(&stop).warm_start(&best).solve().unwrap();
    assert_eq!((resumed.expected_cost(), resumed.moved()), (8.0, Some(0)));
}

#[test]
fn an_answer_survives_json_and_lies_in_it_are_refuted() {
    let (job, answer) = solve(panels(), always());
    let both = ["both".to_owned()];
    let copy = Answer::from_json(answer.to_json() + "\n").unwrap();
    assert_eq!(Vec::from_iter(copy.mapping()), [("a", &both[..]), ("b", &both[..])]);
    assert_eq!(copy.resources("c"), None);
    assert_eq!(copy.to_json(), answer.to_json());

    for (pointer, lie, blamed) in [
        ("/result/expected_cost", json!(7), "/result/expected_cost"),
        ("/certificate/prices", json!({}), "/result/certified_bound"),
        ("/mapping/a", json!(["only-b"]), "/mapping/a"),
    ] {
        let mut json: Value = serde_json::from_str(&answer.to_json()).unwrap();
        *json.pointer_mut(pointer).unwrap() = lie;
        let error = job.verify(&Answer::from_json(json.to_string()).unwrap()).unwrap_err();
        assert_fault(error, ErrorKind::Refuted, blamed);
    }
    let twice = answer.to_json().replace(r#""b":["both"]"#, r#""a":["both"]"#);
    assert!(Answer::from_json(twice).unwrap_err().to_string().contains("mapped twice"));
}

/// Answers every call with one sample, and returns its address.
fn sampler() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map_while(Result::ok) {
            let mut call = BufReader::new(&stream);
            call.by_ref().skip_until(b'}').unwrap();
            let body = r#"{"samples": [["a", "b"]]}"#;
            let head = format!("connection: close\r\ncontent-length: {}", body.len());
            write!(stream, "HTTP/1.1 200 OK\r\n{head}\r\n\r\n{body}").unwrap();
        }
    });
    address
}

#[test]
fn a_sampler_is_called_only_on_an_allowed_host() {
    let address = sampler();
    let job = json!({
        "problem": {"type": "set_cover", "sets": [{"id": "both", "elements": ["a", "b"]}]},
        "distribution": {"type": "oracle", "url": format!("http://{address}/"), "max_samples": 20},
    });
    let job = Job::from_json(job.to_string()).unwrap();
    assert_fault(Solver::new(&job).solve().unwrap_err(), ErrorKind::Invalid, "/distribution/url");
    let answer = Solver::new(&job).allow_host(address).solve().unwrap();
    assert_eq!(answer.estimate().unwrap().mean, 1.0);
}

/// Users rely on this, and only the private fields decide it.
const _: () = {
    const fn shared<T: Send + Sync>() {}
    const fn sent<T: Send>() {}
    shared::<(Job, Answer, Error, StopHandle)>();
    sent::<Solver<'_>>();
};

#[test]
fn the_builders_reach_every_constraint() {
    let cost = |constraints| {
        let resources = [Site::new("cheap").fixed_cost(0.5), Site::new("dear").cost(4.0)];
        let problem = Problem::placement(resources).requests(["a", "b"]);
        let demand = Demand::independent([("a", 0.5), ("b", 0.25)], 0.0);
        let job = Job::builder(problem, demand).constraints(constraints);
        let job = job.current([("a", ["dear"]), ("b", ["dear"])]).build().unwrap();
        let answer = Solver::new(&job).gap(0.0).solve().unwrap();
        assert_eq!(answer.current_cost(), Some(2.5));
        job.verify(&answer).unwrap().expected_cost
    };
    let (none, room) = (Constraints::new, || Capacity::new("room"));
    let within = |capacity| none().capacities([capacity]);
    // The cost for each choice of the requests that go to the dear resource.
    let (neither, only_b, both, only_a) = (1.125, 2.0, 2.5, 2.75);
    for (constraints, expected) in [
        (none(), neither),
        (within(room().max(1.0)), only_b),
        (within(room().per_arrival().max(0.75)), neither),
        (within(room().imbalance(0.0)), only_b),
        (within(room().min(1.0)), only_b),
        (within(room().min_each([("dear", 2.0)])), both),
        (within(room().sizes([("a", 3.0)], 1.0).max_each([("cheap", 1.0)]).min(1.0)), only_a),
        (none().pinned([("b", ["dear"])]).max_open(1), both),
        (none().forbidden([("b", ["cheap"])]), only_b),
        (none().max_moves(1), only_b),
    ] {
        assert_near(cost(constraints), expected);
    }
}

#[test]
fn copies_weights_and_drift_are_built() {
    let problem = Problem::placement([Site::new("r"), Site::new("s")]).max_copies(2);
    let log = Demand::samples([["a", "b"], ["a", "c"]].repeat(50)).chronological(true);
    let slots = Constraints::new().capacities([Capacity::new("slots").max(2.0)]);
    let job = Job::builder(problem, log).constraints(slots).build().unwrap();
    assert!(matches!(job.0.demand, crate::model::Demand::Samples { chronological: true, .. }));
    let answer = Solver::new(&job).solve().unwrap();
    assert_eq!(answer.resources("a").unwrap(), ["r", "s"]);
    assert_eq!([answer.load("slots", "r"), answer.load("slots", "t")], [Some(2.0), None]);

    let facilities = [Site::new("near").cost(50.0), Site::new("far")];
    let distances = Distances::Matrix(vec![vec![Some(2.0), Some(5.0)]]);
    let problem = Problem::facility_location(facilities, [Site::new("u").weight(3.0)], distances);
    assert_near(solve(problem.clone(), always()).1.expected_cost(), 16.0);
    assert_near(solve(problem.max_distance(4.0), always()).1.expected_cost(), 56.0);
}

#[test]
fn a_job_without_a_mapping_says_how_that_is_known() {
    let packing = |requests: usize, room: f64| {
        let problem = Problem::placement([Site::new("r"), Site::new("s")]);
        let sizes = (0..requests).map(|request| (request.to_string(), 2.0));
        let capacity = Capacity::new("volume").sizes(sizes, 0.0).max(room);
        Job::builder(problem, always())
            .constraints(Constraints::new().capacities([capacity]))
            .build()
    };
    assert_fault(packing(3, 2.0).unwrap_err(), ErrorKind::Invalid, "/constraints/capacities/0");
    let proved = Solver::new(&packing(3, 3.0).unwrap()).solve().unwrap_err();
    assert_eq!(proved.kind(), ErrorKind::Infeasible, "{proved}");
    let stop = StopHandle::new();
    stop.stop();
    let stopped =
        Solver::new(&packing(301, 301.0).unwrap()).stop_handle(&stop).solve().unwrap_err();
    assert_eq!(stopped.kind(), ErrorKind::NoFeasibleMapping, "{stopped}");
}
