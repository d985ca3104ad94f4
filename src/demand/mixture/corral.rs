//! The inner step of Wolfe's algorithm: the point nearest to the origin in the hull of a few
//! vertices.

/// How often a new vertex goes over each entry of `q`, in being admitted and in rotations.
const PASSES_PER_VERTEX: usize = 8;
/// Gram–Schmidt loses orthogonality unless it runs twice.
const GRAM_SCHMIDT_PASSES: usize = 2;
/// A new direction under this share of its vertex's length is rounding.
const LEAST_NEW_DIRECTION: f64 = 1e-13;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Affinely independent vertices with convex weights, and the QR factors of the matrix of columns
/// `(vertex, 1)`.
#[derive(Default)]
pub struct Corral {
    vertices: Vec<Vec<f64>>,
    weights: Vec<f64>,
    /// Orthonormal columns.
    q: Vec<Vec<f64>>,
    /// Upper triangular, by columns.
    r: Vec<Vec<f64>>,
}

impl Corral {
    /// The work of one more vertex.
    pub fn size(&self) -> usize {
        PASSES_PER_VERTEX * self.q.len() * self.q.first().map_or(0, Vec::len)
    }

    /// False when the vertex adds no new direction, which means that rounding has ended the
    /// progress.
    pub fn admit(&mut self, vertex: Vec<f64>) -> bool {
        let mut rest: Vec<f64> = vertex.iter().copied().chain([1.0]).collect();
        let length = dot(&rest, &rest).sqrt();
        let mut column = vec![0.0; self.q.len()];
        for _ in 0..GRAM_SCHMIDT_PASSES {
            for (q, entry) in self.q.iter().zip(&mut column) {
                let along = dot(q, &rest);
                rest.iter_mut().zip(q).for_each(|(rest, q)| *rest -= along * q);
                *entry += along;
            }
        }
        let new = dot(&rest, &rest).sqrt();
        if !new.is_finite() || new <= LEAST_NEW_DIRECTION * length {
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

    /// Walks towards the affine hull's nearest point, dropping each vertex whose weight reaches
    /// zero on the way.
    pub fn nearest_point(&mut self, point: &mut [f64]) {
        while let Some(target) = self.affine_weights() {
            // The share of the way at which each weight that is bound for below zero gets there.
            let zero_at = |i: usize| self.weights[i] / (self.weights[i] - target[i]);
            let falling = (0..target.len()).filter(|&i| target[i] < 0.0);
            let first = falling.min_by(|&a, &b| zero_at(a).total_cmp(&zero_at(b)));
            let step = first.map_or(1.0, zero_at);
            for (now, target) in self.weights.iter_mut().zip(&target) {
                *now = (*now + step * (target - *now)).max(0.0);
            }
            let Some(first) = first else { break };
            self.remove(first);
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
        (total.is_finite() && total > 0.0)
            .then(|| weights.iter().map(|weight| weight / total).collect())
    }

    /// Removes a column, and restores the triangle by Givens rotations.
    fn remove(&mut self, at: usize) {
        self.vertices.remove(at);
        self.weights.remove(at);
        self.r.remove(at);
        for i in at..self.r.len() {
            let (a, b) = (self.r[i][i], self.r[i][i + 1]);
            let cos = a / a.hypot(b);
            let sin = b / a.hypot(b);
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
