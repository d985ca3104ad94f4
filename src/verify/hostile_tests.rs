//! Certificates made to deceive, against optima in exact rational arithmetic; and honest ones on
//! jobs whose numbers lie far apart.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::hostile::{
    EXTREMES, assert_twists_prove_no_more, exact, exact_least, exact_optimum, total,
};
use super::proof;
use super::rounding::{product_down, sum_down};
use crate::model::{
    Certificate, Choice, Cover, Distribution, IdVec, Kind, Options, Problem, Resource, Structure,
    Tolls,
};
use crate::solve::constrained_testing::{COVERS, Case, Feature};
use crate::solve::testing::{KINDS, random_distribution, random_problem};
use crate::solve::{self, Control};

const DEAR: [f64; 5] = [1e6, 1e12, 1e17, 1e40, 1e100];

/// Most of these jobs are solved well within this. One that is not still has a certificate.
const SOLVE_SECONDS: f64 = 0.1;

/// Makes one resource dear, and in turn some requests all but certain or impossible, or all costs
/// tiny.
fn stretch(problem: &mut Problem, distribution: &mut Distribution, seed: u64) {
    let random = &mut Random::seed_from_u64(seed);
    let dear = random.random_range(0..problem.cost.len() as u32);
    problem.cost[Resource(dear)] = *DEAR.choose(random).unwrap();
    if seed % 5 == 4 {
        problem.cost.iter_mut().for_each(|cost| *cost *= 1e-170);
    }
    let chances = match distribution {
        _ if seed % 3 == 2 || !problem.is_plain() => return,
        Distribution::Scenarios(_) => return,
        Distribution::Independent(chance) => vec![chance],
        Distribution::Mixture(parts) => parts.iter_mut().map(|part| &mut part.chance).collect(),
    };
    for chance in chances.into_iter().flat_map(|chances| chances.iter_mut()) {
        *chance = *[*chance, *chance, 1e-12, 1.0 - 1e-12].choose(random).unwrap();
    }
}

/// The solver's own certificate, after checking that it proves what the solver says.
fn honest(problem: &Problem, distribution: &Distribution, name: &str) -> Certificate {
    let stop = AtomicBool::new(false);
    let control = Control::new(Instant::now(), SOLVE_SECONDS, &stop, &());
    let options = Options { threads: Some(1), ..Options::default() };
    let Ok(solution) = solve::solve(problem, distribution, &options, None, &control) else {
        return Certificate::Prices(IdVec::filled(problem.requests.len(), 1.0), Tolls::default());
    };
    let proved = proof(problem, distribution, &solution.certificate).bound;
    let claimed = solution.certified_bound;
    assert!(claimed <= proved + 1e-7 * solution.expected_cost, "{name}: {proved}, not {claimed}");
    solution.certificate
}

fn attack(problem: &Problem, distribution: &Distribution, optimum: &RBig, name: &str) {
    let honest = honest(problem, distribution, name);
    assert_twists_prove_no_more(problem, distribution, &honest, optimum, name);
}

#[test]
fn no_prices_or_shares_prove_more_than_the_exact_optimum() {
    for (kind, seed) in KINDS.into_iter().flat_map(|kind| (0..80).map(move |seed| (kind, seed))) {
        let mut problem = random_problem(kind, seed);
        let mut distribution = random_distribution(seed as usize % 4, problem.requests.len(), seed);
        if seed >= 20 {
            stretch(&mut problem, &mut distribution, seed);
        }
        let optimum = exact_optimum(&problem, &distribution);
        attack(&problem, &distribution, &optimum, &format!("{kind:?}, seed {seed}"));
    }
}

#[test]
fn no_tolls_prove_more_than_the_exact_optimum() {
    for (kind, seed) in COVERS.into_iter().flat_map(|kind| (0..64).map(move |seed| (kind, seed))) {
        let mut case = Case::new(kind, seed as usize % 4, &Feature::mixed(seed), seed);
        if seed >= 24 {
            stretch(&mut case.problem, &mut case.distribution, seed);
        }
        let feasible = case.mappings().filter(|mapping| case.obeys(mapping));
        if let Some(optimum) = exact_least(&case.problem, &case.distribution, feasible) {
            attack(&case.problem, &case.distribution, &optimum, &case.name);
        }
    }
}

/// Beside 2⁶⁰, each 129 that is added counts as 256, and each 64 that is taken off as nothing.
#[test]
fn one_huge_price_does_not_round_the_others_up() {
    const ELEMENTS: u32 = 2_000;
    let choice = |set| Choice { resource: Resource(set), distance: 0.0 };
    let rows = (0..ELEMENTS).map(|u| vec![choice(2 * u + 1), choice(2 * u + 2)]);
    let need = IdVec::filled(ELEMENTS as usize + 1, 1);
    let mut problem = Problem {
        kind: Kind::SetCover,
        requests: (0..=ELEMENTS).map(|u| u.to_string()).collect(),
        resources: (0..=2 * ELEMENTS).map(|r| r.to_string()).collect(),
        cost: [0.0].into_iter().chain((0..ELEMENTS).flat_map(|_| [65.0, 129.0])).collect(),
        structure: Structure::Cover(Cover::new(
            [vec![choice(0)]].into_iter().chain(rows).collect(),
            need,
            false,
        )),
        current: None,
    };
    let certain = Distribution::Independent(IdVec::filled(problem.requests.len(), 1.0));
    let prices = [2f64.powi(60)].into_iter().chain((0..ELEMENTS).map(|_| 129.0)).collect();
    let certificate = Certificate::Prices(prices, Tolls::default());
    let bound = proof(&problem, &certain, &certificate).bound;
    assert!((129_999.999..=130_000.0).contains(&bound), "{bound}");

    // Under a limit no price is clipped.
    problem.cover_mut().unwrap().constraints.max_open = Some(5_000);
    let bound = proof(&problem, &certain, &certificate).bound;
    assert!((128_000.0..=130_000.0).contains(&bound), "{bound}");
}

#[test]
fn sums_and_products_never_err_upwards() {
    let random = &mut Random::seed_from_u64(1);
    for _ in 0..2_000 {
        let mut draw = || EXTREMES[..11].choose(random).unwrap() * random.random_range(-1.0..1.0);
        let (a, b, c) = (draw(), draw(), draw());
        let terms = [a, b, c, -a, draw(), -b];
        assert!(exact(sum_down(terms)) <= total(terms.into_iter().map(exact)), "{terms:?}");
        assert!(exact(product_down(a, b)) <= exact(a) * exact(b), "{a} times {b}");
    }
    for terms in [[f64::MAX, f64::MAX], [f64::NAN, 1.0], [f64::INFINITY, 1.0]] {
        assert_eq!(sum_down(terms), f64::NEG_INFINITY);
    }
}
