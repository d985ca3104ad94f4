//! Shares effort out in rounds, and notices when more of it will not help.
//!
//! Work is counted in entries visited, of which a core does some hundreds of millions a second.

use super::Incumbent;
use crate::model::relative_gap;

/// Work that grows with the instance: so many passes over it, within limits.
struct Allowance {
    passes: usize,
    least: usize,
    most: usize,
}

impl Allowance {
    fn for_size(&self, size: usize) -> usize {
        (self.passes * size).clamp(self.least, self.most)
    }
}

/// Short, so that an easy job ends in a millisecond.
const FIRST_BUDGET: Allowance = Allowance { passes: 4, least: 20_000, most: usize::MAX };
/// Some tenths of a second, so that every activity still gets many turns in a run.
const LARGEST_BUDGET: Allowance = Allowance { passes: 40, least: 100_000_000, most: usize::MAX };
/// No run counts as stalled before this much work.
const PATIENCE: Allowance = Allowance { passes: 20_000, least: 20_000_000, most: 2_000_000_000 };
/// A gap that shrinks to this share of itself has made progress.
const NOTICEABLE_SHRINKING: f64 = 0.99;
/// A run has stalled once it has done this many times the work that brought its last progress.
const STALLED_AFTER: usize = 10;
/// A tiny job seeks the exact optimum for this much work, and then the gap that was asked for.
const EXACTNESS_WORK: usize = 10_000_000;
/// A round must afford this many passes over a node for each unit of relative gap before branching
/// starts: a wide gap needs a large tree, and a few nodes would be wasted on it.
const PASSES_PER_GAP: f64 = 20_000.0;
const FEWEST_BRANCHING_PASSES: f64 = 5.0;
const MOST_BRANCHING_PASSES: f64 = 200.0;

pub struct Schedule {
    pub round: usize,
    /// The work that each thread gives to one activity in this round.
    pub budget: usize,
    largest_budget: usize,
    /// The budgets of all rounds so far.
    pub spent: usize,
    spent_at_last_progress: usize,
    gap_at_last_progress: f64,
    patience: usize,
}

impl Schedule {
    /// `size` is the work of one pass over the instance.
    pub fn new(size: usize) -> Self {
        Self {
            round: 0,
            budget: FIRST_BUDGET.for_size(size),
            largest_budget: LARGEST_BUDGET.for_size(size),
            spent: 0,
            spent_at_last_progress: 0,
            gap_at_last_progress: f64::INFINITY,
            patience: PATIENCE.for_size(size),
        }
    }

    /// For searches that improve by rare jumps: waits `factor` times as long before it gives up.
    pub fn patient(self, factor: usize) -> Self {
        Self { patience: factor * self.patience, ..self }
    }

    /// Starts the next round, half as long again as the last. False once the run has stalled.
    pub fn next_round(&mut self, incumbent: &Incumbent) -> bool {
        let gap = incumbent.cost() - incumbent.lower();
        if gap < NOTICEABLE_SHRINKING * self.gap_at_last_progress {
            self.spent_at_last_progress = self.spent;
            self.gap_at_last_progress = gap;
        }
        self.round += 1;
        self.budget = (self.budget + self.budget / 2).min(self.largest_budget);
        self.spent += self.budget;
        !incumbent.has_mapping()
            || self.spent < self.patience.max(STALLED_AFTER * self.spent_at_last_progress)
    }

    pub fn affords_exactness(&self) -> bool {
        self.spent <= EXACTNESS_WORK
    }

    /// Whether rounds are long enough for a tree of nodes of this size.
    pub fn affords_branching(&self, size: usize, incumbent: &Incumbent) -> bool {
        let gap = relative_gap(incumbent.cost(), incumbent.certified());
        let passes = (PASSES_PER_GAP * gap).clamp(FEWEST_BRANCHING_PASSES, MOST_BRANCHING_PASSES);
        self.budget as f64 >= size as f64 * passes
    }
}
