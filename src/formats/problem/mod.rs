//! The six kinds of `problem`.
//!
//! `type` may come last, so each field is read into its own draft first, and the drafts are joined afterwards.

mod cover;
mod facility;
mod graph;

use self::cover::{Coverage, Sets};
use self::facility::{Distances, Metric, Sites};
use self::graph::{Links, Terminals};
use super::Limits;
use super::error::quoted;
use super::json::Value;
use super::limits::{Cap, MAX_ID_BYTES};
use super::place::Place;
use crate::model::{Id, Kind, Names, Problem, Vertex};

const DEFAULT_COST: f64 = 1.0;

/// Opens the stand-in for an id that is missing or a duplicate.
const FILLER: char = '\0';

const FIELDS: &[&str] = &[
    "type",
    "sets",
    "coverage",
    "vertices",
    "edges",
    "facilities",
    "clients",
    "distances",
    "metric",
    "cost_per_distance",
    "pairs",
    "root",
    "terminals",
    "directed",
];

/// Each type with its fields, how many of the first are required, and the field that holds its requests.
const TYPES: [(Kind, &[&str], usize, &str); 6] = [
    (Kind::SetCover, &["sets", "coverage"], 1, "sets"),
    (Kind::VertexCover, &["edges", "vertices"], 1, "edges"),
    (Kind::EdgeCover, &["edges"], 1, "edges"),
    (
        Kind::FacilityLocation,
        &["facilities", "clients", "distances", "metric", "cost_per_distance"],
        2,
        "clients",
    ),
    (Kind::Multicut, &["edges", "pairs"], 2, "pairs"),
    (Kind::SteinerTree, &["root", "terminals", "edges", "directed"], 3, "terminals"),
];

/// Where a fault has been recorded, a returned problem is good only for the names of its requests.
pub fn read(value: Value, limits: &Limits) -> Option<Problem> {
    let at = value.at;
    let (mut kind, mut sets, mut coverage, mut vertices) = (None, None, Coverage::default(), None);
    let (mut facilities, mut clients, mut matrix, mut metric, mut rate) =
        (None, None, None, None, None);
    let (mut edges, mut pairs, mut root, mut terminals, mut directed) =
        (None, None, None, None, None);
    let edge_cap = if limits.max_requests > limits.max_resources {
        limits.requests()
    } else {
        limits.resources()
    };
    let present = value.fields(FIELDS, 1, |key, value| match key {
        "type" => kind = value.one_of("problem type", &TYPES, |(kind, ..)| kind.name()),
        "sets" => sets = Sets::read(value, limits),
        "coverage" => coverage = Coverage::read(value.or_null(), limits),
        "vertices" => vertices = Sites::read(value, &["id", "cost"], limits.resources()),
        "edges" => edges = Links::read(value, &["from", "to", "id", "cost"], edge_cap),
        "facilities" => {
            facilities =
                Sites::read(value, &["id", "cost", "x", "y", "lat", "lon"], limits.resources())
        }
        "clients" => {
            clients = Sites::read(value, &["id", "x", "y", "lat", "lon"], limits.requests())
        }
        "distances" => matrix = facility::read_matrix(value, limits),
        "metric" => metric = value.one_of("metric", &Metric::ALL, Metric::name),
        "cost_per_distance" => rate = value.amount(),
        "pairs" => pairs = Links::read(value, &["from", "to", "id"], limits.requests()),
        "root" => root = value.text(),
        "terminals" => terminals = graph::read_terminals(value, limits),
        _ => directed = value.flag(),
    })?;
    let (kind, fields, required, request_field) = kind?;
    present.allow_only(at, kind.name(), fields);
    present.require(at, &fields[..required]);
    let problem = match kind {
        Kind::SetCover => cover::set_cover(at, sets?, &coverage),
        Kind::VertexCover => cover::vertex_cover(at, edges?, vertices),
        Kind::EdgeCover => cover::edge_cover(edges?),
        Kind::FacilityLocation => {
            if present.has("distances") == present.has("metric") {
                at.fault("give either \"distances\" or \"metric\", and not both");
            }
            let distances = matrix.map(Distances::Matrix).or(metric.map(Distances::Metric));
            facility::facility_location(
                at,
                facilities?,
                clients?,
                distances?,
                rate.unwrap_or(1.0),
                limits,
            )?
        }
        Kind::Multicut => graph::multicut(at, edges?, pairs?, limits),
        Kind::SteinerTree => {
            let terminals =
                Terminals { root: root?, names: terminals?, directed: directed.unwrap_or(true) };
            graph::steiner_tree(at, edges?, terminals, limits)
        }
    };
    if problem.requests.is_empty() {
        at.key(request_field).fault("the problem has no requests, so there is nothing to map");
    }
    at.admits(problem.requests.len(), limits.requests());
    at.admits(problem.resources.len(), limits.resources());
    (!at.halted()).then_some(problem)
}

/// The index of `name`, which is added if it is new.
#[inline]
fn intern<I: Id>(at: &Place, names: &mut Names<I>, name: &str) -> (I, bool) {
    if name.is_empty() || name.len() > MAX_ID_BYTES {
        at.fault(format!("an id must be 1 to {MAX_ID_BYTES} bytes long"));
    }
    names.insert(name)
}

/// Adds an id that must be new.
fn define<I: Id>(at: &Place, names: &mut Names<I>, name: &str) {
    if let (first, false) = intern(at, names, name) {
        at.fault(format!(
            "duplicate id {}: entry {} has it too; give each its own id",
            quoted(name),
            first.index()
        ));
    }
}

/// Makes `names` as long as its list, so that the entries after one with a faulty id keep their indices.
fn pad<I: Id>(at: &Place, names: &mut Names<I>, entries: usize, cap: Cap) {
    at.admits(entries, cap);
    let mut filler = String::new();
    while names.len() < entries {
        filler = format!("{filler}{FILLER}{entries}");
        names.insert(&filler);
    }
}

/// Stands for an end of an edge or pair that could not be read; no valid id is empty.
fn unread_vertex(vertices: &mut Names<Vertex>) -> Vertex {
    vertices.insert("").0
}
