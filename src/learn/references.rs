//! The mappings that owe nothing to a fit: what a fit must beat, and what is returned if none does.

use super::log::{self, Log};
use super::task::Task;
use crate::model::Mapping;
use crate::solve::{self, Control, Hurry};
use crate::verify;

pub struct References<'a> {
    /// `None` if the rule breaks a constraint.
    pub baseline: Option<Mapping>,
    /// If the baseline was cut short.
    pub warning: Option<String>,
    /// `current`, if it serves every request.
    pub current: Option<&'a Mapping>,
    is_current_feasible: bool,
}

/// A feasible reference.
#[derive(Clone, Copy)]
pub struct Fallback<'a> {
    pub mapping: &'a Mapping,
    pub is_current: bool,
}

impl<'a> References<'a> {
    /// Under constraints the baseline goes by the frequencies in `log`.
    pub fn new(task: Task<'a>, log: &Log, control: &Control) -> Self {
        let problem = task.problem;
        let hurry = Hurry::new(control);
        let chance = log::frequencies(problem.requests.len(), log);
        let baseline = solve::baseline(problem, &chance, &|| hurry.is_due());
        let current = verify::complete_current(problem);
        Self {
            baseline,
            warning: hurry.warning(),
            current,
            is_current_feasible: current.is_some_and(|mapping| verify::obeys(problem, mapping)),
        }
    }

    /// The feasible one that costs less on `samples`. `current` wins a tie, since it moves nothing.
    pub fn fallback(&self, task: Task, samples: &Log) -> Option<Fallback<'_>> {
        let [current, baseline] = [true, false].map(|is_current| self.get(is_current));
        match current.zip(baseline) {
            Some((current, baseline)) => {
                let cost = |fallback: Fallback| task.mean_cost(fallback.mapping, samples);
                Some(if cost(current) <= cost(baseline) { current } else { baseline })
            }
            None => current.or(baseline),
        }
    }

    /// `current` or the baseline, if it is feasible.
    pub fn get(&self, is_current: bool) -> Option<Fallback<'_>> {
        let mapping = match is_current {
            true => self.current.filter(|_| self.is_current_feasible),
            false => self.baseline.as_ref(),
        };
        mapping.map(|mapping| Fallback { mapping, is_current })
    }
}
