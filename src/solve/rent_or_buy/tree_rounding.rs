//! Multicut on a tree: LP-MC, rounded at a factor of 3.
//!
//! Pairs whose path is at least 2/3 bought form a multicut instance of which 3/2 times the purchases are a fractional
//! solution, and Garg, Vazirani and Yannakakis round that at ratio 2. The other pairs rent over 1/3 of an edge, so
//! renting their cheapest edge whole loses a factor of 3 too.

use std::cmp::Reverse;

use super::in_time;
use super::tree::CutTree;
use crate::lp;
use crate::model::{IdVec, Request, Rows, Vertex};
use crate::solve::Control;

const BUYS_FROM: f64 = 2.0 / 3.0;
/// The lengths of all paths together, which are the entries of the program.
const MOST_PATH_EDGES: usize = 10_000_000;

/// The tree edge that separates each pair; `None` if the time ran out or the program would be too large.
pub fn separate(
    tree: &CutTree,
    pairs: &IdVec<Request, [Vertex; 2]>,
    chance: &IdVec<Request, f64>,
    control: &Control,
) -> Option<IdVec<Request, usize>> {
    let lighter = |a: &usize, b: &usize| tree.weight[*a].total_cmp(&tree.weight[*b]);
    let mut chosen = IdVec::default();
    let (mut paying, mut rent, mut paths) =
        (Vec::new(), Vec::new(), Rows::<usize, usize>::default());
    for (pair, &ends) in pairs.enumerate() {
        in_time(control).filter(|()| paths.items().len() <= MOST_PATH_EDGES)?;
        let lightest = tree.path(ends).min_by(lighter)?;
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
    let paths: Rows<usize, usize> = buyers.iter().map(|&at| paths[at].iter().copied()).collect();
    let is_cut = multicut(tree, &paths);
    for (&at, path) in buyers.iter().zip(paths.iter()) {
        chosen[paying[at]] = path.iter().copied().filter(|&edge| is_cut[edge]).min_by(lighter)?;
    }
    Some(chosen)
}

/// Garg–Vazirani–Yannakakis: edges that meet every path, at no more than twice the LP optimum. Weights are positive.
///
/// Flow is sent along each path, those with the lowest top first, and the edges that fill are cut. Going backwards,
/// every cut edge that no path depends on is then restored.
pub fn multicut(tree: &CutTree, paths: &Rows<usize, usize>) -> Vec<bool> {
    let mut order: Vec<_> = paths.iter().collect();
    order.sort_by_key(|path| Reverse(path.last().map(|&edge| tree.parent[edge])));
    let mut room = tree.weight.clone();
    let mut filled = Vec::new();
    for path in order {
        let flow = path.iter().map(|&edge| room[edge]).fold(f64::INFINITY, f64::min);
        if flow > 0.0 {
            path.iter().for_each(|&edge| room[edge] -= flow);
            filled.extend(path.iter().filter(|&&edge| room[edge] == 0.0));
        }
    }

    let mut is_cut = vec![false; room.len()];
    filled.iter().for_each(|&edge: &usize| is_cut[edge] = true);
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
