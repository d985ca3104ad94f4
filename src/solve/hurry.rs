//! The clock of a baseline that has to search for each request's cheapest option.

use std::sync::atomic::{AtomicBool, Ordering};

use super::Control;

/// Of the time left, so that some remains to improve on the baseline.
const BASELINE_TIME: f64 = 0.5;

pub const APPROXIMATE_BASELINE: &str = "time ran out before every request had its own cheapest \
                                        option, so baseline_cost is approximate";

pub struct Hurry<'a> {
    must_stop: Box<dyn Fn() -> bool + Sync + 'a>,
    was_due: AtomicBool,
}

impl<'a> Hurry<'a> {
    pub fn new(control: &Control<'a>) -> Self {
        let allowed = control.portion(BASELINE_TIME);
        Self::until(move || allowed.is_over())
    }

    pub fn until(must_stop: impl Fn() -> bool + Sync + 'a) -> Self {
        Self { must_stop: Box::new(must_stop), was_due: AtomicBool::new(false) }
    }

    /// Whether the search must stop.
    pub fn is_due(&self) -> bool {
        let is_due = (self.must_stop)();
        if is_due {
            self.was_due.store(true, Ordering::Relaxed);
        }
        is_due
    }

    /// If it ever had to.
    pub fn warning(self) -> Option<String> {
        self.was_due.into_inner().then(|| APPROXIMATE_BASELINE.to_owned())
    }
}
