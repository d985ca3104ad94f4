//! Tables with a header: finding it under any title and delimiter, and reading ids below it.

use std::borrow::Cow;

use super::numbers;
use crate::formats::error::{InputError, quoted, unknown};
use crate::formats::files::context::Context;
use crate::formats::files::grid::{DELIMITERS, Decimal, Grid, Row};
use crate::formats::files::roles::{Role, plain};
use crate::formats::files::source::Source;
use crate::formats::files::workbook::DATE;
use crate::formats::limits::MAX_ID_BYTES;

/// How far down a header is looked for.
const TITLE_ROWS: usize = 30;

/// How many headers a note lists, so that it can still be read.
const LISTED_COLUMNS: usize = 20;

/// A kind of table, known by the columns that it must have.
pub type Shape<T> = (T, &'static [&'static Role]);

pub struct Table<'a> {
    pub(super) grid: Cow<'a, Grid>,
    header: usize,
    /// Where the rows end, before any total.
    end: usize,
    pub(super) context: &'a Context<'a>,
}

/// The sheets that may hold a table: the one named, or else all.
pub fn sheets<'a>(
    all: &'a [(String, Grid)],
    named: Option<&str>,
) -> Result<Vec<&'a (String, Grid)>, InputError> {
    let is_wanted = |name: &str| named.is_none_or(|named| named.eq_ignore_ascii_case(name));
    let wanted: Vec<_> = all.iter().filter(|(name, _)| is_wanted(name)).collect();
    match named {
        Some(named) if wanted.is_empty() => Err(InputError::invalid(unknown(
            "sheet",
            named,
            &all.iter().map(|(name, _)| &**name).collect::<Vec<_>>(),
        ))),
        _ => Ok(wanted),
    }
}

impl<'a> Table<'a> {
    /// The first of `shapes` for which the source has a header.
    pub fn find<T: Copy>(
        source: &'a Source,
        sheet: Option<&str>,
        shapes: &[Shape<T>],
        context: &'a Context<'a>,
    ) -> Result<Option<(T, Self)>, InputError> {
        let fits = |row: Row, roles: &[&Role]| {
            let columns: Option<Vec<_>> = roles
                .iter()
                .map(|role| role.columns(row, context.settings.header_for(role.name)).pop())
                .collect();
            columns.is_some_and(|columns| columns.windows(2).all(|two| two[0] != two[1]))
        };
        let header_of = |grid: &Grid| {
            let shape_of = |row| shapes.iter().find(|(_, roles)| fits(row, roles));
            grid.rows()
                .take(TITLE_ROWS)
                .enumerate()
                .find_map(|(index, row)| Some((shape_of(row)?.0, index)))
        };
        let (kind, header, grid) = match source {
            Source::Text(text) => {
                let try_delimiter = |delimiter| {
                    Some((header_of(&Grid::parse(text, delimiter, TITLE_ROWS).ok()?)?, delimiter))
                };
                let Some(((kind, header), delimiter)) =
                    DELIMITERS.into_iter().find_map(try_delimiter)
                else {
                    return Ok(None);
                };
                (kind, header, Cow::Owned(Grid::parse(text, delimiter, usize::MAX)?))
            }
            Source::Workbook(all) => {
                let fitting = sheets(all, sheet)?
                    .into_iter()
                    .filter_map(|(name, grid)| Some((header_of(grid)?, name, grid)));
                match fitting.collect::<Vec<_>>()[..] {
                    [] => return Ok(None),
                    [((kind, header), _, grid)] => (kind, header, Cow::Borrowed(grid)),
                    [(_, first, _), (_, second, _), ..] => {
                        let both =
                            format!("the sheets {} and {} both fit", quoted(first), quoted(second));
                        return Err(InputError::invalid(format!(
                            "{both}; name one with --sheet or --demand-sheet"
                        )));
                    }
                }
            }
        };
        let mut table = Self { end: grid.len(), grid, header, context };
        table.drop_total();
        table.check_rows()?;
        Ok(Some((kind, table)))
    }

    /// Leaves out a last row that sums the others.
    fn drop_total(&mut self) {
        let last = self.grid.row(self.end - 1);
        let Some((column, label)) = last.cells().enumerate().find(|(_, cell)| !cell.is_empty())
        else {
            return;
        };
        let is_sum = |cell: &str| {
            [Decimal::Point, Decimal::Comma]
                .iter()
                .any(|&mark| numbers::parse(cell, mark).is_some())
        };
        if ["total", "totals", "grandtotal", "sum"].contains(&&*plain(label))
            && last.cells().skip(column + 1).all(|cell| cell.is_empty() || is_sum(cell))
            && self.rows().filter(|row| row.cell(column) == label).count() == 1
        {
            self.context.note(format!("line {}: skipped as a total", last.line));
            self.end -= 1;
        }
    }

    fn check_rows(&self) -> Result<(), InputError> {
        let width = self.header().width;
        if self.rows().next().is_none() {
            return Err(self.header().error("there are no rows under this header"));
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

    pub fn header(&self) -> Row<'_> {
        self.grid.row(self.header)
    }

    /// Without repeats of the header, which joined files have.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.grid
            .rows()
            .take(self.end)
            .skip(self.header + 1)
            .filter(|row| !row.cells().eq(self.header().cells()))
    }

    pub fn optional(&self, role: &Role) -> Result<Option<usize>, InputError> {
        let header = self.header();
        let named = self.context.settings.header_for(role.name);
        match (&role.columns(header, named)[..], named) {
            ([], None) => Ok(None),
            ([], Some(named)) => Err(header.error(format!("there is no column {}", quoted(named)))),
            ([column], _) => Ok(Some(*column)),
            ([first, second, ..], _) => Err(header.error(format!(
                "both {} and {} could be the {name}; \
                 rename one, or choose with --column {name}=HEADER",
                quoted(header.cell(*first)),
                quoted(header.cell(*second)),
                name = role.name
            ))),
        }
    }

    pub fn column(&self, role: &Role) -> Result<usize, InputError> {
        let missing = || {
            self.header()
                .error(format!("no column is the {0}; name it with --column {0}=HEADER", role.name))
        };
        self.optional(role)?.ok_or_else(missing)
    }

    /// Tells the user how the table was understood.
    pub fn describe(&self, what: &str, used: &[Option<usize>]) {
        let names = |wanted: bool| {
            let columns = self
                .header()
                .cells()
                .enumerate()
                .filter(|(column, _)| used.contains(&Some(*column)) == wanted);
            columns
                .filter(|(_, cell)| !cell.is_empty())
                .take(LISTED_COLUMNS)
                .map(|(_, cell)| quoted(cell))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let ignored = Some(names(false))
            .filter(|names| !names.is_empty())
            .map(|names| format!("; ignored {names}"));
        self.context.note(format!(
            "read {what} from the columns {}{}",
            names(true),
            ignored.unwrap_or_default()
        ));
    }

    pub fn id<'r>(&self, row: Row<'r>, column: usize) -> Result<&'r str, InputError> {
        let cell = row.cell(column);
        let is_rounded = |(digits, power): (&str, &str)| {
            matches!(digits.as_bytes(), [b'1'..=b'9', b'.' | b',', ..])
                && power.parse::<u8>().is_ok()
        };
        let cause = match cell {
            "" => "is empty",
            _ if cell.len() > MAX_ID_BYTES => "is too long for an id",
            "#N/A" | "#REF!" | "#VALUE!" | "#NAME?" | "#DIV/0!" => "holds a spreadsheet's error",
            _ if cell.starts_with(DATE) => "holds a date; format the column as text",
            _ if cell.split_once("E+").is_some_and(is_rounded) => {
                "was rounded by a spreadsheet; format the column as text"
            }
            _ => return Ok(cell),
        };
        Err(row.error(format!("the cell under {} {cause}", quoted(self.header().cell(column)))))
    }

    /// What separates the ids in a cell, if the header is a plural and some cell holds several.
    pub fn list_separator(&self, column: usize) -> Option<char> {
        let is_plural = plain(self.header().cell(column)).ends_with('s');
        [';', '|', '\n', ',']
            .into_iter()
            .find(|&mark| is_plural && self.rows().any(|row| row.cell(column).contains(mark)))
    }

    pub fn ids<'r>(
        &self,
        row: Row<'r>,
        column: usize,
        separator: Option<char>,
    ) -> Result<impl Iterator<Item = &'r str> + use<'r>, InputError> {
        let cell = if separator.is_some() { row.cell(column) } else { self.id(row, column)? };
        Ok(cell.split(move |c| Some(c) == separator).map(str::trim).filter(|id| !id.is_empty()))
    }
}
