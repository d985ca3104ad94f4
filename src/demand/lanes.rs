//! Short rows packed side by side, so that one vector instruction works on many of them.

use std::ops::Range;

pub const LANES: usize = 16;
pub type Lanes<T = f32> = [T; LANES];

/// Builds a vector lane by lane. Unlike `array::from_fn`, it is always inlined, and so compiled for the caller's CPU.
#[inline(always)]
pub fn lanes(mut lane: impl FnMut(usize) -> f32) -> Lanes {
    let mut all = [0.0; LANES];
    for (l, value) in all.iter_mut().enumerate() {
        *value = lane(l);
    }
    all
}

/// `max` without the care for NaN that keeps `f32::max` from being one instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Reads `values` at `indices`. The clamp only spares the bounds checks.
#[inline(always)]
pub fn gather(values: &[f32], indices: &Lanes<u32>) -> Lanes {
    assert!(!values.is_empty());
    let last = values.len() - 1;
    lanes(|l| values[(indices[l] as usize).min(last)])
}

/// Rows of indices in batches of [`LANES`], each batch padded to its longest row.
#[derive(Clone, Default)]
pub struct Batches {
    /// Entry by entry, the index that each row of a batch has there.
    pub indices: Vec<Lanes<u32>>,
    /// Each batch's part of `indices`.
    pub spans: Vec<Range<usize>>,
}

impl Batches {
    /// Appends one batch. Rows of like length waste the least.
    pub fn push<R: Iterator<Item = u32>>(&mut self, rows: impl Iterator<Item = R>, padding: u32) {
        let start = self.indices.len();
        for (lane, row) in rows.enumerate() {
            for (entry, index) in (start..).zip(row) {
                if entry == self.indices.len() {
                    self.indices.push([padding; LANES]);
                }
                self.indices[entry][lane] = index;
            }
        }
        self.spans.push(start..self.indices.len());
    }
}
