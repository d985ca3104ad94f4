//! `premap verify` and `premap evaluate`: what an answer really costs, recomputed without the
//! solver.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use super::console::{Failure, json, print, say};
use super::input::{Files, read_file, say_notes};
use super::summary::figure;
use crate::formats::{self, Answer, Converted, Limits};
use crate::learn::{self, Origin};
use crate::library::claims;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// What `premap solve` printed for the job
    #[arg(value_hint = ValueHint::FilePath, help_heading = None::<&str>)]
    #[arg(required_unless_present_any = ["parts", "resources"])]
    solution: Option<PathBuf>,
}

impl Arguments {
    /// The job's files and the solution. A job from flags needs no file, so a lone one is the
    /// solution.
    fn split(&self) -> Result<(Files, PathBuf), Failure> {
        let mut files = self.files.clone();
        let solution = self.solution.clone().or_else(|| files.file.take());
        let missing = || Failure::BadInput("name the file of the solution".to_owned());
        Ok((files, solution.ok_or_else(missing)?))
    }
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
    let (files, solution) = arguments.split()?;
    let (job, _) = files.load()?;
    let verdict = claims::check(&job, &read_file(&solution)?.bytes)?;
    let mut report = json!({
        "valid": verdict.refuted.is_empty(),
        "expected_cost": verdict.recomputed.expected_cost,
        "certified_bound": verdict.recomputed.certified_bound,
        "gap": verdict.recomputed.gap,
    });
    if let Some(bound) = verdict.recomputed.stronger_bound {
        report["stronger_bound"] = bound.into();
    }
    if let Some(cost) = verdict.recomputed.log_cost {
        report["log_cost"] = cost.into();
    }
    report["unchecked"] = json!(verdict.recomputed.unchecked);
    print(&json(&report))?;
    let verified = verdict.accept()?;
    let is_constrained = job.problem.cover().is_some_and(|cover| !cover.constraints.is_empty());
    let within = if is_constrained { " within the constraints" } else { "" };
    say(format_args!(
        "verified: every request is served{within}, at {}; no mapping costs less than {}",
        figure(verified.expected_cost),
        figure(verified.stronger_bound.unwrap_or(0.0).max(verified.certified_bound))
    ));
    if let Some(cost) = verified.log_cost.filter(|_| verdict.origin.is_some()) {
        say(format_args!(
            "note: these figures are for the distribution that was made from the log; on the log \
             itself the mapping costs {}",
            figure(cost)
        ));
    }
    match verdict.origin {
        Some(Origin::OtherSeed) => say(
            "note: the distribution has this log's counts, but was made with another seed or order \
             of samples; give the job that seed as options.seed to check it in full",
        ),
        Some(Origin::Sampler) => {
            say("note: these figures are for the samples that the solution says were drawn");
        }
        _ => {}
    }
    if !verified.unchecked.is_empty() {
        // The names come from the answer, so they are quoted.
        say(format_args!("note: not checked: {:?}", verified.unchecked));
    }
    Ok(())
}

pub fn evaluate(arguments: &EvaluateArguments) -> Result<(), Failure> {
    let (files, solution) = arguments.answer.split()?;
    let Converted { json: job, notes, .. } = files.convert_unchecked(None)?;
    let solution = read_file(&solution)?;
    let answer = Answer::read(&solution.bytes).ok();
    let mapped = answer.as_ref().map(Answer::requests).unwrap_or_default();
    let job = formats::read_job_to_evaluate(&job, mapped, &Limits::default())?;
    say_notes(&notes);
    let answer = answer.filter(|_| files.demand.is_none());
    let (distribution, origin) = claims::distribution(&job, answer.as_ref())?;
    if origin == Some(Origin::Foreign) {
        say("note: the solution was made from other samples, so the job's own log is used");
    }
    let load = |file| {
        let loaded =
            formats::load_mapping(&job.problem, &file, &files.settings, &Limits::default());
        loaded.inspect(|(_, notes)| say_notes(notes)).map(|(mapping, _)| mapping)
    };
    let own = arguments.mapping.as_deref().map(read_file).transpose()?.map(load).transpose()?;
    let problem = learn::problem_of(&job, &distribution);
    print(&json(&formats::report::evaluate(
        &problem,
        &distribution,
        &load(solution)?,
        own.as_ref(),
        formats::report::Baseline::of(&problem, &distribution, || false),
    )))
}
