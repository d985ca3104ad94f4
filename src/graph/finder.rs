//! Paths and cuts behind one interface, which is all that the solver knows of a network's goal.

use super::adjacency::Graph;
use super::cut::CutFinder;
use super::path::PathFinder;
use crate::model::{Goal, IdVec, Request, Resource, Vertex};

/// One thread's searches of a graph. Each costs what it visits, not the size of the graph.
#[derive(Clone)]
pub struct RowFinder<'a> {
    pairs: &'a IdVec<Request, [Vertex; 2]>,
    method: Method<'a>,
}

#[derive(Clone)]
enum Method<'a> {
    Paths(PathFinder<'a>),
    Cuts(CutFinder<'a>),
}

impl<'a> RowFinder<'a> {
    /// A search jumps about in memory, so each link that it looks at counts as this many entries.
    const WORK_PER_LINK: usize = 2;

    pub fn new(graph: &'a Graph<'a>) -> Self {
        let method = match graph.network.goal {
            Goal::Connect => Method::Paths(PathFinder::new(graph)),
            Goal::Separate => Method::Cuts(CutFinder::new(graph)),
        };
        Self { pairs: &graph.network.pairs, method }
    }

    /// Writes the cheapest row, a simple path or a minimal cut, and returns its price. An edge of
    /// infinite price is never used. If no row costs less than `limit`, the result is infinite and
    /// the row empty.
    pub fn cheapest(
        &mut self,
        request: Request,
        price: impl Fn(Resource) -> f64,
        limit: f64,
        row: &mut Vec<Resource>,
    ) -> f64 {
        let pair = self.pairs[request];
        row.clear();
        match &mut self.method {
            Method::Paths(paths) => paths.cheapest(pair, price, limit, row),
            Method::Cuts(cuts) => cuts.cheapest(pair, price, limit, Some(row)),
        }
    }

    /// The cheapest row, if one costs less than `limit`.
    pub fn row_below(
        &mut self,
        request: Request,
        price: impl Fn(Resource) -> f64,
        limit: f64,
    ) -> Option<Vec<Resource>> {
        let mut row = Vec::new();
        self.cheapest(request, price, limit, &mut row).is_finite().then_some(row)
    }

    /// The price of the cheapest row alone, which spares making a cut minimal.
    pub fn least_price(&mut self, request: Request, price: impl Fn(Resource) -> f64) -> f64 {
        let pair = self.pairs[request];
        match &mut self.method {
            Method::Paths(paths) => paths.cheapest(pair, price, f64::INFINITY, &mut Vec::new()),
            Method::Cuts(cuts) => cuts.cheapest(pair, price, f64::INFINITY, None),
        }
    }

    /// A simple path or a minimal cut among `edges`, if they hold one.
    pub fn within(&mut self, request: Request, edges: &[Resource]) -> Option<Vec<Resource>> {
        let mut sorted = edges.to_vec();
        sorted.sort_unstable();
        let price = |edge| if sorted.binary_search(&edge).is_ok() { 0.0 } else { f64::INFINITY };
        self.row_below(request, price, f64::INFINITY)
    }

    /// The edges whose prices prove the last result: those that the search scanned, or that carry
    /// its flow.
    pub fn witness(&self) -> Vec<Resource> {
        match &self.method {
            Method::Paths(paths) => paths.scanned().collect(),
            Method::Cuts(cuts) => cuts.carrying_flow().collect(),
        }
    }

    /// The work done since this was last asked: a measure that does not depend on the clock.
    pub fn take_work(&mut self) -> usize {
        let links = match &mut self.method {
            Method::Paths(paths) => &mut paths.work,
            Method::Cuts(cuts) => &mut cuts.work,
        };
        Self::WORK_PER_LINK * std::mem::take(links)
    }
}
