//! Finds the column that says which rows are one order, and doubts it where the rows do.

use foldhash::HashSet;

use super::chronology;
use crate::formats::error::InputError;
use crate::formats::files::lookalikes::warn_of_lookalikes;
use crate::formats::files::roles::{Fit, ORDER, QUANTITY, has_word, plain};
use crate::formats::files::tables::{MOST, Table, is_blank, is_number};

/// An order may list an item twice, as for two sizes, but on no more than this share of the rows.
const TWICE_SHARE: f64 = 0.2;

/// As under "orders" beside a list of items, each of which comes once.
fn is_count(table: &Table, column: usize, item: &[usize]) -> bool {
    let header = &table.headers[column];
    (plain(header).ends_with('s') || has_word(header, "count total"))
        && table.is_numeric(column)
        && !table.repeats(item[0])
}

/// The columns whose headers suggest the order, and whose cells do not refute that.
fn nominees(table: &Table, item: &[usize]) -> Vec<usize> {
    let nominees = table.nominees(&ORDER).into_iter();
    let is_key = |&(fit, column): &(Fit, usize)| {
        let is_plain = !fit.is_qualified
            || (table.filled(column) > MOST
                && seldom_repeats_items(table, column, item)
                && is_contiguous(table, column));
        is_plain && !is_count(table, column, item)
    };
    nominees.filter(is_key).map(|(_, column)| column).collect()
}

pub fn is_stated(table: &Table, item: &[usize]) -> bool {
    table.is_named(&ORDER) || !nominees(table, item).is_empty()
}

/// The runs of equal cells in the sample.
fn runs(table: &Table, column: usize) -> usize {
    let next = table.values(column).skip(1);
    1 + table.values(column).zip(next).filter(|(cell, next)| cell != next).count()
}

/// Whether equal cells mostly stand together.
fn is_contiguous(table: &Table, column: usize) -> bool {
    /// Joined exports may split a few orders.
    const SPLIT_SHARE: f64 = 0.02;
    runs(table, column) as f64 <= (1.0 + SPLIT_SHARE) * table.distinct(column) as f64
}

fn seldom_repeats_items(table: &Table, column: usize, item: &[usize]) -> bool {
    let pairs: HashSet<_> =
        table.sample().map(|row| (row.cell(column), row.cell(item[0]))).collect();
    pairs.len() as f64 >= (1.0 - TWICE_SHARE) * table.sample().count() as f64
}

/// The columns of the key. None if each row is an order of its own, with a list of its items.
pub fn find(
    table: &Table,
    item: &[usize],
    rows_are_baskets: bool,
) -> Result<Vec<usize>, InputError> {
    table.choose_key(&ORDER, || {
        let nominees = nominees(table, item);
        let is_weak = |column: usize| ORDER.fit(&table.headers[column]).is_some_and(|fit| fit.is_weak);
        if let Some(column) = table.choose(&ORDER, |at| nominees.contains(&at) && !is_weak(at))? {
            return Ok(Some(column));
        }
        if rows_are_baskets {
            return Ok(None);
        }
        let finest = finest_grouping(table, item)?;
        match (finest, nominees.first()) {
            (Some(column), Some(&day)) if !table.group_alike(column, day) => Err(table.undecided(&ORDER, &[column, day])),
            (_, Some(&day)) => {
                table.context.warn(format!("took all rows of one {} for one order", table.title(day)));
                table.only(&ORDER, &[day])
            }
            (Some(column), None) => {
                table.context.warn(format!(
                    "took {} for the order, since it groups the rows; --column order=HEADER names another",
                    table.title(column)
                ));
                table.only(&ORDER, &[column])
            }
            (None, None) => Err(no_key(table, item)),
        }
    })
}

/// An order key repeats, keeps its rows together, and has each item once. So may a customer or a
/// country, but those group the rows more coarsely.
fn finest_grouping(table: &Table, item: &[usize]) -> Result<Option<usize>, InputError> {
    let is_fraction = |cell: &str| is_number(cell) && cell.contains(['.', ',']);
    let groups_rows = |&column: &usize| {
        table.filled(column) == 1.0
            && table.repeats(column)
            && table.distinct(column) > 1
            && is_contiguous(table, column)
            && seldom_repeats_items(table, column, item)
            && !table.describes(column, item)
            && table.share(column, is_fraction) == 0.0
            && QUANTITY.fit(&table.headers[column]).is_none()
    };
    let (dates, keys): (Vec<_>, Vec<_>) = table
        .free()
        .into_iter()
        .filter(groups_rows)
        .partition(|&column| chronology::holds_dates(table, column));
    let Some(&finest) = keys.iter().rev().max_by_key(|&&column| table.distinct(column)) else {
        return Ok(None);
    };
    match keys.iter().chain(&dates).find(|&&other| !table.is_constant_within(other, &[finest])) {
        Some(&other) => Err(table.question(format!(
            "cannot tell whether {}, {} or both make an order; say so with {}, with {}, or with both",
            table.title(finest),
            table.title(other),
            table.naming(&ORDER, finest),
            table.naming(&ORDER, other)
        ))),
        None => Ok(Some(finest)),
    }
}

fn no_key(table: &Table, item: &[usize]) -> InputError {
    let numbers = table.free().into_iter().filter(|&column| table.is_numeric(column));
    let counts: Vec<_> = numbers.filter(|_| table.len() > 1 && !table.repeats(item[0])).collect();
    if counts.is_empty() {
        return table.question(
            "no column says which rows are one order; name it with --column order=HEADER, \
             and repeat that for a key of several columns",
        );
    }
    table.question(format!(
        "each item comes once, so {} looks like a count, which does not say what is ordered \
         together; give the orders themselves, a column of probabilities, or {}",
        table.titles(&counts),
        table.naming(&ORDER, counts[0])
    ))
}

/// Receipt numbers start again each day, and in each shop. Such a key joins rows that are no order.
/// `orders` has each row's.
pub fn check(
    table: &Table,
    key: &[usize],
    date: Option<usize>,
    orders: &[u32],
) -> Result<(), InputError> {
    let [key] = *key else { return Ok(()) };
    let keys = table.sample().map(|row| (row.cell(key), Some(row.line)));
    warn_of_lookalikes(keys, &table.context);
    let mend = |other| {
        let (alone, both) = (table.naming(&ORDER, key), table.naming(&ORDER, other));
        format!("if its numbers are reused, give {alone} {both}; if not, {alone}")
    };
    if table.is_named(&ORDER) {
        return Ok(());
    }
    if let Some(date) = date.filter(|&date| date != key) {
        let is_same_day = |a: &str, b: &str| {
            chronology::written(a)
                .zip(chronology::written(b))
                .is_none_or(|(a, b)| a.is_same_day(&b))
        };
        let Disagreement { spread, shared } = disagreement(table, orders, date, is_same_day);
        let doubt = format!(
            "rows with the same {} have different days under {}",
            table.title(key),
            table.title(date)
        );
        // A number that never comes back after another is more likely an order shipped in parts.
        let never_comes_back = orders.is_sorted() && orders.last() > Some(&0);
        let is_guess = ORDER.fit(&table.headers[key]).is_none();
        if (spread as f64 > MOST * shared as f64 && !never_comes_back) || (is_guess && spread > 0) {
            // The preview then leaves the choice to the user too.
            table.context.reading().columns[key].role = None;
            return Err(table.error(format!("{doubt}; {}", mend(date))));
        } else if spread > 0 {
            table.context.warn(format!("some {doubt}; {}", mend(date)));
            return Ok(());
        }
    }
    let splits_orders = |&other: &usize| {
        if has_word(&table.headers[other], "store shop branch till register") {
            disagreement(table, orders, other, |_, _| false).spread > 0
        } else {
            !table.is_constant_within(other, &[key]) && splits_runs(table, key, other)
        }
    };
    if let Some(other) = table.free().into_iter().find(splits_orders) {
        let titles = [key, other].map(|column| table.title(column));
        table.context.warn(format!(
            "rows with the same {} differ in {}; {}",
            titles[0],
            titles[1],
            mend(other)
        ));
    }
    Ok(())
}

struct Disagreement {
    /// The orders that have several cells in a column.
    shared: usize,
    /// Those among them whose cells differ, and are not alike.
    spread: usize,
}

/// It reads every row, since a number may come again long after its first use.
fn disagreement(
    table: &Table,
    orders: &[u32],
    column: usize,
    are_alike: impl Fn(&str, &str) -> bool,
) -> Disagreement {
    #[derive(Clone, Default)]
    struct Seen<'c> {
        first: Option<&'c str>,
        is_shared: bool,
        is_spread: bool,
    }

    let mut seen = vec![Seen::default(); orders.iter().max().map_or(0, |&last| last as usize + 1)];
    let cells = table.rows().map(|row| row.cell(column)).zip(orders);
    for (cell, &order) in cells.filter(|&(cell, _)| !is_blank(cell)) {
        let order = &mut seen[order as usize];
        match order.first {
            None => order.first = Some(cell),
            Some(first) => {
                order.is_shared = true;
                order.is_spread = order.is_spread || (cell != first && !are_alike(first, cell));
            }
        }
    }
    Disagreement {
        shared: seen.iter().filter(|order| order.is_shared).count(),
        spread: seen.iter().filter(|order| order.is_spread).count(),
    }
}

/// Whether the key comes in runs of rows, and `other` tells apart the runs that share a key.
fn splits_runs(table: &Table, key: usize, other: usize) -> bool {
    let runs = runs(table, key);
    let next = table.sample().skip(1);
    let mut within_runs =
        table.sample().zip(next).filter(|(row, next)| row.cell(key) == next.cell(key));
    runs > table.distinct(key)
        && (runs as f64) < (1.0 - TWICE_SHARE) * table.sample().count() as f64
        && within_runs.all(|(row, next)| row.cell(other) == next.cell(other))
}
