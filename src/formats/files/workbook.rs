//! Reads the sheets of an .xlsx workbook.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::ops::Range;

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Decimal, Grid};
use super::source::composed;
use super::wording::within;
use crate::formats::error::InputError;
use crate::formats::limits::Limits;

/// Opens each member of a zip archive, which is what a workbook is.
pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// The days that a spreadsheet can show: up to the year 9999.
const SERIAL_DAYS: Range<f64> = 0.0..2_958_466.0;

fn damaged(cause: impl std::fmt::Display) -> InputError {
    InputError::unreadable(format!(
        "not a readable .xlsx workbook ({cause}); save it again as .xlsx or CSV"
    ))
}

pub fn read(bytes: &[u8], limits: &Limits) -> Result<Vec<(String, Grid)>, InputError> {
    check_inflated_size(bytes, limits)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    let mut earlier_bytes = 0;
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        // Cell by cell, because a whole range is allocated densely up to the furthest cell.
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let mut grid = Grid::default();
        let (mut row, mut next_column) = (0, 0);
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let (cell_row, column) = cell.pos;
            if cell_row != row {
                grid.end_row(row as usize + 1);
                (row, next_column) = (cell_row, 0);
            }
            grid.skip_cells(
                column.checked_sub(next_column).ok_or_else(|| damaged("cells out of order"))?
                    as usize,
            );
            within(earlier_bytes + grid.bytes(), limits.file_bytes())?;
            match cell.value {
                DataRef::Empty if cell.formula.is_some() => grid.push_cell(UNSAVED_FORMULA),
                value => push(&mut grid, &value),
            }
            next_column = column.saturating_add(1);
        }
        grid.end_row(row as usize + 1);
        drop(cells);
        let merged = workbook.merge_cells_by_sheet_name(&sheet.name).map_err(damaged)?;
        let grid = unmerged(grid, &merged, limits)?;
        earlier_bytes += grid.bytes();
        sheets.push((sheet.name, grid));
    }
    Ok(sheets)
}

/// Repeats a cell that is merged over several rows in each of them.
fn unmerged(grid: Grid, merged: &[Dimensions], limits: &Limits) -> Result<Grid, InputError> {
    let tall = merged.iter().filter(|area| area.end.0 > area.start.0);
    // From the column and line of the top cell, to the last line.
    let spans: BTreeMap<_, _> = tall
        .map(|area| ((area.start.1 as usize, area.start.0 as usize + 1), area.end.0 as usize + 1))
        .collect();
    let Some(&(last_column, _)) = spans.keys().next_back() else { return Ok(grid) };
    let widest = grid.rows().map(|row| row.width).max().unwrap_or(0);
    grid.filled_down(widest.min(last_column + 1), limits.file_bytes(), |line, column| {
        spans.range((column, 0)..(column, line)).next_back().is_some_and(|(_, &last)| line <= last)
    })
}

/// Opens a date cell. A spreadsheet turns ids such as `1-2` into dates, and what was typed is then
/// lost.
pub const DATE_CELL: &str = "#DATE ";

/// What a formula reads as if the program that wrote it did not work it out.
pub const UNSAVED_FORMULA: &str = "#FORMULA";

fn push(grid: &mut Grid, value: &DataRef) {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            grid.push_cell(&composed(text.into()))
        }
        DataRef::SharedString(text) => grid.push_cell(&composed((*text).into())),
        DataRef::Int(number) => grid.push_cell(&number.to_string()),
        DataRef::Float(number) => {
            if number.fract() != 0.0 {
                grid.decimal = Some(Decimal::Point);
            }
            grid.push_cell(&number.to_string());
        }
        DataRef::Bool(flag) => grid.push_cell(if *flag { "TRUE" } else { "FALSE" }),
        DataRef::DateTime(date) if SERIAL_DAYS.contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            let day = format!("{year}-{month:02}-{day:02} ");
            let day = if date.as_f64() < 1.0 { "" } else { &day };
            grid.push_cell(&format!("{DATE_CELL}{day}{hour:02}:{minute:02}:{second:02}"));
        }
        DataRef::DateTime(date) => grid.push_cell(&format!("{DATE_CELL}{}", date.as_f64())),
        DataRef::Error(error) => grid.push_cell(&error.to_string()),
        DataRef::Empty => grid.skip_cells(1),
    }
}

/// Inflates every member into nothing first, since the sizes that an archive states need not be
/// true.
fn check_inflated_size(bytes: &[u8], limits: &Limits) -> Result<(), InputError> {
    /// A member's header is followed by a name and an extra field, whose lengths it holds.
    const HEADER_BYTES: usize = 30;
    const NAME_LENGTH_AT: usize = 26;
    const EXTRA_LENGTH_AT: usize = 28;
    /// Stands for the work of starting on a member, so that their number is bounded too.
    const MEMBER_BYTES: usize = 4096;
    let cap = limits.file_bytes();
    let mut total = 0;
    for (start, header) in
        bytes.windows(HEADER_BYTES).enumerate().filter(|(_, header)| header.starts_with(ZIP_MAGIC))
    {
        let length_at = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let skipped = HEADER_BYTES + length_at(NAME_LENGTH_AT) + length_at(EXTRA_LENGTH_AT);
        let data = bytes.get(start + skipped..).unwrap_or_default();
        let mut inflater = flate2::bufread::DeflateDecoder::new(data);
        // A member that is stored, or damaged, is for the workbook reader to judge.
        io::copy(&mut (&mut inflater).take(cap.most as u64 + 1), &mut io::sink()).ok();
        total += MEMBER_BYTES + inflater.total_out().max(inflater.total_in()) as usize;
        within(total, cap)?;
    }
    Ok(())
}
