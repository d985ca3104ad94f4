//! Mappings in which each request is looked at alone: those that a run starts from, and repairs.

mod rows;

pub use rows::{replaced, tidied, with_absent_placed};

use crate::graph::Graph;
use crate::model::{Goal, Mapping, Problem};
use crate::solve::{Control, Incumbent, Instance};

/// The share of the time that the baseline may take, so that some is left to improve on it.
const BASELINE_SHARE: f64 = 0.5;

/// The warning for a baseline that was cut short.
pub const APPROXIMATE_BASELINE: &str =
    "time ran out before every pair had its own cheapest cut, so baseline_cost is approximate";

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
            let allowed = control.portion(BASELINE_SHARE);
            let baseline = baseline(instance.problem, graph, &first, &|| allowed.is_over());
            if allowed.is_over() {
                incumbent.warnings.push(APPROXIMATE_BASELINE.into());
            }
            incumbent.baseline_cost = Some(incumbent.offer(baseline));
        }
    }
}
