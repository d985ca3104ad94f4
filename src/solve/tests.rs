//! Every problem, distribution and algorithm, against brute force.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::testing::{
    KINDS, all_hits, minimal_rows, optimum, plain_cost, random_distribution, random_problem,
};
use super::*;
use crate::model::{Algorithm, Demand, IdVec, Kind, Request, Resource, StopReason};
use crate::verify;

pub fn run(
    problem: &Problem,
    distribution: &Distribution,
    options: &Options,
    warm: Option<&WarmStart>,
) -> Solution {
    solve(problem, distribution, options, warm, &control(&AtomicBool::new(false))).unwrap()
}

fn control(stop: &AtomicBool) -> Control<'_> {
    Control::new(Instant::now(), 600.0, stop, &())
}

/// An answer, with the bounds as they were proved. Those in the solution are clipped to its cost,
/// which hides a false one whenever the mapping is optimal.
struct Outcome {
    solution: Solution,
    raw_lower: f64,
    raw_certified: f64,
}

fn outcome(
    problem: &Problem,
    distribution: &Distribution,
    options: &Options,
    warm: Option<&WarmStart>,
    stop: bool,
) -> Outcome {
    let stop = AtomicBool::new(stop);
    let control = control(&stop);
    on_threads(options.threads, || {
        let instance = Instance::new(problem, distribution, options, warm);
        let (incumbent, ending) = super::run(&instance, &control);
        Outcome {
            raw_lower: incumbent.raw_lower(),
            raw_certified: incumbent.certified(),
            solution: incumbent.finish(ending, &control).unwrap(),
        }
    })
}

fn on_one_thread(algorithm: Algorithm) -> Options {
    Options { algorithm, threads: Some(1), ..Options::default() }
}

fn instances(kind: Kind, count: u64) -> impl Iterator<Item = (Problem, Distribution, String)> {
    (0..count).flat_map(move |seed| {
        (0..4).map(move |flavour| {
            let problem = random_problem(kind, seed);
            let distribution = random_distribution(flavour, problem.requests.len(), seed);
            (problem, distribution, format!("{kind:?}, seed {seed}, flavour {flavour}"))
        })
    })
}

/// Checks every claim of a solution, and returns it with the optimum.
fn audit(
    problem: &Problem,
    distribution: &Distribution,
    outcome: Outcome,
    case: &str,
) -> (Solution, f64) {
    let Outcome { solution, raw_lower, raw_certified } = outcome;
    let best = optimum(problem, distribution);
    let slack = 1e-8 * best + 1e-30;
    for (u, row) in solution.mapping.enumerate() {
        let mut sorted = row.to_vec();
        sorted.sort_unstable();
        assert!(
            minimal_rows(problem, u).contains(&sorted),
            "{case}: {u:?} is not served minimally by {row:?}"
        );
    }
    let cost = plain_cost(
        problem,
        &all_hits(distribution, problem.requests.len()),
        solution.mapping.iter(),
    );
    assert!(
        (cost - solution.expected_cost).abs() <= 1e-9 * cost + 1e-30,
        "{case}: costs {cost}, not {}",
        solution.expected_cost
    );
    assert!(raw_lower <= best + slack, "{case}: the bound {raw_lower} is above {best}");
    assert!(raw_certified <= raw_lower && solution.lower_bound <= raw_lower, "{case}");
    assert!(solution.certified_bound <= solution.lower_bound, "{case}: {solution:?}");
    let proved = verify::proof(problem, distribution, &solution.certificate).bound;
    assert!(
        raw_certified - slack <= proved && proved <= best + slack,
        "{case}: the certificate proves {proved}: {solution:?}"
    );
    if let Some(stronger) = &solution.stronger {
        let proved = verify::stronger_proof(problem, distribution, &stronger.proof).bound;
        assert!(stronger.bound - slack <= proved && proved <= best + slack, "{case}: {proved}");
    }
    assert!(cost <= solution.baseline_cost.unwrap() + slack, "{case}");
    if let Some(guarantee) = solution.guarantee {
        assert!(
            cost <= guarantee.ratio * best + slack,
            "{case}: {cost} breaks {guarantee:?} of {best}"
        );
    }
    (solution, best)
}

fn check_every_algorithm(kind: Kind) {
    for (problem, distribution, case) in instances(kind, 60) {
        let demand = Demand::Known(distribution.clone());
        for algorithm in
            Algorithm::ALL.into_iter().filter(|algorithm| algorithm.fits(&problem, &demand))
        {
            let case = format!("{case}, {algorithm:?}");
            let outcome = outcome(&problem, &distribution, &on_one_thread(algorithm), None, false);
            let (solution, best) = audit(&problem, &distribution, outcome, &case);
            let is_cover = matches!(problem.structure, Structure::Cover(_));
            if matches!(algorithm, Algorithm::Auto | Algorithm::Matching) {
                assert!(
                    solution.expected_cost <= best * (1.0 + 1e-8),
                    "{case}: {} is not {best}",
                    solution.expected_cost
                );
                assert!(
                    solution.gap() <= 1e-4 && (kind != Kind::EdgeCover || solution.gap() == 0.0),
                    "{case}: {solution:?}"
                );
            }
            let expected = if algorithm == Algorithm::Auto {
                StopReason::GapReached
            } else {
                StopReason::Completed
            };
            assert_eq!(solution.stop_reason, expected, "{case}");
            let single = match &problem.structure {
                Structure::Cover(cover) => cover.need.iter().all(|&need| need == 1),
                Structure::Network(_) => true,
            };
            if is_cover
                && algorithm != Algorithm::RentOrBuy
                && (single || algorithm != Algorithm::LpRounding)
            {
                assert!(solution.guarantee.is_some(), "{case}: {solution:?}");
            }
        }
    }
}

#[test]
fn set_cover_and_multicover() {
    check_every_algorithm(Kind::SetCover);
}

#[test]
fn vertex_cover() {
    check_every_algorithm(Kind::VertexCover);
}

#[test]
fn edge_cover() {
    check_every_algorithm(Kind::EdgeCover);
}

#[test]
fn facility_location() {
    check_every_algorithm(Kind::FacilityLocation);
}

#[test]
fn multicut() {
    check_every_algorithm(Kind::Multicut);
}

#[test]
fn steiner_tree() {
    check_every_algorithm(Kind::SteinerTree);
}

#[test]
fn costs_of_any_magnitude_solve() {
    for (mut problem, distribution, case) in KINDS.into_iter().flat_map(|kind| instances(kind, 12))
    {
        let powers = [1e-9, 1e12, 1.0, 1e-9, 1e5]
            .into_iter()
            .cycle()
            .skip(case.len() + problem.requests.len());
        problem.cost.iter_mut().zip(powers).for_each(|(cost, power)| *cost *= power);
        let outcome =
            outcome(&problem, &distribution, &on_one_thread(Algorithm::Auto), None, false);
        let (solution, best) = audit(&problem, &distribution, outcome, &case);
        assert!(
            solution.expected_cost <= best * (1.0 + 1e-4) && solution.gap() <= 1e-4,
            "{case}: {solution:?}"
        );
    }
}

#[test]
fn a_run_stopped_at_once_still_tells_the_truth() {
    for (problem, distribution, case) in KINDS.into_iter().flat_map(|kind| instances(kind, 5)) {
        let outcome = outcome(&problem, &distribution, &Options::default(), None, true);
        let (solution, _) = audit(&problem, &distribution, outcome, &case);
        assert!(solution.stop_reason == StopReason::Stopped || solution.gap() <= 1e-4, "{case}");
    }
}

#[test]
fn the_last_check_keeps_an_infeasible_mapping_from_going_out() {
    let stop = AtomicBool::new(false);
    let control = control(&stop);
    let options = Options::default();
    for (problem, distribution, case) in KINDS.into_iter().flat_map(|kind| instances(kind, 6)) {
        let first = baseline(&problem, &Default::default(), &|| false).unwrap();
        // A request that needs nothing cannot be failed.
        let Some(victim) = first.ids().filter(|&u| !first[u].is_empty()).last() else { continue };
        let instance = Instance::new(&problem, &distribution, &options, None);
        let mut incumbent = Incumbent::new(&instance, &control, first.clone());
        let short = |(u, row): (Request, &[Resource])| row[usize::from(u == victim)..].to_vec();
        incumbent.restate(first.enumerate().map(short).collect());
        let solution = incumbent.finish(Ok(()), &control).unwrap();
        assert_eq!(solution.mapping, first, "{case}");
        assert_eq!(solution.expected_cost, instance.cost_of(&first), "{case}");
        let warning =
            format!("failed its last check at the request {:?}", &problem.requests[victim]);
        assert!(solution.warnings.iter().any(|text| text.contains(&warning)), "{case}");
    }
}

#[test]
fn a_warm_start_is_never_made_worse_and_counts_what_moved() {
    for (problem, distribution, case) in KINDS.into_iter().flat_map(|kind| instances(kind, 8)) {
        let requests = problem.requests.len();
        let earlier =
            run(&problem, &random_distribution(1, requests, 99), &Options::default(), None);
        let mut warm = WarmStart {
            mapping: earlier.mapping.clone(),
            known: IdVec::filled(requests, true),
            certificate: Some(earlier.certificate),
        };
        let stop = AtomicBool::new(true);
        let at_once = solve(
            &problem,
            &distribution,
            &Options::default(),
            Some(&warm),
            &Control::new(Instant::now(), 1.0, &stop, &()),
        )
        .unwrap();
        assert!(
            at_once.expected_cost
                <= verify::expected_cost(&problem, &distribution, &warm.mapping) + 1e-9,
            "{case}"
        );
        // The first request is new.
        warm.mapping = earlier
            .mapping
            .enumerate()
            .map(|(u, row)| row.iter().copied().filter(move |_| u.0 > 0))
            .collect();
        warm.known[Request(0)] = false;
        let outcome = outcome(&problem, &distribution, &Options::default(), Some(&warm), false);
        let (solution, _) = audit(&problem, &distribution, outcome, &case);
        let moved = solution
            .mapping
            .iter()
            .zip(earlier.mapping.iter())
            .skip(1)
            .filter(|(now, then)| now != then)
            .count();
        assert_eq!(solution.moved, Some(moved), "{case}");
    }
}

#[test]
fn a_request_that_never_arrives_goes_where_it_would_add_least() {
    for (problem, distribution, case) in KINDS.into_iter().flat_map(|kind| instances(kind, 20)) {
        let solution =
            run(&problem, &distribution, &Options { threads: Some(1), ..Options::default() }, None);
        let usage = distribution.usage(&solution.mapping, problem.resources.len());
        for (u, _) in distribution.chances().enumerate().filter(|&(_, &chance)| chance == 0.0) {
            let added = |row: &[Resource]| {
                row.iter()
                    .map(|&r| problem.cost[r] * (1.0 - usage[r]) + problem.distance(u, r))
                    .sum::<f64>()
            };
            assert!(
                minimal_rows(&problem, u)
                    .iter()
                    .all(|row| added(&solution.mapping[u]) <= added(row) + 1e-9),
                "{case}"
            );
        }
    }
}

#[test]
fn a_steiner_path_runs_in_order_from_the_root() {
    for (problem, distribution, case) in instances(Kind::SteinerTree, 30) {
        let Structure::Network(network) = &problem.structure else { unreachable!() };
        for algorithm in [Algorithm::Auto, Algorithm::Greedy] {
            for (u, row) in
                run(&problem, &distribution, &Options { algorithm, ..Options::default() }, None)
                    .mapping
                    .enumerate()
            {
                let end =
                    row.iter().fold(network.pairs[u][0], |at, &edge| match network.ends[edge] {
                        [from, to] if from == at => to,
                        [from, to] if to == at && !network.directed => from,
                        _ => panic!("{case}: {row:?} breaks off"),
                    });
                assert_eq!(end, network.pairs[u][1], "{case}");
            }
        }
    }
}
