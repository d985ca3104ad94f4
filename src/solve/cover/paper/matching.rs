//! Edge cover, exactly, for any distribution.
//!
//! Let each vertex take its cheapest edge alone. Two neighbours that share their edge instead gain
//! what they paid apart, less the edge's cost times `g({u, v})`. No vertex can share twice, so the
//! best mapping is a matching of maximum gain, which the blossom algorithm finds.

mod blossoms;
mod edmonds;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use crate::demand::{Restrictor, Workspace};
use crate::model::{
    Algorithm, Cover, Id, IdVec, Mapping, Member, Request, Resource, Rows, UnionFind, Vertex,
};
use crate::solve::{Control, Incumbent, Instance, OutOfTime, guarantee};
use edmonds::WeightedEdge;

/// `auto` gives the matching this share of the time, and keeps the rest for the general method.
const AUTO_TIME_SHARE: f64 = 0.5;
/// The blossom algorithm tests for equality, so it needs whole numbers. This many bits keep more of
/// each gain than the cost's own rounding does.
const WEIGHT_BITS: i32 = 80;

/// Two neighbours that would gain by both taking the edge between them.
#[derive(Clone, Copy)]
struct Sharing {
    edge: Resource,
    ends: [Request; 2],
    gain: f64,
}

/// Leaves `incumbent` as it is if time runs out.
pub fn solve(
    instance: &Instance,
    cover: &Cover,
    baseline: &Mapping,
    incumbent: &mut Incumbent,
    control: &Control,
) {
    incumbent.enter("matching");
    let gainful = gainful_sharings(instance, cover, baseline);
    let share = if instance.options.algorithm == Algorithm::Auto { AUTO_TIME_SHARE } else { 1.0 };
    let Ok(matched) = best_matching(gainful, baseline.len(), &control.portion(share)) else {
        return;
    };
    let mut edge: IdVec<Request, Resource> = baseline.items().iter().copied().collect();
    for sharing in matched {
        sharing.ends.iter().for_each(|&end| edge[end] = sharing.edge);
    }
    incumbent.complete(edge.iter().map(|&edge| [edge]).collect(), Some(guarantee::matching()));
    incumbent.prove(incumbent.cost());
}

fn gainful_sharings(instance: &Instance, cover: &Cover, baseline: &Mapping) -> Vec<Sharing> {
    let cost = &instance.problem.cost;
    let restrictor = Restrictor::new(instance.distribution);
    let alone = |u: Request| instance.chance[u] * cost[baseline[u][0]];
    let ends =
        Rows::grouped(cost.len(), cover.choices.pairs().map(|(u, choice)| (choice.resource, u)));
    let sharing = |workspace: &mut Workspace, edge: Resource| {
        let &[u, v] = &ends[edge] else { return None };
        if restrictor.cannot_pay(cost[edge], &[u, v], &[alone(u), alone(v)], workspace) {
            return None;
        }
        let either =
            restrictor.restrict(&[u, v], workspace).value(&[Member(0), Member(1)], workspace);
        let gain = alone(u) + alone(v) - cost[edge] * either;
        (gain > 0.0).then_some(Sharing { edge, ends: [u, v], gain })
    };
    let edges = (0..ends.len()).into_par_iter().map(Resource::new);
    edges.map_init(Workspace::default, sharing).flatten_iter().collect()
}

fn best_matching(
    mut gainful: Vec<Sharing>,
    requests: usize,
    control: &Control,
) -> Result<Vec<Sharing>, OutOfTime> {
    // Of parallel edges only the best can matter.
    gainful.sort_by(|a, b| a.ends.cmp(&b.ends).then(b.gain.total_cmp(&a.gain)));
    gainful.dedup_by_key(|sharing| sharing.ends);
    let mate = edmonds::maximum_weight_matching(requests, &weighted(&gainful, requests), control)?;
    gainful.retain(|sharing| {
        let [u, v] = sharing.ends.map(as_vertex);
        mate[u] == Some(v)
    });
    Ok(gainful)
}

/// Each connected component has its own scale, so that large gains in one do not blur another's.
fn weighted(gainful: &[Sharing], requests: usize) -> IdVec<edmonds::Edge, WeightedEdge> {
    let mut components = UnionFind::new(requests);
    for sharing in gainful {
        components.union(sharing.ends[0], sharing.ends[1]);
    }
    let component = components.into_labels();
    let mut largest = IdVec::<Request, f64>::filled(requests, 0.0);
    for sharing in gainful {
        let largest = &mut largest[component[sharing.ends[0]]];
        *largest = largest.max(sharing.gain);
    }
    let edge = |sharing: &Sharing| {
        let share = sharing.gain / largest[component[sharing.ends[0]]];
        let weight = (share * 2f64.powi(WEIGHT_BITS)) as i128;
        WeightedEdge { ends: sharing.ends.map(as_vertex), weight }
    };
    gainful.iter().map(edge).collect()
}

/// The requests of an edge cover are the vertices of its graph.
fn as_vertex(request: Request) -> Vertex {
    Vertex(request.0)
}
