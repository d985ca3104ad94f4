//! What a row stands for, in a table that mixes several kinds of row.

use crate::formats::error::{InputError, unknown};
use crate::formats::files::grid::Row;
use crate::formats::files::roles::{KIND, is_word};
use crate::formats::files::tables::Table;

/// A kind of row, and the words for it, separated by spaces. The first word is its name.
pub type RowKind = &'static str;

pub fn kind_of(cell: &str, kinds: &[RowKind]) -> Option<RowKind> {
    kinds.iter().copied().find(|words| is_word(cell, words))
}

/// The `role` column, or else one that holds nothing but such kinds.
pub fn kind_column(table: &Table, kinds: &[RowKind]) -> Result<Option<usize>, InputError> {
    if let Some(column) = table.optional(&KIND)? {
        return Ok(Some(column));
    }
    let holds_kinds = |&column: &usize| {
        let is_titled = is_word(&table.headers[column], "type kind");
        table.share(column, |cell| kind_of(cell, kinds).is_some()) == 1.0
            && (is_titled || table.distinct(column) > 1)
    };
    table.only(&KIND, &table.free().into_iter().filter(holds_kinds).collect::<Vec<_>>())
}

/// The kind that a row says it is; the first of `kinds` if it does not say.
pub fn row_kind(row: Row, column: Option<usize>, kinds: &[RowKind]) -> Result<RowKind, InputError> {
    match column.map_or("", |column| row.cell(column)) {
        "" => Ok(kinds[0]),
        cell => kind_of(cell, kinds).ok_or_else(|| {
            let names: Vec<_> = kinds.iter().filter_map(|words| words.split(' ').next()).collect();
            row.error(unknown("role", cell, &names))
        }),
    }
}
