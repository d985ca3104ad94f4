//! Mutates a sample of each format: no reader may panic, and whatever is accepted must be a sound
//! model.
//!
//! `FUZZ_ROUNDS=1000000 cargo test --release fuzz` runs for longer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::samples::*;
use super::upload;
use crate::formats::{Limits, load_job};
use crate::model::{Demand, Distribution, Id, IdVec, Job, Structure};
use crate::{solve, verify};

const SPLICES: [&str; 26] = [
    "\"",
    "\"\"",
    ",",
    ";",
    "\n",
    "\r",
    " ",
    "-",
    "0",
    "1",
    "1e999",
    "18446744073709551615",
    "null",
    "[]",
    "{}",
    "[[",
    "(",
    ")",
    "é",
    "\u{feff}",
    "\0",
    "%",
    ".",
    "\\u0000",
    "\"id\":\"\",",
    "\"type\":\"multicut\",",
];

fn mutated(original: &[u8], rng: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.random_range(1..4) {
        // Whole words are mutated too, because most other changes leave JSON unreadable.
        let words: Vec<_> =
            bytes.chunk_by(|a, b| a.is_ascii_alphanumeric() == b.is_ascii_alphanumeric()).collect();
        let word = |rng: &mut Xoshiro256PlusPlus| {
            let index = rng.random_range(0..=words.len());
            let start: usize = words[..index].iter().map(|word| word.len()).sum();
            start..start + words.get(index).map_or(0, |word| word.len())
        };
        let (target, other) = (word(rng), word(rng));
        let (range, insert) = match rng.random_range(0..7) {
            0 => (target.start..target.start, vec![rng.random()]),
            1 => (target.start..target.start.max(other.start), Vec::new()),
            2 => (
                target.start..target.start,
                bytes[other.start..(other.end + 40).min(bytes.len())].to_vec(),
            ),
            3 | 4 => (target, SPLICES[rng.random_range(0..SPLICES.len())].into()),
            _ => (target, bytes[other].to_vec()),
        };
        bytes.splice(range, insert);
    }
    bytes
}

fn assert_sound(job: &Job) {
    let problem = &job.problem;
    let requests = problem.requests.len();
    assert!(requests > 0 && problem.cost.len() == problem.resources.len());
    assert!(problem.cost.iter().all(|cost| cost.is_finite() && *cost >= 0.0));
    match &problem.structure {
        Structure::Cover(cover) => {
            assert_eq!([cover.choices.len(), cover.need.len()], [requests; 2]);
            assert!(
                cover.choices.iter().all(|row| row.is_sorted_by(|a, b| a.resource < b.resource))
            );
            assert!(
                cover
                    .choices
                    .pairs()
                    .all(|(_, choice)| choice.distance.is_finite() && choice.distance >= 0.0)
            );
        }
        Structure::Network(network) => {
            assert_eq!([network.pairs.len(), network.ends.len()], [requests, problem.cost.len()])
        }
    }
    let chances = |chances: &[f64]| {
        chances.len() == requests && chances.iter().all(|p| (0.0..=1.0).contains(p))
    };
    let sums_to_one = |total: f64| (total - 1.0).abs() < 1e-9;
    assert!(match &job.demand {
        Demand::Known(Distribution::Scenarios(scenarios)) =>
            sums_to_one(scenarios.probability().iter().sum()),
        Demand::Known(Distribution::Independent(all)) => chances(all),
        Demand::Known(Distribution::Mixture(parts)) => {
            sums_to_one(parts.iter().map(|part| part.weight).sum())
                && parts.iter().all(|part| chances(&part.chance))
        }
        Demand::Samples { log, .. } =>
            !log.is_empty() && log.items().iter().all(|request| request.index() < requests),
        Demand::Oracle { .. } => true,
    });
    match solve::baseline(problem, &IdVec::filled(requests, 1.0), &|| false) {
        Some(baseline) => assert!(verify::check_mapping(problem, &baseline).is_ok()),
        None => assert!(!problem.is_plain()),
    }
}

#[test]
fn mutated_files_are_refused_or_sound() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(100, |rounds| rounds.parse().unwrap());
    let (mut rng, mut accepted) = (Xoshiro256PlusPlus::seed_from_u64(rounds), 0);
    let problems = [SETS, SITES, EDGES, SCP, RAIL, UFLP, STEINLIB, DIMACS, HITTING_SET, SNDLIB]
        .into_iter()
        .chain(TABLES)
        .chain([PMED])
        .chain(JOBS)
        .chain([include_str!("../../../examples/placement.json")]);
    let matrix = super::job_of(UFLP.as_bytes(), None, &[]).unwrap().to_string();
    for _ in 0..rounds {
        let mut cases: Vec<_> = problems
            .clone()
            .chain([&*matrix])
            .map(|text| (mutated(text.as_bytes(), &mut rng), None))
            .collect();
        cases.extend(
            [BASKETS, ORDERS, PROBABILITIES]
                .into_iter()
                .chain(LOGS)
                .map(|text| (SETS.into(), Some(mutated(text.as_bytes(), &mut rng)))),
        );
        cases.push((workbook(&[&mutated(sheet(SETS).as_bytes(), &mut rng)]), None));
        cases.push((mutated(&workbook(&[sheet(SETS).as_bytes()]), &mut rng), None));
        let mut cases: Vec<_> = cases.into_iter().map(|files| (files, &[][..])).collect();
        cases.extend(
            LOGS.map(|text| ((mutated(text.as_bytes(), &mut rng), None), &["parts=2"][..])),
        );
        for ((problem, demand), settings) in cases {
            let check = || match load_job(
                upload(&problem, demand.as_deref(), settings),
                &Limits::default(),
            ) {
                Ok((submission, _)) => {
                    assert_sound(&submission.job);
                    accepted += 1;
                }
                Err(error) => assert!(!error.faults.is_empty()),
            };
            let outcome = catch_unwind(AssertUnwindSafe(check));
            assert!(
                outcome.is_ok(),
                "{}\n{}",
                problem.escape_ascii(),
                demand.unwrap_or_default().escape_ascii()
            );
        }
    }
    assert!(accepted > rounds, "the mutations are too coarse to get past the syntax");
}
