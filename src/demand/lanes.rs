//! Short rows packed side by side, so that one vector instruction works on many of them.
//!
//! The kernels are compiled for each instruction set, and the CPU's best is chosen at run time.

use std::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

/// The widest vector of single-precision numbers; narrower CPUs take it in several parts.
pub const LANES: usize = 16;
pub type Lanes<T = f32> = [T; LANES];

pub fn lanes(lane: impl FnMut(usize) -> f32) -> Lanes {
    std::array::from_fn(lane)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: &Lanes) -> f32x16<S> {
    f32x16::load_array_ref(simd, lanes)
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x16<S> {
    f32x16::splat(simd, value)
}

/// Reads `values` at `indices` into `out`. A pass of its own, because a vector load stalls on fresh
/// scalar stores.
#[inline(always)]
pub fn gather(values: &[f32], indices: &[Lanes<u32>], out: &mut [Lanes]) {
    for (out, indices) in out.iter_mut().zip(indices) {
        for l in 0..LANES {
            out[l] = values[indices[l] as usize];
        }
    }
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
