//! The caller's hold on a run: when it must end, and who hears of its progress.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::model::{Solution, StopReason};

/// What even a slow machine does.
const SLOW_WORK_PER_SECOND: f64 = 1e8;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub phase: &'static str,
    pub cost: f64,
    pub bound: f64,
    pub seconds: f64,
}

/// Called from the solver's threads, so it must return quickly.
pub trait Observer: Sync {
    /// The phase, cost or bound has changed.
    fn progress(&self, _progress: Progress) {}

    /// Whether to build snapshots at all, since each costs an exact evaluation.
    fn wants_snapshots(&self) -> bool {
        false
    }

    /// A complete answer that would stand if the run were killed now: the first at once, later ones
    /// spaced out.
    fn snapshot(&self, _solution: &Solution) {}
}

impl Observer for () {}

/// A step gave up for lack of time, though the deadline itself may not have passed yet.
#[derive(Clone, Copy, Debug)]
pub struct OutOfTime;

/// The clock of a run. It is only read, so a step gets a copy.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub started: Instant,
    pub deadline: Instant,
    pub stop: &'a AtomicBool,
    pub observer: &'a dyn Observer,
}

impl<'a> Control<'a> {
    pub fn new(
        started: Instant,
        seconds: f64,
        stop: &'a AtomicBool,
        observer: &'a dyn Observer,
    ) -> Self {
        const YEAR_S: f64 = 365.0 * 86_400.0;
        Self {
            started,
            deadline: started + Duration::from_secs_f64(seconds.clamp(0.0, YEAR_S)),
            stop,
            observer,
        }
    }

    /// A control for a step that may use `share` of the time that is left.
    pub fn portion(&self, share: f64) -> Self {
        Self {
            deadline: Instant::now() + Duration::from_secs_f64(self.seconds_left() * share),
            ..*self
        }
    }

    /// A control that ends early enough for `work` to follow, though it keeps half of its time.
    pub fn leaving_time_for(&self, work: usize) -> Self {
        let seconds = (work as f64 / SLOW_WORK_PER_SECOND).min(self.seconds_left() / 2.0);
        Self { deadline: self.deadline - Duration::from_secs_f64(seconds), ..*self }
    }

    pub fn seconds_left(&self) -> f64 {
        self.deadline.saturating_duration_since(Instant::now()).as_secs_f64()
    }

    /// Whether this much work would end about in time, even on a slow machine.
    pub fn allows(&self, work: usize) -> bool {
        const GRACE_SECONDS: f64 = 0.2;
        work as f64 <= SLOW_WORK_PER_SECOND * (self.seconds_left() + GRACE_SECONDS)
    }

    /// For a step that cannot be interrupted. If it would overrun, the time counts as up.
    pub fn ensure_time_for(&self, work: usize) -> Result<(), OutOfTime> {
        if self.allows(work) { Ok(()) } else { Err(OutOfTime) }
    }

    /// A control for a run whose progress nobody is to hear of.
    pub fn silent(&self) -> Self {
        Self { observer: &(), ..*self }
    }

    /// Why the run must end now, if it must.
    pub fn interruption(&self) -> Option<StopReason> {
        if self.stop.load(Ordering::Relaxed) {
            Some(StopReason::Stopped)
        } else {
            (Instant::now() >= self.deadline).then_some(StopReason::TimeLimit)
        }
    }

    pub fn is_over(&self) -> bool {
        self.interruption().is_some()
    }
}
