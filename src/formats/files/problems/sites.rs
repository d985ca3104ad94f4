//! Facility location from a table of sites with coordinates.

use super::kinds::{RowKind, kind_column, kind_of, row_kind};
use crate::formats::error::{InputError, quoted};
use crate::formats::files::constraints::Facts;
use crate::formats::files::draft::Draft;
use crate::formats::files::grid::Row;
use crate::formats::files::roles::{
    COST, FIXED_COST, ID, KIND, LAT, LON, POINT, Role, WEIGHT, X, Y, is_word,
};
use crate::formats::files::tables::{AMOUNTS, Key, MOST, Numbering, Table, is_blank};
use crate::formats::files::wording::{counted, listed};
use crate::formats::limits::MAX_AMOUNT;
use crate::formats::schema::problem::{Metric, ProblemBody, SiteBody};
use crate::formats::schema::values::{MAX_LATITUDE, MAX_LONGITUDE};
use crate::formats::wire::Word;
use crate::model::Kind;

const BOTH: RowKind = "both";
const FACILITY: RowKind =
    "facility depot warehouse dc distributioncenter distributioncentre hub plant";
const CLIENT: RowKind = "client customer";
const KINDS: [RowKind; 3] = [BOTH, FACILITY, CLIENT];

pub const FLAGS: &[&str] = &["--facility-cost", "--cost-per-distance"];

/// `(lat, lon)` or `(x, y)` of each row.
type Places = Vec<(Option<f64>, Option<f64>)>;

pub fn read<'a>(table: &Table<'_, 'a>) -> Result<Draft<'a>, InputError> {
    let settings = table.context.settings;
    let (metric, places, axes) = places(table)?;
    let (fixed_cost, cost) = (table.amounts(&FIXED_COST)?, table.amounts(&COST)?);
    let (fixed_costs, costs) = (table.numbers(fixed_cost, AMOUNTS)?, table.numbers(cost, AMOUNTS)?);
    let is_priced = cost.or(fixed_cost).is_some();
    let kinds = kinds(table)?;
    let key = id_key(table)?;
    let mut sides = [(); 2].map(|()| Side::default());
    let mut at_origin = Vec::new();
    for (position, row) in table.rows().enumerate() {
        let name = match key.is_blank(row) {
            true => (position + 1).to_string().into(),
            false => key.id(table, row)?,
        };
        let mut site = SiteBody::default();
        match places[position] {
            place @ (Some(_), Some(_)) if metric == Metric::Haversine => {
                (site.lat, site.lon) = place
            }
            place @ (Some(_), Some(_)) => (site.x, site.y) = place,
            (first, _) => {
                let lacking = axes[usize::from(first.is_some())];
                return Err(row.error(format!(
                    "{} lacks a coordinate; {} leaves such rows out",
                    quoted(&name),
                    table.skipping(lacking, "")
                )));
            }
        }
        if (site.lat, site.lon) == (Some(0.0), Some(0.0)) {
            at_origin.push(format!("{} (line {})", quoted(&name), row.line));
        }
        let fixed_cost = fixed_costs[position];
        let cost = costs[position].or(settings.facility_cost).or(fixed_cost.map(|_| 0.0));
        let lacks_cost = is_priced && cost.is_none();
        let kind =
            kinds.as_ref().map_or(if lacks_cost { CLIENT } else { BOTH }, |all| all[position]);
        if kind != CLIENT && lacks_cost {
            return Err(row.error(format!("the facility {} has no cost", quoted(&name))));
        }
        let [facilities, clients] = &mut sides;
        facilities.add(
            (kind != CLIENT).then(|| SiteBody { cost, fixed_cost, ..site.clone() }),
            &name,
            row,
        );
        clients.add((kind != FACILITY).then_some(site), &name, row);
    }
    let [facilities, clients] = sides;
    let counts =
        [counted(facilities.sites.len(), "facility"), counted(clients.sites.len(), "client")];
    table.context.found(counts.join(" and "));
    if kinds.is_some() {
        facilities.numbering.report(table, "facility");
    }
    clients.numbering.report(table, "client");
    if !key.columns.is_empty() {
        let unnamed = table.rows().filter(|&row| key.is_blank(row));
        if let Some(first) = unnamed.clone().next() {
            table.context.warn(format!(
                "numbered {} with no {} by row, from line {}",
                counted(unnamed.count(), "site"),
                table.titles(&key.columns),
                first.line
            ));
        }
    }
    if !at_origin.is_empty() {
        let sites = listed(at_origin);
        table
            .context
            .warn(format!("latitude and longitude 0 often stand for an unknown place: {sites}"));
    }
    let problem = ProblemBody {
        facilities: Some(facilities.sites),
        clients: Some(clients.sites),
        metric: Some(metric.word()),
        cost_per_distance: settings.cost_per_distance,
        ..ProblemBody::of(Kind::FacilityLocation)
    };
    let lines = vec![("facilities", facilities.lines), ("clients", clients.lines)];
    let mut draft = Draft::of(&problem, lines, &table.context);
    draft.flags_used = FLAGS;
    draft.is_unpriced = !is_priced && settings.facility_cost.is_none();
    draft.resources.push(Facts::of_facilities(table, facilities.ids));
    draft.requests.push(Facts::of_clients(table, clients.ids)?);
    table.warn_unused(&table.spare_numbers(), "numbers that could weigh the clients", &WEIGHT);
    table.warn_of_statuses();
    Ok(draft)
}

/// The facilities, or the clients.
#[derive(Default)]
struct Side {
    sites: Vec<SiteBody>,
    lines: Vec<usize>,
    /// For every row of the table: its id, if it is on this side.
    ids: Vec<Option<String>>,
    numbering: Numbering,
}

impl Side {
    fn add(&mut self, site: Option<SiteBody>, name: &str, row: Row) {
        let site =
            site.map(|site| SiteBody { id: self.numbering.distinct(name, row.line), ..site });
        self.ids.push(site.as_ref().map(|site| site.id.clone()));
        self.lines.extend(site.as_ref().map(|_| row.line));
        self.sites.extend(site);
    }
}

/// With the columns of the two coordinates.
fn places(table: &Table) -> Result<(Metric, Places, [usize; 2]), InputError> {
    let has = |role: &Role| table.is_named(role) || !table.nominees(role).is_empty();
    let has_degrees = has(&LAT) && has(&LON);
    let is_planar = table.is_named(&X) || !has_degrees && has(&X) && has(&Y);
    if table.is_named(&POINT) || !is_planar && !has_degrees && has(&POINT) {
        let column = table.required(&POINT)?;
        return points(table, column).map(|(metric, places)| (metric, places, [column; 2]));
    }
    let axes = match is_planar {
        true => [(&X, MAX_AMOUNT), (&Y, MAX_AMOUNT)],
        false => [(&LAT, MAX_LATITUDE), (&LON, MAX_LONGITUDE)],
    };
    let [a, b] = axes.map(|(role, most)| {
        let column = table.amounts(role)?.ok_or_else(|| table.missing(role))?;
        Ok::<_, InputError>((column, table.numbers(Some(column), -most..=most)?))
    });
    let ((a, firsts), (b, seconds)) = (a?, b?);
    let places: Places = firsts.into_iter().zip(seconds).collect();
    if is_planar && look_like_degrees(&places) {
        table.context.warn(format!(
            "{} and {} look like degrees, but were read as a plane; for kilometres on the globe, \
             give {} {}",
            table.title(a),
            table.title(b),
            table.naming(&LON, a),
            table.naming(&LAT, b)
        ));
    }
    Ok((if is_planar { Metric::Euclidean } else { Metric::Haversine }, places, [a, b]))
}

fn fit_the_globe(places: &Places) -> bool {
    let fits = |value: Option<f64>, most: f64| value.is_none_or(|value| value.abs() <= most);
    places.iter().all(|&(x, y)| fits(x, MAX_LONGITUDE) && fits(y, MAX_LATITUDE))
}

/// Within the globe's range, and with more decimals than a drawing would have.
fn look_like_degrees(places: &Places) -> bool {
    let is_fine =
        |value: Option<f64>| value.is_some_and(|value| (value * 10.0).round() / 10.0 != value);
    let fine = places.iter().filter(|&&(x, y)| is_fine(x) || is_fine(y)).count();
    fit_the_globe(places) && fine as f64 > MOST * places.len() as f64
}

/// Reads well-known text such as `POINT (4.9 52.3)`.
fn points(table: &Table, column: usize) -> Result<(Metric, Places), InputError> {
    let point = |cell: &str| {
        let (kind, inside) = cell.split_once('(')?;
        let mut numbers = inside.strip_suffix(')')?.split_whitespace().map(str::parse::<f64>);
        let mut next = || numbers.next()?.ok().filter(|number| number.abs() <= MAX_AMOUNT);
        is_word(kind.rsplit(';').next()?, "point pointz").then_some((Some(next()?), Some(next()?)))
    };
    let read = |row: Row| match row.cell(column) {
        cell if is_blank(cell) => Ok((None, None)),
        cell => {
            point(cell).ok_or_else(|| table.refusal(row, column, "is not like POINT (4.9 52.3)"))
        }
    };
    let places: Places = table.rows().map(read).collect::<Result<_, _>>()?;
    if !fit_the_globe(&places) {
        return Ok((Metric::Euclidean, places));
    }
    table
        .context
        .warn(format!("took the points under {} for longitude and latitude", table.title(column)));
    Ok((Metric::Haversine, places.into_iter().map(|(lon, lat)| (lat, lon)).collect()))
}

/// Each row's kind, if a column tells facilities from clients.
fn kinds(table: &Table) -> Result<Option<Vec<RowKind>>, InputError> {
    /// A column with more values than this holds names, not kinds.
    const MOST_KINDS: usize = 12;
    if let Some(column) = kind_column(table, &KINDS)? {
        let is_strict = !table.is_named(&KIND);
        if is_strict || table.share(column, |cell| kind_of(cell, &KINDS).is_some()) == 1.0 {
            return table
                .rows()
                .map(|row| row_kind(row, Some(column), &KINDS))
                .map(|kind| kind.map(Some))
                .collect();
        }
    }
    let says = |column, kind| table.share(column, |cell| kind_of(cell, &KINDS) == Some(kind)) > 0.0;
    let mut partial = table.named(&KIND);
    partial.extend(table.free().into_iter().filter(|&column| {
        let is_category = table.repeats(column) || is_word(&table.headers[column], "type kind");
        is_category
            && table.distinct(column) <= MOST_KINDS
            && (says(column, FACILITY) || says(column, CLIENT))
    }));
    let Some(&column) = partial.first() else { return Ok(None) };
    let is_other = |cell: &str| kind_of(cell, &KINDS).is_none();
    let others: indexmap::IndexSet<_> =
        table.values(column).filter(|cell| is_other(cell)).collect();
    let Some(&example) = others.first() else { return Ok(None) };
    let others = listed(others.iter().map(|cell| quoted(cell)));
    let title = table.title(column);
    if says(column, CLIENT) || !says(column, FACILITY) {
        return Err(table.error(format!(
            "under {title}, cannot tell whether {others} are facilities or clients; call them so, \
             or give {} or {}",
            table.skipping(column, example),
            table.ignoring(column)
        )));
    }
    table.assign(column, &KIND);
    table.context.warn(format!(
        "took the rows whose {title} is {others} for clients; with {}, each could be a facility too",
        table.ignoring(column)
    ));
    Ok(Some(table.rows().map(|row| kind_of(row.cell(column), &KINDS).unwrap_or(CLIENT)).collect()))
}

/// The columns that name a site. Without any, sites go by the numbers of their rows.
fn id_key(table: &Table) -> Result<Key, InputError> {
    let named = table.named(&ID);
    if !named.is_empty() {
        return Ok(Key::single(named));
    }
    let nominees: Vec<_> = table.nominees(&ID).into_iter().map(|(_, column)| column).collect();
    let is_region =
        |&column: &usize| is_word(&table.headers[column], "state province region county country");
    let region = table.free().into_iter().find(is_region);
    let is_full = |&column: &usize| table.filled(column) == 1.0 && table.is_unique(column);
    let texts = table.free().into_iter().filter(|&column| !table.is_numeric(column));
    let columns = match (nominees.first(), region) {
        // As the state tells cities apart.
        (Some(&first), Some(region))
            if !table.is_unique(first) && ID.is_all_of(&table.headers[first]) =>
        {
            vec![first, region]
        }
        (Some(&first), _) => vec![nominees.iter().copied().find(is_full).unwrap_or(first)],
        (None, _) => texts.filter(is_full).take(1).collect(),
    };
    columns.iter().for_each(|&column| table.assign(column, &ID));
    if columns.is_empty() {
        table.context.note("no column names the sites, so they are numbered from 1");
    }
    Ok(Key::single(columns))
}
