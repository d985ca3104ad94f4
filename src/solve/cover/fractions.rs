//! The requests' side of the first-order method for covers: each spreads its need over its slots, at most 1 on each.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::table::Table;
use crate::demand::Blend;
use crate::demand::lanes::{Batches, LANES, Lanes, gather, lanes, load, splat};
use crate::solve::primal_dual::{PrimalDual, PrimalSide, in_parts, partition};

/// Some requests, which one thread steps at a time. Padding has no agility, so it stays at zero.
#[derive(Clone, Default)]
struct Part {
    batches: Batches,
    need: Vec<Lanes>,
    /// The cost that does not depend on the shares, above the request's least.
    offset: Vec<Lanes>,
    agility: Vec<Lanes>,
    anchor: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

#[derive(Clone)]
pub struct Fractions {
    parts: Vec<Part>,
    cells: Vec<Lanes>,
    /// Each slot's place in `cells`.
    pub cell: Vec<u32>,
}

impl Fractions {
    /// `start` gives each slot's first fraction.
    pub fn new(table: &Table, saddle: &PrimalDual, start: &[f32], threads: usize) -> Self {
        let terms: Vec<(f64, f32)> = saddle
            .slots()
            .zip(&table.linear)
            .map(|((own, m), l)| (own + l / saddle.unit, m))
            .collect();
        let mut order: Vec<usize> = (0..table.requests.len()).collect();
        order.sort_by_key(|&u| (table.need[u] > 1, table.options[u].len()));
        let batches: Vec<&[usize]> = order.chunks(LANES).collect();
        let mut all = Self { parts: Vec::new(), cells: Vec::new(), cell: vec![0; table.slots()] };
        for range in partition(
            batches.iter().map(|batch| 2 * LANES * table.options[batch[0]].len()),
            threads,
        ) {
            let (mut part, first) = (Part::default(), all.cells.len());
            for batch in &batches[range] {
                let base = part.offset.len();
                part.batches.push(batch.iter().map(|&u| table.options[u].iter().copied()), 0);
                let end = part.batches.indices.len();
                [&mut part.offset, &mut part.agility]
                    .into_iter()
                    .for_each(|all| all.resize(end, [0.0; LANES]));
                all.cells.resize(first + end, [0.0; LANES]);
                part.scratch.resize(part.scratch.len().max(end - base), [0.0; LANES]);
                part.need.push(lanes(|l| batch.get(l).map_or(0.0, |&u| table.need[u] as f32)));
                for (lane, &u) in batch.iter().enumerate() {
                    let own = || table.options[u].iter().map(|&slot| terms[slot as usize]);
                    let least = own().fold(f64::INFINITY, |least, (fixed, _)| least.min(fixed));
                    let price = own().fold(f32::INFINITY, |least, (fixed, mobility)| {
                        least.min(fixed as f32 + mobility)
                    });
                    // Without a floor, a slot whose share cannot move would jump, and drown the others in rounding.
                    let floor = (0.02 * price).clamp(1e-12, 1e12);
                    for (entry, &slot) in (base..).zip(&table.options[u]) {
                        let (fixed, mobility) = terms[slot as usize];
                        part.offset[entry][lane] = ((fixed - least) as f32).min(1e12);
                        part.agility[entry][lane] = 1.0 / mobility.max(floor);
                        all.cells[first + entry][lane] = start[slot as usize];
                        all.cell[slot as usize] = ((first + entry) * LANES + lane) as u32;
                    }
                }
            }
            part.anchor = all.cells[first..].to_vec();
            all.parts.push(part);
        }
        all
    }

    pub fn by_slot(&self) -> impl Iterator<Item = f32> {
        self.cell.iter().map(|&cell| self.cells()[cell as usize])
    }
}

impl PrimalSide for Fractions {
    const REFLECTION: f32 = 1.0;
    const REBALANCES: bool = true;

    fn cells(&self) -> &[f32] {
        self.cells.as_flattened()
    }

    fn step(&mut self, shares: &[f32], size: f32, blend: Blend) -> usize {
        in_parts(
            &mut self.parts,
            &mut self.cells,
            &|part| part.anchor.len(),
            &|part, cells| dispatch!(Level::new(), simd => step(simd, part, cells, shares, size, blend)),
        );
        0
    }

    fn anchor(&mut self) -> f64 {
        let (mut distance, mut cells) = (0.0, self.cells.as_flattened().iter());
        for part in &mut self.parts {
            let own = part.anchor.as_flattened_mut().iter_mut().zip(part.agility.as_flattened());
            for ((anchor, &agility), &now) in own.zip(cells.by_ref()) {
                distance += if agility > 0.0 {
                    f64::from((now - *anchor) * (now - *anchor) / agility)
                } else {
                    0.0
                };
                *anchor = now;
            }
        }
        distance
    }
}

#[inline(always)]
fn step<S: Simd>(
    simd: S,
    part: &mut Part,
    cells: &mut [Lanes],
    shares: &[f32],
    size: f32,
    blend: Blend,
) {
    for (span, need) in part.batches.spans.iter().zip(&part.need) {
        let (cells, agility, need) =
            (&mut cells[span.clone()], &part.agility[span.clone()], load(simd, need));
        let target = &mut part.scratch[..cells.len()];
        gather(shares, &part.batches.indices[span.clone()], target);
        for (((target, now), agility), offset) in
            target.iter_mut().zip(&*cells).zip(agility).zip(&part.offset[span.clone()])
        {
            (load(simd, now)
                - load(simd, agility) * size * (load(simd, target) + load(simd, offset)))
            .store_array(target);
        }
        let lift = match need.simd_le(1.0).all_true() {
            true => lift_to_one(simd, target, agility),
            false => lift_to_need(simd, target, agility, need),
        };
        for (((target, now), agility), anchor) in
            target.iter().zip(cells).zip(agility).zip(&part.anchor[span.clone()])
        {
            blend.apply(simd, fraction(simd, target, agility, lift), now, anchor);
        }
    }
}

#[inline(always)]
fn fraction<S: Simd>(simd: S, target: &Lanes, agility: &Lanes, lift: f32x16<S>) -> f32x16<S> {
    (load(simd, target) + load(simd, agility) * lift).max(0.0).min(1.0)
}

/// The lift at which the fractions sum to one, by Newton's method from above. The sum is convex, so that is exact.
#[inline(always)]
fn lift_to_one<S: Simd>(simd: S, target: &[Lanes], agility: &[Lanes]) -> f32x16<S> {
    let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
    let (mut lift, mut before) = (splat(simd, 1e15), zero);
    for (target, agility) in target.iter().zip(agility) {
        lift = lift.min((one - load(simd, target)) / load(simd, agility));
    }
    for _ in 1..target.len() {
        let (mut lack, mut slope) = (one, zero);
        for (target, agility) in target.iter().zip(agility) {
            let (target, agility) = (load(simd, target), load(simd, agility));
            let used = (target + agility * lift).simd_gt(zero);
            (lack, slope) = (lack - used.select(target, zero), slope + used.select(agility, zero));
        }
        if slope.simd_eq(before).all_true() {
            break;
        }
        (before, lift) = (slope, slope.simd_gt(zero).select(lift.min(lack / slope), lift));
    }
    lift
}

/// The lift at which the fractions sum to `need`. The caps at one spoil convexity, so this bisects.
#[inline(always)]
fn lift_to_need<S: Simd>(
    simd: S,
    target: &[Lanes],
    agility: &[Lanes],
    need: f32x16<S>,
) -> f32x16<S> {
    let (mut low, mut high) = (splat(simd, 1e15), splat(simd, -1e15));
    for (target, agility) in target.iter().zip(agility) {
        let (target, agility) = (load(simd, target), load(simd, agility));
        low = agility.simd_gt(0.0).select(low.min(-target / agility), low);
        high = agility.simd_gt(0.0).select(high.max((splat(simd, 1.0) - target) / agility), high);
    }
    for _ in 0..26 {
        let (middle, mut sum) = ((low + high) * 0.5, splat(simd, 0.0));
        for (target, agility) in target.iter().zip(agility) {
            sum += fraction(simd, target, agility, middle);
        }
        (low, high) =
            (sum.simd_lt(need).select(middle, low), sum.simd_lt(need).select(high, middle));
    }
    high
}
