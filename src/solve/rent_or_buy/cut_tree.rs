//! A tree whose edges stand for cuts of the graph.

use super::links::LinkGraph;
use crate::model::{IdVec, Vertex, id_type};

id_type!(
    /// A node of a cut tree, and also the tree edge from it to its parent.
    TreeNode
);

pub const ROOT: TreeNode = TreeNode(0);

/// Every vertex sits at a node. An edge stands for the cut around the vertices at and below its
/// lower node. The root holds no vertex: its children are the graph's components, on edges of
/// weight zero.
pub struct CutTree {
    /// A parent's number is lower than its child's.
    pub parent: IdVec<TreeNode, TreeNode>,
    pub node_of: IdVec<Vertex, TreeNode>,
    /// The capacity of each edge's cut.
    pub weight: IdVec<TreeNode, f64>,
}

impl CutTree {
    pub fn new(
        graph: &LinkGraph,
        parent: IdVec<TreeNode, TreeNode>,
        node_of: IdVec<Vertex, TreeNode>,
    ) -> Self {
        let mut weight = IdVec::filled(parent.len(), 0.0);
        let unweighted = Self { parent, node_of, weight: IdVec::default() };
        for (link, &ends) in graph.ends.enumerate() {
            unweighted.path(ends).for_each(|edge| weight[edge] += graph.capacity[link]);
        }
        Self { weight, ..unweighted }
    }

    /// The graph itself, if it is a forest.
    pub fn of_forest(graph: &LinkGraph) -> Option<Self> {
        let mut parent = IdVec::from(vec![ROOT]);
        let mut node_of = IdVec::filled(graph.around.len(), ROOT);
        let mut links_used = 0;
        for start in graph.vertices() {
            let mut pending = vec![(start, ROOT)];
            while let Some((vertex, above)) = pending.pop() {
                let is_placed = node_of[vertex] != ROOT;
                if !is_placed {
                    let node = parent.push(above);
                    node_of[vertex] = node;
                    links_used += usize::from(above != ROOT);
                    pending.extend(graph.around[vertex].iter().map(|&(next, _)| (next, node)));
                }
            }
        }
        (links_used == graph.links().len()).then(|| Self::new(graph, parent, node_of))
    }

    /// The edges between two vertices, which are the cuts that part them. The last hangs from the
    /// path's top node.
    pub fn path(&self, ends: [Vertex; 2]) -> impl Iterator<Item = TreeNode> {
        let [mut a, mut b] = ends.map(|vertex| self.node_of[vertex]);
        std::iter::from_fn(move || {
            if a == b {
                return None;
            }
            // The node with the higher number cannot be the other's ancestor, so it climbs.
            let climber = if a > b { &mut a } else { &mut b };
            Some(std::mem::replace(climber, self.parent[*climber]))
        })
    }
}
