//! Small random instances, and their optima by brute force. Costs here use no code of the solvers
//! or of `demand`.

use rand::{RngExt, SeedableRng};

use super::random::Random;
use crate::model::{
    Choice, Component, Cover, Distribution, Goal, IdVec, Kind, Mapping, Names, Network, Problem,
    Request, Resource, Rows, Scenarios, Structure, Vertex,
};

pub const KINDS: [Kind; 6] = [
    Kind::SetCover,
    Kind::VertexCover,
    Kind::EdgeCover,
    Kind::FacilityLocation,
    Kind::Multicut,
    Kind::SteinerTree,
];

fn names<I: crate::model::Id>(prefix: &str, count: usize) -> Names<I> {
    (0..count).map(|i| format!("{prefix}{i}")).collect()
}

/// A quarter of set covers are multicovers, half of facility problems metric, a third of Steiner
/// graphs acyclic.
pub fn random_problem(kind: Kind, seed: u64) -> Problem {
    let random = &mut Random::seed_from_u64(seed);
    let (requests, resources, structure) = match kind {
        Kind::Multicut | Kind::SteinerTree => {
            let network = random_network(kind, seed, random);
            (network.pairs.len(), network.ends.len(), Structure::Network(network))
        }
        _ => {
            let (resources, cover) = random_cover(kind, seed, random);
            (cover.need.len(), resources, Structure::Cover(cover))
        }
    };
    // Costs that are close to each other make for fractional relaxations.
    let mut cost = |_| match (seed % 5, random.random_range(0..12)) {
        (0, 0) => 0.0,
        (0, _) => f64::from(random.random_range(1..10)),
        (1, _) => 4.0,
        _ => random.random_range(3.0..5.0),
    };
    let cost = (0..resources).map(&mut cost).collect();
    Problem {
        current: None,
        kind,
        requests: names("u", requests),
        resources: names("r", resources),
        cost,
        structure,
    }
}

fn random_cover(kind: Kind, seed: u64, random: &mut Random) -> (usize, Cover) {
    let (requests, mut resources) = (random.random_range(1..8), random.random_range(2..7));
    let mut allowed: Vec<Vec<usize>> = vec![Vec::new(); requests];
    let metric = kind == Kind::FacilityLocation && seed.is_multiple_of(2);
    if kind == Kind::EdgeCover {
        resources = requests + random.random_range(0..4);
        for edge in 0..resources {
            let first = if edge < requests { edge } else { random.random_range(0..requests) };
            [first, random.random_range(0..requests)]
                .into_iter()
                .for_each(|end| allowed[end].push(edge));
        }
    } else {
        let count = if kind == Kind::VertexCover { 2 } else { 3 };
        let mut row = || (0..count).map(|_| random.random_range(0..resources)).collect();
        allowed.fill_with(|| if metric { (0..resources.min(4)).collect() } else { row() });
        resources = if metric { resources.min(4) } else { resources };
    }
    let points: Vec<(f64, f64)> = (0..requests + resources)
        .map(|_| (3.0 * random.random::<f64>(), 3.0 * random.random::<f64>()))
        .collect();
    let (mut choices, mut need) = (Rows::default(), IdVec::default());
    for (u, row) in allowed.iter_mut().enumerate() {
        row.sort_unstable();
        row.dedup();
        let multiple = kind == Kind::SetCover && seed % 4 == 3;
        need.push(if multiple { random.random_range(1..=row.len() as u32) } else { 1 });
        choices.push(row.iter().map(|&r| {
            let (a, b) = (points[u], points[requests + r]);
            let distance = match kind {
                Kind::FacilityLocation if metric => (a.0 - b.0).hypot(a.1 - b.1),
                Kind::FacilityLocation => 3.0 * random.random::<f64>().powi(2),
                _ => 0.0,
            };
            Choice { resource: Resource(r as u32), distance }
        }));
    }
    (resources, Cover::new(choices, need, metric))
}

fn random_network(kind: Kind, seed: u64, random: &mut Random) -> Network {
    let vertices = random.random_range(2..7u32);
    let mut ends: IdVec<Resource, [Vertex; 2]> =
        (1..vertices).map(|v| [Vertex(random.random_range(0..v)), Vertex(v)]).collect();
    let extra = if kind == Kind::Multicut && seed.is_multiple_of(3) {
        0
    } else {
        random.random_range(0..5)
    };
    for _ in 0..extra {
        let mut pair =
            [Vertex(random.random_range(0..vertices)), Vertex(random.random_range(0..vertices))];
        if seed.is_multiple_of(3) {
            pair.sort_unstable();
        }
        if pair[0] != pair[1] || !seed.is_multiple_of(3) {
            ends.push(pair);
        }
    }
    let pair = |_| {
        let from = if kind == Kind::Multicut { random.random_range(0..vertices) } else { 0 };
        let step = random.random_range(u32::from(kind == Kind::Multicut)..vertices);
        [Vertex(from), Vertex((from + step) % vertices)]
    };
    let pairs = (0..1 + seed as usize / 3 % 4).map(pair).collect();
    Network {
        goal: if kind == Kind::Multicut { Goal::Separate } else { Goal::Connect },
        vertices: names("v", vertices as usize),
        ends,
        directed: kind == Kind::SteinerTree && seed % 3 < 2,
        pairs,
    }
}

/// `edges` gives each one's ends and cost. The vertices are numbered from 0.
pub fn network_problem(
    goal: Goal,
    directed: bool,
    edges: &[([u32; 2], f64)],
    pairs: &[[u32; 2]],
) -> Problem {
    let vertices = edges.iter().flat_map(|&(ends, _)| ends).max().map_or(0, |last| last + 1);
    Problem {
        current: None,
        kind: match goal {
            Goal::Connect => Kind::SteinerTree,
            Goal::Separate => Kind::Multicut,
        },
        requests: names("u", pairs.len()),
        resources: names("r", edges.len()),
        cost: edges.iter().map(|&(_, cost)| cost).collect(),
        structure: Structure::Network(Network {
            goal,
            vertices: names("v", vertices as usize),
            ends: edges.iter().map(|(ends, _)| ends.map(Vertex)).collect(),
            directed,
            pairs: pairs.iter().map(|pair| pair.map(Vertex)).collect(),
        }),
    }
}

pub fn network_of(problem: &Problem) -> &Network {
    match &problem.structure {
        Structure::Network(network) => network,
        Structure::Cover(_) => panic!("{:?} has no network", problem.kind),
    }
}

/// Flavour 0 gives scenarios, 1 independent demand, 2 a mixture and 3 demand that is certain.
pub fn random_distribution(flavour: usize, requests: usize, seed: u64) -> Distribution {
    let random = &mut Random::seed_from_u64(seed ^ 0xd15);
    let chances = |random: &mut Random| {
        let mut chance = |_| match random.random_range(0..10) {
            0 => 0.0,
            1 => 1.0,
            _ => random.random(),
        };
        (0..requests).map(&mut chance).collect()
    };
    match flavour {
        0 => {
            let count = random.random_range(1..7);
            let mut scenario = |_| {
                (0..requests as u32)
                    .map(Request)
                    .filter(|_| random.random_bool(0.55))
                    .collect::<Vec<_>>()
            };
            let members = (0..count).map(&mut scenario).collect();
            Distribution::Scenarios(Scenarios::new(
                requests,
                members,
                (0..count).map(|_| random.random_range(0.1..1.0)).collect(),
            ))
        }
        1 => Distribution::Independent(chances(random)),
        2 => Distribution::Mixture(
            [0.5, 0.3, 0.2].map(|weight| Component { weight, chance: chances(random) }).into(),
        ),
        _ => Distribution::Independent(IdVec::filled(requests, 1.0)),
    }
}

/// `g` of every block, by its bit mask.
pub fn all_hits(distribution: &Distribution, requests: usize) -> Vec<f64> {
    let hit = |mask: usize| {
        let holds = |u: &Request| mask >> u.0 & 1 == 1;
        let product = |chance: &IdVec<Request, f64>| {
            1.0 - chance
                .enumerate()
                .filter(|(u, _)| holds(u))
                .map(|(_, p)| 1.0 - p)
                .product::<f64>()
        };
        match distribution {
            Distribution::Scenarios(all) => all
                .members()
                .iter()
                .zip(all.probability())
                .filter(|(members, _)| members.iter().any(holds))
                .map(|(_, p)| p)
                .sum(),
            Distribution::Independent(chance) => product(chance),
            Distribution::Mixture(parts) => {
                parts.iter().map(|part| part.weight * product(&part.chance)).sum()
            }
        }
    };
    (0..1 << requests).map(hit).collect()
}

/// Whether the resources in `mask` serve `u`.
fn serves(problem: &Problem, u: Request, mask: usize) -> bool {
    let network = match &problem.structure {
        Structure::Cover(cover) => {
            return cover.choices[u]
                .iter()
                .filter(|choice| mask >> choice.resource.0 & 1 == 1)
                .count()
                >= cover.need[u] as usize;
        }
        Structure::Network(network) => network,
    };
    let [from, to] = network.pairs[u];
    let cutting = network.goal == Goal::Separate;
    // A bit for each vertex.
    let mut reached = 1 << from.0;
    for _ in 0..network.vertices.len() {
        for (_, [a, b]) in
            network.ends.enumerate().filter(|(edge, _)| (mask >> edge.0 & 1 == 1) != cutting)
        {
            reached |= (reached >> a.0 & 1) << b.0
                | if network.directed { 0 } else { (reached >> b.0 & 1) << a.0 };
        }
    }
    (reached >> to.0 & 1 == 1) != cutting
}

/// Every way to serve `u` from which no resource can be left out.
pub fn minimal_rows(problem: &Problem, u: Request) -> Vec<Vec<Resource>> {
    let members = |mask: usize| problem.resources.ids().filter(move |r| mask >> r.0 & 1 == 1);
    let minimal = |&mask: &usize| {
        serves(problem, u, mask) && members(mask).all(|r| !serves(problem, u, mask ^ 1 << r.0))
    };
    (0..1 << problem.resources.len()).filter(minimal).map(|mask| members(mask).collect()).collect()
}

pub fn plain_cost<'a>(
    problem: &Problem,
    hits: &[f64],
    rows: impl Iterator<Item = &'a [Resource]>,
) -> f64 {
    let mut blocks = IdVec::<Resource, usize>::filled(problem.resources.len(), 0);
    let mut connection = 0.0;
    for (u, row) in rows.enumerate() {
        for &r in row {
            blocks[r] |= 1 << u;
            connection += hits[1 << u] * problem.distance(Request(u as u32), r);
        }
    }
    connection + blocks.enumerate().map(|(r, &block)| problem.cost[r] * hits[block]).sum::<f64>()
}

pub fn optimum(problem: &Problem, distribution: &Distribution) -> f64 {
    let hits = all_hits(distribution, problem.requests.len());
    let cost = |mapping: Mapping| plain_cost(problem, &hits, mapping.iter());
    minimal_mappings(problem).map(cost).fold(f64::INFINITY, f64::min)
}

/// Every mapping whose rows are all minimal.
pub fn minimal_mappings(problem: &Problem) -> impl Iterator<Item = Mapping> + use<> {
    mappings_from(problem.requests.ids().map(|u| minimal_rows(problem, u)).collect())
}

/// Every mapping that gives each request one of its `ways`.
pub fn mappings_from(ways: Vec<Vec<Vec<Resource>>>) -> impl Iterator<Item = Mapping> {
    (0..ways.iter().map(Vec::len).product()).map(move |mut code: usize| {
        let rows = ways.iter().map(|ways| {
            let row = &ways[code % ways.len()];
            code /= ways.len();
            row.iter().copied()
        });
        rows.collect()
    })
}
