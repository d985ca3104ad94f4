//! The linear relaxation of one subproblem, worked on epoch by epoch.

use std::sync::Arc;

use foldhash::HashSet;

use super::fractions::Fractions;
use crate::demand::Label;
use crate::model::{IdVec, Slot};
use crate::solve::Control;
use crate::solve::cover::subproblem::{Picks, Prices, Subproblem};
use crate::solve::primal_dual::PrimalDual;

/// The steps that bring the shares near an earlier run's prices. They are only a start, so few do.
const WARM_START_STEPS: usize = 20;
/// Building a relaxation sorts, hashes and allocates, so it counts as this many iterations.
const BUILDING_ITERATIONS: usize = 30;

#[derive(Clone)]
pub struct Relaxation {
    pub subproblem: Arc<Subproblem>,
    saddle: PrimalDual,
    pub(super) fractions: Fractions,
    /// Each slot's fraction.
    pub usage: IdVec<Slot, f32>,
    /// Each request's price: what the dearest slot that it needs costs at the present shares.
    pub prices: Prices,
    /// What the present shares prove of the subproblem.
    pub bound: f64,
}

impl Relaxation {
    /// Starts at `picks`, and near `prices` if there are any. `unit` is a typical price.
    pub fn new(
        subproblem: Arc<Subproblem>,
        picks: &Picks,
        prices: Option<&Prices>,
        unit: f64,
        threads: usize,
    ) -> Self {
        let mut usage = IdVec::filled(subproblem.slots(), 0.0);
        picks.items().iter().for_each(|&slot| usage[slot] = 1.0);
        let mut saddle = new_saddle(&subproblem, unit, threads);
        if let Some(prices) = prices {
            let offers: IdVec<Slot, f64> =
                subproblem.all_slots().map(|slot| subproblem.offer(slot, prices)).collect();
            saddle.approach(&offers, WARM_START_STEPS);
        }
        Self::assemble(subproblem, saddle, usage, threads)
    }

    /// Carries the iterate over to a subproblem that has settled at least what this one has.
    pub fn moved_to(&self, new: Arc<Subproblem>, threads: usize) -> Self {
        let old = &self.subproblem;
        let newly_settled: HashSet<_> = new.settled[old.settled.len()..].iter().collect();
        let label_if_gone = |slot| match newly_settled.contains(&old.choice(slot)) {
            true => Label::SETTLED,
            false => Label::ABSENT,
        };
        let mut old_labels: IdVec<Slot, Label> = old.all_slots().map(label_if_gone).collect();
        let mut labels = IdVec::filled(new.slots(), Label::ABSENT);
        let mut usage = IdVec::filled(new.slots(), 0.0);
        for (slot, &was) in new.slots_in(old).enumerate() {
            let Some(was) = was else { continue };
            let (request, resource) = new.choice(slot);
            labels[slot] = Label::of(request, resource);
            old_labels[was] = labels[slot];
            usage[slot] = self.usage[was];
        }
        let mut saddle = new_saddle(&new, self.saddle.unit, threads);
        saddle.inherit(&labels, &self.saddle, &old_labels);
        Self::assemble(new, saddle, usage, threads)
    }

    fn assemble(
        subproblem: Arc<Subproblem>,
        mut saddle: PrimalDual,
        usage: IdVec<Slot, f32>,
        threads: usize,
    ) -> Self {
        let fractions = Fractions::new(&subproblem, &saddle, &usage, threads);
        saddle.connect(&fractions.cell);
        saddle.settle();
        let prices = Prices::filled(subproblem.requests.len(), 0.0);
        let mut relaxation = Self { subproblem, saddle, fractions, usage, prices, bound: 0.0 };
        relaxation.read_prices();
        relaxation
    }

    /// The work of one iteration.
    pub fn size(&self) -> usize {
        self.saddle.size
    }

    /// The work that [`Self::moved_to`] did to make this relaxation.
    pub fn building_work(&self) -> usize {
        BUILDING_ITERATIONS * self.size()
    }

    /// Returns the work done.
    pub fn epoch(&mut self, steps: usize, control: &Control) -> usize {
        let work = self.saddle.epoch(&mut self.fractions, steps, control);
        self.usage.iter_mut().zip(self.fractions.by_slot()).for_each(|(usage, now)| *usage = now);
        self.read_prices();
        work
    }

    /// What a slot costs its request at the present shares.
    #[inline]
    pub fn charge(&self, slot: Slot) -> f64 {
        self.saddle.shares[slot] + self.subproblem.linear[slot]
    }

    /// Each request's largest fractions.
    pub fn rounded(&self) -> Picks {
        self.subproblem.best_by(|slot| -f64::from(self.usage[slot]))
    }

    /// No mapping costs less than each request's cheapest charges, since no block's shares exceed
    /// its cost.
    fn read_prices(&mut self) {
        let subproblem = &*self.subproblem;
        let mut charges = Vec::new();
        let mut bound = subproblem.constant;
        for (u, slots) in subproblem.options.enumerate() {
            let need = subproblem.need[u] as usize;
            charges.clear();
            charges.extend(slots.iter().map(|&slot| self.charge(slot)));
            if need > 1 {
                charges.sort_unstable_by(f64::total_cmp);
            }
            let (cheaper, rest) = charges.split_at(need - 1);
            let price = rest.iter().copied().fold(f64::INFINITY, f64::min);
            bound += cheaper.iter().sum::<f64>() + price;
            self.prices[u] = price;
        }
        self.bound = bound;
    }
}

fn new_saddle(subproblem: &Subproblem, unit: f64, threads: usize) -> PrimalDual {
    let Subproblem { cost, restrictions, members, .. } = subproblem;
    let resources: Vec<_> =
        cost.ids().map(|r| (cost[r], &*restrictions[r], members[r].len())).collect();
    PrimalDual::new(&resources, unit, threads)
}
