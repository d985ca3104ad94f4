//! The five kinds of `distribution`.

use super::error::{InputError, quoted, suggestion};
use super::json::{self, repeated_key};
use super::limits::Limits;
use super::place::Place;
use super::schema::demand::{
    ComponentBody, ComponentField, DemandType, DistributionBody, DistributionField, ScenarioBody,
    ScenarioField,
};
use super::schema::values::Probability;
use super::wire::{Id, List, Map, Unread};
use crate::model::{
    Component, Demand, Distribution, IdVec, Names, Problem, Request, Rows, Scenarios,
};

/// How far from 1 probabilities may sum: 1e-6, and a little for the rounding of the sum itself.
const SUM_TOLERANCE: f64 = 1.001e-6;

/// Reads a `distribution` on its own.
pub fn read_demand(problem: &Problem, bytes: &[u8], limits: &Limits) -> Result<Demand, InputError> {
    json::document(bytes, |value| read(Unread::new(value), Some(problem), limits))
}

/// The fields of a distribution, as far as they have been read.
#[derive(Default)]
struct Draft {
    kind: Option<DemandType>,
    scenarios: Option<Scenarios>,
    chances: Chances,
    components: Option<Vec<Component>>,
    log: Option<Rows<usize, Request>>,
    holdout: Option<f64>,
    url: Option<String>,
    max_samples: Option<usize>,
    tolerance: Option<f64>,
}

impl Draft {
    fn take(&mut self, field: DistributionField, reader: &mut DemandReader) {
        use DistributionField as Field;
        match field {
            Field::Type(value) => self.kind = value.word(),
            Field::Scenarios(value) => self.scenarios = reader.scenarios(value),
            Field::Probabilities(value) => self.chances.given = reader.probabilities(value),
            Field::Default(value) => self.chances.default = value.number(),
            Field::Components(value) => self.components = reader.components(value),
            Field::Samples(value) => self.log = reader.samples(value),
            Field::Holdout(value) => self.holdout = value.number(),
            Field::Url(value) => self.url = value.url(),
            Field::MaxSamples(value) => {
                self.max_samples = value.whole_up_to(reader.limits.scenarios().most);
            }
            Field::Tolerance(value) => self.tolerance = value.number(),
        }
    }
}

/// Without a `problem`, because that was unreadable, everything but the requests' names is still
/// checked.
pub(super) fn read(
    value: Unread<DistributionBody>,
    problem: Option<&Problem>,
    limits: &Limits,
) -> Option<Demand> {
    let at = value.at();
    let requests = problem.map(|problem| &problem.requests);
    let mut reader = DemandReader { requests, limits, row: Vec::new() };
    let mut draft = Draft::default();
    let present = value.fields(|field| draft.take(field, &mut reader))?;
    let kind = draft.kind?;
    present.check_against(at, kind);
    let defaults = DistributionBody::defaults();
    Some(match kind {
        DemandType::Scenarios => Demand::Known(Distribution::Scenarios(draft.scenarios?)),
        DemandType::Independent => {
            let chances = draft.chances.complete(reader.count(), defaults.default);
            Demand::Known(Distribution::Independent(chances))
        }
        DemandType::Mixture => Demand::Known(Distribution::Mixture(draft.components?)),
        DemandType::Samples => Demand::Samples {
            log: draft.log?,
            holdout: draft.holdout.unwrap_or(defaults.holdout),
            chronological: false,
        },
        DemandType::Oracle => Demand::Oracle {
            url: draft.url?,
            max_samples: draft
                .max_samples
                .unwrap_or(defaults.max_samples.min(limits.max_scenarios)),
            tolerance: draft.tolerance.unwrap_or(defaults.tolerance),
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
    default: Option<f64>,
}

impl Chances {
    fn complete(&self, requests: usize, declared_default: f64) -> IdVec<Request, f64> {
        let default = self.default.unwrap_or(declared_default);
        (0..requests)
            .map(|index| self.given.get(index).copied().flatten().unwrap_or(default))
            .collect()
    }
}

/// How likely one scenario says that it is.
struct Likelihood {
    /// `None` if it could not be read.
    weight: Option<f64>,
    has_probability: bool,
    has_weight: bool,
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
    fn push_row(&mut self, value: Unread<List<Id>>, rows: &mut Rows<usize, Request>) {
        let earlier = rows.items().len();
        let cap = self.limits.demand_entries();
        value.at().admits(rows.len() + 1, self.limits.scenarios());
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

    fn samples(&mut self, value: Unread<List<List<Id>>>) -> Option<Rows<usize, Request>> {
        let at = value.at();
        let mut log = Rows::default();
        value.list(|sample| self.push_row(sample, &mut log)).then_some(())?;
        if log.is_empty() {
            at.fault("there are no samples; give at least one");
        }
        Some(log)
    }

    fn scenarios(&mut self, value: Unread<List<ScenarioBody>>) -> Option<Scenarios> {
        let at = value.at();
        let mut members = Rows::default();
        let mut weights = Vec::new();
        // The first scenario decides.
        let mut by_probability = None;
        let mut complete = true;
        let is_list = value.list(|scenario| {
            let at = scenario.at();
            let weight = Some(ScenarioBody::defaults().weight);
            let mut said = Likelihood { weight, has_probability: false, has_weight: false };
            let present = scenario.fields(|field| match field {
                ScenarioField::Requests(value) => self.push_row(value, &mut members),
                ScenarioField::Probability(value) => {
                    said.weight = value.number();
                    said.has_probability = true;
                }
                ScenarioField::Weight(value) => {
                    said.weight = value.number();
                    said.has_weight = true;
                }
            });
            let mixed = present.is_some()
                && *by_probability.get_or_insert(said.has_probability) != said.has_probability;
            if mixed || (said.has_probability && said.has_weight) {
                at.fault(
                    "give every scenario a \"probability\", or give weights; \
                     the two cannot be mixed",
                );
            }
            complete &= said.weight.is_some() && !mixed && members.len() == weights.len() + 1;
            weights.push(said.weight.unwrap_or(0.0));
        });
        (is_list && complete).then_some(())?;
        let total = positive_total(at, &weights, "scenario")?;
        if by_probability == Some(true) && (total - 1.0).abs() > SUM_TOLERANCE {
            at.fault(format!(
                "the probabilities sum to {total}, not 1; \
                 give \"weight\" instead to have them normalised"
            ));
        }
        Some(Scenarios::new(self.count(), members, weights))
    }

    fn probabilities(&self, value: Unread<Map<Probability>>) -> IdVec<Request, Option<f64>> {
        let mut given = IdVec::filled(self.count(), None);
        value.entries(|name, value| {
            let at = value.at();
            let request = self.find(at, name);
            let chance = value.number().unwrap_or(0.0);
            if request.is_some_and(|request| given[request].replace(chance).is_some()) {
                at.fault(repeated_key(name));
            }
        });
        given
    }

    fn components(&self, value: Unread<List<ComponentBody>>) -> Option<Vec<Component>> {
        let at = value.at();
        let defaults = ComponentBody::defaults();
        let mut drafts = Vec::new();
        let mut weights = Vec::new();
        let mut complete = true;
        let is_list = value.list(|component| {
            let count = weights.len() + 1;
            at.admits(count, self.limits.scenarios());
            at.admits(count.saturating_mul(self.count()), self.limits.demand_entries());
            let mut weight = Some(defaults.weight);
            let mut chances = Chances::default();
            component.fields(|field| match field {
                ComponentField::Weight(value) => weight = value.number(),
                ComponentField::Probabilities(value) => chances.given = self.probabilities(value),
                ComponentField::Default(value) => chances.default = value.number(),
            });
            complete &= weight.is_some();
            weights.push(weight.unwrap_or(0.0));
            drafts.push(chances);
        });
        (is_list && complete).then_some(())?;
        let total = positive_total(at, &weights, "component")?;
        let weighted = weights.into_iter().map(|weight| weight / total).zip(drafts);
        let possible = weighted.filter(|&(weight, _)| weight > 0.0);
        let component = |(weight, draft): (f64, Chances)| Component {
            weight,
            chance: draft.complete(self.count(), defaults.default),
        };
        Some(possible.map(component).collect())
    }
}

fn positive_total(at: &Place, weights: &[f64], what: &str) -> Option<f64> {
    let total: f64 = weights.iter().sum();
    if total <= 0.0 {
        at.fault(format!("give at least one {what} whose weight or probability is above 0"));
    }
    (total > 0.0).then_some(total)
}
