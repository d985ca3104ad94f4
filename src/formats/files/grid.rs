//! Rows of trimmed cells, from delimited text or from a sheet.

use clap::ValueEnum;
use rayon::prelude::*;

use super::wording::{at_line, within};
use crate::formats::error::InputError;
use crate::formats::limits::Cap;
use crate::solve::on_threads;

pub const DELIMITERS: [u8; 4] = *b",;\t|";
/// A text of fewer bytes is parsed in some hundredths of a second.
const WORTH_THREADS: usize = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// Holds no empty row, and no empty cell at the end of a row.
#[derive(Clone, Default)]
pub struct Grid {
    text: String,
    /// Where each cell ends in `text`.
    cell_ends: Vec<u32>,
    /// Each row's line, and where it ends in `cell_ends`.
    rows: Vec<(u32, u32)>,
    /// Empty cells that are added only if a full one follows.
    pending: usize,
    /// `None` for a sheet.
    pub delimiter: Option<u8>,
    /// The mark that some of the numbers are known to have.
    pub decimal: Option<Decimal>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub line: usize,
    grid: &'a Grid,
    first: usize,
    pub width: usize,
}

impl<'a> Row<'a> {
    /// Empty beyond the end of the row.
    #[inline]
    pub fn cell(&self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let index = self.first + column;
        let ends = &self.grid.cell_ends;
        &self.grid.text
            [index.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[index] as usize]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub fn filled(self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn error(&self, detail: impl std::fmt::Display) -> InputError {
        at_line(self.line, detail)
    }
}

impl Grid {
    /// The first `most` rows of `text`. A space as the delimiter stands for any run of white space.
    pub fn parse(text: &str, delimiter: u8, most: usize) -> Result<Self, InputError> {
        let is_worth_threads = most == usize::MAX && text.len() >= WORTH_THREADS;
        let in_pieces = || Self::parse_in_pieces(text, delimiter, rayon::current_num_threads());
        match is_worth_threads.then(|| on_threads(None, in_pieces)).flatten() {
            Some(grid) => Ok(grid),
            None => Self::parse_in_order(text, delimiter, most),
        }
    }

    /// `None` if a piece has a fault. A cut inside a quoted cell is one, since it leaves the cell
    /// open. So pieces without any were cut between rows.
    fn parse_in_pieces(text: &str, delimiter: u8, count: usize) -> Option<Self> {
        let parse = |piece: &str| {
            let lines = memchr::memchr_iter(b'\n', piece.as_bytes()).count() as u32;
            Some((Self::parse_in_order(piece, delimiter, usize::MAX).ok()?, lines))
        };
        let parsed: Vec<_> =
            pieces(text, count).into_par_iter().map(parse).collect::<Option<_>>()?;
        let joined = parsed.into_iter().reduce(|(mut grid, lines), (next, more)| {
            let (bytes, cells) = (grid.text.len() as u32, grid.cell_ends.len() as u32);
            grid.text.push_str(&next.text);
            grid.cell_ends.extend(next.cell_ends.iter().map(|end| bytes + end));
            grid.rows.extend(next.rows.iter().map(|(line, end)| (lines + line, cells + end)));
            (grid, lines + more)
        });
        joined.map(|(grid, _)| grid)
    }

    fn parse_in_order(text: &str, delimiter: u8, most: usize) -> Result<Self, InputError> {
        let mut grid = Self { delimiter: Some(delimiter), ..Self::default() };
        if delimiter == b' ' {
            for (index, line) in text.lines().enumerate() {
                if grid.len() == most {
                    break;
                }
                line.split_whitespace().for_each(|cell| grid.push_cell(cell));
                grid.end_row(index + 1);
            }
            return Ok(grid);
        }
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut record = csv::StringRecord::new();
        let mut start = csv::Position::new();
        while grid.len() < most
            && reader
                .read_record(&mut record)
                .map_err(|error| InputError::unreadable(error.to_string()))?
        {
            let raw = &text.as_bytes()[start.byte() as usize..reader.position().byte() as usize];
            let line =
                start.line() as usize + raw.iter().take_while(|&&byte| byte == b'\n').count();
            if most == usize::MAX
                && memchr::memchr(b'\n', record.as_slice().as_bytes()).is_some()
                && !quotes_are_sound(raw, delimiter)
            {
                return Err(at_line(
                    line,
                    "a quotation mark opens here and is not closed at the end of its cell",
                ));
            }
            grid.push_record(&record);
            grid.end_row(line);
            start = reader.position().clone();
        }
        Ok(grid)
    }

    /// Most records need no trimming, and are then copied whole.
    fn push_record(&mut self, record: &csv::StringRecord) {
        let (cells, text) = (record.as_byte_record(), record.as_slice());
        if !cells.iter().all(|cell| cell.is_empty() || is_trimmed(cell)) {
            return record.iter().for_each(|cell| self.push_cell(cell));
        }
        let mut end = self.text.len();
        self.text.push_str(text);
        for cell in cells {
            if end == self.text.len() {
                break;
            }
            end += cell.len();
            self.cell_ends.push(end as u32);
        }
    }

    pub fn push_cell(&mut self, cell: &str) {
        if is_trimmed(cell.as_bytes()) {
            return self.push_trimmed(cell);
        }
        let trimmed = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        // `="007"` is how exports keep a spreadsheet from dropping zeros; ` "a"` is a quoted cell
        // after a space.
        let opening = if cell.starts_with(' ') { "\"" } else { "=\"" };
        let cell = trimmed
            .strip_prefix(opening)
            .and_then(|rest| rest.strip_suffix('"'))
            .unwrap_or(trimmed);
        self.push_trimmed(cell);
    }

    fn push_trimmed(&mut self, cell: &str) {
        if cell.is_empty() {
            return self.skip_cells(1);
        }
        self.cell_ends
            .extend(std::iter::repeat_n(self.text.len() as u32, std::mem::take(&mut self.pending)));
        self.text.push_str(cell);
        self.cell_ends.push(self.text.len() as u32);
    }

    /// A copy in which an empty cell repeats the one above it wherever `continues(line, column)`,
    /// among the first `columns` columns.
    pub(super) fn filled_down(
        &self,
        columns: usize,
        cap: Cap,
        continues: impl Fn(usize, usize) -> bool,
    ) -> Result<Self, InputError> {
        let mut grid = Self { delimiter: self.delimiter, decimal: self.decimal, ..Self::default() };
        let mut above = vec![""; columns];
        for (index, row) in self.rows().enumerate() {
            for column in 0..row.width.max(columns) {
                let mut cell = row.cell(column);
                if let Some(above) = above.get_mut(column) {
                    if cell.is_empty() && continues(row.line, column) {
                        cell = above;
                    }
                    *above = cell;
                }
                grid.push_trimmed(cell);
                within(grid.bytes().max(index * columns), cap)?;
            }
            grid.end_row(row.line);
        }
        Ok(grid)
    }

    pub fn skip_cells(&mut self, count: usize) {
        self.pending += count;
    }

    pub fn end_row(&mut self, line: usize) {
        self.pending = 0;
        if self.cell_ends.len() > self.rows.last().map_or(0, |&(_, end)| end as usize) {
            self.rows.push((line as u32, self.cell_ends.len() as u32));
        }
    }

    /// The size of the same cells as CSV.
    pub fn bytes(&self) -> usize {
        self.text.len() + self.cell_ends.len() + self.pending
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn row(&self, index: usize) -> Row<'_> {
        let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1 as usize);
        let (line, end) = self.rows[index];
        Row { line: line as usize, grid: self, first, width: end as usize - first }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }
}

/// A quick test that most cells pass.
fn is_trimmed(cell: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() && *byte != b'"';
    cell.first().is_some_and(is_plain) && cell.last().is_some_and(is_plain)
}

/// At most `count` pieces of about equal length, each of whole lines.
fn pieces(mut text: &str, count: usize) -> Vec<&str> {
    let mut pieces = Vec::new();
    for left in (1..=count).rev() {
        let share = text.len() / left;
        let end = memchr::memchr(b'\n', &text.as_bytes()[share..]);
        let (piece, rest) = text.split_at(end.map_or(text.len(), |end| share + end + 1));
        pieces.push(piece);
        text = rest;
    }
    pieces
}

/// Whether every quoted cell of a record closes at its end. Otherwise a stray mark has swallowed
/// the lines after it.
fn quotes_are_sound(record: &[u8], delimiter: u8) -> bool {
    let is_boundary = |byte: u8| byte == delimiter || byte == b'\n';
    let mut bytes = record.iter().copied().peekable();
    let mut at_start = true;
    let mut quoted = false;
    while let Some(byte) = bytes.next() {
        if byte == b'"' && quoted && bytes.next_if_eq(&b'"').is_none() {
            if bytes.peek().is_some_and(|&next| !is_boundary(next)) {
                return false;
            }
            quoted = false;
        } else if byte == b'"' && at_start {
            quoted = true;
        }
        at_start = is_boundary(byte);
    }
    !quoted
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn a_text_parsed_in_pieces_gives_the_same_rows_and_lines_or_none() {
        let parts = ["a", "é", ",", ",", "\n", "\n", " ", ",\"b\nc\",", ",\"d\"\"\"\n", "\""];
        let rows = |grid: &Grid| -> Vec<(usize, Vec<String>)> {
            grid.rows().map(|row| (row.line, row.cells().map(str::to_owned).collect())).collect()
        };
        let (mut same, mut declined) = (0, 0);
        for seed in 0..500 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let text: String =
                (0..20).map(|_| parts[random.random_range(0..parts.len())]).collect();
            let whole = Grid::parse_in_order(&text, b',', usize::MAX).ok();
            match Grid::parse_in_pieces(&text, b',', 2 + seed as usize % 3) {
                Some(joined) => {
                    assert_eq!(Some(rows(&joined)), whole.as_ref().map(rows), "{text:?}");
                    same += 1;
                }
                None => declined += usize::from(whole.is_some()),
            }
        }
        assert!(same > 100 && declined > 20, "{same} and {declined}");
    }
}
