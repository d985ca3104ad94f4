//! What validation concludes, and how sure it must be.

use super::prior::Prior;
use super::statistics::Mean;
use crate::model::Solution;

/// The gap to which a trial is solved. Validation cannot tell finer differences apart.
pub const TRIAL_GAP: f64 = 1e-3;
/// Validation sees the latest samples with about this many requests in all, so that several trials
/// fit in its part of the time.
pub const MOST_VALIDATED_REQUESTS: usize = 1_000_000;
/// A saving over the fallback may fall short by this many standard errors before it becomes more
/// than a tolerable loss, which is a share of the fallback's cost. So a small log must show a large
/// saving, and a large log any saving.
const CAUTION: f64 = 3.0;
const TOLERABLE_LOSS: f64 = 0.0075;

pub struct Verdict {
    /// The prior that did best, and its fit to most of the samples.
    pub prior: Prior,
    pub start: Option<Solution>,
    pub trust: Trust,
}

/// Whether a fit beats the fallback.
#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    Earned,
    /// The trials had too little time, or saw too little of a large log, to tell.
    Untested,
    Lost,
}

/// Whether `costs` are reliably below those of the fallback on the same samples.
pub fn is_safe(fallback: &[f64], costs: &[f64]) -> bool {
    let saving = Mean::of_differences(fallback, costs);
    Mean::of(fallback).zip(saving).is_some_and(|(fallback, saving)| {
        saving.value > (CAUTION * saving.standard_error - TOLERABLE_LOSS * fallback.value).max(0.0)
    })
}

/// Whether `costs` are at least a standard error below the rival's, or the very same.
pub fn displaces(rival: &[f64], costs: &[f64]) -> bool {
    Mean::of_differences(rival, costs).is_some_and(|lead| lead.value >= lead.standard_error)
}
