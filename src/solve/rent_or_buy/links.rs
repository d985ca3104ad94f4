//! The network as cuts see it: parallel edges merged into links, and loops and free edges left out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{IdVec, Network, Resource, Rows, Vertex, id_type};

id_type!(
    /// All the edges between two vertices.
    Link
);

pub struct LinkGraph {
    pub ends: IdVec<Link, [Vertex; 2]>,
    /// The cost of all a link's edges; positive.
    pub capacity: IdVec<Link, f64>,
    /// Each vertex's neighbours, with the links to them.
    pub around: Rows<Vertex, (Vertex, Link)>,
}

impl LinkGraph {
    pub fn new(network: &Network, cost: &IdVec<Resource, f64>) -> Self {
        let mut edges: Vec<_> = (network.ends.iter().zip(cost.iter()))
            .filter(|&([a, b], &cost)| a != b && cost > 0.0)
            .map(|(&[a, b], &cost)| ([a.min(b), a.max(b)], cost))
            .collect();
        edges.sort_by_key(|&(ends, _)| ends);
        let mut ends = IdVec::<Link, _>::default();
        let mut capacity = IdVec::default();
        for parallel in edges.chunk_by(|a, b| a.0 == b.0) {
            ends.push(parallel[0].0);
            capacity.push(parallel.iter().map(|&(_, cost)| cost).sum());
        }
        let both_ways = ends.ids().flat_map(|link| {
            let [a, b] = ends[link];
            [(a, (b, link)), (b, (a, link))]
        });
        Self { around: Rows::grouped(network.vertices.len(), both_ways), ends, capacity }
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        self.around.ids()
    }

    pub fn links(&self) -> impl ExactSizeIterator<Item = Link> + use<> {
        self.ends.ids()
    }
}

pub enum Visit {
    Expand,
    /// Go no further through this vertex.
    Prune,
    Finish,
}

/// Dijkstra's search, in time that follows the part of the graph it explores.
pub struct Dijkstra<'a> {
    graph: &'a LinkGraph,
    length: &'a IdVec<Link, f64>,
    distance: IdVec<Vertex, f64>,
    came_by: IdVec<Vertex, Option<(Vertex, Link)>>,
    touched: Vec<Vertex>,
}

impl<'a> Dijkstra<'a> {
    /// The links' lengths are positive and finite.
    pub fn new(graph: &'a LinkGraph, length: &'a IdVec<Link, f64>) -> Self {
        let vertices = graph.around.len();
        Self {
            graph,
            length,
            distance: IdVec::filled(vertices, f64::INFINITY),
            came_by: IdVec::filled(vertices, None),
            touched: Vec::new(),
        }
    }

    /// Visits the vertices with their distances from `source`, nearest first.
    pub fn run(&mut self, source: Vertex, mut visit: impl FnMut(Vertex, f64) -> Visit) {
        self.touched.drain(..).for_each(|vertex| self.distance[vertex] = f64::INFINITY);
        self.distance[source] = 0.0;
        self.came_by[source] = None;
        self.touched.push(source);
        // A heap cannot hold floats, but those without a sign order as their bits do.
        let mut queue = BinaryHeap::from([Reverse((0f64.to_bits(), source))]);
        while let Some(Reverse((bits, vertex))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.distance[vertex] {
                continue;
            }
            match visit(vertex, distance) {
                Visit::Expand => {}
                Visit::Prune => continue,
                Visit::Finish => return,
            }
            for &(next, link) in &self.graph.around[vertex] {
                let through = distance + self.length[link];
                if through < self.distance[next] {
                    self.distance[next] = through;
                    self.came_by[next] = Some((vertex, link));
                    self.touched.push(next);
                    queue.push(Reverse((through.to_bits(), next)));
                }
            }
        }
    }

    /// The links from a vertex that the last run visited back to its source.
    pub fn way_back(&self, from: Vertex) -> impl Iterator<Item = Link> {
        std::iter::successors(self.came_by[from], |&(vertex, _)| self.came_by[vertex])
            .map(|(_, link)| link)
    }
}
