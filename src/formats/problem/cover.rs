//! Set cover, vertex cover and edge cover.

use super::facility::Sites;
use super::graph::Links;
use super::{DEFAULT_COST, define, intern, pad};
use crate::formats::Limits;
use crate::formats::error::{quoted, suggestion};
use crate::formats::json::{Value, repeated_key};
use crate::formats::place::Place;
use crate::model::{
    Choice, Cover, Id, IdVec, Kind, Names, Problem, Request, Resource, Rows, Structure,
};

#[derive(Default)]
pub struct Sets {
    names: Names<Resource>,
    cost: IdVec<Resource, f64>,
    elements: Names<Request>,
    members: Rows<Resource, Request>,
}

impl Sets {
    pub fn read(value: Value, limits: &Limits) -> Option<Self> {
        let (mut sets, mut row) = (Self::default(), Vec::new());
        let mut last_set: IdVec<Request, usize> = IdVec::default();
        let (requests, choices) = (limits.requests(), limits.choices());
        let is_list = value.list(|set| {
            let (at, mut cost, count) = (set.at, None, sets.cost.len() + 1);
            set.fields(&["id", "elements", "cost"], 2, |key, value| match key {
                "id" => value.id(|at, name| define(at, &mut sets.names, name)),
                "cost" => cost = value.amount(),
                _ => {
                    value.ids(|at, name| {
                        let (element, is_new) = intern(at, &mut sets.elements, name);
                        if is_new {
                            last_set.push(0);
                            at.admits(last_set.len(), requests);
                        }
                        if std::mem::replace(&mut last_set[element], count) != count {
                            row.push(element);
                        }
                    });
                }
            });
            sets.cost.push(cost.unwrap_or(DEFAULT_COST));
            sets.members.push(row.drain(..));
            at.admits(sets.members.items().len(), choices);
            pad(at, &mut sets.names, count, limits.resources());
        });
        is_list.then_some(sets)
    }
}

#[derive(Default)]
pub struct Coverage {
    elements: Names<usize>,
    need: Vec<u32>,
}

impl Coverage {
    pub fn read(value: Value, limits: &Limits) -> Self {
        let mut coverage = Self::default();
        value.entries(|name, value| match coverage.elements.insert(name) {
            (index, true) => {
                value.at.admits(index + 1, limits.requests());
                coverage.need.push(value.whole(1, u32::MAX).unwrap_or(1));
            }
            (_, false) => value.at.fault(repeated_key(name)),
        });
        coverage
    }
}

/// Choices from `(request, resource)` pairs, in which each request's resources ascend.
fn choices(requests: usize, pairs: impl Iterator<Item = (Request, Resource)> + Clone) -> Cover {
    let choices = Rows::grouped(
        requests,
        pairs.map(|(request, resource)| (request, Choice { resource, distance: 0.0 })),
    );
    Cover::new(choices, IdVec::filled(requests, 1), false)
}

pub fn set_cover(at: &Place, sets: Sets, coverage: &Coverage) -> Problem {
    let Sets { names: resources, cost, elements: requests, members } = sets;
    let mut cover = choices(requests.len(), members.pairs().map(|(set, &element)| (element, set)));
    for (name, &need) in coverage.elements.iter().zip(&coverage.need).take_while(|_| !at.halted()) {
        let fault = match requests.get(name).map(|element| (element, cover.choices[element].len()))
        {
            Some((element, holders)) if holders >= need as usize => {
                cover.need[element] = need;
                continue;
            }
            Some((_, holders)) => {
                format!("{} needs {need} distinct sets, but is in only {holders}", quoted(name))
            }
            None => format!(
                "no set holds {}{}",
                quoted(name),
                suggestion(name, requests.iter()).unwrap_or_default()
            ),
        };
        at.key("coverage").key(name).fault(fault);
    }
    Problem { kind: Kind::SetCover, requests, resources, cost, structure: Structure::Cover(cover) }
}

/// The distinct ends of an edge, ascending.
fn distinct<I: Ord + Copy>([from, to]: [I; 2]) -> impl Iterator<Item = I> + Clone {
    [from.min(to), from.max(to)].into_iter().take(if from == to { 1 } else { 2 })
}

/// Without `vertices`, they are the ends of the edges, each at the default cost.
pub fn vertex_cover(
    at: &Place,
    edges: Links<Resource>,
    vertices: Option<Sites<Resource>>,
) -> Problem {
    let list = at.key("edges");
    if let Some(index) = edges.first_with_cost {
        list.index(index)
            .key("cost")
            .fault("in vertex_cover the vertices have costs, not the edges");
    }
    let (resources, cost) = match vertices {
        Some(sites) => (sites.names, sites.cost),
        None => {
            (edges.vertices.iter().collect(), IdVec::filled(edges.vertices.len(), DEFAULT_COST))
        }
    };
    let ends = edges.resolve(&list, &resources, "is not among the vertices");
    let pairs = ends
        .iter()
        .enumerate()
        .flat_map(|(edge, &ends)| distinct(ends).map(move |end| (Request::new(edge), end)));
    let structure = Structure::Cover(choices(ends.len(), pairs));
    Problem {
        kind: Kind::VertexCover,
        requests: edges.names.iter().collect(),
        resources,
        cost,
        structure,
    }
}

pub fn edge_cover(edges: Links<Resource>) -> Problem {
    let pairs = edges.ends.iter().enumerate();
    let pairs = pairs.flat_map(|(edge, &ends)| {
        distinct(ends).map(move |end| (Request(end.0), Resource::new(edge)))
    });
    let structure = Structure::Cover(choices(edges.vertices.len(), pairs));
    let requests = edges.vertices.iter().collect();
    Problem { kind: Kind::EdgeCover, requests, resources: edges.names, cost: edges.cost, structure }
}
