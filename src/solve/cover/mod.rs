//! Set cover, multicover, vertex cover, edge cover and facility location.

mod annealing;
mod ascent;
mod assignment;
mod auto;
mod branching;
mod columns;
mod descent;
mod diving;
mod expansion;
mod fractions;
mod greedy;
mod kicks;
mod matching;
mod portfolio;
mod pricing;
mod reduce;
mod relaxation;
mod rounding;
mod table;
#[cfg(test)]
mod tests;
mod weighting;

use ascent::Ascent;
use reduce::Reduced;

use super::{Control, Ledger, NAMED_SHARE, guarantee};
use crate::model::{
    Algorithm, Choice, Cover, Distribution, Kind, Mapping, Problem, Request, Resource,
};

/// Appends to `mapping` the `need` choices of least key.
fn push_cheapest(
    mapping: &mut Mapping,
    choices: &[Choice],
    need: u32,
    key: impl Fn(&Choice) -> f64,
) {
    if need == 1 {
        let keyed = choices.iter().map(|choice| (key(choice), choice.resource));
        return mapping.push(
            keyed.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|best| best.1),
        );
    }
    let mut sorted = choices.to_vec();
    sorted.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let mut row: Vec<Resource> =
        sorted[..need as usize].iter().map(|choice| choice.resource).collect();
    row.sort_unstable();
    mapping.push(row);
}

fn map_by(cover: &Cover, key: impl Fn(Request, &Choice) -> f64) -> Mapping {
    let mut mapping = Mapping::default();
    cover.choices.enumerate().for_each(|(u, choices)| {
        push_cheapest(&mut mapping, choices, cover.need[u], |c| key(u, c))
    });
    mapping
}

pub fn baseline(problem: &Problem, cover: &Cover) -> Mapping {
    map_by(cover, |_, choice| problem.cost[choice.resource] + choice.distance)
}

/// Keeps the rows of `mapping` that `keep` allows, and serves the other requests at least marginal cost, as if they
/// arrived rarely and independently.
fn complete(
    cover: &Cover,
    ledger: &Ledger,
    mapping: &Mapping,
    keep: impl Fn(Request) -> bool,
) -> Mapping {
    let usage = ledger.distribution.usage(mapping, ledger.problem.resources.len());
    map_by(cover, |u, choice| match keep(u) && mapping[u].contains(&choice.resource) {
        true => -1.0,
        false => {
            ledger.problem.cost[choice.resource] * (1.0 - usage[choice.resource]).max(0.0)
                + choice.distance
        }
    })
}

/// The greedy's mapping of a problem that another algorithm has built. `None` if time ran out.
pub fn greedy_mapping(
    problem: &Problem,
    cover: &Cover,
    distribution: &Distribution,
    control: &Control,
) -> Option<Mapping> {
    let table =
        Reduced::new(problem, cover, distribution, &baseline(problem, cover), control)?.table;
    let (picks, finished) = greedy::picks(&table, control);
    finished.then(|| table.mapping(picks.items()))
}

/// `ledger` starts with the baseline.
pub fn solve(cover: &Cover, ledger: &mut Ledger) {
    let (problem, algorithm) = (ledger.problem, ledger.options.algorithm);
    let baseline = ledger.mapping().clone();
    if let Some(warm) = ledger.warm {
        ledger.offer(complete(cover, ledger, &warm.mapping, |_| true));
    }
    ledger.enter("reduce");
    match algorithm {
        Algorithm::Auto | Algorithm::Matching if problem.kind == Kind::EdgeCover => {
            matching::solve(cover, &baseline, ledger)
        }
        Algorithm::RentOrBuy => super::run_rent_or_buy(ledger, |mapping| mapping),
        _ => {}
    }
    if let Some(reduced) =
        Reduced::new(problem, cover, ledger.distribution, &baseline, &ledger.control)
    {
        solve_reduced(&reduced, ledger);
    }
    let chance = ledger.distribution.chances();
    if chance.contains(&0.0) {
        ledger.restate(complete(cover, ledger, ledger.mapping(), |u| chance[u] > 0.0));
    }
}

fn solve_reduced(reduced: &Reduced, ledger: &mut Ledger) {
    let table = &reduced.table;
    if table.requests.is_empty() {
        ledger.certify(table.constant, || reduced.certificate(&[]));
        if !ledger.is_completed() {
            ledger.complete(table.mapping(&[]), None);
        }
        return;
    }
    match ledger.options.algorithm {
        Algorithm::Auto if !ledger.is_completed() => return auto::solve(reduced, ledger),
        Algorithm::LpRounding => return rounding::solve(reduced, ledger),
        Algorithm::Greedy => {
            ledger.enter("greedy");
            let allowed = ledger.control.portion(NAMED_SHARE);
            let (picks, finished) = greedy::picks(table, &allowed);
            let mapping = table.mapping(picks.items());
            match finished {
                true => ledger.complete(mapping, Some(guarantee::harmonic(ledger.problem))),
                false => {
                    ledger.offer(mapping);
                    ledger.give_up(&allowed);
                }
            }
        }
        _ => {}
    }
    // The mapping is final; what remains is to certify a bound beside it.
    ledger.enter("bound");
    let mut ascent = Ascent::new(reduced, ledger);
    let precision = if ledger.options.algorithm == Algorithm::Auto {
        0.2 * ledger.target().max(1e-6)
    } else {
        1e-3
    };
    while ascent.is_worth_advancing(precision, ledger) {
        ascent.advance(ledger);
    }
}
