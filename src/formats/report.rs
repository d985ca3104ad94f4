//! The answers of `evaluate` and `explain`, in users' ids.

use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::ResultBody;
use super::result::SplitsBody;
use super::write::loads_json;
use crate::analysis::{Breakdown, Reasons, Spread};
use crate::model::{Distribution, IdVec, Mapping, Problem, Request, Resource, Splits};
use crate::solve::{self, Hurry};
use crate::verify;

const MOST_SHARERS_LISTED: usize = 20;
const MOST_VIOLATIONS_LISTED: usize = 100;

/// What a mapping costs under a distribution.
#[derive(Debug, Serialize, ToSchema)]
pub struct Evaluation {
    /// Exact, for the mapping that was sent, or else for the job's.
    pub expected_cost: f64,
    /// The cost of giving each request the cheapest option that has room for it; null if that
    /// breaks a constraint.
    #[schema(required)]
    pub baseline_cost: Option<f64>,
    /// The cost of the job's `current`, if that maps every request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current_cost: Option<f64>,
    /// How many requests of the job's `current` have other resources.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved: Option<usize>,
    /// The cost of the job's mapping; present only beside a mapping of your own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub premap_cost: Option<f64>,
    /// The part of `expected_cost` that is paid for distances.
    pub connection_cost: f64,
    /// The part of `expected_cost` that every scenario pays for the open resources.
    pub fixed_cost: f64,
    /// Up to 100 of the constraints that the mapping breaks under this demand.
    pub violations: Vec<Violation>,
    /// For a job with capacities: `{capacity: {resource: load}}` under this demand.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<BTreeMap<String, BTreeMap<String, f64>>>)]
    pub loads: Option<Box<RawValue>>,
    pub quantiles: Quantiles,
    /// False where the quantiles and the histogram come from a simulation.
    pub quantiles_exact: bool,
    pub histogram: Vec<HistogramBin>,
    /// The resources in use, dearest first.
    pub resources: Vec<ResourceCost>,
    /// Only for a placement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub splits: Option<SplitsBody>,
    /// Says so if `baseline_cost` is approximate.
    pub warnings: Vec<String>,
}

/// What the baseline costs. For a multicut it takes far longer than the rest of an evaluation.
pub struct Baseline {
    cost: Option<f64>,
    pub is_approximate: bool,
}

impl Baseline {
    pub fn of(
        problem: &Problem,
        distribution: &Distribution,
        must_stop: impl Fn() -> bool + Sync,
    ) -> Self {
        let hurry = Hurry::until(must_stop);
        let mapping = solve::baseline(problem, &distribution.chances(), &|| hurry.is_due());
        let cost = mapping.map(|mapping| verify::expected_cost(problem, distribution, &mapping));
        Self { cost, is_approximate: hurry.warning().is_some() }
    }

    /// Under the distribution that was solved.
    pub fn in_result(result: &ResultBody) -> Self {
        // Stored results of 0.1 begin this warning in other words.
        let says_so = |text: &String| text.ends_with("so baseline_cost is approximate");
        let is_approximate = result.warnings.iter().any(says_so);
        Self { cost: result.baseline_cost, is_approximate }
    }
}

/// A constraint that a mapping breaks.
#[derive(Debug, Serialize, ToSchema)]
pub struct Violation {
    /// A capacity's name, or `max_open`, `max_moves`, `pinned` or `forbidden`.
    pub constraint: String,
    /// The place and the figures.
    pub detail: String,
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
    /// How likely a scenario is to use it.
    pub probability: f64,
    /// Its fixed cost included.
    pub expected_cost: f64,
}

/// Why a request is mapped where it is.
#[derive(Debug, Serialize, ToSchema)]
pub struct Explanation {
    pub request: String,
    /// How likely the request is to arrive.
    pub probability: f64,
    /// What the expected cost would fall by without the request.
    pub marginal_cost: f64,
    pub resources: Vec<ExplainedResource>,
    /// Up to 10 other ways to serve the request, cheapest first.
    pub alternatives: Vec<Alternative>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ExplainedResource {
    pub id: String,
    pub cost: f64,
    /// This resource's part of `marginal_cost`, with its distance, and its fixed cost if no other
    /// request has it.
    pub added_cost: f64,
    /// For one of several copies: what the expected cost would rise by without this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub saves: Option<f64>,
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
    /// The constraints that the move would break, such as a capacity that is full.
    pub violations: Vec<Violation>,
}

/// Describes `own` where there is one, and otherwise the job's mapping. The problem's capacities
/// per arrival must have been weighed by the demand in question.
pub fn evaluate(
    problem: &Problem,
    distribution: &Distribution,
    job: &Mapping,
    own: Option<&Mapping>,
    baseline: Baseline,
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
    let violations = verify::violations(problem, mapping, MOST_VIOLATIONS_LISTED).into_iter();
    Evaluation {
        expected_cost: cost(mapping),
        baseline_cost: baseline.cost,
        current_cost: verify::complete_current(problem).map(cost),
        moved: problem.count_moved(None, mapping),
        premap_cost: own.map(|_| cost(job)),
        connection_cost: breakdown.connection_cost,
        fixed_cost: verify::fixed_cost(problem, mapping),
        violations: violations
            .map(|broken| Violation { constraint: broken.constraint, detail: broken.detail })
            .collect(),
        loads: raw_loads(problem, &problem.loads(mapping)),
        quantiles: Quantiles { p05, p25, p50, p75, p95, p99 },
        quantiles_exact: spread.exact,
        histogram: bins
            .map(|bin| HistogramBin { low: bin.low, high: bin.high, probability: bin.probability })
            .collect(),
        resources: resources.collect(),
        splits: Splits::of(problem, distribution, mapping).map(SplitsBody::from),
        warnings: Vec::from_iter(
            baseline.is_approximate.then(|| solve::APPROXIMATE_BASELINE.into()),
        ),
    }
}

/// `{capacity: {resource: load}}` for use within other JSON, if the problem has capacities.
pub fn raw_loads(problem: &Problem, loads: &[IdVec<Resource, f64>]) -> Option<Box<RawValue>> {
    loads_json(problem, loads).map(|json| serde_json::from_slice(&json).expect("it is JSON"))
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
        saves: held.saves,
        shared_count: held.shared_with.len(),
        shared_with: held
            .shared_with
            .iter()
            .take(MOST_SHARERS_LISTED)
            .map(|&u| problem.requests[u].into())
            .collect(),
    });
    let foreseen = |broken: &verify::Violation| Violation {
        constraint: broken.constraint.clone(),
        detail: format!("after the move, {}", broken.detail),
    };
    let alternatives = reasons.alternatives.iter().map(|alternative| Alternative {
        resources: alternative.resources.iter().map(|&r| problem.resources[r].to_owned()).collect(),
        added_cost: alternative.added_cost,
        violations: alternative.violations.iter().map(foreseen).collect(),
    });
    Explanation {
        request: problem.requests[request].to_owned(),
        probability: reasons.probability,
        marginal_cost: reasons.marginal_cost,
        resources: resources.collect(),
        alternatives: alternatives.collect(),
    }
}
