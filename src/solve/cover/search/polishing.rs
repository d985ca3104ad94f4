//! The quick search that every rounding gets.

use super::assignment::Assignment;
use super::descent::Descent;
use crate::model::Mapping;
use crate::solve::Control;
use crate::solve::cover::subproblem::{Picks, Subproblem};

/// Closing is tried only if descent took less work than this, so that a polish stays quick.
const MOST_WORK_BEFORE_CLOSING: usize = 1_000_000;

pub struct Polished {
    pub mapping: Mapping,
    pub work: usize,
}

/// Improves `picks` by descent, by closing resources, and by what the mapping `best` does better.
pub fn polish(
    subproblem: &Subproblem,
    picks: Picks,
    best: &Mapping,
    control: &Control,
) -> Polished {
    let mut state = Assignment::new(subproblem, picks);
    let mut descent = Descent::new(&state, control);
    descent.run_everywhere(&mut state);
    if state.work < MOST_WORK_BEFORE_CLOSING {
        subproblem.resources.ids().for_each(|r| descent.try_closing(&mut state, r));
        descent.run(&mut state);
    }
    if !control.is_over() {
        state.fuse(&subproblem.picks(best));
    }
    Polished { mapping: state.mapping(), work: state.work + subproblem.size() }
}
