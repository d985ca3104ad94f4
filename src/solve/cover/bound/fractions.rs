//! The requests' side of the first-order method for covers: each spreads its need over its slots,
//! at most 1 on each.
//!
//! Requests are stepped [`LANES`] at a time, one to a lane. Entry `k` of such a batch holds the
//! `k`-th slot of each of its requests; a request with fewer slots is padded.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::projection::{fraction, lift_to_need, lift_to_one};
use crate::demand::Blend;
use crate::demand::lanes::{Batches, LANES, Lanes, gather, lanes, load};
use crate::model::{IdVec, Slot};
use crate::solve::cover::subproblem::{LocalRequest, Subproblem};
use crate::solve::primal_dual::{PrimalDual, PrimalSide, in_parts, partition};

/// A slot's mobility counts as at least this share of its request's price. Without a floor, a slot
/// whose share cannot move would jump, and drown the others in rounding.
const LEAST_MOBILITY_PER_PRICE: f32 = 0.02;
/// Costs and step sizes stay within these, so that their products fit single precision.
const TINY: f32 = 1e-12;
const HUGE: f32 = 1e12;
/// A step visits each cell twice: to move it, and to project it.
const WORK_PER_CELL: usize = 2;

/// Some requests, which one thread steps at a time.
#[derive(Clone, Default)]
struct Part {
    batches: Batches,
    need: Vec<Lanes>,
    /// The cost that does not depend on the shares, above the request's least.
    offset: Vec<Lanes>,
    /// Each cell's own step size, the inverse of its mobility. Padding has none, so it stays at 0.
    step_size: Vec<Lanes>,
    anchor: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

#[derive(Clone)]
pub struct Fractions {
    parts: Vec<Part>,
    cells: Vec<Lanes>,
    /// Each slot's place in the flattened `cells`.
    pub cell: IdVec<Slot, u32>,
}

/// A slot's charge, in the units of the first-order method.
#[derive(Clone, Copy)]
struct Charge {
    /// The part that does not depend on the shares.
    fixed: f64,
    /// How far the rest can move in a step of size 1.
    mobility: f32,
}

impl Fractions {
    /// `start` gives each slot's first fraction.
    pub fn new(
        subproblem: &Subproblem,
        saddle: &PrimalDual,
        start: &IdVec<Slot, f32>,
        threads: usize,
    ) -> Self {
        let Subproblem { need, options, linear, .. } = subproblem;
        let charges: IdVec<Slot, Charge> = saddle
            .slots()
            .zip(linear.iter())
            .map(|((own, mobility), linear)| Charge { fixed: own + linear / saddle.unit, mobility })
            .collect();
        // Like requests share a batch, which saves padding and lets most use the quick projection.
        let mut order: Vec<LocalRequest> = need.ids().collect();
        order.sort_by_key(|&u| (need[u] > 1, options[u].len()));
        let batches: Vec<&[LocalRequest]> = order.chunks(LANES).collect();
        let work = batches.iter().map(|batch| WORK_PER_CELL * LANES * options[batch[0]].len());
        let cell = IdVec::filled(subproblem.slots(), 0);
        let mut fractions = Self { parts: Vec::new(), cells: Vec::new(), cell };
        for range in partition(work, threads) {
            fractions.push_part(subproblem, &batches[range], &charges, start);
        }
        fractions
    }

    fn push_part(
        &mut self,
        subproblem: &Subproblem,
        batches: &[&[LocalRequest]],
        charges: &IdVec<Slot, Charge>,
        start: &IdVec<Slot, f32>,
    ) {
        let mut part = Part::default();
        let first_cell = self.cells.len();
        for batch in batches {
            let first_entry = part.offset.len();
            part.push_batch(subproblem, batch);
            self.cells.resize(first_cell + part.offset.len(), [0.0; LANES]);
            for (lane, &u) in batch.iter().enumerate() {
                let slots = &subproblem.options[u];
                let own = || slots.iter().map(|&slot| charges[slot]);
                let least_fixed = own().map(|c| c.fixed).fold(f64::INFINITY, f64::min);
                let price =
                    own().map(|c| c.fixed as f32 + c.mobility).fold(f32::INFINITY, f32::min);
                let least_mobility = (LEAST_MOBILITY_PER_PRICE * price).clamp(TINY, HUGE);
                for (entry, &slot) in (first_entry..).zip(slots) {
                    let Charge { fixed, mobility } = charges[slot];
                    part.offset[entry][lane] = ((fixed - least_fixed) as f32).min(HUGE);
                    part.step_size[entry][lane] = 1.0 / mobility.max(least_mobility);
                    self.cells[first_cell + entry][lane] = start[slot];
                    self.cell[slot] = ((first_cell + entry) * LANES + lane) as u32;
                }
            }
        }
        part.anchor = self.cells[first_cell..].to_vec();
        self.parts.push(part);
    }

    pub fn by_slot(&self) -> impl Iterator<Item = f32> {
        self.cell.iter().map(|&cell| self.cells()[cell as usize])
    }

    #[cfg(test)]
    pub fn parts(&self) -> usize {
        self.parts.len()
    }
}

impl Part {
    /// Appends a batch in which every cell is padding as yet.
    fn push_batch(&mut self, subproblem: &Subproblem, batch: &[LocalRequest]) {
        let first = self.offset.len();
        self.batches.push(batch.iter().map(|&u| subproblem.options[u].iter().map(|s| s.0)), 0);
        let end = self.batches.indices.len();
        self.offset.resize(end, [0.0; LANES]);
        self.step_size.resize(end, [0.0; LANES]);
        self.scratch.resize(self.scratch.len().max(end - first), [0.0; LANES]);
        self.need.push(lanes(|lane| batch.get(lane).map_or(0.0, |&u| subproblem.need[u] as f32)));
    }
}

impl PrimalSide for Fractions {
    const REFLECTION: f32 = 1.0;
    const REBALANCES: bool = true;

    fn cells(&self) -> &[f32] {
        self.cells.as_flattened()
    }

    fn step(&mut self, shares: &[f32], size: f32, blend: Blend) -> usize {
        let step_part = |part: &mut Part, cells: &mut [Lanes]| {
            dispatch!(Level::new(), simd => step(simd, part, cells, shares, size, blend));
        };
        in_parts(&mut self.parts, &mut self.cells, &|part| part.anchor.len(), &step_part);
        0
    }

    fn anchor(&mut self) -> f64 {
        let mut distance = 0.0;
        let mut cells = self.cells.as_flattened().iter();
        for part in &mut self.parts {
            let own = part.anchor.as_flattened_mut().iter_mut().zip(part.step_size.as_flattened());
            for ((anchor, &step_size), &now) in own.zip(cells.by_ref()) {
                if step_size > 0.0 {
                    distance += f64::from((now - *anchor) * (now - *anchor) / step_size);
                }
                *anchor = now;
            }
        }
        distance
    }
}

/// Moves each fraction against its charge, projects each request's back onto its need, and blends.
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
        let cells = &mut cells[span.clone()];
        let step_sizes = &part.step_size[span.clone()];
        let need = load(simd, need);
        // The targets take the place of the shares that they are made from.
        let targets = &mut part.scratch[..cells.len()];
        gather(shares, &part.batches.indices[span.clone()], targets);
        let terms = step_sizes.iter().zip(&part.offset[span.clone()]);
        for ((target, now), (step_size, offset)) in targets.iter_mut().zip(&*cells).zip(terms) {
            let charge = load(simd, target) + load(simd, offset);
            (load(simd, now) - load(simd, step_size) * size * charge).store_array(target);
        }
        let lift = match need.simd_le(1.0).all_true() {
            true => lift_to_one(simd, targets, step_sizes),
            false => lift_to_need(simd, targets, step_sizes, need),
        };
        let terms = step_sizes.iter().zip(&part.anchor[span.clone()]);
        for ((target, now), (step_size, anchor)) in targets.iter().zip(cells).zip(terms) {
            blend.apply(simd, fraction(simd, target, step_size, lift), now, anchor);
        }
    }
}
