//! Raises the certified bound by the first-order method.
//!
//! Where requests have many options, the method sees only the active ones. After each epoch, exact separation of the
//! whole table gives a valid bound and names the options to activate.

use std::sync::Arc;

use super::pricing::{Pricer, Violation};
use super::reduce::Reduced;
use super::relaxation::{ReducedCosts, Relaxation, reduced_costs};
use super::table::{Fate, Table};
use crate::demand::Workspace;
use crate::model::Certificate;
use crate::solve::Ledger;
use crate::solve::pace::BoundTrend;

/// With no more options per request than this, all are active from the start.
const FEW_OPTIONS: usize = 8;
const ACTIVATED_PER_REQUEST: u32 = 5;

pub struct Ascent<'a> {
    reduced: &'a Reduced,
    pub relaxation: Relaxation,
    /// For each slot of the whole table, its place among the active ones.
    active: Vec<Option<u32>>,
    /// How often each slot was retired. After twice it stays, so that the active set cannot cycle.
    retired: Vec<u8>,
    pricer: Pricer,
    pricing_work: usize,
    steps: usize,
    /// The best prices so far, and what they prove.
    pub prices: Vec<f64>,
    pub bound: f64,
    pub trend: BoundTrend,
    /// The latest reduced costs, with the best bound at the time.
    reduced_costs: Option<(f64, Arc<ReducedCosts>)>,
}

impl<'a> Ascent<'a> {
    pub fn new(reduced: &'a Reduced, ledger: &mut Ledger) -> Self {
        let whole = &reduced.table;
        let warm = match ledger.warm.and_then(|warm| warm.certificate.as_ref()) {
            Some(Certificate::Prices(prices)) => Some(reduced.prices(prices)),
            _ => None,
        };
        let table = match whole.slots() <= FEW_OPTIONS * whole.requests.len() {
            true => whole.clone(),
            false => Arc::new(whole.narrowed(&first_active(whole, warm.as_deref(), ledger))),
        };
        let (picks, unit) = (
            table.picks(ledger.mapping()),
            (ledger.cost() - whole.constant) / whole.requests.len() as f64,
        );
        let active = whole.slots_in(&table);
        let relaxation = Relaxation::new(
            table,
            picks.items(),
            warm.as_deref(),
            unit,
            rayon::current_num_threads(),
        );
        let mut ascent = Self {
            reduced,
            active,
            retired: vec![0; whole.slots()],
            pricer: Pricer::new(whole),
            pricing_work: 2 * whole.size(),
            steps: 0,
            prices: vec![0.0; whole.requests.len()],
            bound: whole.constant,
            trend: BoundTrend::default(),
            reduced_costs: None,
            relaxation,
        };
        ledger.certify(ascent.bound, || reduced.certificate(&ascent.prices));
        if ascent.is_whole() {
            ascent.record(ascent.relaxation.bound, ledger);
        }
        ascent
    }

    pub fn whole(&self) -> &'a Arc<Table> {
        &self.reduced.table
    }

    /// Whether more epochs could raise the certified bound by more than `precision` times the cost.
    pub fn is_worth_advancing(&self, precision: f64, ledger: &Ledger) -> bool {
        let short = ledger.certified() < ledger.cost() * (1.0 - ledger.target());
        short && self.trend.estimate() > precision * ledger.cost() && !ledger.control.is_over()
    }

    /// The whole table's reduced costs, from prices that have since closed at most `staleness` of the gap.
    pub fn reduced_costs(&mut self, staleness: f64, ledger: &Ledger) -> Arc<ReducedCosts> {
        self.reduced_costs.take_if(|&mut (then, _)| {
            self.bound - then > staleness * (ledger.cost() - then).max(0.0)
        });
        let fresh = || {
            reduced_costs(
                &self.reduced.table,
                &self.prices,
                rayon::current_num_threads(),
                &ledger.control,
            )
        };
        self.reduced_costs.get_or_insert_with(|| (self.bound, Arc::new(fresh()))).1.clone()
    }

    fn is_whole(&self) -> bool {
        self.relaxation.table.slots() == self.active.len()
    }

    fn record(&mut self, bound: f64, ledger: &mut Ledger) {
        if bound > self.bound {
            self.bound = bound;
            self.prices.clone_from(&self.relaxation.prices);
            ledger.certify(bound, || self.reduced.certificate(&self.prices));
        }
    }

    /// Runs one epoch and one round of pricing. Returns the work done.
    pub fn advance(&mut self, ledger: &mut Ledger) -> usize {
        let steps = (self.steps / 4).clamp(20, 400);
        let mut work = self.relaxation.epoch(steps, &ledger.control);
        self.steps += steps;
        if self.is_whole() {
            self.record(self.relaxation.bound, ledger);
        } else if !ledger.control.is_over() {
            let (bound, violations) = self.price(ledger);
            self.record(bound, ledger);
            work += self.pricing_work;
            // A rebuild is not worth it while the active options leave more to gain than the others do.
            let lost = self.relaxation.bound - bound;
            if lost > 0.1 * ledger.target() * ledger.cost() && !ledger.is_over() {
                work += self.activate(&violations);
            }
        }
        self.trend.record(self.steps, self.bound, self.relaxation.bound);
        work
    }

    fn price(&mut self, ledger: &Ledger) -> (f64, Vec<Violation>) {
        let (whole, relaxation) = (&self.reduced.table, &self.relaxation);
        // Where no inactive member offers anything, the shares already answer.
        let known = |r: usize, offers: &[f64]| {
            whole.members.span(r).zip(offers).try_fold(0.0, |sum, (slot, &offer)| {
                match self.active[slot] {
                    Some(own) => Some(
                        sum + (relaxation.charge(own as usize)
                            - relaxation.prices[whole.request(slot)])
                        .min(0.0),
                    ),
                    None => (offer <= 0.0).then_some(sum),
                }
            })
        };
        self.pricer.price(whole, &relaxation.prices, known, &ledger.control)
    }

    /// Activates the worst violations, a few for each request, and retires slots that are far from use.
    fn activate(&mut self, violations: &[Violation]) -> usize {
        let (whole, relaxation) = (&self.reduced.table, &self.relaxation);

        let mut fates = vec![Fate::Drop; whole.slots()];
        for (own, slot) in relaxation
            .table
            .slots_in(whole)
            .into_iter()
            .flatten()
            .map(|slot| slot as usize)
            .enumerate()
        {
            let far = relaxation.charge(own) > 1.5 * relaxation.prices[whole.request(slot)];
            let idle = self.retired[slot] < 2 && relaxation.usage[own] == 0.0 && far;
            self.retired[slot] += u8::from(idle);
            fates[slot] = Fate::keep_if(!idle);
        }
        let mut added = vec![0u32; whole.requests.len()];

        for violation in violations {
            let slots = violation
                .block
                .iter()
                .map(|&j| whole.members.span(violation.resource).start + j as usize);
            if slots.clone().any(|slot| {
                self.active[slot].is_none() && added[whole.request(slot)] < ACTIVATED_PER_REQUEST
            }) {
                for slot in slots {
                    added[whole.request(slot)] += u32::from(self.active[slot].is_none());
                    fates[slot] = Fate::Keep;
                }
            }
        }
        let table = Arc::new(whole.narrowed(&fates));
        self.active = whole.slots_in(&table);
        self.relaxation = relaxation.moved_to(table, rayon::current_num_threads());
        30 * self.relaxation.size()
    }
}

/// The incumbent's slots, and for each request the few that look cheapest when resources share out their cost evenly.
fn first_active(whole: &Table, prices: Option<&[f64]>, ledger: &Ledger) -> Vec<Fate> {
    let (mut workspace, mut estimate) = (Workspace::default(), Vec::with_capacity(whole.slots()));
    let chance = ledger.distribution.chances();
    for (r, restriction) in whole.restrictions.iter().enumerate() {
        let weight = |slot: usize| match prices {
            Some(prices) => (prices[whole.request(slot)] - whole.linear[slot]).max(0.0),
            None => chance[whole.choice(slot).0],
        };
        let everyone: Vec<u32> = (0..whole.members[r].len() as u32).collect();
        let total = whole.members.span(r).map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let cost = whole.cost[r] * restriction.value(&everyone, &mut workspace);
        estimate.extend(
            whole.members.span(r).map(|slot| whole.linear[slot] + cost * weight(slot) / total),
        );
    }
    let mut fates = vec![Fate::Drop; whole.slots()];
    let (promising, incumbent) = (
        whole.ranked(ACTIVATED_PER_REQUEST as usize, |slot| estimate[slot]),
        whole.picks(ledger.mapping()),
    );
    promising
        .items()
        .iter()
        .chain(incumbent.items())
        .for_each(|&slot| fates[slot as usize] = Fate::Keep);
    fates
}
