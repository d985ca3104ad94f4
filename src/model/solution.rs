//! A mapping, and what is proved about it.

use std::sync::Arc;

use super::{IdVec, Request, Resource, Rows, Scenarios, Strengthening};

/// The resources of every request. A Steiner path is in order from the root; other rows are sorted.
pub type Mapping = Rows<Request, Resource>;

/// Numbers from which anyone can recompute a lower bound.
#[derive(Clone, Debug)]
pub enum Certificate {
    Prices(IdVec<Request, f64>, Tolls),
    /// What each request offers each edge; positive, with zeros left out.
    Shares(Rows<Request, (Resource, f64)>),
}

impl Certificate {
    pub fn prices(&self) -> Option<&IdVec<Request, f64>> {
        if let Self::Prices(prices, _) = self { Some(prices) } else { None }
    }
}

/// The prices of the limits. The default is none.
#[derive(Clone, Debug, Default)]
pub struct Tolls {
    /// For each capacity, or for none, each resource's toll per unit of load: positive on its
    /// maximum, and negative on its minimum.
    pub capacities: Vec<IdVec<Resource, f64>>,
    /// For each open resource, and for each request that moves.
    pub max_open: f64,
    pub max_moves: f64,
}

impl Tolls {
    pub fn is_empty(&self) -> bool {
        let mut on_loads = self.capacities.iter().flat_map(|tolls| tolls.iter());
        self.max_open == 0.0 && self.max_moves == 0.0 && on_loads.all(|&toll| toll == 0.0)
    }
}

/// Why a job under constraints has no solution.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct NoMapping {
    /// No mapping exists. Otherwise the run ended before it found one.
    pub is_proved: bool,
    /// It names the constraint that came nearest to blame, with the figures.
    pub detail: String,
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub mapping: Mapping,
    pub certificate: Certificate,
    pub expected_cost: f64,
    pub lower_bound: f64,
    pub certified_bound: f64,
    /// Only if it proves more than the certificate. Its bound is not clipped to the cost.
    pub stronger: Option<Arc<Strengthening>>,
    /// `None` if the simple rule breaks a constraint.
    pub baseline_cost: Option<f64>,
    /// The cost of the problem's `current`, if that serves every request.
    pub current_cost: Option<f64>,
    /// For each capacity, each resource's load.
    pub loads: Vec<IdVec<Resource, f64>>,
    /// For a chronological log whose samples fade: how many samples later one counts twice as much.
    pub half_life: Option<f64>,
    pub stop_reason: StopReason,
    pub guarantee: Option<Guarantee>,
    pub solve_seconds: f64,
    pub warnings: Vec<String>,
    /// For a log or a sampler: the cost on samples that the solver never saw.
    pub estimate: Option<Estimate>,
    /// For a log or a sampler: the distribution that was finally solved, to which the costs and
    /// bounds refer.
    pub solved: Option<Scenarios>,
    /// How many requests of `current`, or else of the warm start, now map elsewhere.
    pub moved: Option<usize>,
}

impl Solution {
    pub fn gap(&self) -> f64 {
        relative_gap(self.expected_cost, self.lower_bound)
    }
}

pub fn relative_gap(cost: f64, bound: f64) -> f64 {
    if cost > 0.0 { ((cost - bound) / cost).max(0.0) } else { 0.0 }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    GapReached,
    TimeLimit,
    Stalled,
    Stopped,
    Completed,
}

/// The mapping costs at most `ratio` times the best mapping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guarantee {
    pub ratio: f64,
    pub basis: Basis,
    /// For [`Basis::Racke`]: the decomposition's largest relative load, `M`.
    pub load: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Harmonic,
    RandomRounding,
    Threshold,
    Matching,
    MetricRentOrBuy,
    TreeRentOrBuy,
    Racke,
    HubGreedy,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Harmonic => "H_n",
            Self::RandomRounding => "2q",
            Self::Threshold => "threshold",
            Self::Matching => "matching",
            Self::MetricRentOrBuy => "metric_rent_or_buy",
            Self::TreeRentOrBuy => "tree_rent_or_buy",
            Self::Racke => "4.75*M",
            Self::HubGreedy => "4*sqrt(k)",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    pub confidence: f64,
    pub samples: usize,
    pub baseline_mean: Option<f64>,
    pub current_mean: Option<f64>,
    /// For a sampler: an upper confidence limit on the relative distance from the best mapping.
    pub optimality_gap: Option<f64>,
    pub splits: Option<Splits>,
}

/// How the scenarios of a placement are split over its resources, under each mapping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Splits {
    pub mapping: Split,
    pub baseline: Option<Split>,
    pub current: Option<Split>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Split {
    /// How many resources a scenario uses on average.
    pub resources: f64,
    /// How likely a scenario is to use more than one.
    pub share: f64,
}

/// An earlier answer in today's indices, without the requests and resources that have gone.
#[derive(Clone, Debug)]
pub struct WarmStart {
    /// A row may no longer serve its request; the solver mends those.
    pub mapping: Mapping,
    /// Whether the earlier job had the request at all.
    pub known: IdVec<Request, bool>,
    pub certificate: Option<Certificate>,
}

impl WarmStart {
    /// From an earlier solve of the same problem.
    pub fn resuming(mapping: &Mapping, certificate: &Certificate) -> Self {
        Self { certificate: Some(certificate.clone()), ..Self::from(mapping) }
    }
}

impl From<&Mapping> for WarmStart {
    fn from(mapping: &Mapping) -> Self {
        let known = IdVec::filled(mapping.len(), true);
        Self { mapping: mapping.clone(), known, certificate: None }
    }
}
