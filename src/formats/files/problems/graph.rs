//! The problems on a graph, from a table of edges.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::kinds::{RowKind, kind_column, row_kind};
use crate::formats::error::{InputError, quoted};
use crate::formats::files::draft::Draft;
use crate::formats::files::origins::Lines;
use crate::formats::files::roles::{COST, DIRECTION, FROM, ID, LENGTH, TO, has_word, is_word};
use crate::formats::files::source::composed;
use crate::formats::files::tables::{AMOUNTS, MOST, Numbering, Table, is_blank, is_stocked};
use crate::formats::files::wording::counted;
use crate::formats::schema::problem::{EdgeBody, ProblemBody, SiteBody};
use crate::model::Kind;

const EDGE: RowKind = "edge";
const PAIR: RowKind = "pair";
const TERMINAL: RowKind = "terminal";
const VERTEX: RowKind = "vertex";
const KINDS: [RowKind; 4] = [EDGE, PAIR, TERMINAL, VERTEX];

/// Rows of one kind, with their lines.
struct Listed<T> {
    all: Vec<T>,
    lines: Vec<usize>,
}

impl<T> Default for Listed<T> {
    fn default() -> Self {
        Self { all: Vec::new(), lines: Vec::new() }
    }
}

impl<T> Listed<T> {
    fn push(&mut self, entry: T, line: usize) {
        self.all.push(entry);
        self.lines.push(line);
    }
}

#[derive(Default)]
struct Graph {
    edges: Listed<EdgeBody>,
    /// For each edge, the position of its row.
    positions: Vec<usize>,
    pairs: Listed<EdgeBody>,
    /// Those with a row of their own.
    vertices: Listed<SiteBody>,
    terminals: Listed<String>,
    numbering: HashMap<RowKind, Numbering>,
}

/// A column names the edges only if it tells them apart, which a street's name does not.
fn id_column(table: &Table, kind: Option<usize>) -> Result<Option<usize>, InputError> {
    let is_key = |column: usize| {
        let mut seen = HashSet::default();
        let mut named = table.rows().filter(|row| !row.cell(column).is_empty());
        ID.fit(&table.headers[column]).is_some_and(|fit| !fit.is_qualified)
            && named.all(|row| seen.insert((kind.map(|kind| row.cell(kind)), row.cell(column))))
    };
    table.choose(&ID, is_key)
}

fn graph_rows(table: &Table) -> Result<Graph, InputError> {
    let (from, to) = (table.required(&FROM)?, table.required(&TO)?);
    let cost = table.amounts(&LENGTH)?;
    let kinds = kind_column(table, &KINDS)?;
    let id = id_column(table, kinds)?;
    let mut graph = Graph::default();
    for ((position, row), cost) in table.rows().enumerate().zip(table.numbers(cost, AMOUNTS)?) {
        let kind = row_kind(row, kinds, &KINDS)?;
        let from = table.id(row, from)?.to_owned();
        if kind == VERTEX {
            graph.vertices.push(SiteBody { id: from, cost, ..SiteBody::default() }, row.line);
            continue;
        } else if kind == TERMINAL {
            graph.terminals.push(from, row.line);
            continue;
        }
        let to = table.id(row, to)?.to_owned();
        if is_blank(&from) || is_blank(&to) {
            return Err(row.error(format!(
                "the edge from {} to {} lacks an end",
                quoted(&from),
                quoted(&to)
            )));
        }
        let name = match id.filter(|&id| !row.cell(id).is_empty()) {
            Some(id) => table.id(row, id)?.to_owned(),
            None => format!("{from}-{to}"),
        };
        let id = graph.numbering.entry(kind).or_default().distinct(&name, row.line);
        let link = EdgeBody { id: Some(id), from, to, ..EdgeBody::default() };
        if kind == PAIR {
            graph.pairs.push(link, row.line);
        } else if graph
            .edges
            .all
            .first()
            .is_some_and(|first| first.cost.is_some() != cost.is_some())
        {
            return Err(row.error("some edges have a cost and some have none; give every edge one"));
        } else {
            graph.edges.push(EdgeBody { cost, ..link }, row.line);
            graph.positions.push(position);
        }
    }
    table.context.found(counted(graph.edges.all.len(), "edge"));
    for kind in [EDGE, PAIR] {
        graph.numbering.get(kind).into_iter().for_each(|numbering| numbering.report(table, kind));
    }
    table.warn_of_lookalikes(&[from, to]);
    Ok(graph)
}

impl Graph {
    fn likeliest_kind(&self, table: &Table) -> Kind {
        let has_costs = self.edges.all.iter().any(|edge| edge.cost.is_some());
        let (kind, is_guess) = if !self.pairs.all.is_empty() {
            (Kind::Multicut, false)
        } else if table.context.settings.root.is_some() || !self.terminals.all.is_empty() {
            (Kind::SteinerTree, false)
        } else if has_costs && self.vertices.all.is_empty() {
            (Kind::EdgeCover, true)
        } else {
            (Kind::VertexCover, self.vertices.all.is_empty())
        };
        let remark =
            format!("taken as {}; --format chooses another problem on these edges", kind.name());
        if is_guess {
            table.context.warn(remark)
        } else {
            table.context.note(remark)
        }
        kind
    }

    /// Whether a tree's edges are one-way. Where only some are, the others get a twin that leads
    /// back.
    fn settle_direction(&mut self, table: &Table) -> Result<bool, InputError> {
        if let Some(undirected) = table.context.settings.undirected {
            return Ok(!undirected);
        }
        let listed: HashSet<_> =
            self.edges.all.iter().map(|edge| (edge.from.clone(), edge.to.clone())).collect();
        let has_twin = |edge: &EdgeBody| listed.contains(&(edge.to.clone(), edge.from.clone()));
        let Some(column) = direction_column(table)? else {
            if !self.edges.all.iter().all(has_twin) {
                table.context.warn(
                    "each edge was read as one-way; --undirected lets it be used both ways, \
                     and --undirected=false ends this warning",
                );
            }
            return Ok(true);
        };
        let mut two_way = Vec::new();
        for (index, &position) in self.positions.iter().enumerate() {
            let row = table.row(position);
            let refusal = || table.refusal(row, column, "is neither directed nor undirected");
            if !is_one_way(&table.headers[column], row.cell(column)).ok_or_else(refusal)? {
                two_way.push(index);
            }
        }
        if two_way.len() == self.positions.len() {
            return Ok(false);
        }
        for index in two_way {
            let (edge, line) = (&self.edges.all[index], self.edges.lines[index]);
            if !has_twin(edge) {
                let (from, to) = (edge.to.clone(), edge.from.clone());
                let id =
                    self.numbering.entry(EDGE).or_default().distinct(&format!("{from}-{to}"), line);
                let twin =
                    EdgeBody { id: Some(id), from, to, cost: edge.cost, ..EdgeBody::default() };
                self.edges.push(twin, line);
            }
        }
        Ok(true)
    }
}

fn is_one_way(header: &str, cell: &str) -> Option<bool> {
    if is_word(cell, "directed oneway") {
        Some(true)
    } else if is_word(cell, "undirected mutual both twoway") {
        Some(false)
    } else {
        // A negative number is a street that is one-way against the order of its ends.
        let is_question = has_word(header, "directed oneway way") && !cell.starts_with('-');
        is_stocked(cell).filter(|_| is_question)
    }
}

fn direction_column(table: &Table) -> Result<Option<usize>, InputError> {
    let says_direction =
        |&column: &usize| table.share(column, |cell| is_one_way("", cell).is_some()) > MOST;
    match table.optional(&DIRECTION)? {
        None => table
            .only(&DIRECTION, &table.free().into_iter().filter(says_direction).collect::<Vec<_>>()),
        found => Ok(found),
    }
}

pub fn read<'a>(table: &Table<'_, 'a>, kind: Option<Kind>) -> Result<Draft<'a>, InputError> {
    let context = table.context;
    let mut graph = graph_rows(table)?;
    let kind = kind.unwrap_or_else(|| graph.likeliest_kind(table));
    let mut problem = ProblemBody::of(kind);
    if kind == Kind::SteinerTree {
        problem.directed = Some(graph.settle_direction(table)?);
    }
    let Graph { mut edges, pairs, mut vertices, mut terminals, .. } = graph;
    for (rows, noun, user) in [
        (pairs.all.len(), PAIR, Kind::Multicut),
        (terminals.all.len(), TERMINAL, Kind::SteinerTree),
        (vertices.all.len(), "vertex row", Kind::VertexCover),
    ] {
        if rows > 0 && kind != user {
            context.warn(format!(
                "left out {}, for which {} has no use",
                counted(rows, noun),
                kind.name()
            ));
        }
    }
    let mut seen = IndexSet::new();
    let ends = edges
        .all
        .iter()
        .zip(&edges.lines)
        .flat_map(|(edge, &line)| [(&edge.from, line), (&edge.to, line)]);
    let ends: Vec<_> =
        ends.filter(|&(end, _)| seen.insert(end)).map(|(end, line)| (end.clone(), line)).collect();
    match kind {
        Kind::Multicut if pairs.all.is_empty() => {
            return Err(table.error(
                "multicut needs pairs: add a column \"role\", and rows whose role is \"pair\"",
            ));
        }
        Kind::Multicut => problem.pairs = Some(pairs.all),
        Kind::SteinerTree => {
            let root =
                context.settings.root.as_ref().map(|root| composed(root.into()).into_owned());
            let root =
                root.ok_or_else(|| InputError::invalid("name the tree's root with --root"))?;
            if terminals.all.is_empty() {
                ends.into_iter()
                    .filter(|(end, _)| *end != root)
                    .for_each(|(end, line)| terminals.push(end, line));
            }
            problem.root = Some(root);
            problem.terminals = Some(terminals.all);
        }
        Kind::VertexCover => {
            if edges.all.iter().any(|edge| edge.cost.is_some()) {
                context
                    .warn("the edges' costs were not used, since a vertex cover pays for vertices");
                edges.all.iter_mut().for_each(|edge| edge.cost = None);
            }
            if vertices.all.is_empty() {
                ends.into_iter().for_each(|(id, line)| {
                    vertices.push(SiteBody { id, ..SiteBody::default() }, line)
                });
            }
            problem.vertices = Some(vertices.all);
        }
        // An edge cover has nothing but its edges.
        _ => {}
    }
    if kind != Kind::VertexCover {
        table.warn_unused(&table.spare_numbers(), "numbers that could be the edges' costs", &COST);
    }
    table.warn_of_statuses();
    problem.edges = Some(edges.all);
    let lines = vec![
        ("edges", edges.lines),
        ("pairs", pairs.lines),
        ("vertices", vertices.lines),
        ("terminals", terminals.lines),
    ];
    let mut draft = Draft::of(&problem, lines, &context);
    if kind == Kind::SteinerTree {
        draft.flags_used = &["--root", "--undirected"];
        draft.origins.add("/problem/root", "--root", Lines::Unknown);
    }
    Ok(draft)
}
