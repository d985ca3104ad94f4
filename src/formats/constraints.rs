//! A job's `constraints`.

use super::limits::{CAPACITIES, Limits};
use super::lookup::Lookup;
use super::numbering::{ByRequest, ListedRows, Numbering};
use super::place::Place;
use super::problem::ids::{define, pad};
use super::schema::constraints::{
    CapacityBody, CapacityField, ConstraintsBody, ConstraintsField, Per,
};
use super::schema::values::Amount;
use super::wire::{List, OneOrEach, Unread, Word};
use crate::model::{Capacity, Constraints, IdVec, Mapping, Names, Problem, Resource};

/// The fields of the constraints, as far as they have been read.
#[derive(Default)]
pub struct Draft {
    capacity_names: Names<usize>,
    capacities: Vec<CapacityDraft>,
    max_open: Option<usize>,
    max_moves: Option<usize>,
    pinned: Option<ListedRows>,
    forbidden: Option<ListedRows>,
}

impl Draft {
    pub fn read(value: Unread<ConstraintsBody>, lookup: &mut Lookup, limits: &Limits) -> Self {
        let mut draft = Self::default();
        value.fields(|field| match field {
            ConstraintsField::Capacities(value) => draft.read_capacities(value, lookup, limits),
            ConstraintsField::MaxOpen(value) => draft.max_open = value.whole(),
            ConstraintsField::Pinned(value) => draft.pinned = lookup.rows(value),
            ConstraintsField::Forbidden(value) => draft.forbidden = lookup.rows(value),
            ConstraintsField::MaxMoves(value) => draft.max_moves = value.whole(),
        });
        draft
    }

    fn read_capacities(
        &mut self,
        value: Unread<List<CapacityBody>>,
        lookup: &mut Lookup,
        limits: &Limits,
    ) {
        value.list(|value| {
            let at = value.at();
            let count = self.capacities.len() + 1;
            if admits_capacities(
                at,
                count,
                lookup.request_count() + lookup.resource_count(),
                limits,
            ) {
                self.capacities.push(CapacityDraft::read(value, &mut self.capacity_names, lookup));
                pad(at, &mut self.capacity_names, count, CAPACITIES);
            }
        });
    }

    /// Gives the constraints to `problem`, which has its requests and its `current`. The capacities
    /// are still to be weighed.
    pub fn apply(self, at: &Place, problem: &mut Problem, numbering: &Numbering, limits: &Limits) {
        let (kind, has_current) = (problem.kind, problem.current.is_some());
        let ids = problem.requests.len() + problem.resources.len();
        let Some(cover) = problem.cover_mut() else {
            return self.given().for_each(|name| {
                at.key(name).fault(format!("{} takes no {name}; only covers do", kind.name()));
            });
        };
        if self.max_moves.is_some() && !has_current {
            at.key("max_moves").fault("max_moves needs \"current\", the mapping to move from");
        }
        if !admits_capacities(&at.key("capacities"), self.capacities.len(), ids, limits) {
            return;
        }
        let rows = |rows: Option<ListedRows>| {
            rows.map_or_else(Mapping::default, |rows| numbering.rows(&rows))
        };
        let capacities = self.capacity_names.iter().zip(self.capacities);
        cover.constraints = Constraints {
            capacities: capacities.map(|(name, draft)| draft.finish(name, numbering)).collect(),
            max_open: self.max_open,
            max_moves: self.max_moves,
            pinned: rows(self.pinned),
            forbidden: rows(self.forbidden),
        };
    }

    fn given(&self) -> impl Iterator<Item = &'static str> {
        let fields = [
            ("capacities", !self.capacities.is_empty()),
            ("max_open", self.max_open.is_some()),
            ("pinned", self.pinned.is_some()),
            ("forbidden", self.forbidden.is_some()),
            ("max_moves", self.max_moves.is_some()),
        ];
        fields.into_iter().filter_map(|(name, is_given)| is_given.then_some(name))
    }
}

/// Each capacity has numbers for every one of the problem's `ids`.
fn admits_capacities(at: &Place, count: usize, ids: usize, limits: &Limits) -> bool {
    at.admits(count.saturating_mul(ids), limits.capacity_entries())
}

struct CapacityDraft {
    sizes: ByRequest<f64>,
    default_size: Option<f64>,
    per: Option<Per>,
    imbalance: Option<f64>,
    min: IdVec<Resource, f64>,
    max: IdVec<Resource, f64>,
}

impl CapacityDraft {
    fn read(value: Unread<CapacityBody>, names: &mut Names<usize>, lookup: &mut Lookup) -> Self {
        let at = value.at();
        let mut draft = Self {
            sizes: Vec::new(),
            default_size: None,
            per: None,
            imbalance: None,
            min: IdVec::filled(lookup.resource_count(), 0.0),
            max: IdVec::filled(lookup.resource_count(), f64::INFINITY),
        };
        value.fields(|field| match field {
            CapacityField::Name(value) => value.id(|at, name| define(at, names, name)),
            CapacityField::Sizes(value) => draft.sizes = lookup.numbers(value).unwrap_or_default(),
            CapacityField::DefaultSize(value) => draft.default_size = value.number(),
            CapacityField::Per(value) => draft.per = value.word(),
            CapacityField::Max(value) => read_limit(value, lookup, &mut draft.max),
            CapacityField::Min(value) => read_limit(value, lookup, &mut draft.min),
            CapacityField::Imbalance(value) => draft.imbalance = value.number(),
        });
        if draft.imbalance.is_some() && draft.max.iter().any(|max| max.is_finite()) {
            at.key("imbalance").fault("give either \"max\" or \"imbalance\", and not both");
        }
        draft
    }

    fn finish(self, name: &str, numbering: &Numbering) -> Capacity {
        let defaults = CapacityBody::defaults();
        let default_size = self.default_size.unwrap_or(defaults.default_size);
        Capacity {
            name: name.to_owned(),
            per_arrival: self.per.map_or(defaults.per, Per::word) == Per::Arrival.word(),
            stated_size: numbering.numbers(&self.sizes, default_size),
            imbalance: self.imbalance,
            size: IdVec::default(),
            min: self.min,
            max: self.max,
        }
    }
}

fn read_limit(value: Unread<OneOrEach<Amount>>, lookup: &Lookup, limit: &mut IdVec<Resource, f64>) {
    if let Some(one) = value.one_or_each(lookup.resource_entries(limit)) {
        limit.fill(one);
    }
}
