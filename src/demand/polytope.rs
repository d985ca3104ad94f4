//! Cost shares that no block can object to: `share(B) ≤ cost·g(B)` for every block of every resource.
//!
//! This is the dual side of the first-order method. A slot is one member of one resource, numbered resource by
//! resource. A step raises each slot's share by how much it is used, and projects back.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use foldhash::HashMap;

use super::independent::ProductShares;
use super::lanes::{Lanes, load};
use super::restriction::{Restriction, Shape};
use super::scenarios::TraceShares;
use crate::model::{Request, Resource};

/// The next iterate of a Halpern scheme is `fresh·(the projected point) + old·(the last iterate) + anchor·(the anchor)`.
#[derive(Clone, Copy)]
pub struct Blend {
    pub fresh: f32,
    pub old: f32,
    pub anchor: f32,
}

impl Blend {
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

    #[inline(always)]
    pub fn apply<S: Simd>(self, simd: S, fresh: f32x16<S>, iterate: &mut Lanes, anchor: &Lanes) {
        (fresh * self.fresh + load(simd, iterate) * self.old + load(simd, anchor) * self.anchor)
            .store_array(iterate);
    }
}

/// Names a slot across rebuilds of the polytope.
#[derive(Clone, Copy, PartialEq)]
pub struct Label(pub(super) u64);

impl Label {
    /// A slot that the other polytope does not have.
    pub const ABSENT: Self = Self(0);
    /// A slot that is now served for certain, so that the traces which hold it are gone.
    pub const SETTLED: Self = Self(1);

    pub fn of(request: Request, resource: Resource) -> Self {
        Self(scramble(u64::from(request.0) << 32 | u64::from(resource.0)) | 2)
    }

    pub(super) fn is_kept(self) -> bool {
        self.0 > 1
    }

    /// The key of this slot's part in one term of `g`.
    pub(super) fn key(self, term: u64) -> u64 {
        scramble(self.0.rotate_left(23) ^ term)
    }
}

/// The finaliser of SplitMix64.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// Shares saved to warm-start a polytope with other slots. A collision of keys could only cost speed.
pub type Memory = HashMap<u64, f32>;

#[derive(Clone)]
pub struct Polytope {
    /// The part of each slot's share that no other member could take.
    pub fixed: Vec<f64>,
    /// How far each slot's share can move in a step of size 1: the primal side's metric.
    pub mobility: Vec<f32>,
    traces: TraceShares,
    products: ProductShares,
}

impl Polytope {
    /// `resources` gives each one's cost, scaled to about 1, and its restriction.
    pub fn new<'a>(resources: impl Iterator<Item = (f64, &'a Restriction)>) -> Self {
        let (mut fixed, mut traces, mut products) =
            (Vec::new(), Vec::new(), ProductShares::default());
        for (cost, restriction) in resources {
            let first = fixed.len();
            match &restriction.0 {
                Shape::Traces(own) => {
                    fixed.extend(own.private.iter().map(|private| cost * private));
                    traces.push((first as u32, cost, &**own));
                }
                Shape::Products(own) if own[0].odds.len() == 1 => {
                    fixed.push(cost * restriction.chance(0))
                }
                Shape::Products(own) => {
                    fixed.resize(first + own[0].odds.len(), 0.0);
                    (0..).zip(own).for_each(|(term, product)| {
                        products.push(first as u32, term, cost, product)
                    });
                }
            }
        }
        // One cell more, for the padding of the batches.
        let mut mobility = vec![0.0; fixed.len() + 1];
        let traces = TraceShares::new(&traces, &mut mobility);
        products.add_mobility(&mut mobility);
        mobility.pop();
        Self { fixed, mobility, traces, products }
    }

    /// Writes the projected shares, without their fixed parts. Both slices have one spare cell after the slots.
    pub fn step(&mut self, usage: &mut [f32], size: f32, blend: Blend, shares: &mut [f32]) {
        usage[self.fixed.len()] = -1e30;
        shares.fill(0.0);
        self.traces.step(usage, size, blend, shares);
        self.products.step(usage, size, blend, shares);
    }

    /// Makes the iterate the anchor, and returns its squared distance from the last one.
    pub fn anchor(&mut self) -> f64 {
        self.traces.anchor() + self.products.anchor()
    }

    /// Feasible shares near the iterate, in full precision and with their fixed parts.
    pub fn exact(&mut self, shares: &mut [f64]) {
        shares.copy_from_slice(&self.fixed);
        self.traces.add_exact(shares);
        self.products.add_exact(shares);
    }

    pub fn save(&self, labels: &[Label], memory: &mut Memory) {
        self.traces.save(labels, memory);
        self.products.save(labels, memory);
    }

    pub fn restore(&mut self, labels: &[Label], memory: &Memory) {
        self.traces.restore(labels, memory);
        self.products.restore(labels, memory);
    }
}
