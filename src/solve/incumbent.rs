//! What a solve writes: the best mapping and the best bounds so far.
//!
//! Invariant: a mapping is costed exactly as it comes in, and checked for feasibility before it
//! goes out, in a snapshot or as the answer. Until one obeys the constraints the cost is infinite,
//! and the mapping held is the nearest miss, which searches start from and which never goes out.

use std::sync::Arc;

use super::reporter::Reporter;
use super::{Control, Instance, OutOfTime, guarantee};
use crate::model::{
    Algorithm, Certificate, Guarantee, IdVec, Mapping, NoMapping, Rows, Solution, StopReason,
    Strengthening, Stronger, Structure, Tolls, relative_gap,
};
use crate::verify::{self, Violation};

/// A smaller gap than this is rounding.
const CLOSED: f64 = 1e-9;
/// The cutoff takes this share of the gap that it may, so that a tree closed at the cutoff is
/// within the target despite rounding.
const CUTOFF_MARGIN: f64 = 0.999;
/// Whole costs round a bound up only if it passes a whole number by more than this.
const WHOLE_TOLERANCE: f64 = 1e-4;
/// Above this cost the rounding of a bound could exceed [`WHOLE_TOLERANCE`].
const LARGEST_WHOLE_COST: f64 = 1e9;

pub struct Incumbent<'a> {
    instance: &'a Instance<'a>,
    reporter: Reporter<'a>,
    mapping: Mapping,
    cost: f64,
    /// The first feasible mapping, which no search has touched.
    first: Option<Mapping>,
    /// How far the mapping is from obeying the constraints.
    miss: f64,
    is_infeasible: bool,
    current_cost: Option<f64>,
    certificate: Certificate,
    stronger: Option<Arc<Strengthening>>,
    /// The bounds as they were proved. Only what is reported is clipped to the cost.
    certified: f64,
    lower: f64,
    /// The gap to work towards, which is never wider than the one asked for.
    target: f64,
    /// Every mapping costs a whole number, so bounds may be rounded up.
    whole: bool,
    pub baseline_cost: Option<f64>,
    pub warnings: Vec<String>,
    named: NamedRun,
}

/// How far one of the paper's algorithms got.
#[derive(Clone, Copy)]
enum NamedRun {
    NotRun,
    CutShort,
    /// With the guarantee that its conditions earn.
    Completed(Option<Guarantee>),
}

impl<'a> Incumbent<'a> {
    /// `first` counts as the baseline until `baseline_cost` is set. It may break constraints.
    pub fn new(instance: &'a Instance<'a>, control: &Control<'a>, first: Mapping) -> Self {
        let requests = instance.problem.requests.len();
        let first_cost = instance.cost_of(&first);
        let miss = miss(instance, &first);
        let is_feasible = miss == 0.0;
        let current = verify::complete_current(instance.problem);
        let certificate = match instance.problem.structure {
            Structure::Cover(_) => {
                Certificate::Prices(IdVec::filled(requests, 0.0), Tolls::default())
            }
            Structure::Network(_) => {
                Certificate::Shares(Rows::from_iter((0..requests).map(|_| [])))
            }
        };
        let mut incumbent = Self {
            instance,
            reporter: Reporter::new(control),
            first: is_feasible.then(|| first.clone()),
            mapping: first,
            cost: if is_feasible { first_cost } else { f64::INFINITY },
            miss,
            is_infeasible: false,
            current_cost: current.map(|current| instance.cost_of(current)),
            certificate,
            stronger: None,
            certified: 0.0,
            lower: 0.0,
            target: instance.options.gap.max(CLOSED),
            whole: instance.has_whole_costs() && first_cost < LARGEST_WHOLE_COST,
            baseline_cost: is_feasible.then_some(first_cost),
            warnings: Vec::new(),
            named: NamedRun::NotRun,
        };
        // Staying put is best among equals. A network's rows might not be minimal, so they wait.
        if let Some(current) = current.filter(|_| instance.problem.cover().is_some())
            && incumbent.current_cost <= Some(incumbent.cost)
            && verify::obeys(instance.problem, current)
        {
            incumbent.accept(current.clone(), instance.cost_of(current));
        }
        incumbent
    }

    /// Whether some mapping so far obeys the constraints.
    pub fn has_mapping(&self) -> bool {
        self.first.is_some()
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub fn mapping(&self) -> &Mapping {
        &self.mapping
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// What the certificate proves, not clipped to the cost.
    pub fn certified(&self) -> f64 {
        self.certified
    }

    pub fn lower(&self) -> f64 {
        self.lower.min(self.cost)
    }

    /// The best bound as it was proved. A false one shows here, where [`Self::lower`] hides it.
    #[cfg(test)]
    pub fn raw_lower(&self) -> f64 {
        self.lower
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    /// Works towards a gap of zero, or towards the gap that was asked for.
    pub fn aim_at_optimum(&mut self, exactly: bool) {
        self.target = if exactly { CLOSED } else { self.instance.options.gap.max(CLOSED) };
    }

    pub fn aims_at_optimum(&self) -> bool {
        self.target <= CLOSED
    }

    /// Mappings that cost this much or more need not be looked at.
    pub fn cutoff(&self) -> f64 {
        self.cutoff_at(self.cost)
    }

    /// The same for an independent part of the job, whose best mapping has this cost.
    pub fn cutoff_at(&self, cost: f64) -> f64 {
        let near_enough = cost * (1.0 - CUTOFF_MARGIN * self.target);
        match self.whole {
            true => near_enough.min(cost.round() - CUTOFF_MARGIN),
            false => near_enough,
        }
    }

    /// The least cost that a mapping, or an independent part of one, can have above `bound`.
    pub fn rounded_up(&self, bound: f64) -> f64 {
        if self.whole { (bound - WHOLE_TOLERANCE).ceil().max(bound) } else { bound }
    }

    pub fn is_closed(&self) -> bool {
        self.is_infeasible
            || self.has_mapping() && relative_gap(self.cost, self.lower) <= self.target
    }

    /// Whether a named algorithm ran to its end.
    pub fn is_completed(&self) -> bool {
        matches!(self.named, NamedRun::Completed(_))
    }

    /// Whether the gap is closed or `control` ends the run. Loops call this, so it also gives a
    /// snapshot that is due its turn.
    pub fn is_final(&mut self, control: &Control) -> bool {
        self.snapshot_if_due();
        self.is_closed() || control.is_over()
    }

    pub fn enter(&mut self, phase: &'static str) {
        self.reporter.phase = phase;
        self.report();
    }

    /// Keeps a mapping that serves every request if it is the best so far. Returns its cost, which
    /// is infinite if it breaks a constraint.
    pub fn offer(&mut self, mapping: Mapping) -> f64 {
        debug_assert!(verify::check_mapping(self.instance.problem, &mapping).is_ok());
        let miss = miss(self.instance, &mapping);
        if miss > 0.0 {
            if miss <= self.miss {
                self.mapping = mapping;
                self.miss = miss;
            }
            return f64::INFINITY;
        }
        let cost = self.instance.cost_of(&mapping);
        if cost < self.cost {
            self.accept(mapping, cost);
            self.report_news();
        }
        cost
    }

    fn accept(&mut self, mapping: Mapping, cost: f64) {
        self.first.get_or_insert_with(|| mapping.clone());
        self.mapping = mapping;
        self.cost = cost;
        self.miss = 0.0;
    }

    /// Records that no mapping obeys the constraints.
    pub fn prove_infeasible(&mut self) {
        debug_assert!(!self.has_mapping());
        self.is_infeasible = !self.has_mapping();
    }

    /// Swaps the mapping for another feasible one of the same cost.
    pub fn restate(&mut self, mapping: Mapping) {
        self.mapping = mapping;
    }

    /// Takes the outcome of a named algorithm that ran to its end.
    pub fn complete(&mut self, mapping: Mapping, guarantee: Option<Guarantee>) {
        let algorithm = self.instance.options.algorithm;
        let cost = self.offer(mapping);
        if cost > self.cost * (1.0 + CLOSED) && algorithm != Algorithm::Auto {
            self.warnings.push(format!(
                "{} found a mapping of cost {cost}, so the cheaper starting mapping was kept",
                algorithm.name()
            ));
        }
        self.named = NamedRun::Completed(guarantee);
    }

    /// Notes that a named algorithm did not run to its end within `allowed`: for lack of time, or
    /// else for its size.
    pub fn give_up(&mut self, allowed: &Control) {
        let name = self.instance.options.algorithm.name();
        if allowed.is_over() {
            self.named = NamedRun::CutShort;
            self.warnings
                .push(format!("{name} was cut short, so this mapping is not wholly its own"));
        } else {
            self.warnings.push(format!(
                "{name} did not run, because its model of this job would be too large; use auto"
            ));
        }
    }

    /// Keeps a certificate if the bound that it proves is the best so far.
    pub fn certify(&mut self, bound: f64, certificate: impl FnOnce() -> Certificate) {
        if bound > self.certified && bound.is_finite() {
            self.certified = bound;
            self.certificate = certificate();
            self.reporter.has_news = true;
            self.prove(bound);
        }
    }

    /// The same for a proof that goes beyond the certificate.
    pub fn strengthen(&mut self, bound: f64, proof: impl FnOnce() -> Stronger) {
        if bound > self.strongest() && bound.is_finite() {
            self.stronger = Some(Arc::new(Strengthening { bound, proof: proof() }));
            self.reporter.has_news = true;
            self.prove(bound);
        }
    }

    /// The best bound that a user can check, not clipped to the cost.
    pub fn strongest(&self) -> f64 {
        self.stronger.as_ref().map_or(0.0, |stronger| stronger.bound).max(self.certified)
    }

    /// Whether a stronger proof goes beyond the certificate.
    pub fn is_strengthened(&self) -> bool {
        self.strongest() > self.certified
    }

    /// Records a lower bound that need not have a certificate.
    pub fn prove(&mut self, bound: f64) {
        let bound = self.rounded_up(bound);
        if bound > self.lower {
            self.lower = bound;
            self.report_news();
        }
    }

    fn report_news(&mut self) {
        self.reporter.has_news = true;
        self.report();
    }

    fn report(&mut self) {
        if self.has_mapping() {
            self.reporter.progress(self.cost, self.lower());
        }
        self.snapshot_if_due();
    }

    fn snapshot_if_due(&mut self) {
        let mut reporter = self.reporter;
        reporter.snapshot_if_due(|| self.solution(StopReason::TimeLimit));
        self.reporter = reporter;
    }

    /// The answer, given how the algorithms ended.
    pub fn finish(
        self,
        ending: Result<(), OutOfTime>,
        control: &Control,
    ) -> Result<Solution, NoMapping> {
        let options = self.instance.options;
        let reached = relative_gap(self.cost, self.lower) <= options.gap.max(CLOSED);
        let cut_short = ending.is_err() || matches!(self.named, NamedRun::CutShort);
        let unfinished = if cut_short { StopReason::TimeLimit } else { StopReason::Stalled };
        let stop_reason = match options.algorithm == Algorithm::Auto {
            true if reached => StopReason::GapReached,
            false if self.is_completed() => StopReason::Completed,
            _ => control.interruption().unwrap_or(unfinished),
        };
        self.solution(stop_reason).ok_or_else(|| self.failure(control))
    }

    /// Blames the constraint that the nearest miss is furthest from.
    fn failure(&self, control: &Control) -> NoMapping {
        let verdict = match control.interruption() {
            _ if self.is_infeasible => "no mapping obeys the constraints",
            Some(StopReason::Stopped) => {
                "the run was stopped before a mapping obeyed the constraints"
            }
            _ => "no mapping that obeys the constraints was found in time, though one may exist",
        };
        let violations = verify::violations(self.instance.problem, &self.mapping, usize::MAX);
        let worst = violations.iter().max_by(|a, b| a.severity.total_cmp(&b.severity));
        let blame = worst.map(Violation::to_string).or_else(|| fault(self.instance, &self.mapping));
        let detail = format!("{verdict}; the nearest breaks {}", blame.unwrap_or_default());
        NoMapping { is_proved: self.is_infeasible, detail }
    }

    fn solution(&self, stop_reason: StopReason) -> Option<Solution> {
        let instance = self.instance;
        let first = self.first.as_ref()?;
        let mut warnings = self.warnings.clone();
        let (mapping, cost, earned) = match (fault(instance, &self.mapping), self.named) {
            (None, NamedRun::Completed(earned)) => (&self.mapping, self.cost, earned),
            (None, NamedRun::NotRun | NamedRun::CutShort) => (&self.mapping, self.cost, None),
            (Some(fault), _) => {
                warnings.push(format!(
                    "the best mapping failed its last check at {fault}, so the first one is \
                     returned; this is a defect of premap, please report it"
                ));
                (first, instance.cost_of(first), None)
            }
        };
        Some(Solution {
            mapping: mapping.clone(),
            certificate: self.certificate.clone(),
            expected_cost: cost,
            lower_bound: self.lower(),
            certified_bound: self.certified.min(self.cost),
            stronger: (self.stronger.clone())
                .filter(|stronger| stronger.bound.min(cost) > self.certified),
            baseline_cost: self.baseline_cost,
            current_cost: self.current_cost,
            loads: instance.problem.loads(mapping),
            half_life: None,
            stop_reason,
            guarantee: earned.or_else(|| guarantee::implied(instance, cost, self.certified)),
            solve_seconds: self.reporter.seconds(),
            warnings,
            estimate: None,
            solved: None,
            moved: instance.problem.count_moved(instance.warm, mapping),
        })
    }
}

/// Zero if the mapping obeys the constraints, and the greater the further it is from that.
fn miss(instance: &Instance, mapping: &Mapping) -> f64 {
    let problem = instance.problem;
    if problem.is_plain() {
        return 0.0;
    }
    let unserved = if verify::check_mapping(problem, mapping).is_ok() { 0.0 } else { 1.0 };
    let violations = verify::violations(problem, mapping, usize::MAX);
    violations.iter().fold(unserved, |sum, violation| sum + violation.severity)
}

/// The first thing wrong with a mapping.
fn fault(instance: &Instance, mapping: &Mapping) -> Option<String> {
    let problem = instance.problem;
    match verify::check_mapping(problem, mapping) {
        Ok(()) => verify::violations(problem, mapping, 1).first().map(Violation::to_string),
        Err(unserved) => {
            let request = &problem.requests[unserved.request];
            Some(format!("the request {request:?} ({})", unserved.reason))
        }
    }
}
