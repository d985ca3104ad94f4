//! A table's header and rows, and the rows that are left out of it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;

use super::cells::{is_blank, is_number};
use super::head::Head;
use crate::formats::error::{InputError, clipped, quoted};
use crate::formats::files::column_flags::Purpose;
use crate::formats::files::context::Context;
use crate::formats::files::grid::{Grid, Row};
use crate::formats::files::report::ColumnReading;
use crate::formats::files::roles::{Role, is_word};
use crate::formats::files::source::Source;
use crate::formats::files::wording::{at_line, counted, listed};
use crate::formats::files::workbook::DATE_CELL;

/// As many as a spreadsheet has.
const MOST_COLUMNS: usize = 16_384;

/// How much of a table its preview holds.
const PREVIEW_ROWS: usize = 5;
const PREVIEW_CHARS: usize = 60;

/// It borrows its file for `'s`, and reports to a conversion that lasts for `'a`.
pub struct Table<'s, 'a> {
    pub(super) grid: Cow<'s, Grid>,
    /// `#3` for a third column that has none.
    pub headers: Vec<String>,
    pub header_line: usize,
    /// The rows of `grid` that count.
    pub(super) kept: Vec<u32>,
    /// Each row that `--skip` left out, and the column that had the value.
    skipped: Vec<(u32, usize)>,
    /// The columns that the user has ruled out, or sifted by.
    pub(super) dismissed: HashSet<usize>,
    pub context: Context<'a>,
}

impl<'s, 'a> Table<'s, 'a> {
    /// The whole table, of whose columns the user may give any one of `roles`.
    pub fn read(head: Head<'s>, roles: &[&Role], context: Context<'a>) -> Result<Self, InputError> {
        let grid = match (head.source, head.grid.delimiter) {
            (Source::Text(text), Some(mark)) => Cow::Owned(Grid::parse(text, mark, usize::MAX)?),
            _ => head.grid,
        };
        let header = grid.row(head.top);
        if header.width > MOST_COLUMNS {
            return Err(header.error(format!("there are more than {MOST_COLUMNS} columns")));
        }
        let name = |(column, cell): (usize, &str)| match cell {
            _ if cell.is_empty() || !head.has_header => format!("#{}", column + 1),
            _ => cell.to_owned(),
        };
        // Joined files repeat their header.
        let is_header = |row: Row| head.has_header && row.cells().eq(header.cells());
        let kept = (head.top..grid.len()).filter(|&index| !is_header(grid.row(index)));
        let mut table = Self {
            headers: header.cells().enumerate().map(name).collect(),
            header_line: header.line,
            kept: kept.map(|index| index as u32).collect(),
            skipped: Vec::new(),
            dismissed: HashSet::new(),
            grid,
            context,
        };
        if head.top > 0 {
            context.note(format!("the table begins at line {}", table.header_line));
        }
        table.show(roles);
        table.drop_total();
        table.check_rows()?;
        table.obey_flags()?;
        Ok(table)
    }

    fn show(&self, roles: &[&Role]) {
        let shown = |cell: &str| {
            clipped(cell.strip_prefix(DATE_CELL).unwrap_or(cell), PREVIEW_CHARS).to_owned()
        };
        let mut reading = self.context.reading();
        let column = |header: &String| ColumnReading { header: shown(header), role: None };
        reading.columns = self.headers.iter().map(column).collect();
        let cells = |row: Row| row.cells().take(self.headers.len()).map(shown).collect();
        reading.rows = self.rows().take(PREVIEW_ROWS).map(cells).collect();
        reading.roles = roles.iter().map(|role| role.name).collect();
    }

    /// Leaves out a last row that sums the others.
    fn drop_total(&mut self) {
        let Some(last) = self.rows().next_back() else { return };
        let Some((column, label)) = last.cells().enumerate().find(|(_, cell)| !cell.is_empty())
        else {
            return;
        };
        if is_word(label, "total totals grandtotal sum")
            && last.cells().skip(column + 1).all(|cell| cell.is_empty() || is_number(cell))
            && self.rows().filter(|row| row.cell(column) == label).count() == 1
        {
            self.context.note(format!("line {}: skipped as a total", last.line));
            self.kept.pop();
        }
    }

    fn check_rows(&self) -> Result<(), InputError> {
        let width = self.headers.len();
        if self.kept.is_empty() {
            return Err(self.error("there are no rows under this header"));
        }
        // In a sheet a cell cannot slip into the next column, so a remark beside the table does no
        // harm.
        match self.rows().find(|row| row.width > width && self.grid.delimiter.is_some()) {
            Some(row) => Err(row.error(format!(
                "{} cells under a header of {width}; \
                 put quotation marks around a cell that holds the delimiter",
                row.width
            ))),
            None => Ok(()),
        }
    }

    fn obey_flags(&mut self) -> Result<(), InputError> {
        let mut flags: Vec<_> = self.context.column_flags().collect();
        flags.sort_by_key(|flag| flag.purpose != Purpose::FillDown);
        for flag in flags {
            let Some(column) = flag.find(self.headers.iter().map(String::as_str)) else { continue };
            match &flag.purpose {
                Purpose::Role(_) => continue,
                Purpose::Ignore => _ = self.dismissed.insert(column),
                Purpose::FillDown => self.fill_down(column)?,
                Purpose::Skip(value) => self.skip(column, value, &flag.written)?,
            }
            self.context.obey(flag);
        }
        Ok(())
    }

    pub fn fill_down(&mut self, column: usize) -> Result<(), InputError> {
        let first = self.rows().next().map_or(0, |row| row.line);
        let continues = |line, other| other == column && line > first;
        let cap = self.context.limits.file_bytes();
        self.grid = Cow::Owned(self.grid.filled_down(column + 1, cap, continues)?);
        Ok(())
    }

    fn skip(&mut self, column: usize, value: &str, flag: &str) -> Result<(), InputError> {
        let gone = self.remove(|row| match (value, row.cell(column)) {
            ("", cell) => is_blank(cell),
            ("*", cell) => !is_blank(cell),
            (_, cell) => cell.eq_ignore_ascii_case(value),
        });
        let report = format!("{flag} left out {}", counted(gone.len(), "row"));
        match (gone.is_empty(), self.kept.is_empty()) {
            (true, _) => self.context.warn(report),
            (_, true) => return Err(self.error(format!("{report}, which is all of them"))),
            _ => self.context.note(report),
        }
        self.skipped.extend(gone.into_iter().map(|index| (index, column)));
        Ok(())
    }

    pub(super) fn is_sifted_by(&self, column: usize) -> bool {
        self.skipped.iter().any(|&(_, other)| other == column)
    }

    /// Some exports give an order's status on its first row alone. Where `--skip` left out such a
    /// row, the others go with it.
    pub fn skip_whole_groups(&mut self, key: &[usize]) -> Result<(), InputError> {
        let group = |row: Row| key.iter().map(|&column| row.cell(column).to_owned()).collect();
        let skipped =
            self.skipped.iter().map(|&(index, column)| (self.grid.row(index as usize), column));
        let groups: HashSet<(usize, Vec<String>)> = skipped
            .filter(|(row, column)| !row.cell(*column).is_empty())
            .map(|(row, column)| (column, group(row)))
            .collect();
        let columns: HashSet<_> = groups.iter().map(|&(column, _)| column).collect();
        self.leave_out("below a skipped row of the same order", |row| {
            let mut empty = columns.iter().filter(|&&column| row.cell(column).is_empty());
            empty.any(|&column| groups.contains(&(column, group(row))))
        })
    }

    fn remove(&mut self, mut is_unwanted: impl FnMut(Row) -> bool) -> Vec<u32> {
        let grid = &self.grid;
        self.kept.extract_if(.., |index| is_unwanted(grid.row(*index as usize))).collect()
    }

    /// Leaves out some rows, and warns of how many. `reason` follows "3 rows". Each row is asked
    /// about once, in order.
    pub fn leave_out(
        &mut self,
        reason: &str,
        is_unwanted: impl FnMut(Row) -> bool,
    ) -> Result<(), InputError> {
        let gone = self.remove(is_unwanted);
        let Some(&first) = gone.first() else { return Ok(()) };
        let line = self.grid.row(first as usize).line;
        let rows = counted(gone.len(), "row");
        if self.kept.is_empty() {
            return Err(at_line(line, format!("nothing is left without the {rows} {reason}")));
        }
        self.context.warn(format!("left out {rows} {reason}, from line {line}"));
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.kept.len()
    }

    pub fn row(&self, position: usize) -> Row<'_> {
        self.grid.row(self.kept[position] as usize)
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        self.kept.iter().map(|&index| self.grid.row(index as usize))
    }

    /// A column's header, as a message gives it.
    pub fn title(&self, column: usize) -> String {
        quoted(&self.headers[column])
    }

    pub fn titles(&self, columns: &[usize]) -> String {
        listed(columns.iter().map(|&column| self.title(column)))
    }

    /// A fault of the table as a whole.
    pub fn error(&self, detail: impl Display) -> InputError {
        at_line(self.header_line, detail)
    }

    /// Stops to ask, with the headers to choose from.
    pub fn question(&self, doubt: impl Display) -> InputError {
        let headers = listed(self.headers.iter().map(|header| quoted(header)));
        self.error(format!("{doubt}. The columns are {headers}"))
    }
}
