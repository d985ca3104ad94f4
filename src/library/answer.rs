//! An answer, by the users' own ids and apart from its job.

use std::fmt;

use indexmap::IndexMap;
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};

use super::Error;
use crate::formats::ResultBody;

/// A mapping, what it costs, and what is proved about it.
///
/// For a log or a sampler, costs and bounds refer to the distribution that was fitted, and
/// [`estimate`](Self::estimate) says what to expect of new demand.
#[derive(Clone)]
pub struct Answer {
    json: String,
    result: ResultBody,
    stop_reason: StopReason,
    mapping: Rows,
    loads: Loads,
}

/// By capacity, and then by resource.
type Loads = IndexMap<String, IndexMap<String, f64>>;

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// Cost and bound are within the gap that was asked for.
    GapReached,
    /// Time ran out.
    TimeLimit,
    /// More time would not have helped.
    Stalled,
    /// Its [`StopHandle`](crate::StopHandle) was stopped.
    Stopped,
    /// The algorithm that the job named ran to its end.
    Completed,
}

/// The mapping's cost on samples that the solver never saw.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean cost of a sample.
    pub mean: f64,
    /// The lower end of a confidence interval for the expected cost.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// Its confidence level, such as 0.95.
    pub confidence: f64,
    /// How many samples were used.
    pub samples: usize,
    /// The baseline's mean cost on the same samples, where there is a baseline.
    pub baseline_mean: Option<f64>,
    /// That of the job's current mapping, if it serves every request.
    pub current_mean: Option<f64>,
    /// For a sampler: an upper confidence limit on the relative distance from the best mapping.
    pub optimality_gap: Option<f64>,
}

impl Answer {
    /// Reads what [`to_json`](Self::to_json) or `premap solve` wrote. Its claims are taken on trust
    /// until [`Job::verify`](crate::Job::verify) has checked them.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, Error> {
        #[derive(serde::Deserialize)]
        struct Parts {
            result: ResultBody,
            mapping: Rows,
            #[serde(default)]
            loads: Loads,
        }

        let unreadable = |cause: &dyn fmt::Display| {
            Error::invalid("", format!("not an answer as `premap solve` prints it: {cause}"))
        };
        let json = str::from_utf8(json.as_ref()).map_err(|error| unreadable(&error))?.trim();
        let Parts { result, mapping, loads } =
            serde_json::from_str(json).map_err(|error| unreadable(&error))?;
        let stop_reason = match result.stop_reason.as_str() {
            "gap_reached" => StopReason::GapReached,
            "time_limit" => StopReason::TimeLimit,
            "stalled" => StopReason::Stalled,
            "stopped" => StopReason::Stopped,
            "completed" => StopReason::Completed,
            _ => return Err(Error::invalid("/result/stop_reason", "unknown reason")),
        };
        Ok(Self { json: json.to_owned(), result, stop_reason, mapping, loads })
    }

    /// The result, the mapping, the loads and the certificate, as `premap solve` prints them.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }

    /// The resources of `request`, or `None` if the job had no such request.
    pub fn resources(&self, request: &str) -> Option<&[String]> {
        self.mapping.0.get(request).map(Vec::as_slice)
    }

    /// Every request with its resources, in the job's order.
    pub fn mapping(&self) -> impl ExactSizeIterator<Item = (&str, &[String])> {
        self.mapping.0.iter().map(|(request, resources)| (request.as_str(), resources.as_slice()))
    }

    /// The mapping's cost, computed exactly.
    pub fn expected_cost(&self) -> f64 {
        self.result.expected_cost
    }

    /// No mapping costs less. Branching or matching may prove more than the certificate does.
    pub fn lower_bound(&self) -> f64 {
        self.result.lower_bound
    }

    /// The lower bound that the certificate proves.
    pub fn certified_bound(&self) -> f64 {
        self.result.certified_bound
    }

    /// The bound that the certificate's `stronger` part proves, if it has one.
    pub fn stronger_bound(&self) -> Option<f64> {
        self.result.stronger_bound
    }

    /// The distance from the lower bound to the cost, as a share of the cost.
    pub fn gap(&self) -> f64 {
        self.result.gap
    }

    /// The cost of giving each request the option that is cheapest for it alone. Under constraints
    /// the most probable requests choose first, and this is `None` if that breaks a constraint.
    pub fn baseline_cost(&self) -> Option<f64> {
        self.result.baseline_cost
    }

    /// The cost of the job's current mapping, if that serves every request.
    pub fn current_cost(&self) -> Option<f64> {
        self.result.current_cost
    }

    /// The resource's load in a capacity, or `None` if the job had no such capacity or resource.
    pub fn load(&self, capacity: &str, resource: &str) -> Option<f64> {
        self.loads.get(capacity)?.get(resource).copied()
    }

    /// For a chronological log whose samples fade: a sample counts half as much as the one this
    /// many samples later.
    pub fn half_life(&self) -> Option<f64> {
        self.result.half_life
    }

    /// Why the solve ended.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }

    /// What a person should know before relying on the answer.
    pub fn warnings(&self) -> &[String] {
        &self.result.warnings
    }

    /// For a log or a sampler: the cost on unseen samples, if any were kept back.
    pub fn estimate(&self) -> Option<Estimate> {
        self.result.estimate.as_ref().map(|estimate| Estimate {
            mean: estimate.mean,
            low: estimate.low,
            high: estimate.high,
            confidence: estimate.confidence,
            samples: estimate.samples,
            baseline_mean: estimate.baseline_mean,
            current_mean: estimate.current_mean,
            optimality_gap: estimate.optimality_gap,
        })
    }

    /// How many requests of the current mapping, or else of the warm start, now map elsewhere.
    pub fn moved(&self) -> Option<usize> {
        self.result.moved
    }

    pub(super) fn json(&self) -> &[u8] {
        self.json.as_bytes()
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Answer")
            .field("expected_cost", &self.expected_cost())
            .field("lower_bound", &self.lower_bound())
            .field("stop_reason", &self.stop_reason)
            .finish_non_exhaustive()
    }
}

/// The resources of each request. Unlike a plain map, it refuses a request that is listed twice.
#[derive(Clone, Default)]
struct Rows(IndexMap<String, Vec<String>>);

impl<'de> Deserialize<'de> for Rows {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Rows {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object with the resources of each request")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut entries: M) -> Result<Self, M::Error> {
        while let Some((request, resources)) = entries.next_entry()? {
            if self.0.insert(request, resources).is_some() {
                return Err(de::Error::custom("a request is mapped twice"));
            }
        }
        Ok(self)
    }
}
