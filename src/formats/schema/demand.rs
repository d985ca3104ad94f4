//! A job's `distribution`.

use super::values::{Amount, Count, Fraction, HttpUrl, Probability};
use crate::formats::wire::{Flag, Id, List, Map, object, tagged};
use crate::model::{Demand, Distribution};

tagged! {
    struct DistributionBody, enum DistributionField {
        optional Scenarios(scenarios): List<ScenarioBody>,
        optional Probabilities(probabilities): Map<Probability>,
        optional Default(default): Probability = 0.0,
        optional Components(components): List<ComponentBody>,
        optional Samples(samples): List<List<Id>>,
        /// The share of the log that is kept back for the estimate.
        nullable Holdout(holdout): Fraction = 0.2,
        /// The log is oldest first, and the mapping is for what comes next.
        nullable Chronological(chronological): Flag = false,
        optional Url(url): HttpUrl,
        nullable MaxSamples(max_samples): Count = 100_000,
        /// The estimated relative optimality gap at which to stop drawing.
        nullable Tolerance(tolerance): Fraction = 0.01,
    }

    match DemandType as "distribution type" {
        /// One of the scenarios happens. Give probabilities that sum to 1, or weights.
        Scenarios => [required scenarios],
        /// Each request arrives independently; those not listed with probability `default`.
        Independent => [optional probabilities, optional default],
        /// A component is picked by weight, and then its requests arrive independently.
        Mixture => [required components],
        /// A log drawn from an unknown distribution.
        Samples => [required samples, optional holdout, optional chronological],
        /// A sampler that answers `POST {"count", "seed"}` with `{"samples": [[request]]}`.
        Oracle => [required url, optional max_samples, optional tolerance],
    }
}

object! {
    struct ScenarioBody, enum ScenarioField {
        required Requests(requests): List<Id>,
        optional Probability(probability): Probability,
        optional Weight(weight): Amount = 1.0,
    }
}

object! {
    struct ComponentBody, enum ComponentField {
        optional Weight(weight): Amount = 1.0,
        optional Probabilities(probabilities): Map<Probability>,
        optional Default(default): Probability = 0.0,
    }
}

#[derive(Clone, Copy)]
pub enum DemandType {
    Scenarios,
    Independent,
    Mixture,
    Samples,
    Oracle,
}

impl DemandType {
    pub fn of(demand: &Demand) -> Self {
        match demand {
            Demand::Known(Distribution::Scenarios(_)) => Self::Scenarios,
            Demand::Known(Distribution::Independent(_)) => Self::Independent,
            Demand::Known(Distribution::Mixture(_)) => Self::Mixture,
            Demand::Samples { .. } => Self::Samples,
            Demand::Oracle { .. } => Self::Oracle,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Scenarios => "scenarios",
            Self::Independent => "independent",
            Self::Mixture => "mixture",
            Self::Samples => "samples",
            Self::Oracle => "oracle",
        }
    }
}
