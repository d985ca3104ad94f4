//! The five kinds of `distribution`.

use super::error::InputError;
use super::json;
use super::limits::Limits;
use super::lookup::Lookup;
use super::numbering::{ByRequest, Numbering};
use super::place::Place;
use super::schema::demand::{
    ComponentBody, ComponentField, DemandType, DistributionBody, DistributionField, ScenarioBody,
    ScenarioField,
};
use super::wire::{Id, List, Unread};
use crate::model::{Component, Demand, Distribution, IdVec, Problem, Request, Rows, Scenarios};

/// How far from 1 probabilities may sum: 1e-6, and a little for the rounding of the sum itself.
const SUM_TOLERANCE: f64 = 1.001e-6;

/// Reads a `distribution` on its own.
pub fn read_demand(problem: &Problem, bytes: &[u8], limits: &Limits) -> Result<Demand, InputError> {
    json::document(bytes, |value| read(Unread::new(value), problem, limits))
}

/// For a problem whose requests are all known.
pub(super) fn read(
    value: Unread<DistributionBody>,
    problem: &Problem,
    limits: &Limits,
) -> Option<Demand> {
    let at = value.at();
    let draft = Draft::read(value, &mut Lookup::strict(Some(problem)), limits)?;
    draft.finish(at, &Numbering::unchanged(problem.requests.len()), limits)
}

/// The fields of a distribution, as far as they have been read.
#[derive(Default)]
pub(super) struct Draft {
    kind: Option<DemandType>,
    scenarios: Option<(Rows<usize, Request>, Vec<f64>)>,
    chances: Chances,
    /// Each with its weight. Those sum to 1.
    components: Option<Vec<(f64, Chances)>>,
    log: Option<Rows<usize, Request>>,
    holdout: Option<f64>,
    chronological: Option<bool>,
    url: Option<String>,
    max_samples: Option<usize>,
    tolerance: Option<f64>,
}

impl Draft {
    pub fn read(
        value: Unread<DistributionBody>,
        lookup: &mut Lookup,
        limits: &Limits,
    ) -> Option<Self> {
        let at = value.at();
        let has_copies = lookup.problem.is_some_and(Problem::has_copies);
        let mut reader = DemandReader { lookup, limits, row: Vec::new() };
        let mut draft = Self::default();
        let present = value.fields(|field| draft.take(field, &mut reader))?;
        let kind = draft.kind?;
        present.check_against(at, kind);
        if has_copies && matches!(kind, DemandType::Independent | DemandType::Mixture) {
            at.key("type").fault(format!(
                "max_copies above 1 needs scenarios, samples or an oracle: under {} demand the \
                 cost of copies cannot be computed exactly",
                kind.name()
            ));
        }
        Some(draft)
    }

    fn take(&mut self, field: DistributionField, reader: &mut DemandReader) {
        use DistributionField as Field;
        match field {
            Field::Type(value) => self.kind = value.word(),
            Field::Scenarios(value) => self.scenarios = reader.scenarios(value),
            Field::Probabilities(value) => self.chances.given = reader.lookup.numbers(value),
            Field::Default(value) => self.chances.default = value.number(),
            Field::Components(value) => self.components = reader.components(value),
            Field::Samples(value) => self.log = reader.samples(value),
            Field::Holdout(value) => self.holdout = value.number(),
            Field::Chronological(value) => self.chronological = value.flag(),
            Field::Url(value) => self.url = value.url(),
            Field::MaxSamples(value) => {
                self.max_samples = value.whole_up_to(reader.limits.scenarios().most);
            }
            Field::Tolerance(value) => self.tolerance = value.number(),
        }
    }

    pub fn is_sampler(&self) -> bool {
        matches!(self.kind, Some(DemandType::Oracle))
    }

    pub fn finish(self, at: &Place, numbering: &Numbering, limits: &Limits) -> Option<Demand> {
        let defaults = DistributionBody::defaults();
        Some(match self.kind? {
            DemandType::Scenarios => {
                let (members, weights) = self.scenarios?;
                let members = numbering.scenarios(members);
                let scenarios = Scenarios::new(numbering.requests, members, weights);
                Demand::Known(Distribution::Scenarios(scenarios))
            }
            DemandType::Independent => {
                let chances = self.chances.complete(numbering, defaults.default);
                Demand::Known(Distribution::Independent(chances))
            }
            DemandType::Mixture => {
                let components = self.components?;
                let entries = components.len().saturating_mul(numbering.requests);
                at.key("components").admits(entries, limits.demand_entries()).then_some(())?;
                let default = ComponentBody::defaults().default;
                let component = |(weight, chances): (f64, Chances)| Component {
                    weight,
                    chance: chances.complete(numbering, default),
                };
                Demand::Known(Distribution::Mixture(
                    components.into_iter().map(component).collect(),
                ))
            }
            DemandType::Samples => Demand::Samples {
                log: numbering.scenarios(self.log?),
                holdout: self.holdout.unwrap_or(defaults.holdout),
                chronological: self.chronological.unwrap_or(defaults.chronological),
            },
            DemandType::Oracle => Demand::Oracle {
                url: self.url?,
                max_samples: self
                    .max_samples
                    .unwrap_or(defaults.max_samples.min(limits.max_scenarios)),
                tolerance: self.tolerance.unwrap_or(defaults.tolerance),
            },
        })
    }
}

/// `probabilities` and `default`, which may come in either order.
#[derive(Default)]
struct Chances {
    given: Option<ByRequest<f64>>,
    default: Option<f64>,
}

impl Chances {
    fn complete(self, numbering: &Numbering, declared_default: f64) -> IdVec<Request, f64> {
        numbering.numbers(&self.given.unwrap_or_default(), self.default.unwrap_or(declared_default))
    }
}

/// How likely one scenario says that it is.
struct Likelihood {
    /// `None` if it could not be read.
    weight: Option<f64>,
    has_probability: bool,
    has_weight: bool,
}

struct DemandReader<'a, 'p> {
    lookup: &'a mut Lookup<'p>,
    limits: &'a Limits,
    row: Vec<Request>,
}

impl DemandReader<'_, '_> {
    /// Appends one list of requests to `rows`, sorted and without repeats.
    fn push_row(&mut self, value: Unread<List<Id>>, rows: &mut Rows<usize, Request>) {
        let earlier = rows.items().len();
        let cap = self.limits.demand_entries();
        value.at().admits(rows.len() + 1, self.limits.scenarios());
        self.row.clear();
        value.ids(|at, name| {
            if let Some(request) = self.lookup.request(at, name) {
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

    /// Their requests, and their weights.
    fn scenarios(
        &mut self,
        value: Unread<List<ScenarioBody>>,
    ) -> Option<(Rows<usize, Request>, Vec<f64>)> {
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
        Some((members, weights))
    }

    fn components(&mut self, value: Unread<List<ComponentBody>>) -> Option<Vec<(f64, Chances)>> {
        let at = value.at();
        let defaults = ComponentBody::defaults();
        let mut drafts = Vec::new();
        let mut weights = Vec::new();
        let mut complete = true;
        let is_list = value.list(|component| {
            let count = weights.len() + 1;
            at.admits(count, self.limits.scenarios());
            at.admits(
                count.saturating_mul(self.lookup.request_count()),
                self.limits.demand_entries(),
            );
            let mut weight = Some(defaults.weight);
            let mut chances = Chances::default();
            component.fields(|field| match field {
                ComponentField::Weight(value) => weight = value.number(),
                ComponentField::Probabilities(value) => chances.given = self.lookup.numbers(value),
                ComponentField::Default(value) => chances.default = value.number(),
            });
            complete &= weight.is_some();
            weights.push(weight.unwrap_or(0.0));
            drafts.push(chances);
        });
        (is_list && complete).then_some(())?;
        let total = positive_total(at, &weights, "component")?;
        let weighted = weights.into_iter().map(|weight| weight / total).zip(drafts);
        Some(weighted.filter(|&(weight, _)| weight > 0.0).collect())
    }
}

fn positive_total(at: &Place, weights: &[f64], what: &str) -> Option<f64> {
    let total: f64 = weights.iter().sum();
    if total <= 0.0 {
        at.fault(format!("give at least one {what} whose weight or probability is above 0"));
    }
    (total > 0.0).then_some(total)
}
