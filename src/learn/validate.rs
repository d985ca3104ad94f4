//! Choosing a prior by cross-validation.

use super::log::{self, Log};
use super::prior::Prior;
use super::statistics::Mean;
use super::task::Task;
use crate::model::{Distribution, Mapping, Solution, StopReason};
use crate::solve::Control;

const FOLDS: usize = 5;
/// Further folds are skipped once this many samples have been used to validate.
const ENOUGH_SAMPLES: usize = 4_000;
const TRIAL_GAP: f64 = 1e-3;
/// Of the time left, for each prior but the last. The first has the most to do.
const RUNG_TIME: f64 = 0.5;
/// A saving over the baseline may fall short by this many standard errors before it becomes more
/// than a tolerable loss, which is a share of the baseline's cost. So a small log must show a large
/// saving, and a large log any saving.
const CAUTION: f64 = 3.0;
const TOLERABLE_LOSS: f64 = 0.0075;

pub enum Verdict {
    /// `start` was fitted with that prior to most of the samples.
    Fit { prior: Prior, start: Option<Box<Solution>> },
    /// Nothing was reliably cheaper than the baseline.
    Baseline,
}

pub fn choose(task: Task, training: &Log, baseline: &Mapping, control: &Control) -> Verdict {
    let folds = FOLDS.min(training.len());
    if folds < 2 {
        return Verdict::Baseline;
    }
    let used = (ENOUGH_SAMPLES * folds).div_ceil(training.len()).min(folds);
    let priors = Prior::ladder(training);
    let mut baseline_costs = Vec::new();
    let mut costs = priors.map(|_| Vec::new());
    let mut fitted = Vec::new();
    let mut hurried = control.is_over();
    for fold in (0..used).take_while(|_| !control.is_over()) {
        let (fitting, validation) = log::fold(training, fold, folds);
        baseline_costs.extend(task.costs(baseline, &validation));
        // Each fold starts afresh: earlier folds' mappings, like the user's warm start, have seen
        // its samples.
        fitted = climb_down(task, &priors, &fitting, &control.portion(1.0 / (used - fold) as f64));
        for (solution, costs) in fitted.iter().zip(&mut costs) {
            hurried |= matches!(solution.stop_reason, StopReason::TimeLimit | StopReason::Stopped);
            costs.extend(task.costs(&solution.mapping, &validation));
        }
    }
    match best(&baseline_costs, &costs) {
        Some(rung) => {
            Verdict::Fit { prior: priors[rung], start: fitted.into_iter().nth(rung).map(Box::new) }
        }
        // The trials had no time to leave the baseline, which is no evidence for it.
        None if hurried && costs.iter().all(|costs| baseline_costs.starts_with(costs)) => {
            Verdict::Fit { prior: priors[0], start: None }
        }
        None => Verdict::Baseline,
    }
}

/// A solution for each prior in turn, each starting from the one before, as far as the time goes.
fn climb_down(task: Task, priors: &[Prior], fitting: &Log, control: &Control) -> Vec<Solution> {
    let mut fitted = Vec::new();
    for (done, prior) in
        priors.iter().enumerate().take_while(|&(done, _)| done == 0 || !control.is_over())
    {
        let demand = Distribution::Scenarios(prior.blend(task.problem.requests.len(), fitting));
        let share = if done + 1 == priors.len() { 1.0 } else { RUNG_TIME };
        fitted.push(task.trial(&demand, TRIAL_GAP, fitted.last(), &control.portion(share)));
    }
    fitted
}

/// The rung to use, given each one's costs on the validation samples; `None` for the baseline.
///
/// A weaker prior must beat the best stronger one by a standard error. It also wins where it
/// changes nothing, since it then leaves the reported costs nearer to the log's.
fn best(baseline: &[f64], rungs: &[Vec<f64>]) -> Option<usize> {
    let tolerable = TOLERABLE_LOSS * Mean::of(baseline)?.value;
    let mut best = None;
    for (rung, costs) in rungs.iter().enumerate().filter(|(_, costs)| costs.len() == baseline.len())
    {
        let saving = Mean::of_differences(baseline, costs)?;
        let is_safe = saving.value > (CAUTION * saving.standard_error - tolerable).max(0.0);
        let displaces = |rival: usize| {
            Mean::of_differences(&rungs[rival], costs)
                .is_some_and(|lead| lead.value >= lead.standard_error)
        };
        if is_safe && best.is_none_or(displaces) {
            best = Some(rung);
        }
    }
    best
}
