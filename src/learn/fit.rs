//! Sample average approximation with a validated prior, and an estimate from held-out samples.

use std::sync::atomic::{AtomicBool, Ordering};

use super::log::Log;
use super::prior::Prior;
use super::statistics::{CONFIDENCE, Mean};
use super::task::Task;
use super::validate::{self, Verdict};
use crate::model::{Distribution, Estimate, Mapping, Scenarios, Solution, StopReason};
use crate::solve::{self, Control, Observer, Progress};
use crate::verify;

/// Of the time left, for the baseline, so that some remains to improve on it.
const BASELINE_TIME: f64 = 0.5;
/// Of the time left, for choosing a prior. The rest is for the fit that is returned.
const VALIDATION_TIME: f64 = 0.4;
/// Of the time left, for a bound to set beside the baseline.
const BOUND_TIME: f64 = 0.25;
/// Below this many samples, a skewed cost makes Student's interval too narrow.
const FEW_SAMPLES: usize = 30;
/// The share of the solved distribution above which lone arrivals earn a warning.
const NOTABLE_LONE_SHARE: f64 = 0.1;

pub struct Fitter<'a> {
    task: Task<'a>,
    /// At least one sample.
    pub training: Log,
    /// Used for the estimate and nothing else.
    pub held_out: Log,
    baseline: Mapping,
    is_baseline_approximate: bool,
}

impl<'a> Fitter<'a> {
    pub fn new(task: Task<'a>, training: Log, held_out: Log, control: &Control) -> Self {
        let allowed = control.portion(BASELINE_TIME);
        let was_cut_short = AtomicBool::new(false);
        let must_stop = || {
            let is_over = allowed.is_over();
            was_cut_short.fetch_or(is_over, Ordering::Relaxed);
            is_over
        };
        let baseline = solve::baseline(task.problem, &must_stop);
        let is_baseline_approximate = was_cut_short.into_inner();
        Self { task, training, held_out, baseline, is_baseline_approximate }
    }

    pub fn fit(&self, control: &Control) -> Solution {
        let verdict = validate::choose(
            self.task,
            &self.training,
            &self.baseline,
            &control.portion(VALIDATION_TIME),
        );
        let solution = match verdict {
            Verdict::Fit { prior, start } => self.regularised(prior, start.as_deref(), control),
            Verdict::Baseline => self.unfitted(&control.portion(BOUND_TIME)),
        };
        Solution { solve_seconds: control.started.elapsed().as_secs_f64(), ..solution }
    }

    /// Validation is silent, so before the first fit give the observer an answer that stands
    /// meanwhile.
    pub fn announce(&self, control: &Control) {
        let cost = self.training_cost(&self.baseline);
        let seconds = control.started.elapsed().as_secs_f64();
        control.observer.progress(Progress { phase: "validation", cost, bound: 0.0, seconds });
        if control.observer.wants_snapshots() {
            control.observer.snapshot(&self.unfitted(&control.portion(0.0)));
        }
    }

    pub fn training_cost(&self, mapping: &Mapping) -> f64 {
        self.task.costs(mapping, &self.training).iter().sum::<f64>() / self.training.len() as f64
    }

    fn regularised(&self, prior: Prior, start: Option<&Solution>, control: &Control) -> Solution {
        let Task { problem, options, warm } = self.task;
        let solved = prior.blend(problem.requests.len(), &self.training);
        let seen = solved.containing().iter().filter(|scenarios| !scenarios.is_empty()).count();
        let lone_share = 1.0
            - self.training.len() as f64 / (self.training.len() as f64 + prior.lone * seen as f64);
        let complete = |mut solution: Solution| {
            solution.moved = solution.moved.filter(|_| warm.is_some());
            if lone_share > NOTABLE_LONE_SHARE {
                solution.warnings.push(format!(
                    "to prevent overfitting, {:.0}% of the solved distribution is requests \
                     arriving alone, so expected_cost and the bounds are not costs per sample; use \
                     estimate for that",
                    100.0 * lone_share
                ));
            }
            self.completed(solution, solved.clone())
        };
        let resumed = start.filter(|_| warm.is_none()).and_then(|start| self.task.resuming(start));
        let relay = Relay { to: control.observer, complete: &complete };
        let demand = Distribution::Scenarios(solved.clone());
        let start = warm.or(resumed.as_ref());
        complete(solve::solve(
            problem,
            &demand,
            options,
            start,
            &Control { observer: &relay, ..*control },
        ))
    }

    /// A mapping that owes nothing to these samples, with its cost and a true bound on them.
    fn unfitted(&self, control: &Control) -> Solution {
        let Task { problem, options, warm } = self.task;
        let solved = Prior::NONE.blend(problem.requests.len(), &self.training);
        let demand = Distribution::Scenarios(solved.clone());
        let mut solution = self.task.trial(&demand, 0.0, None, control);
        let fitted_cost = solution.expected_cost;
        solution.baseline_cost = verify::expected_cost(problem, &demand, &self.baseline);

        // Given no time, the solver only mends the warm start, and keeps it if it is cheaper than
        // the baseline.
        let no_time = control.portion(0.0).silent();
        (solution.expected_cost, solution.mapping, solution.moved) = match warm {
            Some(_) => {
                let kept = solve::solve(problem, &demand, options, warm, &no_time);
                (kept.expected_cost, kept.mapping, kept.moved)
            }
            None => (solution.baseline_cost, self.baseline.clone(), None),
        };
        solution.certified_bound = solution.certified_bound.min(solution.expected_cost);
        solution.lower_bound = solution.lower_bound.min(solution.expected_cost);

        if solution.expected_cost > fitted_cost {
            let kept = if solution.expected_cost < solution.baseline_cost {
                "the warm start"
            } else {
                "the baseline"
            };
            solution.guarantee = solution
                .guarantee
                .filter(|g| solution.expected_cost <= g.ratio * solution.lower_bound);
            solution.warnings.push(format!(
                "no mapping fitted to these samples was reliably cheaper than the baseline on \
                 samples it had not seen, so {kept} is returned; more samples may do better"
            ));
            if solution.gap() > options.gap && solution.stop_reason != StopReason::Stopped {
                solution.stop_reason = StopReason::Stalled;
            }
        }
        self.completed(solution, solved)
    }

    fn completed(&self, mut solution: Solution, solved: Scenarios) -> Solution {
        solution.solved = Some(solved);
        let warning = solve::APPROXIMATE_BASELINE.to_owned();
        if self.is_baseline_approximate && !solution.warnings.contains(&warning) {
            solution.warnings.push(warning);
        }
        let samples = self.held_out.len();
        let costs = self.task.costs(&solution.mapping, &self.held_out);
        let baseline_costs = self.task.costs(&self.baseline, &self.held_out);
        let (Some(cost), Some(baseline), Some(saving)) = (
            Mean::of(&costs),
            Mean::of(&baseline_costs),
            Mean::of_differences(&baseline_costs, &costs),
        ) else {
            solution
                .warnings
                .push("there is no estimate, since fewer than 2 samples were held out".into());
            return solution;
        };
        if samples < FEW_SAMPLES {
            solution.warnings.push(format!(
                "the log is too small to tell what the mapping will cost: the estimate rests on \
                 {samples} samples"
            ));
        } else if saving.high() < 0.0 {
            solution
                .warnings
                .push("on the held-out samples the mapping costs more than the baseline".into());
        } else if saving.low() < 0.0 {
            solution.warnings.push(format!(
                "the log is too small to tell whether the mapping beats the baseline: on {samples} \
                 held-out samples the difference is within the noise"
            ));
        }
        solution.estimate = Some(Estimate {
            mean: cost.value,
            low: cost.low().max(0.0),
            high: cost.high(),
            confidence: CONFIDENCE,
            samples,
            baseline_mean: baseline.value,
            optimality_gap: None,
        });
        solution
    }
}

/// Passes on a solve's news, with each snapshot completed by the distribution that its figures
/// refer to.
struct Relay<'a> {
    to: &'a dyn Observer,
    complete: &'a (dyn Fn(Solution) -> Solution + Sync),
}

impl Observer for Relay<'_> {
    fn progress(&self, progress: Progress) {
        self.to.progress(progress);
    }

    fn wants_snapshots(&self) -> bool {
        self.to.wants_snapshots()
    }

    fn snapshot(&self, solution: &Solution) {
        self.to.snapshot(&(self.complete)(solution.clone()));
    }
}
