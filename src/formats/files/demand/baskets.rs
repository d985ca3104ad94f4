//! A basket a line.

use std::borrow::Cow;

use foldhash::HashSet;

use super::samples_json;
use crate::formats::error::{InputError, quoted};
use crate::formats::files::catalog::{Ids, Items};
use crate::formats::files::grid::{DELIMITERS, Grid, Row};
use crate::formats::files::roles::{ITEM, is_word, plain};
use crate::formats::files::source::Source;
use crate::formats::files::tables::{Listing, is_blank, sheets};
use crate::formats::files::wording::{counted, within};
use crate::model::{Request, Rows};

/// Each delimiter is tried on this many rows, and only the best on the whole file.
const SAMPLE_ROWS: usize = 1000;

/// A cell such as "Item 1".
pub fn is_heading(cell: &str) -> bool {
    let word = plain(cell);
    let word = word.trim_end_matches(char::is_numeric);
    is_word(word, "sep basket baskets")
        || ITEM.fit(word).is_some_and(|fit| !fit.is_weak || word.len() < cell.len())
}

fn delimiter(text: &str, requests: &Ids<Request>) -> u8 {
    let score = |&delimiter: &u8| {
        let Ok(grid) = Grid::parse(text, delimiter, SAMPLE_ROWS) else { return 0 };
        if !requests.is_open {
            // Counted in bytes, so that "whole milk" as one item beats "milk" as one of two.
            return grid
                .rows()
                .flat_map(Row::cells)
                .filter(|cell| requests.has(cell))
                .map(str::len)
                .sum();
        }
        let split = grid.rows().filter(|row| row.width > 1).count();
        // Names have spaces, so those separate items only where nothing else does.
        let has_other = || {
            text.lines()
                .take(SAMPLE_ROWS)
                .skip(1)
                .any(|line| line.bytes().any(|byte| DELIMITERS.contains(&byte)))
        };
        if delimiter == b' ' && has_other() { 0 } else { split }
    };
    DELIMITERS.into_iter().chain([b' ']).rev().max_by_key(score).unwrap_or(b',')
}

pub fn read(source: &Source, items: &mut Items) -> Result<Vec<u8>, InputError> {
    let context = items.context;
    let grid = match source {
        Source::Text(text) => {
            Cow::Owned(Grid::parse(text, delimiter(text, items.requests), usize::MAX)?)
        }
        Source::Workbook(all) => match sheets(all, &context)?[..] {
            [(_, grid)] => Cow::Borrowed(grid),
            _ => return Err(InputError::invalid("name the baskets' sheet with --demand-sheet")),
        },
    };
    within(grid.len(), context.limits.scenarios())?;
    let skipped = skip_titles(&grid, items);
    let rows = grid.rows().skip(skipped);
    let cells = rows.clone().take(SAMPLE_ROWS).flat_map(Row::filled);
    let listing = match items.requests.is_open {
        true if rows.clone().all(|row| row.width == 1) => Listing::seen_in(cells),
        true => None,
        false => Listing::of_known(cells, &|id| items.requests.has(id)),
    };
    let mut log = Rows::default();
    let mut basket = Vec::new();
    for row in rows.clone() {
        for cell in row.filled() {
            match listing {
                _ if is_blank(cell) && !items.requests.has(cell) => {}
                Some(listing) if !items.requests.has(cell) => {
                    for item in listing.split(cell) {
                        basket.extend(items.take(item, row.line)?);
                    }
                }
                _ => basket.extend(items.take(cell, row.line)?),
            }
        }
        log.push(basket.drain(..));
    }
    if log.is_empty() {
        return Err(InputError::invalid("there are no baskets under the heading"));
    }
    items.advice = ". The file was read as a basket a line; \
                    if it is a table, name its columns with --column ROLE=HEADER";
    context.found(format!("{}, one a line", counted(log.len(), "basket")));
    if items.requests.is_open {
        warn_if_doubtful(&grid, skipped, items);
    }
    Ok(samples_json(&log, None, &items.requests.names))
}

/// How many rows at the top are comments, headings or a title.
fn skip_titles(grid: &Grid, items: &Items) -> usize {
    /// Fewer words than this could be an item's name.
    const TITLE_WORDS: usize = 4;
    let is_item = |cell: &str| Listing::mentions(cell, &|id| items.requests.has(id));
    let is_comment = |row: Row| row.cell(0) == "#" || row.cell(0).starts_with("# ");
    let is_apart = |index: usize| {
        index + 1 < grid.len() && grid.row(index + 1).line > grid.row(index).line + 1
    };
    let mut skipped = 0;
    for (index, row) in grid.rows().enumerate().take_while(|(_, row)| !row.filled().any(is_item)) {
        let is_prose = row.width == 1 && row.cell(0).split_whitespace().count() >= TITLE_WORDS;
        let is_title = match items.requests.is_open {
            true => index == 0 && is_apart(0) && grid.len() > 2 && !is_apart(1),
            false => index + 1 < grid.len() && (is_apart(index) || is_prose),
        };
        if is_comment(row) || row.filled().all(is_heading) {
            items.context.note(format!("line {}: skipped as a heading", row.line));
        } else if is_title {
            items.context.warn(format!(
                "line {}: skipped {} as a title",
                row.line,
                quoted(row.cell(0))
            ));
        } else {
            break;
        }
        skipped += 1;
        /// As many as a table may have above its header.
        const MOST_TITLES: usize = 30;
        if skipped == MOST_TITLES {
            break;
        }
    }
    skipped
}

/// Without a list of requests to match, nothing refutes a wrong reading.
fn warn_if_doubtful(grid: &Grid, skipped: usize, items: &Items) {
    let rows = grid.rows().skip(skipped).take(SAMPLE_ROWS);
    let later: HashSet<_> = rows.clone().flat_map(|row| row.cells().skip(1)).collect();
    if rows.clone().all(|row| row.width > 1 && !later.contains(row.cell(0))) {
        items.context.warn(
            "the first cell of a line is never found further along one, so it may be an order's id; \
             if so, give --column order=#1 --column item=#2",
        );
    }
    if grid.delimiter == Some(b' ')
        && rows.flat_map(Row::cells).any(|cell| cell.parse::<u64>().is_err())
    {
        items
            .context
            .warn("split each line at its spaces; if names have spaces, put commas between them");
    }
}
