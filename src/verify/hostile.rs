//! For tests: proofs made to deceive, and optima in exact rational arithmetic to hold them against.

use std::fmt::Debug;

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{proof, stronger_proof};
use crate::model::{
    Certificate, Distribution, IdVec, Mapping, Moat, Problem, Request, Resource, Stronger, Tolls,
};
use crate::solve::testing::minimal_mappings;

pub const EXTREMES: [f64; 12] =
    [0.0, 5e-324, 1e-300, 1e-160, 1e-17, 1e9, 1e15, 9.1e15, 1.2e18, 1e40, 1e100, 1e200];
const TWISTS: u64 = 20;

pub fn exact(number: f64) -> RBig {
    RBig::try_from(number).unwrap()
}

pub fn total(terms: impl Iterator<Item = RBig>) -> RBig {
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
pub fn exact_least(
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

pub fn exact_optimum(problem: &Problem, distribution: &Distribution) -> RBig {
    exact_least(problem, distribution, minimal_mappings(problem)).unwrap()
}

/// Replaces some numbers by extremes, or raises all by the same extreme, which tolls may then
/// cancel. Applied to an honest proof, which is nearly tight, that leaves no room for an error.
fn twister(seed: u64) -> impl FnMut(f64) -> f64 {
    let mut random = Random::seed_from_u64(seed);
    let sign = if random.random_bool(0.2) { -1.0 } else { 1.0 };
    let shift = sign * EXTREMES.choose(&mut random).unwrap();
    let is_shifted = random.random_bool(0.5);
    move |number| match random.random_range(0..12) {
        _ if is_shifted => number + shift,
        0 | 1 => shift,
        2 => -number,
        3 => number * random.random_range(1.0..2.0),
        4 => number.next_up(),
        _ => number,
    }
}

fn twisted(problem: &Problem, honest: &Certificate, seed: u64) -> Certificate {
    let mut twist = twister(seed);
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

fn twisted_stronger(honest: &Stronger, seed: u64) -> Stronger {
    let mut twist = twister(seed);
    let mut twist_heights = |moats: &mut Vec<Moat>| {
        for moat in moats {
            moat.heights.iter_mut().for_each(|(_, height)| *height = twist(*height));
            // The reader of answers passes no other.
            moat.heights.retain(|&(_, height)| height > 0.0);
        }
    };
    let mut twisted = honest.clone();
    match &mut twisted {
        Stronger::Tree(moats) => twist_heights(moats),
        Stronger::Scenarios { paths, trees } => {
            trees.iter_mut().chain([paths]).for_each(twist_heights)
        }
        Stronger::Groups { prices, .. } => {
            prices.iter_mut().for_each(|price| *price = twist(*price))
        }
    }
    twisted
}

fn assert_at_most(bound: f64, optimum: &RBig, proof: &dyn Debug, name: &str) {
    let truth = optimum.to_f64().value();
    assert!(exact(bound) <= *optimum, "{name}: {bound} is above {truth}: {proof:?}");
}

pub fn assert_twists_prove_no_more(
    problem: &Problem,
    distribution: &Distribution,
    honest: &Certificate,
    optimum: &RBig,
    name: &str,
) {
    let twists = (0..TWISTS).map(|seed| twisted(problem, honest, seed));
    for certificate in twists.chain([honest.clone()]) {
        let bound = proof(problem, distribution, &certificate).bound;
        assert_at_most(bound, optimum, &certificate, name);
    }
}

pub fn assert_stronger_twists_prove_no_more(
    problem: &Problem,
    distribution: &Distribution,
    honest: &Stronger,
    name: &str,
) {
    let optimum = exact_optimum(problem, distribution);
    for stronger in (0..TWISTS).map(|seed| twisted_stronger(honest, seed)).chain([honest.clone()]) {
        let bound = stronger_proof(problem, distribution, &stronger).bound;
        assert_at_most(bound, &optimum, &stronger, name);
    }
}
