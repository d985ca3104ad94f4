//! The progress that an attempt has made.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::store::Progress;

/// An attempt's progress from its first point to its last, thinned in between to a bounded length.
#[derive(Default)]
pub(super) struct History(Mutex<Vec<Progress>>);

impl History {
    const MAX_POINTS: usize = 100;

    pub fn add(&self, progress: Progress) {
        let mut points = self.points();
        points.push(progress);
        if points.len() > Self::MAX_POINTS {
            let span = |at: &usize| points[at + 1].seconds - points[at - 1].seconds;
            let most_crowded = (1..points.len() - 1).min_by(|a, b| span(a).total_cmp(&span(b)));
            points.remove(most_crowded.unwrap_or(1));
        }
    }

    pub fn points(&self) -> MutexGuard<'_, Vec<Progress>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
