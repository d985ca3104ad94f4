//! `auto` for a cover with constraints, fixed costs or copies, and for every placement.
//!
//! It runs the same rounds as any other cover. The bound has tolls beside its prices, the searches
//! pay fines for passing a limit, and in place of branching a tiny job is enumerated.

mod core;
mod phases;
mod relaxation;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod tidy;

use super::constraints::{Items, Loads, Rule};
use crate::model::{Certificate, Cover, IdVec, Mapping, Problem, Request, Tolls, relative_gap};
use crate::solve::{Control, Incumbent, Instance, OutOfTime};

/// Prices keep this far inside what they could be, so that rounding leaves no surplus.
const INSIDE: f64 = 1.0 - 1e-12;
/// A wider gap than this is more likely the bound's fault than the mapping's.
const TELLING_GAP: f64 = 0.1;

/// The simple rule's mapping, which may break a constraint.
pub fn baseline(problem: &Problem, cover: &Cover, chance: &IdVec<Request, f64>) -> Mapping {
    Rule::new(problem, cover, chance, &Items::of(problem, cover)).baseline()
}

/// `incumbent` starts with the baseline, or with no mapping if that breaks a constraint.
pub fn solve(
    instance: &Instance,
    cover: &Cover,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    let problem = instance.problem;
    // The rule obeys pins and forbidden pairs wherever that can be done.
    if !incumbent.mapping().enumerate().all(|(u, row)| cover.accepts(u, row)) {
        incumbent.prove_infeasible();
        return Ok(());
    }
    let items = Items::of(problem, cover);
    let rule = Rule::new(problem, cover, &instance.chance, &items);
    let warm = instance.warm.map(|warm| &warm.mapping);
    for earlier in problem.current.iter().map(|current| &current.mapping).chain(warm) {
        incumbent.offer(rule.mend(earlier));
    }
    let floor = cover.is_placement().then(|| certify_one_resource(instance, cover, incumbent));
    if !cover.is_placement() {
        relaxation::solve(instance, cover, &rule, incumbent, control);
    }
    let limits = Loads::new(problem, cover, &items);
    let mut ending = Ok(());
    if !incumbent.is_final(control) {
        ending = phases::run(instance, cover, &limits, incumbent, control);
    }
    tidy::run(instance, cover, &rule, incumbent);
    warn_of_a_weak_bound(floor, incumbent);
    ending
}

/// Every scenario with a request pays for a resource. Returns the bound that this gives.
fn certify_one_resource(instance: &Instance, cover: &Cover, incumbent: &mut Incumbent) -> f64 {
    let least = |costs: &[f64]| costs.iter().copied().reduce(f64::min).unwrap_or(0.0);
    let cost = INSIDE * least(&instance.problem.cost);
    let prices: IdVec<Request, f64> = instance
        .distribution
        .first_arrival_chances(instance.chance.len())
        .iter()
        .map(|chance| cost * chance)
        .collect();
    let bound = prices.iter().sum();
    incumbent.certify(bound, || Certificate::Prices(prices, Tolls::default()));
    incumbent.prove(bound + least(&cover.fixed_cost));
    incumbent.lower()
}

fn warn_of_a_weak_bound(floor: Option<f64>, incumbent: &mut Incumbent) {
    if !incumbent.has_mapping() || incumbent.is_closed() {
        return;
    }
    let cause = if floor.is_some_and(|floor| incumbent.lower() * INSIDE <= floor) {
        "the lower bound says only that every scenario needs one resource"
    } else if relative_gap(incumbent.cost(), incumbent.lower()) > TELLING_GAP {
        "the lower bound is weak under these constraints"
    } else {
        return;
    };
    incumbent.warnings.push(format!(
        "{cause}, so the gap says little of how much could still be saved; judge the mapping by \
         what it saves on the baseline or on the current one"
    ));
}
