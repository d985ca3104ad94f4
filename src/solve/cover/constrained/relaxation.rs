//! The job without its limits and fixed costs, solved as a plain cover.
//!
//! Its bound holds for the job too, and its prices start the tolls' ascent. Where the limits turn
//! out not to bind, its mapping is the answer, so a loose constraint costs no quality.

use crate::model::{Algorithm, Cover, Options, Problem, Structure, WarmStart};
use crate::solve::cover::constraints::Rule;
use crate::solve::cover::plain;
use crate::solve::{Control, Incumbent, Instance};

/// The relaxation is solved to each gap in turn, in that share of the time left, for as long as its
/// mapping stays feasible.
const STAGES: [(f64, f64); 3] = [(1e-2, 0.12), (1e-3, 0.5), (0.0, 0.9)];
/// A larger job needs its time for the search.
const MOST_CHOICES: usize = 3_000_000;

pub fn solve(
    instance: &Instance,
    cover: &Cover,
    rule: &Rule,
    incumbent: &mut Incumbent,
    control: &Control,
) {
    if cover.choices.count() > MOST_CHOICES && cover.constraints.has_limits() || control.is_over() {
        return;
    }
    incumbent.enter("relax");
    let job = instance.problem;
    let choices = job.requests.ids().map(|u| cover.permitted(u).copied()).collect();
    let problem = Problem {
        kind: job.kind,
        requests: job.requests.clone(),
        resources: job.resources.clone(),
        cost: job.cost.clone(),
        structure: Structure::Cover(Cover::new(choices, cover.need.clone(), false)),
        current: None,
    };
    let Some(relaxed_cover) = problem.cover() else { return };
    let mut warm: Option<WarmStart> = None;
    for (gap, time_share) in STAGES {
        let gap = gap.max(instance.options.gap);
        let options = Options { gap, algorithm: Algorithm::Auto, ..instance.options.clone() };
        let relaxed = Instance::new(&problem, instance.distribution, &options, warm.as_ref());
        let allowed = control.portion(time_share).silent();
        let mut best = Incumbent::new(&relaxed, &allowed, plain::baseline(&problem, relaxed_cover));
        // Running out of its share of the time is no failure here.
        let _ = plain::solve(&relaxed, relaxed_cover, &mut best, &allowed);
        incumbent.certify(best.certified(), || best.certificate().clone());
        incumbent.prove(best.lower());
        let is_feasible = incumbent.offer(best.mapping().clone()).is_finite();
        if !is_feasible {
            incumbent.offer(rule.mend(best.mapping()));
        }
        if !is_feasible || cover.has_fixed_costs() || incumbent.is_final(control) {
            return;
        }
        warm = Some(WarmStart::resuming(best.mapping(), best.certificate()));
    }
}
