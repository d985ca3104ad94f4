//! Estimates what a bound has left to gain from what it gained lately.

/// The first-order method may rest for a while at its start, so fewer steps say nothing.
const FEWEST_STEPS: usize = 100;
/// The share that is expected to come true of what the active slots alone promise.
const PROMISE_KEPT: f64 = 0.5;
/// A bound is not worth more work once it has less to gain than both of these shares...
const WORTHWHILE_SHARE_OF_GAP: f64 = 0.003;
const WORTHWHILE_SHARE_OF_COST: f64 = 1e-4;
/// ...or than this share of the cost, where single precision ends.
const RESOLUTION: f64 = 1e-7;

#[derive(Clone, Default)]
pub struct BoundTrend {
    /// After each epoch: the steps so far and the best bound.
    history: Vec<(usize, f64)>,
    /// How far the bound on the active slots alone lies above the true one.
    promise: f64,
}

impl BoundTrend {
    pub fn record(&mut self, steps: usize, best: f64, on_active: f64) {
        self.history.push((steps, best));
        self.promise = on_active - best;
    }

    /// The rise over the latest half of all steps; infinite until there have been enough to tell.
    pub fn expected_gain(&self) -> f64 {
        let latest = self.history.last().filter(|&&(steps, _)| steps >= FEWEST_STEPS);
        let Some(&(steps, best)) = latest else { return f64::INFINITY };
        let halfway = self.history.iter().rev().find(|&&(then, _)| 2 * then <= steps);
        halfway.map_or(f64::INFINITY, |&(_, then)| (best - then).max(PROMISE_KEPT * self.promise))
    }

    /// Whether the bound is too near its limit to be worth more work, given the gap that is left.
    pub fn has_stalled(&self, cost: f64) -> bool {
        let gap = cost - self.history.last().map_or(0.0, |&(_, best)| best);
        let worthwhile = (WORTHWHILE_SHARE_OF_GAP * gap).min(WORTHWHILE_SHARE_OF_COST * cost);
        self.expected_gain() <= worthwhile.max(RESOLUTION * cost)
    }
}
