//! Problems from tables: of sets and their elements, of sites with coordinates, and of edges.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

use super::roles::{COST, COVERAGE, ELEMENT, FROM, ID, KIND, LAT, LON, SET, TO, X, Y, plain};
use super::{AMOUNTS, Shape, Table};
use crate::formats::error::{InputError, quoted, unknown};
use crate::formats::files::grid::Row;
use crate::formats::files::source::{Source, within};
use crate::formats::files::{Context, Format};
use crate::formats::limits::MAX_AMOUNT;
use crate::formats::schema::{EdgeBody, MetricName, ProblemBody, SetBody, SiteBody};
use crate::model::Kind;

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
        _ => sites(&table, layout == Layout::Globe),
    }
}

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

fn sets(table: &Table) -> Result<ProblemBody, InputError> {
    let (set, element) = (table.column(&SET)?, table.column(&ELEMENT)?);
    let (cost, need) = (table.optional(&COST)?, table.optional(&COVERAGE)?);
    let (costs, needs) = (table.numbers(cost, AMOUNTS)?, table.numbers(need, 1.0..=1e9)?);
    let (separator, mut members) = (table.list_separator(element), 0);
    let (mut sets, mut coverage) = (IndexMap::new(), IndexMap::<&str, Option<f64>>::new());
    for ((row, cost), need) in table.rows().zip(costs).zip(needs) {
        let id = table.id(row, set)?;
        let (_, set) = sets
            .entry(id)
            .or_insert_with(|| (row, SetBody { id: id.into(), cost: None, elements: Vec::new() }));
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
    let coverage = coverage
        .into_iter()
        .filter_map(|(element, need)| Some((element.into(), need? as u32)))
        .collect();
    Ok(ProblemBody::SetCover { sets: sets.into_values().map(|(_, set)| set).collect(), coverage })
}

const SITE_ROLES: [&str; 3] = ["both", "facility", "client"];
const EDGE_ROLES: [&str; 4] = ["edge", "pair", "terminal", "vertex"];

/// The `role` column, or one called `type` or `kind` that holds nothing but roles.
fn role_column(table: &Table, roles: &[&'static str]) -> Result<Option<usize>, InputError> {
    let named =
        table.header().cells().position(|header| matches!(&*plain(header), "type" | "kind"));
    Ok(table
        .optional(&KIND)?
        .or(named.filter(|_| table.rows().all(|row| role_of(row, named, roles).is_ok()))))
}

/// The row's `role` cell, as one of `roles`; the first of them if it is empty.
fn role_of(
    row: Row,
    column: Option<usize>,
    roles: &[&'static str],
) -> Result<&'static str, InputError> {
    let cell = column.map_or("", |column| row.cell(column));
    let word = plain(cell);
    let word = match &*word {
        "depot" | "warehouse" => "facility",
        "customer" => "client",
        word => word,
    };
    let found = roles.iter().find(|&&role| cell.is_empty() || role == word);
    found.copied().ok_or_else(|| row.error(unknown("role", cell, roles)))
}

/// Refuses an id that an earlier line has.
fn claim(lines: &mut HashMap<String, usize>, id: &str, row: Row) -> Result<(), InputError> {
    match lines.insert(id.to_owned(), row.line) {
        Some(line) => {
            Err(row.error(format!("{} is on line {line} too; give each its own id", quoted(id))))
        }
        None => Ok(()),
    }
}

fn sites(table: &Table, on_globe: bool) -> Result<ProblemBody, InputError> {
    let settings = table.context.settings;
    let (id, cost, role) =
        (table.column(&ID)?, table.optional(&COST)?, role_column(table, &SITE_ROLES)?);
    let [(a, a_most), (b, b_most)] =
        if on_globe { [(&LAT, 90.0), (&LON, 360.0)] } else { [(&X, MAX_AMOUNT), (&Y, MAX_AMOUNT)] };
    let (a, b) = (table.column(a)?, table.column(b)?);
    let places = table
        .numbers(Some(a), -a_most..=a_most)?
        .into_iter()
        .zip(table.numbers(Some(b), -b_most..=b_most)?);
    let qualifier = qualifier(table, id);
    let (mut facilities, mut clients, mut facility_lines, mut client_lines) =
        (vec![], vec![], HashMap::new(), HashMap::new());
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
    let metric = Some(if on_globe { MetricName::HaversineKm } else { MetricName::Euclidean });
    Ok(ProblemBody::FacilityLocation {
        facilities,
        clients,
        distances: None,
        metric,
        cost_per_distance: settings.cost_per_distance,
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

#[derive(Default)]
struct Graph {
    edges: Vec<EdgeBody>,
    pairs: Vec<EdgeBody>,
    /// Those with a row of their own.
    vertices: Vec<SiteBody>,
    terminals: Vec<String>,
}

fn graph_rows(table: &Table) -> Result<Graph, InputError> {
    let (from, to) = (table.column(&FROM)?, table.column(&TO)?);
    let (id, cost, role) =
        (table.optional(&ID)?, table.optional(&COST)?, role_column(table, &EDGE_ROLES)?);
    let (mut graph, mut lines) = (Graph::default(), HashMap::<&str, HashMap<String, usize>>::new());
    for (row, cost) in table.rows().zip(table.numbers(cost, AMOUNTS)?) {
        let (role, from) = (role_of(row, role, &EDGE_ROLES)?, table.id(row, from)?.to_owned());
        let lines = lines.entry(role).or_default();
        if let "terminal" | "vertex" = role {
            claim(lines, &from, row)?;
            match role {
                "vertex" => graph.vertices.push(SiteBody { id: from, cost, ..SiteBody::default() }),
                _ => graph.terminals.push(from),
            }
            continue;
        }
        let to = table.id(row, to)?.to_owned();
        let id = match id.filter(|&id| !row.cell(id).is_empty()) {
            Some(id) => table.id(row, id)?.to_owned(),
            None => format!("{from}-{to}"),
        };
        claim(lines, &id, row)?;
        if role == "pair" {
            graph.pairs.push(EdgeBody { id, from, to, cost: None });
        } else if graph.edges.first().is_some_and(|first| first.cost.is_some() != cost.is_some()) {
            return Err(row.error("some edges have a cost and some have none; give every edge one"));
        } else {
            graph.edges.push(EdgeBody { id, from, to, cost });
        }
    }
    table
        .describe(&format!("{} edges", graph.edges.len()), &[Some(from), Some(to), id, cost, role]);
    table.note_lookalikes(&[from, to]);
    Ok(graph)
}

fn graph(table: &Table, kind: Option<Kind>) -> Result<ProblemBody, InputError> {
    let (context, settings) = (table.context, table.context.settings);
    let Graph { mut edges, pairs, mut vertices, mut terminals } = graph_rows(table)?;
    let has_costs = edges.iter().any(|edge| edge.cost.is_some());
    let kind = kind.unwrap_or_else(|| {
        let kind = match () {
            () if !pairs.is_empty() => Kind::Multicut,
            () if settings.root.is_some() || !terminals.is_empty() => Kind::SteinerTree,
            () if has_costs && vertices.is_empty() => Kind::EdgeCover,
            () => Kind::VertexCover,
        };
        context.note(format!(
            "taken as {}; --format chooses another problem on these edges",
            kind.name()
        ));
        kind
    });
    let ends: IndexSet<String> =
        edges.iter().flat_map(|edge| [edge.from.clone(), edge.to.clone()]).collect();
    Ok(match kind {
        Kind::Multicut if pairs.is_empty() => {
            return Err(InputError::invalid(
                "multicut needs pairs: add a column \"role\", and rows whose role is \"pair\"",
            ));
        }
        Kind::Multicut => ProblemBody::Multicut { edges, pairs },
        Kind::SteinerTree => {
            let root = settings
                .root
                .clone()
                .ok_or_else(|| InputError::invalid("name the tree's root with --root"))?;
            if terminals.is_empty() {
                terminals.extend(ends.into_iter().filter(|end| *end != root));
            }
            ProblemBody::SteinerTree {
                root,
                terminals,
                edges,
                directed: settings.undirected != Some(true),
            }
        }
        Kind::VertexCover => {
            if has_costs {
                context
                    .note("the edges' costs are ignored, since a vertex cover pays for vertices");
                edges.iter_mut().for_each(|edge| edge.cost = None);
            }
            if vertices.is_empty() {
                vertices.extend(ends.into_iter().map(|id| SiteBody { id, ..SiteBody::default() }));
            }
            ProblemBody::VertexCover { vertices, edges }
        }
        _ => ProblemBody::EdgeCover { edges },
    })
}
