//! How requests arrive.

use super::{Id, IdVec, Request, Rows, Scenario};

/// What the user knows of the demand.
#[derive(Clone, Debug)]
pub enum Demand {
    Known(Distribution),
    /// A log drawn from an unknown distribution. Rows are sorted, without repeats; `holdout` is in
    /// `[0, 1)`.
    Samples {
        log: Rows<usize, Request>,
        holdout: f64,
        /// The log is oldest first, and the mapping is for what comes next.
        chronological: bool,
    },
    /// A sampler behind `url`.
    Oracle {
        url: String,
        max_samples: usize,
        tolerance: f64,
    },
}

/// A distribution over sets of requests that is known in full.
#[derive(Clone, Debug)]
pub enum Distribution {
    Scenarios(Scenarios),
    /// Each request's probability, in `[0, 1]`.
    Independent(IdVec<Request, f64>),
    /// At least one component; the weights sum to 1.
    Mixture(Vec<Component>),
}

impl Distribution {
    pub fn scenarios(&self) -> Option<&Scenarios> {
        if let Self::Scenarios(scenarios) = self { Some(scenarios) } else { None }
    }

    pub fn into_scenarios(self) -> Option<Scenarios> {
        if let Self::Scenarios(scenarios) = self { Some(scenarios) } else { None }
    }

    /// The numbers that describe it: the work of one pass.
    pub fn size(&self) -> usize {
        match self {
            Self::Scenarios(scenarios) => scenarios.members.items().len(),
            Self::Independent(chance) => chance.len(),
            Self::Mixture(components) => components.iter().map(|part| part.chance.len()).sum(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Component {
    pub weight: f64,
    pub chance: IdVec<Request, f64>,
}

#[derive(Clone, Debug)]
pub struct Scenarios {
    members: Rows<usize, Request>,
    probability: Vec<f64>,
    containing: Rows<Request, Scenario>,
}

impl Scenarios {
    /// Rows of `members` are sorted, without repeats. The weights have a positive, finite sum, and
    /// are normalised.
    pub fn new(requests: usize, members: Rows<usize, Request>, mut weights: Vec<f64>) -> Self {
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let containing =
            Rows::grouped(requests, members.pairs().map(|(k, &u)| (u, Scenario::new(k))));
        Self { members, probability: weights, containing }
    }

    pub fn members(&self) -> &Rows<usize, Request> {
        &self.members
    }

    pub fn probability(&self) -> &[f64] {
        &self.probability
    }

    /// For each request, the scenarios it is in, ascending.
    pub fn containing(&self) -> &Rows<Request, Scenario> {
        &self.containing
    }
}
