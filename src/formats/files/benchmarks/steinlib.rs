//! SteinLib's STP format, which PACE 2018 uses without its first line.

use indexmap::IndexSet;

use super::words::{Token, Words, check_count, lines};
use crate::formats::error::InputError;
use crate::formats::files::wording::within;
use crate::formats::limits::Limits;
use crate::formats::schema::problem::{EdgeBody, ProblemBody};
use crate::model::Kind;

pub fn matches(text: &str) -> bool {
    lines(text).next().is_some_and(|(first, mut rest)| {
        first.is("33D32945")
            || (first.is("SECTION")
                && rest.next().is_some_and(|name| name.is("Graph") || name.is("Comment")))
    })
}

#[derive(Default)]
struct Instance<'a> {
    nodes: usize,
    /// Each with whether it is one-way.
    links: Vec<(EdgeBody, bool)>,
    terminals: Vec<usize>,
    root: Option<usize>,
    declared_links: Option<Token<'a>>,
    declared_terminals: Option<Token<'a>>,
}

impl<'a> Instance<'a> {
    fn read_line(&mut self, keyword: Token<'a>, mut words: Words<'a>) -> Result<(), InputError> {
        match keyword.text.to_ascii_lowercase().as_str() {
            "nodes" => self.nodes = words.word()?.count()?,
            "edges" | "arcs" => self.declared_links = Some(words.word()?),
            "terminals" => self.declared_terminals = Some(words.word()?),
            "t" => self.terminals.push(words.word()?.index(self.nodes)?),
            "root" => self.root = Some(words.word()?.index(self.nodes)?),
            "e" | "a" => {
                let (from, to) =
                    (words.word()?.index(self.nodes)?, words.word()?.index(self.nodes)?);
                let id = format!("e{}", self.links.len() + 1);
                let cost = Some(words.word()?.amount()?);
                self.links.push((
                    EdgeBody {
                        id: Some(id),
                        from: from.to_string(),
                        to: to.to_string(),
                        cost,
                        ..EdgeBody::default()
                    },
                    keyword.is("a"),
                ));
                // Some arcs carry a prohibitive cost for the way back.
                words.next().filter(|_| keyword.is("a"));
            }
            _ => return Err(keyword.refuse("Nodes, Edges, Arcs, E, A, Terminals, T, Root or END")),
        }
        words.end()
    }
}

pub fn read(text: &str, limits: &Limits) -> Result<ProblemBody, InputError> {
    let mut instance = Instance::default();
    let mut in_use = false;
    for (keyword, mut words) in lines(text) {
        if keyword.is("SECTION") {
            let name = words.word()?;
            if name.is("NodeWeights") || name.is("MaximumDegrees") {
                return Err(
                    name.refuse("a plain Steiner tree, without node weights or degree limits")
                );
            }
            in_use = name.is("Graph") || name.is("Terminals");
        } else if keyword.is("END") {
            in_use = false;
        } else if in_use {
            instance.read_line(keyword, words)?;
            within(instance.links.len(), limits.resources())
                .and(within(instance.terminals.len(), limits.requests()))?;
        }
    }
    let Instance { links, terminals, root, declared_links, declared_terminals, .. } = instance;
    declared_links.map_or(Ok(()), |declared| check_count(declared, links.len(), "edges"))?;
    declared_terminals
        .map_or(Ok(()), |declared| check_count(declared, terminals.len(), "terminals"))?;
    if in_use || terminals.is_empty() {
        return Err(InputError::invalid(
            "there is no SECTION Terminals with its END; is the file cut short?",
        ));
    }
    let directed = links.iter().any(|&(_, one_way)| one_way);
    if directed && (root.is_none() || links.iter().any(|&(_, one_way)| !one_way)) {
        return Err(InputError::invalid(
            "a graph with arcs (A) needs a Root, and can have no edges (E)",
        ));
    }
    let root = root.unwrap_or(terminals[0]);
    let terminals: IndexSet<_> =
        terminals.into_iter().filter(|&terminal| terminal != root).collect();
    Ok(ProblemBody {
        root: Some(root.to_string()),
        terminals: Some(terminals.iter().map(usize::to_string).collect()),
        edges: Some(links.into_iter().map(|(edge, _)| edge).collect()),
        directed: Some(directed),
        ..ProblemBody::of(Kind::SteinerTree)
    })
}
