//! The averaging step of Halpern's iteration.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::lanes::{Lanes, load};

/// The weights of the next iterate, which sum to 1.
#[derive(Clone, Copy)]
pub struct Blend {
    /// Of the point that the step has just projected.
    pub fresh: f32,
    /// Of the last iterate. A negative weight reflects it in the fresh point.
    pub old: f32,
    /// Of the point at which the epoch began.
    pub anchor: f32,
}

impl Blend {
    /// The projected point itself, which is feasible.
    pub const PLAIN: Self = Self { fresh: 1.0, old: 0.0, anchor: 0.0 };

    /// For the `step`-th iteration since the anchor, overshooting by `reflection`.
    pub fn halpern(step: usize, reflection: f32) -> Self {
        let kept = step as f32 / (step + 1) as f32;
        Self { fresh: kept * (1.0 + reflection), old: -kept * reflection, anchor: 1.0 - kept }
    }

    #[inline(always)]
    pub fn of(self, fresh: f32, old: f32, anchor: f32) -> f32 {
        self.fresh * fresh + self.old * old + self.anchor * anchor
    }

    /// [`Self::of`] on every lane, in place.
    #[inline(always)]
    pub fn apply<S: Simd>(self, simd: S, fresh: f32x16<S>, iterate: &mut Lanes, anchor: &Lanes) {
        (fresh * self.fresh + load(simd, iterate) * self.old + load(simd, anchor) * self.anchor)
            .store_array(iterate);
    }
}
