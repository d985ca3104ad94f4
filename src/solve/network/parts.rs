//! Groups of requests that can share no edge, as jobs of their own.
//!
//! A pair's paths and minimal cuts keep to the biconnected blocks between its two vertices. So with
//! one more edge for each pair, every block is an independent part. Blocks are found by joining the
//! edges round each cycle that an edge closes with a spanning forest.

use super::presolve::{first_mapping, tidied};
use crate::graph::Graph;
use crate::model::{
    Id, IdVec, Mapping, Network, Problem, Request, Resource, Rows, Structure, UnionFind, Vertex,
};
use crate::solve::{Control, Incumbent, Instance};

/// Steps round cycles, some hundredths of a second. A larger job is far beyond branching anyway.
const MOST_STEPS: usize = 10_000_000;
/// A part with more than this share of the requests would only start the same work afresh.
const LARGEST_PART: f64 = 0.75;

/// Both ascending.
pub struct Part {
    requests: Vec<Request>,
    edges: Vec<Resource>,
}

/// The parts that have a request which can arrive, smallest first. None unless they are worth it.
pub fn find(instance: &Instance, network: &Network) -> Vec<Part> {
    let edges = network.ends.len();
    let arrives = |u: &Request| instance.chance[*u] > 0.0;
    let requests = network.pairs.ids().filter(arrives);
    let forest = Forest::new(network);
    let pairs = requests.clone().map(|u| (edges + u.index(), network.pairs[u]));
    let mut blocks = UnionFind::<usize>::new(edges + network.pairs.len());
    let mut steps = 0;
    for (closing, ends) in network.ends.iter().copied().enumerate().chain(pairs) {
        for edge in forest.path(ends) {
            blocks.union(closing, edge.index());
            steps += 1;
        }
        if steps > MOST_STEPS {
            return Vec::new();
        }
    }
    let block = blocks.into_labels();
    let requests = Rows::grouped(block.len(), requests.map(|u| (block[edges + u.index()], u)));
    let edges = Rows::grouped(block.len(), network.ends.ids().map(|e| (block[e.index()], e)));
    let mut parts: Vec<Part> = (requests.iter().zip(edges.iter()))
        .filter(|(requests, edges)| !requests.is_empty() && !edges.is_empty())
        .map(|(requests, edges)| Part { requests: requests.to_vec(), edges: edges.to_vec() })
        .collect();
    parts.sort_by_key(|part| part.requests.len() * part.edges.len());
    let sizes = parts.iter().map(|part| part.requests.len() as f64);
    let is_worth_it = sizes.clone().fold(0.0, f64::max) <= LARGEST_PART * sizes.sum::<f64>();
    if is_worth_it { parts } else { Vec::new() }
}

/// Gives each part its share of the time in `solve`, and the incumbent what they come to together.
pub fn solve_apart(
    parts: &[Part],
    instance: &Instance,
    network: &Network,
    incumbent: &mut Incumbent,
    control: &Control,
    solve: impl Fn(&Instance, &Graph, &mut Incumbent, &Control),
) {
    incumbent.enter("parts");
    let mut rows: IdVec<Request, _> = incumbent.mapping().iter().map(<[_]>::to_vec).collect();
    let mut bound = 0.0;
    for (done, part) in parts.iter().enumerate().take_while(|_| !control.is_over()) {
        let problem = part.problem(instance.problem, network);
        let distribution = instance.distribution.of_requests(&part.requests);
        let own = Instance::new(&problem, &distribution, instance.options, None);
        let graph = Graph::new(&problem, problem.network().expect("a part is a network"));
        let first = first_mapping(&problem, &graph);
        let allowed = control.portion(1.0 / (parts.len() - done) as f64).silent();
        let start = tidied(&graph, &part.own_rows(incumbent.mapping()), &first);
        let mut record = Incumbent::new(&own, &allowed, start);
        solve(&own, &graph, &mut record, &allowed);
        bound += record.lower();
        for (&u, row) in part.requests.iter().zip(record.mapping().iter()) {
            rows[u] = row.iter().map(|edge| part.edges[edge.index()]).collect();
        }
    }
    incumbent.offer(rows.iter().map(|row| row.iter().copied()).collect());
    incumbent.prove(bound);
}

impl Part {
    fn problem(&self, whole: &Problem, network: &Network) -> Problem {
        let mut vertices: Vec<Vertex> = self.edges.iter().flat_map(|&e| network.ends[e]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let renumbered = |ends: [Vertex; 2]| {
            ends.map(|end| Vertex::new(vertices.partition_point(|&other| other < end)))
        };
        let network = Network {
            vertices: vertices.iter().map(|&vertex| &network.vertices[vertex]).collect(),
            ends: self.edges.iter().map(|&edge| renumbered(network.ends[edge])).collect(),
            pairs: self.requests.iter().map(|&u| renumbered(network.pairs[u])).collect(),
            ..*network
        };
        Problem {
            kind: whole.kind,
            requests: self.requests.iter().map(|&u| &whole.requests[u]).collect(),
            resources: self.edges.iter().map(|&edge| &whole.resources[edge]).collect(),
            cost: self.edges.iter().map(|&edge| whole.cost[edge]).collect(),
            structure: Structure::Network(network),
            current: None,
        }
    }

    fn own_rows(&self, mapping: &Mapping) -> Mapping {
        let place = |edge: &Resource| self.edges.binary_search(edge).ok().map(Resource::new);
        self.requests.iter().map(|&u| mapping[u].iter().filter_map(place)).collect()
    }
}

/// A breadth-first forest, whatever the edges' directions.
struct Forest(IdVec<Vertex, Position>);

#[derive(Clone, Copy, Default)]
struct Position {
    root: Vertex,
    /// 1 at the root, and 0 until the vertex is reached.
    depth: u32,
    parent: Vertex,
    edge: Resource,
}

impl Forest {
    fn new(network: &Network) -> Self {
        let both_ways = |edge| {
            let [from, to] = network.ends[edge];
            [(from, (edge, to)), (to, (edge, from))]
        };
        let links = Rows::grouped(network.vertices.len(), network.ends.ids().flat_map(both_ways));
        let mut all = IdVec::filled(links.len(), Position::default());
        let mut queue = std::collections::VecDeque::new();
        for root in links.ids() {
            if all[root].depth == 0 {
                all[root] = Position { root, depth: 1, ..Position::default() };
                queue.push_back(root);
            }
            while let Some(parent) = queue.pop_front() {
                for &(edge, next) in &links[parent] {
                    if all[next].depth == 0 {
                        all[next] = Position { root, depth: all[parent].depth + 1, parent, edge };
                        queue.push_back(next);
                    }
                }
            }
        }
        Self(all)
    }

    /// The edges between two vertices, in no order. None if they lie in different trees.
    fn path(&self, [mut a, mut b]: [Vertex; 2]) -> impl Iterator<Item = Resource> {
        let all = &self.0;
        std::iter::from_fn(move || {
            if a == b || all[a].root != all[b].root {
                return None;
            }
            let deeper = if all[a].depth >= all[b].depth { &mut a } else { &mut b };
            let Position { parent, edge, .. } = all[*deeper];
            *deeper = parent;
            Some(edge)
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::{Distribution, Goal, Options};
    use crate::solve::random::Random;
    use crate::solve::testing::{network_of, network_problem, optimum, random_distribution};
    use crate::solve::tests::run;

    #[test]
    fn the_optima_of_the_parts_add_up_to_that_of_the_whole() {
        let options = Options::default();
        let mut split = [0, 0];
        for seed in 0..200 {
            let random = &mut Random::seed_from_u64(seed);
            // A random tree, and two more edges.
            let mut ends: Vec<_> = (1..8).map(|v| [random.random_range(0..v), v]).collect();
            ends.extend([0, 0].map(|_| [0, 0].map(|_| random.random_range(0..8))));
            let edges: Vec<_> = ends.iter().map(|&e| (e, random.random_range(1.0..5.0))).collect();
            let is_cut = seed % 2 == 0;
            let pair = |_| match is_cut {
                true => ends[random.random_range(0..7)],
                false => [0, random.random_range(1..8)],
            };
            let goal = if is_cut { Goal::Separate } else { Goal::Connect };
            let problem = network_problem(goal, false, &edges, &[0; 4].map(pair));
            let distribution = random_distribution(seed as usize / 2 % 4, 4, seed);
            let network = network_of(&problem);
            let parts = find(&Instance::new(&problem, &distribution, &options, None), network);
            if parts.is_empty() {
                continue;
            }
            let own = |part: &Part| {
                optimum(&part.problem(&problem, network), &distribution.of_requests(&part.requests))
            };
            let (sum, best) =
                (parts.iter().map(own).sum::<f64>(), optimum(&problem, &distribution));
            assert!((sum - best).abs() <= 1e-12 * best, "seed {seed}: {sum} is not {best}");
            split[usize::from(is_cut)] += 1;
        }
        assert!(split[0] >= 10 && split[1] >= 30, "{split:?}");
    }

    #[test]
    fn thirty_stars_with_a_gap_each_are_proved_together() {
        // The three leaves of each star are to be cut apart, and the centres lie on a line.
        let spokes = (0..30).flat_map(|star| (1..4).map(move |leaf| [4 * star, 4 * star + leaf]));
        let line = (1..30).map(|star| [4 * star - 4, 4 * star]);
        let edges: Vec<_> = spokes.chain(line).map(|ends| (ends, 1.5)).collect();
        let pairs_of = |star: u32| [[1, 2], [2, 3], [1, 3]].map(|pair| pair.map(|v| 4 * star + v));
        let pairs: Vec<_> = (0..30).flat_map(pairs_of).collect();
        let problem = network_problem(Goal::Separate, false, &edges, &pairs);
        let distribution = Distribution::Independent(IdVec::filled(90, 0.9));
        let solution = run(&problem, &distribution, &Options::default(), None);
        // In each star one spoke serves two pairs, and another the third.
        let best = 30.0 * 1.5 * (0.99 + 0.9);
        assert!((solution.expected_cost - best).abs() < 1e-9, "{}", solution.expected_cost);
        assert!(solution.certified_bound < 0.9 * best);
        assert!(solution.lower_bound >= best * (1.0 - 1e-4), "{}", solution.lower_bound);
    }
}
