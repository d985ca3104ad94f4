//! What each thing that a search moves weighs on the loads.

use crate::model::{Cover, Id, IdVec, Problem, Request, Resource, Rows, id_type};

id_type!(
    /// What a search moves as one: a request, or on a coarse level a cluster of them.
    Item
);

impl From<Request> for Item {
    fn from(request: Request) -> Self {
        Self(request.0)
    }
}

#[derive(Clone)]
pub struct Items {
    /// The number of capacities.
    pub dimensions: usize,
    /// Item by item, the size in each capacity.
    sizes: Vec<f64>,
    /// How many moves of `max_moves` it takes to leave home. Zero for an item that has no home.
    pub movers: IdVec<Item, f64>,
    /// The resources that the item has in `current`, if `max_moves` cares and it could keep them.
    pub homes: Rows<Item, Resource>,
}

impl Items {
    /// An item for each request.
    pub fn of(problem: &Problem, cover: &Cover) -> Self {
        let capacities = &cover.constraints.capacities;
        let sizes_of = |u: Request| capacities.iter().map(move |capacity| capacity.size[u]);
        let homes: Rows<Item, Resource> =
            problem.requests.ids().map(|u| home(problem, cover, u).iter().copied()).collect();
        Self {
            dimensions: capacities.len(),
            sizes: problem.requests.ids().flat_map(sizes_of).collect(),
            movers: homes.iter().map(|home| if home.is_empty() { 0.0 } else { 1.0 }).collect(),
            homes,
        }
    }

    pub fn len(&self) -> usize {
        self.movers.len()
    }

    #[inline]
    pub fn sizes(&self, item: Item) -> &[f64] {
        &self.sizes[item.index() * self.dimensions..][..self.dimensions]
    }

    /// Each capacity's total size.
    pub fn totals(&self) -> Vec<f64> {
        let total = |c: usize| self.sizes.iter().skip(c).step_by(self.dimensions).sum();
        (0..self.dimensions).map(total).collect()
    }

    /// An item for each cluster. The members of a cluster have one home.
    pub fn merged(&self, members: &Rows<Item, Item>) -> Self {
        let size = |cluster: &[Item], c: usize| cluster.iter().map(|&i| self.sizes(i)[c]).sum();
        let sizes_of = |cluster| (0..self.dimensions).map(move |c| -> f64 { size(cluster, c) });
        let movers_of = |cluster: &[Item]| cluster.iter().map(|&item| self.movers[item]).sum();
        Self {
            dimensions: self.dimensions,
            sizes: members.iter().flat_map(sizes_of).collect(),
            movers: members.iter().map(movers_of).collect(),
            homes: members.iter().map(|cluster| self.homes[cluster[0]].iter().copied()).collect(),
        }
    }
}

/// The request's row of `current`, if `max_moves` is set and a mapping could keep that row.
fn home<'a>(problem: &'a Problem, cover: &Cover, request: Request) -> &'a [Resource] {
    let Some(current) = problem.current.as_ref().filter(|_| cover.constraints.max_moves.is_some())
    else {
        return &[];
    };
    let row = &current.mapping[request];
    if cover.accepts(request, row) { row } else { &[] }
}

/// What is left of `max_moves` once the requests that cannot keep their rows have moved.
pub fn free_moves(problem: &Problem, cover: &Cover) -> Option<f64> {
    let current = problem.current.as_ref()?;
    let most = cover.constraints.max_moves?;
    let must_move = |&u: &Request| current.listed[u] && home(problem, cover, u).is_empty();
    Some(most as f64 - problem.requests.ids().filter(must_move).count() as f64)
}
