//! Jobs to submit.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::Call;

/// The best mapping sends `ldl` and `hdl` to `lipid`, and costs 3/4 · 9 + 1/4 · 2.
pub fn panels() -> Value {
    json!({
        "problem": {"type": "set_cover", "sets": [
            {"id": "lipid", "cost": 9, "elements": ["ldl", "hdl"]},
            {"id": "ldl alone", "cost": 6, "elements": ["ldl"]},
            {"id": "hdl alone", "cost": 6, "elements": ["hdl"]},
            {"id": "=kidney", "cost": 2, "elements": ["na/k é", 7]},
        ]},
        "distribution": {"type": "scenarios", "scenarios": [
            {"requests": ["ldl", "hdl"], "weight": 3},
            {"requests": ["na/k é"], "weight": 1},
        ]},
        // So that the answer never depends on how busy the machine is.
        "options": {"time_limit_s": 150},
    })
}

pub const PANELS_COST: f64 = 7.25;

/// The problem of `panels`, with its demand from a sampler.
pub fn sampled_by(url: &str) -> Value {
    with(panels(), "distribution", json!({"type": "oracle", "url": url}))
}

/// A sampler's answer, in which every scenario costs 9 at best.
pub fn samples_of_panels(call: &Call) -> (u16, String) {
    let count = serde_json::from_str::<Value>(&call.body).unwrap()["count"].as_u64().unwrap();
    (200, json!({"samples": vec![["ldl", "hdl"]; count as usize]}).to_string())
}

/// The best mapping keeps `tent` and `007` in Leeds, which leaves no room there for `=mug`.
pub fn shelves() -> Value {
    json!({
        "problem": {"type": "placement", "requests": ["tent", "007", "=mug"], "resources": [
            {"id": "Leeds", "cost": 4},
            {"id": "Derby", "cost": 6, "fixed_cost": 1},
        ]},
        "distribution": {"type": "scenarios", "scenarios": [
            {"requests": ["tent", "007"], "weight": 3},
            {"requests": ["=mug"], "weight": 1},
        ]},
        "constraints": {"capacities": [
            {"name": "slots", "max": 2, "min": {"Leeds": 1}},
            {"name": "picks", "per": "arrival", "max": {"Leeds": 1.6, "Derby": 0.8}},
        ]},
        "current": {"tent": ["Leeds"], "007": ["Derby"], "=mug": ["Leeds"]},
        "options": {"time_limit_s": 150},
    })
}

/// A random set cover whose requests are `0..requests`, and whose sets' ids all begin with `tag`.
pub fn random_cover(tag: &str, requests: usize, time_limit_s: f64) -> Value {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut members = vec![Vec::new(); requests / 3];
    for request in 0..requests {
        rand::seq::index::sample(&mut rng, members.len(), 4)
            .iter()
            .for_each(|set| members[set].push(request));
    }
    let set = |(set, elements)| json!({"id": format!("{tag}{set}"), "cost": rng.random_range(10..13), "elements": elements});
    json!({
        "problem": {"type": "set_cover", "sets": members.into_iter().enumerate().map(set).collect::<Value>()},
        "distribution": {"type": "independent", "default": 0.7, "probabilities": {}},
        "options": {"time_limit_s": time_limit_s, "gap": 0, "threads": 1},
    })
}

/// Too hard to prove optimal, so it runs until something ends it.
pub fn endless() -> Value {
    random_cover("set", 6000, 600.0)
}

/// The job with the field at this path set.
pub fn with(mut job: Value, path: &str, value: impl Into<Value>) -> Value {
    *path.split('.').fold(&mut job, |object, key| &mut object[key]) = value.into();
    job
}
