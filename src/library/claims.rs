//! Checks what an answer claims against what its job, mapping and certificate give.

use std::borrow::Cow;

use serde::Deserialize;

use super::{Error, Fault, Verified};
use crate::formats::{self, Answer, Limits};
use crate::learn;
use crate::model::{Demand, Distribution, Job, Mapping, Problem, relative_gap};
use crate::verify::{self, Proof};

/// The share of the cost by which a claim may differ from its recomputation, for rounding.
const ROUNDING: f64 = 1e-7;
/// The share by which a bound may exceed what a large mixture's minimisation confirmed, if that
/// refuted nothing.
const UNCONFIRMED: f64 = 1e-4;

/// Of broken constraints, and of false loads.
const MOST_LISTED: usize = 10;

pub struct Verdict {
    pub recomputed: Verified,
    /// The constraints that are broken, and the claims that are false.
    pub refuted: Vec<Fault>,
    /// A claimed lower bound that goes beyond the certificate.
    pub unchecked_bound: Option<f64>,
    /// Whether the figures refer to a distribution that the answer itself brought.
    pub is_fitted: bool,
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
        let distribution = distribution(job, Some(&answer))?;
        let problem = &*learn::problem_of(job, &distribution);
        let mapping = formats::read_mapping(problem, answer.mapping.get().as_bytes())
            .map_err(|error| Error::misfit("mapping", error))?;
        let cost = verify::expected_cost(problem, &distribution, &mapping);
        let proof = match &answer.certificate {
            Some(json) => {
                let certificate = formats::read_certificate(problem, json.get().as_bytes())
                    .map_err(|error| Error::misfit("certificate", error))?;
                verify::proof(problem, &distribution, &certificate)
            }
            // No cost is negative, so 0 is a bound without any certificate.
            None => Proof::default(),
        };
        let gap = relative_gap(cost, proof.bound);
        let beyond_proof = |bound: &f64| *bound > proof.bound + ROUNDING * cost;
        let mut refuted = broken_constraints(problem, &mapping);
        refuted.extend(claims.refuted(cost, &proof));
        refuted.extend(claims.refuted_of_current(problem, &distribution, &mapping));
        refuted.extend(false_loads(problem, &mapping, &answer)?);
        Ok(Verdict {
            recomputed: Verified { expected_cost: cost, certified_bound: proof.bound, gap },
            refuted,
            unchecked_bound: claims.lower_bound.filter(beyond_proof),
            is_fitted: fitted(job, &answer).is_some(),
        })
    })
}

/// The distribution to cost a mapping under: for a log or a sampler, the one that `answer` solved.
pub fn distribution<'a>(
    job: &'a Job,
    answer: Option<&Answer>,
) -> Result<Cow<'a, Distribution>, Error> {
    let read = |json: &str| formats::read_demand(&job.problem, json.as_bytes(), &Limits::default());
    let fitted = answer.and_then(|answer| fitted(job, answer));
    let solved = match fitted.map(read).transpose().map_err(Error::input)? {
        None => None,
        Some(Demand::Known(Distribution::Scenarios(scenarios))) => Some(scenarios),
        Some(_) => {
            let detail = "the solution's \"distribution\" must be of type scenarios";
            return Err(Error::invalid("", detail));
        }
    };
    learn::distribution_of(&job.problem, &job.demand, solved.as_ref()).ok_or_else(|| {
        let detail = "the demand is a sampler, and the solution has no \"distribution\"; \
                      give the job other demand (on the command line, with --demand)";
        Error::invalid("", detail)
    })
}

fn fitted<'a>(job: &Job, answer: &'a Answer) -> Option<&'a str> {
    let json = answer.distribution.as_ref().filter(|_| !matches!(job.demand, Demand::Known(_)))?;
    Some(json.get())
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
    lower_bound: Option<f64>,
    gap: Option<f64>,
    current_cost: Option<f64>,
    moved: Option<usize>,
}

impl Claims {
    fn read(answer: &Answer) -> Result<Self, Error> {
        let Some(result) = &answer.result else { return Ok(Self::default()) };
        serde_json::from_str(result.get())
            .map_err(|error| Error::invalid("", format!("the solution's \"result\": {error}")))
    }

    /// Those that are false, given the mapping's true cost and what the certificate proves.
    fn refuted(&self, cost: f64, proof: &Proof) -> Vec<Fault> {
        let slack = ROUNDING * cost;
        let provable = proof.at_most.min(proof.bound + UNCONFIRMED * cost);
        let implied_gap = relative_gap(cost, self.lower_bound.unwrap_or(proof.bound));
        let mut refuted = Vec::new();
        let mut check = |name: &str, claim: Option<f64>, least: f64, most: f64, truth: String| {
            if let Some(claim) = claim.filter(|claim| !(least..=most).contains(claim)) {
                refuted.push(false_claim(name, claim, &truth));
            }
        };
        let truth = format!("the mapping costs {cost}");
        check("expected_cost", self.expected_cost, cost - slack, cost + slack, truth);
        let truth = format!("the certificate proves {}", proof.bound);
        check("certified_bound", self.certified_bound, f64::MIN, provable + slack, truth);
        let truth = format!("the mapping costs only {cost}");
        check("lower_bound", self.lower_bound, f64::MIN, cost + slack, truth);
        let truth = format!("cost and bound give {implied_gap}");
        check("gap", self.gap, implied_gap - 2.0 * ROUNDING, f64::MAX, truth);
        refuted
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
