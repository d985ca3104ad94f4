//! The bound that moats prove of an undirected Steiner tree.
//!
//! Any path from the root climbs at least its terminal's own height. So the terminals pay their
//! heights, and each edge is offered the climbs along it.

use foldhash::HashMap;
use rayon::prelude::*;

use super::bracket::{Bracket, Proof};
use super::groups::extended;
use super::rounding::{sum_down, sum_up};
use super::surplus::Surpluses;
use crate::demand::Workspace;
use crate::graph::Graph;
use crate::model::{Distribution, Goal, Id, Moat, Problem, Request, Resource, Rows, Vertex};

/// What a terminal offers an edge in one direction.
#[derive(Clone, Copy)]
struct Climb {
    edge: Resource,
    is_forward: bool,
    amount: f64,
}

/// Each direction of an edge may charge its whole cost. That holds only if some optimum is a tree.
pub fn of_one_tree(
    problem: &Problem,
    distribution: &Distribution,
    moats: &[Moat],
) -> Option<Proof> {
    (distribution.independent_chances().is_some() || distribution.is_certain()).then_some(())?;
    let graph = &undirected(problem)?;
    let mut paid = Vec::new();
    let mut offers = Vec::new();
    for moat in moats {
        let (own, climbs) = climbs(graph, moat);
        paid.push(own);
        for Climb { edge, is_forward, amount } in climbs {
            offers.push((2 * edge.index() + usize::from(is_forward), (moat.terminal, amount)));
        }
    }
    let cost: Vec<f64> = problem.cost.iter().flat_map(|&cost| [cost, cost]).collect();
    Some(proof(&Surpluses::new(problem, distribution), &paid, &cost, &offers))
}

/// Each of `trees` counts as one more request, which arrives where all its terminals do, and takes
/// a tree to them from among their paths. That tree crosses each edge in one direction only, so the
/// request offers the edge what the dearer direction is offered.
pub fn of_scenarios(
    problem: &Problem,
    distribution: &Distribution,
    paths: &[Moat],
    trees: &[Vec<Moat>],
) -> Option<Proof> {
    let graph = &undirected(problem)?;
    let trees: Vec<_> = trees.iter().filter(|tree| !tree.is_empty()).collect();
    let groups = trees.iter().map(|tree| tree.iter().map(|moat| moat.terminal)).collect();
    let distribution = extended(distribution, problem.requests.len(), &groups)?;
    let requests = problem.requests.len() + trees.len();

    let of_paths = paths.iter().map(|moat| (moat.terminal, std::slice::from_ref(moat)));
    let of_trees = (problem.requests.len()..).map(Request::new).zip(trees.iter().map(|t| &t[..]));
    let mut paid = Vec::new();
    let mut offers = Vec::new();
    for (request, moats) in of_paths.chain(of_trees) {
        let mut offered = HashMap::<Resource, [f64; 2]>::default();
        for moat in moats {
            let (own, climbs) = climbs(graph, moat);
            paid.push(own);
            for Climb { edge, is_forward, amount } in climbs {
                let sum = &mut offered.entry(edge).or_default()[usize::from(is_forward)];
                *sum = sum_up([*sum, amount]);
            }
        }
        offers
            .extend(offered.into_iter().map(|(edge, [a, b])| (edge.index(), (request, a.max(b)))));
    }
    let requests = (0..requests).map(|u| u.to_string()).collect();
    let problem = Problem { requests, ..problem.clone() };
    Some(proof(&Surpluses::new(&problem, &distribution), &paid, &problem.cost, &offers))
}

fn undirected(problem: &Problem) -> Option<Graph<'_>> {
    let network = problem.network().filter(|net| net.goal == Goal::Connect && !net.directed)?;
    Some(Graph::new(problem, network))
}

/// What the terminal pays, and the climbs of its moat, rounded up. The root counts as 0, and no
/// vertex as higher than the terminal.
fn climbs(graph: &Graph, moat: &Moat) -> (f64, Vec<Climb>) {
    let [root, terminal] = graph.network.pairs[moat.terminal];
    let raised = moat.heights.iter().copied().filter(|&(at, height)| at != root && height > 0.0);
    let heights: HashMap<Vertex, f64> = raised.collect();
    let own = heights.get(&terminal).copied().unwrap_or(0.0);
    let height = |vertex| heights.get(&vertex).map_or(0.0, |height| height.min(own));
    let into = |&head: &Vertex| {
        graph.neighbours(head).filter_map(move |(edge, tail)| {
            let is_forward = graph.network.ends[edge][1] == head;
            let amount = sum_up([height(head), -height(tail)]);
            (amount > 0.0).then_some(Climb { edge, is_forward, amount })
        })
    };
    (own, heights.keys().flat_map(into).collect())
}

/// `offers` are to the things that have a `cost`, by their positions.
fn proof(
    surpluses: &Surpluses,
    paid: &[f64],
    cost: &[f64],
    offers: &[(usize, (Request, f64))],
) -> Proof {
    let offers = Rows::grouped(cost.len(), offers.iter().copied());
    let surplus = |workspace: &mut Workspace, at| surpluses.least(cost[at], &offers[at], workspace);
    let all = (0..cost.len()).into_par_iter().map_init(Workspace::default, surplus);
    let least: Bracket = all.collect::<Vec<_>>().into_iter().sum();
    surpluses.proof(Bracket::exactly(sum_down(paid.iter().copied())) + least)
}
