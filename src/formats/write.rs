//! Writes answers: mappings, certificates and solved distributions.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use crate::model::{Certificate, Mapping, Problem, Scenarios};

/// An iterator written as a JSON list.
pub(super) struct List<I>(pub I);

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

pub fn certificate_json(problem: &Problem, certificate: &Certificate) -> Vec<u8> {
    let requests = problem.requests.iter();
    match certificate {
        Certificate::Prices(prices) => wrapped("prices", &Object(requests.zip(prices.iter()))),
        Certificate::Shares(shares) => {
            let rows = shares.iter().map(|row| {
                Object(row.iter().map(|&(edge, share)| (&problem.resources[edge], share)))
            });
            wrapped("shares", &Object(requests.zip(rows)))
        }
    }
}

/// A `scenarios` distribution.
pub fn scenarios_json(problem: &Problem, scenarios: &Scenarios) -> Vec<u8> {
    #[derive(Serialize)]
    #[serde(tag = "type", rename = "scenarios")]
    struct Body<L> {
        scenarios: L,
    }

    #[derive(Serialize)]
    struct Scenario<L> {
        requests: L,
        probability: f64,
    }

    let rows =
        scenarios.members().iter().zip(scenarios.probability()).map(|(row, &probability)| {
            Scenario {
                requests: List(row.iter().map(|&request| &problem.requests[request])),
                probability,
            }
        });
    to_json(&Body { scenarios: List(rows) })
}

/// A row for each request and resource; a request that needs no resource has one row with that cell empty.
pub fn mapping_csv<'a>(
    rows: impl Iterator<Item = (&'a str, impl Iterator<Item = &'a str>)>,
) -> Vec<u8> {
    const IN_MEMORY: &str = "writing to memory does not fail";
    // Quoted throughout, so that a spreadsheet that splits at semicolons cannot start a cell inside an id.
    let mut builder = csv::WriterBuilder::new();
    let mut out =
        builder.quote_style(csv::QuoteStyle::Always).from_writer(b"request,resource\n".to_vec());
    for (request, mut resources) in rows {
        let request = defused(request);
        for resource in std::iter::once(resources.next().unwrap_or("")).chain(resources) {
            out.write_record([&*request, &*defused(resource)]).expect(IN_MEMORY);
        }
    }
    out.into_inner().expect(IN_MEMORY)
}

fn is_formula(cell: &str) -> bool {
    cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn defused(cell: &str) -> Cow<'_, str> {
    if is_formula(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// The id that a cell of [`mapping_csv`] stands for.
pub(super) fn undefused(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}
