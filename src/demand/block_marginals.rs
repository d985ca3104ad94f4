//! The marginals of one resource's members, kept up to date as its block changes.
//!
//! A member's marginal is `factor · coefficient`: what it would add to `g` if it is outside the block, and what its
//! leaving would save if it is inside. Reading one is a single product, whatever the distribution.

use super::independent::Product;
use super::restriction::{Restriction, Shape};

/// What many tallies know of their blocks, in flat arrays.
#[derive(Clone, Default)]
pub struct BlockMarginals {
    pub coefficient: Vec<f64>,
    pub factor: Vec<f64>,
    pub inside: Vec<bool>,
    /// For each restriction: where its members start, and where its traces or loads do.
    starts: Vec<(u32, u32)>,
    /// For each trace: how many members are inside, and their numbers XOR-ed, which names a last one.
    counts: Vec<(u32, u32)>,
    loads: Vec<f64>,
}

impl BlockMarginals {
    /// Appends a restriction with an empty block.
    pub fn push(&mut self, restriction: &Restriction, members: usize) {
        let first = self.inside.len();
        self.inside.resize(first + members, false);
        self.coefficient.extend((0..members).map(|j| restriction.chance(j)));
        self.factor.push(1.0);
        match &restriction.0 {
            Shape::Traces(traces) => {
                self.starts.push((first as u32, self.counts.len() as u32));
                self.counts.resize(self.counts.len() + traces.weight.len(), (0, 0));
            }
            Shape::Products(products) => {
                self.starts.push((first as u32, self.loads.len() as u32));
                self.loads.resize(self.loads.len() + products.len(), 0.0);
            }
        }
    }

    /// Moves `slot` into or out of the block of the `index`-th restriction. Returns the number of entries visited.
    #[inline]
    pub fn flip(&mut self, index: usize, restriction: &Restriction, slot: usize) -> usize {
        let (first, state) = (self.starts[index].0 as usize, self.starts[index].1 as usize);
        let member = slot - first;
        let joins = !self.inside[slot];
        self.inside[slot] = joins;
        let coefficient = &mut self.coefficient[first..];
        match &restriction.0 {
            Shape::Traces(traces) => {
                let (counts, own) = (&mut self.counts[state..], coefficient[member]);
                let mut visited = traces.within[member].len();
                for &t in &traces.within[member] {
                    let (count, last) = &mut counts[t as usize];
                    let (others, other) =
                        if joins { (*count, *last) } else { (*count - 1, *last ^ member as u32) };
                    (*count, *last) = (others + u32::from(joins), *last ^ member as u32);
                    let change =
                        if joins { -traces.weight[t as usize] } else { traces.weight[t as usize] };
                    if others == 0 {
                        traces.members[t as usize]
                            .iter()
                            .for_each(|&j| coefficient[j as usize] += change);
                        visited += traces.members[t as usize].len();
                    } else if others == 1 {
                        coefficient[other as usize] += change;
                    }
                }
                coefficient[member] = own;
                visited
            }
            Shape::Products(products) => {
                let loads = &mut self.loads[state..state + products.len()];
                for (load, product) in loads.iter_mut().zip(products) {
                    let strength = product.odds[member].strength;
                    *load = (*load + if joins { strength } else { -strength }).max(0.0);
                }
                if let [product] = &products[..] {
                    coefficient[member] = undamped(product, member, joins);
                    self.factor[index] = (-loads[0]).exp();
                    return 8;
                }
                let members = products[0].odds.len();
                coefficient[..members].fill(0.0);
                for (load, product) in loads.iter().zip(products) {
                    let miss = (-load).exp();
                    for (j, (sum, &inside)) in
                        coefficient[..members].iter_mut().zip(&self.inside[first..]).enumerate()
                    {
                        *sum += miss * undamped(product, j, inside);
                    }
                }
                members * products.len()
            }
        }
    }
}

/// A member's marginal divided by the probability that the whole block is missed.
#[inline]
fn undamped(product: &Product, member: usize, inside: bool) -> f64 {
    let odds = product.odds[member];
    let own = match inside {
        false => odds.chance,
        true if odds.chance < 1.0 => odds.chance / (1.0 - odds.chance),
        true => odds.strength.exp(),
    };
    product.start.weight * product.start.miss * own
}
