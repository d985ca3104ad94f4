//! Learning from samples in no particular order: a prior is chosen by cross-validation, and the
//! held-out samples give the estimate.

use super::estimate::Assessment;
use super::fit::Fitter;
use super::log::{self, Log};
use super::prior::Prior;
use super::references::References;
use super::task::Task;
use super::verdict::{self, MOST_VALIDATED_REQUESTS, TRIAL_GAP, Trust, Verdict};
use crate::model::{Mapping, NoMapping, Solution, StopReason};
use crate::solve::Control;

const FOLDS: usize = 5;
/// Further folds are skipped once this many samples have been used to validate.
const ENOUGH_SAMPLES: usize = 4_000;
/// Of the time left, for choosing a prior. The rest is for the fit that is returned, which needs
/// more of it where validation saw only a part of the log.
const VALIDATION_TIME: f64 = 0.4;
const THINNED_VALIDATION_TIME: f64 = 0.15;
/// Trials that cannot afford this many passes over a thinned log tell nothing. Such a log needs
/// little help, so it then gets the middle prior, and its fit gets the time.
const TRIAL_PASSES: usize = 400;
/// Of the time left, for each prior but the last. The first has the most to do.
const RUNG_TIME: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Shuffled<'a> {
    pub task: Task<'a>,
    /// At least one sample.
    pub training: &'a Log,
    /// Used for the estimate, and never fitted.
    pub held_out: &'a Log,
    pub references: &'a References<'a>,
}

impl Shuffled<'_> {
    pub fn announce(&self, control: &Control) {
        self.with_fitter(|fitter| fitter.announce(control));
    }

    pub fn learn(&self, control: &Control) -> Result<Solution, NoMapping> {
        let fallback = self.references.fallback(self.task, self.training);
        let Verdict { prior, start, trust } = self.validate(fallback.map(|f| f.mapping), control);
        self.with_fitter(|fitter| {
            let Some(fallback) = fallback else {
                return fitter.fitted(prior, start.as_ref(), control);
            };
            if trust != Trust::Lost {
                let solution = fitter.fitted(prior, start.as_ref(), control)?;
                let costs = |mapping| self.task.costs(mapping, self.held_out);
                if trust == Trust::Earned
                    || !verdict::is_safe(&costs(&solution.mapping), &costs(fallback.mapping))
                {
                    return Ok(solution);
                }
            }
            fitter.unfitted(fallback, control)
        })
    }

    /// The plain average of the samples, so that the solved distribution has their frequencies.
    pub fn learn_without_prior(&self, control: &Control) -> Result<Solution, NoMapping> {
        self.with_fitter(|fitter| fitter.fitted(Prior::NONE, None, control))
    }

    fn with_fitter<T>(&self, task: impl FnOnce(Fitter) -> T) -> T {
        let Self { references, held_out, .. } = *self;
        let assess = |mapping: &Mapping| Assessment::of(self.task, references, mapping, held_out);
        task(Fitter { task: self.task, log: self.training, references, assess: &assess })
    }

    fn validate(&self, fallback: Option<&Mapping>, control: &Control) -> Verdict {
        let task = self.task;
        let sample = log::latest(self.training, MOST_VALIDATED_REQUESTS);
        let is_thinned = sample.len() < self.training.len();
        let control =
            &control.portion(if is_thinned { THINNED_VALIDATION_TIME } else { VALIDATION_TIME });
        let priors = Prior::ladder(task.problem, self.training);
        let folds = FOLDS.min(sample.len());
        if folds < 2 {
            return Verdict { prior: priors[0], start: None, trust: Trust::Lost };
        }
        if is_thinned && !control.allows(TRIAL_PASSES * sample.items().len()) {
            let prior = priors[priors.len() / 2];
            return Verdict { prior, start: None, trust: Trust::Untested };
        }
        let used = (ENOUGH_SAMPLES * folds).div_ceil(sample.len()).min(folds);
        let mut fallback_costs = Vec::new();
        let mut costs = vec![Vec::new(); priors.len()];
        let mut validated = 0;
        let mut fitted = Vec::new();
        let mut is_hurried = control.is_over();
        for fold in (0..used).take_while(|_| !control.is_over()) {
            let (fitting, validation) = log::fold(&sample, fold, folds);
            validated += validation.len();
            fallback_costs.extend(fallback.into_iter().flat_map(|m| task.costs(m, &validation)));
            // Each fold starts afresh: earlier folds' mappings, like the user's warm start, have
            // seen its samples.
            fitted =
                climb_down(task, &priors, &fitting, &control.portion(1.0 / (used - fold) as f64));
            is_hurried |= fitted.is_empty();
            for (solution, costs) in fitted.iter().zip(&mut costs) {
                is_hurried |=
                    matches!(solution.stop_reason, StopReason::TimeLimit | StopReason::Stopped);
                costs.extend(task.costs(&solution.mapping, &validation));
            }
        }
        let is_safe = |costs: &[f64]| {
            costs.len() == validated
                && validated > 0
                && (fallback.is_none() || verdict::is_safe(&fallback_costs, costs))
        };
        // A weaker prior also wins where it changes nothing, since it then leaves the reported
        // costs nearer to the log's.
        let safe = (0..priors.len()).filter(|&rung| is_safe(&costs[rung]));
        let best =
            safe.reduce(
                |best, rung| {
                    if verdict::displaces(&costs[best], &costs[rung]) { rung } else { best }
                },
            );
        // Trials that had no time to leave the fallback are no evidence for it.
        let never_left = is_hurried && costs.iter().all(|costs| fallback_costs.starts_with(costs));
        let trust = match best {
            Some(_) => Trust::Earned,
            None if never_left || is_thinned => Trust::Untested,
            None => Trust::Lost,
        };
        let rung = best.unwrap_or(0);
        Verdict { prior: priors[rung], start: fitted.into_iter().nth(rung), trust }
    }
}

/// A solution for each prior in turn, each starting from the one before, as far as the time goes.
fn climb_down(task: Task, priors: &[Prior], fitting: &Log, control: &Control) -> Vec<Solution> {
    let mut fitted = Vec::new();
    for (done, prior) in priors.iter().enumerate() {
        if done > 0 && control.is_over() {
            break;
        }
        let allowed = control.portion(if done + 1 == priors.len() { 1.0 } else { RUNG_TIME });
        match task.trial(*prior, fitting, TRIAL_GAP, fitted.last(), &allowed) {
            Ok(solution) => fitted.push(solution),
            Err(_) => break,
        }
    }
    fitted
}
