//! Facility location from coordinates, with too many pairs for a table.
//!
//! `auto` runs on a short list of facilities for each client. Between its rounds, its prices are
//! offered to every facility. That gives a bound on the whole job, and names the facilities that
//! the lists lack. When those matter, the lists grow and `auto` goes on from its last answer.

mod lists;
mod pricing;
mod start;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

pub use start::baseline;

use super::presolve::Presolved;
use super::{auto, plain};
use crate::model::{Certificate, Geography, IdVec, Mapping, Request, Resource, Tolls, WarmStart};
use crate::solve::{Control, Incumbent, Instance, OutOfTime};
use lists::Lists;
use pricing::{Pricer, Violation};

/// The lists grow once what they lack costs the bound this many times the gap that they leave.
const WORTH_WIDENING: f64 = 3.0;
/// The rounds end early by this many times what one pricing took, for the last one.
const PRICINGS_RESERVED: f64 = 1.5;

struct Sited<'a> {
    instance: &'a Instance<'a>,
    pricer: Pricer<'a>,
    control: &'a Control<'a>,
    /// What the prices last offered prove on the lists, and on the whole job.
    on_lists: f64,
    on_all: f64,
    /// Worst first.
    violations: Vec<Violation>,
    pricing_time: Duration,
}

/// `incumbent` starts with the baseline, or with `current` if that is no dearer.
pub fn solve(
    instance: &Instance,
    geography: &Geography,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    let baseline = incumbent.mapping().clone();
    let earlier = instance.problem.current.iter().map(|current| &current.mapping);
    for earlier in earlier.chain(instance.warm.map(|warm| &warm.mapping)) {
        incumbent.offer(start::completed(instance, geography, earlier, control, |_| true));
    }
    let ending = improve(instance, geography, &baseline, incumbent, control);
    if instance.chance.contains(&0.0) {
        let arrives = |u| instance.chance[u] > 0.0;
        let best = incumbent.mapping();
        incumbent.restate(start::completed(instance, geography, best, control, arrives));
    }
    ending
}

fn improve(
    instance: &Instance,
    geography: &Geography,
    baseline: &Mapping,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    incumbent.enter("reduce");
    let radius = start::radii(instance, geography, control).ok_or(OutOfTime)?;
    let spread = start::spread_out(geography, &radius, baseline);
    incumbent.offer(spread.clone());
    let reach = start::reaches(geography, &radius, control).ok_or(OutOfTime)?;
    let mut sited = Sited {
        instance,
        pricer: Pricer::new(instance, geography),
        control,
        on_lists: 0.0,
        on_all: 0.0,
        violations: Vec::new(),
        pricing_time: Duration::ZERO,
    };
    let guess = |(u, reach): (Request, &f64)| instance.chance[u] * geography.rate[u] * reach;
    let earlier = instance.warm.and_then(|warm| warm.certificate.as_ref()?.prices());
    let guessed = earlier.cloned().unwrap_or_else(|| reach.enumerate().map(guess).collect());
    incumbent.enter("bound");
    sited.price(guessed, incumbent);

    let mappings = [baseline, &spread, incumbent.mapping()];
    let mut lists = Lists::new(geography, &radius, &reach, mappings, control).ok_or(OutOfTime)?;
    let mut prices = incumbent.certificate().clone();
    while !incumbent.is_final(control) {
        prices = sited.run(&lists, prices, incumbent)?;
        if !lists.widen(geography, &sited.violations) {
            break;
        }
    }
    Ok(())
}

impl Sited<'_> {
    /// `auto` on the lists, until it ends or they are worth widening. Returns its last prices.
    fn run(
        &mut self,
        lists: &Lists,
        prices: Certificate,
        incumbent: &mut Incumbent,
    ) -> Result<Certificate, OutOfTime> {
        let Instance { distribution, options, .. } = *self.instance;
        let reserve = self.pricing_time.mul_f64(PRICINGS_RESERVED);
        let deadline = self.control.deadline.checked_sub(reserve).ok_or(OutOfTime)?;
        let control = &Control { deadline, ..self.control.silent() };
        let problem = &lists.problem(self.instance.problem);
        let cover = problem.cover().expect("lists make a cover");
        let baseline = plain::baseline(problem, cover);
        let presolved = Presolved::new(problem, cover, distribution, &baseline, control);
        let presolved = &presolved.ok_or(OutOfTime)?;
        let warm = WarmStart::resuming(incumbent.mapping(), &prices);
        let instance = &Instance::new(problem, distribution, options, Some(&warm));
        let mut record = Incumbent::new(instance, control, warm.mapping.clone());
        (self.on_lists, self.on_all) = (0.0, 0.0);
        let is_enough = |record: &Incumbent, has_settled: bool| {
            self.take_over(record, incumbent);
            let lost = self.on_lists - self.on_all;
            let is_lacking = lost > WORTH_WIDENING * (record.cost() - self.on_lists);
            let is_exhausted = has_settled && lost > incumbent.target() * record.cost();
            incumbent.is_final(control) || lists.has_room() && (is_lacking || is_exhausted)
        };
        let ending = auto::solve_until(instance, presolved, &mut record, control, is_enough);
        self.take_over(&record, incumbent);
        ending?;
        if control.is_over() { Err(OutOfTime) } else { Ok(record.certificate().clone()) }
    }

    /// A mapping on the lists is one of the whole job. Their bound is not, until it is priced.
    fn take_over(&mut self, record: &Incumbent, incumbent: &mut Incumbent) {
        if record.cost() < incumbent.cost() {
            incumbent.enter("search");
            incumbent.offer(record.mapping().clone());
        }
        let is_news = record.certified() > self.on_lists.max(incumbent.certified());
        if let Some(prices) = record.certificate().prices().filter(|_| is_news) {
            incumbent.enter("bound");
            self.on_lists = record.certified();
            self.price(prices.clone(), incumbent);
        }
    }

    /// Certifies what `prices` prove, and what they do once lowered where they overpay.
    fn price(&mut self, mut prices: IdVec<Request, f64>, incumbent: &mut Incumbent) {
        let began = Instant::now();
        let mut certify = |prices: &IdVec<Request, f64>| {
            let (bound, violations) = self.pricer.price(prices, self.control)?;
            incumbent.certify(bound, || Certificate::Prices(prices.clone(), Tolls::default()));
            Some((bound, violations))
        };
        let Some((mut bound, violations)) = certify(&prices) else { return };
        if !violations.is_empty() {
            pricing::lower(&mut prices, &violations);
            bound = certify(&prices).map_or(bound, |(lowered, _)| lowered.max(bound));
        }
        self.on_all = bound;
        self.violations = violations;
        self.pricing_time = began.elapsed();
    }
}

/// A mapping of one facility for each client.
fn mapping_of(facilities: Vec<Resource>) -> Mapping {
    facilities.into_iter().map(|facility| [facility]).collect()
}
