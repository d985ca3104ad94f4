//! Certificates made to deceive, against optima in exact rational arithmetic; and honest ones on
//! jobs whose numbers lie far apart.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::proof;
use super::rounding::{product_down, sum_down};
use crate::model::{
    Certificate, Choice, Cover, Distribution, IdVec, Kind, Mapping, Options, Problem, Request,
    Resource, Structure, Tolls,
};
use crate::solve::constrained_testing::{COVERS, Case, Feature};
use crate::solve::testing::{KINDS, minimal_rows, random_distribution, random_problem};
use crate::solve::{self, Control};

const EXTREMES: [f64; 12] =
    [0.0, 5e-324, 1e-300, 1e-160, 1e-17, 1e9, 1e15, 9.1e15, 1.2e18, 1e40, 1e100, 1e200];
const DEAR: [f64; 5] = [1e6, 1e12, 1e17, 1e40, 1e100];

/// Most of these jobs are solved well within this. One that is not still has a certificate.
const SOLVE_SECONDS: f64 = 0.1;

fn exact(number: f64) -> RBig {
    RBig::try_from(number).unwrap()
}

fn total(terms: impl Iterator<Item = RBig>) -> RBig {
    terms.fold(RBig::ZERO, |sum, term| sum + term)
}

/// `g(block)`.
fn hit(distribution: &Distribution, block: &[Request]) -> RBig {
    let any = |chance: &IdVec<Request, f64>| {
        RBig::ONE - block.iter().fold(RBig::ONE, |miss, &u| miss * (RBig::ONE - exact(chance[u])))
    };
    match distribution {
        Distribution::Scenarios(all) => {
            let weighted = all.members().iter().zip(all.probability());
            let met = weighted.filter(|(members, _)| members.iter().any(|u| block.contains(u)));
            total(met.map(|(_, &probability)| exact(probability)))
        }
        Distribution::Independent(chance) => any(chance),
        Distribution::Mixture(parts) => {
            total(parts.iter().map(|part| exact(part.weight) * any(&part.chance)))
        }
    }
}

fn exact_cost(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> RBig {
    total(problem.resources.ids().map(|r| {
        let block: Vec<_> = mapping.ids().filter(|&u| mapping[u].contains(&r)).collect();
        let rent =
            problem.cover().filter(|_| !block.is_empty()).map_or(0.0, |c| c.fixed_cost_of(r));
        let travel = block.iter().map(|&u| hit(distribution, &[u]) * exact(problem.distance(u, r)));
        exact(rent) + exact(problem.cost[r]) * hit(distribution, &block) + total(travel)
    }))
}

/// `None` if there is no mapping. Only those that rounding could make the best are costed exactly.
fn exact_optimum(
    problem: &Problem,
    distribution: &Distribution,
    mappings: impl Iterator<Item = Mapping>,
) -> Option<RBig> {
    let costed: Vec<_> =
        mappings.map(|m| (super::expected_cost(problem, distribution, &m), m)).collect();
    let least = costed.iter().map(|(cost, _)| *cost).fold(f64::INFINITY, f64::min);
    let near = costed.iter().filter(|(cost, _)| *cost <= least * (1.0 + 1e-12));
    near.map(|(_, mapping)| exact_cost(problem, distribution, mapping)).min()
}

fn all_mappings(problem: &Problem) -> impl Iterator<Item = Mapping> {
    let ways: Vec<_> = problem.requests.ids().map(|u| minimal_rows(problem, u)).collect();
    (0..ways.iter().map(Vec::len).product()).map(move |mut code: usize| {
        let next = |ways: &Vec<Vec<Resource>>| {
            let row = ways[code % ways.len()].clone();
            code /= ways.len();
            row
        };
        ways.iter().map(next).collect()
    })
}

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

/// An honest certificate, which is nearly tight, with numbers replaced by extremes or all raised
/// by the same extreme, which tolls may then cancel.
fn hostile(problem: &Problem, honest: &Certificate, random: &mut Random) -> Certificate {
    let shift = EXTREMES.choose(random).unwrap() * if random.random_bool(0.2) { -1.0 } else { 1.0 };
    let is_shifted = random.random_bool(0.5);
    let mut twist = |number: f64| match random.random_range(0..12) {
        _ if is_shifted => number + shift,
        0 | 1 => shift,
        2 => -number,
        3 => number * random.random_range(1.0..2.0),
        4 => number.next_up(),
        _ => number,
    };
    match honest {
        Certificate::Prices(prices, tolls) => {
            let mut capacities = tolls.capacities.clone();
            capacities.resize(problem.capacities().len(), IdVec::filled(problem.cost.len(), 0.0));
            capacities.iter_mut().flat_map(|row| row.iter_mut()).for_each(|t| *t = twist(*t));
            let (max_open, max_moves) = (twist(tolls.max_open), twist(tolls.max_moves));
            let prices = prices.iter().map(|&price| twist(price)).collect();
            Certificate::Prices(prices, Tolls { capacities, max_open, max_moves })
        }
        Certificate::Shares(shares) => {
            let row = |row: &[(Resource, f64)]| {
                let share = |edge| row.iter().find(|at| at.0 == edge).map_or(0.0, |at| at.1);
                problem.resources.ids().map(|edge| (edge, twist(share(edge)))).collect::<Vec<_>>()
            };
            Certificate::Shares(shares.iter().map(row).collect())
        }
    }
}

fn attack(problem: &Problem, distribution: &Distribution, optimum: &RBig, name: &str) {
    let random = &mut Random::seed_from_u64(0);
    let honest = honest(problem, distribution, name);
    let attempts = (0..20).map(|_| hostile(problem, &honest, random));
    for certificate in attempts.chain([honest.clone()]) {
        let bound = proof(problem, distribution, &certificate).bound;
        let truth = optimum.to_f64().value();
        assert!(exact(bound) <= *optimum, "{name}: {bound} is above {truth}: {certificate:?}");
    }
}

#[test]
fn no_prices_or_shares_prove_more_than_the_exact_optimum() {
    for (kind, seed) in KINDS.into_iter().flat_map(|kind| (0..80).map(move |seed| (kind, seed))) {
        let mut problem = random_problem(kind, seed);
        let mut distribution = random_distribution(seed as usize % 4, problem.requests.len(), seed);
        if seed >= 20 {
            stretch(&mut problem, &mut distribution, seed);
        }
        let optimum = exact_optimum(&problem, &distribution, all_mappings(&problem)).unwrap();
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
        if let Some(optimum) = exact_optimum(&case.problem, &case.distribution, feasible) {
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
