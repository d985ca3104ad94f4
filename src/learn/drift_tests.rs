//! Learning forward in time, and under constraints.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::seq::{IteratorRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::log::Log;
use super::tests::{draw, job, pairs_problem};
use super::*;
use crate::analysis::scenario_costs;
use crate::model::Request;
use crate::solve::constrained_testing::{COVERS, Case, Feature};
use crate::verify;

const REQUESTS: usize = 8;

fn attempt(
    problem: &Problem,
    log: &Log,
    chronological: bool,
    stop: bool,
) -> Result<Solution, Failure> {
    let job = job(problem, Demand::Samples { log: log.clone(), holdout: 0.2, chronological });
    let stop = AtomicBool::new(stop);
    run(&job, None, &AllowedHosts::default(), &Control::new(Instant::now(), 600.0, &stop, &()))
}

/// Requests mostly arrive in fixed pairs, and otherwise alone. Each `era` pairs them anew.
fn pairings(era: u64, samples: usize, seed: u64) -> Log {
    let mut order: Vec<Request> = (0..REQUESTS as u32).map(Request).collect();
    order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(era));
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let sample = |_| {
        let mut pair = order.chunks(2).choose(random).unwrap().to_vec();
        pair.shuffle(random);
        pair.truncate(if random.random_bool(0.85) { 2 } else { 1 });
        pair.sort_unstable();
        pair
    };
    (0..samples).map(sample).collect()
}

fn history(eras: &[(u64, usize)]) -> Log {
    let mut all = Log::default();
    for (seed, &(era, samples)) in (0..).zip(eras) {
        log::append(&mut all, &pairings(era, samples, seed));
    }
    all
}

fn cost_in(era: u64, problem: &Problem, solution: &Solution) -> f64 {
    let later = pairings(era, 4_000, 99);
    scenario_costs(problem, &solution.mapping, &later).iter().sum::<f64>() / later.len() as f64
}

#[test]
fn fading_wins_on_a_drifting_log_and_costs_little_on_a_steady_one() {
    let problem = pairs_problem(REQUESTS as u32, 1.3);
    let both = |log: &Log| [true, false].map(|fades| attempt(&problem, log, fades, false).unwrap());

    let [faded, alike] = both(&history(&[(1, 1_650), (2, 1_350)]));
    assert!(faded.half_life.is_some() && alike.half_life.is_none());
    assert!(cost_in(2, &problem, &faded) < 0.9 * cost_in(2, &problem, &alike));
    let estimate = faded.estimate.as_ref().unwrap();
    assert!((estimate.mean / cost_in(2, &problem, &faded) - 1.0).abs() < 0.02, "{estimate:?}");

    let [faded, alike] = both(&history(&[(1, 3_000)]));
    assert!(cost_in(1, &problem, &faded) < 1.01 * cost_in(1, &problem, &alike));
    assert!(faded.half_life.is_none() && !faded.warnings.iter().any(|w| w.contains("drifting")));
}

#[test]
fn the_estimate_has_not_seen_the_latest_samples_and_a_change_among_them_is_reported() {
    let problem = pairs_problem(REQUESTS as u32, 1.3);
    let solution = attempt(&problem, &history(&[(1, 2_850), (2, 150)]), true, false).unwrap();
    assert!(solution.warnings.iter().any(|w| w.contains("drifting")), "{:?}", solution.warnings);
    assert_eq!(solution.estimate.unwrap().samples, 600);
    // The mapping that is returned has seen them.
    let newest = pairings(2, 150, 1);
    let solved = solution.solved.unwrap();
    assert!(newest.iter().all(|sample| solved.members().iter().any(|known| known == sample)));
}

#[test]
fn a_learnt_mapping_obeys_the_constraints_whenever_one_can() {
    for seed in 0..120 {
        let features = Feature::mixed(seed);
        let case = match COVERS.get(seed as usize % 6) {
            Some(&kind) => Case::new(kind, 0, &features, seed),
            None => Case::with_copies(&features, seed),
        };
        let log = draw(&case.distribution, [3, 40, 150][seed as usize / 6 % 3], seed);
        let is_feasible = case.optimum().is_finite();
        for (chronological, stop) in [(false, false), (true, false), (seed % 2 == 0, true)] {
            match attempt(&case.problem, &log, chronological, stop) {
                Ok(solution) => {
                    assert!(
                        case.serves(&solution.mapping) && case.obeys(&solution.mapping),
                        "{}",
                        case.name
                    );
                    let solved = Distribution::Scenarios(solution.solved.unwrap());
                    let cost = verify::expected_cost(&case.problem, &solved, &solution.mapping);
                    assert!((cost - solution.expected_cost).abs() <= 1e-9 * cost, "{}", case.name);
                }
                Err(failure) => assert!(stop || !is_feasible, "{}: {failure}", case.name),
            }
        }
    }
}
