//! Cost shares that no block can object to: `share(B) ≤ cost·g(B)` for every block of a resource.
//!
//! This is the dual side of the first-order method. `g` is a sum of terms, one per trace or per
//! component, and each term shares out its own cost. A step raises each slot's part in each term by
//! how much the slot is used, and projects back. Slices here are by slot, counted from the first
//! resource of this polytope.

use super::blend::Blend;
use super::independent::ProductShares;
use super::label::{Label, Memory};
use super::restriction::{Restriction, Shape};
use super::scenarios::{PricedTraces, TraceShares};
use crate::model::{Id, Member, Slot};

/// The usage of the spare cell that pads the batches: so low that padding never gets a share, yet
/// finite when summed.
const PADDING_USAGE: f32 = -1e30;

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
        let mut fixed = Vec::new();
        let mut priced = Vec::new();
        let mut products = ProductShares::default();
        for (cost, restriction) in resources {
            let first_slot = Slot::new(fixed.len());
            match &restriction.0 {
                Shape::Traces(traces) => {
                    fixed.extend(traces.private.iter().map(|private| cost * private));
                    priced.push(PricedTraces { first_slot, cost, traces });
                }
                // A lone member has nobody to share with.
                Shape::Products(own) if own[0].arrivals.len() == 1 => {
                    fixed.push(cost * restriction.chance(Member(0)));
                }
                Shape::Products(own) => {
                    fixed.resize(fixed.len() + own[0].arrivals.len(), 0.0);
                    products.push(first_slot, cost, own);
                }
            }
        }
        // One cell more, for the padding of the batches.
        let mut mobility = vec![0.0; fixed.len() + 1];
        let traces = TraceShares::new(&priced, &mut mobility);
        products.add_mobility(&mut mobility);
        mobility.pop();
        Self { fixed, mobility, traces, products }
    }

    /// Writes the projected shares, without their fixed parts. Both slices have one spare cell
    /// after the slots.
    pub fn step(&mut self, usage: &mut [f32], size: f32, blend: Blend, shares: &mut [f32]) {
        usage[self.fixed.len()] = PADDING_USAGE;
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
