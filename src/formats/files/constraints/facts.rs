//! What a table says of each resource or request: costs, weights, room, sizes and pins.

use foldhash::HashMap;

use crate::formats::error::{InputError, quoted};
use crate::formats::files::catalog::Catalog;
use crate::formats::files::context::Context;
use crate::formats::files::grid::Row;
use crate::formats::files::roles::{
    CAPACITY, COST, FIXED_COST, FORBIDDEN, ID, ITEM, PINNED, RESOURCE, Role, SIZE, WEIGHT,
};
use crate::formats::files::source::Source;
use crate::formats::files::tables::{
    AMOUNTS, Head, Key, Known, Shape, Table, is_blank, is_mark, is_stocked,
};
use crate::formats::files::wording::{at_line, counted, listed};
use crate::model::Kind;

pub struct Facts<'a> {
    pub context: Context<'a>,
    pub header_line: usize,
    /// For every row: its id, unless the row is of another kind, and its line.
    rows: Vec<(Option<String>, usize)>,
    /// The fields of the problem's entries that columns give: `cost`, `fixed_cost` or `weight`.
    pub fields: Vec<(&'static str, Vec<Option<f64>>)>,
    pub measures: Vec<Measure>,
    /// `pinned` or `forbidden`, with each row's resources.
    pub ties: Vec<(&'static str, Vec<Vec<String>>)>,
}

/// A column of numbers that is a capacity or a size, if the other side has its match.
pub struct Measure {
    pub header: String,
    pub column: usize,
    /// Its header or the user says that it is one.
    pub is_stated: bool,
    pub is_named: bool,
    /// A fault counts only if the column is used.
    pub numbers: Result<Vec<Option<f64>>, InputError>,
}

impl<'a> Facts<'a> {
    fn new(table: &Table<'_, 'a>, ids: Vec<Option<String>>) -> Self {
        Self {
            context: table.context,
            header_line: table.header_line,
            rows: ids.into_iter().zip(table.rows().map(|row| row.line)).collect(),
            fields: Vec::new(),
            measures: Vec::new(),
            ties: Vec::new(),
        }
    }

    /// Whether it adds nothing to the problem.
    pub fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.measures.is_empty() && self.ties.is_empty()
    }

    /// Each id with its row's position.
    pub fn ids(&self) -> impl Iterator<Item = (&str, usize)> {
        self.rows
            .iter()
            .enumerate()
            .filter_map(|(position, (id, _))| Some((id.as_deref()?, position)))
    }

    pub fn line(&self, position: usize) -> usize {
        self.rows[position].1
    }

    /// Each id that has a number. It may have it on several rows, but not two.
    pub fn by_id(&self, numbers: &[Option<f64>]) -> Result<Vec<(&str, f64)>, InputError> {
        let mut seen = HashMap::default();
        let mut found = Vec::new();
        for (id, position) in self.ids() {
            let Some(number) = numbers[position] else { continue };
            match seen.insert(id, number) {
                None => found.push((id, number)),
                Some(earlier) if earlier == number => {}
                Some(earlier) => {
                    let detail = format!(
                        "{} has {number} here, but {earlier} on an earlier line",
                        quoted(id)
                    );
                    return Err(self.context.blame(at_line(self.line(position), detail)));
                }
            }
        }
        Ok(found)
    }

    fn read_field(&mut self, table: &Table, role: &Role) -> Result<Option<usize>, InputError> {
        let column = table.amounts(role)?;
        if column.is_some() {
            self.fields.push((role.name, table.numbers(column, AMOUNTS)?));
        }
        Ok(column)
    }

    fn add_measure(&mut self, table: &Table, column: usize, is_stated: bool, is_named: bool) {
        let header = table.headers[column].clone();
        let numbers =
            table.numbers(Some(column), AMOUNTS).map_err(|error| self.context.blame(error));
        self.measures.push(Measure { header, column, is_stated, is_named, numbers });
    }

    /// The columns that play `role` by their headers or by the user's word.
    fn read_stated(&mut self, table: &Table, role: &Role) {
        let named = table.named(role);
        named.iter().for_each(|&column| self.add_measure(table, column, true, true));
        for (_, column) in table.nominees(role) {
            if table.may_hold_amounts(role, column) {
                self.add_measure(table, column, true, false);
            }
        }
    }

    fn read_measures(&mut self, table: &Table, role: &Role) {
        self.read_stated(table, role);
        for column in table.spare_numbers() {
            if self.measures.iter().all(|measure| measure.column != column) {
                self.add_measure(table, column, false, false);
            }
        }
    }

    /// From a table with a row for each resource.
    pub fn of_resources(table: &Table<'_, 'a>, known: Known) -> Result<Self, InputError> {
        let mut facts = Self::new(table, own_ids(table, &RESOURCE, known)?);
        facts.read_field(table, &FIXED_COST)?;
        facts.read_field(table, &COST)?;
        facts.read_measures(table, &CAPACITY);
        table.warn_of_statuses();
        Ok(facts)
    }

    /// From a table of sites or distances, whose other numbers have uses of their own.
    pub fn of_facilities(table: &Table<'_, 'a>, ids: Vec<Option<String>>) -> Self {
        let mut facts = Self::new(table, ids);
        facts.read_stated(table, &CAPACITY);
        facts.measures.iter().for_each(|measure| table.assign(measure.column, &CAPACITY));
        facts
    }

    /// A client's weight is also its size, where facilities have a capacity.
    pub fn of_clients(table: &Table<'_, 'a>, ids: Vec<Option<String>>) -> Result<Self, InputError> {
        let mut facts = Self::new(table, ids);
        if let Some(column) = facts.read_field(table, &WEIGHT)? {
            facts.add_measure(table, column, true, false);
        }
        Ok(facts)
    }
}

/// The id of each row, which no other row may have.
fn own_ids(table: &Table, role: &Role, known: Known) -> Result<Vec<Option<String>>, InputError> {
    let mut columns = table.named(&ID);
    if columns.is_empty() {
        let otherwise = || {
            table
                .choose_holding(role, known)?
                .map_or_else(|| table.optional(&ID), |at| Ok(Some(at)))
        };
        columns = table.choose_key(role, otherwise)?;
    }
    if columns.is_empty() {
        return Err(table.missing(role));
    }
    let key = Key::single(columns);
    let mut lines = HashMap::default();
    let id = |row: Row| {
        let id = key.id(table, row)?;
        match lines.insert(id.to_string(), row.line) {
            Some(line) => {
                Err(row.error(format!("{} is on line {line} too; keep one", quoted(&id))))
            }
            None => Ok(Some(id.into_owned())),
        }
    };
    table.rows().map(id).collect()
}

pub fn resource_table<'s, 'a>(
    source: &'s Source,
    context: Context<'a>,
) -> Result<Table<'s, 'a>, InputError> {
    const SHAPES: [Shape; 3] = [&[&RESOURCE, &CAPACITY], &[&RESOURCE, &COST], &[&RESOURCE]];
    const ROLES: [&Role; 4] = [&RESOURCE, &COST, &FIXED_COST, &CAPACITY];
    Table::read(Head::find(source, &SHAPES, &context)?, &ROLES, context)
}

/// The table of `--resources`.
pub fn read_resources<'a>(
    source: &Source,
    catalog: &Catalog,
    context: Context<'a>,
) -> Result<Facts<'a>, InputError> {
    let table = resource_table(source, context)?;
    let mut facts = Facts::of_resources(&table, &|cell| catalog.resources.has(cell))?;
    facts
        .keep_known("resource", |id| Some(&catalog.resources.names[catalog.resources.get(id)?]))?;
    Ok(facts)
}

/// The table of `--requests`.
pub fn read_requests<'a>(
    source: &Source,
    catalog: &mut Catalog,
    context: Context<'a>,
) -> Result<Facts<'a>, InputError> {
    const SHAPES: [Shape; 3] = [&[&ITEM, &SIZE], &[&ITEM, &PINNED], &[&ITEM]];
    const ROLES: [&Role; 5] = [&ITEM, &SIZE, &WEIGHT, &PINNED, &FORBIDDEN];
    let mut table = Table::read(Head::find(source, &SHAPES, &context)?, &ROLES, context)?;
    if let Some(column) = table.peek(&ITEM).filter(|_| !table.is_named(&ID)) {
        table.leave_out_blank(&Key::single(vec![column]), &|cell| catalog.requests.has(cell))?;
    }
    let ids = own_ids(&table, &ITEM, &|cell| catalog.requests.has(cell))?;
    let mut facts = match catalog.kind {
        Kind::FacilityLocation => Facts::of_clients(&table, ids)?,
        _ => Facts::new(&table, ids),
    };
    for role in [&PINNED, &FORBIDDEN] {
        if let Some(column) = table.optional(role)? {
            facts.ties.push((role.name, resources_in(&table, column, catalog)?));
        }
    }
    facts.read_measures(&table, &SIZE);
    let holding = table.holding(&|cell| catalog.resources.has(cell)).into_iter();
    let naming: Vec<_> =
        holding.map(|(column, _)| column).filter(|&column| !table.is_numeric(column)).collect();
    table.warn_unused(&naming, "names of resources", &PINNED);
    table.warn_of_statuses();
    facts.ids().for_each(|(id, _)| _ = catalog.requests.admit(id));
    facts.keep_known("request", |id| Some(&catalog.requests.names[catalog.requests.get(id)?]))?;
    Ok(facts)
}

fn resources_in(
    table: &Table,
    column: usize,
    catalog: &Catalog,
) -> Result<Vec<Vec<String>>, InputError> {
    let resources = &catalog.resources;
    let key = table.listing_key(vec![column], &|cell| resources.has(cell));
    let read = |row: Row| {
        let cell = row.cell(column);
        let mut names = Vec::new();
        let says_none = is_blank(cell) || (is_mark(cell) && is_stocked(cell) == Some(false));
        if resources.has(cell) || !says_none {
            key.each(table, row, |id| {
                names.push(resources.names[resources.require(id, row, "resource")?].to_owned());
                Ok(())
            })?;
        }
        Ok(names)
    };
    table.rows().map(read).collect()
}

impl Facts<'_> {
    /// Spells each id as the problem does, and leaves out the rows whose id it lacks.
    fn keep_known<'n>(
        &mut self,
        noun: &str,
        find: impl Fn(&str) -> Option<&'n str>,
    ) -> Result<(), InputError> {
        let mut strangers = Vec::new();
        for (id, line) in &mut self.rows {
            let Some(given) = id.take() else { continue };
            *id = find(&given).map(str::to_owned);
            strangers.extend(id.is_none().then(|| format!("{} (line {line})", quoted(&given))));
        }
        let (known, rows) = (self.ids().count(), counted(strangers.len(), "row"));
        let list = listed(strangers);
        if known == 0 {
            return Err(InputError::invalid(format!(
                "no row names a {noun} of the problem: {list}"
            )));
        }
        self.context.found(counted(known, noun));
        if !list.is_empty() {
            self.context.warn(format!("left out {rows} whose {noun} the problem lacks: {list}"));
        }
        Ok(())
    }
}
