//! The five kinds of `distribution`.

use super::Limits;
use super::error::{InputError, quoted, suggestion};
use super::job::{read_fraction, read_url};
use super::json::{self, Value, repeated_key};
use super::place::Place;
use crate::model::{
    Component, Demand, Distribution, IdVec, Names, Problem, Request, Rows, Scenarios,
};

const DEFAULT_HOLDOUT: f64 = 0.2;
const DEFAULT_MAX_SAMPLES: usize = 100_000;
const DEFAULT_TOLERANCE: f64 = 0.01;

const FIELDS: &[&str] = &[
    "type",
    "scenarios",
    "probabilities",
    "default",
    "components",
    "samples",
    "holdout",
    "url",
    "max_samples",
    "tolerance",
];

/// Each type with its fields, and how many of the first are required.
const TYPES: [(&str, &[&str], usize); 5] = [
    ("scenarios", &["scenarios"], 1),
    ("independent", &["probabilities", "default"], 0),
    ("mixture", &["components"], 1),
    ("samples", &["samples", "holdout"], 1),
    ("oracle", &["url", "max_samples", "tolerance"], 1),
];

/// Reads a `distribution` on its own.
pub fn read_demand(problem: &Problem, bytes: &[u8], limits: &Limits) -> Result<Demand, InputError> {
    json::document(bytes, |value| read(value, Some(problem), limits))
}

pub(super) fn type_name(demand: &Demand) -> &'static str {
    match demand {
        Demand::Known(Distribution::Scenarios(_)) => "scenarios",
        Demand::Known(Distribution::Independent(_)) => "independent",
        Demand::Known(Distribution::Mixture(_)) => "mixture",
        Demand::Samples { .. } => "samples",
        Demand::Oracle { .. } => "oracle",
    }
}

/// Without a `problem`, because that was unreadable, everything but the requests' names is still checked.
pub(super) fn read(value: Value, problem: Option<&Problem>, limits: &Limits) -> Option<Demand> {
    let at = value.at;
    let mut reader = DemandReader {
        requests: problem.map(|problem| &problem.requests),
        limits,
        row: Vec::new(),
    };
    let (mut kind, mut scenarios, mut components, mut log, mut url) =
        (None, None, None, None, None);
    let (mut chances, mut holdout, mut max_samples, mut tolerance) =
        (Chances::default(), None, None, None);
    let present = value.fields(FIELDS, 1, |key, value| match key {
        "type" => kind = value.one_of("distribution type", &TYPES, |(name, ..)| name),
        "scenarios" => scenarios = reader.scenarios(value),
        "components" => components = reader.components(value),
        "samples" => log = reader.samples(value),
        "holdout" => holdout = read_fraction(value.or_null()),
        "url" => url = read_url(value),
        "max_samples" => max_samples = value.or_null().whole(1, limits.scenarios().most),
        "tolerance" => tolerance = read_fraction(value.or_null()),
        _ => reader.chances(key, value, &mut chances),
    })?;
    let (kind, fields, required) = kind?;
    present.allow_only(at, kind, fields);
    present.require(at, &fields[..required]);
    Some(match kind {
        "scenarios" => Demand::Known(Distribution::Scenarios(scenarios?)),
        "independent" => Demand::Known(Distribution::Independent(chances.complete(reader.count()))),
        "mixture" => Demand::Known(Distribution::Mixture(components?)),
        "samples" => Demand::Samples { log: log?, holdout: holdout.unwrap_or(DEFAULT_HOLDOUT) },
        _ => Demand::Oracle {
            url: url?,
            max_samples: max_samples.unwrap_or(DEFAULT_MAX_SAMPLES.min(limits.max_scenarios)),
            tolerance: tolerance.unwrap_or(DEFAULT_TOLERANCE),
        },
    })
}

#[cold]
pub(super) fn unknown_request(name: &str, requests: &Names<Request>) -> String {
    let mend = suggestion(name, requests.iter()).unwrap_or_default();
    format!("the problem has no request {}{mend}", quoted(name))
}

/// `probabilities` and `default`, which may come in either order.
#[derive(Default)]
struct Chances {
    given: IdVec<Request, Option<f64>>,
    default: f64,
}

impl Chances {
    fn complete(&self, requests: usize) -> IdVec<Request, f64> {
        (0..requests)
            .map(|index| self.given.get(index).copied().flatten().unwrap_or(self.default))
            .collect()
    }
}

struct DemandReader<'a> {
    requests: Option<&'a Names<Request>>,
    limits: &'a Limits,
    row: Vec<Request>,
}

impl DemandReader<'_> {
    fn count(&self) -> usize {
        self.requests.map_or(0, Names::len)
    }

    #[inline]
    fn find(&self, at: &Place, name: &str) -> Option<Request> {
        let requests = self.requests?;
        let found = requests.get(name);
        if found.is_none() {
            at.fault(unknown_request(name, requests));
        }
        found
    }

    /// Appends one list of requests to `rows`, sorted and without repeats.
    fn push_row(&mut self, value: Value, rows: &mut Rows<usize, Request>) {
        let (earlier, cap) = (rows.items().len(), self.limits.demand_entries());
        value.at.admits(rows.len() + 1, self.limits.scenarios());
        self.row.clear();
        value.ids(|at, name| {
            if let Some(request) = self.find(at, name) {
                self.row.push(request);
                at.admits(earlier + self.row.len(), cap);
            }
        });
        self.row.sort_unstable();
        self.row.dedup();
        rows.push(self.row.iter().copied());
    }

    fn samples(&mut self, value: Value) -> Option<Rows<usize, Request>> {
        let (at, mut log) = (value.at, Rows::default());
        value.list(|sample| self.push_row(sample, &mut log)).then_some(())?;
        if log.is_empty() {
            at.fault("there are no samples; give at least one");
        }
        Some(log)
    }

    fn scenarios(&mut self, value: Value) -> Option<Scenarios> {
        let (at, mut members, mut weights) = (value.at, Rows::default(), Vec::new());
        let (mut by_probability, mut complete) = (None, true);
        let is_list = value.list(|scenario| {
            let (at, mut weight, mut has_probability, mut has_weight) = (scenario.at, Some(1.0), false, false);
            let present = scenario.fields(&["requests", "probability", "weight"], 1, |key, value| match key {
                "requests" => self.push_row(value, &mut members),
                "probability" => (weight, has_probability) = (value.probability(), true),
                _ => (weight, has_weight) = (value.amount(), true),
            });
            let mixed = present.is_some() && *by_probability.get_or_insert(has_probability) != has_probability;
            if mixed || (has_probability && has_weight) {
                at.fault("give every scenario a \"probability\", or give weights; the two cannot be mixed");
            }
            complete &= weight.is_some() && !mixed && members.len() == weights.len() + 1;
            weights.push(weight.unwrap_or(0.0));
        });
        (is_list && complete).then_some(())?;
        let total = positive_total(at, &weights, "scenario")?;
        // The slack beyond 1e-6 is for the rounding of this sum.
        if by_probability == Some(true) && (total - 1.0).abs() > 1.001e-6 {
            at.fault(format!(
                "the probabilities sum to {total}, not 1; give \"weight\" instead to have them normalised"
            ));
        }
        Some(Scenarios::new(self.count(), members, weights))
    }

    /// Reads `probabilities` or `default`, as `key` says.
    fn chances(&self, key: &str, value: Value, chances: &mut Chances) {
        if key == "default" {
            chances.default = value.probability().unwrap_or(0.0);
            return;
        }
        chances.given = IdVec::filled(self.count(), None);
        value.entries(|name, value| {
            let (at, request) = (value.at, self.find(value.at, name));
            let chance = value.probability().unwrap_or(0.0);
            if request.is_some_and(|request| chances.given[request].replace(chance).is_some()) {
                at.fault(repeated_key(name));
            }
        });
    }

    fn components(&self, value: Value) -> Option<Vec<Component>> {
        let (at, mut drafts, mut weights, mut complete) = (value.at, Vec::new(), Vec::new(), true);
        let is_list = value.list(|component| {
            let count = weights.len() + 1;
            at.admits(count, self.limits.scenarios());
            at.admits(count.saturating_mul(self.count()), self.limits.demand_entries());
            let (mut weight, mut chances) = (Some(1.0), Chances::default());
            component.fields(&["weight", "probabilities", "default"], 0, |key, value| match key {
                "weight" => weight = value.amount(),
                _ => self.chances(key, value, &mut chances),
            });
            complete &= weight.is_some();
            weights.push(weight.unwrap_or(0.0));
            drafts.push(chances);
        });
        (is_list && complete).then_some(())?;
        let total = positive_total(at, &weights, "component")?;
        let weighted = weights
            .into_iter()
            .map(|weight| weight / total)
            .zip(drafts)
            .filter(|&(weight, _)| weight > 0.0);
        Some(
            weighted
                .map(|(weight, draft)| Component { weight, chance: draft.complete(self.count()) })
                .collect(),
        )
    }
}

fn positive_total(at: &Place, weights: &[f64], what: &str) -> Option<f64> {
    let total: f64 = weights.iter().sum();
    if total <= 0.0 {
        at.fault(format!("give at least one {what} whose weight or probability is above 0"));
    }
    (total > 0.0).then_some(total)
}
