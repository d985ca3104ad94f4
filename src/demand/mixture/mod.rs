//! Separation for a mixture: general submodular minimisation by the Fujishige–Wolfe
//! minimum-norm-point algorithm, and by first-order steps where that is slow.
//!
//! Every point `x` of the base polytope proves `min ≥ Σ min(0, x_j)`, and the iterate is always a
//! convex combination of its vertices, so the value returned is a valid bound however early the
//! search stops.

mod corral;
pub mod first_order;

use corral::Corral;

use super::independent::Product;
use super::separation::{Minimum, Separation};
use crate::model::{IdVec, Member};

/// The distance between the block's value and the bound, relative to the prices, that counts as
/// none.
const TOLERANCE: f64 = 1e-10;
/// Wolfe's algorithm gives way to the first-order method after this much work, so that a small
/// problem always gets its exact answer...
const LEAST_WORK: usize = 200_000;
/// ...and this much more for each pair of members, as it may need a vertex for each member...
const WORK_PER_PAIR: usize = 2_000;
/// ...but never more than this, some tenths of a second.
const MOST_WORK: usize = 100_000_000;
/// The work of a vertex for each member and component, with its part of the sorting.
const VERTEX_WORK: usize = 30;
/// Peeling only saves time, and may take a round for each member, so it is cut off.
const MOST_PEELING_ROUNDS: usize = 8;

/// Puts the best block that it finds in the empty `block`.
pub fn separate(products: &[Product], separation: Separation, block: &mut Vec<Member>) -> Minimum {
    separate_within(MOST_WORK, products, separation, block)
}

/// [`separate`], with at most `most_work` for Wolfe's algorithm.
pub fn separate_within(
    most_work: usize,
    products: &[Product],
    separation: Separation,
    block: &mut Vec<Member>,
) -> Minimum {
    let members = undecided(products, separation);
    let count = members.len();
    let total: f64 = members.iter().map(|&j| separation.price(j)).sum();
    // Measuring each coordinate against its price keeps the geometry round.
    let unit_of = |&j: &Member| separation.price(j).sqrt() * total.sqrt();
    let unit: Vec<f64> = members.iter().map(unit_of).collect();
    let order = (0..count).collect();
    let mut greedy =
        Greedy { products, separation, members: &members, unit: &unit, order, least: 0.0 };

    let patience = most_work.min(LEAST_WORK + WORK_PER_PAIR * count * count);
    let mut corral = Corral::default();
    let mut point = vec![0.0; count];
    let mut bound = -total;
    let mut work = 0;
    loop {
        work += corral.size() + VERTEX_WORK * products.len() * count;
        let vertex = greedy.vertex(&point, block);
        if greedy.least - bound <= TOLERANCE * total || separation.is_late() {
            break;
        }
        if work >= patience || !corral.admit(vertex) {
            let (approximation, usage) = first_order::minimise(products, separation, &members);
            bound = bound.max(approximation);
            // One more pass reads the best block off the level sets of the usage.
            for ((point, usage), unit) in point.iter_mut().zip(usage).zip(&unit) {
                *point = -f64::from(usage) * unit;
            }
            greedy.vertex(&point, block);
            break;
        }
        corral.nearest_point(&mut point);
        if point.iter().all(|x| x.is_finite()) {
            bound = bound.max(point.iter().zip(&unit).map(|(x, unit)| x.min(0.0) * unit).sum());
        }
    }
    Minimum { bound: bound.min(greedy.least), is_exact: greedy.least - bound <= TOLERANCE * total }
}

/// Edmonds's greedy algorithm on the base polytope. Coordinates are places in `members`.
struct Greedy<'a> {
    products: &'a [Product],
    separation: Separation<'a>,
    members: &'a [Member],
    unit: &'a [f64],
    /// The coordinates in the last order, which breaks the next one's ties.
    order: Vec<usize>,
    /// The value of the best block so far.
    least: f64,
}

impl Greedy<'_> {
    /// The vertex whose product with `point` is least: the marginals, as the members are added in
    /// the order of `point`. Replaces `block` if a prefix of that order is the best so far.
    fn vertex(&mut self, point: &[f64], block: &mut Vec<Member>) -> Vec<f64> {
        let Self { products, separation, members, unit, .. } = *self;
        self.order.sort_by(|&a, &b| (point[a] / unit[a]).total_cmp(&(point[b] / unit[b])));
        let mut curves: Vec<_> = products.iter().map(|product| product.start).collect();
        let mut vertex = vec![0.0; members.len()];
        let mut value = 0.0;
        let mut best_length = 0;
        for (rank, &i) in self.order.iter().enumerate() {
            let j = members[i];
            let parts = curves.iter_mut().zip(products);
            let marginal: f64 = parts.map(|(curve, product)| curve.add(product.arrivals[j])).sum();
            let change = separation.cost * marginal - separation.price(j);
            vertex[i] = change / unit[i];
            value += change;
            if value < self.least {
                self.least = value;
                best_length = rank + 1;
            }
        }
        if best_length > 0 {
            block.clear();
            block.extend(self.order[..best_length].iter().map(|&i| members[i]));
        }
        vertex
    }
}

/// Peels off the members whose price does not cover even their marginal among all the others.
fn undecided(products: &[Product], separation: Separation) -> Vec<Member> {
    let mut members: Vec<Member> = separation.offers().map(|(j, _)| j).collect();
    for _ in 0..MOST_PEELING_ROUNDS {
        let mut marginal = IdVec::<Member, f64>::filled(separation.prices.len(), 0.0);
        for Product { arrivals, start } in products {
            let load: f64 = members.iter().map(|&j| arrivals[j].hazard).sum();
            for &j in &members {
                let others_miss = (arrivals[j].hazard - load).exp();
                marginal[j] += start.weight * start.miss * others_miss * arrivals[j].chance;
            }
        }
        let before = members.len();
        members.retain(|&j| separation.price(j) > separation.cost * marginal[j]);
        if members.len() == before {
            break;
        }
    }
    members
}
