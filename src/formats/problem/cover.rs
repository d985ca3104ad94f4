//! Set cover, vertex cover and edge cover.

use super::graph::Links;
use super::ids::{define, intern, pad};
use super::sites::{FixedCosts, Sites};
use crate::formats::error::{quoted, suggestion};
use crate::formats::json::repeated_key;
use crate::formats::limits::Limits;
use crate::formats::place::Place;
use crate::formats::schema::problem::{EdgeBody, SetBody, SetField, SiteBody};
use crate::formats::schema::values::Need;
use crate::formats::wire::{List, Map, Unread};
use crate::model::{
    Choice, Cover, Id, IdVec, Kind, Names, Problem, Request, Resource, Rows, Structure,
};

#[derive(Default)]
pub struct Sets {
    names: Names<Resource>,
    cost: IdVec<Resource, f64>,
    fixed_cost: FixedCosts,
    elements: Names<Request>,
    members: Rows<Resource, Request>,
}

impl Sets {
    pub fn read(value: Unread<List<SetBody>>, limits: &Limits) -> Option<Self> {
        let mut sets = Self::default();
        let mut row = Vec::new();
        // The last set that held each element, counted from 1, to leave out repeats within a set.
        let mut last_set: IdVec<Request, usize> = IdVec::default();
        let requests = limits.requests();
        let choices = limits.choices();
        let is_list = value.list(|set| {
            let at = set.at();
            let count = sets.cost.len() + 1;
            let mut cost = None;
            set.fields(|field| match field {
                SetField::Id(value) => value.id(|at, name| define(at, &mut sets.names, name)),
                SetField::Cost(value) => cost = value.number(),
                SetField::FixedCost(value) => sets.fixed_cost.read(count - 1, value),
                SetField::Elements(value) => {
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
            sets.cost.push(cost.unwrap_or(SetBody::defaults().cost));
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
    pub fn read(value: Unread<Map<Need>>, limits: &Limits) -> Self {
        let mut coverage = Self::default();
        value.entries(|name, value| match coverage.elements.insert(name) {
            (index, true) => {
                value.at().admits(index + 1, limits.requests());
                coverage.need.push(value.whole().unwrap_or(1));
            }
            (_, false) => value.at().fault(repeated_key(name)),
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
    let Sets { names: resources, cost, fixed_cost, elements: requests, members } = sets;
    let mut cover = choices(requests.len(), members.pairs().map(|(set, &element)| (element, set)));
    cover.fixed_cost = fixed_cost.of_all(cost.len(), SetBody::defaults().fixed_cost);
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
    Problem {
        current: None,
        kind: Kind::SetCover,
        requests,
        resources,
        cost,
        structure: Structure::Cover(cover),
    }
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
    for (key, first) in [("cost", edges.first_with_cost), ("fixed_cost", edges.fixed_cost.first())]
    {
        if let Some(index) = first {
            list.index(index)
                .key(key)
                .fault("in vertex_cover the vertices have costs, not the edges");
        }
    }
    let (resources, cost, fixed_cost) = match vertices {
        Some(sites) => (sites.names, sites.cost, sites.fixed_cost),
        None => (
            edges.vertices.iter().collect(),
            IdVec::filled(edges.vertices.len(), SiteBody::defaults().cost),
            FixedCosts::default(),
        ),
    };
    let ends = edges.resolve(&list, &resources, "is not among the vertices");
    let pairs = ends
        .iter()
        .enumerate()
        .flat_map(|(edge, &ends)| distinct(ends).map(move |end| (Request::new(edge), end)));
    let mut cover = choices(ends.len(), pairs);
    cover.fixed_cost = fixed_cost.of_all(cost.len(), SiteBody::defaults().fixed_cost);
    let structure = Structure::Cover(cover);
    Problem {
        current: None,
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
    let mut cover = choices(edges.vertices.len(), pairs);
    cover.fixed_cost = edges.fixed_cost.of_all(edges.cost.len(), EdgeBody::defaults().fixed_cost);
    let structure = Structure::Cover(cover);
    let requests = edges.vertices.iter().collect();
    Problem {
        current: None,
        kind: Kind::EdgeCover,
        requests,
        resources: edges.names,
        cost: edges.cost,
        structure,
    }
}
