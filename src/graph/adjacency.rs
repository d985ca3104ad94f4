//! A network laid out for searching.

use super::dijkstra::ShortestPathTree;
use super::link::{Arc, Link};
use crate::model::{Goal, IdVec, Network, Problem, Request, Resource, Rows, UnionFind, Vertex};

pub struct Graph<'a> {
    pub network: &'a Network,
    /// Paths are searched from the terminal, so a directed edge is listed at its head only.
    pub(super) links: Rows<Vertex, Link>,
    /// The cheapest paths from the root by cost. Empty where the goal has no root.
    root_tree: ShortestPathTree,
    /// For each vertex, the one that stands for its connected component.
    pub(super) component: IdVec<Vertex, Vertex>,
}

/// The end at which a directed edge is listed. An undirected one is listed at both.
#[derive(Clone, Copy, PartialEq)]
enum ListedAt {
    Tail,
    Head,
}

impl<'a> Graph<'a> {
    pub fn new(problem: &Problem, network: &'a Network) -> Self {
        let root_tree = match network.goal {
            Goal::Separate => ShortestPathTree::default(),
            Goal::Connect => {
                let [root, _] = network.pairs[Request(0)];
                ShortestPathTree::new(&links(network, ListedAt::Tail), root, &problem.cost)
            }
        };
        let mut components = UnionFind::new(network.vertices.len());
        for &[from, to] in network.ends.iter() {
            components.union(from, to);
        }
        let links = links(network, ListedAt::Head);
        Self { network, links, root_tree, component: components.into_labels() }
    }

    /// The edges that lead into `vertex`, each with its other end.
    pub fn neighbours(&self, vertex: Vertex) -> impl ExactSizeIterator<Item = (Resource, Vertex)> {
        self.links[vertex].iter().map(|link| (link.edge(), link.to))
    }

    /// A row found without a search: the cheapest path by cost, or all edges at the pair's cheaper
    /// end.
    pub fn first_row(&self, request: Request, cost: &IdVec<Resource, f64>) -> Vec<Resource> {
        let [from, to] = self.network.pairs[request];
        match self.network.goal {
            Goal::Connect => self.path_from_root(to),
            Goal::Separate => {
                let star = |end: Vertex| self.neighbours(end).map(|(edge, _)| edge);
                let price = |end: Vertex| star(end).map(|edge| cost[edge]).sum::<f64>();
                let end = if price(from) <= price(to) { from } else { to };
                let mut row: Vec<_> = star(end).collect();
                row.sort_unstable();
                row
            }
        }
    }

    /// Infinite where the root cannot reach.
    #[inline]
    pub fn cost_from_root(&self, vertex: Vertex) -> f64 {
        self.root_tree.distance[vertex]
    }

    pub fn path_from_root(&self, vertex: Vertex) -> Vec<Resource> {
        let parent = &self.root_tree.parent;
        let upwards = std::iter::successors(parent[vertex], |link| parent[link.to]);
        let mut row: Vec<_> = upwards.map(Link::edge).collect();
        row.reverse();
        row
    }
}

/// Loops are left out, since no path or cut needs one.
fn links(network: &Network, listed_at: ListedAt) -> Rows<Vertex, Link> {
    let lists = move |end| !network.directed || listed_at == end;
    let edges = network.ends.ids().map(|edge| (Arc::along(edge), network.ends[edge]));
    let links = edges.filter(|(_, [tail, head])| tail != head).flat_map(|(arc, [tail, head])| {
        let at_head = (head, Link { to: tail, arc: arc.reversed() });
        let at_tail = (tail, Link { to: head, arc });
        let at_head = lists(ListedAt::Head).then_some(at_head);
        at_head.into_iter().chain(lists(ListedAt::Tail).then_some(at_tail))
    });
    Rows::grouped(network.vertices.len(), links)
}
