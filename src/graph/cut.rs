//! Minimum cuts, by shortest augmenting paths that are searched from both ends.
//!
//! Most cheap cuts lie near one end. Growing the smaller side first finds them without visiting the whole graph.

use super::{Graph, Link};
use crate::model::{IdVec, Resource, Vertex};

#[derive(Clone)]
pub struct Search {
    /// What each arc can still carry; NaN until the edge is first priced.
    room: Vec<f64>,
    priced: Vec<Resource>,
    /// `epoch` for a vertex on the source's side, `epoch + 1` on the sink's, less for neither.
    mark: IdVec<Vertex, u64>,
    epoch: u64,
    /// The vertex from which each one was reached, with the arc between them in the direction of flow.
    came_by: IdVec<Vertex, Link>,
    sides: [Vec<Vertex>; 2],
    arcs: Vec<u32>,
}

impl Search {
    pub fn new(vertices: usize, edges: usize) -> Self {
        Self {
            room: vec![f64::NAN; 2 * edges],
            priced: Vec::new(),
            mark: IdVec::filled(vertices, 0),
            epoch: 0,
            came_by: IdVec::filled(vertices, Link::default()),
            sides: Default::default(),
            arcs: Vec::new(),
        }
    }

    pub fn carrying(&self) -> impl Iterator<Item = Resource> {
        self.priced.iter().copied().filter(|e| self.room[2 * e.0 as usize] != self.room[2 * e.0 as usize + 1])
    }

    pub fn run(
        &mut self,
        graph: &Graph,
        pair: [Vertex; 2],
        price: impl Fn(Resource) -> f64,
        limit: f64,
        row: Option<&mut Vec<Resource>>,
        visited: &mut usize,
    ) -> f64 {
        self.priced.drain(..).for_each(|e| self.room[2 * e.0 as usize..][..2].fill(f64::NAN));
        let mut flow = 0.0;
        let closed = loop {
            match self.augmenting_path(graph, pair, &price, visited) {
                Ok(()) => flow += self.augment(),
                Err(side) => break side,
            }
            if flow >= limit {
                return f64::INFINITY;
            }
        };
        if let Some(row) = row {
            self.boundary(graph, closed, row);
            // An edge with a real price cannot be needless in a minimum cut.
            if row.iter().any(|&edge| price(edge) <= 1e-11 * flow) {
                *visited += self.keep_needed(graph, closed, pair[1 - closed], row);
            }
            row.sort_unstable();
        }
        flow
    }

    /// Leaves a path in `arcs`, or names the side that has nowhere left to go.
    fn augmenting_path(
        &mut self,
        graph: &Graph,
        pair: [Vertex; 2],
        price: &impl Fn(Resource) -> f64,
        visited: &mut usize,
    ) -> Result<(), usize> {
        self.epoch += 2;
        for (side, end) in pair.into_iter().enumerate() {
            self.sides[side].clear();
            self.sides[side].push(end);
            self.mark[end] = self.epoch + side as u64;
        }
        let mut done = [0, 0];
        loop {
            let side = usize::from(self.sides[1].len() < self.sides[0].len());
            let (own, level) = (self.epoch + side as u64, done[side]..self.sides[side].len());
            done[side] = level.end;
            for position in level {
                let at = self.sides[side][position];
                *visited += 2 + graph.links[at].len();
                for link in &graph.links[at] {
                    if self.mark[link.to] == own {
                        continue;
                    }
                    let arc = link.arc ^ side as u32;
                    if self.room[arc as usize].is_nan() {
                        self.room[arc as usize & !1..][..2].fill(price(link.edge()));
                        self.priced.push(link.edge());
                    }
                    if self.room[arc as usize] <= 0.0 {
                        continue;
                    } else if self.mark[link.to] >= self.epoch {
                        self.trace_back(pair, arc, [at, link.to]);
                        return Ok(());
                    }
                    (self.mark[link.to], self.came_by[link.to]) = (own, Link { to: at, arc });
                    self.sides[side].push(link.to);
                }
            }
            if done[side] == self.sides[side].len() {
                return Err(side);
            }
        }
    }

    fn trace_back(&mut self, pair: [Vertex; 2], bridge: u32, ends: [Vertex; 2]) {
        self.arcs.clear();
        self.arcs.push(bridge);
        for mut at in ends {
            while !pair.contains(&at) {
                self.arcs.push(self.came_by[at].arc);
                at = self.came_by[at].to;
            }
        }
    }

    fn augment(&mut self) -> f64 {
        let amount = self.arcs.iter().fold(f64::INFINITY, |least, &arc| least.min(self.room[arc as usize]));
        if amount.is_finite() {
            for &arc in &self.arcs {
                self.room[arc as usize] -= amount;
                self.room[arc as usize ^ 1] += amount;
            }
        }
        amount
    }

    fn boundary(&self, graph: &Graph, side: usize, row: &mut Vec<Resource>) {
        let links = self.sides[side].iter().flat_map(|&v| &graph.links[v]);
        row.extend(links.filter(|link| self.mark[link.to] != self.epoch + side as u64).map(|link| link.edge()));
    }

    /// Keeps the boundary edges that the far end can reach. Both sides are then connected, so the cut is minimal.
    fn keep_needed(&mut self, graph: &Graph, side: usize, far_end: Vertex, row: &mut Vec<Resource>) -> usize {
        let (closed, seen, boundary) = (self.epoch + side as u64, self.epoch + 2, row.len());
        self.epoch = seen;
        let queue = &mut self.sides[1 - side];
        queue.clear();
        queue.push(far_end);
        self.mark[far_end] = seen;
        row.clear();
        let (mut next, mut visited) = (0, 0);
        while next < queue.len() && row.len() < boundary {
            visited += graph.links[queue[next]].len();
            for link in &graph.links[queue[next]] {
                if self.mark[link.to] == closed {
                    row.push(link.edge());
                } else if std::mem::replace(&mut self.mark[link.to], seen) != seen {
                    queue.push(link.to);
                }
            }
            next += 1;
        }
        visited
    }
}
