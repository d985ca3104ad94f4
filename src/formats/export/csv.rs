//! Tables as CSV in which a spreadsheet finds no formula.

use std::borrow::Cow;

use super::tables::{self, Cell, Load, Move, Table};

/// From each request with its resources.
pub fn mapping_csv<'a>(
    rows: impl Iterator<Item = (&'a str, impl Iterator<Item = &'a str> + 'a)> + 'a,
) -> Vec<u8> {
    write(tables::of_mapping(rows))
}

pub fn loads_csv(loads: &[Load]) -> Vec<u8> {
    write(tables::of_loads(loads))
}

pub fn moves_csv(moves: &[Move]) -> Vec<u8> {
    write(tables::of_moves(moves))
}

fn write<const COLUMNS: usize>(table: Table<COLUMNS>) -> Vec<u8> {
    const IN_MEMORY: &str = "writing to memory does not fail";
    let header = format!("{}\n", table.header.join(","));
    // Quoted throughout, so that a spreadsheet that splits at semicolons cannot start a cell inside
    // an id.
    let mut builder = csv::WriterBuilder::new();
    let mut out = builder.quote_style(csv::QuoteStyle::Always).from_writer(header.into_bytes());
    for row in table.rows {
        let cells = row.map(|cell| match cell {
            Cell::Text(text) => defused(text),
            Cell::Number(number) => number.to_string().into(),
            Cell::Empty => "".into(),
        });
        out.write_record(cells.iter().map(|cell| cell.as_bytes())).expect(IN_MEMORY);
    }
    out.into_inner().expect(IN_MEMORY)
}

fn is_formula(cell: &str) -> bool {
    cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn defused(cell: &str) -> Cow<'_, str> {
    if is_formula(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// The id that a cell of [`mapping_csv`] stands for.
pub fn undefused(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}
