//! Whether one vertex can reach another. It shares no code with the solver's searches.

use crate::model::{IdVec, Network, Resource, Rows, Vertex};

/// For the search from each end of a pair: every vertex's edges, each with its other end.
pub struct Adjacency([Rows<Vertex, (Resource, Vertex)>; 2]);

impl Adjacency {
    pub fn new(network: &Network) -> Self {
        Self([[0, 1], [1, 0]].map(|[near, far]| {
            let arcs = network.ends.ids().flat_map(|edge| {
                let ends = network.ends[edge];
                let back = (!network.directed).then_some((ends[far], (edge, ends[near])));
                std::iter::once((ends[near], (edge, ends[far]))).chain(back)
            });
            Rows::grouped(network.vertices.len(), arcs)
        }))
    }
}

/// One thread's searches. Each costs what it visits, not the size of the graph.
pub struct Reach<'a> {
    adjacency: &'a Adjacency,
    /// False outside a search.
    in_row: IdVec<Resource, bool>,
    /// From which end, 0 or 1, each vertex in `queues` was reached.
    reached_from: IdVec<Vertex, Option<u8>>,
    queues: [Vec<Vertex>; 2],
}

impl<'a> Reach<'a> {
    pub fn new(network: &Network, adjacency: &'a Adjacency) -> Self {
        Self {
            adjacency,
            in_row: IdVec::filled(network.ends.len(), false),
            reached_from: IdVec::filled(network.vertices.len(), None),
            queues: Default::default(),
        }
    }

    /// Whether the edges of `row` lead from the first of `pair` to the second.
    pub fn using(&mut self, pair: [Vertex; 2], row: &[Resource]) -> bool {
        self.connects(pair, row, true)
    }

    /// Whether the other edges do.
    pub fn avoiding(&mut self, pair: [Vertex; 2], row: &[Resource]) -> bool {
        self.connects(pair, row, false)
    }

    fn connects(&mut self, pair: [Vertex; 2], row: &[Resource], uses_row: bool) -> bool {
        row.iter().for_each(|&edge| self.in_row[edge] = true);
        let connects = pair[0] == pair[1] || self.searches_meet(pair, uses_row);
        row.iter().for_each(|&edge| self.in_row[edge] = false);
        for queue in &mut self.queues {
            queue.drain(..).for_each(|vertex| self.reached_from[vertex] = None);
        }
        connects
    }

    /// Searches from both ends, until they meet or either has nowhere left to go. The side that
    /// will have looked at fewer edges goes next, so the larger side of a cut is mostly unseen.
    fn searches_meet(&mut self, pair: [Vertex; 2], uses_row: bool) -> bool {
        let Adjacency(edges_at) = self.adjacency;
        for (side, end) in pair.into_iter().enumerate() {
            self.reached_from[end] = Some(side as u8);
            self.queues[side].push(end);
        }
        let mut scanned = [0, 0];
        let mut looked_at = [0, 0];
        while (0..2).all(|side| scanned[side] < self.queues[side].len()) {
            let next = [0, 1].map(|side| &edges_at[side][self.queues[side][scanned[side]]]);
            let side = usize::from(looked_at[1] + next[1].len() < looked_at[0] + next[0].len());
            scanned[side] += 1;
            looked_at[side] += next[side].len();
            for &(_, vertex) in next[side].iter().filter(|(edge, _)| self.in_row[*edge] == uses_row)
            {
                match self.reached_from[vertex] {
                    None => {
                        self.reached_from[vertex] = Some(side as u8);
                        self.queues[side].push(vertex);
                    }
                    Some(other) if usize::from(other) != side => return true,
                    Some(_) => {}
                }
            }
        }
        false
    }
}
