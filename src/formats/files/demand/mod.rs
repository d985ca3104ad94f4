//! Demand from files: baskets, an order export, one-hot rows, or a table of probabilities.

mod baskets;
mod chronology;
mod layout;
mod one_hot;
mod order_key;
mod orders;
mod probabilities;

use serde::Serialize;

use self::layout::Layout;
use super::catalog::{Ids, Items};
use super::context::Context;
use super::draft::Draft;
use super::parts::members;
use super::roles::{DATE, ID, ITEM, ORDER, PROBABILITY, QUANTITY, Role, WEIGHT};
use super::settings::DemandFormat;
use super::source::Source;
use super::tables::{Head, Known, Shape, Table};
use crate::formats::error::InputError;
use crate::formats::write::{List, to_json};
use crate::model::{Names, Request, Rows};

const SHAPES: [Shape; 4] =
    [&[&ORDER, &ITEM], &[&ITEM, &PROBABILITY], &[&ID, &PROBABILITY], &[&ITEM]];
const ROLES: [&Role; 6] = [&ORDER, &ITEM, &DATE, &QUANTITY, &PROBABILITY, &WEIGHT];

/// Gives the draft the `distribution` that a file describes.
pub fn read(
    source: &Source,
    requests: &mut Ids<Request>,
    draft: &mut Draft,
    context: Context,
) -> Result<(), InputError> {
    let format = context.settings.demand_format;
    if format.map_or_else(|| source.looks_like_json(), |format| format == DemandFormat::Json) {
        // A distribution, or a job that has one.
        let text = source.text()?.as_bytes();
        let own = members(text)?.swap_remove("distribution");
        draft.put_json("distribution", own.unwrap_or_else(|| text.to_vec()));
        return Ok(());
    }
    let mut head = Head::find(source, &SHAPES, &context)?;
    let layout = match format {
        Some(DemandFormat::Baskets) => Layout::Baskets,
        Some(DemandFormat::OneHot) => Layout::OneHot,
        _ => layout::of(&head, requests, format.is_some(), &context),
    };
    head.has_header = layout != Layout::Headless;
    let mut items = Items::new(requests, context);
    let json = match layout {
        Layout::Baskets => baskets::read(source, &mut items)?,
        Layout::OneHot => one_hot::read(&Table::read(head, &ROLES, context)?, &mut items)?,
        _ => read_table(Table::read(head, &ROLES, context)?, &mut items)?,
    };
    items.finish()?;
    draft.put("distribution", json, context.name());
    Ok(())
}

fn read_table(mut table: Table, items: &mut Items) -> Result<Vec<u8>, InputError> {
    let format = table.context.settings.demand_format;
    let item = item_columns(&table, &|cell| items.requests.has(cell))?;
    let has_chances =
        table.peek(&PROBABILITY).is_some_and(|column| table.may_hold_amounts(&PROBABILITY, column));
    let is_by_item = match format {
        Some(format) => format == DemandFormat::Probabilities,
        None => has_chances && !order_key::is_stated(&table, &item),
    };
    if is_by_item {
        probabilities::read(&table, item, items)
    } else {
        orders::read(&mut table, item, items)
    }
}

fn item_columns(table: &Table, known: Known) -> Result<Vec<usize>, InputError> {
    let mut columns = table.named(&ITEM);
    if columns.is_empty() && table.peek(&PROBABILITY).is_some() {
        columns = table.named(&ID);
    }
    if columns.is_empty() {
        columns = orders::numbered_items(table);
        columns.iter().for_each(|&column| table.assign(column, &ITEM));
    }
    if columns.is_empty() {
        columns.extend(table.choose_holding(&ITEM, known)?);
    }
    if columns.is_empty() && table.peek(&PROBABILITY).is_some() {
        columns.extend(table.optional(&ID)?);
    }
    if columns.is_empty() {
        return Err(table.question(
            "no column holds the problem's requests; name it with --column item=HEADER, \
             or give --demand-format baskets if each line is a basket",
        ));
    }
    Ok(columns)
}

/// A log as a `samples` distribution. With `sequence`, its rows are written in that order, which
/// is that of time.
fn samples_json(
    log: &Rows<usize, Request>,
    sequence: Option<Vec<usize>>,
    names: &Names<Request>,
) -> Vec<u8> {
    #[derive(Serialize)]
    #[serde(tag = "type", rename = "samples")]
    struct Samples<L> {
        samples: L,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        chronological: bool,
    }

    let chronological = sequence.is_some();
    let sequence = sequence.unwrap_or_else(|| log.ids().collect());
    let samples =
        sequence.iter().map(|&index| List(log[index].iter().map(|&request| &names[request])));
    to_json(&Samples { samples: List(samples), chronological })
}
