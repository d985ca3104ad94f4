//! The a-priori ratios, and when a certified gap already implies one.

use std::f64::consts::E;

use crate::model::{
    Algorithm, Basis, Distribution, Guarantee, IdVec, Kind, Network, Problem, Rows, Structure,
    Vertex,
};

fn of(basis: Basis, ratio: f64) -> Guarantee {
    Guarantee { ratio, basis, load: None }
}

pub fn harmonic(problem: &Problem) -> Guarantee {
    of(Basis::Harmonic, (1..=problem.requests.len()).map(|i| 1.0 / i as f64).sum())
}

/// How many blocks the randomised rounding draws for each resource.
pub fn draws(problem: &Problem) -> usize {
    ((2.0 * (problem.requests.len() as f64).ln()).ceil() as usize).max(2)
}

pub fn matching() -> Guarantee {
    of(Basis::Matching, 1.0)
}

/// The hub greedy's ratio holds on directed graphs without cycles only.
pub fn hubs(problem: &Problem, network: &Network) -> Option<Guarantee> {
    (network.directed && is_acyclic(network))
        .then(|| of(Basis::HubGreedy, 4.0 * (problem.requests.len() as f64).sqrt()))
}

/// The ratio of the algorithm, or for `auto` the problem's best, if cost and certified bound show that it holds.
pub fn implied(
    problem: &Problem,
    distribution: &Distribution,
    algorithm: Algorithm,
    cost: f64,
    bound: f64,
) -> Option<Guarantee> {
    let independent = distribution.independent_chances().is_some();
    let guarantee = match (&problem.structure, algorithm) {
        (_, Algorithm::RentOrBuy | Algorithm::Matching) => None,
        (Structure::Cover(_), _) if problem.kind == Kind::VertexCover => {
            Some(of(Basis::Threshold, 2.0))
        }
        (Structure::Cover(cover), Algorithm::LpRounding) => cover
            .need
            .iter()
            .all(|&need| need == 1)
            .then(|| of(Basis::RandomRounding, 2.0 * draws(problem) as f64)),
        (Structure::Cover(cover), _) => {
            let (harmonic, metric) = (harmonic(problem), of(Basis::MetricRentOrBuy, 6.33));
            let applies = algorithm == Algorithm::Auto && independent && cover.from_coordinates;
            Some(if applies && metric.ratio < harmonic.ratio { metric } else { harmonic })
        }
        (Structure::Network(network), _) if problem.kind == Kind::SteinerTree => {
            hubs(problem, network)
        }
        (Structure::Network(network), _) => {
            let ratio = (300.0 * E / (E - 1.0)).ceil() / 100.0;
            (independent && is_forest(network)).then(|| of(Basis::TreeRentOrBuy, ratio))
        }
    };
    guarantee.filter(|guarantee| cost <= guarantee.ratio * bound * (1.0 + 1e-9))
}

/// Kahn's algorithm: a graph without cycles can be peeled from its sources.
fn is_acyclic(network: &Network) -> bool {
    let heads =
        Rows::grouped(network.vertices.len(), network.ends.iter().map(|&[from, to]| (from, to)));
    let mut entering = IdVec::<Vertex, usize>::filled(network.vertices.len(), 0);
    heads.items().iter().for_each(|&head| entering[head] += 1);
    let mut sources: Vec<Vertex> = network.vertices.ids().filter(|&v| entering[v] == 0).collect();
    while let Some(source) = sources.pop() {
        for &head in &heads[source] {
            entering[head] -= 1;
            sources.extend((entering[head] == 0).then_some(head));
        }
    }
    entering.iter().all(|&count| count == 0)
}

fn is_forest(network: &Network) -> bool {
    let mut parts = rustworkx_core::petgraph::unionfind::UnionFind::new(network.vertices.len());
    network.ends.iter().all(|[from, to]| parts.union(from.0, to.0))
}
