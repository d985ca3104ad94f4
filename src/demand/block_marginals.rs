//! The marginals of each resource's members, kept up to date as its block changes.
//!
//! A member's marginal is `factor · coefficient`: what it would add to `g` if it is outside the
//! block, and what its leaving would save if it is inside. Reading one is a single product,
//! whatever the distribution.

use super::independent::Product;
use super::restriction::{Restriction, Shape};
use super::scenarios::Traces;
use crate::model::{Id, Member, Slot};

/// A flip under independent demand takes an exponential, which counts as this many entries.
const EXPONENTIAL_WORK: usize = 8;

/// The blocks of many restrictions, in flat arrays.
#[derive(Clone, Default)]
pub struct BlockMarginals {
    /// By slot.
    coefficient: Vec<f64>,
    /// By slot.
    inside: Vec<bool>,
    /// By restriction.
    factor: Vec<f64>,
    /// By restriction.
    starts: Vec<Start>,
    /// For each trace of each restriction.
    occupancies: Vec<Occupancy>,
    /// For each product of each restriction: the total hazard of the block.
    loads: Vec<f64>,
}

/// Where one restriction's part of the flat arrays begins.
#[derive(Clone, Copy)]
struct Start {
    slot: Slot,
    /// In `occupancies` or in `loads`, as its shape has it.
    term: u32,
}

/// The members of one trace that are inside the block.
#[derive(Clone, Copy, Default)]
struct Occupancy {
    count: u32,
    /// Their numbers, XOR-ed. A number XOR-ed twice drops out, so when one member is left this is
    /// that member, and no list of them is needed.
    xor: u32,
}

impl BlockMarginals {
    /// Appends a restriction with an empty block.
    #[inline]
    pub fn push(&mut self, restriction: &Restriction, members: usize) {
        let slot = Slot::new(self.inside.len());
        self.inside.resize(slot.index() + members, false);
        self.coefficient.extend((0..members).map(|j| restriction.chance(Member::new(j))));
        self.factor.push(1.0);
        let term;
        match &restriction.0 {
            Shape::Traces(traces) => {
                term = self.occupancies.len();
                self.occupancies.resize(term + traces.weight.len(), Occupancy::default());
            }
            Shape::Products(products) => {
                term = self.loads.len();
                self.loads.resize(term + products.len(), 0.0);
            }
        }
        self.starts.push(Start { slot, term: term as u32 });
    }

    #[inline]
    pub fn coefficient(&self, slot: Slot) -> f64 {
        self.coefficient[slot.index()]
    }

    /// The factor that all members of the `index`-th restriction have in common.
    #[inline]
    pub fn factor(&self, index: usize) -> f64 {
        self.factor[index]
    }

    #[inline]
    pub fn is_inside(&self, slot: Slot) -> bool {
        self.inside[slot.index()]
    }

    /// Moves `slot` into or out of the block of the `index`-th restriction. Returns the number of
    /// entries visited.
    #[inline]
    pub fn flip(&mut self, index: usize, restriction: &Restriction, slot: Slot) -> usize {
        let start = self.starts[index];
        let member = Member(slot.0 - start.slot.0);
        let joins = !self.inside[slot.index()];
        self.inside[slot.index()] = joins;
        let coefficient = &mut self.coefficient[start.slot.index()..];
        match &restriction.0 {
            Shape::Traces(traces) => {
                let occupancies = &mut self.occupancies[start.term as usize..];
                flip_in_traces(traces, member, joins, occupancies, coefficient)
            }
            Shape::Products(products) => {
                let loads = &mut self.loads[start.term as usize..][..products.len()];
                for (load, product) in loads.iter_mut().zip(products) {
                    let hazard = product.arrivals[member].hazard;
                    *load = (*load + if joins { hazard } else { -hazard }).max(0.0);
                }
                if let [product] = &products[..] {
                    coefficient[member.index()] = product.marginal_per_miss(member, joins);
                    self.factor[index] = (-loads[0]).exp();
                    EXPONENTIAL_WORK
                } else {
                    sum_components(products, loads, &self.inside[start.slot.index()..], coefficient)
                }
            }
        }
    }
}

/// A trace counts towards a member's marginal while none of its other members is inside.
#[inline]
fn flip_in_traces(
    traces: &Traces,
    member: Member,
    joins: bool,
    occupancies: &mut [Occupancy],
    coefficient: &mut [f64],
) -> usize {
    // A member's own flip leaves its marginal as it is. Putting it back spares the loops a test.
    let own = coefficient[member.index()];
    let mut visited = traces.within[member].len();
    for &trace in &traces.within[member] {
        let before = occupancies[trace.index()];
        let count = if joins { before.count + 1 } else { before.count - 1 };
        let after = Occupancy { count, xor: before.xor ^ member.0 };
        occupancies[trace.index()] = after;
        let others = if joins { before } else { after };
        let change = if joins { -traces.weight[trace] } else { traces.weight[trace] };
        if others.count == 0 {
            traces.members[trace].iter().for_each(|j| coefficient[j.index()] += change);
            visited += traces.members[trace].len();
        } else if others.count == 1 {
            coefficient[Member(others.xor).index()] += change;
        }
    }
    coefficient[member.index()] = own;
    visited
}

/// The components of a mixture have no factor in common, so every marginal is computed afresh.
#[inline]
fn sum_components(
    products: &[Product],
    loads: &[f64],
    inside: &[bool],
    coefficient: &mut [f64],
) -> usize {
    let coefficient = &mut coefficient[..products[0].arrivals.len()];
    coefficient.fill(0.0);
    for (load, product) in loads.iter().zip(products) {
        let miss = (-load).exp();
        for (j, (sum, &inside)) in coefficient.iter_mut().zip(inside).enumerate() {
            *sum += miss * product.marginal_per_miss(Member::new(j), inside);
        }
    }
    coefficient.len() * products.len()
}
