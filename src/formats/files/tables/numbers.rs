//! Numbers as spreadsheets write them: either decimal mark, grouped digits, currencies and
//! percentages.

use crate::formats::files::grid::Decimal;

const SPACERS: [char; 6] = [' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}', '\u{2009}'];

/// The cell without its currency or percent sign.
fn bare(cell: &str) -> &str {
    let is_trim = |c: char| c.is_whitespace() || "$€£¥₹%".contains(c);
    let codes = ["USD", "EUR", "GBP", "CHF"];
    let cell = codes
        .iter()
        .find_map(|code| cell.strip_prefix(code).or(cell.strip_suffix(code)))
        .unwrap_or(cell);
    cell.trim_matches(is_trim)
}

/// `None` unless the cell is a number with this decimal mark, whose digits are grouped in threes or
/// not at all.
pub fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    // Most cells are small whole numbers, or plainly no number. Neither needs the work below.
    if let Ok(whole) = cell.parse::<i32>() {
        return Some(whole.into());
    }
    if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (mark, grouper) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if cell.bytes().all(|byte| byte.is_ascii_digit() || char::from(byte) == mark) {
        return if mark == '.' { cell.parse().ok() } else { cell.replace(mark, ".").parse().ok() };
    }
    let text = bare(cell);
    let digits = text.strip_prefix(['-', '\u{2212}']);
    let sign = if digits.is_some() { "-" } else { "" };
    let digits = digits.or(text.strip_prefix('+')).unwrap_or(text);
    let (whole, rest) = digits.split_at(digits.find([mark, 'e', 'E']).unwrap_or(digits.len()));
    let groups = whole.split(|c| c == grouper || SPACERS.contains(&c));
    let first = groups.clone().next()?;
    let well_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.clone().skip(1).all(|group| group.len() == 3);
    if !(first == whole || well_grouped)
        || !groups.clone().all(|group| group.bytes().all(|b| b.is_ascii_digit()))
    {
        return None;
    }
    // Shifting the exponent gives the same number as writing the fraction, which dividing by 100
    // would not.
    let percent = if cell.contains('%') { "e-2" } else { "" };
    format!("{sign}{}{}{percent}", groups.collect::<String>(), rest.replacen(mark, ".", 1))
        .parse()
        .ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_read_only_under_the_marks_that_fit_it() {
        for (cell, with_point, with_comma) in [
            ("12", Some(12.0), Some(12.0)),
            ("1.5", Some(1.5), None),
            ("1,5", None, Some(1.5)),
            ("0,125", None, Some(0.125)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234,5 €", None, Some(1234.5)),
            ("$1,234.50", Some(1234.5), None),
            ("1\u{a0}234,5", None, Some(1234.5)),
            ("\u{2212}3.5", Some(-3.5), None),
            ("1,5E-03", None, Some(0.0015)),
            ("7.3 %", Some(0.073), None),
            ("1 2", None, None),
            ("NaN", None, None),
            ("inf", None, None),
            ("--1", None, None),
            ("", None, None),
        ] {
            assert_eq!(
                [Decimal::Point, Decimal::Comma].map(|mark| parse(cell, mark)),
                [with_point, with_comma],
                "{cell}"
            );
        }
    }
}
