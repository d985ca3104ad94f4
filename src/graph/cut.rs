//! Minimum cuts, by shortest augmenting paths that are searched from both ends.
//!
//! Most cheap cuts lie near one end. Growing the smaller side first finds them without visiting the
//! whole graph.

use super::adjacency::Graph;
use super::link::{Arc, Link};
use super::minimal_cut::{CutTrimmer, WORK_PER_VERTEX};
use crate::model::{IdVec, Resource, Vertex};

/// Capacity scaling takes wide paths first, so that few are needed. The width starts at the limit
/// over this, and each stage divides it by this again...
const SCALING: f64 = 4.0;
/// ...until it is no more than the limit over this. Then a last stage takes any path.
const FINEST_SCALE: f64 = 40.0;
/// An edge that costs no more than this share of the cut is free, but for rounding.
const FREE_SHARE: f64 = 1e-11;

/// The end of the pair from which a search spreads. It indexes arrays of two.
#[derive(Clone, Copy)]
enum Side {
    Source,
    Sink,
}

#[derive(Clone)]
pub struct CutFinder<'a> {
    graph: &'a Graph<'a>,
    /// What each arc can still carry; NaN until its edge is first priced.
    residual: IdVec<Arc, f64>,
    priced: Vec<Resource>,
    /// `stamp` for a vertex on the source's side, `stamp + 1` on the sink's, less for neither. So
    /// raising the stamp clears all marks at once.
    mark: IdVec<Vertex, u64>,
    stamp: u64,
    /// The vertex from which each one was reached, with the arc between them in the direction of
    /// flow.
    parent: IdVec<Vertex, Link>,
    /// Each side's vertices, in breadth-first order.
    reached: [Vec<Vertex>; 2],
    /// The arcs of the last augmenting path, in no order.
    path: Vec<Arc>,
    trimmer: CutTrimmer,
    pub work: usize,
}

impl<'a> CutFinder<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Self {
        let vertices = graph.network.vertices.len();
        Self {
            graph,
            residual: IdVec::filled(2 * graph.network.ends.len(), f64::NAN),
            priced: Vec::new(),
            mark: IdVec::filled(vertices, 0),
            stamp: 0,
            parent: IdVec::filled(vertices, Link::default()),
            reached: Default::default(),
            path: Vec::new(),
            trimmer: CutTrimmer::new(vertices),
            work: 0,
        }
    }

    /// The edges that the last maximum flow uses.
    pub fn carrying_flow(&self) -> impl Iterator<Item = Resource> {
        let arcs = self.priced.iter().map(|&edge| Arc::along(edge));
        arcs.filter(|&arc| self.residual[arc] != self.residual[arc.reversed()]).map(Arc::edge)
    }

    /// The price of the cheapest cut, or infinity if none costs less than `limit`. An empty `row`
    /// gets its edges.
    pub fn cheapest(
        &mut self,
        pair: [Vertex; 2],
        price: impl Fn(Resource) -> f64,
        limit: f64,
        row: Option<&mut Vec<Resource>>,
    ) -> f64 {
        for edge in self.priced.drain(..) {
            set_capacity(&mut self.residual, edge, f64::NAN);
        }
        let mut flow = 0.0;
        let mut width = if limit.is_finite() { limit / SCALING } else { 0.0 };
        let exhausted = loop {
            match self.find_augmenting_path(pair, width, &price) {
                Ok(()) => flow += self.augment(),
                Err(side) if width == 0.0 => break side,
                Err(_) if width > limit / FINEST_SCALE => width /= SCALING,
                Err(_) => width = 0.0,
            }
            if flow >= limit {
                return f64::INFINITY;
            }
        };
        if let Some(row) = row {
            let inside = self.stamp + exhausted as u64;
            let is_inside = |vertex: Vertex| self.mark[vertex] == inside;
            let links = self.reached[exhausted as usize].iter().flat_map(|&v| &self.graph.links[v]);
            row.extend(links.filter(|link| !is_inside(link.to)).map(|link| link.edge()));
            // An edge with a real price cannot be needless in a minimum cut.
            if row.iter().any(|&edge| price(edge) <= FREE_SHARE * flow) {
                let ends = match exhausted {
                    Side::Source => pair,
                    Side::Sink => [pair[1], pair[0]],
                };
                self.work += self.trimmer.trim(self.graph, ends, is_inside, row);
            }
            row.sort_unstable();
        }
        flow
    }

    /// Leaves a path wider than `width` in `path`, or names the side that has nowhere left to go.
    fn find_augmenting_path(
        &mut self,
        pair: [Vertex; 2],
        width: f64,
        price: &impl Fn(Resource) -> f64,
    ) -> Result<(), Side> {
        let graph = self.graph;
        self.stamp += 2;
        for (side, end) in [Side::Source, Side::Sink].into_iter().zip(pair) {
            self.reached[side as usize].clear();
            self.reached[side as usize].push(end);
            self.mark[end] = self.stamp + side as u64;
        }
        let mut scanned = [0, 0];
        loop {
            let [from_source, from_sink] = &self.reached;
            let side = if from_sink.len() < from_source.len() { Side::Sink } else { Side::Source };
            let own_mark = self.stamp + side as u64;
            let level = scanned[side as usize]..self.reached[side as usize].len();
            scanned[side as usize] = level.end;
            for position in level {
                let at = self.reached[side as usize][position];
                self.work += WORK_PER_VERTEX + graph.links[at].len();
                for link in &graph.links[at] {
                    if self.mark[link.to] == own_mark {
                        continue;
                    }
                    // The sink's side searches against the flow.
                    let arc = match side {
                        Side::Source => link.arc,
                        Side::Sink => link.arc.reversed(),
                    };
                    if self.residual[arc].is_nan() {
                        set_capacity(&mut self.residual, link.edge(), price(link.edge()));
                        self.priced.push(link.edge());
                    }
                    if self.residual[arc] <= width {
                        continue;
                    } else if self.mark[link.to] >= self.stamp {
                        self.trace_back(pair, arc, [at, link.to]);
                        return Ok(());
                    }
                    self.mark[link.to] = own_mark;
                    self.parent[link.to] = Link { to: at, arc };
                    self.reached[side as usize].push(link.to);
                }
            }
            if scanned[side as usize] == self.reached[side as usize].len() {
                return Err(side);
            }
        }
    }

    /// Collects the path through `bridge`, whose `ends` lie one on each side.
    fn trace_back(&mut self, pair: [Vertex; 2], bridge: Arc, ends: [Vertex; 2]) {
        self.path.clear();
        self.path.push(bridge);
        for mut at in ends {
            while !pair.contains(&at) {
                self.path.push(self.parent[at].arc);
                at = self.parent[at].to;
            }
        }
    }

    /// Sends as much along the path as it can carry, and returns that.
    fn augment(&mut self) -> f64 {
        let amount =
            self.path.iter().fold(f64::INFINITY, |least, &arc| least.min(self.residual[arc]));
        if amount.is_finite() {
            for &arc in &self.path {
                self.residual[arc] -= amount;
                self.residual[arc.reversed()] += amount;
            }
        }
        amount
    }
}

#[inline]
fn set_capacity(residual: &mut IdVec<Arc, f64>, edge: Resource, capacity: f64) {
    residual[Arc::along(edge)] = capacity;
    residual[Arc::along(edge).reversed()] = capacity;
}
