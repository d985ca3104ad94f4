//! Drawing from a sampler in growing batches, until the mapping is probably near the best one.
//!
//! The test is the multiple replications procedure of Mak, Morton and Wood. The optimum of a batch
//! of fresh samples is on average no higher than the true optimum, and a solver's lower bound is
//! lower still. So a candidate's cost on the batch, less that bound, on average overstates its true
//! distance from the optimum.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Failure;
use super::log::{self, Log};
use super::prior::Prior;
use super::references::References;
use super::sampler::RemoteSampler;
use super::shuffled::Shuffled;
use super::statistics::Mean;
use super::task::Task;
use crate::model::{NoMapping, Solution, StopReason, relative_gap};
use crate::solve::{Control, Progress};

const FIRST_BATCH: usize = 200;
const GROWTH: usize = 3;
const REPLICATIONS: usize = 5;
/// Of the time left, for a round's fit, and again for its replications.
const STEP_TIME: f64 = 0.15;
/// Of the time left, for any one wait on the sampler but the first.
const DRAW_TIME: f64 = 0.3;
const FIRST_DRAW_TIME: f64 = 0.9;
/// No round starts once only this share of the time is left, which goes to the last fit.
const LAST_FIT_TIME: f64 = 0.45;
/// A replication's own gap counts against the tolerance, so it is solved this many times finer.
const TOLERANCE_PER_GAP: f64 = 10.0;
/// How long a run that is stopped before it has any sample still waits for some.
const PATIENCE_AFTER_STOP: Duration = Duration::from_secs(5);

/// A sampler that fails after its first samples costs only those that it did not send.
pub fn learn(
    task: Task,
    mut sampler: RemoteSampler,
    tolerance: f64,
    control: &Control,
) -> Result<Solution, Failure> {
    let mut solution = learn_in_rounds(task, &mut sampler, tolerance, control)?;
    let warning = |failure| format!("{failure}; this mapping is from the samples before that");
    solution.warnings.extend(sampler.take_failure().map(warning));
    Ok(solution)
}

/// Without them there is no mapping, so a stop waits a little for them.
fn first_samples(sampler: &mut RemoteSampler, count: usize, control: &Control) -> Log {
    let allowed = control.portion(FIRST_DRAW_TIME);
    let samples = sampler.draw(count, &allowed);
    if !samples.is_empty() || allowed.interruption() != Some(StopReason::Stopped) {
        return samples;
    }
    let deadline = allowed.deadline.min(Instant::now() + PATIENCE_AFTER_STOP);
    sampler.draw(count, &Control { deadline, stop: &AtomicBool::new(false), ..allowed })
}

fn learn_in_rounds(
    task: Task,
    sampler: &mut RemoteSampler,
    tolerance: f64,
    control: &Control,
) -> Result<Solution, Failure> {
    let reserve = LAST_FIT_TIME * control.seconds_left();
    let mut batch = FIRST_BATCH.min(sampler.left() / (2 * REPLICATIONS)).max(2);
    let mut drawn = Drawn::new(task, control);
    drawn.add(&first_samples(sampler, 3 * batch, control), batch);
    if drawn.training.is_empty() {
        return Err(sampler.take_failure().unwrap_or(Failure::NoSamples));
    }
    drawn.with_learner(control, |learner| learner.announce(control));

    let mut optimum = None;
    let mut last = None;
    while sampler.left() >= REPLICATIONS * batch
        && control.seconds_left() > reserve
        && !control.is_over()
    {
        let mut candidate = match drawn.refit(last.take(), &control.portion(STEP_TIME)) {
            Ok(candidate) => candidate,
            // Meeting the constraints needs more time than a round has.
            Err(_) => break,
        };
        control.observer.progress(Progress {
            phase: "sampling",
            cost: candidate.expected_cost,
            bound: candidate.lower_bound,
            seconds: candidate.solve_seconds,
        });
        let fresh = sampler.draw(REPLICATIONS * batch, &control.portion(DRAW_TIME));
        let test = replicate(task, &candidate, &fresh, tolerance, &control.portion(STEP_TIME));
        if let (Some(test), Some(estimate)) = (&test, &mut candidate.estimate) {
            estimate.optimality_gap = Some(test.gap);
            if test.gap <= tolerance {
                // Only its share of the time ran out, and more would not have bought what the user
                // asked for.
                let reason =
                    Some(candidate.stop_reason).filter(|&reason| reason != StopReason::TimeLimit);
                return Ok(ended(candidate, reason.unwrap_or(StopReason::Stalled), control));
            }
        }
        optimum = test.map(|test| test.optimum).or(optimum);
        last = Some(candidate);
        drawn.add(&fresh, 0);
        batch *= GROWTH;
        let wanted = batch.min(sampler.left() / (REPLICATIONS + 1));
        drawn.add(&sampler.draw(wanted, &control.portion(DRAW_TIME)), wanted);
    }
    if let Some(reason) = control.interruption()
        && let Some(candidate) = last
    {
        return Ok(ended(candidate, reason, control));
    }

    let rest = sampler.draw(REPLICATIONS * batch, &control.portion(DRAW_TIME));
    drawn.add(&rest, rest.len() / REPLICATIONS);
    let mut solution = drawn.refit(last, control)?;
    // The last test's samples are now in the fit, but its limit on the optimum holds for any
    // mapping.
    let gap = solution.estimate.as_mut().and_then(|estimate| {
        estimate.optimality_gap = optimum.map(|optimum| relative_gap(estimate.high, optimum));
        estimate.optimality_gap
    });
    if gap.is_none_or(|gap| gap > tolerance) && solution.stop_reason != StopReason::Stopped {
        let spent = if sampler.left() == 0 || sampler.is_failing() { "samples" } else { "time" };
        solution.warnings.push(format!(
            "the {spent} ran out before the optimality gap was shown to be within the tolerance of \
             {tolerance}; {} samples were drawn",
            drawn.training.len() + drawn.held_out.len()
        ));
    }
    Ok(solution)
}

fn ended(solution: Solution, stop_reason: StopReason, control: &Control) -> Solution {
    Solution { stop_reason, solve_seconds: control.started.elapsed().as_secs_f64(), ..solution }
}

/// The samples so far.
struct Drawn<'a> {
    task: Task<'a>,
    training: Log,
    held_out: Log,
    /// Where they do not depend on the samples.
    references: Option<References<'a>>,
}

impl<'a> Drawn<'a> {
    fn new(task: Task<'a>, control: &Control) -> Self {
        let references =
            task.problem.is_plain().then(|| References::new(task, &Log::default(), control));
        Self { task, training: Log::default(), held_out: Log::default(), references }
    }

    /// Holds out up to `hold` of the samples, but never so many that they outnumber the training
    /// samples.
    fn add(&mut self, samples: &Log, hold: usize) {
        let all = self.training.len() + self.held_out.len() + samples.len();
        let most = (all / 2).saturating_sub(self.held_out.len());
        for (index, sample) in samples.enumerate() {
            let side = if index < hold.min(most) { &mut self.held_out } else { &mut self.training };
            side.push(sample.iter().copied());
        }
    }

    /// Capacities per arrival go by the frequencies in the training samples.
    fn with_learner<T>(&self, control: &Control, action: impl FnOnce(Shuffled) -> T) -> T {
        let Self { training, held_out, .. } = self;
        let problem = self.task.problem;
        let weighed = problem.weighed_by(&log::frequencies(problem.requests.len(), training));
        let task = Task { problem: &weighed, ..self.task };
        let own = self.references.is_none().then(|| References::new(task, training, control));
        let references = own.as_ref().or(self.references.as_ref()).expect("one of them is made");
        action(Shuffled { task, training, held_out, references })
    }

    /// A stop may cut a fit short while it is still worse than the one before, and time may run out
    /// before it meets the constraints.
    fn refit(&self, last: Option<Solution>, control: &Control) -> Result<Solution, NoMapping> {
        // The answer's distribution must then show those frequencies, for anyone to check the
        // loads.
        let needs_frequencies = self.task.problem.depends_on_demand();
        let outcome = self.with_learner(control, |learner| match needs_frequencies {
            true => learner.learn_without_prior(control),
            false => learner.learn(control),
        });
        let is_stopped = control.interruption() == Some(StopReason::Stopped);
        let cost = |solution: &Solution| self.task.mean_cost(&solution.mapping, &self.training);
        match (outcome, last) {
            (Ok(solution), Some(last)) if is_stopped && cost(&last) < cost(&solution) => {
                Ok(ended(last, StopReason::Stopped, control))
            }
            (Err(failure), Some(last)) if !failure.is_proved => {
                Ok(ended(last, control.interruption().unwrap_or(StopReason::TimeLimit), control))
            }
            (outcome, _) => outcome,
        }
    }
}

/// Confidence limits, each one-sided at 97.5%.
struct Test {
    /// Above the candidate's excess over the optimum, as a share of its cost.
    gap: f64,
    /// Below the optimum.
    optimum: f64,
}

/// `None` if there were too few samples, or no time, for two replications.
fn replicate(
    task: Task,
    candidate: &Solution,
    fresh: &Log,
    tolerance: f64,
    control: &Control,
) -> Option<Test> {
    let chance = candidate.solved.as_ref()?.chances();
    let task = Task { problem: &task.problem.weighed_by(&chance), ..task };
    let count = REPLICATIONS.min(fresh.len());
    let (mut bounds, mut excesses) = (Vec::new(), Vec::new());
    for replication in (0..count).take_while(|_| !control.is_over()) {
        let (_, batch) = log::fold(fresh, replication, count);
        let time = control.portion(1.0 / (count - replication) as f64);
        let gap = tolerance / TOLERANCE_PER_GAP;
        let bound = task.trial(Prior::NONE, &batch, gap, Some(candidate), &time).ok()?.lower_bound;
        excesses.push(task.mean_cost(&candidate.mapping, &batch) - bound);
        bounds.push(bound);
    }
    let (bound, excess) = (Mean::of(&bounds)?, Mean::of(&excesses)?);
    let cost = bound.value + excess.value;
    Some(Test {
        gap: relative_gap(cost, (cost - excess.high()).max(0.0)),
        optimum: bound.low().max(0.0),
    })
}
