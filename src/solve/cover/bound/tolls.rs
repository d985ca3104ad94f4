//! The bound under constraints: prices as ever, and a toll on each limit.
//!
//! With the needs and limits priced, each resource picks its best block alone. The volume algorithm
//! (Barahona and Anbil) climbs the resulting concave function: it steps from the best point so far
//! along a running average of subgradients. Every point proves a bound, and the averaged blocks
//! show which resources a good mapping opens.

use std::collections::VecDeque;

use super::lagrangian::{Lagrangian, Multipliers};
use crate::model::{IdVec, Request, Resource};
use crate::solve::trend::BoundTrend;
use crate::solve::{Control, Incumbent};

const STEPS_PER_EPOCH: usize = 25;
/// A step aims at this share of the way to the target at first...
const FIRST_STRIDE: f64 = 0.1;
/// ...lengthens after a success that points onwards, and shortens after a run of failures.
const LENGTHENING: f64 = 1.1;
const SHORTENING: f64 = 0.66;
const FAILURES_PER_SHORTENING: usize = 15;
const LONGEST_STRIDE: f64 = 2.0;
/// Below this stride the steps are lost in the noise of the subgradients.
const SHORTEST_STRIDE: f64 = 1e-4;
/// The most and the least weight of the newest subgradient in the average.
const NEWEST_AT_MOST: f64 = 0.1;
const NEWEST_AT_LEAST: f64 = 0.01;
/// The target lies at least this share of the cost above the bound, so that steps keep some length.
const LEAST_AMBITION: f64 = 0.005;
const REMEMBERED_OPEN_SETS: usize = 24;

pub struct TollAscent<'a> {
    lagrangian: Lagrangian<'a>,
    /// The best point so far, and what it proves.
    center: Multipliers,
    pub bound: f64,
    /// The average of the subgradients.
    direction: Vec<f64>,
    stride: f64,
    failures: usize,
    steps: usize,
    /// The cost of some mapping, feasible or not, for want of an incumbent.
    cost_scale: f64,
    pub trend: BoundTrend,
    /// How often each resource has been open lately.
    pub openness: IdVec<Resource, f64>,
    /// The latest distinct sets of open resources.
    pub open_sets: VecDeque<Vec<Resource>>,
}

impl<'a> TollAscent<'a> {
    /// Starts from the best of `starts`, of which there is at least one, without tolls.
    pub fn new(
        mut lagrangian: Lagrangian<'a>,
        starts: &[&IdVec<Request, f64>],
        cost_scale: f64,
        control: &Control,
    ) -> Self {
        let evaluate = |prices: &&IdVec<Request, f64>| {
            let mut point = lagrangian.point_at(prices);
            (lagrangian.evaluate(&mut point, control), point)
        };
        let best = starts.iter().map(evaluate).max_by(|a, b| a.0.bound.total_cmp(&b.0.bound));
        let (evaluation, center) = best.expect("there is a start");
        Self {
            openness: IdVec::filled(lagrangian.resources(), 0.0),
            lagrangian,
            center,
            bound: evaluation.bound,
            direction: evaluation.subgradient,
            stride: FIRST_STRIDE,
            failures: 0,
            steps: 0,
            cost_scale,
            trend: BoundTrend::default(),
            open_sets: VecDeque::new(),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.stride < SHORTEST_STRIDE
    }

    /// Runs one epoch. Returns the work done.
    pub fn advance(&mut self, incumbent: &mut Incumbent, control: &Control) -> usize {
        let cost = if incumbent.has_mapping() { incumbent.cost() } else { self.cost_scale };
        let mut work = 0;
        for _ in 0..STEPS_PER_EPOCH {
            if control.is_over() || self.is_exhausted() {
                break;
            }
            let target = cost.max(self.bound + LEAST_AMBITION * cost.max(self.bound));
            work += self.step(target, control);
        }
        incumbent.certify(self.bound, || self.lagrangian.certificate(&self.center));
        self.trend.record(self.steps, self.bound, self.bound);
        work
    }

    fn step(&mut self, target: f64, control: &Control) -> usize {
        self.steps += 1;
        let heading = self.lagrangian.heading(&self.center, &self.direction);
        let slope = dot(&heading, &self.direction);
        let length = self.stride * (target - self.bound) / slope;
        if !length.is_normal() {
            self.stride = 0.0;
            return 0;
        }
        let mut point = self.lagrangian.moved(&self.center, &heading, length);
        let evaluation = self.lagrangian.evaluate(&mut point, control);

        let onwards = dot(&heading, &evaluation.subgradient);
        let fresh = self.lagrangian.heading(&self.center, &evaluation.subgradient);
        // The weight that makes the new average shortest, within limits.
        let spread = dot(&fresh, &evaluation.subgradient) - 2.0 * onwards + slope;
        let shortest = if spread > 0.0 { (slope - onwards) / spread } else { 0.0 };
        let newest = shortest.clamp(NEWEST_AT_LEAST, NEWEST_AT_MOST);
        for (average, fresh) in self.direction.iter_mut().zip(&evaluation.subgradient) {
            *average += newest * (fresh - *average);
        }
        self.remember(evaluation.open, newest);

        if evaluation.bound > self.bound {
            self.center = point;
            self.bound = evaluation.bound;
            self.failures = 0;
            if onwards >= 0.0 {
                self.stride = (self.stride * LENGTHENING).min(LONGEST_STRIDE);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(FAILURES_PER_SHORTENING) {
                self.stride *= SHORTENING;
            }
        }
        evaluation.work
    }

    fn remember(&mut self, open: Vec<Resource>, weight: f64) {
        self.openness.iter_mut().for_each(|openness| *openness *= 1.0 - weight);
        open.iter().for_each(|&resource| self.openness[resource] += weight);
        if !self.open_sets.contains(&open) {
            self.open_sets.push_front(open);
            self.open_sets.truncate(REMEMBERED_OPEN_SETS);
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
