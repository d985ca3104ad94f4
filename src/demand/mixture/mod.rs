//! Separation for a mixture: general submodular minimisation by the Fujishige–Wolfe minimum-norm-point algorithm.
//!
//! Every point `x` of the base polytope proves `min ≥ Σ min(0, x_j)`, and the iterate is always a convex combination
//! of its vertices, so the value returned is a valid bound however early the search stops.

mod corral;

use std::time::Instant;

use corral::Corral;

use super::independent::Product;
use super::polytope::{Blend, Polytope};
use super::restriction::{Restriction, Shape, Workspace, is_late};

/// The distance between the block's value and the bound, relative to the prices, that counts as none.
const TOLERANCE: f64 = 1e-10;
/// The work after which Wolfe's algorithm gives way to the first-order method.
const MOST_WORK: usize = 100_000_000;

pub fn separate(products: &[Product], cost: f64, prices: &[f64], workspace: &mut Workspace) -> f64 {
    let members = undecided(products, cost, prices);
    let total: f64 = members.iter().map(|&j| prices[j as usize]).sum();
    // Measuring each coordinate against its price keeps the geometry round.
    let unit: Vec<f64> = members
        .iter()
        .map(|&j| (prices[j as usize] * total).sqrt().max(f64::MIN_POSITIVE))
        .collect();
    let mut order: Vec<usize> = (0..members.len()).collect();
    let (mut corral, mut point) = (Corral::default(), vec![0.0; members.len()]);
    let (mut least, mut bound, mut work) = (0.0, -total, 0);
    let mut patience = MOST_WORK.min(200_000 + 2_000 * members.len() * members.len());
    loop {
        work += corral.size() + 30 * products.len() * members.len();

        order.sort_by(|&a, &b| (point[a] / unit[a]).total_cmp(&(point[b] / unit[b])));
        let mut walks: Vec<_> = products.iter().map(|product| product.start).collect();
        let (mut vertex, mut value, mut better) = (vec![0.0; members.len()], 0.0, 0);
        for (rank, &i) in order.iter().enumerate() {
            let j = members[i] as usize;
            let marginal: f64 = walks
                .iter_mut()
                .zip(products)
                .map(|(walk, product)| walk.add(product.odds[j]))
                .sum();
            vertex[i] = (cost * marginal - prices[j]) / unit[i];
            value += cost * marginal - prices[j];
            if value < least {
                (least, better) = (value, rank + 1);
            }
        }
        if better > 0 {
            workspace.block.clear();
            workspace.block.extend(order[..better].iter().map(|&i| members[i]));
        }
        if least - bound <= TOLERANCE * total || is_late(workspace.deadline) || patience == 0 {
            break;
        } else if work < patience && corral.admit(vertex) {
            corral.nearest_point(&mut point);
            bound = bound.max(point.iter().zip(&unit).map(|(x, unit)| x.min(0.0) * unit).sum());
        } else {
            // One more pass reads the best block off the level sets of its answer.
            let (approximation, usage) =
                approximate(products, cost, prices, &members, workspace.deadline);
            point
                .iter_mut()
                .zip(usage)
                .zip(&unit)
                .for_each(|((point, usage), unit)| *point = -f64::from(usage) * unit);
            (bound, patience) = (bound.max(approximation), 0);
        }
    }
    workspace.exact = least - bound <= TOLERANCE * total;
    bound.min(least)
}

/// Peels off the members whose price does not cover even their marginal among all the others.
fn undecided(products: &[Product], cost: f64, prices: &[f64]) -> Vec<u32> {
    let mut members: Vec<u32> =
        (0..).zip(prices).filter(|&(_, &price)| price > 0.0).map(|(j, _)| j).collect();
    for _ in 0..8 {
        let mut last = vec![0.0; prices.len()];
        for product in products {
            let load: f64 = members.iter().map(|&j| product.odds[j as usize].strength).sum();
            for &j in &members {
                let odds = product.odds[j as usize];
                last[j as usize] += product.start.weight
                    * product.start.miss
                    * (odds.strength - load).exp()
                    * odds.chance;
            }
        }
        let before = members.len();
        members.retain(|&j| prices[j as usize] > cost * last[j as usize]);
        if members.len() == before {
            break;
        }
    }
    members
}

/// The first-order method on `min cost·ĝ(x) − prices·x` over the unit cube. Returns a lower bound and the last `x`.
///
/// Its steps are nearly linear in the members where Wolfe's are quadratic, but single precision limits it.
fn approximate(
    products: &[Product],
    cost: f64,
    prices: &[f64],
    members: &[u32],
    deadline: Option<Instant>,
) -> (f64, Vec<f32>) {
    let (count, unit) = (
        members.len(),
        members.iter().map(|&j| prices[j as usize]).sum::<f64>() / members.len() as f64,
    );
    let restriction = Restriction(Shape::Products(
        products.iter().map(|product| product.restricted(members, &[])).collect(),
    ));
    let mut polytope = Polytope::new([(cost / unit, &restriction)].into_iter());
    let wanted: Vec<f64> = members.iter().map(|&j| prices[j as usize] / unit).collect();
    let (mut usage, mut fresh, mut exact) =
        (vec![0.0; count + 1], vec![0.0; count + 1], vec![0.0; count]);
    let (mut bound, mut done) = (f64::NEG_INFINITY, 0);
    loop {
        polytope.anchor();
        polytope.exact(&mut exact);
        bound = bound.max(
            unit * exact
                .iter()
                .zip(&wanted)
                .map(|(share, price)| (share - price).min(0.0))
                .sum::<f64>(),
        );
        let near = bound > -1e-8 * unit * count as f64;
        if near
            || done > (MOST_WORK / 8 / restriction.size()).clamp(300, 3_000)
            || is_late(deadline)
        {
            return (bound, usage);
        }
        let mut shares: Vec<f32> = exact.iter().map(|&share| share as f32).collect();
        let (anchor_shares, anchor_usage, steps) =
            (shares.clone(), usage.clone(), (done / 3).max(20));
        for step in 1..=steps {
            let blend = if step < steps { Blend::halpern(step, 1.0) } else { Blend::PLAIN };
            polytope.step(&mut usage, 1.0, blend, &mut fresh);
            for j in 0..count {
                let slope = (2.0 * fresh[j] - shares[j] - wanted[j] as f32)
                    / polytope.mobility[j].max(1e-20);
                usage[j] =
                    blend.of((usage[j] - 0.99 * slope).clamp(0.0, 1.0), usage[j], anchor_usage[j]);
                shares[j] = blend.of(fresh[j], shares[j], anchor_shares[j]);
            }
        }
        done += steps;
    }
}
