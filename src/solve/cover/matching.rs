//! Edge cover, exactly, for any distribution.
//!
//! Let each vertex take its cheapest edge alone. Two neighbours that share their edge instead gain what they paid
//! apart, less the edge's cost times `g({u, v})`. No vertex can share twice, so the best mapping is a matching of
//! maximum gain, which the blossom algorithm finds in each connected part of the gainful edges.

use std::convert::Infallible;
use std::sync::mpsc;
use std::time::Duration;

use rayon::prelude::*;
use rustworkx_core::max_weight_matching::max_weight_matching;
use rustworkx_core::petgraph::graph::UnGraph;
use rustworkx_core::petgraph::unionfind::UnionFind;

use crate::demand::{Restrictor, Workspace};
use crate::model::{Algorithm, Cover, Id, IdVec, Mapping, Request, Resource, Rows};
use crate::solve::{Control, Ledger, guarantee};

#[derive(Clone, Copy)]
struct Sharing {
    edge: Resource,
    ends: [Request; 2],
    gain: f64,
}

/// Leaves `ledger` as it is if time runs out.
pub fn solve(cover: &Cover, baseline: &Mapping, ledger: &mut Ledger) {
    ledger.enter("matching");
    let (problem, restrictor) = (ledger.problem, Restrictor::new(ledger.distribution));
    let alone = |u: Request| restrictor.chance()[u] * problem.cost[baseline[u][0]];
    let ends = Rows::grouped(
        problem.resources.len(),
        cover.choices.pairs().map(|(u, choice)| (choice.resource, u)),
    );
    let sharing = |workspace: &mut Workspace, edge: usize| {
        let edge = Resource::new(edge);
        let &[u, v] = &ends[edge] else { return None };
        if restrictor.cannot_pay(problem.cost[edge], &[u, v], &[alone(u), alone(v)], workspace) {
            return None;
        }
        let gain = alone(u) + alone(v)
            - problem.cost[edge]
                * restrictor.restrict(&[u, v], workspace).value(&[0, 1], workspace);
        (gain > 0.0).then_some(Sharing { edge, ends: [u, v], gain })
    };
    let gainful: Vec<Sharing> = (0..ends.len())
        .into_par_iter()
        .map_init(Workspace::default, sharing)
        .flatten_iter()
        .collect();
    // `auto` keeps time to fall back on the general method.
    let control =
        ledger.control.portion(if ledger.options.algorithm == Algorithm::Auto { 0.5 } else { 1.0 });
    let Some(matched) = match_in_time(gainful, problem.requests.len(), &control) else { return };
    let mut edge: IdVec<Request, Resource> = baseline.items().iter().copied().collect();
    matched.iter().for_each(|pair| pair.ends.iter().for_each(|&end| edge[end] = pair.edge));
    ledger.complete(edge.iter().map(|&edge| [edge]).collect(), Some(guarantee::matching()));
    ledger.prove(ledger.cost());
}

/// The blossom algorithm cannot be interrupted, so a large one runs on a thread that may be abandoned.
fn match_in_time(
    gainful: Vec<Sharing>,
    vertices: usize,
    control: &Control,
) -> Option<Vec<Sharing>> {
    if gainful.len() < 1_000 {
        return Some(best_matching(gainful, vertices));
    }
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(best_matching(gainful, vertices)))
        .ok()?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Err(mpsc::RecvTimeoutError::Timeout) if !control.is_over() => {}
            outcome => return outcome.ok(),
        }
    }
}

fn best_matching(mut gainful: Vec<Sharing>, vertices: usize) -> Vec<Sharing> {
    let mut parts = UnionFind::new(vertices);
    for sharing in &gainful {
        parts.union(sharing.ends[0].0, sharing.ends[1].0);
    }
    let part = parts.into_labeling();
    let key = |sharing: &Sharing| (part[sharing.ends[0].index()], sharing.ends);
    gainful.sort_by(|a, b| key(a).cmp(&key(b)).then(b.gain.total_cmp(&a.gain)));
    gainful.dedup_by_key(|sharing| sharing.ends);
    let mut matched = Vec::new();
    for edges in gainful.chunk_by(|a, b| key(a).0 == key(b).0) {
        let mut members: Vec<Request> = edges.iter().flat_map(|sharing| sharing.ends).collect();
        members.sort_unstable();
        members.dedup();
        let number = |end: Request| members.partition_point(|&other| other < end) as u32;
        // The library wants integers. Eighty bits keep more of each gain than the cost's own rounding does.
        let largest = edges.iter().fold(0.0, |top: f64, sharing| top.max(sharing.gain));
        let whole = |sharing: &Sharing| (sharing.gain / largest * 2f64.powi(80)) as i128;
        let graph = UnGraph::<(), i128>::from_edges(
            edges.iter().map(|s| (number(s.ends[0]), number(s.ends[1]), whole(s))),
        );
        let Ok(pairs) =
            max_weight_matching(&graph, false, |edge| Ok::<_, Infallible>(*edge.weight()), false);
        let chosen = |sharing: &&Sharing| {
            let [a, b] = sharing.ends.map(|end| number(end) as usize);
            pairs.contains(&(a, b)) || pairs.contains(&(b, a))
        };
        matched.extend(edges.iter().filter(chosen));
    }
    matched
}
