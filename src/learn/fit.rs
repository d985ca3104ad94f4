//! The solve whose mapping is returned: sample average approximation, with a validated prior.

use super::estimate::Assessment;
use super::log::{self, Log};
use super::prior::Prior;
use super::references::{Fallback, References};
use super::task::Task;
use crate::model::{Distribution, Mapping, NoMapping, Scenarios, Solution, StopReason, WarmStart};
use crate::solve::{self, Control, Observer, Progress};
use crate::verify;

/// Of the time left, for a bound to set beside a fallback.
const BOUND_TIME: f64 = 0.25;
/// The cost that is shown meanwhile comes from the latest samples with about this many requests.
const ANNOUNCED: usize = 500_000;
/// The answer holds the whole distribution. Checking and writing it take this many passes over it.
const ANSWER_PASSES: usize = 15;
/// The share of the solved distribution above which lone arrivals earn a warning.
const NOTABLE_LONE_SHARE: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Fitter<'a> {
    pub task: Task<'a>,
    /// At least one sample.
    pub log: &'a Log,
    pub references: &'a References<'a>,
    /// Gives a mapping its estimate.
    pub assess: &'a (dyn Fn(&Mapping) -> Assessment + Sync),
}

impl Fitter<'_> {
    /// Validation is silent, so before the first fit give the observer an answer that stands
    /// meanwhile.
    pub fn announce(&self, control: &Control) {
        let Some(fallback) = self.references.fallback(self.task, self.log) else { return };
        let cost = self.task.mean_cost(fallback.mapping, &log::latest(self.log, ANNOUNCED));
        let seconds = control.started.elapsed().as_secs_f64();
        control.observer.progress(Progress { phase: "validation", cost, bound: 0.0, seconds });
        if control.observer.wants_snapshots()
            && let Ok(solution) = self.unfitted(fallback, &control.portion(0.0))
        {
            control.observer.snapshot(&solution);
        }
    }

    /// The best mapping for the log under `prior`. It starts from the user's warm start, or else
    /// from `start`.
    pub fn fitted(
        &self,
        prior: Prior,
        start: Option<&Solution>,
        control: &Control,
    ) -> Result<Solution, NoMapping> {
        let Task { problem, options, warm } = self.task;
        let demand = Distribution::Scenarios(prior.blend(problem.requests.len(), self.log));
        let lone_share = prior.lone_share(problem.requests.len(), self.log);
        let complete = |mut solution: Solution| {
            solution.moved = problem.count_moved(warm, &solution.mapping);
            solution.half_life = prior.half_life;
            if lone_share > NOTABLE_LONE_SHARE {
                solution.warnings.push(format!(
                    "to prevent overfitting, {:.0}% of the solved distribution is requests \
                     arriving alone, so expected_cost and the bounds are not costs per sample; use \
                     estimate for that",
                    100.0 * lone_share
                ));
            }
            self.completed(solution, demand.scenarios().cloned())
        };
        let resumed = start.and_then(|start| self.task.resuming(start));
        let relay = Relay { to: control.observer, complete: &complete };
        let relayed =
            Control { observer: &relay, ..control.leaving_time_for(ANSWER_PASSES * demand.size()) };
        let outcome = solve::solve(problem, &demand, options, warm.or(resumed.as_ref()), &relayed);
        // Time may run out before this solve meets the constraints, where an earlier one did.
        let known = start.map(|start| &start.mapping).or(self.references.baseline.as_ref());
        let outcome = match (outcome, known) {
            (Err(_), Some(known)) => {
                solve::solve(problem, &demand, options, Some(&WarmStart::from(known)), &relayed)
            }
            (outcome, _) => outcome,
        };
        outcome.map(complete)
    }

    /// The fallback, or a cheaper warm start, with its cost and a true bound on the samples.
    pub fn unfitted(&self, fallback: Fallback, control: &Control) -> Result<Solution, NoMapping> {
        let Task { problem, options, warm } = self.task;
        let demand = Distribution::Scenarios(Prior::NONE.blend(problem.requests.len(), self.log));
        let cost = |mapping: &Mapping| verify::expected_cost(problem, &demand, mapping);
        let start = (!problem.is_plain()).then(|| WarmStart::from(fallback.mapping));
        let allowed = control.portion(BOUND_TIME).silent();
        let mut solution = solve::solve(problem, &demand, options, start.as_ref(), &allowed)?;
        let fitted_cost = solution.expected_cost;

        // Given no time, the solver only mends the warm start.
        let no_time = control.portion(0.0).silent();
        let mended = warm
            .and_then(|warm| solve::solve(problem, &demand, options, Some(warm), &no_time).ok());
        let fallback_cost = cost(fallback.mapping);
        let reference = if fallback.is_current { "the current mapping" } else { "the baseline" };
        let (mapping, kept) = match mended.filter(|mended| mended.expected_cost < fallback_cost) {
            Some(mended) => (mended.mapping, "the warm start"),
            None => (fallback.mapping.clone(), reference),
        };
        solution.expected_cost = cost(&mapping);
        solution.moved = problem.count_moved(warm, &mapping);
        solution.loads = problem.loads(&mapping);
        solution.mapping = mapping;
        solution.baseline_cost = self.references.baseline.as_ref().map(cost);
        solution.certified_bound = solution.certified_bound.min(solution.expected_cost);
        solution.lower_bound = solution.lower_bound.min(solution.expected_cost);

        if solution.expected_cost > fitted_cost {
            solution.guarantee = solution
                .guarantee
                .filter(|g| solution.expected_cost <= g.ratio * solution.lower_bound);
            solution.warnings.push(format!(
                "no mapping fitted to these samples was reliably cheaper than {reference} on \
                 samples it had not seen, so {kept} is returned; more samples may do better"
            ));
            if solution.gap() > options.gap {
                let is_stopped = solution.stop_reason == StopReason::Stopped;
                solution.stop_reason =
                    if is_stopped { StopReason::Stopped } else { StopReason::Stalled };
            }
        }
        Ok(self.completed(solution, demand.into_scenarios()))
    }

    fn completed(&self, mut solution: Solution, solved: Option<Scenarios>) -> Solution {
        solution.solved = solved;
        let warning = self.references.warning.clone();
        solution.warnings.extend(warning.filter(|warning| !solution.warnings.contains(warning)));
        let assessment = (self.assess)(&solution.mapping);
        solution.estimate = assessment.estimate;
        solution.warnings.extend(assessment.warnings);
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
