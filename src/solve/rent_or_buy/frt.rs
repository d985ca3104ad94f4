//! Fakcharoenphol, Rao and Talwar's random tree, which stretches distances by `O(log n)` in expectation.
//!
//! The vertices are put in random order. At each radius, halving from a random start, a vertex joins the first vertex
//! in that order that is within the radius; the clusters of one radius split those of the one before.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::graph::{Graph, Search, Visit};
use super::in_time;
use super::tree::{CutTree, ROOT};
use crate::model::{IdVec, Rows, Vertex};
use crate::solve::Control;

/// A tree with the vertices at its leaves, laid into the graph.
///
/// Every node stands at one of its cluster's vertices, and every edge has a route from there to where its parent
/// stands. So a flow between two leaves becomes a flow between their vertices.
pub struct Embedding {
    pub tree: CutTree,
    /// The links of each edge's route, from below.
    pub routes: Rows<usize, usize>,
}

/// `None` if the time ran out.
pub fn sample(
    graph: &Graph,
    length: &[f64],
    rng: &mut impl Rng,
    control: &Control,
) -> Option<Embedding> {
    let mut search = Search::new(graph, length);
    let centres = Centres::new(graph, &mut search, rng, control)?;
    let (mut parent, mut node_of) = (vec![ROOT], IdVec::filled(graph.around.len(), ROOT));
    let mut routes = Rows::from_iter([[]]);

    let widest =
        centres.0.iter().map(|list| list[0].1).fold(0.0, f64::max) * rng.random::<f64>().exp2();
    let mut pending = Vec::new();
    for members in centres.split(&graph.vertices().collect::<Vec<_>>(), widest) {
        pending.push(Cluster { node: parent.len(), stand: members[0], members, radius: widest });
        parent.push(ROOT);
        routes.push([]);
    }
    while let Some(Cluster { node, stand, members, mut radius }) = pending.pop() {
        if members.len() == 1 {
            node_of[stand] = node;
            continue;
        }
        in_time(control)?;
        let mut parts = Vec::new();
        while parts.len() < 2 {
            radius /= 2.0;
            parts = centres.split(&members, radius);
        }
        let stands: Vec<_> =
            parts.iter().map(|part| if part.contains(&stand) { stand } else { part[0] }).collect();
        reach(&mut search, stand, &stands);
        for (members, stand) in parts.into_iter().zip(stands) {
            pending.push(Cluster { node: parent.len(), stand, members, radius });
            parent.push(node);
            routes.push(search.way_back(stand));
        }
    }
    Some(Embedding { tree: CutTree::new(graph, parent, node_of), routes })
}

struct Cluster {
    node: usize,
    stand: Vertex,
    members: Vec<Vertex>,
    radius: f64,
}

fn reach(search: &mut Search, source: Vertex, targets: &[Vertex]) {
    let mut missing: foldhash::HashSet<_> = targets.iter().copied().collect();
    search.run(source, |vertex, _| {
        if missing.remove(&vertex) && missing.is_empty() { Visit::Finish } else { Visit::Expand }
    });
}

/// For each vertex, the vertices that are nearer to it than all before them in the order, with their distances.
///
/// A list has `O(log n)` entries in expectation and ends at distance 0, so no table of all distances is needed.
struct Centres(IdVec<Vertex, Vec<(Vertex, f64)>>);

impl Centres {
    fn new(
        graph: &Graph,
        search: &mut Search,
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

    /// Groups the members by their centre at this radius; each group starts with the member nearest to it.
    fn split(&self, members: &[Vertex], radius: f64) -> Vec<Vec<Vertex>> {
        let placed = members.iter().map(|&member| {
            let list = &self.0[member];
            let (centre, distance) = list[list.partition_point(|&(_, distance)| distance > radius)];
            (centre, distance.to_bits(), member)
        });
        let mut placed: Vec<_> = placed.collect();
        placed.sort_unstable();
        placed
            .chunk_by(|a, b| a.0 == b.0)
            .map(|group| group.iter().map(|&(.., member)| member).collect())
            .collect()
    }
}
