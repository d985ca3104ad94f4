//! Tells a run's observer of its progress, and spaces out the snapshots.

use std::time::{Duration, Instant};

use super::{Control, Observer, Progress};
use crate::model::Solution;

/// The pause after a snapshot is this many times what it took, so that even a huge answer takes a
/// small part of the run to save.
const PAUSE_PER_SNAPSHOT_TIME: u32 = 20;
const SHORTEST_PAUSE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
pub struct Reporter<'a> {
    observer: &'a dyn Observer,
    started: Instant,
    pub phase: &'static str,
    /// Something has improved since the last snapshot.
    pub has_news: bool,
    next_snapshot: Instant,
}

impl<'a> Reporter<'a> {
    pub fn new(control: &Control<'a>) -> Self {
        Self {
            observer: control.observer,
            started: control.started,
            phase: "baseline",
            has_news: true,
            next_snapshot: Instant::now(),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn progress(&self, cost: f64, bound: f64) {
        let seconds = self.seconds();
        self.observer.progress(Progress { phase: self.phase, cost, bound, seconds });
    }

    /// Calls `solution` only if a snapshot is wanted and due.
    pub fn snapshot_if_due(&mut self, solution: impl FnOnce() -> Option<Solution>) {
        let began = Instant::now();
        if self.has_news && began >= self.next_snapshot && self.observer.wants_snapshots() {
            let Some(solution) = solution() else { return };
            self.observer.snapshot(&solution);
            let pause = (PAUSE_PER_SNAPSHOT_TIME * began.elapsed()).max(SHORTEST_PAUSE);
            self.has_news = false;
            self.next_snapshot = Instant::now() + pause;
        }
    }
}
