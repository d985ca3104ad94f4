//! Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::link::Link;
use crate::model::{IdVec, Resource, Rows, Vertex};

/// The work of settling a vertex, besides its links: it stands for the heap's.
const WORK_PER_VERTEX: usize = 12;

/// Distance (64 bits), tie-break (32) and vertex (32) in one integer, so that the heap compares
/// them all at once. Floats that are not negative order as their bits do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HeapKey(u128);

impl HeapKey {
    #[inline]
    fn new(distance: f64, tie_break: f32, vertex: Vertex) -> Self {
        let low = u64::from(tie_break.to_bits()) << 32 | u64::from(vertex.0);
        Self(u128::from(distance.to_bits()) << 64 | u128::from(low))
    }

    #[inline]
    fn distance(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    #[inline]
    fn vertex(self) -> Vertex {
        Vertex(self.0 as u32)
    }
}

/// The result of the last search, in buffers that the next one reuses.
#[derive(Clone)]
pub struct Dijkstra {
    /// Infinite, except for the vertices in `reached`.
    pub distance: IdVec<Vertex, f64>,
    /// For a reached vertex, its link towards the start.
    pub parent: IdVec<Vertex, Link>,
    /// The vertices whose links were scanned.
    pub settled: Vec<Vertex>,
    reached: Vec<Vertex>,
    heap: BinaryHeap<Reverse<HeapKey>>,
}

impl Dijkstra {
    pub fn new(vertices: usize) -> Self {
        Self {
            distance: IdVec::filled(vertices, f64::INFINITY),
            parent: IdVec::filled(vertices, Link::default()),
            settled: Vec::new(),
            reached: Vec::new(),
            heap: BinaryHeap::new(),
        }
    }

    /// Finds every vertex's distance from `start`.
    pub fn search_all(
        &mut self,
        links: &Rows<Vertex, Link>,
        start: Vertex,
        cost: &IdVec<Resource, f64>,
    ) {
        self.search(links, start, None, |edge| cost[edge], |_| 0.0, f64::INFINITY);
    }

    /// Searches until `target` is settled or distances reach `limit`. Of equally distant vertices,
    /// that of least `tie_break` comes first. Returns the work done.
    pub fn search(
        &mut self,
        links: &Rows<Vertex, Link>,
        start: Vertex,
        target: Option<Vertex>,
        price: impl Fn(Resource) -> f64,
        tie_break: impl Fn(Vertex) -> f32,
        mut limit: f64,
    ) -> usize {
        self.reached.drain(..).for_each(|v| self.distance[v] = f64::INFINITY);
        self.settled.clear();
        self.heap.clear();
        self.distance[start] = 0.0;
        self.reached.push(start);
        self.heap.push(Reverse(HeapKey::new(0.0, 0.0, start)));
        let mut work = 0;
        while let Some(Reverse(key)) = self.heap.pop() {
            let distance = key.distance();
            let at = key.vertex();
            if Some(at) == target || distance >= limit {
                break;
            } else if distance > self.distance[at] {
                continue;
            }
            self.settled.push(at);
            work += WORK_PER_VERTEX + links[at].len();
            for link in &links[at] {
                let further = distance + price(link.edge());
                if further < self.distance[link.to] && further < limit {
                    if self.distance[link.to] == f64::INFINITY {
                        self.reached.push(link.to);
                    }
                    if Some(link.to) == target {
                        limit = further;
                    }
                    self.distance[link.to] = further;
                    self.parent[link.to] = Link { to: at, arc: link.arc };
                    self.heap.push(Reverse(HeapKey::new(further, tie_break(link.to), link.to)));
                }
            }
        }
        work
    }
}

#[derive(Default)]
pub struct ShortestPathTree {
    pub distance: IdVec<Vertex, f64>,
    /// Each vertex's link towards the root, if it has one.
    pub parent: IdVec<Vertex, Option<Link>>,
}

impl ShortestPathTree {
    pub fn new(links: &Rows<Vertex, Link>, root: Vertex, cost: &IdVec<Resource, f64>) -> Self {
        let mut dijkstra = Dijkstra::new(links.len());
        dijkstra.search_all(links, root, cost);
        let Dijkstra { distance, parent, .. } = dijkstra;
        let parent = |v| (v != root && distance[v].is_finite()).then(|| parent[v]);
        Self { parent: distance.ids().map(parent).collect(), distance }
    }
}
