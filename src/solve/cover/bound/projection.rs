//! Projection onto the capped simplex, for one request in each lane.
//!
//! The nearest fractions that sum to a request's need are `clamp(target + step_size·lift, 0, 1)`,
//! for the one `lift` that makes the sum right. Padding has a step size of zero.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::demand::lanes::{Lanes, load, splat};

/// Beyond any lift that occurs, and finite, so that padding times it is still zero.
const EXTREME_LIFT: f32 = 1e15;
/// Single precision has 24 bits; two more halvings allow for a wide first interval.
const BISECTIONS: usize = 26;

#[inline(always)]
pub fn fraction<S: Simd>(simd: S, target: &Lanes, step_size: &Lanes, lift: f32x16<S>) -> f32x16<S> {
    (load(simd, target) + load(simd, step_size) * lift).max(0.0).min(1.0)
}

/// The lift at which the fractions sum to one, by Newton's method from above. The sum is convex and
/// piecewise linear, so that is exact once the slope repeats.
#[inline(always)]
pub fn lift_to_one<S: Simd>(simd: S, targets: &[Lanes], step_sizes: &[Lanes]) -> f32x16<S> {
    let zero = splat(simd, 0.0);
    let one = splat(simd, 1.0);
    // Start where the first fraction reaches one.
    let mut lift = splat(simd, EXTREME_LIFT);
    for (target, step_size) in targets.iter().zip(step_sizes) {
        lift = lift.min((one - load(simd, target)) / load(simd, step_size));
    }
    let mut last_slope = zero;
    for _ in 1..targets.len() {
        let mut lack = one;
        let mut slope = zero;
        for (target, step_size) in targets.iter().zip(step_sizes) {
            let target = load(simd, target);
            let step_size = load(simd, step_size);
            let is_used = (target + step_size * lift).simd_gt(zero);
            lack -= is_used.select(target, zero);
            slope += is_used.select(step_size, zero);
        }
        if slope.simd_eq(last_slope).all_true() {
            break;
        }
        last_slope = slope;
        lift = slope.simd_gt(zero).select(lift.min(lack / slope), lift);
    }
    lift
}

/// The lift at which the fractions sum to `need`. The caps at one spoil convexity, so this bisects.
#[inline(always)]
pub fn lift_to_need<S: Simd>(
    simd: S,
    targets: &[Lanes],
    step_sizes: &[Lanes],
    need: f32x16<S>,
) -> f32x16<S> {
    // Every fraction is zero at `low`, and one at `high`.
    let mut low = splat(simd, EXTREME_LIFT);
    let mut high = splat(simd, -EXTREME_LIFT);
    for (target, step_size) in targets.iter().zip(step_sizes) {
        let target = load(simd, target);
        let step_size = load(simd, step_size);
        let is_slot = step_size.simd_gt(0.0);
        low = is_slot.select(low.min(-target / step_size), low);
        high = is_slot.select(high.max((splat(simd, 1.0) - target) / step_size), high);
    }
    for _ in 0..BISECTIONS {
        let middle = (low + high) * 0.5;
        let mut sum = splat(simd, 0.0);
        for (target, step_size) in targets.iter().zip(step_sizes) {
            sum += fraction(simd, target, step_size, middle);
        }
        let is_short = sum.simd_lt(need);
        low = is_short.select(middle, low);
        high = is_short.select(high, middle);
    }
    high
}
