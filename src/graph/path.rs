//! Shortest paths (Dijkstra).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Graph, Link};
use crate::model::{IdVec, Resource, Rows, Vertex};

#[derive(Clone)]
pub struct Search {
    /// Infinite, except for the vertices in `reached`.
    distance: IdVec<Vertex, f64>,
    came_by: IdVec<Vertex, Link>,
    reached: Vec<Vertex>,
    settled: Vec<Vertex>,
    /// Distance, tie-break and vertex in one integer: floats that are not negative order as their bits do.
    heap: BinaryHeap<Reverse<u128>>,
}

impl Search {
    pub fn new(vertices: usize) -> Self {
        let (distance, came_by) =
            (IdVec::filled(vertices, f64::INFINITY), IdVec::filled(vertices, Link::default()));
        Self {
            distance,
            came_by,
            reached: Vec::new(),
            settled: Vec::new(),
            heap: BinaryHeap::new(),
        }
    }

    pub fn settled(&self) -> &[Vertex] {
        &self.settled
    }

    pub fn all_distances(
        &mut self,
        graph: &Graph,
        terminal: Vertex,
        cost: &IdVec<Resource, f64>,
    ) -> &IdVec<Vertex, f64> {
        self.explore(&graph.links, terminal, None, |edge| cost[edge], |_| 0.0, f64::INFINITY);
        &self.distance
    }

    pub fn run(
        &mut self,
        graph: &Graph,
        [root, terminal]: [Vertex; 2],
        price: impl Fn(Resource) -> f64,
        limit: f64,
        row: &mut Vec<Resource>,
        visited: &mut usize,
    ) -> f64 {
        *visited += self.explore(
            &graph.links,
            terminal,
            Some(root),
            price,
            |v| graph.remoteness[v] as f32,
            limit,
        );
        if self.distance[root] >= limit {
            return f64::INFINITY;
        }
        let mut at = root;
        while at != terminal {
            row.push(self.came_by[at].edge());
            at = self.came_by[at].to;
        }
        self.distance[root]
    }

    fn explore(
        &mut self,
        links: &Rows<Vertex, Link>,
        start: Vertex,
        goal: Option<Vertex>,
        price: impl Fn(Resource) -> f64,
        tie_break: impl Fn(Vertex) -> f32,
        mut limit: f64,
    ) -> usize {
        self.reached.drain(..).for_each(|v| self.distance[v] = f64::INFINITY);
        self.settled.clear();
        self.heap.clear();
        self.distance[start] = 0.0;
        self.reached.push(start);
        self.heap.push(Reverse(start.0.into()));
        let mut visited = 0;
        while let Some(Reverse(key)) = self.heap.pop() {
            let (distance, at) = (f64::from_bits((key >> 64) as u64), Vertex(key as u32));
            if Some(at) == goal || distance >= limit {
                break;
            } else if distance > self.distance[at] {
                continue;
            }
            self.settled.push(at);
            visited += 12 + links[at].len();
            for link in &links[at] {
                let further = distance + price(link.edge());
                if further < self.distance[link.to] && further < limit {
                    if self.distance[link.to] == f64::INFINITY {
                        self.reached.push(link.to);
                    }
                    if Some(link.to) == goal {
                        limit = further;
                    }
                    (self.distance[link.to], self.came_by[link.to]) =
                        (further, Link { to: at, arc: link.arc });
                    let below =
                        u64::from(tie_break(link.to).to_bits()) << 32 | u64::from(link.to.0);
                    self.heap
                        .push(Reverse(u128::from(further.to_bits()) << 64 | u128::from(below)));
                }
            }
        }
        visited
    }
}

/// The tree of cheapest paths from `root`: each vertex's distance, and its link towards the root.
pub fn tree(
    links: &Rows<Vertex, Link>,
    root: Vertex,
    cost: &IdVec<Resource, f64>,
) -> (IdVec<Vertex, f64>, IdVec<Vertex, Option<Link>>) {
    let mut search = Search::new(links.len());
    search.explore(links, root, None, |edge| cost[edge], |_| 0.0, f64::INFINITY);
    let homeward = search
        .distance
        .enumerate()
        .map(|(v, d)| (v != root && d.is_finite()).then(|| search.came_by[v]));
    (search.distance.clone(), homeward.collect())
}
