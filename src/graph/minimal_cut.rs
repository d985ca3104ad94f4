//! Makes the boundary of a connected set of vertices a minimal cut.
//!
//! It keeps the boundary edges that the far end can reach, so that both sides are connected.
//! Regions spread from the far end and from every boundary edge, and merge as they meet. Once only
//! one with a boundary edge can still spread, the far end must be in it, so most of a large graph
//! is never seen.

use super::adjacency::Graph;
use crate::model::{IdVec, Resource, UnionFind, Vertex, id_type};

/// The work of a breadth-first search at a vertex, besides its links.
pub const WORK_PER_VERTEX: usize = 2;

id_type!(
    /// The vertices reached from one seed.
    Region
);

/// The region of the first seed, which is the far end.
const FAR: Region = Region(0);

#[derive(Clone, Copy, Default)]
struct Front {
    /// The region's vertices that are still to be scanned.
    queued: usize,
    has_boundary_edge: bool,
}

#[derive(Clone)]
pub struct CutTrimmer {
    /// `None`, except for the vertices in `queue`.
    region: IdVec<Vertex, Option<Region>>,
    queue: Vec<Vertex>,
}

impl CutTrimmer {
    pub fn new(vertices: usize) -> Self {
        Self { region: IdVec::filled(vertices, None), queue: Vec::new() }
    }

    /// `row` is the boundary of a connected set that holds `near_end`. Returns the work done.
    pub fn trim(
        &mut self,
        graph: &Graph,
        [near_end, far_end]: [Vertex; 2],
        is_inside: impl Fn(Vertex) -> bool,
        row: &mut Vec<Resource>,
    ) -> usize {
        if graph.component[far_end] != graph.component[near_end] {
            row.clear();
            return 0;
        }
        self.queue.drain(..).for_each(|vertex| self.region[vertex] = None);
        let outer_end = |edge: Resource| {
            let [from, to] = graph.network.ends[edge];
            if is_inside(from) { to } else { from }
        };
        let mut fronts = IdVec::default();
        self.seed(far_end, &mut fronts);
        for &edge in row.iter() {
            let region = self.seed(outer_end(edge), &mut fronts);
            fronts[region].has_boundary_edge = true;
        }
        let mut merged = UnionFind::new(fronts.len());
        let work = self.spread(graph, &is_inside, &mut fronts, &mut merged);
        let far = merged.find(FAR);
        row.retain(|&edge| {
            let region = merged.find(self.region_of(outer_end(edge)));
            region == far || fronts[far].queued > 0 && fronts[region].queued > 0
        });
        work
    }

    /// The region of `vertex`, which starts one if it has none.
    fn seed(&mut self, vertex: Vertex, fronts: &mut IdVec<Region, Front>) -> Region {
        *self.region[vertex].get_or_insert_with(|| {
            self.queue.push(vertex);
            fronts.push(Front { queued: 1, has_boundary_edge: false })
        })
    }

    fn region_of(&self, queued: Vertex) -> Region {
        self.region[queued].expect("a vertex gets its region as it is queued")
    }

    /// Goes on until the far end's region is complete or has only one other left to join.
    fn spread(
        &mut self,
        graph: &Graph,
        is_inside: &impl Fn(Vertex) -> bool,
        fronts: &mut IdVec<Region, Front>,
        merged: &mut UnionFind<Region>,
    ) -> usize {
        let mut spreading = fronts.iter().filter(|front| front.has_boundary_edge).count();
        let mut scanned = 0;
        let mut work = 0;
        while spreading > 1 && fronts[merged.find(FAR)].queued > 0 {
            let at = self.queue[scanned];
            let mut own = merged.find(self.region_of(at));
            work += WORK_PER_VERTEX + graph.links[at].len();
            for link in &graph.links[at] {
                match self.region[link.to].map(|region| merged.find(region)) {
                    None if !is_inside(link.to) => {
                        self.region[link.to] = Some(own);
                        fronts[own].queued += 1;
                        self.queue.push(link.to);
                    }
                    Some(other) if other != own => {
                        let [ours, theirs] = [fronts[own], fronts[other]];
                        merged.union(own, other);
                        own = merged.find(own);
                        fronts[own] = Front {
                            queued: ours.queued + theirs.queued,
                            has_boundary_edge: ours.has_boundary_edge || theirs.has_boundary_edge,
                        };
                        spreading -=
                            usize::from(ours.has_boundary_edge && theirs.has_boundary_edge);
                    }
                    _ => {}
                }
            }
            scanned += 1;
            fronts[own].queued -= 1;
            spreading -= usize::from(fronts[own].queued == 0 && fronts[own].has_boundary_edge);
        }
        work
    }
}
