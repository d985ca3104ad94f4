//! Local search: best responses, annealing on top of them, and a search of its own for the
//! classical Steiner tree.

mod annealing;
mod junctions;
mod responses;
mod tree_builder;

pub use responses::BestResponses;

use super::presolve::replaced;
use crate::model::{Goal, Mapping};
use crate::solve::Control;
use crate::solve::random::Random;

/// Where the search over junctions applies it does the real work, so it gets this many budgets...
const JUNCTION_BUDGETS: usize = 2;
/// ...and the annealing after it only a budget over this.
const AFTER_JUNCTIONS_DIVISOR: usize = 8;

/// Searches from the loaded mapping for about `budget` work, and returns the best mapping seen.
pub fn improve(
    responses: &mut BestResponses,
    mut budget: usize,
    random: &mut Random,
    control: &Control,
) -> Mapping {
    let network = responses.graph.network;
    let is_classical_tree = match network.goal {
        Goal::Connect => responses.instance.is_certain && !network.directed,
        Goal::Separate => false,
    };
    if is_classical_tree {
        search_junctions(responses, JUNCTION_BUDGETS * budget, random, control);
        budget /= AFTER_JUNCTIONS_DIVISOR;
    }
    annealing::anneal(responses, budget, random, control)
}

/// Loads the paths of the best tree that the search over junctions finds.
fn search_junctions(
    responses: &mut BestResponses,
    budget: usize,
    random: &mut Random,
    control: &Control,
) {
    responses.descend(control);
    let graph = responses.graph;
    let cost = &responses.instance.problem.cost;
    let mapping = responses.mapping();
    let arriving = responses.arriving();
    let mut start: Vec<_> = arriving.iter().flat_map(|&u| &mapping[u]).copied().collect();
    start.sort_unstable();
    start.dedup();
    let mut tree = junctions::anneal(graph, cost, arriving, start, budget, random, control);
    tree.sort_unstable();
    responses.load(&replaced(graph, &mapping, |finder, u| finder.within(u, &tree)));
}
