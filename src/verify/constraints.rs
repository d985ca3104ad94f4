//! Whether a mapping that serves every request also obeys the constraints.

use std::fmt;

use crate::model::{Cover, IdVec, Mapping, Problem, Request, Resource};

/// A constraint that a mapping breaks.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    /// A capacity's name, or `max_open`, `max_moves`, `pinned` or `forbidden`.
    pub constraint: String,
    /// The place and the figures.
    pub detail: String,
    /// How far off the mapping is, as a share of the limit; 1 for a pin or a forbidden pair.
    pub severity: f64,
}

impl fmt::Display for Violation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.constraint, self.detail)
    }
}

/// Up to `most` of the violations: those of limits first, then pins and forbidden pairs.
pub fn violations(problem: &Problem, mapping: &Mapping, most: usize) -> Vec<Violation> {
    let Some(cover) = problem.cover() else { return Vec::new() };
    let limits = of_counts(problem, cover, mapping).chain(of_capacities(problem, cover, mapping));
    let pairs = problem.requests.ids().flat_map(|u| of_pairs(problem, cover, u, &mapping[u]));
    limits.chain(pairs).take(most).collect()
}

fn of_counts(
    problem: &Problem,
    cover: &Cover,
    mapping: &Mapping,
) -> impl Iterator<Item = Violation> {
    let over = |constraint: &str, count: usize, most: usize, what: &str| {
        (count > most).then(|| Violation {
            constraint: constraint.to_owned(),
            detail: format!("{count} {what}, over the limit of {most}"),
            severity: (count - most) as f64 / most.max(1) as f64,
        })
    };
    let open = cover.constraints.max_open.and_then(|most| {
        let count = open_resources(problem, mapping).iter().filter(|&&is_open| is_open).count();
        over("max_open", count, most, "resources are open")
    });
    let moves =
        cover.constraints.max_moves.zip(problem.current.as_ref()).and_then(|(most, now)| {
            over("max_moves", now.moved(mapping).count(), most, "requests move")
        });
    open.into_iter().chain(moves)
}

/// Whether each resource serves anything.
pub fn open_resources(problem: &Problem, mapping: &Mapping) -> IdVec<Resource, bool> {
    let mut is_open = IdVec::filled(problem.resources.len(), false);
    mapping.items().iter().for_each(|&resource| is_open[resource] = true);
    is_open
}

fn of_capacities(
    problem: &Problem,
    cover: &Cover,
    mapping: &Mapping,
) -> impl Iterator<Item = Violation> {
    let capacities = cover.constraints.capacities.iter().zip(cover.loads(mapping));
    capacities.flat_map(move |(capacity, loads)| {
        problem.resources.ids().filter_map(move |r| {
            let load = loads[r];
            let (side, limit) = if load > capacity.ceiling(r) {
                ("over its maximum", capacity.max[r])
            } else if load < capacity.floor(r) {
                ("under its minimum", capacity.min[r])
            } else {
                return None;
            };
            Some(Violation {
                constraint: capacity.name.clone(),
                detail: format!(
                    "{:?} has a load of {load}, {side} of {limit}",
                    &problem.resources[r]
                ),
                severity: (load - limit).abs() / load.max(limit),
            })
        })
    })
}

fn of_pairs(
    problem: &Problem,
    cover: &Cover,
    request: Request,
    row: &[Resource],
) -> impl Iterator<Item = Violation> {
    let violation = move |constraint: &str, relation: &str, resource: Resource| Violation {
        constraint: constraint.to_owned(),
        detail: format!(
            "{:?} {relation} {:?}",
            &problem.requests[request], &problem.resources[resource]
        ),
        severity: 1.0,
    };
    let missed = cover.pins(request).iter().filter(|pin| !row.contains(pin));
    let forbidden = cover.constraints.forbidden.row_or_empty(request);
    let used = forbidden.iter().filter(|resource| row.contains(resource));
    (missed.map(move |&pin| violation("pinned", "is not mapped to", pin)))
        .chain(used.map(move |&resource| violation("forbidden", "is mapped to", resource)))
}
