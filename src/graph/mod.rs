//! The cheapest way to serve one request of a network problem at given edge prices: a shortest path or a minimum cut.

mod cut;
mod path;

use rustworkx_core::petgraph::unionfind::UnionFind;

use crate::model::{Goal, IdVec, Network, Problem, Request, Resource, Rows, Vertex};

/// An edge, seen from one of its ends.
#[derive(Clone, Copy, Default)]
struct Link {
    to: Vertex,
    /// Twice the edge, plus one when the link runs against the edge's direction.
    arc: u32,
}

impl Link {
    fn edge(self) -> Resource {
        Resource(self.arc / 2)
    }
}

pub struct Graph<'a> {
    pub network: &'a Network,
    separates: bool,
    /// Paths are searched from the terminal, so a directed edge is listed at its head only.
    links: Rows<Vertex, Link>,
    /// Each vertex's distance from the root by cost. It breaks ties, which steers a search across free edges.
    remoteness: IdVec<Vertex, f64>,
    /// The first edge of each vertex's cheapest way to the root.
    homeward: IdVec<Vertex, Option<Link>>,
    /// Each vertex's connected part.
    part: IdVec<Vertex, u32>,
}

impl<'a> Graph<'a> {
    pub fn new(problem: &Problem, network: &'a Network) -> Self {
        let arcs = |backward: bool, forward: bool| {
            let edges = network.ends.iter().zip(0u32..).filter(|([from, to], _)| from != to);
            let both = edges.flat_map(move |(&[from, to], e)| {
                let against = backward.then_some((to, Link { to: from, arc: 2 * e + 1 }));
                against.into_iter().chain(forward.then_some((from, Link { to, arc: 2 * e })))
            });
            Rows::grouped(network.vertices.len(), both)
        };
        let separates = match network.goal {
            Goal::Separate => true,
            Goal::Connect => false,
        };
        let (remoteness, homeward) = match separates {
            true => Default::default(),
            false => path::tree(
                &arcs(!network.directed, true),
                network.pairs[Request(0)][0],
                &problem.cost,
            ),
        };
        let mut parts = UnionFind::new(network.vertices.len());
        for [from, to] in network.ends.iter() {
            parts.union(from.0, to.0);
        }
        Self {
            network,
            separates,
            part: parts.into_labeling().into(),
            links: arcs(true, !network.directed),
            remoteness,
            homeward,
        }
    }

    pub fn separates(&self) -> bool {
        self.separates
    }

    /// The edges that lead into `vertex`, each with its other end.
    pub fn neighbours(&self, vertex: Vertex) -> impl Iterator<Item = (Resource, Vertex)> {
        self.links[vertex].iter().map(|link| (link.edge(), link.to))
    }

    /// A row found without a search: the cheapest path by cost, or all edges at the pair's cheaper end.
    pub fn first_row(&self, request: Request, cost: &IdVec<Resource, f64>) -> Vec<Resource> {
        let [from, to] = self.network.pairs[request];
        if self.separates {
            let price = |end: Vertex| self.neighbours(end).map(|(edge, _)| cost[edge]).sum::<f64>();
            let end = if price(from) <= price(to) { from } else { to };
            let mut row: Vec<_> = self.neighbours(end).map(|(edge, _)| edge).collect();
            row.sort_unstable();
            return row;
        }
        self.path_from_root(to)
    }

    /// Infinite where the root cannot reach.
    pub fn cost_from_root(&self, vertex: Vertex) -> f64 {
        self.remoteness[vertex]
    }

    pub fn path_from_root(&self, vertex: Vertex) -> Vec<Resource> {
        let way = std::iter::successors(self.homeward[vertex], |link| self.homeward[link.to]);
        let mut row: Vec<_> = way.map(Link::edge).collect();
        row.reverse();
        row
    }
}

/// One thread's searches of a graph. Each costs what it visits, not the size of the graph.
#[derive(Clone)]
pub struct RowFinder<'a> {
    graph: &'a Graph<'a>,
    paths: path::Search,
    cuts: cut::Search,
    /// The number of links looked at so far: a measure of work that does not depend on the clock.
    pub visited: usize,
}

impl<'a> RowFinder<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Self {
        let (vertices, edges) = (graph.network.vertices.len(), graph.network.ends.len());
        let (paths, cuts) = match graph.separates {
            true => (path::Search::new(0), cut::Search::new(vertices, edges)),
            false => (path::Search::new(vertices), cut::Search::new(0, 0)),
        };
        Self { graph, paths, cuts, visited: 0 }
    }

    /// Writes the cheapest row, a simple path or a minimal cut, and returns its price. An edge of infinite price is
    /// never used. If no row costs less than `limit`, the result is infinite and the row empty.
    pub fn cheapest(
        &mut self,
        request: Request,
        price: impl Fn(Resource) -> f64,
        limit: f64,
        row: &mut Vec<Resource>,
    ) -> f64 {
        let pair = self.graph.network.pairs[request];
        row.clear();
        match self.graph.separates {
            true => self.cuts.run(self.graph, pair, price, limit, Some(row), &mut self.visited),
            false => self.paths.run(self.graph, pair, price, limit, row, &mut self.visited),
        }
    }

    /// The price of the cheapest row alone, which spares making a cut minimal.
    pub fn least_price(&mut self, request: Request, price: impl Fn(Resource) -> f64) -> f64 {
        match self.graph.separates {
            true => self.cuts.run(
                self.graph,
                self.graph.network.pairs[request],
                price,
                f64::INFINITY,
                None,
                &mut self.visited,
            ),
            false => self.cheapest(request, price, f64::INFINITY, &mut Vec::new()),
        }
    }

    /// Every vertex's distance to `terminal`. For Steiner trees only.
    pub fn distances_to(
        &mut self,
        terminal: Vertex,
        cost: &IdVec<Resource, f64>,
    ) -> &IdVec<Vertex, f64> {
        self.paths.all_distances(self.graph, terminal, cost)
    }

    /// Appends a cheapest path. For Steiner trees only.
    pub fn path_between(
        &mut self,
        ends: [Vertex; 2],
        cost: &IdVec<Resource, f64>,
        row: &mut Vec<Resource>,
    ) {
        self.paths.run(self.graph, ends, |edge| cost[edge], f64::INFINITY, row, &mut self.visited);
    }

    /// The edges whose prices prove the last result: those that the search scanned, or that carry its flow.
    pub fn witness(&self, edges: &mut Vec<Resource>) {
        match self.graph.separates {
            true => edges.extend(self.cuts.carrying()),
            false => edges.extend(
                self.paths.settled().iter().flat_map(|&v| self.graph.neighbours(v)).map(|(e, _)| e),
            ),
        }
    }

    /// A simple path or a minimal cut among `edges`, if they hold one.
    pub fn within(&mut self, request: Request, edges: &[Resource]) -> Option<Vec<Resource>> {
        let (mut sorted, mut row) = (edges.to_vec(), Vec::new());
        sorted.sort_unstable();
        let price = |edge| if sorted.binary_search(&edge).is_ok() { 0.0 } else { f64::INFINITY };
        self.cheapest(request, price, f64::INFINITY, &mut row).is_finite().then_some(row)
    }
}
