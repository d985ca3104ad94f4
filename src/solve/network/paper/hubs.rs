//! The hub greedy for Steiner trees.
//!
//! Each vertex becomes a facility that opens at its distance from the root and serves a terminal at
//! the distance from there on, and the covering greedy solves that. Guarantee: `4√k` on directed
//! graphs without cycles.

use crate::graph::{Graph, PathFinder};
use crate::model::{
    Choice, Cover, IdVec, Kind, Mapping, Problem, Request, Resource, Rows, Structure, Vertex,
};
use crate::solve::{Control, Instance, cover};

/// Every terminal may have every vertex as a choice. This many take some hundreds of megabytes.
const MOST_CHOICES: usize = 20_000_000;

/// Each row holds the edges of a walk from the root, in no order and perhaps repeated. `None` if
/// time ran out or the job is too large.
pub fn walks(
    instance: &Instance,
    graph: &Graph,
    control: &Control,
) -> Option<(Mapping, cover::GreedyEnding)> {
    let problem = instance.problem;
    let mut finder = PathFinder::new(graph);
    let facilities = facility_location(problem, graph, &mut finder, control)?;
    let Structure::Cover(cover) = &facilities.structure else {
        unreachable!("facility location is a cover")
    };
    let (hub_of, ending) =
        cover::greedy_mapping(&facilities, cover, instance.distribution, control)?;
    let walk = |(u, facility): (Request, &[Resource])| {
        let hub = Vertex(facility[0].0);
        let [_, terminal] = graph.network.pairs[u];
        let mut walk = Vec::new();
        finder.cheapest([hub, terminal], |edge| problem.cost[edge], f64::INFINITY, &mut walk);
        walk.extend(graph.path_from_root(hub));
        walk
    };
    Some((hub_of.enumerate().map(walk).collect(), ending))
}

/// The facilities are numbered as the vertices are.
fn facility_location(
    problem: &Problem,
    graph: &Graph,
    finder: &mut PathFinder,
    control: &Control,
) -> Option<Problem> {
    let network = graph.network;
    let mut choices = Rows::default();
    for &[_, terminal] in network.pairs.iter() {
        if control.is_over() || choices.items().len() > MOST_CHOICES {
            return None;
        }
        let onward = finder.distances_to(terminal, &problem.cost).enumerate();
        let hubs = onward.filter(|&(hub, onward)| (graph.cost_from_root(hub) + onward).is_finite());
        choices.push(hubs.map(|(hub, &distance)| Choice { resource: Resource(hub.0), distance }));
    }
    // Costs must be finite. A hub that the root cannot reach is nobody's choice anyway.
    let opening = |hub| Some(graph.cost_from_root(hub)).filter(|cost| cost.is_finite());
    let need = IdVec::filled(problem.requests.len(), 1);
    Some(Problem {
        current: None,
        kind: Kind::FacilityLocation,
        requests: problem.requests.clone(),
        resources: network.vertices.iter().collect(),
        cost: network.vertices.ids().map(|hub| opening(hub).unwrap_or(0.0)).collect(),
        structure: Structure::Cover(Cover::new(choices, need, false)),
    })
}
