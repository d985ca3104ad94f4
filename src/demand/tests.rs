//! Every operation of every distribution, against the table of `g` over all blocks.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::restriction::Shape;
use super::separation::Separation;
use super::*;
use crate::model::{Component, Distribution, Id, Member, Request, Resource, Slot};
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
        let restriction = restriction_of(&distribution, size);
        Case {
            hits: all_hits(&distribution, size),
            distribution,
            restriction,
            size,
            random: Random::seed_from_u64(seed),
        }
    })
}

fn restriction_of(distribution: &Distribution, size: usize) -> Restriction {
    let members: Vec<Request> = (0..size).map(Request::new).collect();
    Restrictor::new(distribution).restrict(&members, &mut Workspace::default())
}

fn block(mask: usize) -> Vec<Member> {
    (0..16).filter(|j| mask >> j & 1 == 1).map(Member).collect()
}

fn mask(block: &[Member]) -> usize {
    block.iter().map(|j| 1 << j.0).sum()
}

fn sum(values: &[f64], mask: usize) -> f64 {
    block(mask).iter().map(|&j| values[j.index()]).sum()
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
                distribution
                    .hit(&block(mask).into_iter().map(|j| Request(j.0)).collect::<Vec<_>>()),
                hit,
            );
        }
        let given = random.random_range(0..1 << size);
        let keep = block(random.random_range(0..1 << size) & !given);
        let (rest, paid) = restriction.restricted(&keep, &block(given), workspace);
        for inner in (0..1 << keep.len()).map(block) {
            let outer: Vec<Member> = inner.iter().map(|&j| keep[j.index()]).collect();
            assert_near(paid + rest.value(&inner, workspace), hits[mask(&outer) | given]);
        }
    }
}

#[test]
fn separation_is_exact_from_any_earlier_flow() {
    let workspace = &mut Workspace::default();
    for Case { hits, restriction, size, mut random, .. } in cases() {
        let cost = random.random_range(0.0..3.0);
        let mut flow = Vec::new();
        let mut rise = vec![0.0; size];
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
    let workspace = &mut Workspace::default();
    let size = 40;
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
        let general = restriction_of(&general, size);
        assert!(
            matches!(&general.0, Shape::Products(parts) if parts.len() > 1) || special.is_certain()
        );
        let expected =
            restriction_of(&special, size).separate(1.0, &prices, &mut Vec::new(), workspace);
        assert_near(general.separate(1.0, &prices, &mut Vec::new(), workspace), expected);
    }
}

#[test]
fn a_large_mixture_is_bracketed_closely_at_prices_that_tie_everywhere() {
    let workspace = &mut Workspace::default();
    let size = 400;
    let chance = |step: usize| (0..size).map(|u| 0.001 + 0.0001 * (u * step % 97) as f64).collect();
    let restriction = restriction_of(
        &Distribution::Mixture(
            [3, 7].map(|step| Component { weight: 0.5, chance: chance(step) }).into(),
        ),
        size,
    );
    // Feasible shares that pay the whole cost: the minimum is zero, at the empty block and at the
    // full one.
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
fn the_first_order_fallback_brackets_the_minimum_closely() {
    let mut violated = 0;
    for Case { hits, restriction, size, mut random, .. } in cases().take(240) {
        let Shape::Products(products) = &restriction.0 else { continue };
        let prices: Vec<f64> =
            (0..size).map(|j| hits[1 << j] * random.random_range(-0.2..1.0)).collect();
        let value = |mask: usize| hits[mask] - sum(&prices, mask);
        let least = (0..1 << size).map(value).fold(0.0, f64::min);
        let separation = Separation { cost: 1.0, prices: &prices, deadline: None };
        let mut found = Vec::new();
        // With no work allowed, Wolfe's algorithm gives way at once, as on a large input.
        let bound = mixture::separate_within(0, products, separation, &mut found).bound;
        assert!((least - 1e-5..=least + 1e-12).contains(&bound), "{bound} against {least}");
        assert_near(value(mask(&found)), least);
        if least < -1e-3 {
            violated += 1;
            // That bound is clipped to the block's value, which would hide a false one.
            let offers: Vec<Member> = separation.offers().map(|(member, _)| member).collect();
            let (raw, _) = mixture::first_order::minimise(products, separation, &offers);
            assert!(raw <= least + 1e-12, "{raw} against {least}");
        }
    }
    assert!(violated > 20);
}

#[test]
fn entry_costs_stay_valid_on_a_resource_too_large_for_exact_ones() {
    // Members of three kinds, as (chance, price), so that a block is known by three counts. The
    // last kind only ever makes a block worse.
    const KINDS: [(f64, f64); 3] = [(0.002, 0.0012), (0.01, 0.0001), (0.05, -0.02)];
    let value = |counts: [i32; 3]| {
        let kinds = || KINDS.iter().zip(counts);
        let miss: f64 = kinds().map(|((chance, _), n)| (1.0 - chance).powi(n)).product();
        1.0 - miss - kinds().map(|((_, price), n)| price * f64::from(n)).sum::<f64>()
    };
    for (counts, is_exact) in [([1000, 10, 10], true), ([2100, 10, 10], false)] {
        let least_with = |held: [i32; 3]| {
            let blocks = (held[0]..=counts[0]).flat_map(|first| {
                (held[1]..=counts[1]).map(move |second| [first, second, held[2]])
            });
            blocks.map(value).fold(f64::INFINITY, f64::min)
        };
        let least = least_with([0, 0, 0]);
        let true_rise = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|held| least_with(held) - least);

        let kinds: Vec<usize> = (0..3).flat_map(|kind| vec![kind; counts[kind] as usize]).collect();
        let chances = kinds.iter().map(|&kind| KINDS[kind].0).collect();
        let prices: Vec<f64> = kinds.iter().map(|&kind| KINDS[kind].1).collect();
        let restriction = restriction_of(&Distribution::Independent(chances), kinds.len());
        let mut rise = vec![f64::NAN; kinds.len()];
        let workspace = &mut Workspace::default();
        assert_near(restriction.entry_costs(1.0, &prices, &mut rise, workspace), least);
        for (&kind, rise) in kinds.iter().zip(rise) {
            assert!(rise <= true_rise[kind] + 1e-8);
            assert_near(rise, if is_exact { true_rise[kind] } else { [0.0, 0.0, 0.02][kind] });
        }
    }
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
fn both_kinds_of_marginals_follow_the_block() {
    for Case { distribution, hits, restriction, size, mut random } in cases() {
        let mut by_block = BlockMarginals::default();
        let mut by_mapping = MappingMarginals::new(&distribution, size, 1);
        let mut inside = 0;
        by_block.push(&restriction, size);
        for _ in 0..20 {
            let flipped = random.random_range(0..size);
            by_block.flip(0, &restriction, Slot::new(flipped));
            inside ^= 1 << flipped;
            by_mapping.swap(Request::new(flipped), &mut vec![Resource(0); inside >> flipped & 1]);
            for j in 0..size {
                let marginal = hits[inside | 1 << j] - hits[inside & !(1 << j)];
                assert_near(by_block.factor(0) * by_block.coefficient(Slot::new(j)), marginal);
                assert_eq!(by_block.is_inside(Slot::new(j)), inside >> j & 1 == 1);
                if inside >> j & 1 == 0 {
                    by_mapping.focus(Request::new(j));
                    assert_near(by_mapping.marginal(Resource(0)), marginal);
                }
            }
        }
    }
}

#[test]
fn shares_stay_feasible_wherever_the_iterate_goes() {
    for Case { hits, restriction, size, mut random, .. } in cases() {
        let mut polytope = Polytope::new([(2.0, &restriction)].into_iter());
        let mut shares = vec![0.0; size];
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
    let workspace = &mut Workspace::default();
    let mut splits = 0;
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
        let sampler = Sampler::new(&distribution);
        let mut drawn = Vec::new();
        let mut counts = vec![0.0; size];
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
