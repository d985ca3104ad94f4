//! `auto`: rounds of bounding, searching and branching, each round longer than the last.

use super::schedule::Schedule;
use super::{Control, Incumbent, OutOfTime};

/// A job with no more slots than this is solved exactly, whatever gap was asked for, unless that
/// turns out to take long.
pub const TINY_SLOTS: usize = 200;
/// While the bound is expected to close more than this share of the gap, the gap may be its fault
/// alone, and searching would be wasted.
const BOUND_TO_BLAME: f64 = 0.5;

/// What one family of problems does in a round.
pub trait Phases {
    /// After this much work on the bound, the search starts even if the bound still rises fast.
    const LONGEST_WAIT_FOR_BOUND: usize;
    /// Whether the tree comes before the search in a round.
    const BRANCHES_FIRST: bool;

    fn bound(&mut self, schedule: &Schedule, incumbent: &mut Incumbent);

    fn bound_status(&self, incumbent: &Incumbent) -> BoundStatus;

    fn search(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) -> Result<(), OutOfTime>;

    fn branch(&mut self, schedule: &Schedule, incumbent: &mut Incumbent);
}

pub struct BoundStatus {
    /// The relaxation's best value so far.
    pub value: f64,
    pub expected_gain: f64,
    /// The work spent on it.
    pub work: usize,
}

impl BoundStatus {
    /// Whether it is expected to close at most `share` of its gap to `cost`.
    pub fn is_within(&self, share: f64, cost: f64) -> bool {
        self.expected_gain <= share * (cost - self.value)
    }
}

/// Runs rounds until the gap is closed, progress stalls or `control` ends them.
pub fn run<P: Phases>(
    phases: &mut P,
    schedule: &mut Schedule,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    run_until(phases, schedule, incumbent, control, |_, _| false).map(|_| ())
}

/// The same, but it also ends between two rounds once `is_enough` says so, and then returns true.
pub fn run_until<P: Phases>(
    phases: &mut P,
    schedule: &mut Schedule,
    incumbent: &mut Incumbent,
    control: &Control,
    mut is_enough: impl FnMut(&P, &mut Incumbent) -> bool,
) -> Result<bool, OutOfTime> {
    while !incumbent.is_final(control) {
        if is_enough(phases, incumbent) {
            return Ok(true);
        }
        let is_promising = schedule.next_round(incumbent);
        if !schedule.affords_exactness() {
            incumbent.aim_at_optimum(false);
        }
        if !is_promising {
            break;
        }
        phases.bound(schedule, incumbent);
        let bound = phases.bound_status(incumbent);
        if !bound.is_within(BOUND_TO_BLAME, incumbent.cost())
            && bound.work <= P::LONGEST_WAIT_FOR_BOUND
        {
            continue;
        }
        if P::BRANCHES_FIRST {
            phases.branch(schedule, incumbent);
            phases.search(schedule, incumbent)?;
        } else {
            phases.search(schedule, incumbent)?;
            phases.branch(schedule, incumbent);
        }
    }
    Ok(false)
}
