//! Mappings in which each request is looked at alone: those that a run starts from, and repairs.

mod rows;

pub use rows::{replaced, tidied, with_absent_placed};

use crate::graph::Graph;
use crate::model::{Goal, IdVec, Mapping, Problem, Resource};
use crate::solve::{Control, Hurry, Incumbent, Instance};

/// A mapping found without searching. For Steiner trees it is the baseline.
pub fn first_mapping(problem: &Problem, graph: &Graph) -> Mapping {
    let rows: Mapping = problem.requests.ids().map(|u| graph.first_row(u, &problem.cost)).collect();
    match graph.network.goal {
        Goal::Connect => rows,
        Goal::Separate => tidied(graph, &rows, &rows),
    }
}

/// The baseline, from the first mapping. It is incomplete if `must_stop` ever says so.
pub fn baseline(
    problem: &Problem,
    graph: &Graph,
    first: &Mapping,
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Mapping {
    match graph.network.goal {
        Goal::Connect => first.clone(),
        Goal::Separate => replaced(graph, first, |finder, u| {
            if must_stop() {
                return None;
            }
            let limit = first[u].iter().map(|&edge| problem.cost[edge]).sum();
            let mut row = Vec::new();
            let least = finder.cheapest(u, |edge| problem.cost[edge], limit, &mut row);
            (least < limit).then_some(row)
        }),
    }
}

/// The costs for a relaxation, in which a very dear edge would swamp single precision. No request
/// need pay more than its row in `mapping` costs alone, and an edge that costs as much as all those
/// rows together can charge every request that much. So the cap leaves the best bound as it is.
pub fn capped_costs(instance: &Instance, mapping: &Mapping) -> IdVec<Resource, f64> {
    let cost = &instance.problem.cost;
    let used = mapping.pairs().filter(|&(u, _)| instance.chance[u] > 0.0);
    let cap: f64 = used.map(|(_, &edge)| cost[edge]).sum();
    cost.iter().map(|cost| cost.min(cap)).collect()
}

/// Offers the warm start and the baseline to an incumbent that holds the first mapping.
pub fn offer_starts(
    instance: &Instance,
    graph: &Graph,
    incumbent: &mut Incumbent,
    control: &Control,
) {
    let first = incumbent.mapping().clone();
    if let Some(warm) = instance.warm {
        incumbent.offer(tidied(graph, &warm.mapping, &first));
    }
    incumbent.enter("baseline");
    match graph.network.goal {
        Goal::Connect => {}
        Goal::Separate => {
            let hurry = Hurry::new(control);
            let baseline = baseline(instance.problem, graph, &first, &|| hurry.is_due());
            incumbent.warnings.extend(hurry.warning());
            incumbent.baseline_cost = Some(incumbent.offer(baseline));
        }
    }
}
