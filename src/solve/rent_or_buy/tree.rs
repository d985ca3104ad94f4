//! A tree whose edges stand for cuts of the graph.

use super::graph::Graph;
use crate::model::{IdVec, Vertex};

pub const ROOT: usize = 0;

/// Every vertex sits at a node. An edge is named by its lower node, and stands for the cut around the vertices at and
/// below that node. The root holds no vertex: its children are the graph's components, on edges of weight zero.
pub struct CutTree {
    /// A parent's number is lower than its child's.
    pub parent: Vec<usize>,
    pub node_of: IdVec<Vertex, usize>,
    /// The capacity of each edge's cut.
    pub weight: Vec<f64>,
}

impl CutTree {
    pub fn new(graph: &Graph, parent: Vec<usize>, node_of: IdVec<Vertex, usize>) -> Self {
        let mut weight = vec![0.0; parent.len()];
        let mut tree = Self { parent, node_of, weight: Vec::new() };
        for link in &graph.links {
            tree.path(link.ends).for_each(|edge| weight[edge] += link.capacity);
        }
        tree.weight = weight;
        tree
    }

    /// The graph itself, if it is a forest.
    pub fn of_forest(graph: &Graph) -> Option<Self> {
        let (mut parent, mut node_of) = (vec![ROOT], IdVec::filled(graph.around.len(), ROOT));
        let mut links_used = 0;
        for start in graph.vertices() {
            let mut pending = vec![(start, ROOT)];
            while let Some((vertex, above)) = pending.pop() {
                if node_of[vertex] == ROOT {
                    node_of[vertex] = parent.len();
                    links_used += usize::from(above != ROOT);
                    pending
                        .extend(graph.around[vertex].iter().map(|&(next, _)| (next, parent.len())));
                    parent.push(above);
                }
            }
        }
        (links_used == graph.links.len()).then(|| Self::new(graph, parent, node_of))
    }

    /// The edges between two vertices, which are the cuts that part them. The last hangs from the path's top node.
    pub fn path(&self, ends: [Vertex; 2]) -> impl Iterator<Item = usize> {
        let [mut a, mut b] = ends.map(|vertex| self.node_of[vertex]);
        std::iter::from_fn(move || {
            let edge = (a != b).then_some(a.max(b))?;
            (a, b) = (a.min(b), self.parent[edge]);
            Some(edge)
        })
    }
}
