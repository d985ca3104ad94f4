//! Facility location without a table, against the same jobs with one.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{Cover, Distribution, Kind, Options, Problem, Structure, Surface};
use crate::solve::random::Random;
use crate::solve::testing::{optimum, random_distribution};
use crate::solve::tests::run;
use crate::verify::{self, hostile};

/// The same job without its table and with it.
fn twins(seed: u64, clients: usize, facilities: usize) -> [Problem; 2] {
    let random = &mut Random::seed_from_u64(seed);
    let surface = if seed.is_multiple_of(2) { Surface::Plane } else { Surface::Globe };
    let unit = if surface == Surface::Plane { 1.0 } else { 100.0 };
    // On the globe they straddle the date line.
    let mut point = |_| {
        let east: f64 = random.random_range(170.0..190.0);
        let is_wrapped = surface == Surface::Globe && east > 180.0;
        surface.point(random.random_range(20.0..40.0), if is_wrapped { east - 360.0 } else { east })
    };
    let sources = (0..facilities).map(&mut point).collect();
    let targets = (0..clients).map(&mut point).collect();
    let rate = (0..clients).map(|_| [0.0, 1.0, 1.0, 1.0, 3.0][random.random_range(0..5)]).collect();
    let mut geography = Geography::new(surface, sources, targets, rate, f64::INFINITY);
    if seed.is_multiple_of(3) {
        let nearest = |u| geography.facilities.ids().map(|r| geography.span(u, r)).reduce(f64::min);
        let needed = geography.clients.ids().filter_map(nearest).fold(0.0, f64::max);
        geography.max_distance = 1.2 * needed;
    }
    let listed = Cover::new(geography.table(), IdVec::filled(clients, 1), false);
    let cost: IdVec<_, _> =
        (0..facilities).map(|_| unit * random.random_range(5.0..25.0)).collect();
    [Cover::located(geography, false), listed].map(|cover| Problem {
        kind: Kind::FacilityLocation,
        requests: (0..clients).map(|u| u.to_string()).collect(),
        resources: (0..facilities).map(|r| r.to_string()).collect(),
        cost: cost.clone(),
        structure: Structure::Cover(cover),
        current: None,
    })
}

/// Returns the cost and the certified bound, both confirmed on the table.
fn solved([located, listed]: &[Problem; 2], distribution: &Distribution, gap: f64) -> (f64, f64) {
    let options = Options { gap, threads: Some(1), ..Options::default() };
    let solution = run(located, distribution, &options, None);
    let cost = verify::expected_cost(listed, distribution, &solution.mapping);
    assert!(verify::check_mapping(listed, &solution.mapping).is_ok());
    assert!((cost - solution.expected_cost).abs() <= 1e-12 * cost);
    for problem in [located, listed] {
        let proved = verify::proof(problem, distribution, &solution.certificate).bound;
        assert!(proved >= solution.certified_bound - 1e-8 * cost, "{proved}: {solution:?}");
    }
    (cost, solution.certified_bound)
}

#[test]
fn small_jobs_reach_the_optimum_and_no_bound_passes_it() {
    let mut optimal = 0;
    for seed in 0..120 {
        let twins = twins(seed, 5, 4);
        let distribution = random_distribution(seed as usize / 6 % 4, 5, seed);
        let best = optimum(&twins[1], &distribution);
        let (cost, bound) = solved(&twins, &distribution, 1e-4);
        assert!(bound >= 0.9 * best, "seed {seed}: {bound} for {best}");
        optimal += usize::from(cost <= best * (1.0 + 1e-4));

        let random = &mut Random::seed_from_u64(seed);
        let prices = (0..5).map(|_| best * random.random_range(-0.1..0.6)).collect();
        let guess = Certificate::Prices(prices, Tolls::default());
        let tight = run(&twins[0], &distribution, &Options::default(), None).certificate;
        let (exact, name) =
            (hostile::exact_optimum(&twins[1], &distribution), format!("seed {seed}"));
        for certificate in [guess, tight] {
            hostile::assert_twists_prove_no_more(
                &twins[0],
                &distribution,
                &certificate,
                &exact,
                &name,
            );
        }
    }
    assert!(optimal >= 118, "{optimal}");
}

#[test]
fn the_baseline_is_that_of_the_table() {
    for seed in 0..12 {
        let [located, listed] = twins(seed, 200, 150);
        let chance = IdVec::filled(200, 0.5);
        let of = |problem| crate::solve::baseline(problem, &chance, &|| false).unwrap();
        assert_eq!(of(&located), of(&listed), "seed {seed}");
        let hurried = crate::solve::baseline(&located, &chance, &|| true).unwrap();
        assert!(verify::check_mapping(&listed, &hurried).is_ok() && hurried != of(&listed));
    }
}

#[test]
fn pricing_brings_in_what_the_first_lists_lack() {
    for (seed, chance) in [(1, 0.5), (2, 0.02)] {
        let twins = twins(seed, 60, 400);
        let distribution = Distribution::Independent(IdVec::filled(60, chance));
        let (cost, bound) = solved(&twins, &distribution, 0.005);
        assert!(bound >= 0.99 * cost, "seed {seed}: {bound} for {cost}");
    }
}
