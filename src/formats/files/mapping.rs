//! Mappings as files: JSON, an exported mapping, or a table of stock.

use indexmap::{IndexMap, IndexSet};

use super::catalog::{Catalog, Ids, Items};
use super::context::{Context, Conversion};
use super::origins::{Lines, Origins};
use super::report::Part;
use super::roles::{ITEM, QUANTITY, RESOURCE, Role, STOCK};
use super::settings::ConvertSettings;
use super::source::{NamedFile, Source};
use super::stock::{Side, Stock};
use super::tables::{Head, Shape, Table};
use super::wording::counted;
use crate::formats::answer::{Answer, read_mapping};
use crate::formats::error::InputError;
use crate::formats::export::undefused;
use crate::formats::limits::Limits;
use crate::formats::write::{List, Object, to_json};
use crate::model::{Kind, Mapping, Problem, Request, Resource};

const SHAPES: [Shape; 2] = [&[&ITEM, &RESOURCE], &[&ITEM]];
const ROLES: [&Role; 4] = [&ITEM, &RESOURCE, &QUANTITY, &STOCK];

/// `{request: [resource]}`, and each request's line if the file is a table.
pub fn read(
    source: &Source,
    catalog: &mut Catalog,
    context: Context,
) -> Result<(Vec<u8>, Option<Lines>), InputError> {
    if source.looks_like_json() {
        let json = source.text()?.as_bytes();
        let answer = Answer::read(json).ok().filter(|answer| answer.mapping.get().starts_with('{'));
        let json = answer.as_ref().map_or(json, |answer| answer.mapping.get().as_bytes());
        return Ok((json.to_vec(), None));
    }
    let Catalog { requests, resources, .. } = catalog;
    let mut table = Table::read(Head::find(source, &SHAPES, &context)?, &ROLES, context)?;
    let places = Side { role: &RESOURCE, known: &|cell| resources.has(undefused(cell)) };
    let things = Side { role: &ITEM, known: &|cell| requests.has(undefused(cell)) };
    let stock = Stock::find(&mut table, places, things)?;
    let mut items = Items::new(requests, context);
    let mut rows = IndexMap::<Request, (usize, IndexSet<Resource>)>::new();
    for row in table.rows() {
        let mut enter = |resource: Option<Resource>, item: &str| {
            if let Some(request) = items.take(undefused(item), row.line)? {
                rows.entry(request).or_insert((row.line, IndexSet::new())).1.extend(resource);
            }
            Ok(())
        };
        match &stock {
            Stock::Long { place, thing }
                if place.columns.iter().all(|&column| row.cell(column).is_empty()) =>
            {
                thing.each(&table, row, |item| enter(None, item))?;
            }
            _ => stock.each(&table, row, |place, item| {
                enter(Some(resources.require(undefused(place), row, "resource")?), item)
            })?,
        }
    }
    items.finish()?;
    table.warn_of_statuses();
    // Only a network's request can do without a resource. Of a cover's, the place is not known.
    if !matches!(catalog.kind, Kind::Multicut | Kind::SteinerTree) {
        let listed = rows.len();
        rows.retain(|_, (_, row)| !row.is_empty());
        if rows.len() < listed {
            context.warn(format!(
                "left out {} with no resource",
                counted(listed - rows.len(), "request")
            ));
        }
    }
    context.found(format!("the resources of {}", counted(rows.len(), "request")));
    let (requests, resources) = (&requests.names, &resources.names);
    let named = rows.iter().map(|(&request, (_, row))| {
        (&requests[request], List(row.iter().map(|&resource| &resources[resource])))
    });
    let lines = rows.iter().map(|(&request, &(line, _))| (requests[request].to_owned(), line));
    Ok((to_json(&Object(named)), Some(Lines::ByKey(lines.collect()))))
}

/// Reads a whole mapping from an answer, from `{request: [resource]}`, or from a table, with the
/// notes on how it was read.
pub fn load_mapping(
    problem: &Problem,
    file: &NamedFile,
    settings: &ConvertSettings,
    limits: &Limits,
) -> Result<(Mapping, Vec<String>), InputError> {
    let mut catalog = Catalog {
        kind: problem.kind,
        requests: Ids::new(problem.requests.clone()),
        resources: Ids::new(problem.resources.clone()),
    };
    let conversion = Conversion::new(settings, limits);
    let mut origins = Origins::default();
    let json = file.open(Part::Current, &conversion, |source, context| {
        let (json, lines) = read(source, &mut catalog, context)?;
        lines.into_iter().for_each(|lines| origins.add("", context.name(), lines));
        Ok(json)
    })?;
    let mapping = read_mapping(problem, &json).map_err(|error| origins.locate(error))?;
    Ok((mapping, conversion.take_report().notes()))
}
