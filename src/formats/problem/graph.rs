//! Edges and pairs, and the two network problems.

use super::ids::{FILLER, define, intern, pad, unread_vertex};
use super::sites::FixedCosts;
use crate::formats::error::{quoted, suggestion};
use crate::formats::limits::{Cap, Limits};
use crate::formats::place::Place;
use crate::formats::schema::problem::{EdgeBody, EdgeField};
use crate::formats::wire::{self, List, Only, Unread};
use crate::model::{
    Goal, Id, IdVec, Kind, Names, Network, Problem, Request, Resource, Rows, Structure, Vertex,
};

const ON_NO_EDGE: &str = "is an unknown vertex: no edge touches it";

/// Edges or pairs.
#[derive(Default)]
pub struct Links<I> {
    pub names: Names<I>,
    pub vertices: Names<Vertex>,
    pub ends: IdVec<I, [Vertex; 2]>,
    pub cost: IdVec<I, f64>,
    pub first_with_cost: Option<usize>,
    pub fixed_cost: FixedCosts,
}

/// One edge or pair, as far as it has been read.
#[derive(Default)]
struct Link {
    from: Option<Vertex>,
    to: Option<Vertex>,
    cost: Option<f64>,
    has_id: bool,
}

impl<I: Id + Default> Links<I> {
    pub fn read<const KEYS: u32>(
        value: Unread<List<Only<EdgeBody, KEYS>>>,
        cap: Cap,
    ) -> Option<Self> {
        let mut links = Self::default();
        let mut default_id = String::new();
        let is_list = value.list(|value| {
            let at = value.at();
            let index = links.ends.len();
            let mut link = Link::default();
            value.fields(|field| match field {
                EdgeField::Id(value) => {
                    link.has_id = true;
                    value.id(|at, name| define(at, &mut links.names, name));
                }
                EdgeField::From(value) => link.from = links.read_end(value),
                EdgeField::To(value) => link.to = links.read_end(value),
                EdgeField::Cost(value) => link.cost = value.number(),
                EdgeField::FixedCost(value) => links.fixed_cost.read(index, value),
            });
            if let Link { has_id: false, from: Some(from), to: Some(to), .. } = link {
                default_id.clear();
                default_id.extend([&links.vertices[from], "-", &links.vertices[to]]);
                define(at, &mut links.names, &default_id);
            }
            links.first_with_cost = links.first_with_cost.or(link.cost.map(|_| index));
            links.cost.push(link.cost.unwrap_or(EdgeBody::defaults().cost));
            let or_unread =
                |end: Option<_>| end.unwrap_or_else(|| unread_vertex(&mut links.vertices));
            links.ends.push([link.from, link.to].map(or_unread));
            pad(at, &mut links.names, index + 1, cap);
        });
        is_list.then_some(links)
    }

    #[inline]
    fn read_end(&mut self, value: Unread<wire::Id>) -> Option<Vertex> {
        let mut end = None;
        value.id(|at, name| end = Some(intern(at, &mut self.vertices, name).0));
        end
    }

    /// The ends as indices into `known`; `complaint` says what is wrong with an end that is not
    /// there.
    pub fn resolve<V: Id>(&self, list: &Place, known: &Names<V>, complaint: &str) -> Vec<[V; 2]> {
        let resolve = |(index, &[from, to]): (usize, &[Vertex; 2])| {
            [("from", from), ("to", to)].map(|(key, end)| {
                find(&list.index(index).key(key), known, &self.vertices[end], complaint)
                    .unwrap_or(V::new(0))
            })
        };
        self.ends.iter().enumerate().map(resolve).collect()
    }
}

fn find<V: Id>(at: &Place, known: &Names<V>, name: &str, complaint: &str) -> Option<V> {
    let found = known.get(name);
    let has_had_its_fault = at.any_fault() && (name.is_empty() || name.starts_with(FILLER));
    if found.is_none() && !has_had_its_fault && !at.halted() {
        at.fault(format!(
            "{} {complaint}{}",
            quoted(name),
            suggestion(name, known.iter()).unwrap_or_default()
        ));
    }
    found
}

fn refuse_fixed_costs(at: &Place, kind: Kind, edges: &Links<Resource>) {
    if let Some(index) = edges.fixed_cost.first() {
        let detail = format!("{} takes no fixed_cost; only covers do", kind.name());
        at.key("edges").index(index).key("fixed_cost").fault(detail);
    }
}

pub fn multicut(
    at: &Place,
    edges: Links<Resource>,
    pairs: Links<Request>,
    limits: &Limits,
) -> Problem {
    refuse_fixed_costs(at, Kind::Multicut, &edges);
    let list = at.key("pairs");
    at.admits(edges.ends.len().saturating_mul(pairs.ends.len()), limits.network_size());
    for (pair, &[from, to]) in pairs.ends.enumerate() {
        if from == to && !pairs.vertices[from].is_empty() && !at.halted() {
            let name = quoted(&pairs.names[pair]);
            let end = quoted(&pairs.vertices[from]);
            list.index(pair.index())
                .fault(format!("the pair {name} has {end} at both ends, so no cut separates it"));
        }
    }
    let ends = pairs.resolve(&list, &edges.vertices, ON_NO_EDGE);
    network(Kind::Multicut, Goal::Separate, edges, pairs.names, ends.into(), false)
}

pub struct Terminals {
    pub root: String,
    pub names: Names<Request>,
    pub directed: bool,
}

pub fn steiner_tree(
    at: &Place,
    edges: Links<Resource>,
    terminals: Terminals,
    limits: &Limits,
) -> Problem {
    let Terminals { root, names, directed } = terminals;
    refuse_fixed_costs(at, Kind::SteinerTree, &edges);
    at.admits(edges.ends.len().saturating_mul(names.len()), limits.network_size());
    if root.is_empty() {
        at.key("root").fault("the root must name a vertex");
    }
    let source = find(&at.key("root"), &edges.vertices, &root, ON_NO_EDGE);
    let all_read = edges.vertices.get("").is_none();
    let reached = source.filter(|_| all_read).map(|source| reachable(&edges, source, directed));
    let list = at.key("terminals");
    let pair = |(index, name): (usize, &str)| {
        let at = list.index(index);
        let target = find(&at, &edges.vertices, name, ON_NO_EDGE);
        if reached.as_ref().zip(target).is_some_and(|(reached, target)| !reached[target])
            && !at.halted()
        {
            let mend =
                if directed { "; edges are one-way unless \"directed\" is false" } else { "" };
            at.fault(format!(
                "the terminal {} is unreachable from the root {}{mend}",
                quoted(name),
                quoted(&root)
            ));
        }
        [source, target].map(Option::unwrap_or_default)
    };
    let pairs = names.iter().enumerate().map(pair).collect();
    network(Kind::SteinerTree, Goal::Connect, edges, names, pairs, directed)
}

fn reachable(edges: &Links<Resource>, source: Vertex, directed: bool) -> IdVec<Vertex, bool> {
    let ways = if directed { 1 } else { 2 };
    let arcs =
        edges.ends.iter().flat_map(|&[from, to]| [(from, to), (to, from)].into_iter().take(ways));
    let next: Rows<Vertex, Vertex> = Rows::grouped(edges.vertices.len(), arcs);
    let mut reached = IdVec::filled(edges.vertices.len(), false);
    let mut stack = vec![source];
    while let Some(vertex) = stack.pop() {
        if !std::mem::replace(&mut reached[vertex], true) {
            stack.extend(&next[vertex]);
        }
    }
    reached
}

fn network(
    kind: Kind,
    goal: Goal,
    edges: Links<Resource>,
    requests: Names<Request>,
    pairs: IdVec<Request, [Vertex; 2]>,
    directed: bool,
) -> Problem {
    let structure = Structure::Network(Network {
        goal,
        vertices: edges.vertices,
        ends: edges.ends,
        directed,
        pairs,
    });
    Problem { current: None, kind, requests, resources: edges.names, cost: edges.cost, structure }
}
