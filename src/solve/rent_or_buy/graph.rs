//! The network as cuts see it: parallel edges merged into links, and loops and free edges left out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{IdVec, Network, Resource, Rows, Vertex};

pub struct Graph {
    pub links: Vec<Link>,
    /// Each vertex's neighbours, with the links to them.
    pub around: Rows<Vertex, (Vertex, usize)>,
}

pub struct Link {
    pub ends: [Vertex; 2],
    /// The cost of all its edges; positive.
    pub capacity: f64,
}

impl Graph {
    pub fn new(network: &Network, cost: &IdVec<Resource, f64>) -> Self {
        let edges =
            network.ends.iter().zip(cost.iter()).filter(|&([a, b], &cost)| a != b && cost > 0.0);
        let mut edges: Vec<_> =
            edges.map(|(&[a, b], &cost)| ([a.min(b), a.max(b)], cost)).collect();
        edges.sort_by_key(|&(ends, _)| ends);
        let merge = |same: &[([Vertex; 2], f64)]| Link {
            ends: same[0].0,
            capacity: same.iter().map(|e| e.1).sum(),
        };
        let links: Vec<_> = edges.chunk_by(|a, b| a.0 == b.0).map(merge).collect();
        let both_ways = links
            .iter()
            .enumerate()
            .flat_map(|(at, &Link { ends: [a, b], .. })| [(a, (b, at)), (b, (a, at))]);
        Self { around: Rows::grouped(network.vertices.len(), both_ways), links }
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        (0..self.around.len() as u32).map(Vertex)
    }
}

pub enum Visit {
    Expand,
    /// Go no further through this vertex.
    Prune,
    Finish,
}

/// Dijkstra's search, in time that follows the part of the graph it explores.
pub struct Search<'a> {
    graph: &'a Graph,
    length: &'a [f64],
    distance: IdVec<Vertex, f64>,
    came_by: IdVec<Vertex, Option<(Vertex, usize)>>,
    touched: Vec<Vertex>,
}

impl<'a> Search<'a> {
    /// The links' lengths are positive and finite.
    pub fn new(graph: &'a Graph, length: &'a [f64]) -> Self {
        let vertices = graph.around.len();
        let (distance, came_by) =
            (IdVec::filled(vertices, f64::INFINITY), IdVec::filled(vertices, None));
        Self { graph, length, distance, came_by, touched: Vec::new() }
    }

    /// Visits the vertices with their distances from `source`, nearest first.
    pub fn run(&mut self, source: Vertex, mut visit: impl FnMut(Vertex, f64) -> Visit) {
        self.touched.drain(..).for_each(|vertex| self.distance[vertex] = f64::INFINITY);
        (self.distance[source], self.came_by[source]) = (0.0, None);
        self.touched.push(source);
        // The bits of a distance order as the distance does.
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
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
                    (self.distance[next], self.came_by[next]) = (through, Some((vertex, link)));
                    self.touched.push(next);
                    queue.push(Reverse((through.to_bits(), next)));
                }
            }
        }
    }

    /// The links from a vertex that the last run visited back to its source.
    pub fn way_back(&self, from: Vertex) -> impl Iterator<Item = usize> {
        std::iter::successors(self.came_by[from], |&(vertex, _)| self.came_by[vertex])
            .map(|(_, link)| link)
    }
}
