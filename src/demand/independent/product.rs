//! One independent component on one resource's members.

use super::curve::{Arrival, Curve, Window};
use crate::demand::separation::Separation;
use crate::model::{Id, IdVec, Member};

/// How many entries of a trace take as long as one member of a product, which has to be sorted.
const WORK_PER_MEMBER: usize = 8;
/// Exact entry costs try every member with every prefix. Past this many pairs, some milliseconds'
/// work for one resource, weak ones have to do.
const MOST_PAIRS: usize = 1 << 22;
/// A split this near to an end of the window would leave one side as it was.
const NARROWEST_WINDOW: f64 = 1e-3;
/// A member is barred only if it passes the window by more than rounding could.
const LOAD_ROUNDING: f64 = 1e-9;

/// `weight · (1 − exp(−load))`, counted from the load of the members that are already served.
#[derive(Clone, Debug)]
pub struct Product {
    pub arrivals: IdVec<Member, Arrival>,
    /// The state at the empty block.
    pub start: Curve,
}

impl Product {
    pub fn new(weight: f64, arrivals: IdVec<Member, Arrival>) -> Self {
        Self { arrivals, start: Curve::new(weight) }
    }

    pub fn size(&self) -> usize {
        WORK_PER_MEMBER * self.arrivals.len()
    }

    pub fn value(&self, block: &[Member]) -> f64 {
        let mut curve = self.start;
        block.iter().fold(0.0, |sum, &j| sum + curve.add(self.arrivals[j]))
    }

    /// A member's marginal divided by the probability that the whole block is missed, which for a
    /// member inside includes its own miss.
    #[inline]
    pub fn marginal_per_miss(&self, member: Member, is_inside: bool) -> f64 {
        let Arrival { chance, hazard } = self.arrivals[member];
        let own = match is_inside {
            false => chance,
            true if chance < 1.0 => chance / (1.0 - chance),
            true => hazard.exp(),
        };
        self.start.weight * self.start.miss * own
    }

    pub fn restricted(&self, keep: &[Member], given: &[Member]) -> Self {
        let mut start = self.start;
        for &j in given {
            start.add(self.arrivals[j]);
        }
        Self { arrivals: keep.iter().map(|&j| self.arrivals[j]).collect(), start }
    }

    /// The members with a positive price, best price per hazard first.
    fn sort(&self, separation: Separation, order: &mut Vec<(f64, Member)>) {
        order.clear();
        order.extend(separation.offers().map(|(j, price)| (self.arrivals[j].hazard / price, j)));
        // Floats without a sign order as their bits do, which compare faster. `abs` is for −0.
        order.sort_unstable_by_key(|&(key, _)| key.abs().to_bits());
    }

    /// Returns the minimum, and appends its block to `block`. `order` is a buffer.
    pub fn separate(
        &self,
        separation: Separation,
        order: &mut Vec<(f64, Member)>,
        block: &mut Vec<Member>,
    ) -> f64 {
        self.sort(separation, order);
        let mut curve = self.start;
        let mut value = 0.0;
        let mut least = 0.0;
        let mut best_length = 0;
        for (rank, &(_, j)) in order.iter().enumerate() {
            value += separation.cost * curve.add(self.arrivals[j]) - separation.price(j);
            if value < least {
                least = value;
                best_length = rank + 1;
            }
        }
        block.extend(order[..best_length].iter().map(|&(_, j)| j));
        least
    }

    /// The best block that holds a given member is that member and a prefix. `least` is the
    /// minimum over all blocks.
    pub fn entry_costs(
        &self,
        separation: Separation,
        least: f64,
        rise: &mut [f64],
        order: &mut Vec<(f64, Member)>,
    ) {
        let Separation { cost, prices, .. } = separation;
        self.sort(separation, order);
        if order.len() * prices.len() > MOST_PAIRS {
            separation.weak_entry_costs(rise);
            return;
        }
        rise.fill(f64::INFINITY);
        let mut inside = IdVec::<Member, bool>::filled(prices.len(), false);
        let mut curve = self.start;
        let mut value = -least;
        for length in 0..=order.len() {
            for (j, rise) in rise.iter_mut().enumerate() {
                let j = Member::new(j);
                let joining = match inside[j] {
                    true => 0.0,
                    false => cost * curve.marginal(self.arrivals[j]) - separation.price(j),
                };
                *rise = rise.min((value + joining).max(0.0));
            }
            if let Some(&(_, next)) = order.get(length) {
                value += cost * curve.add(self.arrivals[next]) - separation.price(next);
                inside[next] = true;
            }
        }
    }

    /// The curve at the mean load, less the mean of the curve over the level sets of `usage`; and
    /// that load.
    pub fn indecision(&self, usage: &[f32], order: &mut Vec<(f64, Member)>) -> (f64, f64) {
        let used = usage.iter().enumerate().filter(|&(_, &fraction)| fraction > 0.0);
        order.clear();
        order.extend(used.map(|(j, &fraction)| (f64::from(fraction), Member::new(j))));
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut curve = self.start;
        let mut mean_value = 0.0;
        let mut mean_load = 0.0;
        for &(fraction, j) in order.iter() {
            mean_value += fraction * curve.add(self.arrivals[j]);
            mean_load += fraction * self.arrivals[j].hazard;
        }
        let at_mean = self.start.marginal(Arrival::of_hazard(mean_load));
        let load = self.start.load + mean_load;
        let can_split = self.start.window.is_none_or(|window| {
            window.low + NARROWEST_WINDOW < load && load < window.high - NARROWEST_WINDOW
        });
        (if can_split { at_mean - mean_value } else { 0.0 }, load)
    }

    /// Narrows the window to one side of `load`. Also returns how much that raises the curve at
    /// the empty block, and the members that overshoot the window on their own.
    pub fn split(&self, load: f64, heavy: bool) -> (Self, f64, Vec<Member>) {
        let (low, high) =
            self.start.window.map_or((0.0, f64::INFINITY), |window| (window.low, window.high));
        let window = if heavy { Window::new(load, high) } else { Window::new(low, load) };
        let start = Curve { window: Some(window), ..self.start };
        let paid = start.weight * (self.start.remainder() - start.remainder());
        let overshoots =
            |&j: &Member| start.load + self.arrivals[j].hazard > window.high + LOAD_ROUNDING;
        let barred = self.arrivals.ids().filter(overshoots).collect();
        (Self { arrivals: self.arrivals.clone(), start }, paid, barred)
    }
}
