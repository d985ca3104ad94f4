//! Counting: the figures that it gives, and that it never refuses a job that has a mapping.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use serde_json::{Value, json};

use super::constraints::{refusal, shop, with};
use super::jobs::read;
use crate::formats::{Limits, read_job, read_job_to_evaluate};
use crate::model::{Id, Mapping, Names, Problem, Request, Resource};
use crate::verify;

fn under(constraints: Value) -> Value {
    with(shop(), json!({"constraints": constraints}))
}

/// The constraints, with one capacity of these fields.
fn slots(fields: Value, constraints: Value) -> Value {
    under(with(constraints, json!({"capacities": [with(json!({"name": "slots"}), fields)]})))
}

fn from_leeds(job: Value) -> Value {
    let all = json!({"tent": ["Leeds"], "stove": ["Leeds"], "mug": ["Leeds"], "tea": ["Leeds"]});
    with(job, json!({"current": all}))
}

#[test]
fn each_refusal_gives_its_figures() {
    let alone = |fields| slots(fields, json!({}));
    let crowd: Vec<usize> = (0..1200).collect();
    let sets = json!({"type": "set_cover", "coverage": {"b": 2}, "sets": [
        {"id": "s", "elements": ["a", "b"]}, {"id": "t", "elements": ["b"]},
    ]});
    let teams = |constraints| json!({"problem": sets, "distribution": {"type": "independent"}, "constraints": constraints});
    let jobs = [
        with(alone(json!({"max": 500})), json!({"distribution": {"samples": [crowd]}})),
        alone(json!({"max": 3, "default_size": 1.75})),
        alone(json!({"max": 0.6, "per": "arrival"})),
        alone(json!({"max": {"Leeds": 1.9, "Derby": 2.9}})),
        slots(json!({"max": 3}), json!({"max_open": 1})),
        alone(json!({"min": 3})),
        alone(json!({"min": {"Derby": 3}, "max": 2})),
        slots(json!({"min": 1}), json!({"max_open": 1})),
        alone(json!({"max": 8, "sizes": {"tent": 9}})),
        slots(
            json!({"max": {"Leeds": 1}}),
            json!({"pinned": {"mug": ["Leeds"], "tea": ["Leeds"]}}),
        ),
        under(json!({"pinned": {"mug": ["Leeds"], "tea": ["Derby"]}, "max_open": 1})),
        under(json!({"pinned": {"mug": ["Leeds", "Derby"]}})),
        under(json!({"pinned": {"mug": ["Leeds"]}, "forbidden": {"mug": ["Leeds"]}})),
        teams(json!({"pinned": {"a": ["t"]}})),
        teams(json!({"max_open": 1})),
        under(json!({"forbidden": {"mug": ["Leeds", "Derby"]}})),
        from_leeds(slots(json!({"max": 2}), json!({"max_moves": 1, "pinned": {"mug": ["Derby"]}}))),
        from_leeds(slots(json!({"min": 2}), json!({"max_moves": 1}))),
    ];
    let expected = [
        "capacities/0: slots: 1,200 requests, room for 1,000",
        "capacities/0: slots: a total size of 7, room for 6",
        "capacities/0: slots: an expected load of 1.25, room for 1.2",
        "capacities/0: slots: 4 requests, room for 3",
        "capacities/0: slots: 4 requests, room for 3 with max_open 1",
        "capacities/0: slots: 4 requests, minima of 6 in all",
        r#"capacities/0: slots: "Derby" must hold at least 3, and has room for 2"#,
        "max_open: max_open: 2 resources have a minimum, but only 1 may open",
        "capacities/0: slots: \"tent\" takes up 9, and the largest resource that it may use has \
         room for 8",
        r#"capacities/0: slots: 2 requests pinned to "Leeds", room for 1"#,
        "max_open: max_open: 2 resources have a pin, but only 1 may open",
        r#"pinned/mug: pinned: "mug" is pinned to 2 resources, but takes at most 1"#,
        r#"pinned/mug: pinned: "mug" is pinned to "Leeds", which is also forbidden to it"#,
        r#"pinned/a: pinned: "a" is pinned to "t", which cannot serve it"#,
        r#"max_open: max_open: "b" needs 2 resources, but only 1 may open"#,
        r#"forbidden/mug: forbidden: "mug" needs 1 resource, and is left with 0 of its 2"#,
        "max_moves: max_moves: at least 2 requests must move (1 whose current resources are not \
         allowed, and 1 to keep to slots), but only 1 may",
        "max_moves: max_moves: at least 2 requests must move (2 to keep to slots), but only 1 may",
    ];
    let refusals = jobs.map(|job| refusal(&job).to_string());
    assert_eq!(refusals, expected.map(|message| format!("/constraints/{message}")));
}

#[test]
fn exact_fits_empty_sizes_and_a_samplers_arrivals_pass() {
    // Three sizes of 0.1 add up to just over 0.3.
    let tight = json!({"default_size": 0.1, "max": {"Leeds": 0.3, "Derby": 0.1}});
    for fields in [json!({"min": 2, "max": 2}), json!({"default_size": 0, "max": 0}), tight] {
        read(&slots(fields, json!({})));
    }
    read(&from_leeds(slots(json!({"imbalance": 0}), json!({"max_moves": 2}))));
    let mut sampled = slots(json!({"per": "arrival", "min": 0.1}), json!({}));
    sampled["problem"]["requests"] = json!(["mug", "tea"]);
    sampled["distribution"] = json!({"type": "oracle", "url": "http://127.0.0.1/"});
    read(&sampled);
}

const REQUESTS: usize = 4;
const RESOURCES: usize = 3;

fn some(random: &mut Random, of: usize, chance: f64) -> Vec<usize> {
    (0..of).filter(|_| random.random_bool(chance)).collect()
}

/// An object with some of the keys `0..of`.
fn keyed(random: &mut Random, of: usize, chance: f64, value: fn(&mut Random) -> Value) -> Value {
    let keys = some(random, of, chance).into_iter();
    Value::Object(keys.map(|key| (key.to_string(), value(random))).collect())
}

fn random_row(random: &mut Random) -> Value {
    match random.random_bool(0.7) {
        true => json!([random.random_range(0..RESOURCES)]),
        false => json!(some(random, RESOURCES, 0.6)),
    }
}

/// Halves, so that limits are often met exactly.
fn halves<const MOST: u32>(random: &mut Random) -> Value {
    json!(f64::from(random.random_range(0..=2 * MOST)) / 2.0)
}

fn random_capacity(random: &mut Random, name: usize) -> Value {
    let mut capacity = json!({"name": name, "sizes": keyed(random, REQUESTS, 0.2, halves::<3>)});
    capacity["per"] = ["request", "arrival"][random.random_range(0..2)].into();
    capacity["min"] = keyed(random, RESOURCES, 0.2, halves::<3>);
    match random.random_range(0..4) {
        0 => capacity["imbalance"] = halves::<1>(random),
        1 => capacity["max"] = halves::<4>(random),
        _ => capacity["max"] = keyed(random, RESOURCES, 0.7, halves::<4>),
    }
    capacity
}

/// A multicover, or a placement with or without copies.
fn random_job(random: &mut Random) -> Value {
    let all: Vec<usize> = (0..REQUESTS).collect();
    let problem = if random.random_bool(0.3) {
        json!({"type": "set_cover", "coverage": keyed(random, REQUESTS, 0.3, |_| 2.into()), "sets": [
            {"id": 0, "elements": all}, {"id": 1, "elements": all},
            {"id": 2, "elements": some(random, REQUESTS, 0.6)},
        ]})
    } else {
        json!({"type": "placement", "resources": [{"id": 0}, {"id": 1}, {"id": 2}], "requests": all,
               "max_copies": random.random_range(0..=RESOURCES).max(1)})
    };
    let log: Vec<_> = (0..2).map(|_| some(random, REQUESTS, 0.7)).collect();
    let capacities = some(random, 2, 0.6).into_iter().map(|name| random_capacity(random, name));
    json!({
        "problem": problem,
        "distribution": {"type": "samples", "samples": log},
        "constraints": {
            "capacities": capacities.collect::<Value>(),
            "pinned": keyed(random, REQUESTS, 0.15, random_row),
            "forbidden": keyed(random, REQUESTS, 0.1, random_row),
            "max_open": random.random_bool(0.3).then(|| random.random_range(1..RESOURCES)),
            "max_moves": random.random_bool(0.5).then(|| random.random_range(0..REQUESTS)),
        },
        "current": keyed(random, REQUESTS, 0.9, random_row),
    })
}

/// Tries every way to give the requests after those of `begun` a set of resources.
fn has_mapping(problem: &Problem, begun: &Mapping) -> bool {
    if begun.len() == REQUESTS {
        return verify::check_mapping(problem, begun).is_ok() && verify::obeys(problem, begun);
    }
    let row =
        |set: usize| (0..RESOURCES).filter(|r| set >> r & 1 == 1).map(Resource::new).collect();
    let (cover, next) = (problem.cover().unwrap(), Request::new(begun.len()));
    (1..1 << RESOURCES).map(row).filter(|row: &Vec<_>| cover.accepts(next, row)).any(|row| {
        let mut longer = begun.clone();
        longer.push(row);
        has_mapping(problem, &longer)
    })
}

#[test]
fn counting_never_refuses_a_job_that_has_a_mapping() {
    const JOBS: u64 = 3000;
    let mut blamed = BTreeSet::new();
    let mut refused = 0;
    for seed in 0..JOBS {
        let job = random_job(&mut Random::seed_from_u64(seed)).to_string();
        let Err(error) = read_job(job.as_bytes(), &Limits::default()) else { continue };
        let uncounted = read_job_to_evaluate(job.as_bytes(), Names::default(), &Limits::default());
        assert!(!has_mapping(&uncounted.unwrap().problem, &Mapping::default()), "{error}\n{job}");
        blamed.insert(error.faults[0].pointer.split('/').nth(2).unwrap().to_owned());
        refused += 1;
    }
    assert!(blamed.iter().eq(["capacities", "forbidden", "max_moves", "max_open", "pinned"]));
    assert!((JOBS / 4..3 * JOBS / 4).contains(&refused), "{refused}");
}
