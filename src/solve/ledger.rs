//! The best mapping and the best bounds so far, and the one place where progress is told.

use std::time::{Duration, Instant};

use super::{Control, Progress, guarantee};
use crate::model::{
    Algorithm, Certificate, Distribution, Guarantee, IdVec, Kind, Mapping, Options, Problem, Rows,
    Solution, StopReason, Structure, WarmStart, relative_gap,
};
use crate::verify;

/// A smaller gap than this is rounding.
const CLOSED: f64 = 1e-9;

pub struct Ledger<'a> {
    pub problem: &'a Problem,
    pub distribution: &'a Distribution,
    pub options: &'a Options,
    pub warm: Option<&'a WarmStart>,
    pub control: Control<'a>,
    pub baseline_cost: f64,
    pub warnings: Vec<String>,
    /// The gap to work towards, which is never wider than the one asked for.
    target: f64,
    mapping: Mapping,
    cost: f64,
    certificate: Certificate,
    certified: f64,
    lower: f64,
    /// Every mapping costs a whole number, so bounds may be rounded up.
    whole: bool,
    earned: Option<Guarantee>,
    completed: bool,
    /// A named algorithm used up its part of the time, though the run may end before the deadline.
    ran_out: bool,
    phase: &'static str,
    unsaved: bool,
    next_snapshot: Instant,
}

impl<'a> Ledger<'a> {
    pub fn new(
        problem: &'a Problem,
        distribution: &'a Distribution,
        options: &'a Options,
        warm: Option<&'a WarmStart>,
        control: Control<'a>,
        baseline: Mapping,
    ) -> Self {
        let requests = problem.requests.len();
        let cost = verify::expected_cost(problem, distribution, &baseline);
        let certificate = match problem.structure {
            Structure::Cover(_) => Certificate::Prices(IdVec::filled(requests, 0.0)),
            Structure::Network(_) => {
                Certificate::Shares(Rows::from_iter((0..requests).map(|_| [])))
            }
        };
        let whole_costs = problem.kind != Kind::FacilityLocation
            && problem.cost.iter().all(|cost| cost.fract() == 0.0);
        Self {
            problem,
            distribution,
            options,
            warm,
            control,
            baseline_cost: cost,
            warnings: Vec::new(),
            target: options.gap.max(CLOSED),
            mapping: baseline,
            cost,
            certificate,
            certified: 0.0,
            lower: 0.0,
            whole: whole_costs && cost < 1e9 && distribution.is_certain(),
            earned: None,
            completed: false,
            ran_out: false,
            phase: "baseline",
            unsaved: true,
            next_snapshot: Instant::now(),
        }
    }

    pub fn mapping(&self) -> &Mapping {
        &self.mapping
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn certified(&self) -> f64 {
        self.certified
    }

    pub fn lower(&self) -> f64 {
        self.lower.min(self.cost)
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    /// Works towards a gap of zero, or towards the gap that was asked for.
    pub fn aim_at_optimum(&mut self, exactly: bool) {
        self.target = if exactly { CLOSED } else { self.options.gap.max(CLOSED) };
    }

    /// Whether a step of this much work, which cannot be interrupted, should end in time. If not, the time is up.
    pub fn has_time_for(&mut self, work: usize) -> bool {
        let fits = self.control.allows(work);
        if !fits {
            self.control.deadline = Instant::now();
        }
        fits
    }

    /// Mappings that cost this much or more need not be looked at.
    pub fn cutoff(&self) -> f64 {
        let near_enough = self.cost * (1.0 - 0.999 * self.target);
        if self.whole { near_enough.min(self.cost.round() - 0.999) } else { near_enough }
    }

    pub fn is_closed(&self) -> bool {
        relative_gap(self.cost, self.lower) <= self.target
    }

    pub fn is_completed(&self) -> bool {
        self.completed
    }

    pub fn is_over(&mut self) -> bool {
        self.snapshot_if_due();
        self.is_closed() || self.control.is_over()
    }

    pub fn enter(&mut self, phase: &'static str) {
        self.phase = phase;
        self.tell();
    }

    /// Keeps a feasible mapping if it is the cheapest so far. Returns its cost.
    pub fn offer(&mut self, mapping: Mapping) -> f64 {
        debug_assert!(verify::check_mapping(self.problem, &mapping).is_ok());
        let cost = verify::expected_cost(self.problem, self.distribution, &mapping);
        if cost < self.cost {
            (self.mapping, self.cost, self.unsaved) = (mapping, cost, true);
            self.tell();
        }
        cost
    }

    /// Swaps the mapping for one that differs only in requests that never arrive.
    pub fn restate(&mut self, mapping: Mapping) {
        self.mapping = mapping;
    }

    /// Takes the outcome of a named algorithm that ran to its end, with the guarantee that its conditions earn.
    pub fn complete(&mut self, mapping: Mapping, guarantee: Option<Guarantee>) {
        let cost = self.offer(mapping);
        if cost > self.cost * (1.0 + CLOSED) && self.options.algorithm != Algorithm::Auto {
            let name = self.options.algorithm.name();
            self.warnings.push(format!(
                "{name} found a mapping of cost {cost}, so the cheaper starting mapping was kept"
            ));
        }
        (self.earned, self.completed) = (guarantee, true);
    }

    /// Notes that a named algorithm did not run to its end within `allowed`: for lack of time, or else for its size.
    pub fn give_up(&mut self, allowed: &Control) {
        let name = self.options.algorithm.name();
        self.ran_out = allowed.is_over();
        self.warnings.push(match self.ran_out {
            true => format!("{name} was cut short, so this mapping is not wholly its own"),
            false => format!(
                "{name} did not run, because its model of this job would be too large; use auto"
            ),
        });
    }

    /// Keeps a certificate if the bound that it proves is the best so far.
    pub fn certify(&mut self, bound: f64, certificate: impl FnOnce() -> Certificate) {
        if bound > self.certified && bound.is_finite() {
            (self.certified, self.certificate, self.unsaved) = (bound, certificate(), true);
            self.prove(bound);
        }
    }

    /// Records a lower bound that need not have a certificate.
    pub fn prove(&mut self, bound: f64) {
        let bound = if self.whole { (bound - 1e-4).ceil().max(bound) } else { bound };
        if bound > self.lower {
            (self.lower, self.unsaved) = (bound, true);
            self.tell();
        }
    }

    fn tell(&mut self) {
        let seconds = self.control.started.elapsed().as_secs_f64();
        self.control.observer.progress(Progress {
            phase: self.phase,
            cost: self.cost,
            bound: self.lower(),
            seconds,
        });
        self.snapshot_if_due();
    }

    fn snapshot_if_due(&mut self) {
        let began = Instant::now();
        if self.unsaved && began >= self.next_snapshot && self.control.observer.wants_snapshots() {
            self.control.observer.snapshot(&self.solution(StopReason::TimeLimit));
            // However large the answer, saving it takes a small part of the run.
            let pause = (20 * began.elapsed()).max(Duration::from_millis(250));
            (self.unsaved, self.next_snapshot) = (false, Instant::now() + pause);
        }
    }

    fn solution(&self, stop_reason: StopReason) -> Solution {
        let moved = self.warm.map(|warm| {
            let same = |a: &[_], b: &[_]| a.len() == b.len() && a.iter().all(|r| b.contains(r));
            self.mapping
                .enumerate()
                .filter(|&(u, row)| warm.known[u] && !same(row, &warm.mapping[u]))
                .count()
        });
        let implied = guarantee::implied(
            self.problem,
            self.distribution,
            self.options.algorithm,
            self.cost,
            self.certified,
        );
        Solution {
            mapping: self.mapping.clone(),
            certificate: self.certificate.clone(),
            expected_cost: self.cost,
            lower_bound: self.lower(),
            certified_bound: self.certified.min(self.cost),
            baseline_cost: self.baseline_cost,
            stop_reason,
            guarantee: self.earned.or(implied),
            solve_seconds: self.control.started.elapsed().as_secs_f64(),
            warnings: self.warnings.clone(),
            estimate: None,
            solved: None,
            moved,
        }
    }

    pub fn close(self) -> Solution {
        let reached = relative_gap(self.cost, self.lower) <= self.options.gap.max(CLOSED);
        self.solution(match self.options.algorithm {
            Algorithm::Auto if reached => StopReason::GapReached,
            Algorithm::Auto => self.control.interruption().unwrap_or(StopReason::Stalled),
            _ if self.completed => StopReason::Completed,
            _ if self.ran_out => self.control.interruption().unwrap_or(StopReason::TimeLimit),
            _ => self.control.interruption().unwrap_or(StopReason::Stalled),
        })
    }
}
