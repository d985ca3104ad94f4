//! The six problems, in two shapes: pick from a list, or pick edges of a graph.

use super::{IdVec, Names, Request, Resource, Rows, Vertex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    SetCover,
    VertexCover,
    EdgeCover,
    FacilityLocation,
    Multicut,
    SteinerTree,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::SetCover => "set_cover",
            Self::VertexCover => "vertex_cover",
            Self::EdgeCover => "edge_cover",
            Self::FacilityLocation => "facility_location",
            Self::Multicut => "multicut",
            Self::SteinerTree => "steiner_tree",
        }
    }
}

/// A problem with at least one request, in which every request can be served.
#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: Kind,
    pub requests: Names<Request>,
    pub resources: Names<Resource>,
    /// Finite and not negative.
    pub cost: IdVec<Resource, f64>,
    pub structure: Structure,
}

#[derive(Clone, Debug)]
pub enum Structure {
    Cover(Cover),
    Network(Network),
}

/// Set cover, multicover, vertex cover, edge cover and facility location: a request takes `need` of
/// its choices.
#[derive(Clone, Debug)]
pub struct Cover {
    /// Each row is sorted by resource, without repeats, and has at least `need` entries.
    pub choices: Rows<Request, Choice>,
    /// At least 1.
    pub need: IdVec<Request, u32>,
    /// The distances were computed from coordinates, so they obey the triangle inequality.
    pub from_coordinates: bool,
    has_distances: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choice {
    pub resource: Resource,
    /// Paid whenever the request arrives, with `cost_per_distance` applied.
    pub distance: f64,
}

impl Cover {
    pub fn new(
        choices: Rows<Request, Choice>,
        need: IdVec<Request, u32>,
        from_coordinates: bool,
    ) -> Self {
        let has_distances = choices.items().iter().any(|choice| choice.distance != 0.0);
        Self { choices, need, from_coordinates, has_distances }
    }

    /// `None` where the resource cannot serve the request.
    pub fn distance(&self, request: Request, resource: Resource) -> Option<f64> {
        let row = &self.choices[request];
        row.binary_search_by_key(&resource, |choice| choice.resource)
            .ok()
            .map(|at| row[at].distance)
    }
}

/// Multicut and Steiner tree: the resources are edges, and a request is a pair of vertices to
/// separate or connect.
#[derive(Clone, Debug)]
pub struct Network {
    pub goal: Goal,
    pub vertices: Names<Vertex>,
    /// `[from, to]`. Loops and parallel edges may occur.
    pub ends: IdVec<Resource, [Vertex; 2]>,
    /// Always false for multicut.
    pub directed: bool,
    /// Multicut: two distinct vertices. Steiner tree: `[root, terminal]`, which may be equal.
    pub pairs: IdVec<Request, [Vertex; 2]>,
}

/// What a request's edges must do to its pair of vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Cut every path between them.
    Separate,
    /// Lead from the first, the root that all requests share, to the second.
    Connect,
}

impl Problem {
    /// Whether any request pays a connection cost.
    pub fn has_distances(&self) -> bool {
        matches!(&self.structure, Structure::Cover(cover) if cover.has_distances)
    }

    /// Whether a request's resources are a path, whose order matters. Otherwise they are sorted.
    pub fn maps_to_paths(&self) -> bool {
        matches!(&self.structure, Structure::Network(network) if network.goal == Goal::Connect)
    }

    /// The connection cost of serving `request` from `resource`; zero where the problem has none.
    pub fn distance(&self, request: Request, resource: Resource) -> f64 {
        match &self.structure {
            Structure::Cover(cover) if cover.has_distances => {
                cover.distance(request, resource).unwrap_or(0.0)
            }
            _ => 0.0,
        }
    }
}
