//! The seven kinds of `problem`.
//!
//! `type` may come last, so each field is read into its own draft first, and the drafts are joined
//! afterwards.

mod cover;
mod facility;
mod graph;
pub(super) mod ids;
pub(super) mod placement;
mod sites;

use self::cover::{Coverage, Sets};
pub(super) use self::facility::list_if_needed;
use self::facility::{Distances, Matrix, Travel};
use self::graph::{Links, Terminals};
use self::sites::Sites;
use super::limits::Limits;
use super::place::Place;
use super::schema::problem::{Metric, ProblemBody, ProblemField};
use super::wire::Unread;
use crate::model::{Kind, Names, Problem, Request, Resource};

/// The fields of a problem, as far as they have been read.
#[derive(Default)]
struct Draft {
    kind: Option<Kind>,
    sets: Option<Sets>,
    coverage: Coverage,
    vertices: Option<Sites<Resource>>,
    edges: Option<Links<Resource>>,
    facilities: Option<Sites<Resource>>,
    clients: Option<Sites<Request>>,
    matrix: Option<Matrix>,
    metric: Option<Metric>,
    /// How many of `distances` and `metric` were given, readable or not.
    distance_sources: usize,
    cost_per_distance: Option<f64>,
    max_distance: Option<f64>,
    resources: Option<Sites<Resource>>,
    requests: Option<Names<Request>>,
    max_copies: Option<u32>,
    pairs: Option<Links<Request>>,
    root: Option<String>,
    terminals: Option<Names<Request>>,
    directed: Option<bool>,
}

impl Draft {
    fn take(&mut self, field: ProblemField, limits: &Limits) {
        use ProblemField as Field;
        match field {
            Field::Type(value) => self.kind = value.word(),
            Field::Sets(value) => self.sets = Sets::read(value, limits),
            Field::Coverage(value) => self.coverage = Coverage::read(value, limits),
            Field::Vertices(value) => self.vertices = Sites::read(value, limits.resources()),
            Field::Edges(value) => {
                // Edges are a vertex cover's requests, and the other problems' resources.
                let more_requests = limits.max_requests > limits.max_resources;
                let cap = if more_requests { limits.requests() } else { limits.resources() };
                self.edges = Links::read(value, cap);
            }
            Field::Facilities(value) => self.facilities = Sites::read(value, limits.resources()),
            Field::Clients(value) => self.clients = Sites::read(value, limits.requests()),
            Field::Distances(value) => {
                self.matrix = Matrix::read(value, limits);
                self.distance_sources += 1;
            }
            Field::Metric(value) => {
                self.metric = value.word();
                self.distance_sources += 1;
            }
            Field::CostPerDistance(value) => self.cost_per_distance = value.number(),
            Field::MaxDistance(value) => self.max_distance = value.number(),
            Field::Resources(value) => self.resources = Sites::read(value, limits.resources()),
            Field::Requests(value) => self.requests = ids::read_list(value, limits.requests()),
            Field::MaxCopies(value) => self.max_copies = value.whole(),
            Field::Pairs(value) => self.pairs = Links::read(value, limits.requests()),
            Field::Root(value) => self.root = value.text(),
            Field::Terminals(value) => self.terminals = ids::read_list(value, limits.requests()),
            Field::Directed(value) => self.directed = value.flag(),
        }
    }

    fn join(self, at: &Place, kind: Kind, limits: &Limits) -> Option<Problem> {
        let defaults = ProblemBody::defaults();
        Some(match kind {
            Kind::SetCover => cover::set_cover(at, self.sets?, &self.coverage),
            Kind::VertexCover => cover::vertex_cover(at, self.edges?, self.vertices),
            Kind::EdgeCover => cover::edge_cover(self.edges?),
            Kind::FacilityLocation => {
                if self.distance_sources != 1 {
                    at.fault("give either \"distances\" or \"metric\", and not both");
                }
                let matrix = self.matrix.map(Distances::Matrix);
                let travel = Travel {
                    distances: matrix.or(self.metric.map(Distances::Metric))?,
                    cost_per_distance: self.cost_per_distance.unwrap_or(defaults.cost_per_distance),
                    max_distance: self.max_distance.unwrap_or(f64::INFINITY),
                };
                facility::facility_location(at, self.facilities?, self.clients?, travel, limits)?
            }
            Kind::Placement => {
                let max_copies = self.max_copies.unwrap_or(defaults.max_copies);
                let requests = self.requests.unwrap_or_default();
                placement::placement(at, self.resources?, requests, max_copies)?
            }
            Kind::Multicut => graph::multicut(at, self.edges?, self.pairs?, limits),
            Kind::SteinerTree => {
                let directed = self.directed.unwrap_or(defaults.directed);
                let terminals = Terminals { root: self.root?, names: self.terminals?, directed };
                graph::steiner_tree(at, self.edges?, terminals, limits)
            }
        })
    }
}

/// The field to blame when a problem has no requests.
fn request_field(kind: Kind) -> &'static str {
    match kind {
        Kind::SetCover => "sets",
        Kind::Placement => "requests",
        Kind::VertexCover | Kind::EdgeCover => "edges",
        Kind::FacilityLocation => "clients",
        Kind::Multicut => "pairs",
        Kind::SteinerTree => "terminals",
    }
}

/// Where a fault has been recorded, a returned problem is good only for the names of its requests.
/// A placement that does not list its requests has none yet.
pub fn read(value: Unread<ProblemBody>, limits: &Limits) -> Option<Problem> {
    let at = value.at();
    let mut draft = Draft::default();
    let present = value.fields(|field| draft.take(field, limits))?;
    let kind = draft.kind?;
    present.check_against(at, kind);
    let infers_requests = kind == Kind::Placement && draft.requests.is_none();
    let problem = draft.join(at, kind, limits)?;
    if problem.requests.is_empty() && !infers_requests {
        at.key(request_field(kind))
            .fault("the problem has no requests, so there is nothing to map");
    }
    at.admits(problem.requests.len(), limits.requests());
    at.admits(problem.resources.len(), limits.resources());
    (!at.halted()).then_some(problem)
}
