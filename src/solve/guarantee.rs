//! The a-priori ratios, and when a certified gap already implies one.

use super::Instance;
use crate::model::{
    Algorithm, Basis, Goal, Guarantee, IdVec, Kind, Network, Problem, Rows, Structure, UnionFind,
    Vertex,
};

/// `4e/(e−1)`, rounded up.
pub const METRIC_RENT_OR_BUY: Guarantee = of(Basis::MetricRentOrBuy, 6.33);
/// `3e/(e−1)`, rounded up.
pub const TREE_RENT_OR_BUY: Guarantee = of(Basis::TreeRentOrBuy, 4.75);
/// The share by which a cost may pass its guarantee, for rounding.
const ROUNDING: f64 = 1e-9;

const fn of(basis: Basis, ratio: f64) -> Guarantee {
    Guarantee { ratio, basis, load: None }
}

pub fn harmonic(problem: &Problem) -> Guarantee {
    of(Basis::Harmonic, (1..=problem.requests.len()).map(|i| 1.0 / i as f64).sum())
}

/// How many blocks the randomised rounding draws for each resource.
pub fn draws(problem: &Problem) -> usize {
    ((2.0 * (problem.requests.len() as f64).ln()).ceil() as usize).max(2)
}

/// The paper gives vertex cover a rounding of its own, in which each edge takes its heavier end.
pub fn rounds_by_threshold(problem: &Problem) -> bool {
    problem.kind == Kind::VertexCover
}

pub fn matching() -> Guarantee {
    of(Basis::Matching, 1.0)
}

/// The hub greedy's ratio holds on directed graphs without cycles only.
pub fn hubs(problem: &Problem, network: &Network) -> Option<Guarantee> {
    (network.directed && is_acyclic(network))
        .then(|| of(Basis::HubGreedy, 4.0 * (problem.requests.len() as f64).sqrt()))
}

/// The ratio of the algorithm, or for `auto` the problem's best, if cost and certified bound show
/// that it holds.
pub fn implied(instance: &Instance, cost: f64, bound: f64) -> Option<Guarantee> {
    let problem = instance.problem;
    let algorithm = instance.options.algorithm;
    let independent = instance.distribution.independent_chances().is_some();
    let guarantee = match (&problem.structure, algorithm) {
        _ if !problem.is_plain() => None,
        (_, Algorithm::RentOrBuy | Algorithm::Matching) => None,
        (Structure::Cover(_), _) if rounds_by_threshold(problem) => Some(of(Basis::Threshold, 2.0)),
        (Structure::Cover(cover), Algorithm::LpRounding) => {
            let is_single = cover.need.iter().all(|&need| need == 1);
            is_single.then(|| of(Basis::RandomRounding, 2.0 * draws(problem) as f64))
        }
        (Structure::Cover(cover), Algorithm::Auto | Algorithm::Greedy) => {
            let harmonic = harmonic(problem);
            let is_metric = algorithm == Algorithm::Auto && independent && cover.from_coordinates;
            let is_better = is_metric && METRIC_RENT_OR_BUY.ratio < harmonic.ratio;
            Some(if is_better { METRIC_RENT_OR_BUY } else { harmonic })
        }
        (Structure::Network(network), _) => match network.goal {
            Goal::Connect => hubs(problem, network),
            Goal::Separate => (independent && is_forest(network)).then_some(TREE_RENT_OR_BUY),
        },
    };
    guarantee.filter(|guarantee| cost <= guarantee.ratio * bound * (1.0 + ROUNDING))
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
    let mut parts = UnionFind::new(network.vertices.len());
    network.ends.iter().all(|&[from, to]| parts.union(from, to))
}
