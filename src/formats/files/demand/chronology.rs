//! Puts orders in the order of their dates.

use clap::ValueEnum;
use foldhash::HashSet;
use rayon::prelude::*;

use crate::formats::error::{InputError, quoted};
use crate::formats::files::roles::{DATE, has_word};
use crate::formats::files::tables::{DateOrder, MOST, Table, Written, is_blank, seconds_of_day};
use crate::formats::files::wording::counted;
use crate::solve::on_threads;

pub fn written(cell: &str) -> Option<Written> {
    Written::parse(cell).or_else(|| Written::from_number(cell)).filter(Written::exists)
}

fn all_written(cells: &[&str]) -> Vec<Option<Written>> {
    /// This many dates are read in a hundredth of a second.
    const BATCH: usize = 20_000;
    // The lines of one order stand together and repeat its date.
    let read = |cells: &[&str]| -> Vec<_> {
        let runs = cells.chunk_by(|cell, next| cell == next);
        runs.flat_map(|run| std::iter::repeat_n(written(run[0]), run.len())).collect()
    };
    if cells.len() <= BATCH {
        return read(cells);
    }
    on_threads(None, || cells.par_chunks(BATCH).flat_map_iter(read).collect())
}

/// A bare number is a date only under a header that says so.
pub fn holds_dates(table: &Table, column: usize) -> bool {
    let is_titled = DATE.fit(&table.headers[column]).is_some();
    table.share(column, |cell| {
        (is_titled || Written::parse(cell).is_some()) && written(cell).is_some()
    }) > MOST
}

/// The column of the orders' dates, which may be a part of their key too.
pub fn column(table: &Table, key: &[usize], item: &[usize]) -> Result<Option<usize>, InputError> {
    if table.is_named(&DATE) {
        return table.optional(&DATE);
    }
    let fit = |column: usize| DATE.fit(&table.headers[column]);
    // A date that goes with the item, and not with the order, is that of its release. In a
    // short file that may be chance, so a plain header counts for more.
    let is_of_item = |column: usize| {
        !item.is_empty()
            && !DATE.is_all_of(&table.headers[column])
            && table.describes(column, item)
            && !table.is_constant_within(column, key)
    };
    let is_other_date = |column: usize| {
        has_word(
            &table.headers[column],
            "birth birthday dob expiry expires since cancelled canceled",
        )
    };
    let mut dates: Vec<_> = key.iter().copied().chain(table.free()).collect();
    dates.retain(|&column| {
        holds_dates(table, column) && !is_of_item(column) && !is_other_date(column)
    });
    dates.sort_by_key(|&column| (fit(column).is_none(), fit(column), column));
    let Some(&date) = dates.first() else {
        let is_titled =
            |&(_, column): &(_, usize)| has_word(&table.headers[column], "date timestamp");
        if let Some((_, column)) = table.nominees(&DATE).into_iter().find(is_titled) {
            let example = quoted(table.values(column).next().unwrap_or_default());
            let title = table.title(column);
            table.context.warn(format!(
                "the orders are not sorted, since {example} under {title} is not read as a date"
            ));
        }
        let mut numbers = table.spare_numbers();
        numbers.retain(|&column| table.share(column, |cell| written(cell).is_some()) == 1.0);
        table.warn_unused(&numbers, "numbers that could be dates", &DATE);
        return Ok(None);
    };
    table.assign(date, &DATE);
    if fit(date).is_none() || dates.get(1).is_some_and(|&next| fit(next) == fit(date)) {
        let title = table.title(date);
        table.context.warn(format!(
            "took {title} for the date of an order; --column date=HEADER names another, and {} leaves it out",
            table.ignoring(date)
        ));
    }
    Ok(Some(date))
}

/// The orders from oldest to newest, given the position of a row of each. `None` if all have the
/// same date.
pub fn sequence(
    table: &Table,
    column: usize,
    positions: &[usize],
) -> Result<Option<Vec<usize>>, InputError> {
    let title = table.title(column);
    let unreadable =
        format!("is not a date; mend it, or leave the column out with {}", table.ignoring(column));
    let cells: Vec<&str> = positions.iter().map(|&at| table.row(at).cell(column)).collect();
    let dates = all_written(&cells);
    let is_unreadable = |&index: &usize| dates[index].is_none() && !is_blank(cells[index]);
    if let Some(index) = (0..cells.len()).find(is_unreadable) {
        return Err(table.refusal(table.row(positions[index]), column, &unreadable));
    }
    let order = date_order(table, column, positions, &dates)?;
    let time = table.free().into_iter().find(|&other| {
        has_word(&table.headers[other], "time")
            && table.share(other, |cell| seconds_of_day(cell).is_some()) == 1.0
    });
    let mut moments = Vec::with_capacity(positions.len());
    let mut latest = dates.iter().flatten().find_map(|date| date.moment(order)).unwrap_or(0);
    for (index, (date, &position)) in dates.iter().zip(positions).enumerate() {
        if let Some(date) = date {
            let row = table.row(position);
            let refusal = || {
                table.refusal(
                    row,
                    column,
                    "is not a date with day and month in the order of the others",
                )
            };
            let seconds = time.and_then(|time| seconds_of_day(row.cell(time))).unwrap_or(0);
            latest = date.moment(order).ok_or_else(refusal)? + seconds;
        }
        moments.push((latest, index));
    }
    if let count @ 1.. = dates.iter().filter(|date| date.is_none()).count() {
        table.context.warn(format!(
            "{} with no {title} stayed after the order above",
            counted(count, "order")
        ));
    }
    moments.sort_unstable();
    if moments.first().map(|first| first.0) == moments.last().map(|last| last.0) {
        return Ok(None);
    }
    time.into_iter().for_each(|time| table.assign(time, &DATE));
    table.context.note(format!("sorted by {title}, oldest first, and marked as chronological"));
    Ok(Some(moments.into_iter().map(|(_, index)| index).collect()))
}

/// The one order of day, month and year in which all the dates exist.
fn date_order(
    table: &Table,
    column: usize,
    positions: &[usize],
    dates: &[Option<Written>],
) -> Result<DateOrder, InputError> {
    if let Some(order) = table.context.settings.date_order {
        return Ok(order);
    }
    let open = dates.iter().flatten().filter(|date| date.order.is_none());
    let distinct =
        |place: usize| open.clone().map(|date| date.numbers[place]).collect::<HashSet<_>>().len();
    // Years vary less than days do, which is all that tells 26-01-31 from 31-01-26.
    let may_open_with_year =
        open.clone().all(|date| date.has_short_year) && distinct(0) < distinct(2);
    let orders = DateOrder::value_variants().iter().copied();
    let orders: Vec<_> =
        orders.filter(|&order| order != DateOrder::Ymd || may_open_with_year).collect();
    let misfits = |order| open.clone().filter(|date| date.moment(order).is_none()).count();
    let fewest = orders.iter().map(|&order| misfits(order)).min();
    let fitting: Vec<_> =
        orders.into_iter().filter(|&order| Some(misfits(order)) == fewest).collect();
    let is_one_day = || {
        (0..3).all(|place| distinct(place) <= 1)
            && open.clone().count() == dates.iter().flatten().count()
    };
    // Nobody writes the month first with dots.
    let is_european = !fitting.contains(&DateOrder::Ymd) && open.clone().all(|date| date.has_dots);
    let example = dates.iter().position(|date| date.is_some_and(|date| date.order.is_none()));
    match example {
        Some(index) if fitting.len() > 1 && fewest == Some(0) && !is_european && !is_one_day() => {
            let names = fitting.iter().filter_map(|order| {
                Some(format!("--date-order {}", order.to_possible_value()?.get_name()))
            });
            let cause = format!(
                "and the other dates do not show which number is the day; say so with {}",
                names.collect::<Vec<_>>().join(" or ")
            );
            Err(table.refusal(table.row(positions[index]), column, &cause))
        }
        _ => Ok(fitting[0]),
    }
}
