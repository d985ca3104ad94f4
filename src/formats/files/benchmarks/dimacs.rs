//! DIMACS and PACE: a graph becomes a vertex cover, and a hitting set a set cover.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::words::{Token, Words, check_count, lines};
use crate::formats::error::InputError;
use crate::formats::files::wording::within;
use crate::formats::limits::Limits;
use crate::formats::schema::problem::{EdgeBody, ProblemBody, SetBody, SiteBody};
use crate::model::Kind;

fn statements(text: &str) -> impl Iterator<Item = (Token<'_>, Words<'_>)> {
    lines(text).filter(|(first, _)| !first.is("c") && !first.text.starts_with('%'))
}

pub fn matches(text: &str) -> bool {
    statements(text).next().is_some_and(|(first, rest)| first.is("p") && rest.take(4).count() == 3)
}

pub fn read(text: &str, limits: &Limits) -> Result<ProblemBody, InputError> {
    let mut statements = statements(text);
    let (first, mut header) =
        statements.next().ok_or_else(|| InputError::invalid("there is no \"p\" line"))?;
    if !first.is("p") {
        return Err(first.refuse("a line such as \"p edge VERTICES EDGES\""));
    }
    let kind = header.word()?;
    let vertices = header.word()?.count()?;
    let declared = header.word()?;
    within(vertices, limits.resources()).and(within(declared.count()?, limits.requests()))?;
    if kind.is("hs") {
        hitting_set(statements, vertices, declared, limits)
    } else if ["edge", "edges", "col", "td", "tw", "vc"].iter().any(|name| kind.is(name)) {
        graph(statements, vertices, declared, limits)
    } else {
        Err(kind.refuse("edge, col, td, tw, vc or hs"))
    }
}

fn graph<'a>(
    statements: impl Iterator<Item = (Token<'a>, Words<'a>)>,
    vertices: usize,
    declared: Token,
    limits: &Limits,
) -> Result<ProblemBody, InputError> {
    let mut pairs = BTreeSet::new();
    let mut costs = HashMap::new();
    let mut listed = 0;
    for (first, mut words) in statements {
        if first.is("n") {
            costs.insert(words.word()?.index(vertices)?.to_string(), words.word()?.amount()?);
        } else {
            let from = if first.is("e") { words.word()? } else { first };
            let mut ends =
                [from.index(vertices)?.to_string(), words.word()?.index(vertices)?.to_string()];
            ends.sort();
            pairs.insert(ends);
            listed += 1;
            within(pairs.len(), limits.requests())?;
        }
        words.end()?;
    }
    // Files differ on whether an edge that is listed twice, or could be, counts twice.
    if ![pairs.len(), 2 * listed].contains(&declared.count()?) {
        check_count(declared, listed, "edges")?;
    }
    let ends: BTreeSet<_> = pairs.iter().flatten().collect();
    let vertices = ends
        .into_iter()
        .map(|id| SiteBody { id: id.clone(), cost: costs.get(id).copied(), ..SiteBody::default() })
        .collect();
    let edges = pairs
        .into_iter()
        .map(|[from, to]| EdgeBody {
            id: Some(format!("{from}-{to}")),
            from,
            to,
            ..EdgeBody::default()
        })
        .collect();
    Ok(ProblemBody {
        vertices: Some(vertices),
        edges: Some(edges),
        ..ProblemBody::of(Kind::VertexCover)
    })
}

/// Each line is a request, numbered from 1, and each vertex the set of the lines that it is on.
fn hitting_set<'a>(
    statements: impl Iterator<Item = (Token<'a>, Words<'a>)>,
    vertices: usize,
    declared: Token,
    limits: &Limits,
) -> Result<ProblemBody, InputError> {
    let mut sets = BTreeMap::<usize, Vec<String>>::new();
    let mut listed = 0_usize;
    let mut members = 0;
    for (first, words) in statements {
        listed += 1;
        for vertex in std::iter::once(first).chain(words) {
            members += 1;
            within(members, limits.choices())?;
            sets.entry(vertex.index(vertices)?).or_default().push(listed.to_string());
        }
    }
    check_count(declared, listed, "sets")?;
    let sets = sets
        .into_iter()
        .map(|(vertex, elements)| SetBody {
            id: vertex.to_string(),
            elements,
            ..SetBody::default()
        })
        .collect();
    Ok(ProblemBody { sets: Some(sets), ..ProblemBody::of(Kind::SetCover) })
}
