//! The paper's algorithms for networks, each with a bound beside its mapping.

mod hubs;
#[cfg(test)]
mod tests;

use super::bound::Bound;
use super::presolve::tidied;
use crate::graph::Graph;
use crate::model::Goal;
use crate::solve::{Control, Incumbent, Instance, NAMED_SHARE, guarantee, run_rent_or_buy};

/// The bound only accompanies the mapping, so it stops once it is expected to gain no more than
/// this share of the cost.
const ROUGH_BOUND: f64 = 1e-2;

/// Runs the one named algorithm that fits the network's goal.
pub fn solve(instance: &Instance, graph: &Graph, incumbent: &mut Incumbent, control: &Control) {
    match graph.network.goal {
        Goal::Connect => run_hub_greedy(instance, graph, incumbent, control),
        Goal::Separate => {
            let fallback = incumbent.mapping().clone();
            let tidy = |mapping| tidied(graph, &mapping, &fallback);
            run_rent_or_buy(instance, incumbent, control, tidy);
        }
    }
    incumbent.enter("bound");
    let mut bound = Bound::new(instance, graph, incumbent);
    while !incumbent.is_final(control)
        && bound.trend.expected_gain() > ROUGH_BOUND * incumbent.cost()
    {
        bound.advance(incumbent, control);
    }
}

fn run_hub_greedy(
    instance: &Instance,
    graph: &Graph,
    incumbent: &mut Incumbent,
    control: &Control,
) {
    incumbent.enter("greedy");
    let allowed = control.portion(NAMED_SHARE);
    match hubs::walks(instance, graph, &allowed) {
        Some((walks, ending)) => {
            let paths = tidied(graph, &walks, incumbent.mapping());
            incumbent
                .complete(paths, ending.earned(guarantee::hubs(instance.problem, graph.network)));
        }
        None => incumbent.give_up(&allowed),
    }
}
