//! Reads ids: one in a cell, a list in a cell, or one from several columns.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::cells::is_blank;
use super::columns::Known;
use super::evidence::MOST;
use super::table::Table;
use crate::formats::error::{InputError, quoted};
use crate::formats::files::grid::Row;
use crate::formats::files::lookalikes::warn_of_lookalikes;
use crate::formats::files::roles::plain;
use crate::formats::files::wording::{counted, flag};
use crate::formats::files::workbook::{DATE_CELL, UNSAVED_FORMULA};
use crate::formats::limits::MAX_ID_BYTES;

/// What separates the ids of a list in one cell.
#[derive(Clone, Copy)]
pub struct Listing(char);

const LISTINGS: [Listing; 4] = [Listing(';'), Listing('|'), Listing('\n'), Listing(',')];

/// The inside of a list as Python, JSON or SQL write it.
fn unbracketed(cell: &str) -> Option<&str> {
    let inside = |(open, close)| cell.strip_prefix(open)?.strip_suffix(close);
    [('[', ']'), ('{', '}'), ('(', ')')].into_iter().find_map(inside)
}

impl Listing {
    pub fn split(self, cell: &str) -> impl Iterator<Item = &str> + Clone {
        let inside = unbracketed(cell);
        let quotes: &[char] = if inside.is_some() { &['\'', '"'] } else { &[] };
        let parts = inside.unwrap_or(cell).split(self.0);
        parts.map(move |id| id.trim().trim_matches(quotes)).filter(|id| !id.is_empty())
    }

    /// The way to split cells that finds most known ids in them. The parts of "Mug, large" are no
    /// list just because "Mug" is known, so most of all the parts must be.
    pub fn of_known<'c>(
        cells: impl Iterator<Item = &'c str> + Clone,
        known: Known,
    ) -> Option<Self> {
        let score = |listing: Self| {
            let lists = cells.clone().filter(|cell| !known(cell) && listing.has_known(cell, known));
            let parts = lists.flat_map(|cell| listing.split(cell));
            let found = parts.clone().filter(|id| known(id)).count();
            (2 * found > parts.count()).then_some((found, listing))
        };
        let scored = LISTINGS.into_iter().rev().filter_map(score);
        scored.max_by_key(|&(found, _)| found).map(|(_, best)| best)
    }

    fn has_known(self, cell: &str, known: Known) -> bool {
        self.split(cell).any(known)
    }

    /// The first separator that some cell has.
    pub fn seen_in<'c>(mut cells: impl Iterator<Item = &'c str> + Clone) -> Option<Self> {
        let separated = LISTINGS.into_iter().find(|one| cells.clone().any(|c| c.contains(one.0)));
        separated.or_else(|| cells.any(|cell| cell.starts_with('[')).then_some(Self(',')))
    }

    /// Whether a cell is a known id, or a list with one in it.
    pub fn mentions(cell: &str, known: Known) -> bool {
        known(cell)
            || (!super::is_number(cell) && LISTINGS.iter().any(|one| one.has_known(cell, known)))
    }
}

/// The columns that together give a row's id, or its list of ids.
pub struct Key {
    pub columns: Vec<usize>,
    listing: Option<Listing>,
}

impl Key {
    pub fn single(columns: Vec<usize>) -> Self {
        Self { columns, listing: None }
    }

    pub fn is_list(&self) -> bool {
        self.listing.is_some()
    }

    pub fn is_blank(&self, row: Row) -> bool {
        self.columns.iter().all(|&column| is_blank(row.cell(column)))
    }

    /// The cells of several columns are joined as in "Salem, OR".
    pub fn id<'r>(&self, table: &Table, row: Row<'r>) -> Result<Cow<'r, str>, InputError> {
        if let [column] = self.columns[..] {
            return table.id(row, column).map(Cow::Borrowed);
        }
        let part = |&column: &usize| match row.cell(column) {
            "" if !self.is_blank(row) => Ok(""),
            _ => table.id(row, column),
        };
        Ok(self.columns.iter().map(part).collect::<Result<Vec<_>, _>>()?.join(", ").into())
    }

    pub fn each(
        &self,
        table: &Table,
        row: Row,
        mut take: impl FnMut(&str) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        match self.listing {
            Some(listing) => listing.split(row.cell(self.columns[0])).try_for_each(take),
            None => take(&self.id(table, row)?),
        }
    }
}

/// Tells things with one name apart: the second "Newport" is "Newport #2".
#[derive(Default)]
pub struct Numbering {
    uses: HashMap<String, usize>,
    /// The first name that came again, with its line.
    first_repeat: Option<(String, usize)>,
    repeats: usize,
}

impl Numbering {
    pub fn distinct(&mut self, name: &str, line: usize) -> String {
        let mut id = name.to_owned();
        while self.uses.contains_key(&id) {
            let uses = self.uses.entry(name.to_owned()).or_default();
            *uses += 1;
            id = format!("{name} #{uses}");
        }
        if id != name {
            self.repeats += 1;
            self.first_repeat.get_or_insert((id.clone(), line));
        }
        self.uses.insert(id.clone(), 1);
        id
    }

    pub fn report(&self, table: &Table, noun: &str) {
        if let Some((id, line)) = &self.first_repeat {
            table.context.warn(format!(
                "kept {} with the name of an earlier one, and numbered such names, as {} (line {line})",
                counted(self.repeats, noun),
                quoted(id)
            ));
        }
    }
}

impl Table<'_, '_> {
    /// Refuses a cell. `cause` follows its text and its header.
    pub fn refusal(&self, row: Row, column: usize, cause: &str) -> InputError {
        let title = self.title(column);
        row.error(match row.cell(column) {
            UNSAVED_FORMULA => format!(
                "the cell under {title} holds a formula whose result was not saved; \
                 open the workbook in a spreadsheet, and save it again"
            ),
            cell => format!("{} under {title} {cause}", quoted(cell)),
        })
    }

    pub fn id<'r>(&self, row: Row<'r>, column: usize) -> Result<&'r str, InputError> {
        let cell = row.cell(column);
        let is_rounded = || {
            matches!(cell.as_bytes(), [b'1'..=b'9', b'.' | b',', ..])
                && cell.split_once("E+").is_some_and(|(_, power)| power.parse::<u8>().is_ok())
        };
        let cause = match cell {
            "" => &format!(
                "is empty; {} repeats the cell above, and {} leaves such rows out",
                flag("fill-down", &self.headers[column]),
                self.skipping(column, "")
            ),
            UNSAVED_FORMULA => return Err(self.refusal(row, column, "")),
            _ if cell.len() > MAX_ID_BYTES => "is too long for an id",
            "#N/A" | "#REF!" | "#VALUE!" | "#NAME?" | "#DIV/0!" => "holds a spreadsheet's error",
            _ if cell.starts_with(DATE_CELL) => "holds a date; format the column as text",
            _ if is_rounded() => "was rounded by a spreadsheet; format the column as text",
            _ => return Ok(cell),
        };
        Err(row.error(format!("the cell under {} {cause}", self.title(column))))
    }

    /// The key in `columns`, whose cells are lists if known ids, brackets or a plural header show
    /// it.
    pub fn listing_key(&self, columns: Vec<usize>, known: Known) -> Key {
        let [column] = columns[..] else { return Key::single(columns) };
        let cells = self.rows().map(|row| row.cell(column));
        let is_plural = plain(&self.headers[column]).ends_with('s');
        let is_bracketed = |cell: &str| cell.starts_with('[') && cell.ends_with(']');
        let listing = if let Some(listing) = Listing::of_known(self.values(column), known) {
            Some(listing)
        } else if is_plural || self.share(column, is_bracketed) > MOST {
            Listing::seen_in(cells.filter(|cell| !known(cell)))
        } else if self.share(column, known) > 0.0 {
            None
        } else {
            self.listing_by_recurrence(column)
        };
        // A known id is never split.
        let is_split =
            |listing: Listing, cell: &str| known(cell) && !listing.split(cell).eq([cell]);
        let listing =
            listing.filter(|&one| !self.rows().any(|row| is_split(one, row.cell(column))));
        Key { columns, listing }
    }

    /// Under a singular header, a cell is a list if all its parts also stand alone in the column.
    fn listing_by_recurrence(&self, column: usize) -> Option<Listing> {
        let whole: HashSet<_> = self.values(column).collect();
        let listing = Listing::seen_in(self.values(column))?;
        let mut lists = self.values(column).filter(|cell| cell.contains(listing.0));
        let example = lists.clone().next()?;
        let (title, cell) = (self.title(column), quoted(example));
        if lists.any(|cell| listing.split(cell).all(|id| whole.contains(id))) {
            self.context.warn(format!("cells such as {cell} under {title} were read as lists"));
            return Some(listing);
        }
        if listing.0 != ',' {
            self.context.warn(format!(
                "{cell} under {title} was read as one id; if it is a list, make the header a plural"
            ));
        }
        None
    }

    pub fn warn_of_lookalikes(&self, columns: &[usize]) {
        let cells =
            |row| columns.iter().map(move |&column| (Row::cell(&row, column), Some(row.line)));
        warn_of_lookalikes(self.rows().flat_map(cells), &self.context);
    }

    /// Leaves out the rows that have no id in `key`, unless the blank is itself a known id.
    pub fn leave_out_blank(&mut self, key: &Key, known: Known) -> Result<(), InputError> {
        let reason = format!("with no {}", self.titles(&key.columns));
        self.leave_out(&reason, |row| key.is_blank(row) && !known(row.cell(key.columns[0])))
    }

    /// Reports print a group's key on its first row alone. That shows where no key comes twice,
    /// and another column is empty on just the same rows.
    pub fn fill_down_if_grouped(&mut self, column: usize) -> Result<(), InputError> {
        let is_gap = |row: Row, column| row.cell(column).is_empty();
        let gaps = self.rows().filter(|&row| is_gap(row, column)).count();
        let goes_with = |other| {
            other != column && self.sample().all(|row| is_gap(row, other) == is_gap(row, column))
        };
        if gaps > 0
            && !is_gap(self.row(0), column)
            && self.filled(column) < 1.0
            && (0..self.headers.len()).any(goes_with)
            && self.is_unique(column)
        {
            let (rows, title) = (counted(gaps, "row"), self.title(column));
            self.context.warn(format!("{rows} with no {title} took that of the row above"));
            self.fill_down(column)?;
        }
        Ok(())
    }
}
