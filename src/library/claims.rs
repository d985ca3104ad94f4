//! Checks what an answer claims against what its job, mapping and certificate give.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Error, Fault, Verified};
use crate::formats::{self, Answer, Limits};
use crate::learn::{self, Origin};
use crate::model::{Demand, Distribution, Job, Mapping, Problem, relative_gap};
use crate::verify::{self, Proof};

/// The share of the cost by which a claim may differ from its recomputation, for rounding.
const ROUNDING: f64 = 1e-7;
/// The share by which a bound may exceed what a large mixture's minimisation confirmed, if that
/// refuted nothing.
const UNCONFIRMED: f64 = 1e-4;
/// An answer can make its cost as large as it likes. So for the rounding of a bound, the cost
/// counts only up to this many times the proved bound or the cheapest resource.
const MOST_INFLATION: f64 = 1e3;

/// The fields of a result that tell of the run, and claim nothing of the mapping.
const OF_THE_RUN: [&str; 4] = ["stop_reason", "algorithm", "solve_seconds", "warnings"];

/// Of broken constraints, and of false loads.
const MOST_LISTED: usize = 10;

pub struct Verdict {
    pub recomputed: Verified,
    /// The constraints that are broken, and the claims that are false.
    pub refuted: Vec<Fault>,
    /// Where the answer's own distribution comes from, if it has one that the job needs.
    pub origin: Option<Origin>,
}

impl Verdict {
    pub fn accept(&self) -> Result<Verified, Error> {
        if self.refuted.is_empty() {
            Ok(self.recomputed.clone())
        } else {
            Err(Error::refuted(self.refuted.clone()))
        }
    }
}

/// Fails if there is nothing to judge: `json` is no answer, or not one to this job.
pub fn check(job: &Job, json: &[u8]) -> Result<Verdict, Error> {
    let answer = Answer::read(json).map_err(Error::input)?;
    let claims = Claims::read(&answer)?;
    crate::solve::on_threads(job.options.threads, || {
        let (distribution, origin) = distribution(job, Some(&answer))?;
        let problem = &*learn::problem_of(job, &distribution);
        let mapping = formats::read_mapping(problem, answer.mapping.get().as_bytes())
            .map_err(|error| Error::misfit("mapping", error))?;
        let cost = verify::expected_cost(problem, &distribution, &mapping);
        let (proof, stronger) = match &answer.certificate {
            Some(json) => {
                let (certificate, stronger) =
                    formats::read_certificate(problem, json.get().as_bytes())
                        .map_err(|error| Error::misfit("certificate", error))?;
                let stronger =
                    stronger.map(|it| verify::stronger_proof(problem, &distribution, &it));
                (verify::proof(problem, &distribution, &certificate), stronger)
            }
            // No cost is negative, so 0 is a bound without any certificate.
            None => (Proof::default(), None),
        };
        let stronger_bound = stronger.map(|stronger| stronger.bound);
        let best_bound = stronger_bound.unwrap_or(0.0).max(proof.bound);
        let mut refuted = broken_constraints(problem, &mapping);
        refuted.extend(false_loads(problem, &mapping, &answer)?);
        if origin == Some(Origin::Foreign) {
            refuted.push(foreign_distribution());
        } else {
            refuted.extend(claims.refuted(problem, cost, &proof, best_bound));
            refuted.extend(claims.refuted_of_current(problem, &distribution, &mapping));
        }
        let mut unchecked = claims.unchecked(problem, cost, proof.bound, best_bound, origin);
        if answer.distribution.is_some()
            && !matches!(origin, Some(Origin::Remade | Origin::Foreign))
        {
            unchecked.push("/distribution".to_owned());
        }
        let log = matches!(job.demand, Demand::Samples { .. })
            .then(|| learn::distribution_of(problem, &job.demand, None));
        let recomputed = Verified {
            expected_cost: cost,
            certified_bound: proof.bound,
            stronger_bound,
            gap: relative_gap(cost, best_bound),
            log_cost: log.flatten().map(|log| verify::expected_cost(problem, &log, &mapping)),
            unchecked,
        };
        Ok(Verdict { recomputed, refuted, origin })
    })
}

/// The distribution to cost a mapping under. For a log or a sampler it is the one that `answer`
/// solved, unless that was not made from the job's log.
pub fn distribution<'a>(
    job: &'a Job,
    answer: Option<&Answer>,
) -> Result<(Cow<'a, Distribution>, Option<Origin>), Error> {
    let read = |json: &str| formats::read_demand(&job.problem, json.as_bytes(), &Limits::default());
    let answer = answer.filter(|_| !matches!(job.demand, Demand::Known(_)));
    let fitted = answer.and_then(|answer| answer.distribution.as_ref()).map(|json| json.get());
    let solved = match fitted.map(read).transpose().map_err(Error::input)? {
        None => None,
        Some(Demand::Known(Distribution::Scenarios(scenarios))) => Some(scenarios),
        Some(_) => {
            let detail = "the solution's \"distribution\" must be of type scenarios";
            return Err(Error::invalid("", detail));
        }
    };
    let half_life = answer.map(Claims::read).transpose()?.and_then(|claims| claims.half_life);
    let origin = solved.as_ref().map(|solved| learn::origin(job, solved, half_life));
    let solved = solved.filter(|_| origin != Some(Origin::Foreign));
    let distribution = learn::distribution_of(&job.problem, &job.demand, solved.as_ref());
    distribution.map(|distribution| (distribution, origin)).ok_or_else(|| {
        let detail = "the demand is a sampler, and the solution has no \"distribution\"; \
                      give the job other demand (on the command line, with --demand)";
        Error::invalid("", detail)
    })
}

fn foreign_distribution() -> Fault {
    let detail = "the solution's distribution was not made from this log; it must be checked \
                  against the samples, holdout and chronological that it was solved with";
    Fault { pointer: "/distribution".to_owned(), detail: detail.to_owned() }
}

fn broken_constraints(problem: &Problem, mapping: &Mapping) -> Vec<Fault> {
    let violations = verify::violations(problem, mapping, MOST_LISTED);
    let fault = |violation| Fault {
        pointer: "/mapping".to_owned(),
        detail: format!("the mapping breaks {violation}"),
    };
    violations.into_iter().map(fault).collect()
}

fn false_loads(problem: &Problem, mapping: &Mapping, answer: &Answer) -> Result<Vec<Fault>, Error> {
    let Some(json) = &answer.loads else { return Ok(Vec::new()) };
    let claimed = formats::read_loads(problem, json.get().as_bytes())
        .map_err(|error| Error::misfit("loads", error))?;
    let loads = problem.loads(mapping);
    let capacities = problem.capacities().iter().zip(claimed.iter().zip(&loads));
    let faults = capacities.flat_map(|(capacity, (claimed, load))| {
        let is_false = move |&r: &_| differs(claimed[r], load[r]);
        problem.resources.ids().filter(is_false).map(move |r| Fault {
            pointer: "/loads".to_owned(),
            detail: format!(
                "the load of {:?} in {} is {}, but the mapping gives {}",
                &problem.resources[r], capacity.name, claimed[r], load[r]
            ),
        })
    });
    Ok(faults.take(MOST_LISTED).collect())
}

/// False for NaN, which stands for no claim.
fn differs(claim: f64, truth: f64) -> bool {
    (claim - truth).abs() > ROUNDING * truth
}

fn false_claim(name: &str, claim: f64, truth: &str) -> Fault {
    Fault { pointer: format!("/result/{name}"), detail: format!("{name} is {claim}, but {truth}") }
}

/// The figures of a result that can be checked.
#[derive(Default, Deserialize)]
struct Claims {
    expected_cost: Option<f64>,
    certified_bound: Option<f64>,
    stronger_bound: Option<f64>,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    current_cost: Option<f64>,
    moved: Option<usize>,
    half_life: Option<f64>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl Claims {
    fn read(answer: &Answer) -> Result<Self, Error> {
        let Some(result) = &answer.result else { return Ok(Self::default()) };
        serde_json::from_str(result.get())
            .map_err(|error| Error::invalid("", format!("the solution's \"result\": {error}")))
    }

    /// Those that are false, given the mapping's true cost and what the certificate proves, without
    /// its `stronger` part and at `best` with it.
    fn refuted(&self, problem: &Problem, cost: f64, proof: &Proof, best: f64) -> Vec<Fault> {
        let slack = ROUNDING * cost;
        let cheapest = problem.cost.iter().copied().filter(|&cost| cost > 0.0).reduce(f64::min);
        let bound_slack = slack.min(ROUNDING * MOST_INFLATION * best.max(cheapest.unwrap_or(0.0)));
        let provable = proof.at_most.min(proof.bound + UNCONFIRMED * cost);
        let implied_gap = relative_gap(cost, self.lower_bound.unwrap_or(best));
        let mut refuted = Vec::new();
        let mut check = |name: &str, claim: Option<f64>, least: f64, most: f64, truth: String| {
            if let Some(claim) = claim.filter(|claim| !(least..=most).contains(claim)) {
                refuted.push(false_claim(name, claim, &truth));
            }
        };
        let truth = format!("the mapping costs {cost}");
        check("expected_cost", self.expected_cost, cost - slack, cost + slack, truth);
        let truth = format!("the certificate proves {}", proof.bound);
        check("certified_bound", self.certified_bound, f64::MIN, provable + bound_slack, truth);
        let truth = format!("the certificate proves {best}");
        check("stronger_bound", self.stronger_bound, f64::MIN, best + bound_slack, truth);
        let truth = format!("the mapping costs only {cost}");
        check("lower_bound", self.lower_bound, f64::MIN, cost + slack, truth);
        let truth = format!("cost and bound give {implied_gap}");
        check("gap", self.gap, implied_gap - 2.0 * ROUNDING, f64::MAX, truth);
        refuted
    }

    /// Pointers to those that could be neither confirmed nor refuted. The allowance for rounding
    /// goes by the `bound` alone here.
    fn unchecked(
        &self,
        problem: &Problem,
        cost: f64,
        certified: f64,
        bound: f64,
        origin: Option<Origin>,
    ) -> Vec<String> {
        let proved = bound * (1.0 + ROUNDING);
        let is_open = |claim: Option<f64>| claim.is_some_and(|claim| claim > proved);
        let own = [
            ("certified_bound", self.certified_bound > Some(certified * (1.0 + ROUNDING))),
            ("stronger_bound", is_open(self.stronger_bound)),
            ("lower_bound", is_open(self.lower_bound)),
            ("gap", self.gap.is_some_and(|gap| gap < relative_gap(cost, bound) - 2.0 * ROUNDING)),
            ("moved", self.moved.is_some() && problem.current.is_none()),
            ("half_life", self.half_life.is_some() && origin != Some(Origin::Remade)),
        ];
        let is_settled = |name: &str, value: &Value| match name {
            "guarantee" => value["ratio"].as_f64().is_some_and(|ratio| cost <= ratio * proved),
            _ => OF_THE_RUN.contains(&name),
        };
        let others = (self.others.iter())
            .map(|(name, value)| (name.as_str(), !value.is_null() && !is_settled(name, value)));
        let open = own.into_iter().chain(others).filter(|&(_, is_open)| is_open);
        open.map(|(name, _)| format!("/result/{}", name.replace('~', "~0").replace('/', "~1")))
            .collect()
    }

    /// Without `current`, `moved` counts from a warm start, which is not at hand.
    fn refuted_of_current(
        &self,
        problem: &Problem,
        distribution: &Distribution,
        mapping: &Mapping,
    ) -> impl Iterator<Item = Fault> {
        let moved = self.moved.zip(problem.count_moved(None, mapping));
        let false_moved = moved.filter(|(claim, moved)| claim != moved).map(|(claim, moved)| {
            false_claim("moved", claim as f64, &format!("the mapping moves {moved}"))
        });
        let false_cost = self.current_cost.and_then(|claim| {
            let current = verify::complete_current(problem);
            let truth = match current.map(|now| verify::expected_cost(problem, distribution, now)) {
                Some(cost) if !differs(claim, cost) => return None,
                Some(cost) => format!("the current mapping costs {cost}"),
                None => "the job has no current mapping that serves every request".to_owned(),
            };
            Some(false_claim("current_cost", claim, &truth))
        });
        false_moved.into_iter().chain(false_cost)
    }
}
