//! From whatever the user knows of the demand to a solution: a distribution, a log or a sampler.
//!
//! A log or a sampler is turned into a list of scenarios, which the solver takes like any other.
//! The costs and bounds of the solution refer to that list; its `estimate` comes from samples that
//! played no part in finding the mapping.

#[cfg(test)]
mod drift_tests;
mod estimate;
mod fit;
mod forward;
mod hosts;
mod log;
mod newcomers;
mod oracle;
#[cfg(test)]
mod oracle_tests;
mod origin;
pub mod outbound;
mod prior;
mod references;
mod sampler;
mod shuffled;
mod statistics;
mod task;
#[cfg(test)]
mod tests;
mod verdict;

use std::borrow::Cow;

pub use hosts::AllowedHosts;
pub use log::frequencies;
pub use origin::{Origin, origin};

use crate::model::{Demand, Distribution, Job, NoMapping, Problem, Scenarios, Solution, WarmStart};
use crate::solve::{self, Control};

use prior::Prior;
use references::References;
use sampler::RemoteSampler;
use shuffled::Shuffled;
use task::Task;

/// Why there is no solution: a sampler gave no usable samples, or the constraints were not met.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the sampler is not allowed: {0}")]
    NotAllowed(String),
    #[error("the sampler was given up at attempt {attempts}, which ended with: {cause}")]
    Unavailable { attempts: u32, cause: String },
    #[error("the sampler cannot be trusted: {0}")]
    Untrusted(String),
    #[error("the sampler's reply cannot be used: {0}")]
    BadReply(String),
    #[error(
        "the run ended before the sampler had sent any sample; raise time_limit_s or make the \
         sampler faster"
    )]
    NoSamples,
    #[error("{}", .0.detail)]
    NoMapping(#[from] NoMapping),
}

pub fn run(
    job: &Job,
    warm: Option<&WarmStart>,
    hosts: &AllowedHosts,
    control: &Control,
) -> Result<Solution, Failure> {
    let task = Task { problem: &job.problem, options: &job.options, warm };
    let solution = match &job.demand {
        Demand::Known(distribution) => {
            solve::solve(&job.problem, distribution, &job.options, warm, control)?
        }
        Demand::Samples { log, holdout, chronological: true } => {
            forward::learn(task, log, *holdout, control)?
        }
        Demand::Samples { log, holdout, chronological: false } => {
            let (training, held_out) =
                log::split(&job.problem.requests, log, *holdout, job.options.seed);
            let references = &References::new(task, &training, control);
            let learner = Shuffled { task, training: &training, held_out: &held_out, references };
            learner.announce(control);
            learner.learn(control)?
        }
        Demand::Oracle { url, max_samples, tolerance } => {
            hosts.check(url).map_err(Failure::NotAllowed)?;
            let requests = &job.problem.requests;
            let sampler =
                RemoteSampler::new(url, requests, *max_samples, job.options.seed, control)?;
            oracle::learn(task, sampler, *tolerance, control)?
        }
    };
    Ok(Solution { solve_seconds: control.started.elapsed().as_secs_f64(), ..solution })
}

/// The problem whose constraints an answer must obey. A sampler's capacities per arrival go by the
/// distribution that was `solved`; all others were weighed when the job was read.
pub fn problem_of<'a>(job: &'a Job, solved: &Distribution) -> Cow<'a, Problem> {
    match job.demand {
        Demand::Oracle { .. } => job.problem.weighed_by(&solved.chances()),
        Demand::Known(_) | Demand::Samples { .. } => Cow::Borrowed(&job.problem),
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
