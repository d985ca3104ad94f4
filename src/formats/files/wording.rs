//! The wording that the file readers' refusals and notes share.

use std::fmt::Display;

use crate::formats::error::{InputError, InputErrorKind, clipped};
use crate::formats::limits::Cap;

pub fn at_line(line: usize, detail: impl Display) -> InputError {
    InputError::invalid(format!("line {line}: {detail}"))
}

pub fn within(count: usize, cap: Cap) -> Result<(), InputError> {
    if count > cap.most {
        Err(InputError::new(InputErrorKind::TooLarge, cap.refusal()))
    } else {
        Ok(())
    }
}

/// "1 row", or "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix("ty")) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ties"),
        (_, None) => format!("{count} {noun}s"),
    }
}

/// The first of some things, with commas between them, and how many more there are.
pub fn listed(things: impl IntoIterator<Item = String>) -> String {
    /// Enough to show a pattern, in a message that can still be read.
    const LISTED: usize = 20;
    let mut things = things.into_iter();
    let mut list: Vec<_> = things.by_ref().take(LISTED).collect();
    list.extend(
        Some(things.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")),
    );
    list.join(", ")
}

/// A flag as it would be typed into a shell.
pub fn flag(name: &str, value: &str) -> String {
    /// A header or a value is never this long, unless the file is not what it seems.
    const VALUE_CHARS: usize = 200;
    let value = clipped(value, VALUE_CHARS).replace(char::is_control, " ");
    let is_bare = |c: char| c.is_alphanumeric() || "=_-./:#".contains(c);
    if value.chars().all(is_bare) && !value.starts_with('#') {
        format!("--{name} {value}")
    } else {
        format!("--{name} '{}'", value.replace('\'', r"'\''"))
    }
}
