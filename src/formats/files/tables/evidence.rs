//! What a column's cells show about it. A sample of bounded size answers, so that the questions
//! cost the same for a table of any length.

use foldhash::{HashMap, HashSet};

use super::cells::{is_blank, is_number, lacks_number, number};
use super::table::Table;
use crate::formats::files::grid::Row;

/// The sample is runs of neighbouring rows from all over the table, so that it holds whole orders.
const RUNS: usize = 16;
const RUN_ROWS: usize = 250;

/// The share of a column that shows what it holds. The rest may be slips, which are then refused by
/// their lines.
pub const MOST: f64 = 0.5;

impl Table<'_, '_> {
    pub fn sample(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        let stride = self.len().div_ceil(RUNS).max(RUN_ROWS);
        let starts = (0..self.len()).step_by(stride);
        starts.flat_map(|start| start..self.len().min(start + RUN_ROWS)).map(|at| self.row(at))
    }

    /// The sample's cells that are not blank.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample().map(move |row| row.cell(column)).filter(|cell| !is_blank(cell))
    }

    /// The share of those cells for which `holds`; 0 if there are none.
    pub fn share(&self, column: usize, holds: impl Fn(&str) -> bool) -> f64 {
        let passed = self.values(column).filter(|cell| holds(cell)).count();
        passed as f64 / self.values(column).count().max(1) as f64
    }

    /// The share of the sample's cells that are not blank.
    pub fn filled(&self, column: usize) -> f64 {
        self.values(column).count() as f64 / self.sample().count() as f64
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.share(column, is_number) > MOST * self.share(column, |cell| !lacks_number(cell))
    }

    pub fn distinct(&self, column: usize) -> usize {
        self.values(column).collect::<HashSet<_>>().len()
    }

    pub fn repeats(&self, column: usize) -> bool {
        self.distinct(column) < self.values(column).count()
    }

    /// Whether rows that agree in `key` never disagree in `column`.
    pub fn is_constant_within(&self, column: usize, key: &[usize]) -> bool {
        self.agrees_within(key, |row| Some(row.cell(column)).filter(|cell| !is_blank(cell)))
    }

    /// The same for its numbers alone, so that 4.5 agrees with 4.50.
    pub fn has_one_number_within(&self, column: usize, key: &[usize]) -> bool {
        self.agrees_within(key, |row| number(row.cell(column)))
    }

    fn agrees_within<'t, T: Copy + PartialEq>(
        &'t self,
        key: &[usize],
        value: impl Fn(Row<'t>) -> Option<T>,
    ) -> bool {
        let mut seen = HashMap::default();
        self.sample().filter_map(|row| Some((row, value(row)?))).all(|(row, value)| {
            let group: Vec<_> = key.iter().map(|&column| row.cell(column)).collect();
            *seen.entry(group).or_insert(value) == value
        })
    }

    /// Whether a column says something of the thing in `key`, as a price or a brand does of an
    /// item.
    pub fn describes(&self, column: usize, key: &[usize]) -> bool {
        key.iter().all(|&part| self.repeats(part)) && self.is_constant_within(column, key)
    }

    /// Whether two columns sort the rows into the same groups.
    pub fn group_alike(&self, a: usize, b: usize) -> bool {
        self.is_constant_within(a, &[b]) && self.is_constant_within(b, &[a])
    }

    /// Whether no value comes twice, in the whole table.
    pub fn is_unique(&self, column: usize) -> bool {
        let mut seen = HashSet::default();
        self.rows().map(|row| row.cell(column)).all(|cell| cell.is_empty() || seen.insert(cell))
    }
}
