//! Learning from logs of known distributions.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::log::Log;
use super::*;
use crate::demand::Sampler;
use crate::model::{Choice, Cover, IdVec, Kind, Options, Request, Resource, StopReason, Structure};
use crate::solve::Observer;
use crate::solve::testing::{KINDS, optimum, random_distribution, random_problem};
use crate::verify::{check_mapping, expected_cost, proof};

pub fn draw(distribution: &Distribution, count: usize, seed: u64) -> Log {
    let (sampler, mut rng) = (Sampler::new(distribution), Xoshiro256PlusPlus::seed_from_u64(seed));
    let sample = |_| {
        let mut sample = Vec::new();
        sampler.draw(&mut rng, &mut sample);
        sample.sort_unstable();
        sample
    };
    (0..count).map(sample).collect()
}

/// Every request alone at 1, and every two of them together at `pair_cost`.
pub fn pairs_problem(requests: u32, pair_cost: f64) -> Problem {
    let pairs = (0..requests).flat_map(|a| (0..a).map(move |b| vec![b, a]));
    let sets: Vec<_> = (0..requests).map(|u| vec![u]).chain(pairs).collect();
    let choices = |u| {
        let holding = sets.iter().zip(0..).filter(move |(set, _)| set.contains(&u));
        holding.map(|(_, r)| Choice { resource: Resource(r), distance: 0.0 })
    };
    let need = IdVec::filled(requests as usize, 1);
    Problem {
        current: None,
        kind: Kind::SetCover,
        requests: (0..requests).map(|u| u.to_string()).collect(),
        resources: sets.iter().map(|set| format!("{set:?}")).collect(),
        cost: sets.iter().map(|set| if set.len() == 1 { 1.0 } else { pair_cost }).collect(),
        structure: Structure::Cover(Cover::new((0..requests).map(choices).collect(), need, false)),
    }
}

pub fn job(problem: &Problem, demand: Demand) -> Job {
    Job {
        problem: problem.clone(),
        demand,
        options: Options { threads: Some(1), ..Options::default() },
    }
}

/// The figures of a solution are true of the distribution that it says it solved.
pub fn assert_honest(problem: &Problem, solution: &Solution) {
    let solved = Distribution::Scenarios(solution.solved.clone().unwrap());
    let slack = 1e-7 * solution.baseline_cost.unwrap().max(solution.expected_cost);
    check_mapping(problem, &solution.mapping).unwrap();
    assert!(
        (expected_cost(problem, &solved, &solution.mapping) - solution.expected_cost).abs()
            <= slack
    );
    assert!(
        (expected_cost(
            problem,
            &solved,
            &solve::baseline(problem, &Default::default(), &|| false).unwrap()
        ) - solution.baseline_cost.unwrap())
        .abs()
            <= slack
    );
    assert!(
        proof(problem, &solved, &solution.certificate).bound >= solution.certified_bound - slack
    );
    assert!(solution.certified_bound <= solution.lower_bound + slack);
    let best = best_cost(problem, &solved);
    assert!(solution.lower_bound <= best + slack, "{} is above {best}", solution.lower_bound);
}

/// The optimum where brute force can find it, and else the exact cost of a direct solve's mapping.
fn best_cost(problem: &Problem, distribution: &Distribution) -> f64 {
    if problem.resources.len() <= 15 {
        return optimum(problem, distribution);
    }
    let direct = run_with(&job(problem, Demand::Known(distribution.clone())), None, false, &());
    expected_cost(problem, distribution, &direct.mapping)
}

fn run_with(job: &Job, warm: Option<&WarmStart>, stop: bool, observer: &dyn Observer) -> Solution {
    let stop = AtomicBool::new(stop);
    run(job, warm, &AllowedHosts::default(), &Control::new(Instant::now(), 600.0, &stop, observer))
        .unwrap()
}

fn learn(problem: &Problem, log: Log, holdout: f64) -> Solution {
    run_with(
        &job(problem, Demand::Samples { log, holdout, chronological: false }),
        None,
        false,
        &(),
    )
}

fn repeated(samples: &[&[u32]], times: usize) -> Log {
    (0..times)
        .flat_map(|_| samples.iter().map(|sample| sample.iter().map(|&u| Request(u))))
        .collect()
}

fn warns(solution: &Solution, words: &str) -> bool {
    solution.warnings.iter().any(|warning| warning.contains(words))
}

#[derive(Default)]
struct Snapshots(Mutex<Vec<Solution>>);

impl Observer for Snapshots {
    fn wants_snapshots(&self) -> bool {
        true
    }

    fn snapshot(&self, solution: &Solution) {
        self.0.lock().unwrap().push(solution.clone());
    }
}

#[test]
fn every_problem_learns_a_nearly_best_mapping_and_every_snapshot_is_honest() {
    for kind in KINDS {
        for seed in 0..3 {
            let problem = random_problem(kind, seed);
            let truth = random_distribution(seed as _, problem.requests.len(), seed);
            let snapshots = Snapshots::default();
            let demand = Demand::Samples {
                log: draw(&truth, 12_500, seed),
                holdout: 0.2,
                chronological: false,
            };
            let solution = run_with(&job(&problem, demand), None, false, &snapshots);
            let snapshots = snapshots.0.into_inner().unwrap();
            assert!(!snapshots.is_empty());
            snapshots
                .iter()
                .chain([&solution])
                .for_each(|solution| assert_honest(&problem, solution));
            assert!(
                expected_cost(&problem, &truth, &solution.mapping)
                    <= 1.02 * optimum(&problem, &truth),
                "{kind:?}"
            );
            assert_eq!((solution.estimate.unwrap().samples, solution.moved), (2_500, None));
        }
    }
}

#[test]
fn the_interval_holds_the_true_cost_in_nine_runs_of_ten() {
    let problem = pairs_problem(4, 1.3);
    let truth = Distribution::Independent(vec![0.8, 0.6, 0.3, 0.1].into());
    let holds = |&seed: &u64| {
        let solution = learn(&problem, draw(&truth, 200, seed), 0.2);
        let estimate = solution.estimate.unwrap();
        (estimate.low..=estimate.high).contains(&expected_cost(&problem, &truth, &solution.mapping))
    };
    let held = (0..200).filter(holds).count();
    assert!((180..200).contains(&held), "{held} of 200");
}

#[test]
fn coincidences_in_a_small_log_are_not_learned() {
    // Each pair is seen once, so the log's own optimum buys pairs that no other sample supports.
    let problem = pairs_problem(20, 1.5);
    let log = (0..10).map(|sample| [Request(2 * sample), Request(2 * sample + 1)]).collect();
    let solution = learn(&problem, log, 0.2);
    assert_honest(&problem, &solution);
    assert_eq!(
        solution.mapping,
        solve::baseline(&problem, &Default::default(), &|| false).unwrap()
    );
    assert_eq!((solution.expected_cost, solution.stop_reason), (2.0, StopReason::Stalled));
    assert!(
        solution.lower_bound <= 1.5
            && warns(&solution, "the baseline is returned")
            && warns(&solution, "too small")
    );
}

#[test]
fn the_held_out_samples_do_not_touch_the_mapping() {
    let problem = pairs_problem(4, 1.2);
    let (task, stop) = (
        Task { problem: &problem, options: &Options::default(), warm: None },
        AtomicBool::new(false),
    );
    let control = Control::new(Instant::now(), 600.0, &stop, &());
    let training = repeated(&[&[0, 1], &[2, 3]], 20);
    let agreeing = fit(task, &training, &training, &control, &control);
    let opposing = fit(task, &training, &repeated(&[&[0, 2], &[1, 3]], 500), &control, &control);
    assert_eq!(agreeing.mapping, opposing.mapping);
    assert!(agreeing.warnings.is_empty() && warns(&opposing, "costs more than the baseline"));
    let estimate = opposing.estimate.unwrap();
    assert!((estimate.mean - 2.4).abs() < 1e-9 && estimate.baseline_mean.unwrap() == 2.0);
}

#[test]
fn a_changed_log_keeps_its_samples_on_their_sides() {
    let names = (0..1_000).map(|u| u.to_string()).collect();
    let held_out = |samples: Vec<u32>| {
        let (training, held_out) =
            log::split(&names, &samples.iter().map(|&u| [Request(u)]).collect(), 0.2, 7);
        assert_eq!((training.len(), held_out.len()), (760, 190));
        held_out.items().to_vec()
    };
    let (before, after) = (held_out((0..950).collect()), held_out((50..1_000).collect()));
    assert!(after.iter().filter(|u| u.0 < 950 && !before.contains(u)).count() <= 10);
}

#[test]
fn the_smallest_logs_give_a_mapping_and_a_warning() {
    let problem = pairs_problem(3, 1.2);
    for (log, holdout) in [
        (repeated(&[&[0, 1]], 1), 0.9),
        (repeated(&[&[]], 3), 0.2),
        (repeated(&[&[0, 1]], 50), 0.0),
    ] {
        let solution = learn(&problem, log, holdout);
        assert_honest(&problem, &solution);
        assert!(solution.estimate.is_none() && warns(&solution, "no estimate"));
    }
}

#[test]
fn a_stopped_run_still_answers() {
    let problem = pairs_problem(4, 1.2);
    let demand = Demand::Samples {
        log: repeated(&[&[0, 1], &[2, 3]], 50),
        holdout: 0.2,
        chronological: false,
    };
    let solution = run_with(&job(&problem, demand), None, true, &());
    assert_honest(&problem, &solution);
    assert_eq!(solution.stop_reason, StopReason::Stopped);
}

#[test]
fn a_baseline_that_was_cut_short_is_called_approximate_once() {
    let problem = random_problem(Kind::Multicut, 1);
    let options = Options::default();
    let task = Task { problem: &problem, options: &options, warm: None };
    let stop = AtomicBool::new(false);
    let control = Control::new(Instant::now(), 600.0, &stop, &());
    let no_time = control.portion(0.0);
    let warnings = |for_baseline: &Control, for_fit: &Control| {
        let log = repeated(&[&[0]], 10);
        let solution = fit(task, &log, &log, for_baseline, for_fit);
        solution.warnings.iter().filter(|warning| warning.contains("approximate")).count()
    };
    assert_eq!(warnings(&control, &control), 0);
    assert_eq!(warnings(&no_time, &control), 1);
    assert_eq!(warnings(&no_time, &no_time), 1);
}

#[test]
fn a_warm_start_moves_with_the_demand_and_outlasts_a_log_too_small_to_learn_from() {
    let problem = pairs_problem(4, 1.2);
    let earlier = learn(&problem, repeated(&[&[0, 1], &[2, 3]], 50), 0.2);
    let warm = WarmStart {
        mapping: earlier.mapping,
        known: IdVec::filled(4, true),
        certificate: Some(earlier.certificate),
    };
    let resolve = |log| {
        run_with(
            &job(&problem, Demand::Samples { log, holdout: 0.2, chronological: false }),
            Some(&warm),
            false,
            &(),
        )
    };
    for (log, cost, moved) in
        [(repeated(&[&[0, 2], &[1, 3]], 50), 1.2, 4), (repeated(&[&[0, 1, 2, 3]], 1), 2.4, 0)]
    {
        let solution = resolve(log);
        assert_honest(&problem, &solution);
        assert!((solution.expected_cost - cost).abs() < 1e-9);
        assert_eq!(solution.moved, Some(moved));
    }
}

/// Learns from a log that is already split, with a clock for the baseline and one for the rest.
fn fit(
    task: Task,
    training: &Log,
    held_out: &Log,
    for_baseline: &Control,
    for_fit: &Control,
) -> Solution {
    let references = &References::new(task, training, for_baseline);
    Shuffled { task, training, held_out, references }.learn(for_fit).unwrap()
}
