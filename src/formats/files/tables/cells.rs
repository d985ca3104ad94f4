//! What a single cell says: nothing, a number, or that something is there or not.

use super::numbers;
use crate::formats::files::grid::Decimal;
use crate::formats::files::roles::is_word;

/// How databases and data frames write that there is no value.
const NULLS: [&str; 9] = ["NULL", "null", "\\N", "NaN", "nan", "N/A", "n/a", "<NA>", "(blank)"];

/// These could be ids, as `NA` is for North America, but they are not numbers.
const NO_NUMBER: [&str; 6] = ["NA", "None", "-", "\u{2013}", "\u{2014}", "?"];

const PRESENT: &str = "true t yes y x instock stocked available";
const ABSENT: &str = "false f no n notstocked outofstock soldout unavailable";

/// Empty, or a null marker.
pub fn is_blank(cell: &str) -> bool {
    cell.is_empty() || NULLS.contains(&cell)
}

pub fn lacks_number(cell: &str) -> bool {
    is_blank(cell) || NO_NUMBER.contains(&cell)
}

/// With whichever decimal mark fits.
pub fn number(cell: &str) -> Option<f64> {
    numbers::parse(cell, Decimal::Point).or_else(|| numbers::parse(cell, Decimal::Comma))
}

pub fn is_number(cell: &str) -> bool {
    number(cell).is_some()
}

/// Accounts write a negative number as (3) or 3-.
fn negated(cell: &str) -> Option<f64> {
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    bracketed.or(cell.strip_suffix('-')).and_then(number)
}

pub fn is_negative(cell: &str) -> bool {
    number(cell).map_or_else(|| negated(cell).is_some_and(|size| size > 0.0), |number| number < 0.0)
}

/// A yes or a no, however it is written.
pub fn is_mark(cell: &str) -> bool {
    matches!(cell, "0" | "1" | "0.0" | "1.0") || (!is_number(cell) && is_stocked(cell).is_some())
}

/// Whether a quantity or a mark says that there is some. `None` if the cell is neither.
pub fn is_stocked(cell: &str) -> Option<bool> {
    if let Some(number) = number(cell) {
        return Some(number > 0.0);
    }
    if lacks_number(cell) || negated(cell).is_some() || is_word(cell, ABSENT) {
        return Some(false);
    }
    (is_word(cell, PRESENT) || matches!(cell, "\u{2713}" | "\u{2714}")).then_some(true)
}
