//! Arithmetic that never errs upwards. For a result that never errs downwards, negate twice.

/// The solver's sums may leave this share of what cancels in a bound.
const CANCELLATION: f64 = 1e-13;
/// An error below this share of the bound is tolerated, and not taken off.
const TOLERATED: f64 = 1e-9;

/// The solver's quick estimate of what is left of a bound once the rounding of sums of this
/// `magnitude` is taken off. No proof rests on it.
pub fn after_rounding(bound: f64, magnitude: f64) -> f64 {
    bound - (CANCELLATION * magnitude - TOLERATED * bound.abs()).max(0.0)
}

/// The relative error of a figure without cancellation, in which each of `terms` numbers is rounded
/// at most eight times.
pub fn relative_error(terms: usize) -> f64 {
    4.0 * f64::EPSILON * (terms + 8) as f64
}

/// At most the exact sum, and within a few last digits of it however much cancels. An overflow or a
/// NaN gives `−∞`.
pub fn sum_down(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0, 0.0);
    for term in terms {
        let (rounded, error) = two_sum(sum, term);
        sum = rounded;
        lost = add_down(lost, error);
    }
    Some(add_down(sum, lost)).filter(|sum| sum.is_finite()).unwrap_or(f64::NEG_INFINITY)
}

pub fn sum_up(terms: impl IntoIterator<Item = f64>) -> f64 {
    -sum_down(terms.into_iter().map(|term| -term))
}

pub fn product_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).next_down() }
}

fn add_down(a: f64, b: f64) -> f64 {
    let (sum, error) = two_sum(a, b);
    if error >= 0.0 { sum } else { sum.next_down() }
}

/// Knuth's: the rounded sum, and exactly what it lacks.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let of_b = sum - a;
    (sum, (a - (sum - of_b)) + (b - of_b))
}
