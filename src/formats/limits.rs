//! How large an input may be, counting what it expands to.

use serde::{Deserialize, Serialize};

/// No cost, distance or weight is larger, so that no sum or product of two of them overflows.
pub(super) const MAX_AMOUNT: f64 = 1e100;

/// An id is repeated in the answer once for each use, so its length is bounded too.
pub(super) const MAX_ID_BYTES: usize = 1024;

/// The searches keep a figure for each pair of a placement's resources, and for each pair of a
/// request and a resource. No setting lifts these limits.
pub(super) const PLACEMENT_RESOURCES: Cap = Cap::fixed(4096, "resources in a placement");
pub(super) const PLACEMENT_PAIRS: Cap =
    Cap::fixed(100_000_000, "pairs of a request and a resource in a placement");
pub(super) const CAPACITIES: Cap = Cap::fixed(1024, "capacities");

/// Pairs from coordinates take no memory, only a moment in each round of pricing.
const LOCATED_PAIRS_PER_CHOICE: usize = 80;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Bytes of one file, after decompression.
    pub max_file_bytes: usize,
    pub max_requests: usize,
    pub max_resources: usize,
    /// (request, resource) pairs of a covering problem: set members, or entries of a distance
    /// table.
    pub max_choices: usize,
    /// Edges × requests of a multicut or Steiner tree.
    pub max_network_size: usize,
    /// Scenarios, samples or mixture components.
    pub max_scenarios: usize,
    /// Requests over all scenarios or samples, or components × requests of a mixture.
    pub max_demand_entries: usize,
    pub max_time_limit_s: f64,
    pub max_threads: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_file_bytes: 512 << 20,
            max_requests: 5_000_000,
            max_resources: 5_000_000,
            max_choices: 25_000_000,
            max_network_size: 1_000_000_000,
            max_scenarios: 10_000_000,
            max_demand_entries: 50_000_000,
            max_time_limit_s: 86_400.0,
            max_threads: 256,
        }
    }
}

/// One limit on a count, with the words to refuse by.
#[derive(Clone, Copy)]
pub(super) struct Cap {
    pub most: usize,
    what: &'static str,
    setting: Option<&'static str>,
}

impl Cap {
    fn new(most: usize, what: &'static str, setting: &'static str) -> Self {
        // The model's indices have 32 bits, whatever the operator sets.
        Self { most: most.min(i32::MAX as usize), what, setting: Some(setting) }
    }

    const fn fixed(most: usize, what: &'static str) -> Self {
        Self { most, what, setting: None }
    }

    pub fn refusal(self) -> String {
        let setting = self.setting.map(|name| format!(" ({name})")).unwrap_or_default();
        format!("more than {} {}, which is the limit{setting}", self.most, self.what)
    }
}

impl Limits {
    pub(super) fn file_bytes(&self) -> Cap {
        Cap::new(self.max_file_bytes, "bytes", "max_file_bytes")
    }

    pub(super) fn requests(&self) -> Cap {
        Cap::new(self.max_requests, "requests", "max_requests")
    }

    pub(super) fn resources(&self) -> Cap {
        Cap::new(self.max_resources, "resources", "max_resources")
    }

    pub(super) fn choices(&self) -> Cap {
        Cap::new(
            self.max_choices,
            "pairs of a request and a resource that may serve it",
            "max_choices",
        )
    }

    pub(super) fn located_pairs(&self) -> Cap {
        let most = self.max_choices.saturating_mul(LOCATED_PAIRS_PER_CHOICE);
        Cap::new(most, "pairs of a client and a facility at coordinates", "80 times max_choices")
    }

    pub(super) fn constrained_pairs(&self) -> Cap {
        let what = "pairs of a client and a facility in a job with constraints or fixed costs";
        Cap::new(self.max_choices, what, "max_choices")
    }

    pub(super) fn capacity_entries(&self) -> Cap {
        Cap::new(self.max_choices, "pairs of a capacity and a request or resource", "max_choices")
    }

    pub(super) fn network_size(&self) -> Cap {
        Cap::new(self.max_network_size, "pairs of an edge and a request", "max_network_size")
    }

    pub(super) fn scenarios(&self) -> Cap {
        Cap::new(self.max_scenarios, "scenarios, samples or components", "max_scenarios")
    }

    pub(super) fn demand_entries(&self) -> Cap {
        Cap::new(
            self.max_demand_entries,
            "requests over all scenarios, samples or components",
            "max_demand_entries",
        )
    }
}
