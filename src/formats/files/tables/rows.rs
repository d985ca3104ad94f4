//! What a row stands for, in a table that mixes several kinds of row.

use std::collections::HashMap;

use super::table::Table;
use crate::formats::error::{InputError, quoted, unknown};
use crate::formats::files::grid::Row;
use crate::formats::files::roles::{KIND, plain};

/// The `role` column, or one called `type` or `kind` that holds nothing but roles.
pub fn role_column(table: &Table, roles: &[&'static str]) -> Result<Option<usize>, InputError> {
    let named =
        table.header().cells().position(|header| matches!(&*plain(header), "type" | "kind"));
    Ok(table
        .optional(&KIND)?
        .or(named.filter(|_| table.rows().all(|row| role_of(row, named, roles).is_ok()))))
}

/// The row's `role` cell, as one of `roles`; the first of them if it is empty.
pub fn role_of(
    row: Row,
    column: Option<usize>,
    roles: &[&'static str],
) -> Result<&'static str, InputError> {
    let cell = column.map_or("", |column| row.cell(column));
    let word = plain(cell);
    let word = match &*word {
        "depot" | "warehouse" => "facility",
        "customer" => "client",
        word => word,
    };
    let found = roles.iter().find(|&&role| cell.is_empty() || role == word);
    found.copied().ok_or_else(|| row.error(unknown("role", cell, roles)))
}

/// Refuses an id that an earlier line has.
pub fn claim(lines: &mut HashMap<String, usize>, id: &str, row: Row) -> Result<(), InputError> {
    match lines.insert(id.to_owned(), row.line) {
        Some(line) => {
            Err(row.error(format!("{} is on line {line} too; give each its own id", quoted(id))))
        }
        None => Ok(()),
    }
}
