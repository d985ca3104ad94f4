//! A row for each basket, with a mark or a count under each of its items.

use super::{chronology, samples_json};
use crate::formats::error::InputError;
use crate::formats::files::catalog::Items;
use crate::formats::files::roles::{DATE, ID, ITEM, ORDER, has_word};
use crate::formats::files::tables::{MOST, Table, is_mark, is_stocked};
use crate::formats::files::wording::{counted, within};
use crate::model::Rows;

pub fn read(table: &Table, items: &mut Items) -> Result<Vec<u8>, InputError> {
    within(table.len(), table.context.limits.scenarios())?;
    let is_item = |&column: &usize| {
        let header = &table.headers[column];
        let is_label = header.starts_with('#')
            || has_word(header, "unnamed total")
            || [ORDER, ID, DATE]
                .iter()
                .any(|role| role.fit(header).is_some_and(|fit| !fit.is_qualified));
        let is_marks = table.share(column, |cell| !is_mark(cell)) < MOST;
        let is_counts =
            table.values(column).all(|cell| is_stocked(cell).is_some()) && table.repeats(column);
        items.requests.has(header) || (!is_label && (is_marks || is_counts))
    };
    let mut columns = table.named(&ITEM);
    if columns.is_empty() {
        columns = table.free().into_iter().filter(is_item).collect();
        columns.iter().for_each(|&column| table.assign(column, &ITEM));
        warn_of_counts_among_marks(table, &columns, items);
    }
    if columns.is_empty() {
        return Err(table.question("no column is headed by one of the problem's requests"));
    }
    columns.sort_unstable();
    let mut log = Rows::default();
    let mut basket = Vec::new();
    for row in table.rows() {
        for &column in columns.iter().take_while(|&&column| column < row.width) {
            let refusal = || table.refusal(row, column, "is neither a count nor a yes or no");
            if is_stocked(row.cell(column)).ok_or_else(refusal)? {
                basket.extend(items.take(&table.headers[column], table.header_line)?);
            }
        }
        log.push(basket.drain(..));
    }
    table.context.found(format!("{}, one a row", counted(log.len(), "basket")));
    if let count @ 1.. = log.iter().filter(|basket| basket.is_empty()).count() {
        table.context.warn(format!("kept {} with no item", counted(count, "basket")));
    }
    let date = chronology::column(table, &[], &[])?;
    let positions: Vec<_> = (0..table.len()).collect();
    let sequence = date.map(|date| chronology::sequence(table, date, &positions)).transpose()?;
    table.warn_unused(&table.spare_numbers(), "numbers that could be counts of an item", &ITEM);
    table.warn_of_statuses();
    Ok(samples_json(&log, sequence.flatten(), &items.requests.names))
}

/// Where any header may be an item, nothing else shows that "Age" is none.
fn warn_of_counts_among_marks(table: &Table, columns: &[usize], items: &Items) {
    let is_count = |&column: &usize| {
        !items.requests.has(&table.headers[column]) && !table.values(column).all(is_mark)
    };
    let counts: Vec<_> = columns.iter().copied().filter(is_count).collect();
    if let Some(&first) = counts.first().filter(|_| 2 * counts.len() < columns.len()) {
        table.context.warn(format!(
            "took the numbers under {} for counts of an item; {} leaves such a column out",
            table.titles(&counts),
            table.ignoring(first)
        ));
    }
}
