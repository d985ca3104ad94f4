//! Facility location from a table of sites with coordinates.

use std::collections::{HashMap, HashSet};

use super::numeric::AMOUNTS;
use super::rows::{claim, role_column, role_of};
use super::table::Table;
use crate::formats::error::{InputError, quoted};
use crate::formats::files::roles::{COST, ID, LAT, LON, X, Y, plain};
use crate::formats::limits::MAX_AMOUNT;
use crate::formats::schema::problem::{Metric, ProblemBody, SiteBody};
use crate::formats::schema::values::{MAX_LATITUDE, MAX_LONGITUDE};
use crate::formats::wire::Word;
use crate::model::Kind;

const SITE_ROLES: [&str; 3] = ["both", "facility", "client"];

pub fn sites(table: &Table, on_globe: bool) -> Result<ProblemBody, InputError> {
    let settings = table.context.settings;
    let id = table.column(&ID)?;
    let cost = table.optional(&COST)?;
    let role = role_column(table, &SITE_ROLES)?;
    let [(a, a_most), (b, b_most)] = if on_globe {
        [(&LAT, MAX_LATITUDE), (&LON, MAX_LONGITUDE)]
    } else {
        [(&X, MAX_AMOUNT), (&Y, MAX_AMOUNT)]
    };
    let (a, b) = (table.column(a)?, table.column(b)?);
    let places = table
        .numbers(Some(a), -a_most..=a_most)?
        .into_iter()
        .zip(table.numbers(Some(b), -b_most..=b_most)?);
    let qualifier = qualifier(table, id);
    let mut facilities = vec![];
    let mut clients = vec![];
    let mut facility_lines = HashMap::new();
    let mut client_lines = HashMap::new();
    for ((row, place), given_cost) in table.rows().zip(places).zip(table.numbers(cost, AMOUNTS)?) {
        let mut site = SiteBody { id: table.id(row, id)?.to_owned(), ..SiteBody::default() };
        site.id.extend(qualifier.into_iter().flat_map(|column| [", ", row.cell(column)]));
        match place {
            (Some(_), Some(_)) if on_globe => (site.lat, site.lon) = place,
            (Some(_), Some(_)) => (site.x, site.y) = place,
            _ => return Err(row.error(format!("{} lacks a coordinate", quoted(&site.id)))),
        }
        let price = given_cost.or(settings.facility_cost);
        let lacks_cost = cost.is_some() && price.is_none();
        let role =
            if role.is_none() && lacks_cost { "client" } else { role_of(row, role, &SITE_ROLES)? };
        if role != "client" {
            if lacks_cost {
                return Err(row.error(format!("the facility {} has no cost", quoted(&site.id))));
            }
            claim(&mut facility_lines, &site.id, row)?;
            facilities.push(SiteBody { cost: price, ..site.clone() });
        }
        if role != "facility" {
            claim(&mut client_lines, &site.id, row)?;
            clients.push(site);
        }
    }
    let what = format!("{} facilities and {} clients", facilities.len(), clients.len());
    table.describe(&what, &[Some(id), qualifier, Some(a), Some(b), cost, role]);
    if cost.is_none() && settings.facility_cost.is_none() {
        table.context.note(
            "there is no cost column, so each facility costs 1; --facility-cost sets another",
        );
    }
    let metric = if on_globe { Metric::Haversine } else { Metric::Euclidean };
    Ok(ProblemBody {
        facilities: Some(facilities),
        clients: Some(clients),
        metric: Some(metric.word()),
        cost_per_distance: settings.cost_per_distance,
        ..ProblemBody::of(Kind::FacilityLocation)
    })
}

/// Where names repeat, the column that tells them apart, as the state does for cities.
fn qualifier(table: &Table, id: usize) -> Option<usize> {
    let mut seen = HashSet::new();
    let repeats = !table.rows().all(|row| seen.insert(row.cell(id)));
    let is_region = |header: &str| {
        ["state", "province", "region", "county", "country"].contains(&&*plain(header))
    };
    table.header().cells().position(is_region).filter(|_| repeats)
}
