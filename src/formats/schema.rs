//! The shape of a job as types, for the OpenAPI document and for the file readers to write.
//!
//! Jobs are not read through these: [`read_job`](super::read_job) goes straight into the model.

use indexmap::IndexMap;
use serde::Serialize;
use utoipa::ToSchema;

/// A problem, its demand, and how to solve it. An id is a string; an integer is read as its decimal string.
#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct JobRequest {
    /// The name under which the mapping is published.
    #[schema(default = "default", min_length = 1, max_length = 200)]
    name: Option<String>,
    problem: ProblemBody,
    distribution: DistributionBody,
    options: Option<OptionsBody>,
    /// Whether the mapping becomes the one of its name once the job succeeds.
    #[schema(default = true)]
    publish: Option<bool>,
    /// Higher runs first.
    #[schema(default = 0)]
    priority: Option<i32>,
    /// A URL to call when the job ends.
    webhook: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OptionsBody {
    #[schema(default = 10, exclusive_minimum = 0)]
    pub time_limit_s: Option<f64>,
    /// The relative gap between cost and bound at which to stop.
    #[schema(default = 0.0001, minimum = 0, exclusive_maximum = 1)]
    pub gap: Option<f64>,
    #[schema(default = 0)]
    pub seed: Option<u64>,
    /// By default, every core of the worker.
    #[schema(minimum = 1)]
    pub threads: Option<usize>,
    /// `auto`, `lp_rounding`, `greedy`, `rent_or_buy` or `matching`.
    #[schema(default = "auto", pattern = "^(auto|lp_rounding|greedy|rent_or_buy|matching)$")]
    pub algorithm: Option<String>,
    /// The id of an earlier job to start from.
    pub warm_start: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ProblemBody {
    /// Each element maps to sets that hold it.
    SetCover {
        sets: Vec<SetBody>,
        /// How many distinct sets an element needs, where that is not 1.
        #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
        coverage: IndexMap<String, u32>,
    },
    /// Each edge maps to one of its ends. Without `vertices`, every end costs 1.
    VertexCover {
        #[serde(default)]
        vertices: Vec<SiteBody>,
        edges: Vec<EdgeBody>,
    },
    /// Each vertex maps to one of its edges.
    EdgeCover { edges: Vec<EdgeBody> },
    /// Each client maps to one facility. Give either `distances` or `metric`.
    FacilityLocation {
        facilities: Vec<SiteBody>,
        clients: Vec<SiteBody>,
        /// A row per client and a column per facility; `null` where that pair is not allowed.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(nullable = false)]
        distances: Option<Vec<Vec<Option<f64>>>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(nullable = false)]
        metric: Option<MetricName>,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(nullable = false, default = 1, minimum = 0)]
        cost_per_distance: Option<f64>,
    },
    /// Each pair maps to edges that separate it.
    Multicut { edges: Vec<EdgeBody>, pairs: Vec<EdgeBody> },
    /// Each terminal maps to the edges of a path from the root.
    SteinerTree {
        root: String,
        terminals: Vec<String>,
        edges: Vec<EdgeBody>,
        #[schema(required = false, default = true)]
        directed: bool,
    },
}

/// `euclidean` needs `x` and `y` on every site; `haversine_km` needs `lat` and `lon`.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MetricName {
    Euclidean,
    HaversineKm,
}

#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetBody {
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, default = 1, minimum = 0)]
    pub cost: Option<f64>,
    pub elements: Vec<String>,
}

/// A facility, a client (which has no cost) or a vertex (which has no coordinates).
#[derive(Clone, Default, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SiteBody {
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, default = 1, minimum = 0)]
    pub cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, minimum = -90, maximum = 90)]
    pub lat: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, minimum = -360, maximum = 360)]
    pub lon: Option<f64>,
}

/// An edge or a pair. Pairs, and the edges of a vertex cover, have no cost.
#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EdgeBody {
    /// By default `<from>-<to>`.
    #[schema(required = false)]
    pub id: String,
    pub from: String,
    pub to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, default = 1, minimum = 0)]
    pub cost: Option<f64>,
}

#[derive(Serialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[expect(dead_code, reason = "only the OpenAPI document uses these")]
pub enum DistributionBody {
    /// One of the scenarios happens. Give probabilities that sum to 1, or weights.
    Scenarios { scenarios: Vec<ScenarioBody> },
    /// Each request arrives independently; those not listed with probability `default`.
    Independent {
        #[serde(default)]
        probabilities: IndexMap<String, f64>,
        #[schema(required = false, default = 0, minimum = 0, maximum = 1)]
        default: f64,
    },
    /// A component is picked by weight, and then its requests arrive independently.
    Mixture { components: Vec<ComponentBody> },
    /// A log drawn from an unknown distribution.
    Samples {
        samples: Vec<Vec<String>>,
        /// The share of the log that is kept back for the estimate.
        #[schema(default = 0.2, minimum = 0, exclusive_maximum = 1)]
        holdout: Option<f64>,
    },
    /// A sampler that answers `POST {"count", "seed"}` with `{"samples": [[request]]}`.
    Oracle {
        url: String,
        #[schema(default = 100_000, minimum = 1)]
        max_samples: Option<usize>,
        /// The estimated relative optimality gap at which to stop drawing.
        #[schema(default = 0.01, minimum = 0, exclusive_maximum = 1)]
        tolerance: Option<f64>,
    },
}

#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ScenarioBody {
    requests: Vec<String>,
    #[schema(required = false, minimum = 0, maximum = 1)]
    probability: f64,
    #[schema(required = false, default = 1, minimum = 0)]
    weight: f64,
}

#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ComponentBody {
    #[schema(required = false, default = 1, minimum = 0)]
    weight: f64,
    #[serde(default)]
    probabilities: IndexMap<String, f64>,
    #[schema(required = false, default = 0, minimum = 0, maximum = 1)]
    default: f64,
}
