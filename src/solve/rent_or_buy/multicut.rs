//! Multicut: solve on cut trees, and give each pair the cut that its tree edge stands for.
//!
//! A forest is its own cut tree, and the ratio is `3·e/(e-1) < 4.75`. Any other graph is solved on every tree of a
//! Räcke decomposition. The trees' dual solutions, mixed and divided by the load `M`, are a dual solution for the graph,
//! so the best tree is within `4.75·M`.

use super::graph::Graph;
use super::racke::Decomposition;
use super::tree::CutTree;
use super::{in_time, tree_rounding};
use crate::model::{Basis, Distribution, Guarantee, IdVec, Mapping, Network, Problem, Request};
use crate::solve::Control;
use crate::verify;

const TREE_RATIO: f64 = 4.75;
/// Beyond this the load falls too slowly to be worth the wait.
const MOST_TREES: usize = 500;
/// Of the time left; no tree is begun after it, so that the caller keeps some to finish in.
const TREE_TIME: f64 = 0.7;
const MOST_CUT_EDGES: usize = 50_000_000;

pub fn run(
    problem: &Problem,
    network: &Network,
    chance: &IdVec<Request, f64>,
    seed: u64,
    control: &Control,
) -> Option<(Mapping, Guarantee)> {
    let graph = Graph::new(network, &problem.cost);
    let solve_on = |tree: &CutTree| {
        let chosen = tree_rounding::separate(tree, &network.pairs, chance, control)?;
        cuts(network, tree, &chosen, control)
    };
    if let Some(forest) = CutTree::of_forest(&graph) {
        return Some((
            solve_on(&forest)?,
            Guarantee { ratio: TREE_RATIO, basis: Basis::TreeRentOrBuy, load: None },
        ));
    }

    let demand = Distribution::Independent(chance.clone());
    let budget = control.portion(TREE_TIME);
    let mut decomposition = Decomposition::new(&graph, seed);
    let mut best: Option<(f64, Mapping)> = None;
    let mut load = f64::INFINITY;
    while let Some(mapping) =
        decomposition.grow(control).and_then(|embedding| solve_on(&embedding.tree))
    {
        let cost = verify::expected_cost(problem, &demand, &mapping);
        if best.as_ref().is_none_or(|(least, _)| cost < *least) {
            best = Some((cost, mapping));
        }
        // Every mixture along the way has had all its trees solved, so the least of their loads holds.
        load = load.min(decomposition.load());
        if decomposition.is_complete()
            || decomposition.shares.len() == MOST_TREES
            || budget.is_over()
        {
            break;
        }
    }
    let guarantee = Guarantee { ratio: TREE_RATIO * load, basis: Basis::Racke, load: Some(load) };
    best.filter(|_| guarantee.ratio.is_finite()).map(|(_, mapping)| (mapping, guarantee))
}

/// For each pair the network's edges, free ones too, that cross the cut of its tree edge.
fn cuts(
    network: &Network,
    tree: &CutTree,
    chosen: &IdVec<Request, usize>,
    control: &Control,
) -> Option<Mapping> {
    let mut users = vec![0; tree.parent.len()];
    chosen.iter().for_each(|&tree_edge| users[tree_edge] += 1);
    let mut crossing = vec![Vec::new(); users.len()];
    let mut size = 0;
    for (edge, &ends) in network.ends.enumerate() {
        for tree_edge in tree.path(ends).filter(|&tree_edge| users[tree_edge] > 0) {
            crossing[tree_edge].push(edge);
            size += users[tree_edge];
        }
        in_time(control).filter(|()| size <= MOST_CUT_EDGES)?;
    }
    Some(chosen.iter().map(|&tree_edge| crossing[tree_edge].iter().copied()).collect())
}
