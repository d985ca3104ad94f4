//! Proofs that go beyond the configuration LP. `docs/algorithms.md` derives them.

use super::{IdVec, Request, Rows, Vertex};

/// A proof, and the bound that it gives.
#[derive(Clone, Debug)]
pub struct Strengthening {
    pub bound: f64,
    pub proof: Stronger,
}

#[derive(Clone, Debug)]
pub enum Stronger {
    /// For an undirected Steiner tree under independent or certain demand, where some optimum is
    /// a tree. Each direction of an edge may then charge the edge's whole cost.
    Tree(Vec<Moat>),
    /// For an undirected Steiner tree under scenarios. The edges that a scenario uses hold a tree
    /// of its own, so a part of each edge's cost may be charged in both directions.
    Scenarios {
        /// They charge the rest of each edge, whichever way they cross it.
        paths: Vec<Moat>,
        /// Each is paid for in the scenarios that have all its terminals.
        trees: Vec<Vec<Moat>>,
    },
    /// For a cover. Each group counts as one more request, which arrives where its members do
    /// and needs as many resources as they must have between them.
    Groups {
        groups: Rows<usize, Request>,
        /// Of the requests, and then of the groups.
        prices: IdVec<Request, f64>,
    },
}

/// Heights that rise from 0 at the root to what a terminal pays. Its share of an edge is the climb
/// along that edge, so every path to it costs at least its own height.
#[derive(Clone, Debug)]
pub struct Moat {
    pub terminal: Request,
    /// Positive, and without repeats. Every other vertex is at 0.
    pub heights: Vec<(Vertex, f64)>,
}
