//! Builds the `constraints` of a job.

use super::json::{self, Fields};

/// What the mapping of a cover must obey. Multicut and Steiner tree take none.
///
/// [`JobBuilder::build`](crate::JobBuilder::build) validates them, and gives the figures where
/// counting shows that no mapping can obey them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Constraints(pub(super) Fields);

impl Constraints {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The dimensions in which the resources' room is limited.
    pub fn capacities(self, capacities: impl IntoIterator<Item = Capacity>) -> Self {
        let capacities = capacities.into_iter().map(|capacity| capacity.0.finish());
        Self(self.0.with("capacities", json::list(capacities)))
    }

    /// At most this many resources serve anything.
    pub fn max_open(self, resources: usize) -> Self {
        Self(self.0.with("max_open", resources.to_string()))
    }

    /// Requests, each with the resources that it must have.
    pub fn pinned(
        self,
        pins: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item: AsRef<str>>)>,
    ) -> Self {
        Self(self.0.with("pinned", json::rows(pins)))
    }

    /// Requests, each with the resources that it must not have.
    pub fn forbidden(
        self,
        bans: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item: AsRef<str>>)>,
    ) -> Self {
        Self(self.0.with("forbidden", json::rows(bans)))
    }

    /// At most this many requests of the [current mapping](crate::JobBuilder::current) get other
    /// resources.
    pub fn max_moves(self, requests: usize) -> Self {
        Self(self.0.with("max_moves", requests.to_string()))
    }
}

/// One dimension of room. A resource's load is the sum of the sizes of its requests.
#[derive(Clone, Debug)]
#[must_use]
pub struct Capacity(Fields);

impl Capacity {
    /// Without limits, and with a size of 1 for every request. Answers and errors use the name.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(Fields::default().with("name", json::text(name)))
    }

    /// What each request takes up; those not listed take up `default`.
    pub fn sizes(
        self,
        sizes: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
        default: f64,
    ) -> Self {
        Self(self.0.with("sizes", json::numbers(sizes)).with("default_size", json::number(default)))
    }

    /// Multiplies each size by the request's probability, which gives the expected load of a
    /// scenario. A request's copies share it evenly.
    pub fn per_arrival(self) -> Self {
        Self(self.0.with("per", json::text("arrival")))
    }

    /// The greatest load of every resource.
    pub fn max(self, load: f64) -> Self {
        Self(self.0.with("max", json::number(load)))
    }

    /// In place of [`max`](Self::max): the greatest load of each resource that has one.
    pub fn max_each(self, loads: impl IntoIterator<Item = (impl AsRef<str>, f64)>) -> Self {
        Self(self.0.with("max", json::numbers(loads)))
    }

    /// The least load of every resource.
    pub fn min(self, load: f64) -> Self {
        Self(self.0.with("min", json::number(load)))
    }

    /// In place of [`min`](Self::min): the least load of each resource that has one.
    pub fn min_each(self, loads: impl IntoIterator<Item = (impl AsRef<str>, f64)>) -> Self {
        Self(self.0.with("min", json::numbers(loads)))
    }

    /// In place of a maximum: no load is above `1 + share` times an even part of the total size.
    pub fn imbalance(self, share: f64) -> Self {
        Self(self.0.with("imbalance", json::number(share)))
    }
}
