//! The `result` of a job, as it is sent and stored.

use serde::{Deserialize, Serialize};

use crate::model::{Algorithm, Estimate, Solution, Split, Splits, StopReason};

/// What the mapping costs, and what is proved about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct ResultBody {
    /// Recomputed exactly from the final mapping.
    pub expected_cost: f64,
    /// No mapping costs less. Never below `certified_bound`; branching or matching may prove more.
    pub lower_bound: f64,
    /// The bound that the certificate proves.
    pub certified_bound: f64,
    /// The bound that the certificate's `stronger` part proves, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stronger_bound: Option<f64>,
    /// `(expected_cost - lower_bound) / expected_cost`, and 0 where the cost is 0.
    pub gap: f64,
    /// The cost of giving each request the option that is cheapest for it alone. Under constraints
    /// the most probable requests choose first, and this is `null` if that breaks a constraint.
    #[cfg_attr(feature = "server", schema(required))]
    pub baseline_cost: Option<f64>,
    /// The cost of the job's `current`, if that serves every request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current_cost: Option<f64>,
    /// `gap_reached`, `time_limit`, `stalled`, `stopped` or `completed`.
    pub stop_reason: String,
    pub algorithm: String,
    #[cfg_attr(feature = "server", schema(required))]
    pub guarantee: Option<GuaranteeBody>,
    pub solve_seconds: f64,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<EstimateBody>,
    /// How many requests of `current`, or else of the warm start, now map elsewhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved: Option<usize>,
    /// For a chronological log whose samples fade: a sample counts half as much as the one this
    /// many samples later.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub half_life: Option<f64>,
}

/// The a-priori ratio that holds for this run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct GuaranteeBody {
    /// The mapping costs at most this many times the best one.
    pub ratio: f64,
    /// Where the ratio comes from, such as `H_n`.
    pub basis: String,
    /// For multicut on a general graph: the decomposition's largest relative load.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<f64>,
}

/// For `samples` and `oracle`: the mapping's cost on samples that the solver never saw.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct EstimateBody {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    /// The confidence level of the interval from `low` to `high`.
    pub confidence: f64,
    pub samples: usize,
    /// The baseline's cost on the same samples.
    #[cfg_attr(feature = "server", schema(required))]
    pub baseline_mean: Option<f64>,
    /// The cost of the job's `current` on the same samples.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current_mean: Option<f64>,
    /// For `oracle`: an upper confidence limit on the relative distance from the best mapping.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimality_gap: Option<f64>,
    /// For a placement, in the same samples.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub splits: Option<SplitsBody>,
}

/// For a placement: how its scenarios are split over resources, under each mapping.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct SplitsBody {
    pub mapping: SplitBody,
    /// Left out if the baseline breaks a constraint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<SplitBody>,
    /// Under the job's `current`, if that maps every request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current: Option<SplitBody>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct SplitBody {
    /// How many resources a scenario uses on average.
    pub resources: f64,
    /// How likely a scenario is to use more than one.
    pub share: f64,
}

impl ResultBody {
    /// `algorithm` is the one in the job's options.
    pub fn new(solution: &Solution, algorithm: Algorithm) -> Self {
        let stop_reason = match solution.stop_reason {
            StopReason::GapReached => "gap_reached",
            StopReason::TimeLimit => "time_limit",
            StopReason::Stalled => "stalled",
            StopReason::Stopped => "stopped",
            StopReason::Completed => "completed",
        };
        Self {
            expected_cost: solution.expected_cost,
            lower_bound: solution.lower_bound,
            certified_bound: solution.certified_bound,
            stronger_bound: (solution.stronger.as_ref())
                .map(|stronger| stronger.bound.min(solution.lower_bound)),
            gap: solution.gap(),
            baseline_cost: solution.baseline_cost,
            current_cost: solution.current_cost,
            stop_reason: stop_reason.to_owned(),
            algorithm: algorithm.name().to_owned(),
            guarantee: solution.guarantee.map(|guarantee| GuaranteeBody {
                ratio: guarantee.ratio,
                basis: guarantee.basis.name().to_owned(),
                load: guarantee.load,
            }),
            solve_seconds: solution.solve_seconds,
            warnings: solution.warnings.clone(),
            estimate: solution.estimate.as_ref().map(EstimateBody::from),
            moved: solution.moved,
            half_life: solution.half_life,
        }
    }
}

impl From<&Estimate> for EstimateBody {
    fn from(estimate: &Estimate) -> Self {
        let &Estimate {
            mean,
            low,
            high,
            confidence,
            samples,
            baseline_mean,
            current_mean,
            optimality_gap,
            splits,
        } = estimate;
        Self {
            mean,
            low,
            high,
            confidence,
            samples,
            baseline_mean,
            current_mean,
            optimality_gap,
            splits: splits.map(SplitsBody::from),
        }
    }
}

impl From<Splits> for SplitsBody {
    fn from(Splits { mapping, baseline, current }: Splits) -> Self {
        let body = |Split { resources, share }| SplitBody { resources, share };
        Self { mapping: body(mapping), baseline: baseline.map(body), current: current.map(body) }
    }
}
