//! Learning for what comes after a chronological log.
//!
//! Every test runs forward in time. The log is cut in three: fits to the first part are compared on
//! the second, which chooses how fast samples fade and the prior. A fit to the first two is costed
//! on the third, which gives the estimate. The mapping that is returned is fitted to all three.
//! Each fit starts from the one before.

use super::estimate::Assessment;
use super::fit::Fitter;
use super::log::{self, Log};
use super::prior::Prior;
use super::references::References;
use super::task::Task;
use super::verdict::{self, MOST_VALIDATED_REQUESTS, TRIAL_GAP, Trust, Verdict};
use crate::model::{Mapping, NoMapping, Solution};
use crate::solve::Control;

/// The latest share of the samples before the held-out ones, on which fits are compared.
const VALIDATION_SHARE: f64 = 0.2;
/// Of the time left: for validation, and then for the fit that gives the estimate.
const VALIDATION_TIME: f64 = 0.45;
const ESTIMATE_TIME: f64 = 0.3;
/// Half-lives as shares of the fitted samples, tried in turn until two in a row do no better.
const HALF_LIVES: [f64; 3] = [0.25, 0.08, 0.025];
/// On a larger log a placement gains nothing from a prior, and its trials need the time.
const LARGEST_SHUFFLED: usize = 100_000;
/// With a shorter half-life than this many samples, a fit would follow chance.
const SHORTEST_HALF_LIFE: f64 = 20.0;

pub fn learn(
    task: Task,
    log: &Log,
    holdout: f64,
    control: &Control,
) -> Result<Solution, NoMapping> {
    let (past, held_out) = log::split_latest(log, holdout);
    let known_then = References::new(task, &past, control);
    let known_now = (!task.problem.is_plain()).then(|| References::new(task, log, control));
    let references = known_now.as_ref().unwrap_or(&known_then);
    let assess = |mapping: &Mapping| {
        let mut assessment = Assessment::of(task, &known_then, mapping, &held_out);
        assessment.look_for_drift(task, mapping, &held_out);
        assessment
    };
    // A fallback of the whole log has seen the held-out samples, so the earlier one is assessed.
    let fallback = known_then.fallback(task, &log::split_latest(&past, VALIDATION_SHARE).1);
    let of_fallback = fallback.map(|fallback| assess(fallback.mapping));
    let as_fallback = |mapping: &Mapping| of_fallback.clone().unwrap_or_else(|| assess(mapping));
    let unfitted = Fitter { task, log, references, assess: &as_fallback };
    unfitted.announce(control);

    let verdict = validate(task, &past, &known_then, &control.portion(VALIDATION_TIME));
    let Verdict { prior, start, trust } = verdict;
    let allowed = control.portion(ESTIMATE_TIME);
    let tested = task.trial(prior, &past, TRIAL_GAP, start.as_ref(), &allowed).ok().or(start);
    let is_trusted = match (&tested, fallback) {
        (Some(tested), Some(fallback)) => {
            let fitted = task.costs(&tested.mapping, &held_out);
            let unfitted = task.costs(fallback.mapping, &held_out);
            // The latest samples know best, where they can tell at all.
            verdict::is_safe(&unfitted, &fitted)
                || trust != Trust::Lost && !verdict::is_safe(&fitted, &unfitted)
        }
        _ => true,
    };
    if !is_trusted && let Some(fallback) = fallback.and_then(|then| references.get(then.is_current))
    {
        return unfitted.unfitted(fallback, control);
    }
    let assessment = match &tested {
        Some(tested) => assess(&tested.mapping),
        None => Assessment::missing("no fit to the earlier samples met the constraints in time"),
    };
    Fitter { assess: &|_| assessment.clone(), ..unfitted }.fitted(prior, tested.as_ref(), control)
}

/// Whether [`learn`] could choose this half-life for the log.
pub fn may_choose(half_life: f64, log: &Log, holdout: f64) -> bool {
    let (fitting, _) = cut_for_validation(&log::split_latest(log, holdout).0);
    half_lives(&fitting).contains(&half_life)
}

/// The samples that trials are fitted to, and the later ones that they are costed on.
fn cut_for_validation(past: &Log) -> (Log, Log) {
    log::split_latest(&log::latest(past, MOST_VALIDATED_REQUESTS), VALIDATION_SHARE)
}

fn half_lives(fitting: &Log) -> Vec<f64> {
    let half_lives = HALF_LIVES.iter().map(|share| (share * fitting.len() as f64).round());
    half_lives.filter(|&samples| samples >= SHORTEST_HALF_LIFE).collect()
}

/// A fit and its cost on each validation sample.
struct Trial {
    prior: Prior,
    solution: Solution,
    costs: Vec<f64>,
}

/// Finds the half-life first, and then the prior.
fn validate(task: Task, past: &Log, references: &References, control: &Control) -> Verdict {
    let (fitting, validation) = cut_for_validation(past);
    let mut priors = Prior::ladder(task.problem, past);
    priors.iter_mut().for_each(|prior| prior.expects_newcomers = task.problem.has_capacities());
    let first = priors.pop().unwrap_or(Prior::NONE);
    if task.problem.is_placement() && past.items().len() > LARGEST_SHUFFLED {
        priors.clear();
    }
    let half_lives = half_lives(&fitting);

    // The first trial starts from nothing, so it counts twice in sharing out the time.
    let mut trials_left = 2 + half_lives.len() + priors.len();
    let mut attempt = |prior: Prior, start: Option<&Trial>| {
        let turns = if start.is_some() { 1 } else { 2 };
        let allowed = control.portion(turns as f64 / trials_left as f64);
        trials_left -= turns;
        let start = start.map(|trial| &trial.solution);
        let solution = task.trial(prior, &fitting, TRIAL_GAP, start, &allowed).ok()?;
        let trial = Trial { prior, costs: task.costs(&solution.mapping, &validation), solution };
        Some(trial)
    };
    let Some(mut best) = attempt(first, None) else {
        return Verdict { prior: first, start: None, trust: Trust::Untested };
    };
    let is_better = |trial: &Trial, best: &Trial| {
        trial.costs != best.costs && verdict::displaces(&best.costs, &trial.costs)
    };
    let mut failures = 0;
    for half_life in half_lives {
        if failures == 2 || control.is_over() {
            break;
        }
        let trial = attempt(first.fading(Some(half_life)), Some(&best));
        match trial {
            Some(trial) if is_better(&trial, &best) => {
                best = trial;
                failures = 0;
            }
            // A sudden change may show only at a half-life that is shorter still.
            Some(trial) if trial.costs == best.costs => {}
            // Past the best half-life, costs only rise.
            Some(trial)
                if best.prior.half_life.is_some()
                    && verdict::is_safe(&trial.costs, &best.costs) =>
            {
                break;
            }
            _ => failures += 1,
        }
    }
    for prior in priors.into_iter().rev().take_while(|_| !control.is_over()) {
        let trial = attempt(prior.fading(best.prior.half_life), Some(&best));
        best = trial.filter(|trial| is_better(trial, &best)).unwrap_or(best);
    }

    // The references have seen the validation samples, so they are made again without them.
    let earlier = (!task.problem.is_plain()).then(|| References::new(task, &fitting, control));
    let fallback = earlier.as_ref().unwrap_or(references).fallback(task, &validation);
    let is_safe =
        fallback.is_none_or(|f| verdict::is_safe(&task.costs(f.mapping, &validation), &best.costs));
    let trust = match is_safe {
        true => Trust::Earned,
        false if fitting.len() + validation.len() < past.len() => Trust::Untested,
        false => Trust::Lost,
    };
    Verdict { prior: best.prior, start: Some(best.solution), trust }
}
