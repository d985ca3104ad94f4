//! The first-order method on `min cost·ĝ(x) − prices·x` over the unit cube, where `ĝ` is the Lovász
//! extension: the most that `x` pays under any feasible shares.
//!
//! It is the scheme of `solve::primal_dual` on one resource. Its steps are nearly linear in the
//! members where Wolfe's are quadratic, but single precision limits it.

use crate::demand::blend::Blend;
use crate::demand::independent::{Product, ProductShares};
use crate::demand::separation::Separation;
use crate::model::{Member, Slot};

/// A bound this near to zero, relative to the prices, is as good as single precision gets.
const RESOLUTION: f64 = 1e-8;
/// The entries that all steps together may visit...
const MOST_WORK: usize = 12_500_000;
/// ...though fewer steps than this would leave a large problem's bound of no use...
const FEWEST_STEPS: usize = 300;
/// ...and more than this would add little to a small one's.
const MOST_STEPS: usize = 3_000;
/// Halpern's iteration needs a run of steps to gain on its anchor.
const SHORTEST_EPOCH: usize = 20;
/// An epoch lasts this small a part of the steps so far, so that restarts grow rarer.
const EPOCH_DIVISOR: usize = 3;
/// The method converges if the product of its two step sizes is under 1.
const STEP_PRODUCT: f32 = 0.99;
/// Keeps the step of a member whose share cannot move finite.
const LEAST_MOBILITY: f32 = 1e-20;
/// Both projections are exact, which allows a full reflection.
const REFLECTION: f32 = 1.0;

/// Returns a lower bound and the last `x`, whose coordinates are places in `members`.
pub fn minimise(
    products: &[Product],
    separation: Separation,
    members: &[Member],
) -> (f64, Vec<f32>) {
    let count = members.len();
    // The mean price, as the unit that suits single precision.
    let unit = members.iter().map(|&j| separation.price(j)).sum::<f64>() / count as f64;
    let prices: Vec<f64> = members.iter().map(|&j| separation.price(j) / unit).collect();
    let products: Vec<_> = products.iter().map(|all| all.restricted(members, &[])).collect();
    let size: usize = products.iter().map(Product::size).sum();
    let most_steps = (MOST_WORK / size).clamp(FEWEST_STEPS, MOST_STEPS);

    let cost = separation.cost / unit;
    let mut polytopes = vec![ProductShares::default(); products.len()];
    let mut mobility = vec![0.0; count];
    for (polytope, product) in polytopes.iter_mut().zip(&products) {
        polytope.push(Slot(0), cost, std::slice::from_ref(product));
        polytope.add_mobility(&mut mobility);
    }
    let mut usage = vec![0.0; count];
    let mut fresh = vec![0.0; count];
    let mut bound = f64::NEG_INFINITY;
    let mut done = 0;
    loop {
        let mut exact = vec![0.0; count];
        let mut overdrawn = 0.0;
        for (polytope, product) in polytopes.iter_mut().zip(&products) {
            polytope.anchor();
            overdrawn += add_shares(polytope, product, cost, &mut exact);
        }
        let shortfalls = exact.iter().zip(&prices).map(|(share, price)| (share - price).min(0.0));
        bound = bound.max(unit * (overdrawn + shortfalls.sum::<f64>()));
        let is_near_zero = bound > -RESOLUTION * unit * count as f64;
        if is_near_zero || done > most_steps || separation.is_late() {
            return (bound, usage);
        }

        let mut shares: Vec<f32> = exact.iter().map(|&share| share as f32).collect();
        let anchor_shares = shares.clone();
        let anchor_usage = usage.clone();
        let steps = (done / EPOCH_DIVISOR).max(SHORTEST_EPOCH);
        for step in 1..=steps {
            let blend = if step < steps { Blend::halpern(step, REFLECTION) } else { Blend::PLAIN };
            fresh.fill(0.0);
            polytopes.iter_mut().for_each(|polytope| polytope.step(&usage, 1.0, blend, &mut fresh));
            for j in 0..count {
                let extrapolated = 2.0 * fresh[j] - shares[j];
                let slope = (extrapolated - prices[j] as f32) / mobility[j].max(LEAST_MOBILITY);
                let projected = (usage[j] - STEP_PRODUCT * slope).clamp(0.0, 1.0);
                usage[j] = blend.of(projected, usage[j], anchor_usage[j]);
                shares[j] = blend.of(fresh[j], shares[j], anchor_shares[j]);
            }
        }
        done += steps;
    }
}

/// Adds one component's shares to `sum`. The projection is not trusted: this returns the least of
/// `cost·g(B) − shares(B)`, which is zero if they are feasible.
fn add_shares(polytope: &mut ProductShares, product: &Product, cost: f64, sum: &mut [f64]) -> f64 {
    let mut shares = vec![0.0; sum.len()];
    polytope.add_exact(&mut shares);
    shares.iter_mut().filter(|share| !share.is_finite()).for_each(|share| *share = 0.0);
    sum.iter_mut().zip(&shares).for_each(|(sum, share)| *sum += share);
    let separation = Separation { cost, prices: &shares, deadline: None };
    product.separate(separation, &mut Vec::new(), &mut Vec::new())
}
