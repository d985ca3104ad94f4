//! A cover as the paper has it: no constraints, no fixed costs, and a list of options.

use super::bound::Ascent;
use super::paper::greedy::Ending;
use super::presolve::Presolved;
use super::{auto, paper};
use crate::model::{
    Algorithm, Choice, Cover, Distribution, Kind, Mapping, Problem, Request, Resource,
};
use crate::solve::{Control, Incumbent, Instance, OutOfTime};

/// Beside a named algorithm's mapping, the bound is raised until it has less than this share of the
/// cost to gain. Such a mapping is seldom optimal, so more digits would say little.
const NAMED_PRECISION: f64 = 1e-3;
/// Beside a mapping known to be optimal, the certificate is to reach the target gap, so the bound
/// is raised until it has only this share of that gap to gain...
const PRECISION_PER_TARGET: f64 = 0.2;
/// ...where the gap counts as no finer than single precision can show.
const FINEST_TARGET: f64 = 1e-6;

/// Gives each request the choices that are cheapest for it alone.
pub fn baseline(problem: &Problem, cover: &Cover) -> Mapping {
    map_by(cover, |_, choice| problem.cost[choice.resource] + choice.distance)
}

/// The greedy's mapping of a problem that another algorithm has built. `None` if time ran out.
pub fn greedy_mapping(
    problem: &Problem,
    cover: &Cover,
    distribution: &Distribution,
    control: &Control,
) -> Option<(Mapping, Ending)> {
    let baseline = baseline(problem, cover);
    let whole = Presolved::new(problem, cover, distribution, &baseline, control)?.subproblem;
    let (picks, ending) = paper::greedy::picks(&whole, control);
    (ending != Ending::OutOfTime).then(|| (whole.mapping(picks.items()), ending))
}

/// Offers `current` and the warm start, each with its gaps filled.
pub fn offer_starts(instance: &Instance, cover: &Cover, incumbent: &mut Incumbent) {
    let current = instance.problem.current.iter().map(|current| &current.mapping);
    for earlier in current.chain(instance.warm.map(|warm| &warm.mapping)) {
        incumbent.offer(completed(instance, cover, earlier, |_| true));
    }
}

pub fn solve(
    instance: &Instance,
    cover: &Cover,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    let problem = instance.problem;
    let baseline = baseline(problem, cover);
    offer_starts(instance, cover, incumbent);
    incumbent.enter("reduce");
    match instance.options.algorithm {
        Algorithm::Auto | Algorithm::Matching if problem.kind == Kind::EdgeCover => {
            paper::matching::solve(instance, cover, &baseline, incumbent, control)
        }
        Algorithm::RentOrBuy => {
            crate::solve::run_rent_or_buy(instance, incumbent, control, |mapping| mapping)
        }
        _ => {}
    }
    let ending = match Presolved::new(problem, cover, instance.distribution, &baseline, control) {
        Some(presolved) => solve_presolved(instance, &presolved, incumbent, control),
        None => Ok(()),
    };
    // The cost says nothing of where a request that never arrives belongs, but it may come yet.
    if instance.chance.contains(&0.0) {
        let arrives = |u: Request| instance.chance[u] > 0.0;
        incumbent.restate(completed(instance, cover, incumbent.mapping(), arrives));
    }
    ending
}

fn solve_presolved(
    instance: &Instance,
    presolved: &Presolved,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    let whole = &presolved.subproblem;
    if whole.requests.is_empty() {
        incumbent.certify(whole.constant, || presolved.certificate(&Default::default()));
        if !incumbent.is_completed() {
            incumbent.complete(whole.mapping(&[]), None);
        }
        return Ok(());
    }
    match instance.options.algorithm {
        Algorithm::Auto if !incumbent.is_completed() => {
            auto::solve(instance, presolved, incumbent, control)?
        }
        Algorithm::LpRounding => paper::rounding::solve(instance, presolved, incumbent, control),
        Algorithm::Greedy => {
            paper::greedy::solve(instance, whole, incumbent, control);
            certify_beside(instance, presolved, incumbent, control);
        }
        Algorithm::Auto | Algorithm::Matching | Algorithm::RentOrBuy => {
            certify_beside(instance, presolved, incumbent, control)
        }
    }
    Ok(())
}

/// Certifies a bound beside a mapping that is final.
fn certify_beside(
    instance: &Instance,
    presolved: &Presolved,
    incumbent: &mut Incumbent,
    control: &Control,
) {
    incumbent.enter("bound");
    let mut ascent = Ascent::new(instance, presolved, incumbent);
    let precision = match instance.options.algorithm {
        Algorithm::Auto => PRECISION_PER_TARGET * incumbent.target().max(FINEST_TARGET),
        _ => NAMED_PRECISION,
    };
    while ascent.is_worth_advancing(precision, incumbent, control) {
        ascent.advance(incumbent, control);
    }
}

/// Keeps the rows of `mapping` that `keep` allows, and serves the other requests at least marginal
/// cost, as if they arrived rarely and independently.
fn completed(
    instance: &Instance,
    cover: &Cover,
    mapping: &Mapping,
    keep: impl Fn(Request) -> bool,
) -> Mapping {
    let problem = instance.problem;
    let usage = instance.distribution.usage(mapping, problem.resources.len());
    map_by(cover, |u, &Choice { resource, distance }| {
        if keep(u) && mapping[u].contains(&resource) {
            f64::NEG_INFINITY
        } else {
            problem.cost[resource] * (1.0 - usage[resource]).max(0.0) + distance
        }
    })
}

/// Gives each request the choices of least key that it needs; the earlier one wins a tie.
fn map_by(cover: &Cover, key: impl Fn(Request, &Choice) -> f64) -> Mapping {
    let mut mapping = Mapping::default();
    for (u, choices) in cover.choices.enumerate() {
        let need = cover.need[u] as usize;
        if need == 1 {
            let keyed = choices.iter().map(|choice| (key(u, choice), choice.resource));
            let least = keyed.reduce(|best, next| if next.0 < best.0 { next } else { best });
            mapping.push(least.map(|(_, resource)| resource));
        } else {
            let mut sorted = choices.to_vec();
            sorted.sort_by(|a, b| key(u, a).total_cmp(&key(u, b)));
            let mut row: Vec<Resource> = sorted[..need].iter().map(|c| c.resource).collect();
            row.sort_unstable();
            mapping.push(row);
        }
    }
    mapping
}
