//! Multicut: solve on cut trees, and give each pair the cut that its tree edge stands for.
//!
//! A forest is its own cut tree, and the ratio is `3·e/(e-1) < 4.75`. Any other graph is solved on
//! every tree of a Räcke decomposition. The trees' dual solutions, mixed and divided by the
//! relative load `M`, are a dual solution for the graph, so the best tree is within `4.75·M`.

use super::clock::in_time;
use super::cut_tree::{CutTree, TreeNode};
use super::links::LinkGraph;
use super::racke::Decomposition;
use super::tree_rounding;
use crate::model::{Basis, Distribution, Guarantee, IdVec, Mapping, Network, Problem, Request};
use crate::solve::Control;
use crate::solve::guarantee::TREE_RENT_OR_BUY;
use crate::verify;

/// Beyond this the load falls too slowly to be worth the wait.
const MOST_TREES: usize = 500;
/// Of the time left; no tree is begun after it, so that the caller keeps some to finish in.
const TREE_TIME: f64 = 0.7;
/// The entries of a mapping, at four bytes each.
const MOST_CUT_EDGES: usize = 50_000_000;

pub fn run(
    problem: &Problem,
    network: &Network,
    chance: &IdVec<Request, f64>,
    seed: u64,
    control: &Control,
) -> Option<(Mapping, Guarantee)> {
    let graph = LinkGraph::new(network, &problem.cost);
    let solve_on = |tree: &CutTree| {
        let chosen = tree_rounding::separate(tree, &network.pairs, chance, control)?;
        cuts(network, tree, &chosen, control)
    };
    if let Some(forest) = CutTree::of_forest(&graph) {
        return Some((solve_on(&forest)?, TREE_RENT_OR_BUY));
    }

    let demand = Distribution::Independent(chance.clone());
    let budget = control.portion(TREE_TIME);
    let mut decomposition = Decomposition::new(&graph, seed);
    let mut best: Option<(f64, Mapping)> = None;
    let mut load = f64::INFINITY;
    while let Some(embedding) = decomposition.grow(control)
        && let Some(mapping) = solve_on(&embedding.tree)
    {
        let cost = verify::expected_cost(problem, &demand, &mapping);
        if best.as_ref().is_none_or(|(least, _)| cost < *least) {
            best = Some((cost, mapping));
        }
        // Every mixture along the way has had all its trees solved, so the least load holds.
        load = load.min(decomposition.load());
        let is_full = decomposition.multipliers.len() == MOST_TREES;
        if decomposition.is_complete() || is_full || budget.is_over() {
            break;
        }
    }
    let (_, mapping) = best?;
    let ratio = TREE_RENT_OR_BUY.ratio * load;
    let guarantee = Guarantee { ratio, basis: Basis::Racke, load: Some(load) };
    ratio.is_finite().then_some((mapping, guarantee))
}

/// For each pair the network's edges, free ones too, that cross the cut of its tree edge.
fn cuts(
    network: &Network,
    tree: &CutTree,
    chosen: &IdVec<Request, TreeNode>,
    control: &Control,
) -> Option<Mapping> {
    let mut users = IdVec::<TreeNode, usize>::filled(tree.parent.len(), 0);
    chosen.iter().for_each(|&tree_edge| users[tree_edge] += 1);
    let mut crossing = IdVec::<TreeNode, _>::filled(users.len(), Vec::new());
    let mut size = 0;
    for (edge, &ends) in network.ends.enumerate() {
        for tree_edge in tree.path(ends).filter(|&tree_edge| users[tree_edge] > 0) {
            crossing[tree_edge].push(edge);
            size += users[tree_edge];
        }
        in_time(control)?;
        if size > MOST_CUT_EDGES {
            return None;
        }
    }
    Some(chosen.iter().map(|&tree_edge| crossing[tree_edge].iter().copied()).collect())
}
