//! OR-Library's p-median problems: every vertex of a graph is a client and a free facility, and
//! distances are those of shortest paths.

use std::collections::BTreeMap;

use serde_json::json;

use super::words::{Words, lines};
use crate::formats::error::InputError;
use crate::formats::files::context::Context;
use crate::formats::files::draft::Draft;
use crate::formats::files::wording::within;
use crate::formats::schema::problem::{ProblemBody, SiteBody};
use crate::formats::write::to_json;
use crate::graph::{Arc, Dijkstra, Link};
use crate::model::{Id, IdVec, Kind, Resource, Rows, Vertex};

/// Unlike the collection's other files, these open with three numbers.
pub fn matches(text: &str) -> bool {
    lines(text).next().is_some_and(|(_, rest)| rest.take(3).count() == 2)
}

pub fn read<'a>(text: &str, context: &Context) -> Result<Draft<'a>, InputError> {
    let mut words = Words { rest: text, line: 1 };
    let (vertices, listed) = (words.word()?.count()?, words.word()?.count()?);
    let medians = words.word()?.index(vertices)?;
    within(vertices.saturating_mul(vertices), context.limits.choices())?;
    let mut lengths = BTreeMap::new();
    for _ in 0..listed {
        let (a, b) = (words.word()?.index(vertices)?, words.word()?.index(vertices)?);
        // Of a repeated link the last counts, as the published optima assume.
        lengths
            .insert([a.min(b), a.max(b)].map(|end| Vertex::new(end - 1)), words.word()?.amount()?);
    }
    words.end()?;
    let site = |id, cost| SiteBody { id, cost, ..SiteBody::default() };
    let problem = ProblemBody {
        facilities: Some(
            (1..=vertices).map(|vertex| site(format!("F{vertex}"), Some(0.0))).collect(),
        ),
        clients: Some((1..=vertices).map(|vertex| site(vertex.to_string(), None)).collect()),
        distances: Some(shortest_paths(vertices, &lengths)),
        ..ProblemBody::of(Kind::FacilityLocation)
    };
    let mut draft = Draft::of(&problem, Vec::new(), context);
    draft.put("constraints", to_json(&json!({"max_open": medians})), context.name());
    Ok(draft)
}

/// `None` where there is no path.
fn shortest_paths(vertices: usize, lengths: &BTreeMap<[Vertex; 2], f64>) -> Vec<Vec<Option<f64>>> {
    let both_ways = lengths.keys().enumerate().flat_map(|(edge, &[a, b])| {
        let arc = Arc::along(Resource::new(edge));
        [(a, Link { to: b, arc }), (b, Link { to: a, arc: arc.reversed() })]
    });
    let links = Rows::grouped(vertices, both_ways);
    let lengths: IdVec<Resource, f64> = lengths.values().copied().collect();
    let mut dijkstra = Dijkstra::new(vertices);
    let from = |start| {
        dijkstra.search_all(&links, Vertex::new(start), &lengths);
        dijkstra.distance.iter().map(|&far| far.is_finite().then_some(far)).collect()
    };
    (0..vertices).map(from).collect()
}
