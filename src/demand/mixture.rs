//! Separation for a mixture: general submodular minimisation by the Fujishige–Wolfe minimum-norm-point algorithm.
//!
//! Every point `x` of the base polytope proves `min ≥ Σ min(0, x_j)`, and the iterate is always a convex combination
//! of its vertices, so the value returned is a valid bound however early the search stops.

use super::ground::{Workspace, is_late};
use super::independent::Product;

/// The distance between the block's value and the bound, relative to the prices, that counts as none.
const TOLERANCE: f64 = 1e-10;

pub fn separate(products: &[Product], cost: f64, prices: &[f64], workspace: &mut Workspace) -> f64 {
    let members = undecided(products, cost, prices);
    let total: f64 = members.iter().map(|&j| prices[j as usize]).sum();
    // Measuring each coordinate against its price keeps the geometry round.
    let unit: Vec<f64> = members.iter().map(|&j| (prices[j as usize] * total).sqrt().max(f64::MIN_POSITIVE)).collect();
    let mut order: Vec<usize> = (0..members.len()).collect();
    let (mut corral, mut point) = (Corral::default(), vec![0.0; members.len()]);
    let (mut least, mut bound) = (0.0, -total);
    for _ in 0..100 + 50 * members.len() {
        order.sort_by(|&a, &b| (point[a] / unit[a]).total_cmp(&(point[b] / unit[b])));
        let mut walks: Vec<_> = products.iter().map(|product| product.start).collect();
        let (mut vertex, mut value, mut better) = (vec![0.0; members.len()], 0.0, 0);
        for (rank, &i) in order.iter().enumerate() {
            let j = members[i] as usize;
            let marginal: f64 = walks.iter_mut().zip(products).map(|(walk, product)| walk.add(product.odds[j])).sum();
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
        if least - bound <= TOLERANCE * total || is_late(workspace.deadline) || !corral.admit(vertex) {
            break;
        }
        corral.nearest_point(&mut point);
        bound = bound.max(point.iter().zip(&unit).map(|(x, unit)| x.min(0.0) * unit).sum());
    }
    workspace.exact = least - bound <= TOLERANCE * total;
    bound.min(least)
}

/// Peels off the members whose price does not cover even their marginal among all the others.
fn undecided(products: &[Product], cost: f64, prices: &[f64]) -> Vec<u32> {
    let mut members: Vec<u32> = (0..).zip(prices).filter(|&(_, &price)| price > 0.0).map(|(j, _)| j).collect();
    for _ in 0..8 {
        let mut last = vec![0.0; prices.len()];
        for product in products {
            let load: f64 = members.iter().map(|&j| product.odds[j as usize].strength).sum();
            for &j in &members {
                let odds = product.odds[j as usize];
                last[j as usize] +=
                    product.start.weight * product.start.miss * (odds.strength - load).exp() * odds.chance;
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

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Affinely independent vertices with convex weights, and the QR factors of the matrix of columns `(vertex, 1)`.
#[derive(Default)]
struct Corral {
    vertices: Vec<Vec<f64>>,
    weights: Vec<f64>,
    /// Orthonormal columns.
    q: Vec<Vec<f64>>,
    /// Upper triangular, by columns.
    r: Vec<Vec<f64>>,
}

impl Corral {
    /// False when the vertex adds no new direction, which means that rounding has ended the progress.
    fn admit(&mut self, vertex: Vec<f64>) -> bool {
        let mut rest: Vec<f64> = vertex.iter().copied().chain([1.0]).collect();
        let length = dot(&rest, &rest).sqrt();
        let mut column = vec![0.0; self.q.len()];
        // Gram–Schmidt loses orthogonality unless it runs twice.
        for _ in 0..2 {
            for (q, entry) in self.q.iter().zip(&mut column) {
                let along = dot(q, &rest);
                rest.iter_mut().zip(q).for_each(|(rest, q)| *rest -= along * q);
                *entry += along;
            }
        }
        let new = dot(&rest, &rest).sqrt();
        if !new.is_finite() || new <= 1e-13 * length {
            return false;
        }
        rest.iter_mut().for_each(|rest| *rest /= new);
        column.push(new);
        self.weights.push(if self.q.is_empty() { 1.0 } else { 0.0 });
        self.q.push(rest);
        self.r.push(column);
        self.vertices.push(vertex);
        true
    }

    /// Walks towards the affine hull's nearest point, dropping each vertex whose weight reaches zero on the way.
    fn nearest_point(&mut self, point: &mut [f64]) {
        while let Some(target) = self.affine_weights() {
            let blocked = self.weights.iter().zip(&target).enumerate().filter(|(_, (_, target))| **target < 0.0);
            let first = blocked.map(|(i, (now, target))| (now / (now - target), i)).min_by(|a, b| a.0.total_cmp(&b.0));
            let step = first.map_or(1.0, |(step, _)| step);
            self.weights
                .iter_mut()
                .zip(&target)
                .for_each(|(now, target)| *now = (*now + step * (target - *now)).max(0.0));
            match first {
                Some((_, i)) => self.remove(i),
                None => break,
            }
        }
        let total: f64 = self.weights.iter().sum();
        point.fill(0.0);
        for (vertex, weight) in self.vertices.iter().zip(&self.weights) {
            point.iter_mut().zip(vertex).for_each(|(x, v)| *x += weight / total * v);
        }
    }

    /// The least-squares fit of the columns to `(0, 1)`, scaled to sum to one.
    fn affine_weights(&self) -> Option<Vec<f64>> {
        let mut weights: Vec<f64> = self.q.iter().map(|q| q[q.len() - 1]).collect();
        for (i, column) in self.r.iter().enumerate().rev() {
            weights[i] /= column[i];
            let solved = weights[i];
            weights[..i].iter_mut().zip(column).for_each(|(weight, r)| *weight -= solved * r);
        }
        let total: f64 = weights.iter().sum();
        (total.is_finite() && total > 0.0).then(|| weights.iter().map(|weight| weight / total).collect())
    }

    /// Removes a column, and restores the triangle by Givens rotations.
    fn remove(&mut self, at: usize) {
        self.vertices.remove(at);
        self.weights.remove(at);
        self.r.remove(at);
        for i in at..self.r.len() {
            let (a, b) = (self.r[i][i], self.r[i][i + 1]);
            let (cos, sin) = (a / a.hypot(b), b / a.hypot(b));
            let rotate = |x: f64, y: f64| (cos * x + sin * y, cos * y - sin * x);
            for column in &mut self.r[i..] {
                (column[i], column[i + 1]) = rotate(column[i], column[i + 1]);
            }
            self.r[i].pop();
            let (upper, lower) = self.q.split_at_mut(i + 1);
            upper[i].iter_mut().zip(&mut lower[0]).for_each(|(x, y)| (*x, *y) = rotate(*x, *y));
        }
        self.q.pop();
    }
}
