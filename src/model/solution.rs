//! A mapping, and what is proved about it.

use super::{IdVec, Request, Resource, Rows, Scenarios};

/// The resources of every request. A Steiner path is in order from the root; other rows are sorted.
pub type Mapping = Rows<Request, Resource>;

/// Numbers from which anyone can recompute a lower bound.
#[derive(Clone, Debug)]
pub enum Certificate {
    Prices(IdVec<Request, f64>),
    /// What each request offers each edge; positive, with zeros left out.
    Shares(Rows<Request, (Resource, f64)>),
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub mapping: Mapping,
    pub certificate: Certificate,
    pub expected_cost: f64,
    pub lower_bound: f64,
    pub certified_bound: f64,
    pub baseline_cost: f64,
    pub stop_reason: StopReason,
    pub guarantee: Option<Guarantee>,
    pub solve_seconds: f64,
    pub warnings: Vec<String>,
    /// For a log or a sampler: the cost on samples that the solver never saw.
    pub estimate: Option<Estimate>,
    /// For a log or a sampler: the distribution that was finally solved, to which the costs and
    /// bounds refer.
    pub solved: Option<Scenarios>,
    /// After a warm start: how many of the earlier job's requests now map elsewhere.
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
    pub baseline_mean: f64,
    /// For a sampler: an upper confidence limit on the relative distance from the best mapping.
    pub optimality_gap: Option<f64>,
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
    /// How many of the earlier job's requests have other resources in `mapping`.
    pub fn count_moved(&self, mapping: &Mapping) -> usize {
        let same = |a: &[_], b: &[_]| a.len() == b.len() && a.iter().all(|r| b.contains(r));
        mapping
            .enumerate()
            .filter(|&(u, row)| self.known[u] && !same(row, &self.mapping[u]))
            .count()
    }
}
