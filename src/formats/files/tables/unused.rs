//! Warns of columns that were not used, but look as if they bear on the answer.

use indexmap::IndexSet;

use super::cells::{is_blank, is_mark, is_stocked};
use super::table::Table;
use crate::formats::error::quoted;
use crate::formats::files::roles::{Role, has_word};
use crate::formats::files::wording::listed;

/// Words, in a cell or a header, that mark a row as one that does not count.
const VOID: &str = "cancelled canceled cancel cancellation refunded refund returned return void \
    voided failed rejected deleted inactive disabled discontinued closed blocked damaged expired";

/// Headers of a column that says whether a row counts.
const STATUS: &str = "status active enabled";

/// A column with more values than this holds names, not states.
const MOST_STATES: usize = 12;

/// The headers of numbers that are labels, not amounts.
const LABELS: &str = "id no nr num number code zip postcode postal phone fid objectid key index \
    year barcode ean upc gtin osmid";

impl Table<'_, '_> {
    /// The free columns whose numbers could be amounts.
    pub fn spare_numbers(&self) -> Vec<usize> {
        let is_amount = |&column: &usize| {
            let header = &self.headers[column];
            !header.starts_with('#') && !has_word(header, LABELS) && self.is_numeric(column)
        };
        self.free().into_iter().filter(is_amount).collect()
    }

    /// Warns that some columns were not used, although they `look` as if they could play `role`.
    pub fn warn_unused(&self, columns: &[usize], look: &str, role: &Role) {
        if let Some(&first) = columns.first() {
            self.context.warn(format!(
                "did not use {}, with {look}; {} does, and {} ends this warning",
                self.titles(columns),
                self.naming(role, first),
                self.ignoring(first)
            ));
        }
    }

    /// Warns of each column that seems to say that some rows do not count.
    pub fn warn_of_statuses(&self) {
        for column in self.free() {
            if let Some((values, void)) = self.states(column) {
                self.context.warn(format!(
                    "rows were kept whatever their {} ({values}); \
                     a flag such as {} leaves some out, and {} ends this warning",
                    self.title(column),
                    self.skipping(column, void),
                    self.ignoring(column)
                ));
            }
        }
    }

    /// A status column's values, and the one likeliest to be unwanted.
    fn states(&self, column: usize) -> Option<(String, &str)> {
        let header = &self.headers[column];
        let is_status = has_word(header, STATUS);
        let is_void_mark = has_word(header, VOID);
        if is_void_mark && self.values(column).any(|cell| is_stocked(cell).is_none()) {
            // As under "Cancelled at", where any value is the mark.
            return (self.filled(column) < 1.0).then(|| ("filled or not".to_owned(), "*"));
        }
        if !is_void_mark && self.distinct(column) > MOST_STATES {
            return None;
        }
        // A rare state may be missing from the sample, so a likely column is read in full.
        let rows: Box<dyn Iterator<Item = _>> =
            if is_status || is_void_mark { Box::new(self.rows()) } else { Box::new(self.sample()) };
        let mut values = IndexSet::<_, foldhash::fast::RandomState>::default();
        for cell in rows.map(|row| row.cell(column)).filter(|cell| !is_blank(cell)) {
            if values.insert(cell) && values.len() > MOST_STATES {
                break;
            }
        }
        let is_void = |cell: &str| match is_stocked(cell) {
            Some(is_set) if is_void_mark => is_set,
            Some(is_set) => is_status && is_mark(cell) && !is_set,
            None => has_word(cell, VOID),
        };
        let void = values.iter().copied().find(|cell| is_void(cell));
        let is_open = is_status && values.len() > 1 && !self.is_sifted_by(column);
        let example = void.or(values.last().copied().filter(|_| is_open))?;
        Some((listed(values.iter().map(|value| quoted(value))), example))
    }
}
