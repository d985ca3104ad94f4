//! The column that says how many there are, and the rows that it rules out.

use foldhash::HashMap;

use super::cells::{is_negative, is_stocked, lacks_number};
use super::evidence::MOST;
use super::table::Table;
use crate::formats::error::{InputError, quoted};
use crate::formats::files::grid::Row;
use crate::formats::files::roles::QUANTITY;
use crate::formats::files::wording::counted;

impl Table<'_, '_> {
    /// Leaves out the rows whose quantity is 0 or less, if there is such a column.
    pub fn leave_out_empty_handed(&mut self) -> Result<Option<usize>, InputError> {
        let is_level = |column| self.share(column, |cell| is_stocked(cell).is_some()) > MOST;
        let plausible: Vec<_> =
            self.nominees(&QUANTITY).into_iter().filter(|&(_, c)| is_level(c)).collect();
        let says_none = |cell: &str| !lacks_number(cell) && is_stocked(cell) == Some(false);
        // Which of several is the quantity matters only if they disagree.
        let agree = |a, b| self.rows().all(|row| says_none(row.cell(a)) == says_none(row.cell(b)));
        let is_contender = |column| match plausible.first() {
            Some(&(_, first)) if column != first => is_level(column) && !agree(first, column),
            first => first.is_some(),
        };
        let Some(column) = self.choose(&QUANTITY, is_contender)? else { return Ok(None) };
        let mut unstated = 0;
        // A column has few distinct quantities, so each is read once.
        let mut levels = HashMap::default();
        let mut are_empty = Vec::with_capacity(self.len());
        for row in self.rows() {
            let cell = row.cell(column);
            let (is_unstated, level) =
                *levels.entry(cell).or_insert_with(|| (lacks_number(cell), is_stocked(cell)));
            unstated += usize::from(is_unstated);
            are_empty.push(!is_unstated && level == Some(false));
            if level.is_none() {
                return Err(self.no_quantity(row, column));
            }
        }
        let title = quoted(&self.headers[column]);
        if unstated > 0 {
            let skip = self.skipping(column, "");
            let rows = counted(unstated, "row");
            self.context.warn(format!("kept {rows} with no {title}; {skip} leaves such rows out"));
        }
        self.warn_of_fuller_columns(column);
        if !are_empty.contains(&false) {
            return Err(self.question(format!(
                "{title} is 0 or less on every row; if it is not the quantity, name that with \
                 --column quantity=HEADER, or give {}",
                self.ignoring(column)
            )));
        }
        let reason = format!("whose {title} is 0 or less");
        let mut are_empty = are_empty.into_iter();
        self.leave_out(&reason, |_| are_empty.next() == Some(true))?;
        Ok(Some(column))
    }

    fn no_quantity(&self, row: Row, column: usize) -> InputError {
        let mend = format!("mend it, or leave the column out with {}", self.ignoring(column));
        self.refusal(row, column, &format!("is not a quantity; {mend}"))
    }

    /// Before most rows are left out by `column`: another that also has zeros may be the quantity.
    fn warn_of_fuller_columns(&self, column: usize) {
        let has_some = |row: Row, column| is_stocked(row.cell(column)) == Some(true);
        let empty = self.sample().filter(|&row| !has_some(row, column));
        let is_most = |some: usize, all: usize| some as f64 > MOST * all as f64;
        if self.is_named(&QUANTITY) || !is_most(empty.clone().count(), self.sample().count()) {
            return;
        }
        let is_fuller = |&other: &usize| {
            let some = empty.clone().filter(|&row| has_some(row, other)).count();
            is_most(some, empty.clone().count()) && self.sample().any(|row| !has_some(row, other))
        };
        let fuller: Vec<_> = self.spare_numbers().into_iter().filter(is_fuller).collect();
        let look = format!("numbers above 0 where {} has none", self.title(column));
        self.warn_unused(&fuller, &look, &QUANTITY);
    }

    /// A stock ledger books a sale as a negative quantity. True if the table is the sales of one,
    /// and its other rows are then left out.
    pub fn keep_sales_of_ledger(&mut self) -> Result<bool, InputError> {
        let Some(column) = self.peek(&QUANTITY) else { return Ok(false) };
        if self.share(column, is_negative) <= MOST {
            return Ok(false);
        }
        let title = self.title(column);
        let receipt = self.rows().find(|row| is_stocked(row.cell(column)) == Some(true));
        if let Some(receipt) = receipt {
            if self.is_named(&QUANTITY) {
                return Ok(false);
            }
            let sales = self.sample().filter(|row| is_negative(row.cell(column)));
            let marks_receipts = |&other: &usize| {
                self.repeats(other)
                    && sales.clone().all(|row| row.cell(other) != receipt.cell(other))
            };
            let kinds = self.free().into_iter().filter(marks_receipts);
            let kind = kinds.min_by_key(|&other| (self.is_numeric(other), self.distinct(other)));
            let kind = kind.unwrap_or(column);
            return Err(self.question(format!(
                "most rows have a {title} below 0, as sales have in a ledger and returns in an \
                 order export; if they are the sales, leave out the others with a flag such as {}, \
                 and if not, give {}",
                self.skipping(kind, receipt.cell(kind)),
                self.naming(&QUANTITY, column)
            )));
        }
        if let Some(slip) = self.rows().find(|row| is_stocked(row.cell(column)).is_none()) {
            return Err(self.no_quantity(slip, column));
        }
        self.named(&QUANTITY);
        self.assign(column, &QUANTITY);
        self.context
            .warn(format!("took the rows whose {title} is below 0 for sales, as in a ledger"));
        self.leave_out(&format!("with no {title}"), |row| !is_negative(row.cell(column)))?;
        Ok(true)
    }
}
