//! The linear relaxation of one table, worked on epoch by epoch.

use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;

use super::fractions::Fractions;
use super::table::Table;
use crate::demand::{Label, Workspace};
use crate::model::Rows;
use crate::solve::Control;
use crate::solve::primal_dual::{PrimalDual, partition};

#[derive(Clone)]
pub struct Relaxation {
    pub table: Arc<Table>,
    saddle: PrimalDual,
    fractions: Fractions,
    /// Each slot's fraction.
    pub usage: Vec<f32>,
    /// Each request's price: what the dearest slot that it needs costs at the present shares.
    pub prices: Vec<f64>,
    /// What the present shares prove of the table.
    pub bound: f64,
}

impl Relaxation {
    fn assemble(
        table: Arc<Table>,
        mut saddle: PrimalDual,
        usage: Vec<f32>,
        threads: usize,
    ) -> Self {
        let fractions = Fractions::new(&table, &saddle, &usage, threads);
        saddle.connect(&fractions.cell);
        saddle.settle();
        let mut relaxation =
            Self { table, saddle, fractions, usage, prices: Vec::new(), bound: 0.0 };
        relaxation.read_prices();
        relaxation
    }

    fn saddle(table: &Table, unit: f64, threads: usize) -> PrimalDual {
        let resource = |r: usize| (table.cost[r], &*table.restrictions[r], table.members[r].len());
        PrimalDual::new(
            &(0..table.resources.len()).map(resource).collect::<Vec<_>>(),
            unit,
            threads,
        )
    }

    /// Starts at `picks`, and near `prices` if there are any. `unit` is a typical price.
    pub fn new(
        table: Arc<Table>,
        picks: &[u32],
        prices: Option<&[f64]>,
        unit: f64,
        threads: usize,
    ) -> Self {
        let mut usage = vec![0.0; table.slots()];
        picks.iter().for_each(|&slot| usage[slot as usize] = 1.0);
        let mut saddle = Self::saddle(&table, unit, threads);
        if let Some(prices) = prices {
            let offer = |slot: usize| prices[table.request(slot)] - table.linear[slot];
            saddle.approach(&(0..table.slots()).map(offer).collect::<Vec<_>>(), 20);
        }
        Self::assemble(table, saddle, usage, threads)
    }

    /// Carries the present iterate over to a table that has settled at least what this one has.
    pub fn moved_to(&self, table: Arc<Table>, threads: usize) -> Self {
        let (old, mut saddle) = (&self.table, Self::saddle(&table, self.saddle.unit, threads));
        let settled: HashSet<_> = table.settled[old.settled.len()..].iter().collect();
        let fate =
            |slot| if settled.contains(&old.choice(slot)) { Label::SETTLED } else { Label::ABSENT };
        let mut old_labels: Vec<Label> = (0..old.slots()).map(fate).collect();
        let (mut labels, mut usage) =
            (vec![Label::ABSENT; table.slots()], vec![0.0; table.slots()]);
        for (slot, was) in table.slots_in(old).into_iter().enumerate() {
            if let Some(was) = was {
                let (request, resource) = table.choice(slot);
                labels[slot] = Label::of(request, resource);
                (old_labels[was as usize], usage[slot]) = (labels[slot], self.usage[was as usize]);
            }
        }
        saddle.inherit(&labels, &self.saddle, &old_labels);
        Self::assemble(table, saddle, usage, threads)
    }

    /// The work of one iteration.
    pub fn size(&self) -> usize {
        self.saddle.size
    }

    /// Returns the work done.
    pub fn epoch(&mut self, steps: usize, control: &Control) -> usize {
        let work = self.saddle.epoch(&mut self.fractions, steps, control);
        self.usage.clear();
        self.usage.extend(self.fractions.by_slot());
        self.read_prices();
        work
    }

    /// What a slot costs its request at the present shares.
    pub fn charge(&self, slot: usize) -> f64 {
        self.saddle.shares[slot] + self.table.linear[slot]
    }

    fn read_prices(&mut self) {
        let (table, mut charges) = (&self.table, Vec::new());
        let (mut prices, mut bound) = (Vec::with_capacity(table.need.len()), table.constant);
        for (slots, &need) in table.options.iter().zip(&table.need) {
            charges.clear();
            charges.extend(slots.iter().map(|&slot| self.charge(slot as usize)));
            if need > 1 {
                charges.sort_unstable_by(f64::total_cmp);
            }
            let (cheaper, rest) = charges.split_at(need as usize - 1);
            let price = rest.iter().copied().fold(f64::INFINITY, f64::min);
            bound += cheaper.iter().sum::<f64>() + price;
            prices.push(price);
        }
        (self.prices, self.bound) = (prices, bound);
    }

    /// Each request's largest fractions.
    pub fn rounded(&self) -> Rows<usize, u32> {
        self.table.best_by(|slot| -f64::from(self.usage[slot]))
    }
}

/// The bound that some prices prove of a table, and for each slot how much that bound rises once the slot is taken.
pub struct ReducedCosts {
    pub bound: f64,
    pub rise: Vec<f64>,
}

pub fn reduced_costs(
    table: &Table,
    prices: &[f64],
    threads: usize,
    control: &Control,
) -> ReducedCosts {
    let part = |resources: std::ops::Range<usize>| {
        let (mut workspace, mut offers, mut rises) =
            (Workspace::until(control.deadline), Vec::new(), Vec::new());
        let mut objection = 0.0;
        for r in resources {
            table.offers(r, prices, &mut offers);
            let first = rises.len();
            rises.resize(first + offers.len(), 0.0);
            objection += table.restrictions[r].entry_costs(
                table.cost[r],
                &offers,
                &mut rises[first..],
                &mut workspace,
            );
        }
        (objection, rises)
    };
    let parts =
        partition(table.restrictions.iter().map(|restriction| 4 * restriction.size()), threads);
    let parts: Vec<(f64, Vec<f64>)> = parts.into_par_iter().map(part).collect();
    let bound = table.paid(prices) + parts.iter().map(|(objection, _)| objection).sum::<f64>();
    ReducedCosts { bound, rise: parts.into_iter().flat_map(|(_, rises)| rises).collect() }
}
