//! Raises the certified bound by the first-order method.
//!
//! Where requests have many options, the method sees only the active ones. After each epoch, exact
//! separation of the whole subproblem gives a valid bound and names the options to activate.

use std::sync::Arc;

use super::active_set::{ActiveSet, first_active};
use super::pricing::{Priced, Pricer};
use super::reduced_costs::ReducedCosts;
use super::relaxation::Relaxation;
use crate::model::Certificate;
use crate::solve::cover::presolve::Presolved;
use crate::solve::cover::subproblem::{LocalResource, Prices, Subproblem};
use crate::solve::trend::BoundTrend;
use crate::solve::{Control, Incumbent, Instance};

/// An epoch is this many times shorter than all before it together: restarts help most early on.
const STEPS_SO_FAR_PER_EPOCH: usize = 4;
/// An epoch is long enough to outweigh its pricing, and short enough to show the trend.
const SHORTEST_EPOCH: usize = 20;
const LONGEST_EPOCH: usize = 400;
/// The active set is rebuilt only if the inactive slots cost the bound more than this share of the
/// target gap.
const WORTH_REBUILDING: f64 = 0.1;

pub struct Ascent<'a> {
    pub(super) presolved: &'a Presolved,
    /// The relaxation of the active slots.
    pub relaxation: Relaxation,
    active: ActiveSet<'a>,
    pricer: Pricer<'a>,
    steps: usize,
    /// The best prices so far, and what they prove.
    pub prices: Prices,
    pub bound: f64,
    pub trend: BoundTrend,
    latest_costs: Option<DatedCosts>,
}

struct DatedCosts {
    /// The best bound when they were computed.
    bound: f64,
    costs: Arc<ReducedCosts>,
}

impl<'a> Ascent<'a> {
    pub fn new(instance: &Instance, presolved: &'a Presolved, incumbent: &mut Incumbent) -> Self {
        let whole = &presolved.subproblem;
        let warm = match instance.warm.and_then(|warm| warm.certificate.as_ref()) {
            Some(Certificate::Prices(prices, _)) => Some(presolved.prices(prices)),
            _ => None,
        };
        let active = first_active(whole, incumbent.mapping(), warm.as_ref(), &instance.chance);
        let picks = active.picks(incumbent.mapping());
        let unit = whole.typical_price(incumbent.cost());
        let threads = rayon::current_num_threads();
        let mut ascent = Self {
            presolved,
            active: ActiveSet::new(whole, &active),
            relaxation: Relaxation::new(active, &picks, warm.as_ref(), unit, threads),
            pricer: Pricer::new(whole),
            steps: 0,
            prices: Prices::filled(whole.requests.len(), 0.0),
            bound: whole.constant,
            trend: BoundTrend::default(),
            latest_costs: None,
        };
        incumbent.certify(ascent.bound, || presolved.certificate(&ascent.prices));
        if ascent.is_all_active() {
            ascent.record(ascent.relaxation.bound, incumbent);
        }
        ascent
    }

    /// The presolved problem, with its inactive slots too.
    pub fn whole(&self) -> &'a Arc<Subproblem> {
        &self.presolved.subproblem
    }

    /// Whether more epochs could raise the certified bound by more than `precision` times the cost.
    pub fn is_worth_advancing(
        &self,
        precision: f64,
        incumbent: &Incumbent,
        control: &Control,
    ) -> bool {
        let is_short = incumbent.certified() < incumbent.cost() * (1.0 - incumbent.target());
        is_short && self.trend.expected_gain() > precision * incumbent.cost() && !control.is_over()
    }

    /// Runs one epoch and one round of pricing. Returns the work done.
    pub fn advance(&mut self, incumbent: &mut Incumbent, control: &Control) -> usize {
        let steps = (self.steps / STEPS_SO_FAR_PER_EPOCH).clamp(SHORTEST_EPOCH, LONGEST_EPOCH);
        let mut work = self.relaxation.epoch(steps, control);
        self.steps += steps;
        if self.is_all_active() {
            self.record(self.relaxation.bound, incumbent);
        } else if !control.is_over() {
            let Priced { bound, violations } = self.price(control);
            self.record(bound, incumbent);
            work += self.pricer.work();
            let lost = self.relaxation.bound - bound;
            if lost > WORTH_REBUILDING * incumbent.target() * incumbent.cost()
                && !incumbent.is_final(control)
            {
                let active = Arc::new(self.active.revise(&self.relaxation, &violations));
                self.relaxation = self.relaxation.moved_to(active, rayon::current_num_threads());
                work += self.relaxation.building_work();
            }
        }
        self.trend.record(self.steps, self.bound, self.relaxation.bound);
        work
    }

    /// The whole subproblem's reduced costs, from prices that have since closed at most `staleness`
    /// of their gap to `cost`.
    pub fn reduced_costs(
        &mut self,
        staleness: f64,
        cost: f64,
        control: &Control,
    ) -> Arc<ReducedCosts> {
        let is_stale = |then: f64| self.bound - then > staleness * (cost - then).max(0.0);
        let latest = self.latest_costs.take().filter(|latest| !is_stale(latest.bound));
        let latest = latest.unwrap_or_else(|| {
            let threads = rayon::current_num_threads();
            let costs = ReducedCosts::new(self.whole(), &self.prices, threads, control);
            DatedCosts { bound: self.bound, costs: Arc::new(costs) }
        });
        self.latest_costs.insert(latest).costs.clone()
    }

    pub(super) fn is_all_active(&self) -> bool {
        self.relaxation.subproblem.slots() == self.whole().slots()
    }

    /// Keeps the relaxation's prices if `bound`, which they prove, is the best so far.
    fn record(&mut self, bound: f64, incumbent: &mut Incumbent) {
        if bound > self.bound {
            self.bound = bound;
            self.prices.copy_from_slice(&self.relaxation.prices);
            incumbent.certify(bound, || self.presolved.certificate(&self.prices));
        }
    }

    fn price(&mut self, control: &Control) -> Priced {
        let whole = self.whole();
        let Self { relaxation, active, pricer, .. } = self;
        // Where no inactive member offers anything, the shares already bound the best block.
        let by_shares = |r: LocalResource, offers: &[f64]| {
            let mut least = 0.0;
            for (slot, &offer) in whole.slots_of(r).zip(offers) {
                match active.place(slot) {
                    Some(place) => {
                        let price = relaxation.prices[whole.request(slot)];
                        least += (relaxation.charge(place) - price).min(0.0);
                    }
                    None if offer <= 0.0 => {}
                    None => return None,
                }
            }
            Some(least)
        };
        pricer.price(&relaxation.prices, by_shares, control)
    }
}
