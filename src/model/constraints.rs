//! What a mapping of a cover must obey beyond serving every request.

use super::{IdVec, Mapping, Request, Resource, Rows};

/// A load may pass its limit by this share of it, for rounding.
pub const LOAD_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub capacities: Vec<Capacity>,
    /// At most this many resources serve anything.
    pub max_open: Option<usize>,
    /// At most this many requests of the problem's `current` map to other resources.
    pub max_moves: Option<usize>,
    /// The resources that each request must have, sorted. It may have no rows at all.
    pub pinned: Rows<Request, Resource>,
    /// The resources that each request must not have, sorted. It may have no rows at all.
    pub forbidden: Rows<Request, Resource>,
}

impl Constraints {
    pub fn is_empty(&self) -> bool {
        !self.has_limits() && self.pinned.items().is_empty() && self.forbidden.items().is_empty()
    }

    /// Whether some constraint ties requests to each other.
    pub fn has_limits(&self) -> bool {
        !self.capacities.is_empty() || self.max_open.is_some() || self.max_moves.is_some()
    }
}

/// One dimension of room.
#[derive(Clone, Debug)]
pub struct Capacity {
    pub name: String,
    /// The load is that of an average scenario, and a request's copies share it.
    pub per_arrival: bool,
    /// Each request's size as the job gives it.
    pub stated_size: IdVec<Request, f64>,
    /// If given, [`Self::weigh`] derives `max` from it.
    pub imbalance: Option<f64>,
    /// What each request adds to a load. [`Self::weigh`] sets it.
    pub size: IdVec<Request, f64>,
    /// Zero where there is no limit. A minimum holds whether or not the resource is open.
    pub min: IdVec<Resource, f64>,
    /// Infinite where there is no limit.
    pub max: IdVec<Resource, f64>,
}

impl Capacity {
    /// Sets what depends on each request's `chance` of arriving and `need` of resources.
    pub fn weigh(&mut self, chance: &IdVec<Request, f64>, need: &IdVec<Request, u32>) {
        let share = |u| if self.per_arrival { chance[u] } else { 1.0 };
        self.size = self.stated_size.enumerate().map(|(u, size)| size * share(u)).collect();
        if let Some(imbalance) = self.imbalance {
            let most = (1.0 + imbalance) * self.total_size(need) / self.max.len() as f64;
            self.max.fill(most);
        }
    }

    /// The sum of all loads when no request has a spare copy.
    pub fn total_size(&self, need: &IdVec<Request, u32>) -> f64 {
        self.size.iter().zip(need.iter()).map(|(size, &need)| size * f64::from(need)).sum()
    }

    /// The greatest load that passes as within the maximum.
    pub fn ceiling(&self, resource: Resource) -> f64 {
        self.max[resource] * (1.0 + LOAD_TOLERANCE)
    }

    /// The least load that passes as within the minimum.
    pub fn floor(&self, resource: Resource) -> f64 {
        self.min[resource] * (1.0 - LOAD_TOLERANCE)
    }
}

/// The mapping in use today. It may be partial, and may break any constraint.
#[derive(Clone, Debug)]
pub struct Current {
    /// A row for every request; empty where it is not listed.
    pub mapping: Mapping,
    pub listed: IdVec<Request, bool>,
}

impl Current {
    /// The listed requests that have other resources in `mapping`.
    pub fn moved<'a>(&'a self, mapping: &'a Mapping) -> impl Iterator<Item = Request> + 'a {
        moved(&self.mapping, &self.listed, mapping)
    }
}

/// The `listed` requests whose resources differ between two mappings, in more than their order.
pub(super) fn moved<'a>(
    before: &'a Mapping,
    listed: &'a IdVec<Request, bool>,
    after: &'a Mapping,
) -> impl Iterator<Item = Request> + 'a {
    let is_same = |a: &[Resource], b: &[Resource]| {
        a == b || a.len() == b.len() && a.iter().all(|resource| b.contains(resource))
    };
    after.ids().filter(move |&u| listed[u] && !is_same(&before[u], &after[u]))
}
