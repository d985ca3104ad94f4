//! Shares effort out in rounds, and notices when more of it will not help.
//!
//! Work is counted in entries visited, of which a core does some hundreds of millions a second.

use rand::SeedableRng;
pub use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::Ledger;
use crate::model::relative_gap;

/// A generator for one chain of one round, so that no result depends on which thread ran it.
pub fn random(seed: u64, round: usize, chain: usize) -> Random {
    Random::seed_from_u64(
        seed ^ ((round as u64) << 32 | chain as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15),
    )
}

pub struct Pace {
    pub round: usize,
    /// The work that each thread gives to one activity in this round.
    pub budget: usize,
    largest: usize,
    /// The budgets of all rounds so far.
    pub spent: usize,
    /// The work spent, and the gap, when the gap last shrank by a noticeable part.
    last_progress: (usize, f64),
    patience: usize,
}

impl Pace {
    /// `size` is the work of one pass over the instance.
    pub fn new(size: usize) -> Self {
        Self {
            round: 0,
            budget: (4 * size).max(20_000),
            largest: (40 * size).max(100_000_000),
            spent: 0,
            last_progress: (0, f64::INFINITY),
            patience: (20_000 * size).clamp(20_000_000, 2_000_000_000),
        }
    }

    /// Starts the next, longer round. False when nine tenths of all work so far have not narrowed the gap by 1%.
    pub fn next(&mut self, ledger: &mut Ledger) -> bool {
        let gap = ledger.cost() - ledger.lower();
        if gap < 0.99 * self.last_progress.1 {
            self.last_progress = (self.spent, gap);
        }
        self.round += 1;
        self.budget = (self.budget + self.budget / 2).min(self.largest);
        self.spent += self.budget;
        if self.spent > 10_000_000 {
            ledger.aim_at_optimum(false);
        }
        self.spent < self.patience.max(10 * self.last_progress.0)
    }

    /// Whether rounds are long enough for a tree of nodes of this size. A narrow gap needs few nodes.
    pub fn affords_branching(&self, size: usize, ledger: &Ledger) -> bool {
        let gap = relative_gap(ledger.cost(), ledger.certified());
        self.budget as f64 >= size as f64 * (20_000.0 * gap).clamp(5.0, 200.0)
    }
}

/// Estimates what a bound has left to gain from what it gained lately.
#[derive(Clone, Default)]
pub struct BoundTrend {
    /// After each epoch: the steps so far and the best bound.
    history: Vec<(usize, f64)>,
    /// How far the bound on the active options alone lies above the true one.
    promise: f64,
}

impl BoundTrend {
    pub fn record(&mut self, steps: usize, best: f64, on_active: f64) {
        self.history.push((steps, best));
        self.promise = on_active - best;
    }

    /// The rise over the latest half of all steps; infinite until there have been enough to tell.
    pub fn estimate(&self) -> f64 {
        let Some(&(steps, best)) = self.history.last().filter(|&&(steps, _)| steps >= 100) else {
            return f64::INFINITY;
        };
        let halfway = self.history.iter().rev().find(|&&(then, _)| 2 * then <= steps);
        halfway.map_or(f64::INFINITY, |&(_, then)| (best - then).max(0.5 * self.promise))
    }

    /// Whether the bound is too near its limit to be worth more work, given the gap that is left.
    pub fn is_spent(&self, cost: f64) -> bool {
        let gap = cost - self.history.last().map_or(0.0, |&(_, best)| best);
        self.estimate() <= (0.003 * gap).min(1e-4 * cost).max(1e-7 * cost)
    }
}
