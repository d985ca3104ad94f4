//! The hub greedy for Steiner trees.
//!
//! Each vertex becomes a facility that opens at its distance from the root and serves a terminal at the distance from
//! there on, and the covering greedy solves that. Guarantee: `4√k` on directed graphs without cycles.

use crate::graph::{Graph, RowFinder};
use crate::model::{
    Choice, Cover, Distribution, IdVec, Kind, Mapping, Problem, Resource, Rows, Structure, Vertex,
};
use crate::solve::{Control, cover};

const MOST_CHOICES: usize = 20_000_000;

/// Each row is a walk from the root, which may repeat edges. `None` if time ran out or the job is too large.
pub fn mapping(
    problem: &Problem,
    graph: &Graph,
    distribution: &Distribution,
    control: &Control,
) -> Option<Mapping> {
    let (network, mut finder) = (graph.network, RowFinder::new(graph));
    let opening =
        network.vertices.ids().map(|v| graph.cost_from_root(v)).collect::<IdVec<Vertex, f64>>();
    let mut choices = Rows::default();
    for &[_, terminal] in network.pairs.iter() {
        if control.is_over() || choices.items().len() > MOST_CHOICES {
            return None;
        }
        let distances = finder.distances_to(terminal, &problem.cost).enumerate();
        let hubs = distances.filter(|&(hub, distance)| (opening[hub] + distance).is_finite());
        choices.push(hubs.map(|(hub, &distance)| Choice { resource: Resource(hub.0), distance }));
    }
    let cover = Cover::new(choices, IdVec::filled(problem.requests.len(), 1), false);
    let facilities = Problem {
        kind: Kind::FacilityLocation,
        requests: problem.requests.clone(),
        resources: network.vertices.iter().collect(),
        cost: opening.iter().map(|&cost| if cost.is_finite() { cost } else { 0.0 }).collect(),
        structure: Structure::Cover(cover),
    };
    let Structure::Cover(cover) = &facilities.structure else {
        unreachable!("built as a cover just above")
    };
    let hub_of = cover::greedy_mapping(&facilities, cover, distribution, control)?;
    let walk = |(u, hub): (_, &[Resource])| {
        let (hub, mut walk) = (Vertex(hub[0].0), Vec::new());
        finder.path_between([hub, network.pairs[u][1]], &problem.cost, &mut walk);
        walk.extend(graph.path_from_root(hub));
        walk
    };
    Some(hub_of.enumerate().map(walk).collect())
}
