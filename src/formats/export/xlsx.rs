//! An answer as a workbook. Every id is a text cell, so none becomes a formula, a number or a date.

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};
use serde_json::Value;

use super::Unfit;
use super::tables::{self, Cell, Table};
use crate::formats::ResultBody;
use crate::formats::error::clipped;
use crate::model::{Current, Mapping, Problem};

/// Excel's limit, less the header. A table is never split, since a lookup in the first part would
/// then miss rows in silence.
const MOST_ROWS: usize = 1_048_575;
/// A cell holds 32,767 UTF-16 units, and a character takes up to two. Ids are far shorter.
const MOST_CHARS: usize = 32_767 / 2;
/// Columns are made wide enough for so many rows, up to so many pixels.
const ROWS_MEASURED: u32 = 200;
const WIDEST_COLUMN: u32 = 500;

/// The sheets Summary and Mapping; Loads if there are capacities; and Moves if there is a mapping
/// `before` this one.
pub fn xlsx(
    problem: &Problem,
    result: &ResultBody,
    mapping: &Mapping,
    before: Option<&Current>,
) -> Result<Vec<u8>, Unfit> {
    check_rows(problem)?;
    fits("Mapping", mapping.iter().map(|row| row.len().max(1)).sum())?;
    let mut workbook = Workbook::new();
    let summary = summary(problem, result);
    let rows = summary.iter().map(|(name, value)| [Cell::Text(name), cell(value)]);
    add(&mut workbook, "Summary", Table { header: ["figure", "value"], rows: Box::new(rows) })?;
    add(&mut workbook, "Mapping", tables::of_mapping(tables::named_rows(problem, mapping)))?;
    if problem.has_capacities() {
        add(&mut workbook, "Loads", tables::of_loads(&tables::loads(problem, mapping)))?;
    }
    if let Some(before) = before {
        let moves = tables::moves(problem, before, mapping);
        fits("Moves", tables::of_moves(&moves).rows.count())?;
        add(&mut workbook, "Moves", tables::of_moves(&moves))?;
    }
    Ok(workbook.save_to_buffer()?)
}

/// Refuses a problem whose every answer is too long for a workbook.
pub fn check_rows(problem: &Problem) -> Result<(), Unfit> {
    let Some(cover) = problem.cover() else { return fits("Mapping", problem.requests.len()) };
    fits("Mapping", cover.need.iter().map(|&need| need as usize).sum())?;
    fits("Loads", cover.constraints.capacities.len() * problem.resources.len())
}

fn fits(sheet: &str, rows: usize) -> Result<(), Unfit> {
    if rows <= MOST_ROWS {
        return Ok(());
    }
    Err(Unfit(format!(
        "the sheet {sheet} needs {rows} rows, and Excel allows {MOST_ROWS}; use CSV or JSON"
    )))
}

impl From<XlsxError> for Unfit {
    fn from(error: XlsxError) -> Self {
        Self(format!("the workbook cannot be made ({error}); use CSV or JSON"))
    }
}

/// Every field of the result, so that a new one needs no line here.
fn summary(problem: &Problem, result: &ResultBody) -> Vec<(String, Value)> {
    let mut rows = vec![
        ("problem".to_owned(), problem.kind.name().into()),
        ("requests".to_owned(), problem.requests.len().into()),
        ("resources".to_owned(), problem.resources.len().into()),
    ];
    flatten("", serde_json::json!(result), &mut rows);
    rows
}

/// `{"estimate": {"baseline_mean": 2}}` gives the row "estimate: baseline mean".
fn flatten(name: &str, value: Value, rows: &mut Vec<(String, Value)>) {
    match value {
        Value::Null => {}
        Value::Array(items) => items.into_iter().for_each(|item| flatten(name, item, rows)),
        Value::Object(fields) => {
            let colon = if name.is_empty() { "" } else { ": " };
            for (key, value) in fields {
                flatten(&format!("{name}{colon}{}", key.replace('_', " ")), value, rows);
            }
        }
        Value::Bool(flag) => rows.push((name.to_owned(), flag.to_string().into())),
        value => rows.push((name.to_owned(), value)),
    }
}

fn cell(value: &Value) -> Cell<'_> {
    match value.as_str() {
        Some(text) => Cell::Text(clipped(text, MOST_CHARS)),
        None => value.as_f64().map_or(Cell::Empty, Cell::Number),
    }
}

fn add<const COLUMNS: usize>(
    workbook: &mut Workbook,
    name: &str,
    table: Table<COLUMNS>,
) -> Result<(), XlsxError> {
    let mut sheet = Worksheet::new();
    sheet.set_name(name)?.set_freeze_panes(1, 0)?;
    sheet.write_row_with_format(0, 0, table.header, &Format::new().set_bold())?;
    // Without this format, editing a cell that holds "007" or "=1" would convert it.
    let as_text = Format::new().set_num_format("@").set_align(FormatAlign::Left);
    for (row, cells) in (1..).zip(table.rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Text(text) => sheet.write_string_with_format(row, column, text, &as_text)?,
                Cell::Number(number) => sheet.write_number(row, column, number)?,
                Cell::Empty => continue,
            };
        }
    }
    sheet.set_autofit_max_row(ROWS_MEASURED).set_autofit_max_width(WIDEST_COLUMN).autofit();
    workbook.push_worksheet(sheet);
    Ok(())
}
