//! Fakcharoenphol, Rao and Talwar's random tree, which stretches distances by `O(log n)` in
//! expectation.
//!
//! The vertices are put in random order. At each radius, halving from a random start, a vertex
//! joins the first vertex in that order that is within the radius, its centre; the clusters of one
//! radius split those of the one before.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::clock::in_time;
use super::cut_tree::{CutTree, ROOT, TreeNode};
use super::links::{Dijkstra, Link, LinkGraph, Visit};
use crate::model::{IdVec, Rows, Vertex};
use crate::solve::Control;

/// A tree with the vertices at its leaves, laid into the graph.
///
/// Every node is represented by one of its cluster's vertices, and every edge has a route from
/// there to its parent's representative. So a flow between two leaves becomes a flow between their
/// vertices.
pub struct Embedding {
    pub tree: CutTree,
    /// The links of each edge's route, from below.
    pub routes: Rows<TreeNode, Link>,
}

struct Cluster {
    node: TreeNode,
    representative: Vertex,
    vertices: Vec<Vertex>,
    radius: f64,
}

/// `None` if the time ran out.
pub fn sample(
    graph: &LinkGraph,
    length: &IdVec<Link, f64>,
    rng: &mut impl Rng,
    control: &Control,
) -> Option<Embedding> {
    let mut search = Dijkstra::new(graph, length);
    let centres = Centres::new(graph, &mut search, rng, control)?;
    let mut parent = IdVec::from(vec![ROOT]);
    let mut node_of = IdVec::filled(graph.around.len(), ROOT);
    let mut routes = Rows::from_iter([[]]);

    // At this radius each component is one cluster.
    let radius = centres.farthest() * rng.random::<f64>().exp2();
    let mut pending = Vec::new();
    for vertices in centres.split(&graph.vertices().collect::<Vec<_>>(), radius) {
        let node = parent.push(ROOT);
        routes.push([]);
        pending.push(Cluster { node, representative: vertices[0], vertices, radius });
    }
    while let Some(cluster) = pending.pop() {
        let above = cluster.representative;
        if cluster.vertices.len() == 1 {
            node_of[above] = cluster.node;
            continue;
        }
        in_time(control)?;
        let mut radius = cluster.radius;
        let mut parts = Vec::new();
        while parts.len() < 2 {
            radius /= 2.0;
            parts = centres.split(&cluster.vertices, radius);
        }
        // The part that holds the cluster's representative keeps it, and so needs no route.
        let representatives: Vec<_> =
            parts.iter().map(|part| if part.contains(&above) { above } else { part[0] }).collect();
        reach(&mut search, above, &representatives);
        for (vertices, representative) in parts.into_iter().zip(representatives) {
            let node = parent.push(cluster.node);
            routes.push(search.way_back(representative));
            pending.push(Cluster { node, representative, vertices, radius });
        }
    }
    Some(Embedding { tree: CutTree::new(graph, parent, node_of), routes })
}

fn reach(search: &mut Dijkstra, source: Vertex, targets: &[Vertex]) {
    let mut missing: foldhash::HashSet<_> = targets.iter().copied().collect();
    search.run(source, |vertex, _| {
        if missing.remove(&vertex) && missing.is_empty() { Visit::Finish } else { Visit::Expand }
    });
}

/// Cohen's least-element lists: for each vertex, the vertices that are nearer to it than all before
/// them in the order, with their distances.
///
/// A list has `O(log n)` entries in expectation and ends at distance 0, so no table of all
/// distances is needed.
struct Centres(IdVec<Vertex, Vec<(Vertex, f64)>>);

impl Centres {
    fn new(
        graph: &LinkGraph,
        search: &mut Dijkstra,
        rng: &mut impl Rng,
        control: &Control,
    ) -> Option<Self> {
        let mut order: Vec<_> = graph.vertices().collect();
        order.shuffle(rng);
        let mut lists = IdVec::<Vertex, Vec<(Vertex, f64)>>::filled(order.len(), Vec::new());
        for centre in order {
            in_time(control)?;
            search.run(centre, |vertex, distance| {
                if lists[vertex].last().is_some_and(|&(_, nearest)| nearest <= distance) {
                    return Visit::Prune;
                }
                lists[vertex].push((centre, distance));
                Visit::Expand
            });
        }
        Some(Self(lists))
    }

    /// The largest distance from a vertex to the first one of its component.
    fn farthest(&self) -> f64 {
        self.0.iter().map(|list| list[0].1).fold(0.0, f64::max)
    }

    /// Groups vertices by their centre at this radius; each group starts with the nearest to it.
    fn split(&self, vertices: &[Vertex], radius: f64) -> Vec<Vec<Vertex>> {
        let place = |&vertex: &Vertex| {
            let list = &self.0[vertex];
            let (centre, distance) = list[list.partition_point(|&(_, distance)| distance > radius)];
            // Floats without a sign order as their bits do.
            (centre, distance.to_bits(), vertex)
        };
        let mut placed: Vec<_> = vertices.iter().map(place).collect();
        placed.sort_unstable();
        let groups = placed.chunk_by(|a, b| a.0 == b.0);
        groups.map(|group| group.iter().map(|&(.., vertex)| vertex).collect()).collect()
    }
}
