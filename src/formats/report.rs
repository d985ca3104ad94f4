//! The answers of `evaluate` and `explain`, in users' ids.

use serde::Serialize;
use utoipa::ToSchema;

use crate::analysis::{Breakdown, Reasons, Spread};
use crate::model::{Distribution, Mapping, Problem, Request};
use crate::{solve, verify};

const MOST_SHARERS_LISTED: usize = 20;

/// What a mapping costs under a distribution.
#[derive(Debug, Serialize, ToSchema)]
pub struct Evaluation {
    /// Exact, for the mapping that was sent, or else for the job's.
    pub expected_cost: f64,
    /// The cost of giving each request the option that is cheapest for it alone.
    pub baseline_cost: Option<f64>,
    /// The cost of the job's mapping; present only beside a mapping of your own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub premap_cost: Option<f64>,
    /// The part of `expected_cost` that is paid for distances.
    pub connection_cost: f64,
    pub quantiles: Quantiles,
    /// False where the quantiles and the histogram come from a simulation.
    pub quantiles_exact: bool,
    pub histogram: Vec<HistogramBin>,
    /// The resources in use, dearest first.
    pub resources: Vec<ResourceCost>,
}

/// Percentiles of the cost of one scenario.
#[derive(Debug, Serialize, ToSchema)]
pub struct Quantiles {
    pub p05: f64,
    pub p25: f64,
    pub p50: f64,
    pub p75: f64,
    pub p95: f64,
    pub p99: f64,
}

/// How likely a scenario is to cost at least `low` and less than `high`. The last bin includes its
/// `high`.
#[derive(Debug, Serialize, ToSchema)]
pub struct HistogramBin {
    pub low: f64,
    pub high: f64,
    pub probability: f64,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ResourceCost {
    pub id: String,
    /// How many requests are mapped to it.
    pub requests: usize,
    /// How likely it is to be paid for.
    pub probability: f64,
    pub expected_cost: f64,
}

/// Why a request is mapped where it is.
#[derive(Debug, Serialize, ToSchema)]
pub struct Explanation {
    pub request: String,
    /// How likely the request is to arrive.
    pub probability: f64,
    /// What the expected cost would fall by if the request never came.
    pub marginal_cost: f64,
    pub resources: Vec<ExplainedResource>,
    /// Up to 10 other ways to serve the request, cheapest first.
    pub alternatives: Vec<Alternative>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ExplainedResource {
    pub id: String,
    pub cost: f64,
    /// This resource's part of `marginal_cost`, distance included.
    pub added_cost: f64,
    /// How many other requests are mapped to it.
    pub shared_count: usize,
    /// Up to 20 of them, those likeliest to arrive together with this request first.
    pub shared_with: Vec<String>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Alternative {
    pub resources: Vec<String>,
    /// The change in expected cost if this request alone moved there.
    pub added_cost: f64,
}

/// Describes `own` where there is one, and otherwise the job's mapping.
pub fn evaluate(
    problem: &Problem,
    distribution: &Distribution,
    job: &Mapping,
    own: Option<&Mapping>,
) -> Evaluation {
    let mapping = own.unwrap_or(job);
    let cost = |mapping: &Mapping| verify::expected_cost(problem, distribution, mapping);
    let breakdown = Breakdown::of(problem, distribution, mapping);
    let spread = Spread::of(problem, distribution, mapping);
    let [p05, p25, p50, p75, p95, p99] =
        [0.05, 0.25, 0.5, 0.75, 0.95, 0.99].map(|level| spread.quantile(level));
    let bins = spread.histogram().into_iter();
    let resources = breakdown.resources.iter().map(|usage| ResourceCost {
        id: problem.resources[usage.resource].to_owned(),
        requests: usage.requests,
        probability: usage.probability,
        expected_cost: usage.expected_cost,
    });
    Evaluation {
        expected_cost: cost(mapping),
        baseline_cost: solve::baseline(problem, &distribution.chances(), &|| false)
            .as_ref()
            .map(cost),
        premap_cost: own.map(|_| cost(job)),
        connection_cost: breakdown.connection_cost,
        quantiles: Quantiles { p05, p25, p50, p75, p95, p99 },
        quantiles_exact: spread.exact,
        histogram: bins
            .map(|bin| HistogramBin { low: bin.low, high: bin.high, probability: bin.probability })
            .collect(),
        resources: resources.collect(),
    }
}

pub fn explain(
    problem: &Problem,
    distribution: &Distribution,
    mapping: &Mapping,
    request: Request,
) -> Explanation {
    let reasons = Reasons::of(problem, distribution, mapping, request);
    let resources = reasons.held.iter().map(|held| ExplainedResource {
        id: problem.resources[held.resource].to_owned(),
        cost: problem.cost[held.resource],
        added_cost: held.added_cost,
        shared_count: held.shared_with.len(),
        shared_with: held
            .shared_with
            .iter()
            .take(MOST_SHARERS_LISTED)
            .map(|&u| problem.requests[u].into())
            .collect(),
    });
    let alternatives = reasons.alternatives.iter().map(|alternative| Alternative {
        resources: alternative.resources.iter().map(|&r| problem.resources[r].to_owned()).collect(),
        added_cost: alternative.added_cost,
    });
    Explanation {
        request: problem.requests[request].to_owned(),
        probability: reasons.probability,
        marginal_cost: reasons.marginal_cost,
        resources: resources.collect(),
        alternatives: alternatives.collect(),
    }
}
