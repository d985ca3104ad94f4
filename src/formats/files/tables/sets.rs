//! A set cover from a table of sets and their elements.

use indexmap::IndexMap;

use super::numeric::AMOUNTS;
use super::table::Table;
use crate::formats::error::{InputError, quoted};
use crate::formats::files::grid::Row;
use crate::formats::files::refusal::within;
use crate::formats::files::roles::{COST, COVERAGE, ELEMENT, SET};
use crate::formats::schema::problem::{ProblemBody, SetBody};
use crate::model::Kind;

/// A round number that a `u32` holds.
const MAX_COVERAGE: f64 = 1e9;

/// Records a value that may be repeated on later rows, or left out there, but not changed.
fn agree(
    slot: &mut Option<f64>,
    value: Option<f64>,
    row: Row,
    what: &str,
    id: &str,
) -> Result<(), InputError> {
    match (*slot, value) {
        (Some(earlier), Some(value)) if earlier != value => Err(row.error(format!(
            "the {what} of {} is {value} here, but {earlier} on an earlier line",
            quoted(id)
        ))),
        _ => {
            *slot = slot.or(value);
            Ok(())
        }
    }
}

pub fn sets(table: &Table) -> Result<ProblemBody, InputError> {
    let set = table.column(&SET)?;
    let element = table.column(&ELEMENT)?;
    let cost = table.optional(&COST)?;
    let need = table.optional(&COVERAGE)?;
    let costs = table.numbers(cost, AMOUNTS)?;
    let needs = table.numbers(need, 1.0..=MAX_COVERAGE)?;
    let separator = table.list_separator(element);
    let mut members = 0;
    let mut sets = IndexMap::new();
    let mut coverage = IndexMap::<&str, Option<f64>>::new();
    for ((row, cost), need) in table.rows().zip(costs).zip(needs) {
        let id = table.id(row, set)?;
        let (_, set) = sets
            .entry(id)
            .or_insert_with(|| (row, SetBody { id: id.into(), ..SetBody::default() }));
        agree(&mut set.cost, cost, row, "cost", id)?;
        if need.is_some_and(|need| need.fract() != 0.0) {
            return Err(row.error("the coverage must be a whole number"));
        }
        for element in table.ids(row, element, separator)? {
            members += 1;
            within(members, table.context.limits.choices())?;
            set.elements.push(element.into());
            if need.is_some() {
                agree(coverage.entry(element).or_default(), need, row, "coverage", element)?;
            }
        }
    }
    if let Some((row, set)) = sets.values().find(|(_, set)| set.cost.is_none() && cost.is_some()) {
        return Err(row.error(format!("{} has no cost on any of its lines", quoted(&set.id))));
    }
    let what =
        format!("{} sets{}", sets.len(), if cost.is_none() { ", each at cost 1," } else { "" });
    table.describe(&what, &[Some(set), Some(element), cost, need]);
    table.note_lookalikes(&[set]);
    table.note_lookalikes(&[element]);
    let coverage: IndexMap<_, _> = coverage
        .into_iter()
        .filter_map(|(element, need)| Some((element.into(), need? as u32)))
        .collect();
    Ok(ProblemBody {
        sets: Some(sets.into_values().map(|(_, set)| set).collect()),
        coverage: Some(coverage).filter(|coverage| !coverage.is_empty()),
        ..ProblemBody::of(Kind::SetCover)
    })
}
