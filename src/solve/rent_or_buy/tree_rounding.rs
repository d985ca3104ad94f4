//! Multicut on a tree: LP-MC, rounded at a factor of 3.
//!
//! Pairs whose path is at least 2/3 bought form a multicut instance of which 3/2 times the
//! purchases are a fractional solution, and Garg, Vazirani and Yannakakis round that at ratio 2.
//! The other pairs rent over 1/3 of an edge, so renting their cheapest edge whole loses a factor of
//! 3 too.

use std::cmp::Reverse;

use super::clock::in_time;
use super::cut_tree::{CutTree, TreeNode};
use crate::lp;
use crate::model::{IdVec, Request, Rows, Vertex};
use crate::solve::Control;

/// A pair buys if the program buys this much of its path. Here both ways lose the same factor.
const BUYS_FROM: f64 = 2.0 / 3.0;
/// The lengths of all paths together, which are the entries of the program and must fit in memory.
const MOST_PATH_EDGES: usize = 10_000_000;

pub type Paths = Rows<usize, TreeNode>;

/// The tree edge that separates each pair; `None` if the time ran out or the program would be too
/// large.
pub fn separate(
    tree: &CutTree,
    pairs: &IdVec<Request, [Vertex; 2]>,
    chance: &IdVec<Request, f64>,
    control: &Control,
) -> Option<IdVec<Request, TreeNode>> {
    let by_weight = |a: &TreeNode, b: &TreeNode| tree.weight[*a].total_cmp(&tree.weight[*b]);
    let mut chosen = IdVec::default();
    // The pairs that cannot rent for free, each with its rent and its path.
    let mut paying = Vec::new();
    let mut rent = Vec::new();
    let mut paths = Paths::default();
    for (pair, &ends) in pairs.enumerate() {
        in_time(control)?;
        if paths.items().len() > MOST_PATH_EDGES {
            return None;
        }
        let lightest = tree.path(ends).min_by(by_weight)?;
        chosen.push(lightest);
        if chance[pair] * tree.weight[lightest] > 0.0 {
            paying.push(pair);
            rent.push(chance[pair] * tree.weight[lightest]);
            paths.push(tree.path(ends));
        }
    }
    let bought =
        lp::rent_or_buy::tree_multicut(&tree.weight, &paths, &rent, control.seconds_left())?;

    let buyers: Vec<_> = (0..paying.len()).filter(|&at| bought[at] >= BUYS_FROM).collect();
    let paths: Paths = buyers.iter().map(|&at| paths[at].iter().copied()).collect();
    let is_cut = multicut(tree, &paths);
    for (&at, path) in buyers.iter().zip(paths.iter()) {
        chosen[paying[at]] = path.iter().copied().filter(|&edge| is_cut[edge]).min_by(by_weight)?;
    }
    Some(chosen)
}

/// Garg–Vazirani–Yannakakis: edges that meet every path, at no more than twice the LP optimum.
/// Weights are positive.
///
/// Flow is sent along each path, those with the lowest top first, and the edges that fill are cut.
/// Going backwards, every cut edge that no path depends on is then restored.
pub fn multicut(tree: &CutTree, paths: &Paths) -> IdVec<TreeNode, bool> {
    let mut order: Vec<_> = paths.iter().collect();
    order.sort_by_key(|path| Reverse(path.last().map(|&edge| tree.parent[edge])));
    let mut room = tree.weight.clone();
    let mut filled = Vec::<TreeNode>::new();
    for path in order {
        let flow = path.iter().map(|&edge| room[edge]).fold(f64::INFINITY, f64::min);
        if flow > 0.0 {
            path.iter().for_each(|&edge| room[edge] -= flow);
            filled.extend(path.iter().filter(|&&edge| room[edge] == 0.0));
        }
    }

    let mut is_cut = IdVec::filled(room.len(), false);
    filled.iter().for_each(|&edge| is_cut[edge] = true);
    let mut cuts_on: Vec<_> =
        paths.iter().map(|path| path.iter().filter(|&&edge| is_cut[edge]).count()).collect();
    let through = paths.transposed(room.len());
    for &edge in filled.iter().rev() {
        if through[edge].iter().all(|&path| cuts_on[path] > 1) {
            is_cut[edge] = false;
            through[edge].iter().for_each(|&path| cuts_on[path] -= 1);
        }
    }
    is_cut
}
