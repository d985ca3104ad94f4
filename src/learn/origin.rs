//! Whether the distribution in an answer was made from the job's log.
//!
//! The learner only ever solves a blend of the log with one of a few priors, so each is made again
//! and compared. A new prior, or a change to one, must leave the released ones to be found here.

use foldhash::HashMap;

use super::forward;
use super::log::{self, Log};
use super::prior::Prior;
use crate::model::{Demand, IdVec, Job, Request, Scenarios};

/// The share by which two computations of one weight may differ.
const ROUNDING: f64 = 1e-8;
/// Of `n` samples, a random split holds out over this many times `√n` more than their share with
/// probability below `e⁻³²` (Hoeffding).
const MOST_DEVIATION: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// It is what the learner makes of this log.
    Remade,
    /// It has the counts of a blend of this log that holds out other samples, as another seed
    /// would. Which samples those are, and how the copies were shuffled, cannot be checked.
    OtherSeed,
    /// Only the answer knows what the sampler sent.
    Sampler,
    Foreign,
}

/// `half_life` is the one that the answer states.
pub fn origin(job: &Job, solved: &Scenarios, half_life: Option<f64>) -> Origin {
    let (log, holdout, chronological) = match &job.demand {
        Demand::Samples { log, holdout, chronological } => (log, *holdout, *chronological),
        Demand::Oracle { .. } => return Origin::Sampler,
        Demand::Known(_) => return Origin::Foreign,
    };
    let made_as =
        |chronological| origin_in_log(job, log, holdout, chronological, solved, half_life);
    match made_as(chronological) {
        // Release 0.1 read the same export without its dates, and so shuffled it.
        Origin::Foreign if chronological => made_as(false),
        origin => origin,
    }
}

fn origin_in_log(
    job: &Job,
    log: &Log,
    holdout: f64,
    chronological: bool,
    solved: &Scenarios,
    half_life: Option<f64>,
) -> Origin {
    if half_life
        .is_some_and(|samples| !chronological || !forward::may_choose(samples, log, holdout))
    {
        return Origin::Foreign;
    }
    // The ladder depends on the size of the part of the log that it is asked about.
    let mut priors: Vec<Prior> = [log, &Log::default()]
        .iter()
        .flat_map(|log| Prior::ladder(&job.problem, log).into_iter().rev())
        .collect();
    let training = (!chronological)
        .then(|| log::split(&job.problem.requests, log, holdout, job.options.seed).0);
    if chronological {
        let variants = |prior: &Prior| {
            let mut expectant = prior.fading(half_life);
            expectant.expects_newcomers = true;
            [prior.fading(half_life), expectant]
        };
        priors = priors.iter().flat_map(variants).collect();
    }
    let requests = job.problem.requests.len();
    let fitted = training.as_ref().unwrap_or(log);
    if priors.iter().any(|prior| is_same(&prior.blend(requests, fitted), solved)) {
        return Origin::Remade;
    }
    let fits =
        |training: Log| priors.iter().any(|&prior| has_counts(solved, prior, log, training.len()));
    if training.is_some_and(fits) { Origin::OtherSeed } else { Origin::Foreign }
}

fn is_same(a: &Scenarios, b: &Scenarios) -> bool {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= ROUNDING * a;
    a.members().iter().eq(b.members().iter())
        && a.probability().iter().zip(b.probability()).all(is_near)
}

/// Whether `solved` gives `fitted` samples of the log their full weight under `prior`, and has no
/// request, and no size of sample, more often than the log does. Nor may the held-out samples have
/// far more than their share of a request.
fn has_counts(solved: &Scenarios, prior: Prior, log: &Log, fitted: usize) -> bool {
    let mut repeats = HashMap::<&[Request], f64>::default();
    let mut by_size = HashMap::<usize, f64>::default();
    let mut by_request = IdVec::<Request, f64>::filled(solved.containing().len(), 0.0);
    for sample in log.iter() {
        *repeats.entry(sample).or_default() += 1.0;
        *by_size.entry(sample.len()).or_default() += 1.0;
        sample.iter().for_each(|&u| by_request[u] += 1.0);
    }
    let held_out = 1.0 - fitted as f64 / log.len() as f64;
    let most_left: Vec<_> =
        by_request.iter().map(|&all| held_out * all + MOST_DEVIATION * all.sqrt()).collect();
    let seen = solved.containing().iter().filter(|within| !within.is_empty()).count();
    let total = fitted as f64 + prior.lone * seen as f64;
    let slack = ROUNDING * total;
    let mut samples = 0.0;
    for (scenario, probability) in solved.members().iter().zip(solved.probability()) {
        let weight = total * probability - if scenario.len() == 1 { prior.lone } else { 0.0 };
        if weight < -slack {
            return false;
        }
        let whole_samples = ((weight + slack) / (1.0 - prior.shuffled)).floor();
        samples += whole_samples.min(repeats.remove(scenario).unwrap_or(0.0));
        *by_size.entry(scenario.len()).or_default() -= weight;
        scenario.iter().for_each(|&u| by_request[u] -= weight);
    }
    samples >= fitted as f64
        && by_size.values().chain(by_request.iter()).all(|&left| left >= -slack)
        && by_request.iter().zip(most_left).all(|(&left, most)| left <= most + slack)
}
