//! Builds the `distribution` of a job.

use super::json::{self, Fields};

/// How requests arrive together. [`Job::new`](crate::Job::new) validates it.
///
/// A job whose demand is an HTTP sampler comes from [`Job::from_json`](crate::Job::from_json).
#[derive(Clone, Debug)]
#[must_use]
pub struct Demand(pub(super) Fields);

impl Demand {
    /// One of the scenarios happens. Each is its requests and its probability; those sum to 1.
    pub fn scenarios(
        scenarios: impl IntoIterator<Item = (impl IntoIterator<Item: AsRef<str>>, f64)>,
    ) -> Self {
        Self::listed(scenarios, "probability")
    }

    /// As [`scenarios`](Self::scenarios), but with weights, such as counts, of any sum.
    pub fn weighted_scenarios(
        scenarios: impl IntoIterator<Item = (impl IntoIterator<Item: AsRef<str>>, f64)>,
    ) -> Self {
        Self::listed(scenarios, "weight")
    }

    /// Each request arrives independently; those not listed with probability `default`.
    pub fn independent(
        probabilities: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
        default: f64,
    ) -> Self {
        Self(with_probabilities(Fields::of_type("independent"), probabilities, default))
    }

    /// A component is picked by weight, and then its requests arrive independently. Each is
    /// `(weight, probabilities, default)`, the last two as in [`independent`](Self::independent).
    pub fn mixture(
        components: impl IntoIterator<
            Item = (f64, impl IntoIterator<Item = (impl AsRef<str>, f64)>, f64),
        >,
    ) -> Self {
        let components = components.into_iter().map(|(weight, probabilities, default)| {
            let fields = Fields::default().with("weight", json::number(weight));
            with_probabilities(fields, probabilities, default).finish()
        });
        Self(Fields::of_type("mixture").with("components", json::list(components)))
    }

    /// A log drawn from an unknown distribution: the requests of each order, day or incident.
    pub fn samples(log: impl IntoIterator<Item: IntoIterator<Item: AsRef<str>>>) -> Self {
        Self(Fields::of_type("samples").with("samples", json::list(log.into_iter().map(json::ids))))
    }

    /// For a log: the share kept back for the [`Estimate`](crate::Estimate). The default is 0.2.
    pub fn holdout(self, share: f64) -> Self {
        Self(self.0.with("holdout", json::number(share)))
    }

    /// For a log: whether it is oldest first, and the mapping is for what comes next. Old samples
    /// may then count for less. The default is false.
    pub fn chronological(self, chronological: bool) -> Self {
        Self(self.0.with("chronological", chronological.to_string()))
    }

    fn listed(
        scenarios: impl IntoIterator<Item = (impl IntoIterator<Item: AsRef<str>>, f64)>,
        measure: &'static str,
    ) -> Self {
        let scenarios = scenarios.into_iter().map(|(requests, amount)| {
            json::object([("requests", json::ids(requests)), (measure, json::number(amount))])
        });
        Self(Fields::of_type("scenarios").with("scenarios", json::list(scenarios)))
    }
}

fn with_probabilities(
    fields: Fields,
    probabilities: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
    default: f64,
) -> Fields {
    fields
        .with("probabilities", json::numbers(probabilities))
        .with("default", json::number(default))
}
