//! Minimum cuts, by shortest augmenting paths that are searched from both ends.
//!
//! Most cheap cuts lie near one end. Growing the smaller side first finds them without visiting the whole graph.

use rustworkx_core::petgraph::unionfind::UnionFind;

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
        self.priced
            .iter()
            .copied()
            .filter(|e| self.room[2 * e.0 as usize] != self.room[2 * e.0 as usize + 1])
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
        // Wide paths first, so that few are needed; the last stage takes any.
        let (mut flow, mut width) = (0.0, if limit.is_finite() { limit / 4.0 } else { 0.0 });
        let closed = loop {
            match self.augmenting_path(graph, pair, width, &price, visited) {
                Ok(()) => flow += self.augment(),
                Err(side) if width == 0.0 => break side,
                Err(_) => width = if width > limit / 40.0 { width / 4.0 } else { 0.0 },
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

    /// Leaves a path wider than `width` in `arcs`, or names the side that has nowhere left to go.
    fn augmenting_path(
        &mut self,
        graph: &Graph,
        pair: [Vertex; 2],
        width: f64,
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
                    if self.room[arc as usize] <= width {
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
        let amount =
            self.arcs.iter().fold(f64::INFINITY, |least, &arc| least.min(self.room[arc as usize]));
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
        row.extend(
            links
                .filter(|link| self.mark[link.to] != self.epoch + side as u64)
                .map(|link| link.edge()),
        );
    }

    /// Keeps the boundary edges that the far end can reach. Both sides are then connected, so the cut is minimal.
    ///
    /// Searches spread from the far end and from every boundary edge, and merge as they meet. Once only one with a
    /// boundary edge can still spread, the far end must be in it, so most of a large graph is never seen.
    fn keep_needed(
        &mut self,
        graph: &Graph,
        side: usize,
        far_end: Vertex,
        row: &mut Vec<Resource>,
    ) -> usize {
        if graph.part[far_end] != graph.part[self.sides[side][0]] {
            row.clear();
            return 0;
        }
        let (closed, first) = (self.epoch + side as u64, self.epoch + 2);
        let outside = |edge: Resource| {
            graph.network.ends[edge][usize::from(self.mark[graph.network.ends[edge][0]] == closed)]
        };
        let seeds: Vec<Vertex> =
            std::iter::once(far_end).chain(row.iter().map(|&edge| outside(edge))).collect();
        self.epoch = first + seeds.len() as u64;
        let (queue, mut groups) = (&mut self.sides[1 - side], UnionFind::new(seeds.len()));
        // For each group: its vertices still queued, and whether it has a boundary edge.
        let mut state = vec![(0usize, false); seeds.len()];
        queue.clear();
        for (number, &seed) in seeds.iter().enumerate() {
            if self.mark[seed] < first {
                (self.mark[seed], state[number].0) = (first + number as u64, 1);
                queue.push(seed);
            }
            state[(self.mark[seed] - first) as usize].1 |= number > 0;
        }
        let mut spreading =
            state.iter().filter(|&&(queued, bordering)| queued > 0 && bordering).count();
        let (mut next, mut visited) = (0, 0);
        while spreading > 1 && state[groups.find_mut(0)].0 > 0 {
            let mut own = groups.find_mut((self.mark[queue[next]] - first) as usize);
            visited += 2 + graph.links[queue[next]].len();
            for link in graph.links[queue[next]].iter() {
                let mark = self.mark[link.to];
                if mark < first && mark != closed {
                    self.mark[link.to] = first + own as u64;
                    state[own].0 += 1;
                    queue.push(link.to);
                } else if mark >= first && !groups.equiv(own, (mark - first) as usize) {
                    let (ours, theirs) =
                        (state[own], state[groups.find_mut((mark - first) as usize)]);
                    groups.union(own, (mark - first) as usize);
                    own = groups.find_mut(own);
                    state[own] = (ours.0 + theirs.0, ours.1 || theirs.1);
                    spreading -= usize::from(ours.1 && theirs.1);
                }
            }
            (next, state[own].0) = (next + 1, state[own].0 - 1);
            spreading -= usize::from(state[own] == (0, true));
        }
        let far = groups.find_mut(0);
        let mut needed = seeds[1..].iter().map(|&seed| {
            let group = groups.find_mut((self.mark[seed] - first) as usize);
            group == far || state[far].0 > 0 && state[group].0 > 0
        });
        row.retain(|_| needed.next() == Some(true));
        visited
    }
}
