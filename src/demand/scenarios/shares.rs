//! Cost shares over traces: each trace splits its cost among its members, so projecting is projecting on a simplex.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::Traces;
use crate::demand::lanes::{Batches, LANES, Lanes, gather, lanes, load, splat};
use crate::demand::polytope::{Blend, Label, Memory};
use crate::model::Rows;

#[derive(Clone, Default)]
pub struct TraceShares {
    /// The slots of each trace. Padding names the spare cell after the last slot.
    batches: Batches,
    cost: Vec<Lanes<f64>>,
    /// The same in single precision, for the steps.
    rough_cost: Vec<Lanes>,
    /// The fraction of its trace that each entry pays.
    split: Vec<Lanes>,
    anchor: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

/// A long trace has small fractions, so they should move in small steps.
#[inline(always)]
fn pace(length: usize) -> f32 {
    1.0 / (length as f32).sqrt()
}

impl TraceShares {
    /// `resources` gives each one's first slot, cost and traces. `mobility` ends with the spare cell.
    pub fn new(resources: &[(u32, f64, &Traces)], mobility: &mut [f32]) -> Self {
        let all = (0u32..).zip(resources).filter(|(_, (_, cost, _))| *cost > 0.0).flat_map(
            |(r, (_, _, traces))| {
                traces.members.enumerate().map(move |(t, members)| (members.len(), (r, t as u32)))
            },
        );
        let longest = all.clone().map(|(length, _)| length).max().unwrap_or(0);
        let by_length = Rows::grouped(longest + 1, all);
        let spare = mobility.len() as u32 - 1;
        let mut shares = Self { scratch: vec![[0.0; LANES]; longest], ..Self::default() };
        for batch in by_length.items().chunks(LANES) {
            let (mut cost, mut even) = ([0.0; LANES], [0.0; LANES]);
            let rows = batch.iter().enumerate().map(|(lane, &(r, t))| {
                let (first, price, traces) = resources[r as usize];
                let members = &traces.members[t as usize];
                (cost[lane], even[lane]) =
                    (price * traces.weight[t as usize], 1.0 / members.len() as f32);
                members.iter().map(move |j| first + j)
            });
            let start = shares.batches.indices.len();
            shares.batches.push(rows, spare);
            let entries = &shares.batches.indices[start..];
            let pace = pace(entries.len());
            for slots in entries {
                shares.split.push(lanes(|l| if slots[l] == spare { 0.0 } else { even[l] }));
                slots
                    .iter()
                    .zip(cost)
                    .for_each(|(&slot, cost)| mobility[slot as usize] += cost as f32 * pace);
            }
            shares.cost.push(cost);
            shares.rough_cost.push(cost.map(|cost| cost as f32));
        }
        shares.anchor = shares.split.clone();
        shares
    }

    pub fn step(&mut self, usage: &[f32], size: f32, blend: Blend, shares: &mut [f32]) {
        dispatch!(Level::new(), simd => step(simd, self, usage, size, blend, shares));
    }

    pub fn anchor(&mut self) -> f64 {
        let mut distance = 0.0;
        for (span, cost) in self.batches.spans.iter().zip(&self.cost) {
            let mut moved = [0.0; LANES];
            for (now, anchor) in self.split[span.clone()].iter().zip(&mut self.anchor[span.clone()])
            {
                moved = lanes(|l| moved[l] + (now[l] - anchor[l]) * (now[l] - anchor[l]));
                *anchor = *now;
            }
            let weighted = moved
                .iter()
                .zip(cost)
                .filter(|(_, cost)| **cost > 0.0)
                .map(|(&m, cost)| f64::from(m) * cost);
            distance += weighted.sum::<f64>() / f64::from(pace(span.len()));
        }
        distance
    }

    pub fn add_exact(&self, shares: &mut [f64]) {
        for (span, cost) in self.batches.spans.iter().zip(&self.cost) {
            let mut total = [0.0; LANES];
            for split in &self.split[span.clone()] {
                total
                    .iter_mut()
                    .zip(split)
                    .for_each(|(total, &part)| *total += f64::from(part.max(0.0)));
            }
            let unit: Lanes<f64> =
                std::array::from_fn(|l| if total[l] > 0.0 { cost[l] / total[l] } else { 0.0 });
            for (slots, split) in
                self.batches.indices[span.clone()].iter().zip(&self.split[span.clone()])
            {
                for l in 0..LANES {
                    if let Some(share) = shares.get_mut(slots[l] as usize) {
                        *share += unit[l] * f64::from(split[l].max(0.0));
                    }
                }
            }
        }
    }

    /// A trace is known by its members that both polytopes have. `None` for a trace that is gone or empty.
    fn identity(
        &self,
        span: &std::ops::Range<usize>,
        lane: usize,
        labels: &[Label],
    ) -> Option<u64> {
        let mut identity = 0u64;
        for label in self.batches.indices[span.clone()]
            .iter()
            .filter_map(|slots| labels.get(slots[lane] as usize))
        {
            if *label == Label::SETTLED {
                return None;
            }
            identity = identity.wrapping_add(label.0);
        }
        (identity != 0).then_some(identity)
    }

    pub fn save(&self, labels: &[Label], memory: &mut Memory) {
        memory.reserve(self.split.len() * LANES / 2);
        for (span, cost) in self.batches.spans.iter().zip(&self.cost) {
            for (lane, cost) in cost.iter().enumerate() {
                let Some(identity) = self.identity(span, lane, labels) else { continue };
                for entry in span.clone().filter(|&entry| self.split[entry][lane] > 0.0) {
                    if let Some(label) = labels
                        .get(self.batches.indices[entry][lane] as usize)
                        .filter(|l| l.is_kept())
                    {
                        *memory.entry(label.key(identity)).or_default() +=
                            *cost as f32 * self.split[entry][lane];
                    }
                }
            }
        }
    }

    pub fn restore(&mut self, labels: &[Label], memory: &Memory) {
        for span in &self.batches.spans {
            for lane in 0..LANES {
                let Some(identity) = self.identity(span, lane, labels) else { continue };
                let mut total = 0.0;
                for (saved, slots) in
                    self.scratch.iter_mut().zip(&self.batches.indices[span.clone()])
                {
                    let label = labels.get(slots[lane] as usize).filter(|label| label.is_kept());
                    // Where nothing was saved, the members that were there before keep the trace among them.
                    saved[0] = label.map_or(0.0, |label| {
                        memory.get(&label.key(identity)).map_or(1e-30, |&paid| paid)
                    });
                    total += saved[0];
                }
                if total > 0.0 {
                    span.clone()
                        .zip(&self.scratch)
                        .for_each(|(entry, saved)| self.split[entry][lane] = saved[0] / total);
                }
            }
        }
    }
}

#[inline(always)]
fn step<S: Simd>(
    simd: S,
    state: &mut TraceShares,
    usage: &[f32],
    size: f32,
    blend: Blend,
    shares: &mut [f32],
) {
    for (span, cost) in state.batches.spans.iter().zip(&state.rough_cost) {
        let slots = &state.batches.indices[span.clone()];
        let (split, anchor) = (&mut state.split[span.clone()], &state.anchor[span.clone()]);
        let target = &mut state.scratch[..slots.len()];
        let size = size * pace(slots.len());
        gather(usage, slots, target);
        for (target, split) in target.iter_mut().zip(&*split) {
            (load(simd, split) + load(simd, target) * size).store_array(target);
        }
        let (level, cost) = (water_level(simd, target), load(simd, cost));
        for ((target, split), anchor) in target.iter_mut().zip(split).zip(anchor) {
            let fresh = (load(simd, target) - level).max(0.0);
            blend.apply(simd, fresh, split, anchor);
            (fresh * cost).store_array(target);
        }
        for (paid, slots) in target.iter().zip(slots) {
            for l in 0..LANES {
                shares[slots[l] as usize] += paid[l];
            }
        }
    }
}

/// For each lane, the level above which the targets sum to one (Michelot's iteration, which rises to it).
#[inline(always)]
fn water_level<S: Simd>(simd: S, target: &[Lanes]) -> f32x16<S> {
    let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
    let (mut top, mut total) = (splat(simd, f32::MIN), zero);
    for target in target {
        (top, total) = (top.max(load(simd, target)), total + load(simd, target));
    }
    let mut level = (top - one).max((total - one) * (1.0 / target.len() as f32));
    let mut above = zero;
    for _ in 2..target.len() {
        let (mut surplus, mut count) = (-one, zero);
        for target in target {
            let height = load(simd, target) - level;
            surplus += height.max(zero);
            count += height.simd_gt(zero).select(one, zero);
        }
        if count.simd_eq(above).all_true() {
            break;
        }
        (above, level) = (count, level + surplus.max(zero) / count.max(one));
    }
    level
}
