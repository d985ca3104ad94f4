//! Facility location from a table of distances: a row for each pair, or a matrix.

use foldhash::HashSet;

use super::sites::FLAGS;
use crate::formats::error::{InputError, quoted};
use crate::formats::files::constraints::Facts;
use crate::formats::files::draft::Draft;
use crate::formats::files::roles::{
    CAPACITY, CLIENT, COST, DISTANCE, FACILITY, FIXED_COST, FROM, Role, TO, WEIGHT, has_word,
};
use crate::formats::files::tables::{AMOUNTS, Table};
use crate::formats::files::wording::{at_line, counted, within};
use crate::formats::schema::problem::{ProblemBody, SiteBody};
use crate::model::{Kind, Names};

/// Whether a table with the columns `from` and `to` holds distances, and not the edges of a graph.
pub fn is_meant(table: &Table) -> Result<bool, InputError> {
    let settings = table.context.settings;
    if settings.root.is_some() || settings.facility_cost.or(settings.cost_per_distance).is_some() {
        return Ok(settings.root.is_none());
    }
    let column = |role| table.peek(role);
    let (Some(from), Some(to), Some(length)) = (column(&FROM), column(&TO), column(&DISTANCE))
    else {
        return Ok(false);
    };
    let ends = |column| table.rows().map(|row| row.cell(column)).collect::<HashSet<_>>();
    let (origins, targets) = (ends(from), ends(to));
    let pairs: HashSet<_> = table.rows().map(|row| (row.cell(from), row.cell(to))).collect();
    let to_itself = origins.intersection(&targets).count();
    let is_complete = origins.len().min(targets.len()) > 1
        && pairs.len() + to_itself >= origins.len() * targets.len()
        && (to_itself == 0 || origins == targets);
    let is_cost = has_word(&table.headers[length], "cost");
    if !is_cost && (is_complete || (to_itself == 0 && origins.len() > 1)) {
        return Err(table.question(
            "these rows could be distances from facilities to clients, or the edges of a graph; \
             give --format distances, or a format such as edge-cover",
        ));
    }
    Ok(false)
}

/// The distances that are given, and the line on which each site first appears.
#[derive(Default)]
struct Distances {
    facilities: Names<usize>,
    facility_lines: Vec<usize>,
    clients: Names<usize>,
    client_lines: Vec<usize>,
    /// Client, facility, distance and line.
    entries: Vec<(usize, usize, f64, usize)>,
}

impl Distances {
    fn add(&mut self, facility: &str, client: &str, distance: Option<f64>, line: usize) {
        let (facility, is_new) = self.facilities.insert(facility);
        self.facility_lines.extend(is_new.then_some(line));
        let (client, is_new) = self.clients.insert(client);
        self.client_lines.extend(is_new.then_some(line));
        self.entries.extend(distance.map(|distance| (client, facility, distance, line)));
    }

    fn matrix(&self) -> Result<Vec<Vec<Option<f64>>>, InputError> {
        let mut matrix = vec![vec![None; self.facilities.len()]; self.clients.len()];
        for &(client, facility, distance, line) in &self.entries {
            if matrix[client][facility].replace(distance).is_some_and(|other| other != distance) {
                let pair = [&self.facilities[facility], &self.clients[client]].map(quoted);
                let detail =
                    format!("an earlier line has another distance for {}", pair.join(" and "));
                return Err(at_line(line, detail));
            }
        }
        Ok(matrix)
    }
}

pub fn read<'a>(table: &Table<'_, 'a>) -> Result<Draft<'a>, InputError> {
    let context = table.context;
    let (facility, client) = site_columns(table)?;
    let ids = |column| {
        table
            .rows()
            .map(|row| Ok(Some(table.id(row, column)?.to_owned())))
            .collect::<Result<Vec<_>, InputError>>()
    };
    let of_facilities = facility.map(&ids).transpose()?.map(|ids| Facts::of_facilities(table, ids));
    let of_clients =
        client.map(&ids).transpose()?.map(|ids| Facts::of_clients(table, ids)).transpose()?;
    let distances = match (facility, client) {
        (Some(facility), Some(client)) => long(table, facility, client)?,
        (Some(facility), None) => wide(table, facility, true)?,
        (None, client) => wide(table, client.unwrap_or(0), false)?,
    };
    let (facilities, clients) = (distances.facilities.len(), distances.clients.len());
    within(facilities.saturating_mul(clients), context.limits.choices())?;
    let mut matrix = distances.matrix()?;
    context.found(format!(
        "distances from {} to {}",
        counted(facilities, "facility"),
        counted(clients, "client")
    ));
    fill_diagonal(&distances, &mut matrix);
    let missing = matrix.iter().flatten().filter(|distance| distance.is_none()).count();
    if missing > 0 {
        let pairs = counted(missing, "pair");
        context.warn(format!(
            "for {pairs} there is no distance, so that facility may not serve that client"
        ));
    }
    let cost = context.settings.facility_cost;
    let site = |cost| move |id: &str| SiteBody { id: id.to_owned(), cost, ..SiteBody::default() };
    let problem = ProblemBody {
        facilities: Some(distances.facilities.iter().map(site(cost)).collect()),
        clients: Some(distances.clients.iter().map(site(None)).collect()),
        distances: Some(matrix),
        cost_per_distance: context.settings.cost_per_distance,
        ..ProblemBody::of(Kind::FacilityLocation)
    };
    let lines = vec![
        ("facilities", distances.facility_lines),
        ("clients", distances.client_lines.clone()),
        ("distances", distances.client_lines),
    ];
    let mut draft = Draft::of(&problem, lines, &context);
    draft.flags_used = FLAGS;
    draft.is_unpriced = cost.is_none();
    draft.resources.extend(of_facilities);
    draft.requests.extend(of_clients);
    table.warn_of_statuses();
    Ok(draft)
}

/// The columns of the facilities and of the clients. A matrix has only one of them.
fn site_columns(table: &Table) -> Result<(Option<usize>, Option<usize>), InputError> {
    let side = |own: &Role, end: &Role| match table.peek(own) {
        Some(_) => table.optional(own),
        None => table.optional(end),
    };
    let mut sides = [(&FACILITY, side(&FACILITY, &FROM)?), (&CLIENT, side(&CLIENT, &TO)?)];
    let length = table.free().into_iter().find(|&at| DISTANCE.is_all_of(&table.headers[at]));
    if length.is_some_and(|at| COST.fit(&table.headers[at]).is_none()) {
        // Beside one column of distances, a site is named on several rows.
        let mut keys = table.free();
        keys.retain(|&column| Some(column) != length && table.repeats(column));
        let unnamed = sides.iter().filter(|(_, column)| column.is_none()).count();
        let mut keys = (keys.len() == unnamed).then_some(keys).into_iter().flatten();
        for (role, column) in &mut sides {
            *column = Some(column.or_else(|| keys.next()).ok_or_else(|| table.missing(role))?);
        }
    } else if sides.iter().all(|(_, column)| column.is_none()) {
        // The corner of a matrix is often empty.
        sides[1].1 = Some(0);
    }
    for (role, column) in sides {
        column.into_iter().for_each(|column| table.assign(column, role));
    }
    Ok((sides[0].1, sides[1].1))
}

/// Tables leave out the distance from a site to itself.
fn fill_diagonal(distances: &Distances, matrix: &mut [Vec<Option<f64>>]) {
    let facility_of = |id| distances.facilities.get(id);
    let is_client = |id| distances.clients.get(id).is_some();
    let is_given = |(id, row): (&str, &Vec<Option<f64>>)| {
        distances.facilities.get(id).is_some_and(|own| row[own].is_some())
    };
    // Where the two sides are numbered apart, facility 1 is not client 1, and has a distance to it.
    if distances.facilities.iter().all(is_client)
        && !distances.clients.iter().zip(matrix.iter()).any(is_given)
    {
        for (id, row) in distances.clients.iter().zip(matrix) {
            facility_of(id).into_iter().for_each(|own| row[own] = Some(0.0));
        }
    }
}

fn long(table: &Table, facility: usize, client: usize) -> Result<Distances, InputError> {
    let spare = || table.only(&DISTANCE, &table.spare_numbers());
    let column = table.amounts(&DISTANCE)?.map_or_else(spare, |column| Ok(Some(column)))?;
    let column = column.ok_or_else(|| table.missing(&DISTANCE))?;
    // Routing tools export several lengths and times, and a part of a header does not say which.
    let rivals = table.spare_numbers();
    if !rivals.is_empty()
        && !table.is_named(&DISTANCE)
        && !DISTANCE.is_all_of(&table.headers[column])
    {
        return Err(table.undecided(&DISTANCE, &[vec![column], rivals].concat()));
    }
    let mut distances = Distances::default();
    for (row, distance) in table.rows().zip(table.numbers(Some(column), AMOUNTS)?) {
        distances.add(table.id(row, facility)?, table.id(row, client)?, distance, row.line);
    }
    [facility, client].into_iter().for_each(|column| table.warn_of_lookalikes(&[column]));
    if !table.is_named(&DISTANCE) {
        table.warn_unused(&rivals, "numbers that could be the distances", &DISTANCE);
    }
    if !table.is_named(&FACILITY) && FACILITY.fit(&table.headers[facility]).is_none() {
        table.context.warn(format!(
            "took {} for the facilities and {} for the clients; {} {} turns that round",
            table.title(facility),
            table.title(client),
            table.naming(&FACILITY, client),
            table.naming(&CLIENT, facility)
        ));
    }
    Ok(distances)
}

fn wide(table: &Table, key: usize, rows_are_facilities: bool) -> Result<Distances, InputError> {
    let mut columns = table.named(&DISTANCE);
    if columns.is_empty() {
        let is_attribute = |header: &str| {
            [&COST, &FIXED_COST, &CAPACITY, &WEIGHT].iter().any(|role| role.is_all_of(header))
                || has_word(header, "total fixed")
        };
        let (attributes, sites): (Vec<_>, _) = (table.free().into_iter())
            .filter(|&column| table.is_numeric(column))
            .partition(|&column| is_attribute(&table.headers[column]));
        columns = sites;
        columns.iter().for_each(|&column| table.assign(column, &DISTANCE));
        if columns.is_empty() {
            return Err(table.missing(&DISTANCE));
        }
        table.context.warn(format!(
            "took each of the columns {} for one {}, with its distances below; \
             --ignore-column leaves one out, and --column distance=HEADER names them",
            table.titles(&columns),
            if rows_are_facilities { "client" } else { "facility" }
        ));
        if !attributes.is_empty() {
            let titles = table.titles(&attributes);
            table.context.warn(format!("did not use {titles}; give costs with --resources"));
        }
    }
    within(columns.len().saturating_mul(table.len()), table.context.limits.choices())?;
    let mut distances = Distances::default();
    for column in columns {
        let header = &table.headers[column];
        for (row, distance) in table.rows().zip(table.numbers(Some(column), AMOUNTS)?) {
            let id = table.id(row, key)?;
            let (facility, client) =
                if rows_are_facilities { (id, &**header) } else { (&**header, id) };
            distances.add(facility, client, distance, row.line);
        }
    }
    Ok(distances)
}
