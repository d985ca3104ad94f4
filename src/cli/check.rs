//! `premap verify` and `premap evaluate`: what an answer really costs, recomputed without the
//! solver.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use super::console::{Failure, json, print, say};
use super::input::{Files, read_file, say_notes};
use super::summary::figure;
use crate::formats::{self, Answer, Converted, Limits};
use crate::library::claims;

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

pub fn verify(arguments: &Arguments) -> Result<(), Failure> {
    let (job, _) = arguments.files.load()?;
    let verdict = claims::check(&job, &read_file(&arguments.solution)?.bytes)?;
    print(&json(&json!({
        "valid": verdict.refuted.is_empty(),
        "expected_cost": verdict.recomputed.expected_cost,
        "certified_bound": verdict.recomputed.certified_bound,
        "gap": verdict.recomputed.gap,
    })))?;
    let verified = verdict.accept()?;
    let is_constrained = job.problem.cover().is_some_and(|cover| !cover.constraints.is_empty());
    let within = if is_constrained { " within the constraints" } else { "" };
    say(format_args!(
        "verified: every request is served{within}, at {}; no mapping costs less than {}",
        figure(verified.expected_cost),
        figure(verified.certified_bound)
    ));
    if let Some(bound) = verdict.unchecked_bound {
        say(format_args!(
            "note: lower_bound {} goes beyond the certificate, so it was not checked",
            figure(bound)
        ));
    }
    if verdict.is_fitted {
        say("note: these figures are for the distribution in the solution; \
             `estimate` was not checked");
    }
    Ok(())
}

pub fn evaluate(arguments: &EvaluateArguments) -> Result<(), Failure> {
    let Arguments { files, solution } = &arguments.answer;
    let Converted { json: job, notes } = files.convert(None)?;
    let solution = read_file(solution)?;
    let answer = Answer::read(&solution.bytes).ok();
    let mapped = answer.as_ref().map(Answer::requests).unwrap_or_default();
    let job = formats::read_job_to_evaluate(&job, mapped, &Limits::default())?;
    say_notes(&notes);
    let answer = answer.filter(|_| files.demand.is_none());
    let distribution = claims::distribution(&job, answer.as_ref())?;
    let load =
        |file| formats::load_mapping(&job.problem, &file, &files.settings, &Limits::default());
    let own = arguments.mapping.as_deref().map(read_file).transpose()?.map(load).transpose()?;
    print(&json(&formats::report::evaluate(
        &job.problem,
        &distribution,
        &load(solution)?,
        own.as_ref(),
    )))
}
