//! Problems from tables: of stock, of sites, of distances, of edges, and of resources alone.

mod distances;
mod graph;
mod kinds;
mod placement;
mod sets;
mod sites;

use super::context::Context;
use super::draft::Draft;
use super::format::Format;
use super::roles::*;
use super::source::Source;
use super::tables::{Head, Shape, Table};
use super::wording::within;
use crate::formats::error::InputError;

const SHAPES: [Shape; 9] = [
    &[&SET, &ELEMENT],
    &[&LAT, &LON],
    &[&X, &Y],
    &[&FROM, &TO],
    &[&FACILITY, &CLIENT, &DISTANCE],
    &[&RESOURCE, &CAPACITY],
    &[&RESOURCE, &COST],
    &[&ELEMENT],
    &[&RESOURCE],
];

const ROLES: [&Role; 23] = [
    &SET,
    &ELEMENT,
    &COST,
    &FIXED_COST,
    &QUANTITY,
    &STOCK,
    &COVERAGE,
    &RESOURCE,
    &CAPACITY,
    &ID,
    &LAT,
    &LON,
    &X,
    &Y,
    &POINT,
    &KIND,
    &WEIGHT,
    &FACILITY,
    &CLIENT,
    &DISTANCE,
    &FROM,
    &TO,
    &DIRECTION,
];

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Stock,
    Sites,
    Distances,
    Edges,
    Placement,
}

/// `has_requests` says that a table of requests will give meaning to more columns.
pub fn read<'a>(
    source: &Source,
    format: Option<Format>,
    has_requests: bool,
    context: Context<'a>,
) -> Result<Draft<'a>, InputError> {
    let head = Head::find(source, &SHAPES, &context)?;
    if head.body().next().is_none() && !head.is_worded {
        return Err(InputError::unreadable(
            "not a known format, nor a table with a header and rows; name the format with --format",
        ));
    }
    let table = Table::read(head, &ROLES, context)?;
    let layout = match format {
        Some(Format::Sets) => Layout::Stock,
        Some(Format::Sites) => Layout::Sites,
        Some(Format::Distances) => Layout::Distances,
        Some(Format::Graph(_)) => Layout::Edges,
        Some(Format::Placement) => Layout::Placement,
        _ => layout(&table, has_requests)?,
    };
    let has_pairs = matches!(layout, Layout::Stock | Layout::Distances);
    within(
        table.len(),
        if has_pairs { context.limits.choices() } else { context.limits.resources() },
    )?;
    match (layout, format) {
        (Layout::Stock, _) => sets::read(table),
        (Layout::Sites, _) => sites::read(&table),
        (Layout::Distances, _) => distances::read(&table),
        (Layout::Edges, Some(Format::Graph(kind))) => graph::read(&table, Some(kind)),
        (Layout::Edges, _) if distances::is_meant(&table)? => distances::read(&table),
        (Layout::Edges, _) => graph::read(&table, None),
        (Layout::Placement, _) => {
            let mut draft = Draft::default();
            placement::read(&table, &mut draft).map(|()| draft)
        }
    }
}

/// Makes the resources of a table the problem.
pub fn read_placement<'a>(
    source: &Source,
    draft: &mut Draft<'a>,
    context: Context<'a>,
) -> Result<(), InputError> {
    placement::read(&super::constraints::resource_table(source, context)?, draft)
}

/// The user's flags count first, then whole headers, and then words at the ends of headers.
fn layout(table: &Table, has_requests: bool) -> Result<Layout, InputError> {
    let first = |role: &Role| table.nominees(role).first().copied();
    let named = |role: &Role| table.is_named(role);
    let exact = |role: &Role| named(role) || first(role).is_some_and(|(fit, _)| !fit.is_qualified);
    let loose = |role: &Role| named(role) || first(role).is_some();
    let is_listed_once =
        |role: &Role| first(role).is_some_and(|(_, column)| table.is_unique(column));
    let has_places = |has: &dyn Fn(&Role) -> bool| (has(&LAT) && has(&LON)) || (has(&X) && has(&Y));
    let full = |has: &dyn Fn(&Role) -> bool| {
        // A site may have a product among its attributes, and a warehouse a number of items.
        let counts_items =
            first(&ELEMENT).is_some_and(|(fit, at)| fit.is_qualified && table.is_numeric(at));
        let is_other =
            is_listed_once(&SET) && !named(&ELEMENT) && (has_places(has) || counts_items);
        [
            (has(&SET) && has(&ELEMENT) && !is_other, Layout::Stock),
            (
                has(&FACILITY) && has(&CLIENT) && has(&DISTANCE) && !has_places(has),
                Layout::Distances,
            ),
            (has_places(has) && (has_places(&exact) || !(has(&FROM) && has(&TO))), Layout::Sites),
            (has(&FROM) && has(&TO), Layout::Edges),
        ]
        .into_iter()
        .find_map(|(fits, layout)| fits.then_some(layout))
    };
    if let Some(layout) = full(&named).or_else(|| full(&exact)).or_else(|| full(&loose)) {
        return Ok(layout);
    }
    let has_terms = loose(&COST) || loose(&FIXED_COST) || loose(&CAPACITY);
    let is_plain = has_terms || has_requests || table.spare_numbers().len() < 2;
    let for_sites = table.context.settings.facility_cost.is_some();
    let partial = [
        (loose(&POINT), Layout::Sites),
        (exact(&ELEMENT) || named(&STOCK) || named(&SET), Layout::Stock),
        (named(&DISTANCE) || named(&CLIENT) || for_sites, Layout::Distances),
        (exact(&CLIENT) && table.spare_numbers().len() > 1, Layout::Distances),
        (named(&RESOURCE) || (is_listed_once(&RESOURCE) && is_plain), Layout::Placement),
        (loose(&ELEMENT) || (loose(&SET) && !is_listed_once(&SET)), Layout::Stock),
        (is_listed_once(&ID) && loose(&CAPACITY), Layout::Placement),
    ];
    partial.into_iter().find_map(|(fits, layout)| fits.then_some(layout)).ok_or_else(|| {
        table.question(
            "cannot tell what this table holds. Name its columns with --column ROLE=HEADER: \
             set and element for stock, resource for a placement, lat and lon for sites, or from \
             and to for edges. For a matrix, give --format sets or --format distances",
        )
    })
}
