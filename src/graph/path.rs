//! Cheapest paths in a graph that has a root.

use super::adjacency::Graph;
use super::dijkstra::Dijkstra;
use crate::model::{IdVec, Resource, Vertex};

#[derive(Clone)]
pub struct PathFinder<'a> {
    graph: &'a Graph<'a>,
    dijkstra: Dijkstra,
    pub(super) work: usize,
}

impl<'a> PathFinder<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Self {
        Self { graph, dijkstra: Dijkstra::new(graph.network.vertices.len()), work: 0 }
    }

    /// Every vertex's distance to `terminal`.
    pub fn distances_to(
        &mut self,
        terminal: Vertex,
        cost: &IdVec<Resource, f64>,
    ) -> &IdVec<Vertex, f64> {
        self.dijkstra.search_all(&self.graph.links, terminal, cost);
        &self.dijkstra.distance
    }

    /// Appends the cheapest path to `row` and returns its price, or infinity if none costs less
    /// than `limit`.
    pub fn cheapest(
        &mut self,
        [from, to]: [Vertex; 2],
        price: impl Fn(Resource) -> f64,
        limit: f64,
        row: &mut Vec<Resource>,
    ) -> f64 {
        let Self { graph, dijkstra, work } = self;
        // The search runs backwards. Preferring vertices near the root steers it across free edges.
        let tie_break = |vertex| graph.cost_from_root(vertex) as f32;
        *work += dijkstra.search(&graph.links, to, Some(from), price, tie_break, limit);
        if dijkstra.distance[from] >= limit {
            return f64::INFINITY;
        }
        let mut at = from;
        while at != to {
            row.push(dijkstra.parent[at].edge());
            at = dijkstra.parent[at].to;
        }
        dijkstra.distance[from]
    }

    /// The edges that the last search looked at.
    pub(super) fn scanned(&self) -> impl Iterator<Item = Resource> {
        let links = self.dijkstra.settled.iter().flat_map(|&v| &self.graph.links[v]);
        links.map(|link| link.edge())
    }
}
