//! A row for each request, with the probability that it arrives.

use indexmap::IndexMap;

use crate::formats::error::{InputError, quoted};
use crate::formats::files::catalog::Items;
use crate::formats::files::roles::PROBABILITY;
use crate::formats::files::tables::{Key, Table};
use crate::formats::files::wording::counted;
use crate::formats::schema::demand::DemandType;
use crate::formats::write::{Object, distribution_json};

/// A column of probabilities, as fractions or as percentages.
pub fn chances(table: &Table, column: usize) -> Result<Vec<Option<f64>>, InputError> {
    let header = &table.headers[column];
    let in_percent = (header.contains('%') || header.to_lowercase().contains("percent"))
        && !table.rows().any(|row| row.cell(column).contains('%'));
    let most = if in_percent { 100.0 } else { 1.0 };
    let numbers = table.numbers(Some(column), 0.0..=most)?;
    if in_percent && numbers.iter().flatten().all(|&number| number <= 1.0) {
        return Err(table.error(
            "the header says percent, but no number is above 1; \
             put % after the numbers, or take it off the header",
        ));
    }
    Ok(numbers.into_iter().map(|number| Some(number? / most)).collect())
}

pub fn read(table: &Table, item: Vec<usize>, items: &mut Items) -> Result<Vec<u8>, InputError> {
    let item = Key::single(item);
    let mut found = IndexMap::new();
    for (row, chance) in table.rows().zip(chances(table, table.required(&PROBABILITY)?)?) {
        let name = item.id(table, row)?;
        let chance =
            chance.ok_or_else(|| row.error(format!("{} has no probability", quoted(&name))))?;
        if let Some(request) = items.take(&name, row.line)?
            && let Some((line, _)) = found.insert(request, (row.line, chance))
        {
            return Err(row.error(format!(
                "{} is on line {line} too; keep one, or name the column of scenarios with \
                 --column order=HEADER",
                quoted(&name)
            )));
        }
    }
    table.context.found(counted(found.len(), "probability"));
    table.warn_of_statuses();
    let names = &items.requests.names;
    let chances = Object(found.iter().map(|(&request, (_, chance))| (&names[request], chance)));
    Ok(distribution_json(DemandType::Independent, &chances))
}
