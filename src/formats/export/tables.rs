//! The mapping, the loads and the moves as tables, in users' ids.

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::{Current, Mapping, Problem, Resource, WarmStart};

pub(super) enum Cell<'a> {
    Text(&'a str),
    Number(f64),
    Empty,
}

impl<'a> Cell<'a> {
    fn text(text: Option<&'a str>) -> Self {
        text.map_or(Self::Empty, Self::Text)
    }

    fn number(number: Option<f64>) -> Self {
        number.map_or(Self::Empty, Self::Number)
    }
}

pub(super) struct Table<'a, const COLUMNS: usize> {
    pub header: [&'static str; COLUMNS],
    pub rows: Box<dyn Iterator<Item = [Cell<'a>; COLUMNS]> + 'a>,
}

/// How full one resource is in one capacity.
#[derive(Debug, Serialize, ToSchema)]
pub struct Load<'a> {
    pub capacity: &'a str,
    pub resource: &'a str,
    pub load: f64,
    /// Null where there is no limit.
    #[schema(required)]
    pub min: Option<f64>,
    /// Null where there is no limit.
    #[schema(required)]
    pub max: Option<f64>,
}

/// A request whose resources change.
#[derive(Debug, Serialize, ToSchema)]
pub struct Move<'a> {
    pub request: &'a str,
    /// All the resources that it had.
    pub from: Vec<&'a str>,
    /// All the resources that it has now.
    pub to: Vec<&'a str>,
}

/// Each request with its resources.
pub fn named_rows<'a>(
    problem: &'a Problem,
    mapping: &'a Mapping,
) -> impl Iterator<Item = (&'a str, impl Iterator<Item = &'a str>)> {
    problem.requests.iter().zip(mapping.iter().map(|row| names(problem, row)))
}

fn names<'a>(problem: &'a Problem, row: &'a [Resource]) -> impl Iterator<Item = &'a str> {
    row.iter().map(|&resource| &problem.resources[resource])
}

/// For each capacity, every resource.
pub fn loads<'a>(problem: &'a Problem, mapping: &Mapping) -> Vec<Load<'a>> {
    let capacities = problem.cover().into_iter().flat_map(|cover| &cover.constraints.capacities);
    let rows = capacities.zip(problem.loads(mapping)).flat_map(|(capacity, loads)| {
        problem.resources.ids().map(move |resource| Load {
            capacity: &capacity.name,
            resource: &problem.resources[resource],
            load: loads[resource],
            min: Some(capacity.min[resource]).filter(|&min| min > 0.0),
            max: Some(capacity.max[resource]).filter(|max| max.is_finite()),
        })
    });
    rows.collect()
}

/// What the moves of a job without `current` are counted from.
pub fn starting_point(warm: WarmStart) -> Current {
    Current { mapping: warm.mapping, listed: warm.known }
}

/// The requests of `before` that `mapping` gives other resources.
pub fn moves<'a>(problem: &'a Problem, before: &'a Current, mapping: &'a Mapping) -> Vec<Move<'a>> {
    let moves = before.moved(mapping).map(|request| Move {
        request: &problem.requests[request],
        from: names(problem, &before.mapping[request]).collect(),
        to: names(problem, &mapping[request]).collect(),
    });
    moves.collect()
}

/// A row for each request and resource; a request that needs no resource has one row with that cell
/// empty.
pub(super) fn of_mapping<'a, R: Iterator<Item = &'a str> + 'a>(
    rows: impl Iterator<Item = (&'a str, R)> + 'a,
) -> Table<'a, 2> {
    let rows = rows.flat_map(|(request, mut resources)| {
        let resources = std::iter::once(resources.next()).chain(resources.map(Some));
        resources.map(move |resource| [Cell::Text(request), Cell::text(resource)])
    });
    Table { header: ["request", "resource"], rows: Box::new(rows) }
}

pub(super) fn of_loads<'a>(loads: &'a [Load]) -> Table<'a, 5> {
    let rows = loads.iter().map(|&Load { capacity, resource, load, min, max }| {
        let [load, min, max] = [Some(load), min, max].map(Cell::number);
        [Cell::Text(capacity), Cell::Text(resource), load, min, max]
    });
    Table { header: ["capacity", "resource", "load", "min", "max"], rows: Box::new(rows) }
}

/// A row for each thing to do: a resource that is given up, beside one that is gained. So a new
/// copy has no `from`, a dropped one has no `to`, and one that stays has no row.
pub(super) fn of_moves<'a>(moves: &'a [Move]) -> Table<'a, 3> {
    let rows = moves.iter().flat_map(|Move { request, from, to }| {
        let mut given_up = from.iter().copied().filter(|resource| !to.contains(resource));
        let mut gained = to.iter().copied().filter(|resource| !from.contains(resource));
        std::iter::from_fn(move || match (given_up.next(), gained.next()) {
            (None, None) => None,
            (from, to) => Some([Cell::Text(request), Cell::text(from), Cell::text(to)]),
        })
    });
    Table { header: ["request", "from", "to"], rows: Box::new(rows) }
}
