//! Tells from the first rows of a demand file whether it is a table, and of which kind.

use foldhash::HashMap;

use super::baskets::is_heading;
use crate::formats::files::catalog::Ids;
use crate::formats::files::column_flags::Purpose;
use crate::formats::files::context::Context;
use crate::formats::files::grid::Row;
use crate::formats::files::roles::{DATE, ITEM, ORDER, PROBABILITY};
use crate::formats::files::tables::{Head, Listing, MOST, Written, is_mark, is_number, is_stocked};
use crate::model::Request;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Baskets,
    /// A column for each item, and a row for each basket.
    OneHot,
    Table,
    /// A table whose first row is data.
    Headless,
}

/// `is_table` says that the user has ruled out the other layouts.
pub fn of(head: &Head, requests: &Ids<Request>, is_table: bool, context: &Context) -> Layout {
    let is_item = |cell: &str| Listing::mentions(cell, &|id| requests.has(id));
    let flags = context.column_flags().filter(|flag| {
        matches!(flag.purpose, Purpose::Role(role) if [ORDER, ITEM, PROBABILITY].iter().any(|one| one.name == role))
    });
    let named: Vec<_> = flags.filter(|flag| flag.find(head.header().cells()).is_some()).collect();
    if head.is_worded {
        return Layout::Table;
    }
    let is_basket = |row: Row| row.filled().all(|cell| requests.has(cell));
    if !is_table && named.is_empty() && head.titles().any(is_basket) {
        return Layout::Baskets;
    }
    if !is_table && is_one_hot(head, requests) {
        return Layout::OneHot;
    }
    let opens_with_items = head.header().cells().any(is_item);
    if is_table || !named.is_empty() {
        let is_by_number = named.iter().all(|flag| flag.header.starts_with('#'));
        let is_data =
            opens_with_items || (requests.is_open && head.header().cells().any(is_number));
        return if is_by_number && is_data { Layout::Headless } else { Layout::Table };
    }
    let width = head.header().width;
    if width < 2 || head.header().filled().all(is_heading) || head.body().next().is_none() {
        return Layout::Baskets;
    }
    let is_regular = head.body().all(|row| row.width <= width && 2 * row.width > width);
    if requests.is_open {
        let is_header = !head.header_recurs() && !head.header().cells().any(is_number);
        let is_table =
            is_header && (has_telling_words(head) || (is_regular && has_separate_columns(head)));
        return if is_table { Layout::Table } else { Layout::Baskets };
    }
    let shares: Vec<_> = head.columns().filter_map(|column| share(head, column, is_item)).collect();
    let others = shares.iter().filter(|&&share| share == 0.0).count();
    if !opens_with_items {
        // A header is a row that holds no items, above columns that are not all items.
        let has_others = head.columns().any(|column| {
            let is_filled = 2 * head.cells(column).count() > head.body().count();
            is_filled && share(head, column, is_item).is_some_and(|share| share < MOST)
        });
        return if has_others || is_regular { Layout::Table } else { Layout::Baskets };
    }
    let has_one_item_column = others + 1 == shares.len() && others > 0;
    if is_regular && has_one_item_column && head.body().count() > 1 {
        Layout::Headless
    } else {
        Layout::Baskets
    }
}

/// The share of a column's cells for which `holds`, if it has any.
fn share(head: &Head, column: usize, holds: impl Fn(&str) -> bool) -> Option<f64> {
    let filled = head.cells(column).count();
    (filled > 0)
        .then(|| head.cells(column).filter(|cell| holds(cell)).count() as f64 / filled as f64)
}

/// A header with a word for the item, and another for the order or above a column of dates.
fn has_telling_words(head: &Head) -> bool {
    let header = head.header();
    let is_dated = |column| share(head, column, |cell| Written::parse(cell).is_some()) > Some(MOST);
    header.cells().any(|cell| ITEM.fit(cell).is_some())
        && head.columns().any(|column| {
            ORDER.fit(header.cell(column)).is_some()
                || (DATE.fit(header.cell(column)).is_some() && is_dated(column))
        })
}

/// In baskets an item turns up at any place of a line. In a table a name keeps to its column.
fn has_separate_columns(head: &Head) -> bool {
    let mut homes = HashMap::default();
    let cells =
        head.columns().flat_map(|column| head.cells(column).map(move |cell| (cell, column)));
    let names = cells.filter(|&(cell, _)| !is_number(cell));
    let (strays, all) = names.fold((0, 0), |(strays, all), (cell, column)| {
        (strays + usize::from(*homes.entry(cell).or_insert(column) != column), all + 1)
    });
    /// Two columns of a table may share a few values, as "Billing city" and "Shipping city" do.
    const STRAY_SHARE: f64 = 0.2;
    strays as f64 <= STRAY_SHARE * f64::from(all)
}

/// The header names items, and the cells under them are marks or counts rather than more items.
fn is_one_hot(head: &Head, requests: &Ids<Request>) -> bool {
    let header = head.header();
    let holds = |column, holds: &dyn Fn(&str) -> bool| head.cells(column).all(holds);
    if head.body().next().is_none() {
        return false;
    }
    let marked = head
        .columns()
        .filter(|&column| !is_mark(header.cell(column)) || requests.has(header.cell(column)));
    let marked =
        marked.filter(|&column| holds(column, &is_mark) && head.cells(column).next().is_some());
    // No basket has the same item twice.
    let has_twins = |row: Row| {
        row.filled().filter(|cell| is_mark(cell)).count() > 2
            || row.filled().any(|cell| is_mark(cell) && !is_number(cell))
    };
    let is_all_marks =
        marked.count() + 2 >= head.columns().len().max(4) && head.body().any(has_twins);
    if requests.is_open {
        let is_table = header.cells().any(|cell| ITEM.is_all_of(cell));
        return !is_table
            && (is_all_marks
                || (header.width > 1
                    && head
                        .columns()
                        .all(|column| holds(column, &is_mark) && !is_mark(header.cell(column)))));
    }
    let of_items: Vec<_> =
        head.columns().filter(|&column| requests.has(header.cell(column))).collect();
    let is_count = |cell: &str| is_stocked(cell).is_some() && (is_all_marks || !requests.has(cell));
    let are_names = of_items.iter().any(|&column| !is_number(header.cell(column)));
    !of_items.is_empty()
        && (is_all_marks || are_names)
        && of_items.iter().all(|&column| share(head, column, is_count).is_none_or(|it| it > MOST))
        && of_items.iter().any(|&column| head.cells(column).next().is_some())
}
