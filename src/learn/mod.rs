//! From whatever the user knows of the demand to a solution: a distribution, a log or a sampler.
//!
//! A log or a sampler is turned into a list of scenarios, which the solver takes like any other.
//! The costs and bounds of the solution refer to that list; its `estimate` comes from samples that
//! played no part in finding the mapping.

mod fit;
mod hosts;
mod log;
mod oracle;
#[cfg(test)]
mod oracle_tests;
mod prior;
mod sampler;
mod statistics;
mod task;
#[cfg(test)]
mod tests;
mod validate;

use std::borrow::Cow;

pub use hosts::AllowedHosts;

use crate::model::{Demand, Distribution, Job, Problem, Scenarios, Solution, WarmStart};
use crate::solve::{self, Control};
use fit::Fitter;
use prior::Prior;
use sampler::RemoteSampler;
use task::Task;

/// Why a sampler gave no usable samples. Other demand cannot fail.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the sampler is not allowed: {0}")]
    NotAllowed(String),
    #[error("the sampler failed {attempts} times in a row, last with: {cause}")]
    Unavailable { attempts: u32, cause: String },
    #[error("the sampler's reply cannot be used: {0}")]
    BadReply(String),
    #[error(
        "the run ended before the sampler had sent any sample; raise time_limit_s or make the \
         sampler faster"
    )]
    NoSamples,
}

pub fn run(
    job: &Job,
    warm: Option<&WarmStart>,
    hosts: &AllowedHosts,
    control: &Control,
) -> Result<Solution, Failure> {
    let task = Task { problem: &job.problem, options: &job.options, warm };
    match &job.demand {
        Demand::Known(distribution) => {
            Ok(solve::solve(&job.problem, distribution, &job.options, warm, control))
        }
        Demand::Samples { log, holdout } => {
            let (training, held_out) =
                log::split(&job.problem.requests, log, *holdout, job.options.seed);
            let fitter = Fitter::new(task, training, held_out, control);
            fitter.announce(control);
            Ok(fitter.fit(control))
        }
        Demand::Oracle { url, max_samples, tolerance } => {
            hosts.check(url).map_err(Failure::NotAllowed)?;
            let sampler =
                RemoteSampler::new(url, &job.problem.requests, *max_samples, job.options.seed);
            oracle::learn(task, sampler, *tolerance, control)
        }
    }
}

/// The distribution to cost a mapping under: the known one, else the one that was solved, else the
/// log as it is.
pub fn distribution_of<'a>(
    problem: &Problem,
    demand: &'a Demand,
    solved: Option<&Scenarios>,
) -> Option<Cow<'a, Distribution>> {
    let scenarios = match (demand, solved) {
        (Demand::Known(distribution), _) => return Some(Cow::Borrowed(distribution)),
        (_, Some(solved)) => solved.clone(),
        (Demand::Samples { log, .. }, None) => Prior::NONE.blend(problem.requests.len(), log),
        (Demand::Oracle { .. }, None) => return None,
    };
    Some(Cow::Owned(Distribution::Scenarios(scenarios)))
}
