//! `premap verify` and `premap evaluate`: what an answer really costs, recomputed without the
//! solver.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use super::console::{Failure, json, print, say};
use super::input::{Files, read_file, say_notes};
use super::summary::figure;
use crate::formats::{self, Answer, Limits};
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
    say(format_args!(
        "verified: every request is served, at {}; no mapping costs less than {}",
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
    let (job, notes) = files.load()?;
    let solution = read_file(solution)?;
    say_notes(&notes);
    let answer = Answer::read(&solution.bytes).ok().filter(|_| files.demand.is_none());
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
