//! Every operation of every distribution, against the table of `g` over all blocks.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::restriction::Shape;
use super::*;
use crate::model::{Component, Id};
use crate::solve::testing::{all_hits, random_distribution};

struct Case {
    distribution: Distribution,
    hits: Vec<f64>,
    restriction: Restriction,
    size: usize,
    random: Random,
}

fn cases() -> impl Iterator<Item = Case> {
    (0..800u64).map(|seed| {
        let size = 1 + seed as usize / 4 % 8;
        let distribution = random_distribution(seed as usize % 4, size, seed);
        let restriction = ground_of(&distribution, size);
        Case {
            hits: all_hits(&distribution, size),
            distribution,
            restriction,
            size,
            random: Random::seed_from_u64(seed),
        }
    })
}

fn ground_of(distribution: &Distribution, size: usize) -> Restriction {
    let members: Vec<Request> = (0..size).map(Request::new).collect();
    Restrictor::new(distribution).restrict(&members, &mut Workspace::default())
}

fn block(mask: usize) -> Vec<u32> {
    (0..16).filter(|j| mask >> j & 1 == 1).collect()
}

fn mask(block: &[u32]) -> usize {
    block.iter().map(|j| 1 << j).sum()
}

fn sum(values: &[f64], mask: usize) -> f64 {
    block(mask).iter().map(|&j| values[j as usize]).sum()
}

#[track_caller]
fn assert_near(a: f64, b: f64) {
    assert!((a - b).abs() < 1e-8, "{a} is not {b}");
}

#[test]
fn values_and_restrictions_are_exact() {
    let workspace = &mut Workspace::default();
    for Case { distribution, hits, restriction, size, mut random } in cases() {
        for (mask, &hit) in hits.iter().enumerate() {
            assert_near(restriction.value(&block(mask), workspace), hit);
            assert_near(
                distribution.hit(&block(mask).into_iter().map(Request).collect::<Vec<_>>()),
                hit,
            );
        }
        let given = random.random_range(0..1 << size);
        let keep = block(random.random_range(0..1 << size) & !given);
        let (rest, paid) = restriction.restricted(&keep, &block(given), workspace);
        for inner in (0..1 << keep.len()).map(block) {
            let outer: Vec<u32> = inner.iter().map(|&j| keep[j as usize]).collect();
            assert_near(paid + rest.value(&inner, workspace), hits[mask(&outer) | given]);
        }
    }
}

#[test]
fn separation_is_exact_from_any_earlier_flow() {
    let workspace = &mut Workspace::default();
    for Case { hits, restriction, size, mut random, .. } in cases() {
        let (cost, mut flow, mut rise) =
            (random.random_range(0.0..3.0), Vec::new(), vec![0.0; size]);
        for _ in 0..4 {
            let prices: Vec<f64> = (0..size)
                .map(|j| cost * hits[1 << j] * random.random_range(-0.2..1.0) + 0.01)
                .collect();
            let value = |mask: usize| cost * hits[mask] - sum(&prices, mask);
            let least = (0..1 << size).map(value).fold(0.0, f64::min);
            assert_near(restriction.separate(cost, &prices, &mut flow, workspace), least);
            assert_near(value(mask(&workspace.block)), least);
            assert_near(restriction.entry_costs(cost, &prices, &mut rise, workspace), least);
            for (j, rise) in rise.iter().enumerate() {
                assert!((0..1 << size).all(|mask| value(mask | 1 << j) >= least + rise - 1e-8));
            }
        }
    }
}

#[test]
fn general_minimisation_agrees_with_the_special_routines() {
    let (workspace, size) = (&mut Workspace::default(), 40);
    for seed in 0..30 {
        let special = random_distribution(seed as usize % 2, size, seed);
        // A scenario is an independent component whose probabilities are 0 or 1.
        let general = Distribution::Mixture(match &special {
            Distribution::Scenarios(all) => {
                let certain = |members: &[Request]| {
                    (0..size).map(|u| f64::from(members.contains(&Request::new(u)))).collect()
                };
                let parts = all.members().iter().zip(all.probability());
                parts
                    .flat_map(|(members, p)| {
                        [(); 2].map(|()| Component { weight: p / 2.0, chance: certain(members) })
                    })
                    .collect()
            }
            _ => [0.25, 0.75].map(|weight| Component { weight, chance: special.chances() }).into(),
        });
        let mut random = Random::seed_from_u64(seed);
        let prices: Vec<f64> =
            special.chances().iter().map(|p| p * random.random::<f64>().powi(3) * 0.3).collect();
        let general = ground_of(&general, size);
        assert!(
            matches!(&general.0, Shape::Products(parts) if parts.len() > 1) || special.is_certain()
        );
        let expected = ground_of(&special, size).separate(1.0, &prices, &mut Vec::new(), workspace);
        assert_near(general.separate(1.0, &prices, &mut Vec::new(), workspace), expected);
    }
}

#[test]
fn a_large_mixture_is_bracketed_closely_at_prices_that_tie_everywhere() {
    let (workspace, size) = (&mut Workspace::default(), 400);
    let chance = |step: usize| (0..size).map(|u| 0.001 + 0.0001 * (u * step % 97) as f64).collect();
    let restriction = ground_of(
        &Distribution::Mixture(
            [3, 7].map(|step| Component { weight: 0.5, chance: chance(step) }).into(),
        ),
        size,
    );
    // Feasible shares that pay the whole cost: the minimum is zero, at the empty block and at the full one.
    let mut prices = vec![0.0; size];
    Polytope::new([(1.0, &restriction)].into_iter()).exact(&mut prices);
    assert!((-1e-5..=0.0).contains(&restriction.separate(
        1.0,
        &prices,
        &mut Vec::new(),
        workspace
    )));
    prices.iter_mut().for_each(|price| *price *= 1.01);
    let least = -prices.iter().sum::<f64>() * (1.0 - 1.0 / 1.01);
    assert!((least - 1e-5..=least + 1e-12).contains(&restriction.separate(
        1.0,
        &prices,
        &mut Vec::new(),
        workspace
    )));
}

#[test]
fn a_quick_refusal_is_never_wrong() {
    let mut refused = 0;
    for Case { distribution, hits, size, mut random, .. } in cases() {
        let members: Vec<Request> = (0..size).map(Request::new).collect();
        let prices: Vec<f64> = (0..size).map(|_| random.random_range(-0.1..0.3)).collect();
        if Restrictor::new(&distribution).cannot_pay(
            1.0,
            &members,
            &prices,
            &mut Workspace::default(),
        ) {
            refused += 1;
            assert!(hits.iter().enumerate().all(|(mask, hit)| sum(&prices, mask) <= hit + 1e-12));
        }
    }
    assert!(refused > 100);
}

#[test]
fn tallies_and_overlaps_follow_the_block() {
    for Case { distribution, hits, restriction, size, mut random } in cases() {
        let (mut block_marginals, mut overlap, mut inside) =
            (BlockMarginals::default(), MappingMarginals::new(&distribution, size, 1), 0);
        block_marginals.push(&restriction, size);
        for _ in 0..20 {
            let flipped = random.random_range(0..size);
            block_marginals.flip(0, &restriction, flipped);
            inside ^= 1 << flipped;
            overlap.swap(Request::new(flipped), &mut vec![Resource(0); inside >> flipped & 1]);
            for j in 0..size {
                let marginal = hits[inside | 1 << j] - hits[inside & !(1 << j)];
                assert_near(block_marginals.factor[0] * block_marginals.coefficient[j], marginal);
                if inside >> j & 1 == 0 {
                    overlap.focus(Request::new(j));
                    assert_near(overlap.marginal(Resource(0)), marginal);
                }
            }
        }
    }
}

#[test]
fn shares_stay_feasible_wherever_the_iterate_goes() {
    for Case { hits, restriction, size, mut random, .. } in cases() {
        let (mut polytope, mut shares) =
            (Polytope::new([(2.0, &restriction)].into_iter()), vec![0.0; size]);
        for _ in 0..5 {
            let mut usage: Vec<f32> = (0..=size).map(|_| random.random_range(-1.0..2.0)).collect();
            polytope.step(
                &mut usage,
                1.5,
                Blend { fresh: 1.6, old: -0.8, anchor: 0.2 },
                &mut vec![0.0; size + 1],
            );
            polytope.exact(&mut shares);
            assert!(
                hits.iter().enumerate().all(|(mask, hit)| sum(&shares, mask) <= 2.0 * hit + 1e-12)
            );
            assert!(shares.iter().sum::<f64>() >= 2.0 * hits[hits.len() - 1] - 1e-6);
        }
    }
}

#[test]
fn the_two_sides_of_a_split_cover_every_block() {
    let (workspace, mut splits) = (&mut Workspace::default(), 0);
    for Case { hits, restriction, size, mut random, .. } in cases() {
        let usage: Vec<f32> = (0..size).map(|_| random.random()).collect();
        let Some((_, load)) = restriction.indecision(&usage, workspace) else { continue };
        splits += 1;
        let sides = [false, true].map(|heavy| restriction.split(load, heavy));
        for (inner, &hit) in hits.iter().enumerate() {
            let allowed = sides.iter().filter(|(_, _, barred)| mask(barred) & inner == 0);
            let values = allowed
                .map(|(restriction, paid, _)| paid + restriction.value(&block(inner), workspace));
            assert_near(values.fold(f64::INFINITY, f64::min), hit);
        }
    }
    assert!(splits > 300);
}

#[test]
fn samples_arrive_as_often_as_they_should() {
    for Case { distribution, hits, size, mut random, .. } in cases().skip(20).take(8) {
        let (sampler, mut drawn, mut counts) =
            (Sampler::new(&distribution), Vec::new(), vec![0.0; size]);
        for _ in 0..4000 {
            sampler.draw(&mut random, &mut drawn);
            drawn.iter().for_each(|u| counts[u.index()] += 1.0 / 4000.0);
        }
        assert!(
            counts
                .iter()
                .enumerate()
                .all(|(j, count): (usize, &f64)| (count - hits[1 << j]).abs() < 0.04)
        );
    }
}
