//! Problems from tables: of sets and their elements, of sites with coordinates, and of edges.

use super::graph::graph;
use super::sets::sets;
use super::sites::sites;
use super::table::{Shape, Table};
use crate::formats::error::InputError;
use crate::formats::files::context::Context;
use crate::formats::files::format::Format;
use crate::formats::files::refusal::within;
use crate::formats::files::roles::{ELEMENT, FROM, LAT, LON, SET, TO, X, Y};
use crate::formats::files::source::Source;
use crate::formats::schema::problem::ProblemBody;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Edges,
    Globe,
    Plane,
    Sets,
}

const SHAPES: [Shape<Layout>; 4] = [
    (Layout::Sets, &[&SET, &ELEMENT]),
    (Layout::Globe, &[&LAT, &LON]),
    (Layout::Plane, &[&X, &Y]),
    (Layout::Edges, &[&FROM, &TO]),
];

pub fn read(
    source: &Source,
    format: Option<Format>,
    context: &Context,
) -> Result<ProblemBody, InputError> {
    let shapes = match format {
        Some(Format::Sets) => &SHAPES[..1],
        Some(Format::Sites) => &SHAPES[1..3],
        Some(Format::Graph(_)) => &SHAPES[3..],
        _ => &SHAPES,
    };
    let Some((layout, table)) =
        Table::find(source, context.settings.sheet.as_deref(), shapes, context)?
    else {
        let needs =
            shapes.iter().map(|(_, roles)| format!("{} and {}", roles[0].name, roles[1].name));
        return Err(InputError::unreadable(format!(
            "not a known format, nor a table whose header has the columns {}; \
             name the format with --format, or the columns with --column ROLE=HEADER",
            needs.collect::<Vec<_>>().join(", or ")
        )));
    };
    let cap =
        if layout == Layout::Sets { context.limits.choices() } else { context.limits.resources() };
    within(table.rows().count(), cap)?;
    match (layout, format) {
        (Layout::Sets, _) => sets(&table),
        (Layout::Edges, Some(Format::Graph(kind))) => graph(&table, Some(kind)),
        (Layout::Edges, _) => graph(&table, None),
        (Layout::Globe | Layout::Plane, _) => sites(&table, layout == Layout::Globe),
    }
}
