//! Compares sums, and writes them for people.

use crate::model::LOAD_TOLERANCE;

/// Whether one sum is above another by more than their rounding could explain.
pub fn exceeds(amount: f64, limit: f64) -> bool {
    amount > limit * (1.0 + LOAD_TOLERANCE)
}

/// With its thousands marked, and with enough digits to show any difference that [`exceeds`] sees.
pub fn figure(number: f64) -> String {
    let rounded: f64 = format!("{number:.9e}").parse().unwrap_or(number);
    if rounded != 0.0 && !(1e-6..1e15).contains(&rounded) {
        return format!("{rounded:e}");
    }
    let mut text = (rounded + 0.0).to_string();
    let whole_digits = text.find('.').unwrap_or(text.len());
    for place in (1..whole_digits).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    text
}

/// "1 request", "1,200 requests".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", figure(count as f64), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::figure;

    #[test]
    fn thousands_are_marked_and_rounding_is_hidden() {
        let numbers = [-0.0, 999.0, 1000.0, 123_456.5, 1_234_567.0, 0.1 + 0.2, 2e40];
        let expected = ["0", "999", "1,000", "123,456.5", "1,234,567", "0.3", "2e40"];
        assert_eq!(numbers.map(figure), expected);
    }
}
