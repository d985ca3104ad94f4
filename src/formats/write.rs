//! Writes answers: mappings, loads, certificates and solved distributions.

use rayon::prelude::*;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::schema::demand::{DemandType, DistributionBody};
use super::stronger;
use super::wire::{TAG, Tagged};
use crate::model::{Certificate, IdVec, Mapping, Problem, Resource, Scenarios, Solution, Tolls};
use crate::solve::on_threads;

/// An iterator written as a JSON list.
pub struct List<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// An iterator of pairs written as a JSON object.
pub(super) struct Object<I>(pub I);

impl<'a, V: Serialize, I: Iterator<Item = (&'a str, V)> + Clone> Serialize for Object<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

pub(super) fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("keys are strings, and writing to memory does not fail")
}

fn wrapped(key: &str, value: &impl Serialize) -> Vec<u8> {
    to_json(&Object(std::iter::once((key, value))))
}

/// `{request: [resource]}`.
pub fn mapping_json(problem: &Problem, mapping: &Mapping) -> Vec<u8> {
    let rows =
        mapping.iter().map(|row| List(row.iter().map(|&resource| &problem.resources[resource])));
    to_json(&Object(problem.requests.iter().zip(rows)))
}

/// `{capacity: {resource: load}}`, or `None` if the problem has no capacities.
pub fn loads_json(problem: &Problem, loads: &[IdVec<Resource, f64>]) -> Option<Vec<u8>> {
    problem.has_capacities().then(|| to_json(&by_capacity(problem, loads, |_| true)))
}

/// `{capacity: {resource: number}}`, with the numbers that are `kept`.
fn by_capacity(
    problem: &Problem,
    numbers: &[IdVec<Resource, f64>],
    kept: fn(f64) -> bool,
) -> impl Serialize {
    let capacities = problem.capacities().iter();
    let rows = numbers.iter().map(move |row| {
        Object(problem.resources.iter().zip(row.iter()).filter(move |&(_, &number)| kept(number)))
    });
    Object(capacities.map(|capacity| capacity.name.as_str()).zip(rows))
}

/// A toll of 0 is left out, and so is `tolls` if it has no other.
fn prices_json(problem: &Problem, prices: &[f64], tolls: &Tolls) -> Vec<u8> {
    #[derive(serde::Serialize)]
    struct Body<P, C> {
        prices: P,
        #[serde(skip_serializing_if = "Option::is_none")]
        tolls: Option<TollsBody<C>>,
    }

    #[derive(serde::Serialize)]
    struct TollsBody<C> {
        capacities: C,
        #[serde(skip_serializing_if = "is_zero")]
        max_open: f64,
        #[serde(skip_serializing_if = "is_zero")]
        max_moves: f64,
    }

    fn is_zero(toll: &f64) -> bool {
        *toll == 0.0
    }

    to_json(&Body {
        prices: Object(problem.requests.iter().zip(prices)),
        tolls: (!tolls.is_empty()).then(|| TollsBody {
            capacities: by_capacity(problem, &tolls.capacities, |toll| !is_zero(&toll)),
            max_open: tolls.max_open,
            max_moves: tolls.max_moves,
        }),
    })
}

/// The solution's certificate, with its `stronger` part if it has one.
pub fn proof_json(problem: &Problem, solution: &Solution) -> Vec<u8> {
    let mut json = certificate_json(problem, &solution.certificate);
    if let Some(stronger) = &solution.stronger {
        // In place of the closing brace.
        json.pop();
        json.extend(b",\"stronger\":");
        json.extend(stronger::json(problem, &stronger.proof));
        json.push(b'}');
    }
    json
}

pub(super) fn certificate_json(problem: &Problem, certificate: &Certificate) -> Vec<u8> {
    match certificate {
        Certificate::Prices(prices, tolls) => prices_json(problem, prices, tolls),
        Certificate::Shares(shares) => {
            let rows = shares.iter().map(|row| {
                Object(row.iter().map(|&(edge, share)| (&problem.resources[edge], share)))
            });
            wrapped("shares", &Object(problem.requests.iter().zip(rows)))
        }
    }
}

/// A distribution with only the first field of its type, which holds the bulk. It is written from
/// borrowed ids, where filling in a [`DistributionBody`] would copy each of millions.
pub(super) fn distribution_json(kind: DemandType, bulk: &impl Serialize) -> Vec<u8> {
    struct Body<B>(DemandType, B);

    impl<B: Serialize> Serialize for Body<B> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let variant = DistributionBody::variant(self.0);
            let (first_field, _) = variant.keys[0];
            let mut out = serializer.serialize_map(None)?;
            out.serialize_entry(TAG, variant.name)?;
            out.serialize_entry(first_field, &self.1)?;
            out.end()
        }
    }

    to_json(&Body(kind, bulk))
}

/// A `scenarios` distribution.
pub fn scenarios_json(problem: &Problem, scenarios: &Scenarios) -> Vec<u8> {
    #[derive(serde::Serialize)]
    struct Scenario<L> {
        requests: L,
        probability: f64,
    }

    /// About a tenth of a second's work for a thread.
    const PER_TASK: usize = 1 << 16;

    let scenario = |k: usize| Scenario {
        requests: List(scenarios.members()[k].iter().map(|&request| &problem.requests[request])),
        probability: scenarios.probability()[k],
    };
    let count = scenarios.members().len();
    let list = |task: usize| {
        to_json(&List((task * PER_TASK..count.min((task + 1) * PER_TASK)).map(scenario)))
    };
    let lists: Vec<Vec<u8>> = match count.div_ceil(PER_TASK) {
        ..=1 => vec![list(0)],
        tasks => on_threads(None, || (0..tasks).into_par_iter().map(list).collect()),
    };
    // The lists, each without its brackets, go into the empty one that ends this object.
    let mut json = distribution_json(DemandType::Scenarios, &[(); 0]);
    let end = json.split_off(json.len() - "]}".len());
    json.reserve(lists.iter().map(Vec::len).sum());
    for (task, list) in lists.into_iter().enumerate() {
        json.extend((task > 0).then_some(b','));
        json.extend(&list[1..list.len() - 1]);
    }
    json.extend(end);
    json
}
