//! Cost shares over traces. Each trace splits its cost among its members, so projecting is
//! projecting on a simplex. A lane of a batch holds one trace.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::refiner::Trace;
use super::traces::Traces;
use crate::demand::blend::Blend;
use crate::demand::label::{Label, Memory};
use crate::demand::lanes::{Batches, LANES, Lanes, gather, lanes, load, splat};
use crate::model::{Rows, Slot};

/// Stands in for a payment that was not saved. Any real one dwarfs it; where there is none, the
/// members that were there before split the trace evenly.
const UNSAVED_PAYMENT: f32 = 1e-30;

/// One resource, as [`TraceShares`] is built from it.
pub struct PricedTraces<'a> {
    pub first_slot: Slot,
    pub cost: f64,
    pub traces: &'a Traces,
}

#[derive(Clone, Default)]
pub struct TraceShares {
    /// The slots of each trace. Padding names the spare cell after the last slot.
    batches: Batches,
    /// By batch.
    cost: Vec<Lanes<f64>>,
    /// The same in single precision, for the steps.
    rough_cost: Vec<Lanes>,
    /// The iterate: the fraction of its trace that each entry pays.
    fractions: Vec<Lanes>,
    anchor: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

/// A long trace has small fractions, so they should move in small steps.
#[inline(always)]
fn step_scale(length: usize) -> f32 {
    1.0 / (length as f32).sqrt()
}

/// The traces that cost anything, as (place in `resources`, trace), by their number of members.
fn by_length(resources: &[PricedTraces]) -> Rows<usize, (u32, Trace)> {
    let costly = (0u32..).zip(resources).filter(|(_, resource)| resource.cost > 0.0);
    let all = costly.flat_map(|(r, resource)| {
        resource.traces.members.enumerate().map(move |(t, members)| (members.len(), (r, t)))
    });
    let longest = all.clone().map(|(length, _)| length).max().unwrap_or(0);
    Rows::grouped(longest + 1, all)
}

impl TraceShares {
    /// Splits every trace evenly, and adds to `mobility`, which ends with the spare cell.
    pub fn new(resources: &[PricedTraces], mobility: &mut [f32]) -> Self {
        let by_length = by_length(resources);
        let longest = by_length.len() - 1;
        let spare = mobility.len() as u32 - 1;
        let mut shares = Self { scratch: vec![[0.0; LANES]; longest], ..Self::default() };
        for batch in by_length.items().chunks(LANES) {
            let mut cost = [0.0; LANES];
            let mut even = [0.0; LANES];
            let rows = batch.iter().enumerate().map(|(lane, &(r, trace))| {
                let resource = &resources[r as usize];
                let members = &resource.traces.members[trace];
                cost[lane] = resource.cost * resource.traces.weight[trace];
                even[lane] = 1.0 / members.len() as f32;
                let first = resource.first_slot;
                members.iter().map(move |member| first.0 + member.0)
            });
            let start = shares.batches.indices.len();
            shares.batches.push(rows, spare);
            let entries = &shares.batches.indices[start..];
            let scale = step_scale(entries.len());
            for slots in entries {
                shares.fractions.push(lanes(|l| if slots[l] == spare { 0.0 } else { even[l] }));
                for (&slot, cost) in slots.iter().zip(cost) {
                    mobility[slot as usize] += cost as f32 * scale;
                }
            }
            shares.cost.push(cost);
            shares.rough_cost.push(cost.map(|cost| cost as f32));
        }
        shares.anchor = shares.fractions.clone();
        shares
    }

    pub fn step(&mut self, usage: &[f32], size: f32, blend: Blend, shares: &mut [f32]) {
        dispatch!(Level::new(), simd => step(simd, self, usage, size, blend, shares));
    }

    pub fn anchor(&mut self) -> f64 {
        let mut distance = 0.0;
        for (span, cost) in self.batches.spans.iter().zip(&self.cost) {
            let mut moved = [0.0; LANES];
            let anchors = &mut self.anchor[span.clone()];
            for (now, anchor) in self.fractions[span.clone()].iter().zip(anchors) {
                moved = lanes(|l| moved[l] + (now[l] - anchor[l]) * (now[l] - anchor[l]));
                *anchor = *now;
            }
            let in_use = moved.iter().zip(cost).filter(|(_, cost)| **cost > 0.0);
            let weighted: f64 = in_use.map(|(&moved, cost)| f64::from(moved) * cost).sum();
            distance += weighted / f64::from(step_scale(span.len()));
        }
        distance
    }

    /// Scales each trace's positive fractions to sum to one, in double precision.
    pub fn add_exact(&self, shares: &mut [f64]) {
        for (span, cost) in self.batches.spans.iter().zip(&self.cost) {
            let entries = &self.fractions[span.clone()];
            let mut total = [0.0; LANES];
            for fractions in entries {
                for (total, fraction) in total.iter_mut().zip(fractions) {
                    *total += f64::from(fraction.max(0.0));
                }
            }
            let unit: Lanes<f64> =
                std::array::from_fn(|l| if total[l] > 0.0 { cost[l] / total[l] } else { 0.0 });
            for (slots, fractions) in self.batches.indices[span.clone()].iter().zip(entries) {
                for l in 0..LANES {
                    // Padding lies past the end.
                    if let Some(share) = shares.get_mut(slots[l] as usize) {
                        *share += unit[l] * f64::from(fractions[l].max(0.0));
                    }
                }
            }
        }
    }

    /// A trace is known by the sum of the labels of its members that both polytopes have. `None`
    /// for a trace that is gone or empty.
    fn identity(&self, span: &Range<usize>, lane: usize, labels: &[Label]) -> Option<u64> {
        let entries = self.batches.indices[span.clone()].iter();
        let mut identity = 0u64;
        for &label in entries.filter_map(|slots| labels.get(slots[lane] as usize)) {
            if label == Label::SETTLED {
                return None;
            }
            identity = identity.wrapping_add(label.0);
        }
        (identity != 0).then_some(identity)
    }

    /// Saves payments, not fractions, so that traces which merge add up.
    pub fn save(&self, labels: &[Label], memory: &mut Memory) {
        // Only the entries that pay are saved, at a guess every other one.
        memory.reserve(self.fractions.len() * LANES / 2);
        for (span, cost) in self.batches.spans.iter().zip(&self.cost) {
            for (lane, &cost) in cost.iter().enumerate() {
                let Some(identity) = self.identity(span, lane, labels) else { continue };
                for entry in span.clone() {
                    let fraction = self.fractions[entry][lane];
                    if fraction > 0.0
                        && let Some(label) = kept(labels, self.batches.indices[entry][lane])
                    {
                        *memory.entry(label.key(identity)).or_default() += cost as f32 * fraction;
                    }
                }
            }
        }
    }

    pub fn restore(&mut self, labels: &[Label], memory: &Memory) {
        let mut payments = vec![0.0; self.scratch.len()];
        for span in &self.batches.spans {
            for lane in 0..LANES {
                let Some(identity) = self.identity(span, lane, labels) else { continue };
                let saved = |label: Label| {
                    memory.get(&label.key(identity)).copied().unwrap_or(UNSAVED_PAYMENT)
                };
                let mut total = 0.0;
                for (paid, slots) in payments.iter_mut().zip(&self.batches.indices[span.clone()]) {
                    *paid = kept(labels, slots[lane]).map_or(0.0, saved);
                    total += *paid;
                }
                if total > 0.0 {
                    for (fractions, paid) in self.fractions[span.clone()].iter_mut().zip(&payments)
                    {
                        fractions[lane] = paid / total;
                    }
                }
            }
        }
    }
}

/// The label of a slot that both polytopes have. Padding has none.
fn kept(labels: &[Label], slot: u32) -> Option<Label> {
    labels.get(slot as usize).copied().filter(|label| label.is_kept())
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
        let fractions = &mut state.fractions[span.clone()];
        let anchor = &state.anchor[span.clone()];
        let size = size * step_scale(slots.len());
        // One buffer holds in turn the usage, the point to project, and the payments.
        let buffer = &mut state.scratch[..slots.len()];
        gather(usage, slots, buffer);
        for (entry, fraction) in buffer.iter_mut().zip(&*fractions) {
            (load(simd, fraction) + load(simd, entry) * size).store_array(entry);
        }
        let level = water_level(simd, buffer);
        let cost = load(simd, cost);
        for ((entry, fraction), anchor) in buffer.iter_mut().zip(fractions).zip(anchor) {
            let fresh = (load(simd, entry) - level).max(0.0);
            blend.apply(simd, fresh, fraction, anchor);
            (fresh * cost).store_array(entry);
        }
        for (paid, slots) in buffer.iter().zip(slots) {
            for l in 0..LANES {
                shares[slots[l] as usize] += paid[l];
            }
        }
    }
}

/// For each lane, the level above which the targets sum to one, by Michelot's iteration, which
/// rises to it.
#[inline(always)]
fn water_level<S: Simd>(simd: S, targets: &[Lanes]) -> f32x16<S> {
    let zero = splat(simd, 0.0);
    let one = splat(simd, 1.0);
    let mut top = splat(simd, f32::MIN);
    let mut total = zero;
    for target in targets {
        top = top.max(load(simd, target));
        total += load(simd, target);
    }
    // This is the answer if one target or all of them lie above it, which settles a trace of two.
    let mut level = (top - one).max((total - one) * (1.0 / targets.len() as f32));
    let mut last_count = zero;
    for _ in 2..targets.len() {
        let mut surplus = -one;
        let mut count = zero;
        for target in targets {
            let height = load(simd, target) - level;
            surplus += height.max(zero);
            count += height.simd_gt(zero).select(one, zero);
        }
        if count.simd_eq(last_count).all_true() {
            break;
        }
        last_count = count;
        level += surplus.max(zero) / count.max(one);
    }
    level
}
