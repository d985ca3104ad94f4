//! Reads a column of numbers, and works out which decimal mark it has.

use std::ops::RangeInclusive;

use super::cells::lacks_number;
use super::numbers;
use super::table::Table;
use crate::formats::error::InputError;
use crate::formats::files::grid::{Decimal, Row};
use crate::formats::limits::MAX_AMOUNT;

pub const AMOUNTS: RangeInclusive<f64> = 0.0..=MAX_AMOUNT;

impl Table<'_, '_> {
    /// A number for each row, or `None` where its cell is blank or there is no such column.
    pub fn numbers(
        &self,
        column: Option<usize>,
        range: RangeInclusive<f64>,
    ) -> Result<Vec<Option<f64>>, InputError> {
        let Some(column) = column else { return Ok(self.rows().map(|_| None).collect()) };
        let known = self.context.settings.decimal.filter(|_| self.grid.decimal.is_none());
        let decimal = known.or(self.grid.decimal).or_else(|| self.decimal_shown_by(column));
        let read = |row: Row| {
            let cell = row.cell(column);
            let refuse = |cause: &str| self.refusal(row, column, cause);
            let parse = |mark| numbers::parse(cell, mark);
            let number = match decimal
                .map_or([parse(Decimal::Point), parse(Decimal::Comma)], |mark| [parse(mark), None])
            {
                _ if lacks_number(cell) => return Ok(None),
                [Some(point), Some(comma)] if point != comma => {
                    let doubt = "could have a decimal point or a decimal comma; \
                                 say which with --decimal";
                    self.settle(cell, point, comma, &range).ok_or_else(|| refuse(doubt))?
                }
                [Some(number), _] | [_, Some(number)] => number,
                _ if parse(Decimal::Point).or(parse(Decimal::Comma)).is_some() => {
                    return Err(refuse("has another decimal mark than the other numbers"));
                }
                _ => return Err(refuse("is not a number")),
            };
            if !range.contains(&number) {
                return Err(refuse(&format!(
                    "must be between {:?} and {:?}",
                    range.start(),
                    range.end()
                )));
            }
            Ok(Some(number))
        };
        self.rows().map(read).collect()
    }

    /// The mark of the first number that can be read in only one way.
    fn decimal_shown_by(&self, column: usize) -> Option<Decimal> {
        self.rows().map(|row| row.cell(column)).filter(|cell| cell.contains(['.', ','])).find_map(
            |cell| match (
                numbers::parse(cell, Decimal::Point),
                numbers::parse(cell, Decimal::Comma),
            ) {
                (Some(_), None) => Some(Decimal::Point),
                (None, Some(_)) => Some(Decimal::Comma),
                _ => None,
            },
        )
    }

    /// Decides a cell such as `1,234` by its range, or else by the custom that semicolons go with
    /// decimal commas.
    fn settle(
        &self,
        cell: &str,
        point: f64,
        comma: f64,
        range: &RangeInclusive<f64>,
    ) -> Option<f64> {
        if !range.contains(&comma) {
            return Some(point);
        }
        if !range.contains(&point) {
            return Some(comma);
        }
        let has_semicolons = self.grid.delimiter == Some(b';');
        match (has_semicolons, cell.contains(',')) {
            (true, true) => Some(comma),
            (false, false) => Some(point),
            _ => None,
        }
    }
}
