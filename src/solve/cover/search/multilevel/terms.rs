//! What holds on every level of a multilevel run: costs, and where each class of items may go.

use foldhash::HashMap;

use super::hypergraph::{Class, Hypergraph, TOTAL_WEIGHT};
use crate::model::{Cover, IdVec, Problem, Request, Resource};
use crate::routing::ResourceSet;
use crate::solve::cover::constraints::{Item, Items, Loads};
use crate::solve::cover::search::heat_bath::Landscape;

/// A gain below this share of the cheapest scenario's cost is rounding.
const ROUNDING: f64 = 1e-3;

/// An item's resources: the number of its only one, or with copies a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Holders(pub u32);

/// The state of a search on one level.
pub trait Layout<'a>: Landscape<'a> {
    /// Whether [`Self::cost`] stays exact as items move. Otherwise it may come to be too high.
    const IS_EXACT: bool;

    /// `loads` is empty, and has the fines to start with.
    fn new(
        graph: &'a Hypergraph,
        terms: &'a Terms<'a>,
        loads: Loads<'a>,
        holders: &IdVec<Item, Holders>,
    ) -> Self;

    fn holders(&self) -> IdVec<Item, Holders>;

    /// The expected cost, fixed costs included and fines not.
    fn cost(&self) -> f64;
}

#[derive(Clone)]
pub struct Terms<'a> {
    pub cover: &'a Cover,
    /// Each resource's cost per unit of net weight.
    pub rate: IdVec<Resource, f64>,
    /// The resources that this run may open.
    pub usable: IdVec<Resource, bool>,
    /// A request of each class.
    example: IdVec<Class, Request>,
    /// Whether the class has any pin or forbidden pair.
    is_restricted: IdVec<Class, bool>,
    pub rounding: f64,
}

impl<'a> Terms<'a> {
    /// The terms with every resource usable, and each request's class.
    pub fn new(problem: &Problem, cover: &'a Cover, items: &Items) -> (Self, IdVec<Item, Class>) {
        let forbidden = |u| cover.constraints.forbidden.row_or_empty(u);
        let mut example = IdVec::<Class, Request>::default();
        let mut known = HashMap::default();
        let class_of = |u: Request| {
            let key = (cover.pins(u), forbidden(u), &items.homes[Item::from(u)]);
            *known.entry(key).or_insert_with(|| example.push(u))
        };
        let class = problem.requests.ids().map(class_of).collect();
        let is_restricted = |&u: &Request| !cover.pins(u).is_empty() || !forbidden(u).is_empty();
        let rate: IdVec<Resource, f64> = problem.cost.iter().map(|c| c / TOTAL_WEIGHT).collect();
        let least_rate = rate.iter().copied().filter(|&rate| rate > 0.0).reduce(f64::min);
        let terms = Self {
            cover,
            usable: IdVec::filled(rate.len(), true),
            rate,
            is_restricted: example.iter().map(is_restricted).collect(),
            example,
            rounding: ROUNDING * least_rate.unwrap_or(0.0),
        };
        (terms, class)
    }

    #[inline]
    pub fn permits(&self, class: Class, resource: Resource) -> bool {
        self.usable[resource]
            && (!self.is_restricted[class] || self.cover.permits(self.example[class], resource))
    }

    pub fn classes(&self) -> impl Iterator<Item = Class> + use<> {
        self.example.ids()
    }

    pub fn pins(&self, class: Class) -> &[Resource] {
        self.cover.pins(self.example[class])
    }

    /// The median rate of the usable resources that cost anything, which one very dear resource
    /// does not distort.
    pub fn typical_rate(&self) -> f64 {
        let paid = self.rate.enumerate().filter(|&(r, &rate)| self.usable[r] && rate > 0.0);
        let mut rates: Vec<f64> = paid.map(|(_, &rate)| rate).collect();
        rates.sort_by(f64::total_cmp);
        rates.get(rates.len().saturating_sub(1) / 2).copied().unwrap_or(1.0 / TOTAL_WEIGHT)
    }

    pub fn encode(&self, row: &[Resource]) -> Holders {
        match self.cover.has_copies() {
            true => Holders(row.iter().map(|resource| 1 << resource.0).sum()),
            false => Holders(row[0].0),
        }
    }

    /// The resources, ascending.
    pub fn decode(&self, holders: Holders) -> impl Iterator<Item = Resource> + use<> {
        let (only, mask) = match self.cover.has_copies() {
            true => (None, holders.0),
            false => (Some(Resource(holders.0)), 0),
        };
        only.into_iter().chain(ResourceSet(mask as u16).iter())
    }
}
