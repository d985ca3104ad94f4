//! The problems on a graph, from a table of edges.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::numeric::AMOUNTS;
use super::rows::{claim, role_column, role_of};
use super::table::Table;
use crate::formats::error::InputError;
use crate::formats::files::roles::{COST, FROM, ID, TO};
use crate::formats::schema::problem::{EdgeBody, ProblemBody, SiteBody};
use crate::model::Kind;

const EDGE_ROLES: [&str; 4] = ["edge", "pair", "terminal", "vertex"];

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
    let id = table.optional(&ID)?;
    let cost = table.optional(&COST)?;
    let role = role_column(table, &EDGE_ROLES)?;
    let mut graph = Graph::default();
    let mut lines = HashMap::<&str, HashMap<String, usize>>::new();
    for (row, cost) in table.rows().zip(table.numbers(cost, AMOUNTS)?) {
        let role = role_of(row, role, &EDGE_ROLES)?;
        let from = table.id(row, from)?.to_owned();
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
        let link = EdgeBody { id: Some(id), from, to, ..EdgeBody::default() };
        if role == "pair" {
            graph.pairs.push(link);
        } else if graph.edges.first().is_some_and(|first| first.cost.is_some() != cost.is_some()) {
            return Err(row.error("some edges have a cost and some have none; give every edge one"));
        } else {
            graph.edges.push(EdgeBody { cost, ..link });
        }
    }
    table
        .describe(&format!("{} edges", graph.edges.len()), &[Some(from), Some(to), id, cost, role]);
    table.note_lookalikes(&[from, to]);
    Ok(graph)
}

pub fn graph(table: &Table, kind: Option<Kind>) -> Result<ProblemBody, InputError> {
    let context = table.context;
    let settings = table.context.settings;
    let Graph { mut edges, pairs, mut vertices, mut terminals } = graph_rows(table)?;
    let has_costs = edges.iter().any(|edge| edge.cost.is_some());
    let kind = kind.unwrap_or_else(|| {
        let kind = if !pairs.is_empty() {
            Kind::Multicut
        } else if settings.root.is_some() || !terminals.is_empty() {
            Kind::SteinerTree
        } else if has_costs && vertices.is_empty() {
            Kind::EdgeCover
        } else {
            Kind::VertexCover
        };
        context.note(format!(
            "taken as {}; --format chooses another problem on these edges",
            kind.name()
        ));
        kind
    });
    let ends: IndexSet<String> =
        edges.iter().flat_map(|edge| [edge.from.clone(), edge.to.clone()]).collect();
    let mut problem = ProblemBody::of(kind);
    match kind {
        Kind::Multicut if pairs.is_empty() => {
            return Err(InputError::invalid(
                "multicut needs pairs: add a column \"role\", and rows whose role is \"pair\"",
            ));
        }
        Kind::Multicut => problem.pairs = Some(pairs),
        Kind::SteinerTree => {
            let root = settings
                .root
                .clone()
                .ok_or_else(|| InputError::invalid("name the tree's root with --root"))?;
            if terminals.is_empty() {
                terminals.extend(ends.into_iter().filter(|end| *end != root));
            }
            problem.root = Some(root);
            problem.terminals = Some(terminals);
            problem.directed = Some(settings.undirected != Some(true));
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
            problem.vertices = Some(vertices);
        }
        // An edge cover has nothing but its edges.
        _ => {}
    }
    problem.edges = Some(edges);
    Ok(problem)
}
