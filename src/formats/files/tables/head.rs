//! The top of a file: which delimiter or sheet holds a table, and which row is its header.

use std::borrow::Cow;

use crate::formats::error::{InputError, quoted, unknown};
use crate::formats::files::column_flags::Purpose;
use crate::formats::files::context::Context;
use crate::formats::files::grid::{DELIMITERS, Grid, Row};
use crate::formats::files::report::Part;
use crate::formats::files::roles::Role;
use crate::formats::files::source::Source;
use crate::formats::files::wording::listed;

/// How far down a header is looked for, and how far across.
const TITLE_ROWS: usize = 30;
const SEARCHED_COLUMNS: usize = 300;

/// How many rows show what kind of file it is.
const HEAD_ROWS: usize = 500;

/// The columns that a kind of table must have.
pub type Shape = &'static [&'static Role];

pub struct Head<'s> {
    pub(super) source: &'s Source<'s>,
    /// A whole sheet, or the first rows of a text.
    pub(super) grid: Cow<'s, Grid>,
    /// The row that is the header, or the first row of a table that has none.
    pub(super) top: usize,
    pub has_header: bool,
    /// Whether the header's words say in full what kind of table it is.
    pub is_worded: bool,
}

/// The sheets that may hold a table: the one named, or else all that are not empty.
pub fn sheets<'s>(
    all: &'s [(String, Grid)],
    context: &Context,
) -> Result<Vec<&'s (String, Grid)>, InputError> {
    let named = context.settings.sheet_for(context.part);
    let is_wanted = |name: &str| named.is_none_or(|named| named.eq_ignore_ascii_case(name));
    if let Some(named) = named.filter(|_| !all.iter().any(|(name, _)| is_wanted(name))) {
        let names: Vec<_> = all.iter().map(|(name, _)| &**name).collect();
        return Err(InputError::invalid(unknown("sheet", named, &names)));
    }
    Ok(all.iter().filter(|(name, grid)| is_wanted(name) && grid.len() > 0).collect())
}

/// Whether each role has a column of its own, by a flag or by its header.
fn fits(row: Row, shape: Shape, may_be_qualified: bool, context: &Context) -> bool {
    let headers = row.cells().take(SEARCHED_COLUMNS);
    let column_of = |role: &&Role| {
        let flags = context.column_flags().filter(|flag| flag.purpose == Purpose::Role(role.name));
        let mut by_header = flags.filter(|flag| !flag.header.starts_with('#'));
        let fitting = headers.clone().enumerate().filter_map(|(column, header)| {
            Some((role.fit(header).filter(|fit| may_be_qualified || !fit.is_qualified)?, column))
        });
        by_header.find_map(|flag| flag.find(headers.clone())).or_else(|| Some(fitting.min()?.1))
    };
    let columns: Option<Vec<_>> = shape.iter().map(column_of).collect();
    columns.is_some_and(|columns| columns.windows(2).all(|two| two[0] != two[1]))
}

impl<'s> Head<'s> {
    /// A header that names all the columns of one of `shapes`, or else the first row that is as
    /// wide as the rows below it.
    pub fn find(
        source: &'s Source,
        shapes: &[Shape],
        context: &Context,
    ) -> Result<Self, InputError> {
        let head = |grid| Self::of(source, grid, shapes, context);
        let empty = || InputError::unreadable("the file is empty");
        match source {
            Source::Text(text) => {
                let grids = DELIMITERS.map(|mark| Grid::parse(text, mark, HEAD_ROWS).ok());
                let grids = grids.into_iter().flatten().filter(|grid| grid.len() > 0);
                let heads = grids.map(|grid| head(Cow::Owned(grid))).rev();
                heads.max_by_key(|head| (head.is_worded, head.regularity())).ok_or_else(empty)
            }
            Source::Workbook(all) => {
                let sheets = sheets(all, context)?.into_iter();
                let mut heads: Vec<_> =
                    sheets.map(|(name, grid)| (name, head(Cow::Borrowed(grid)))).collect();
                let merit = |head: &Self| {
                    let fitting =
                        shapes.iter().filter(|one| fits(head.header(), one, true, context));
                    (head.is_worded, fitting.map(|shape| shape.len()).max())
                };
                let best = heads.iter().map(|(_, head)| merit(head)).max();
                heads.retain(|(_, head)| Some(merit(head)) == best);
                if heads.len() > 1 {
                    return Err(which_sheet(heads.iter().map(|(name, _)| &***name), context.part));
                }
                heads.pop().map(|(_, head)| head).ok_or_else(empty)
            }
        }
    }

    fn of(source: &'s Source, grid: Cow<'s, Grid>, shapes: &[Shape], context: &Context) -> Self {
        let mut head = Self { source, grid, top: 0, has_header: true, is_worded: false };
        let worded = (0..head.grid.len().min(TITLE_ROWS)).find(|&index| {
            let mut telling = shapes.iter().filter(|shape| shape.len() > 1);
            telling.any(|shape| fits(head.grid.row(index), shape, false, context))
                && (index == 0 || !head.recurs(index))
        });
        head.is_worded = worded.is_some();
        head.top = worded.unwrap_or_else(|| head.first_full_row());
        head
    }

    /// Whether most cells of a row come again further down their columns, as a header's do not.
    fn recurs(&self, index: usize) -> bool {
        let row = self.grid.row(index);
        let below = self.grid.rows().take(HEAD_ROWS).skip(index + 1);
        let below = below.filter(|other| !other.cells().eq(row.cells()));
        let cells = row.cells().enumerate().take(SEARCHED_COLUMNS);
        let again = cells.filter(|&(column, cell)| {
            !cell.is_empty() && below.clone().any(|other| other.cell(column) == cell)
        });
        2 * again.count() >= row.filled().take(SEARCHED_COLUMNS).count()
    }

    /// The first row that is neither narrow, nor a comment, nor set apart by an empty line.
    fn first_full_row(&self) -> usize {
        let rows: Vec<_> = self.grid.rows().take(HEAD_ROWS).collect();
        let mut widths: Vec<_> = rows.iter().map(|row| row.width).collect();
        widths.sort_unstable();
        let usual = widths[widths.len() / 2];
        let is_apart =
            |index: usize| rows.get(index + 1).is_some_and(|next| next.line > rows[index].line + 1);
        let is_full = |&index: &usize| {
            let row = rows[index];
            let is_title = is_apart(index) && index + 2 < rows.len() && !is_apart(index + 1);
            let spans_lines = row.cells().any(|cell| cell.contains('\n'));
            row.width >= usual
                && 2 * row.filled().count() >= usual
                && !row.cell(0).starts_with("# ")
                && !row.cell(0).starts_with("sep=")
                && (!is_title || spans_lines || row.width > rows[index + 1].width)
        };
        (0..rows.len().min(TITLE_ROWS)).find(is_full).unwrap_or(0)
    }

    /// How many rows the delimiter splits so that they fit under the header.
    fn regularity(&self) -> (usize, usize) {
        let width = self.header().width;
        let fitting = self.body().filter(|row| (2..=width).contains(&row.width));
        (fitting.count(), width)
    }

    pub fn header(&self) -> Row<'_> {
        self.grid.row(self.top)
    }

    /// The rows above the header.
    pub fn titles(&self) -> impl Iterator<Item = Row<'_>> {
        self.grid.rows().take(self.top)
    }

    /// The first rows below the header.
    pub fn body(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.grid.rows().take(HEAD_ROWS).skip(self.top + 1)
    }

    /// The filled cells of a column in those rows.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.body().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    pub fn columns(&self) -> std::ops::Range<usize> {
        0..self.header().width.min(SEARCHED_COLUMNS)
    }

    pub fn header_recurs(&self) -> bool {
        self.recurs(self.top)
    }
}

fn which_sheet<'n>(names: impl Iterator<Item = &'n str>, part: Part) -> InputError {
    let flag = match part {
        Part::Problem => "--sheet NAME",
        Part::Demand => "--demand-sheet NAME",
        Part::Resources => "--sheet resources:NAME",
        Part::Requests => "--sheet requests:NAME",
        Part::Current => "--sheet current:NAME",
    };
    let names = listed(names.map(quoted));
    InputError::invalid(format!("the sheets {names} fit equally well; name one with {flag}"))
}
