//! The problems, in two shapes: pick from a list, or pick edges of a graph.

use std::borrow::Cow;

use super::constraints::moved;
use super::{
    Capacity, Cover, Current, IdVec, Mapping, Names, Request, Resource, Vertex, WarmStart,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    SetCover,
    VertexCover,
    EdgeCover,
    FacilityLocation,
    Placement,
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
            Self::Placement => "placement",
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
    pub current: Option<Current>,
}

#[derive(Clone, Debug)]
pub enum Structure {
    Cover(Cover),
    Network(Network),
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
    pub fn cover(&self) -> Option<&Cover> {
        match &self.structure {
            Structure::Cover(cover) => Some(cover),
            Structure::Network(_) => None,
        }
    }

    pub fn cover_mut(&mut self) -> Option<&mut Cover> {
        match &mut self.structure {
            Structure::Cover(cover) => Some(cover),
            Structure::Network(_) => None,
        }
    }

    pub fn network(&self) -> Option<&Network> {
        match &self.structure {
            Structure::Cover(_) => None,
            Structure::Network(network) => Some(network),
        }
    }

    /// For an undirected Steiner tree, the problem with two arcs in place of each edge: first all
    /// edges as they are given, and then all of them reversed.
    pub fn bidirected(&self) -> Option<Self> {
        let network = self.network().filter(|net| net.goal == Goal::Connect && !net.directed)?;
        let reversed = network.ends.iter().map(|&[from, to]| [to, from]);
        let ends: IdVec<Resource, _> = network.ends.iter().copied().chain(reversed).collect();
        Some(Self {
            kind: self.kind,
            requests: self.requests.clone(),
            resources: (0..ends.len()).map(|arc| arc.to_string()).collect(),
            cost: self.cost.repeat(2).into(),
            structure: Structure::Network(Network { ends, directed: true, ..network.clone() }),
            current: None,
        })
    }

    /// Whether this is one of the paper's problems as it stands.
    pub fn is_plain(&self) -> bool {
        self.cover().is_none_or(Cover::is_plain)
    }

    pub fn is_placement(&self) -> bool {
        self.cover().is_some_and(Cover::is_placement)
    }

    pub fn capacities(&self) -> &[Capacity] {
        self.cover().map_or(&[], |cover| &cover.constraints.capacities)
    }

    pub fn has_capacities(&self) -> bool {
        !self.capacities().is_empty()
    }

    /// Whether some load depends on how likely the requests are.
    pub fn depends_on_demand(&self) -> bool {
        self.capacities().iter().any(|capacity| capacity.per_arrival)
    }

    /// For each capacity, each resource's load.
    pub fn loads(&self, mapping: &Mapping) -> Vec<IdVec<Resource, f64>> {
        self.cover().map_or_else(Vec::new, |cover| cover.loads(mapping))
    }

    /// How many requests of `current`, or else of a warm start, have other resources in `mapping`.
    pub fn count_moved(&self, warm: Option<&WarmStart>, mapping: &Mapping) -> Option<usize> {
        let of_current = self.current.as_ref().map(|current| current.moved(mapping).count());
        of_current.or_else(|| warm.map(|warm| moved(&warm.mapping, &warm.known, mapping).count()))
    }

    /// What it counts towards `max_moves`, at least, that a request without copies takes a
    /// resource. A request that moves has at most all its resources outside its current row.
    pub fn share_of_a_move(&self, request: Request, resource: Resource) -> f64 {
        match (&self.current, self.cover()) {
            (Some(current), Some(cover))
                if current.listed[request] && !current.mapping[request].contains(&resource) =>
            {
                1.0 / f64::from(cover.need[request])
            }
            _ => 0.0,
        }
    }

    pub fn has_copies(&self) -> bool {
        self.cover().is_some_and(Cover::has_copies)
    }

    /// The problem with its capacities per arrival weighed by other probabilities.
    pub fn weighed_by(&self, chance: &IdVec<Request, f64>) -> Cow<'_, Self> {
        if !self.depends_on_demand() {
            return Cow::Borrowed(self);
        }
        let mut problem = self.clone();
        if let Some(cover) = problem.cover_mut() {
            cover.weigh_capacities(chance);
        }
        Cow::Owned(problem)
    }

    /// Whether any request pays a connection cost.
    pub fn has_distances(&self) -> bool {
        matches!(&self.structure, Structure::Cover(cover) if cover.has_distances())
    }

    /// Whether a request's resources are a path, whose order matters. Otherwise they are sorted.
    pub fn maps_to_paths(&self) -> bool {
        matches!(&self.structure, Structure::Network(network) if network.goal == Goal::Connect)
    }

    /// The connection cost of serving `request` from `resource`; zero where the problem has none.
    pub fn distance(&self, request: Request, resource: Resource) -> f64 {
        match &self.structure {
            Structure::Cover(cover) if cover.has_distances() => {
                cover.distance(request, resource).unwrap_or(0.0)
            }
            _ => 0.0,
        }
    }
}
