//! A set cover from a table of stock.

use indexmap::IndexMap;

use crate::formats::error::{InputError, quoted};
use crate::formats::files::draft::Draft;
use crate::formats::files::grid::Row;
use crate::formats::files::roles::{
    CAPACITY, COST, COVERAGE, ELEMENT, FIXED_COST, LENGTH, Role, SET,
};
use crate::formats::files::stock::{Side, Stock};
use crate::formats::files::tables::{AMOUNTS, Table};
use crate::formats::files::wording::{at_line, counted, within};
use crate::formats::schema::problem::{ProblemBody, SetBody};
use crate::model::Kind;

/// A round number that a `u32` holds.
const MAX_COVERAGE: f64 = 1e9;

/// A column whose number belongs to a set or an element, and may stand on any or all of its rows.
struct Attribute {
    role: &'static Role,
    column: Option<usize>,
    numbers: Vec<Option<f64>>,
}

impl Attribute {
    fn of_sets(table: &Table, stock: &Stock, role: &'static Role) -> Result<Self, InputError> {
        let column = set_column(table, stock, role)?;
        Ok(Self { role, column, numbers: table.numbers(column, AMOUNTS)? })
    }

    fn record(
        &self,
        slot: &mut Option<f64>,
        table: &Table,
        position: usize,
        id: &str,
    ) -> Result<(), InputError> {
        match (*slot, self.numbers[position], self.column) {
            (Some(earlier), Some(value), Some(column)) if earlier != value => {
                Err(table.row(position).error(format!(
                    "the {} of {} is {value} here, but {earlier} on an earlier line; \
                     if {} is something else, leave it out with {}",
                    self.role.name,
                    quoted(id),
                    table.title(column),
                    table.ignoring(column)
                )))
            }
            (earlier, value, _) => {
                *slot = earlier.or(value);
                Ok(())
            }
        }
    }
}

/// A set's cost is the same on all its rows. One that goes with the element is that one's price.
fn set_column(table: &Table, stock: &Stock, role: &Role) -> Result<Option<usize>, InputError> {
    let place = stock.place_key().filter(|key| !key.is_list()).map(|key| &key.columns);
    let is_of_set = |column| place.is_some_and(|place| table.has_one_number_within(column, place));
    let is_of_element = |column| {
        place.is_none()
            || stock.thing_key().is_some_and(|key| table.describes(column, &key.columns))
    };
    let may_be = |column| table.may_hold_amounts(role, column);
    if let Some(column) = table.choose(role, |column| may_be(column) && is_of_set(column))? {
        return Ok(Some(column));
    }
    let is_price = |column: usize| COST.fit(&table.headers[column]).is_some();
    // One that varies in both ways is taken, so that the line where it first does is refused.
    let is_stated = |column: usize| role.is_all_of(&table.headers[column]) && is_price(column);
    if let Some(column) =
        table.choose(role, |column| is_stated(column) && !is_of_element(column))?
    {
        return Ok(Some(column));
    }
    for (_, column) in
        table.nominees(role).into_iter().filter(|&(_, at)| may_be(at) && is_price(at))
    {
        table.context.warn(format!(
            "did not use {} as the {}, since it differs within a set; \
             --resources gives each set its own, and {} ends this warning",
            table.title(column),
            role.name,
            table.ignoring(column)
        ));
    }
    Ok(None)
}

pub fn read<'a>(mut table: Table<'_, 'a>) -> Result<Draft<'a>, InputError> {
    let [sets, elements] = [&SET, &ELEMENT].map(|role| Side { role, known: &|_| false });
    let stock = Stock::find(&mut table, sets, elements)?;
    let table = &table;
    let fixed_cost = Attribute::of_sets(table, &stock, &FIXED_COST)?;
    let cost = Attribute::of_sets(table, &stock, &LENGTH)?;
    let column = table.amounts(&COVERAGE)?;
    let need =
        Attribute { role: &COVERAGE, column, numbers: table.numbers(column, 1.0..=MAX_COVERAGE)? };
    let mut members = 0;
    let mut sets = IndexMap::<String, (Row, SetBody)>::new();
    let mut coverage = IndexMap::<String, Option<f64>>::new();
    for (position, row) in table.rows().enumerate() {
        if need.numbers[position].is_some_and(|need| need.fract() != 0.0) {
            return Err(row.error("the coverage must be a whole number"));
        }
        stock.each(table, row, |id, element| {
            if !sets.contains_key(id) {
                sets.insert(id.into(), (row, SetBody { id: id.into(), ..SetBody::default() }));
            }
            let (_, set) = &mut sets[id];
            cost.record(&mut set.cost, table, position, id)?;
            fixed_cost.record(&mut set.fixed_cost, table, position, id)?;
            set.elements.push(element.into());
            if need.numbers[position].is_some() {
                need.record(coverage.entry(element.into()).or_default(), table, position, element)?;
            }
            members += 1;
            within(members, table.context.limits.choices())
        })?;
    }
    let (lines, sets): (Vec<_>, Vec<_>) =
        sets.into_values().map(|(row, set)| (row.line, set)).unzip();
    if let Some(index) = sets.iter().position(|set| set.cost.is_none() && cost.column.is_some()) {
        let id = quoted(&sets[index].id);
        return Err(at_line(lines[index], format!("{id} has no cost on any of its lines")));
    }
    let price = if cost.column.is_none() { ", each at cost 1" } else { "" };
    table.context.found(format!("{}{price}", counted(sets.len(), "set")));
    warn_of_the_rest(table, &stock, cost.column.is_some());
    let coverage: IndexMap<_, _> =
        coverage.into_iter().filter_map(|(element, need)| Some((element, need? as u32))).collect();
    let problem = ProblemBody {
        sets: Some(sets),
        coverage: Some(coverage).filter(|coverage| !coverage.is_empty()),
        ..ProblemBody::of(Kind::SetCover)
    };
    Ok(Draft::of(&problem, vec![("sets", lines)], &table.context))
}

fn warn_of_the_rest(table: &Table, stock: &Stock, has_cost: bool) {
    if let Some(place) = stock.place_key() {
        let mut of_sets = table.spare_numbers();
        of_sets.retain(|&column| table.describes(column, &place.columns));
        let (capacities, others): (Vec<_>, Vec<_>) =
            of_sets.into_iter().partition(|&column| CAPACITY.fit(&table.headers[column]).is_some());
        if !capacities.is_empty() {
            table.context.warn(format!(
                "did not use {}; give capacities in a table of their own, with --resources",
                table.titles(&capacities)
            ));
        }
        let differing =
            others.into_iter().filter(|&column| !has_cost && table.distinct(column) > 1);
        table.warn_unused(
            &differing.collect::<Vec<_>>(),
            "one number for each set, as a cost has",
            &COST,
        );
    }
    table.warn_of_statuses();
    for key in [stock.place_key(), stock.thing_key()].into_iter().flatten() {
        table.warn_of_lookalikes(&key.columns[..1]);
    }
}
