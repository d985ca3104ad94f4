//! `premap verify` and `premap evaluate`: what an answer really costs, recomputed without the solver.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde::Deserialize;
use serde_json::json;

use super::console::{Failure, json, print, say};
use super::input::{Files, read_file, say_notes};
use super::summary::figure;
use crate::formats::{self, Answer, InputError, Limits};
use crate::model::{Demand, Distribution, Job, Scenarios, relative_gap};
use crate::verify::Proof;
use crate::{learn, verify};

/// The share of the cost by which a claim may differ from its recomputation, for rounding.
const ROUNDING: f64 = 1e-7;
/// The share by which a bound may exceed what a large mixture's minimisation confirmed, if that refuted nothing.
const UNCONFIRMED: f64 = 1e-4;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// What `premap solve` printed for the job
    #[arg(value_hint = ValueHint::FilePath, help_heading = None::<&str>)]
    solution: PathBuf,
}

#[derive(Args)]
pub struct EvaluateArguments {
    /// Your own mapping, to cost beside the solution's: JSON, or a table of request and resource
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    #[command(flatten)]
    answer: Arguments,
}

/// The figures of a result that can be checked.
#[derive(Default, Deserialize)]
struct Claims {
    expected_cost: Option<f64>,
    certified_bound: Option<f64>,
    lower_bound: Option<f64>,
    gap: Option<f64>,
}

impl Claims {
    /// Those that are false, given the mapping's true cost and the bound that the certificate proves.
    fn refuted(&self, cost: f64, proof: &Proof) -> Vec<String> {
        let (slack, proved) = (ROUNDING * cost, proof.bound);
        let implied_gap = relative_gap(cost, self.lower_bound.unwrap_or(proved));
        let mut refuted = Vec::new();
        let mut check = |name: &str,
                         claim: Option<f64>,
                         holds: &dyn Fn(f64) -> bool,
                         truth: &str,
                         value: f64| {
            refuted.extend(
                claim
                    .filter(|&claim| !holds(claim))
                    .map(|claim| format!("{name} is {claim}, but {truth} {value}")),
            );
        };
        check(
            "expected_cost",
            self.expected_cost,
            &|claim| (claim - cost).abs() <= slack,
            "the mapping costs",
            cost,
        );
        check(
            "certified_bound",
            self.certified_bound,
            &|claim| claim <= proof.at_most.min(proved + UNCONFIRMED * cost) + slack,
            "the certificate proves",
            proved,
        );
        check(
            "lower_bound",
            self.lower_bound,
            &|claim| claim <= cost + slack,
            "the mapping costs only",
            cost,
        );
        check(
            "gap",
            self.gap,
            &|claim| claim >= implied_gap - 2.0 * ROUNDING,
            "cost and bound give",
            implied_gap,
        );
        refuted
    }
}

/// The scenarios that an answer to a log or a sampler says were solved.
fn solved(job: &Job, answer: &Answer) -> Result<Option<Scenarios>, Failure> {
    let Some(json) =
        answer.distribution.as_ref().filter(|_| !matches!(job.demand, Demand::Known(_)))
    else {
        return Ok(None);
    };
    match formats::read_demand(&job.problem, json.get().as_bytes(), &Limits::default())? {
        Demand::Known(Distribution::Scenarios(scenarios)) => Ok(Some(scenarios)),
        _ => Err(Failure::BadInput(
            "the solution's \"distribution\" must be of type scenarios".to_owned(),
        )),
    }
}

fn no_distribution() -> Failure {
    Failure::BadInput(
        "the demand is a sampler, and the solution has no \"distribution\"; give --demand"
            .to_owned(),
    )
}

pub fn verify(arguments: &Arguments) -> Result<(), Failure> {
    let (job, _) = arguments.files.load()?;
    let (problem, answer) = (&job.problem, Answer::read(&read_file(&arguments.solution)?.bytes)?);
    let claims = answer
        .result
        .as_ref()
        .map(|result| serde_json::from_str::<Claims>(result.get()))
        .transpose();
    let claims = claims
        .map_err(|error| Failure::BadInput(format!("the solution's \"result\": {error}")))?
        .unwrap_or_default();
    let solved = solved(&job, &answer)?;
    let distribution = learn::distribution_of(problem, &job.demand, solved.as_ref())
        .ok_or_else(no_distribution)?;
    let rejected = |part| {
        move |error: InputError| {
            Failure::Failed(format!("the {part} does not fit the job: {error}"))
        }
    };
    let mapping = formats::read_mapping(problem, answer.mapping.get().as_bytes())
        .map_err(rejected("mapping"))?;
    let certificate =
        answer.certificate.map(|json| formats::read_certificate(problem, json.get().as_bytes()));
    let certificate = certificate.transpose().map_err(rejected("certificate"))?;
    let cost = verify::expected_cost(problem, &distribution, &mapping);
    // No cost is negative, so 0 is a bound whatever the certificate says.
    let proof = certificate
        .map(|certificate| verify::proof(problem, &distribution, &certificate))
        .unwrap_or_default();
    let proved = proof.bound;
    let refuted = claims.refuted(cost, &proof);
    let gap = relative_gap(cost, proved);
    print(&[&json(
        &json!({"valid": refuted.is_empty(), "expected_cost": cost, "certified_bound": proved, "gap": gap}),
    )])?;
    if !refuted.is_empty() {
        return Err(Failure::Failed(refuted.join("; ")));
    }
    say(format_args!(
        "verified: every request is served, at {}; no mapping costs less than {}",
        figure(cost),
        figure(proved)
    ));
    if let Some(bound) = claims.lower_bound.filter(|&bound| bound > proved + ROUNDING * cost) {
        say(format_args!(
            "note: lower_bound {} goes beyond the certificate, so it was not checked",
            figure(bound)
        ));
    }
    if solved.is_some() {
        say(
            "note: these figures are for the distribution in the solution; `estimate` was not checked",
        );
    }
    Ok(())
}

pub fn evaluate(arguments: &EvaluateArguments) -> Result<(), Failure> {
    let Arguments { files, solution } = &arguments.answer;
    let ((job, notes), solution) = (files.load()?, read_file(solution)?);
    say_notes(&notes);
    let answer = Answer::read(&solution.bytes).ok().filter(|_| files.demand.is_none());
    let solved = answer.map(|answer| solved(&job, &answer)).transpose()?.flatten();
    let distribution = learn::distribution_of(&job.problem, &job.demand, solved.as_ref())
        .ok_or_else(no_distribution)?;
    let load =
        |file| formats::load_mapping(&job.problem, &file, &files.settings, &Limits::default());
    let own = arguments.mapping.as_deref().map(read_file).transpose()?.map(load).transpose()?;
    print(&[&json(&formats::report::evaluate(
        &job.problem,
        &distribution,
        &load(solution)?,
        own.as_ref(),
    ))])
}
