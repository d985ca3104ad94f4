//! Demand from files: a basket a line, an order export, or a table of probabilities.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::context::Context;
use super::grid::{DELIMITERS, Grid, Row};
use super::parts::{Parts, members};
use super::refusal::within;
use super::roles::{ID, ITEM, ORDER, PROBABILITY, plain};
use super::settings::DemandFormat;
use super::source::Source;
use super::tables::{Shape, Table, sheets};
use crate::formats::error::{InputError, quoted, suggestion};
use crate::formats::schema::demand::DemandType;
use crate::formats::write::{List, Object, distribution_json};
use crate::model::{Names, Request, Rows};

const SHAPES: [Shape<DemandFormat>; 3] = [
    (DemandFormat::Orders, &[&ORDER, &ITEM]),
    (DemandFormat::Probabilities, &[&ITEM, &PROBABILITY]),
    (DemandFormat::Probabilities, &[&ID, &PROBABILITY]),
];

/// The `distribution` that a file describes, as JSON.
pub fn read(
    source: &Source,
    requests: &Names<Request>,
    context: &Context,
) -> Result<Vec<u8>, InputError> {
    let format = context.settings.demand_format;
    let sheet = context.settings.demand_sheet.as_deref();
    let shapes = match format {
        None if source.looks_like_json() => return from_json(source.text()?),
        Some(DemandFormat::Json) => return from_json(source.text()?),
        Some(DemandFormat::Baskets) => &[][..],
        Some(DemandFormat::Orders) => &SHAPES[..1],
        Some(DemandFormat::Probabilities) => &SHAPES[1..],
        None => &SHAPES,
    };
    let mut items = Items::new(requests, context);
    let names_columns = [ORDER, ITEM, PROBABILITY]
        .iter()
        .any(|role| context.settings.header_for(role.name).is_some());
    let log = match Table::find(source, sheet, shapes, context)? {
        Some((DemandFormat::Probabilities, table)) => return probabilities(&table, items),
        Some((_, table)) => orders(&table, &mut items)?,
        None if !shapes.is_empty() && (format.is_some() || names_columns) => {
            return Err(InputError::unreadable(
                "no header has the columns order and item, or item and probability; \
                 name them with --column ROLE=HEADER",
            ));
        }
        None => baskets(source, &mut items)?,
    };
    items.finish()?;
    let samples = List(log.iter().map(|row| List(row.iter().map(|&request| &requests[request]))));
    Ok(distribution_json(DemandType::Samples, &samples))
}

/// A distribution, or a job that has one.
fn from_json(text: &str) -> Result<Vec<u8>, InputError> {
    let parts: Parts = members(text.as_bytes())?;
    Ok(parts.get("distribution").cloned().unwrap_or_else(|| text.as_bytes().to_vec()))
}

/// Matches the items of a file to the problem's requests, and keeps count of those that match none.
struct Items<'a> {
    requests: &'a Names<Request>,
    /// Cells are trimmed, so an id with spaces around it is also known without them.
    trimmed: HashMap<&'a str, Request>,
    unknown: Names<usize>,
    first_lines: Vec<usize>,
    found: usize,
    missed: usize,
    advice: &'static str,
    context: &'a Context<'a>,
}

impl<'a> Items<'a> {
    fn new(requests: &'a Names<Request>, context: &'a Context<'a>) -> Self {
        let padded = requests.iter().zip(requests.ids()).filter(|(name, _)| name.trim() != *name);
        let trimmed = padded.map(|(name, request)| (name.trim(), request)).collect();
        Self {
            requests,
            trimmed,
            unknown: Names::default(),
            first_lines: vec![],
            found: 0,
            missed: 0,
            advice: "",
            context,
        }
    }

    fn get(&self, item: &str) -> Option<Request> {
        self.requests.get(item).or_else(|| self.trimmed.get(item).copied())
    }

    fn take(&mut self, item: &str, row: Row) -> Result<Option<Request>, InputError> {
        let request = self.get(item);
        match request {
            Some(_) => self.found += 1,
            None => self.missed += 1,
        }
        if request.is_none() && self.unknown.insert(item).1 {
            self.first_lines.push(row.line);
        }
        within(self.found + self.missed, self.context.limits.demand_entries())?;
        Ok(request)
    }

    fn finish(self) -> Result<(), InputError> {
        /// Enough to show a pattern, in a message that can still be read.
        const LISTED: usize = 20;
        let count = self.unknown.len();
        if count == 0 {
            return Ok(());
        }
        let describe = |(item, line): (&str, &usize)| {
            format!(
                "{} (line {line}{})",
                quoted(item),
                suggestion(item, self.requests.iter()).unwrap_or_default()
            )
        };
        let mut list: Vec<_> =
            self.unknown.iter().zip(&self.first_lines).take(LISTED).map(describe).collect();
        list.extend((count > LISTED).then(|| format!("and {} more", count - LISTED)));
        let list = list.join(", ");
        let items = if count == 1 { "item" } else { "items" };
        if self.context.settings.drop_unknown == Some(true) && self.found > 0 {
            let share = format!("{} of {} entries", self.missed, self.missed + self.found);
            self.context.note(format!(
                "dropped {count} {items} that the problem lacks, in {share}: {list}"
            ));
            return Ok(());
        }
        let mend = if self.found > 0 {
            "Mend the problem, or leave such items out with --drop-unknown"
        } else {
            "No item of this file is in the problem"
        };
        Err(InputError::invalid(format!(
            "the problem lacks {count} {items}: {list}. {mend}{}",
            self.advice
        )))
    }
}

fn orders(table: &Table, items: &mut Items) -> Result<Rows<usize, Request>, InputError> {
    let order = table.column(&ORDER)?;
    let item = table.column(&ITEM)?;
    let separator = table.list_separator(item);
    let mut orders = Names::<usize>::default();
    let mut entries = Vec::new();
    for row in table.rows() {
        // Any text tells orders apart, a date included; only an empty or a rounded cell does not.
        let key = if row.cell(order).starts_with('#') {
            row.cell(order)
        } else {
            table.id(row, order)?
        };
        let (order, _) = orders.insert(key);
        for name in table.ids(row, item, separator)? {
            entries.extend(items.take(name, row)?.map(|request| (order, request)));
        }
        within(orders.len(), items.context.limits.scenarios())?;
    }
    table.describe(&format!("{} orders", orders.len()), &[Some(order), Some(item)]);
    Ok(Rows::grouped(orders.len(), entries.iter().copied()))
}

fn probabilities(table: &Table, mut items: Items) -> Result<Vec<u8>, InputError> {
    let item = table.optional(&ITEM)?.map_or_else(|| table.column(&ID), Ok)?;
    let column = table.column(&PROBABILITY)?;
    let header = table.header().cell(column);
    let in_percent = (header.contains('%') || header.to_lowercase().contains("percent"))
        && !table.rows().any(|row| row.cell(column).contains('%'));
    let most = if in_percent { 100.0 } else { 1.0 };
    let numbers = table.numbers(Some(column), 0.0..=most)?;
    if in_percent && numbers.iter().flatten().all(|&number| number <= 1.0) {
        let doubt = "the header says percent, but no number is above 1; \
                     put % after the numbers, or take it off the header";
        return Err(table.header().error(doubt));
    }
    let mut chances = IndexMap::new();
    for (row, number) in table.rows().zip(numbers) {
        let name = table.id(row, item)?;
        let number =
            number.ok_or_else(|| row.error(format!("{} has no probability", quoted(name))))?;
        if let Some(request) = items.take(name, row)?
            && let Some((line, _)) = chances.insert(request, (row.line, number / most))
        {
            return Err(row.error(format!("{} is on line {line} too; keep one", quoted(name))));
        }
    }
    table.describe(&format!("{} probabilities", chances.len()), &[Some(item), Some(column)]);
    let requests = items.requests;
    items.finish()?;
    let chances =
        Object(chances.iter().map(|(&request, (_, chance))| (&requests[request], chance)));
    Ok(distribution_json(DemandType::Independent, &chances))
}

fn baskets(source: &Source, items: &mut Items) -> Result<Rows<usize, Request>, InputError> {
    /// Each delimiter is tried on this many rows, and only the best on the whole file.
    const SAMPLE_ROWS: usize = 1000;
    let context = items.context;
    // Counted in bytes, so that "whole milk" as one item beats "milk" as one of two.
    let known = |grid: &Grid| -> usize {
        let cells = grid.rows().take(SAMPLE_ROWS).flat_map(Row::cells);
        cells.filter(|cell| items.get(cell).is_some()).map(str::len).sum()
    };
    let parsed;
    let grid = match source {
        Source::Text(text) => {
            let score = |&delimiter: &u8| {
                Grid::parse(text, delimiter, SAMPLE_ROWS).map_or(0, |grid| known(&grid))
            };
            let delimiter =
                DELIMITERS.into_iter().chain([b' ']).rev().max_by_key(score).unwrap_or(b',');
            parsed = Grid::parse(text, delimiter, usize::MAX)?;
            &parsed
        }
        Source::Workbook(all) => {
            let mut wanted = sheets(all, context.settings.demand_sheet.as_deref())?;
            wanted.retain(|(_, grid)| grid.len() > 0);
            let [(_, grid)] = wanted[..] else {
                return Err(InputError::invalid("name the baskets' sheet with --demand-sheet"));
            };
            grid
        }
    };
    within(grid.len(), context.limits.scenarios())?;
    let is_heading = |cell: &str| {
        let word = plain(cell);
        items.get(cell).is_none()
            && (word == "sep" || ITEM.rank(word.trim_end_matches(char::is_numeric)).is_some())
    };
    let is_comment =
        |cell: &str| (cell == "#" || cell.starts_with("# ")) && items.get(cell).is_none();
    let headings = grid
        .rows()
        .take_while(|row| is_comment(row.cell(0)) || row.cells().all(is_heading))
        .count();
    if headings > 0 {
        context.note(format!("skipped the heading, down to line {}", grid.row(headings - 1).line));
    }
    let mut log = Rows::default();
    let mut basket = Vec::new();
    for row in grid.rows().skip(headings) {
        for item in row.cells().filter(|cell| !cell.is_empty()) {
            basket.extend(items.take(item, row)?);
        }
        log.push(basket.drain(..));
    }
    items.advice = ". The file was read as a basket a line; \
                    if it is a table, name its columns with --column ROLE=HEADER";
    context.note(format!("read {} baskets, one a line", log.len()));
    Ok(log)
}
