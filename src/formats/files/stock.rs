//! Tables of what is where: a row for each place and thing, or a column for each place.

use foldhash::HashSet;

use super::grid::Row;
use super::roles::{DATE, ORDER, QUANTITY, Role, STOCK, has_word};
use super::tables::{Key, Known, MOST, Table, is_mark, is_stocked};
use crate::formats::error::InputError;

/// Headers of numbers and marks that describe a row, and so name no place.
const ATTRIBUTES: &str = "id no nr number code barcode ean upc gtin price cost value fee tax vat \
    weight volume size length width height depth grams kg total sum min max minimum maximum \
    capacity reorder safety committed reserved incoming unavailable active enabled published \
    discontinued year days";

/// One side of the table: the role that its column plays, and the ids that it may hold.
#[derive(Clone, Copy)]
pub struct Side<'k> {
    pub role: &'static Role,
    pub known: Known<'k>,
}

pub enum Stock {
    Long {
        place: Key,
        thing: Key,
    },
    /// Each of `columns` stands for a place; or for a thing, if the rows are the places.
    Wide {
        key: Key,
        columns: Vec<usize>,
        rows_are_places: bool,
    },
}

impl Stock {
    /// Finds the layout, and leaves out the rows that put nothing anywhere.
    pub fn find(table: &mut Table, places: Side, things: Side) -> Result<Self, InputError> {
        let thing =
            table.choose_key(things.role, || table.choose_holding(things.role, things.known))?;
        let may_be_wide = table.is_named(&STOCK) || level_columns(table, places.known).len() > 1;
        let place = match table.is_named(&STOCK) && !thing.is_empty() {
            true => Vec::new(),
            false => table
                .choose_key(places.role, || place_column(table, places, &thing, may_be_wide))?,
        };
        match (place.is_empty(), thing.is_empty()) {
            (false, false) => {}
            (true, false) if may_be_wide => return Self::wide(table, thing, things, places, false),
            (false, true) if may_be_wide && table.is_unique(place[0]) => {
                return Self::wide(table, place, places, things, true);
            }
            (true, _) => return Err(table.missing(places.role)),
            (_, true) => return Err(table.missing(things.role)),
        }
        table.fill_down_if_grouped(place[0])?;
        table.fill_down_if_grouped(thing[0])?;
        let place = table.listing_key(place, places.known);
        let thing = table.listing_key(thing, things.known);
        table.leave_out_blank(&thing, things.known)?;
        // An empty cell is left for the caller to judge, but a null marker names no place.
        let is_null = |row: Row| {
            let cell = row.cell(place.columns[0]);
            !cell.is_empty() && place.is_blank(row) && !(places.known)(cell)
        };
        let reason = format!("with a marker such as NULL for {}", table.titles(&place.columns));
        table.leave_out(&reason, is_null)?;
        warn_of_stock_by_column(table, thing.columns[0], places.role);
        if table.leave_out_empty_handed()?.is_none() {
            let has_none = |&column: &usize| {
                table.sample().any(|row| is_stocked(row.cell(column)) == Some(false))
            };
            let levels: Vec<_> =
                level_columns(table, &|_| false).into_iter().filter(has_none).collect();
            table.warn_unused(&levels, "zeros or gaps that may mean no stock", &QUANTITY);
        }
        Ok(Self::Long { place, thing })
    }

    fn wide(
        table: &mut Table,
        key: Vec<usize>,
        down: Side,
        across: Side,
        rows_are_places: bool,
    ) -> Result<Self, InputError> {
        let key = Key::single(key);
        table.leave_out_blank(&key, down.known)?;
        let mut columns = table.named(&STOCK);
        if columns.is_empty() {
            columns = level_columns(table, across.known);
            columns.iter().for_each(|&column| table.assign(column, &STOCK));
            if !columns.iter().all(|&column| (across.known)(&table.headers[column])) {
                table.context.warn(format!(
                    "took each of the columns {} for one {}, with its stock below; \
                     --ignore-column leaves one out, and --column stock=HEADER names them",
                    table.titles(&columns),
                    across.role.name
                ));
            }
        }
        table.leave_out("with no stock in any column", |row| {
            columns.iter().all(|&column| is_stocked(row.cell(column)) == Some(false))
        })?;
        Ok(Self::Wide { key, columns, rows_are_places })
    }

    /// The columns that name a row's place, if rows have one.
    pub fn place_key(&self) -> Option<&Key> {
        match self {
            Self::Long { place: key, .. } | Self::Wide { key, rows_are_places: true, .. } => {
                Some(key)
            }
            Self::Wide { .. } => None,
        }
    }

    pub fn thing_key(&self) -> Option<&Key> {
        match self {
            Self::Long { thing: key, .. } | Self::Wide { key, rows_are_places: false, .. } => {
                Some(key)
            }
            Self::Wide { .. } => None,
        }
    }

    /// Calls `take` with each place and thing of a row.
    pub fn each(
        &self,
        table: &Table,
        row: Row,
        mut take: impl FnMut(&str, &str) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        match self {
            Self::Long { place, thing } => {
                place.each(table, row, |place| thing.each(table, row, |thing| take(place, thing)))
            }
            Self::Wide { key, columns, rows_are_places } => {
                let id = key.id(table, row)?;
                columns.iter().try_for_each(|&column| match is_stocked(row.cell(column)) {
                    None => {
                        Err(table.refusal(row, column, "is neither a quantity nor a yes or no"))
                    }
                    Some(false) => Ok(()),
                    Some(true) if *rows_are_places => take(&id, &table.headers[column]),
                    Some(true) => take(&table.headers[column], &id),
                })
            }
        }
    }
}

/// The free columns that could each be the stock of what their header names.
fn level_columns(table: &Table, known: Known) -> Vec<usize> {
    let is_level = |&column: &usize| {
        let header = &table.headers[column];
        let is_attribute =
            header.starts_with('#') || has_word(header, ATTRIBUTES) || QUANTITY.is_all_of(header);
        known(header)
            || (!is_attribute && table.share(column, |cell| is_stocked(cell).is_some()) > MOST)
    };
    table.free().into_iter().filter(is_level).collect()
}

/// Where each thing has one row, "Stock Leeds" and "Stock Derby" suggest that the table is wide
/// after all.
fn warn_of_stock_by_column(table: &Table, thing: usize, place: &Role) {
    let mut levels = table.nominees(&QUANTITY);
    levels.retain(|&(_, column)| table.is_numeric(column) && !table.values(column).all(is_mark));
    let alike = levels.chunk_by(|a, b| a.0 == b.0).find(|alike| alike.len() > 1);
    let Some(alike) = alike.filter(|_| !table.repeats(thing)) else { return };
    let columns: Vec<_> = alike.iter().map(|&(_, column)| column).collect();
    table.context.warn(format!(
        "each of {} could be the stock of one {}; to read them so, give {} and the like for the \
         others",
        table.titles(&columns),
        place.name,
        table.naming(&STOCK, columns[0])
    ));
}

/// Under a strange header, the places are what repeats, and tells a thing's rows apart.
fn crossing_column(
    table: &Table,
    role: &Role,
    thing: &[usize],
) -> Result<Option<usize>, InputError> {
    let &[thing] = thing else { return Ok(None) };
    let crosses = |&column: &usize| {
        let mut pairs = HashSet::default();
        let is_other =
            [ORDER, DATE, QUANTITY].iter().any(|one| one.fit(&table.headers[column]).is_some());
        !is_other
            && !table.is_numeric(column)
            && table.repeats(column)
            && table.repeats(thing)
            && table.sample().all(|row| pairs.insert((row.cell(column), row.cell(thing))))
    };
    let found = table.only(role, &table.free().into_iter().filter(crosses).collect::<Vec<_>>())?;
    if let Some(column) = found {
        table.context.warn(format!(
            "took {} for the {}, since it tells apart the rows of one {}; --column {1}=HEADER \
             names another",
            table.title(column),
            role.name,
            table.title(thing)
        ));
    }
    Ok(found)
}

fn place_column(
    table: &Table,
    places: Side,
    thing: &[usize],
    may_be_wide: bool,
) -> Result<Option<usize>, InputError> {
    let role = places.role;
    if table
        .holding(places.known)
        .iter()
        .any(|&(column, share)| share > MOST && (!may_be_wide || !table.is_numeric(column)))
    {
        return table.choose_holding(role, places.known);
    }
    // A name for each row is the thing's own, and so is a brand that never differs for one thing.
    let is_label = |column| thing.len() == 1 && !table.repeats(column) && !table.repeats(thing[0]);
    let mut nominees = table.nominees(role);
    // In a wide table each thing has one row, and "Stock site 2" is no column of places.
    let has_row_each = may_be_wide && thing.first().is_some_and(|&thing| !table.repeats(thing));
    nominees.retain(|&(fit, column)| {
        let is_doubtful = fit.is_weak || fit.is_qualified;
        !(has_row_each && is_doubtful && (is_label(column) || table.is_numeric(column)))
    });
    if nominees.is_empty() && !has_row_each {
        return crossing_column(table, role, thing);
    }
    let varies = |column| thing.is_empty() || !table.describes(column, thing);
    if nominees.iter().any(|&(fit, column)| !fit.is_weak && varies(column)) {
        nominees.retain(|&(_, column)| varies(column));
    }
    let is_left = |column| nominees.iter().any(|&(_, other)| other == column);
    let Some(chosen) = table.choose(role, is_left)? else { return Ok(None) };
    let rivals =
        nominees.iter().filter(|&&(fit, other)| !fit.is_weak && !table.group_alike(other, chosen));
    let rivals: Vec<_> = rivals.map(|&(_, column)| column).collect();
    table.warn_unused(&rivals, &format!("values that could be the {}s too", role.name), role);
    if nominees[0].0.is_weak && table.len() > 1 && is_label(chosen) {
        table.context.warn(format!(
            "took {} for the {}, although it differs on every row; \
             --column {1}=HEADER names another",
            table.title(chosen),
            role.name
        ));
    }
    Ok(Some(chosen))
}
