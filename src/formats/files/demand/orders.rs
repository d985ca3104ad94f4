//! An order export, or scenarios with their probabilities: rows that a key groups.

use std::borrow::Cow;

use super::{chronology, order_key, probabilities, samples_json};
use crate::formats::error::{InputError, quoted};
use crate::formats::files::catalog::Items;
use crate::formats::files::grid::Row;
use crate::formats::files::roles::{ITEM, PROBABILITY, QUANTITY, WEIGHT, has_word, is_word, plain};
use crate::formats::files::tables::{AMOUNTS, Key, Table, is_blank};
use crate::formats::files::wording::{counted, within};
use crate::formats::files::workbook::DATE_CELL;
use crate::formats::schema::demand::{DemandType, ScenarioBody};
use crate::formats::write::distribution_json;
use crate::model::{Names, Request, Rows};

/// Columns such as "Item 1" and "Item 2", if there are several.
pub fn numbered_items(table: &Table) -> Vec<usize> {
    let is_numbered = |&column: &usize| {
        let header = plain(&table.headers[column]);
        let word = header.trim_end_matches(char::is_numeric);
        word.len() < header.len() && ITEM.is_all_of(word)
    };
    Some(table.free().into_iter().filter(is_numbered).collect())
        .filter(|all: &Vec<_>| all.len() > 1)
        .unwrap_or_default()
}

/// The orders, in the order in which they first appear.
struct Log {
    baskets: Rows<usize, Request>,
    /// For each row, its order.
    orders: Vec<u32>,
    count: usize,
}

pub fn read(table: &mut Table, item: Vec<usize>, items: &mut Items) -> Result<Vec<u8>, InputError> {
    let known = |cell: &str| items.requests.has(cell);
    // Several columns are the parts of one id, unless each holds whole ids.
    let is_whole = |&column: &usize| {
        table.share(column, known) > 0.0
            || plain(&table.headers[column]).ends_with(char::is_numeric)
    };
    let keys: Vec<_> =
        match item.len() > 1 && item.iter().filter(|column| is_whole(column)).count() > 1 {
            true => item.iter().map(|&column| Key::single(vec![column])).collect(),
            false => vec![table.listing_key(item.clone(), &known)],
        };
    let rows_are_baskets = keys.len() > 1 || keys[0].is_list();
    let key = order_key::find(table, &item, rows_are_baskets)?;
    if let [column] = key[..] {
        table.fill_down_if_grouped(column)?;
    }
    table.skip_whole_groups(&key)?;
    let likelihood = likelihood_column(table, &key)?;
    if likelihood.is_none() {
        // An empty cell under a scenario's probability says that nothing arrives.
        table.leave_out_blank(&Key::single(item.clone()), &known)?;
    }
    if !table.keep_sales_of_ledger()? && table.leave_out_empty_handed()?.is_none() {
        warn_of_returns(table);
    }
    let table = &*table;
    let date = if likelihood.is_none() { chronology::column(table, &key, &item)? } else { None };
    let log = group(table, &key, &keys, items)?;
    order_key::check(table, &key, date, &log.orders)?;
    let names = &items.requests.names;
    let json = match likelihood {
        Some(likelihood) => scenarios_json(table, &log, likelihood, names)?,
        None => {
            table.context.found(counted(log.count, "order"));
            let sequence =
                date.map(|date| chronology::sequence(table, date, &log.dated_rows(table, date)));
            samples_json(&log.baskets, sequence.transpose()?.flatten(), names)
        }
    };
    table.warn_of_statuses();
    Ok(json)
}

/// Without a known column of quantities, one of whole numbers may still mark lines as void.
fn warn_of_returns(table: &Table) {
    let has_void = |&column: &usize| {
        // Flags and hours have zeros too, so those count only under a word for a count.
        let least = i32::from(has_word(&table.headers[column], "count pieces pcs"));
        let counts = table.values(column).map(|cell| cell.parse::<i32>().ok());
        counts.clone().all(|count| count.is_some()) && counts.flatten().any(|count| count < least)
    };
    let columns: Vec<_> = table.spare_numbers().into_iter().filter(has_void).collect();
    table.warn_unused(&columns, "numbers that may mark returns or empty lines", &QUANTITY);
}

fn order_of<'r>(table: &Table, row: Row<'r>, key: &[usize]) -> Result<Cow<'r, str>, InputError> {
    // Any text tells orders apart, a date included; only a blank or a rounded cell does not.
    let part = |column| match row.cell(column) {
        cell if cell.starts_with(DATE_CELL) || (cell.is_empty() && key.len() > 1) => Ok(cell),
        cell if !cell.is_empty() && is_blank(cell) && key.len() == 1 => Err(table.refusal(
            row,
            column,
            &format!("names no order; {} leaves such rows out", table.skipping(column, "")),
        )),
        _ => table.id(row, column),
    };
    match *key {
        [] => Ok(Cow::Borrowed("")),
        [column] => part(column).map(Cow::Borrowed),
        _ => {
            let mut joined = String::new();
            for &column in key {
                joined.extend([part(column)?, "\0"]);
            }
            Ok(joined.into())
        }
    }
}

fn group(table: &Table, key: &[usize], keys: &[Key], items: &mut Items) -> Result<Log, InputError> {
    let mut names = Names::<usize>::default();
    let mut entries = Vec::with_capacity(table.len());
    let mut orders = Vec::with_capacity(table.len());
    let mut previous: Option<(Row, usize)> = None;
    for (position, row) in table.rows().enumerate() {
        let continues =
            |above: Row| key.iter().all(|&column| above.cell(column) == row.cell(column));
        let order = match previous {
            _ if key.is_empty() => position,
            Some((above, order)) if continues(above) => order,
            _ => names.insert(&order_of(table, row, key)?).0,
        };
        previous = Some((row, order));
        orders.push(order as u32);
        within(order + 1, items.context.limits.scenarios())?;
        for key in keys {
            if !key.is_blank(row) || items.requests.has(row.cell(key.columns[0])) {
                key.each(table, row, |item| {
                    entries.extend(items.take(item, row.line)?.map(|request| (order, request)));
                    Ok(())
                })?;
            }
        }
    }
    let count = if key.is_empty() { table.len() } else { names.len() };
    Ok(Log { baskets: Rows::grouped(count, entries.iter().copied()), orders, count })
}

impl Log {
    /// For each order, the position of its first row that has a date, or else of its first row.
    fn dated_rows(&self, table: &Table, date: usize) -> Vec<usize> {
        let mut positions = Vec::with_capacity(self.count);
        for (position, &order) in self.orders.iter().enumerate() {
            match positions.get_mut(order as usize) {
                None => positions.push(position),
                Some(first) if is_blank(table.row(*first).cell(date)) => *first = position,
                Some(_) => {}
            }
        }
        positions
    }
}

#[derive(Clone, Copy)]
enum Likelihood {
    Probability(usize),
    Weight(usize),
}

/// Beside an order, a weight is a parcel's. Only a scenario's says how likely it is.
fn likelihood_column(table: &Table, key: &[usize]) -> Result<Option<Likelihood>, InputError> {
    let is_of_group = |column| table.is_constant_within(column, key) || key.is_empty();
    if !table.is_named(&WEIGHT)
        && let Some(column) = table.amounts(&PROBABILITY)?
    {
        return Ok(Some(Likelihood::Probability(column)));
    }
    let are_scenarios =
        key.is_empty() || key.iter().any(|&column| has_word(&table.headers[column], "scenario"));
    let mut spare = table.spare_numbers();
    spare.retain(|&column| are_scenarios && is_of_group(column));
    let is_weight = |&column: &usize| {
        !key.is_empty() && is_word(&table.headers[column], "weight count frequency")
    };
    let mut weights = table.named(&WEIGHT);
    weights.extend(spare.iter().copied().find(is_weight).filter(|_| weights.is_empty()));
    let column = table.only(&WEIGHT, &weights)?;
    if column.is_none() {
        table.warn_unused(&spare, "numbers that could say how often each comes", &WEIGHT);
    }
    Ok(column.map(Likelihood::Weight))
}

fn scenarios_json(
    table: &Table,
    log: &Log,
    likelihood: Likelihood,
    names: &Names<Request>,
) -> Result<Vec<u8>, InputError> {
    /// As the job's reader allows.
    const SUM_TOLERANCE: f64 = 1e-6;
    let (column, numbers) = match likelihood {
        Likelihood::Probability(column) => (column, probabilities::chances(table, column)?),
        Likelihood::Weight(column) => (column, table.numbers(Some(column), AMOUNTS)?),
    };
    let mut given = vec![None; log.count];
    for ((row, &order), number) in table.rows().zip(&log.orders).zip(numbers) {
        let slot = &mut given[order as usize];
        if slot.zip(number).is_some_and(|(earlier, number)| earlier != number) {
            let cause = format!(
                "differs from an earlier line of its scenario; {} leaves the column out",
                table.ignoring(column)
            );
            return Err(table.refusal(row, column, &cause));
        }
        *slot = slot.or(number);
    }
    if let Some((row, _)) =
        table.rows().zip(&log.orders).find(|&(_, &order)| given[order as usize].is_none())
    {
        return Err(row.error(format!(
            "this scenario has no {} on any of its lines",
            quoted(&table.headers[column])
        )));
    }
    let total: f64 = given.iter().flatten().sum();
    let is_probability = matches!(likelihood, Likelihood::Probability(_));
    if is_probability && (total - 1.0).abs() > SUM_TOLERANCE {
        let mend = table.naming(&WEIGHT, column);
        return Err(table.error(format!(
            "the probabilities sum to {total}, not 1; {mend} has them scaled to 1"
        )));
    }
    table.context.found(counted(log.count, "scenario"));
    let scenario = |(basket, number): (&[Request], Option<f64>)| ScenarioBody {
        requests: basket.iter().map(|&request| names[request].to_owned()).collect(),
        probability: number.filter(|_| is_probability),
        weight: number.filter(|_| !is_probability),
    };
    Ok(distribution_json(
        DemandType::Scenarios,
        &log.baskets.iter().zip(given).map(scenario).collect::<Vec<_>>(),
    ))
}
