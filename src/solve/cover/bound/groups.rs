//! Finds cliques and odd cycles among the requests that have two options, which are the edges of a
//! vertex cover.
//!
//! The relaxation takes half of every vertex. But a clique needs all its vertices but one, and an
//! odd cycle more than half. See [`Grouped`](crate::verify::Grouped) for how a group raises the
//! bound.

use foldhash::HashSet;

use crate::model::{Choice, Distribution, Id, Request, Resource, Rows};
use crate::solve::Instance;
use crate::verify::{MOST_GROUP_RESOURCES, scenarios_with_all};

/// Cliques are grown from this many of each edge's triangles, which in a sparse graph is all.
const TRIANGLES_PER_EDGE: usize = 4;
/// More groups would slow the relaxation by more than they add to it.
const GROUPS_PER_EDGE: usize = 4;
const MOST_GROUPS: usize = 200_000;
/// Looks at an edge, for each kind of group: some tenths of a second.
const MOST_LOOKS: usize = 10_000_000;

/// A group arrives where all its members do, which only certain demand and scenarios can express.
pub fn may_help(instance: &Instance) -> bool {
    (instance.is_certain || instance.distribution.scenarios().is_some())
        && edges(instance).next().is_some()
}

/// The requests of each group, ascending. Every group can arrive.
pub fn find(instance: &Instance) -> Rows<usize, Request> {
    let both_ways = edges(instance).flat_map(|(u, [a, b])| [(a, (b, u)), (b, (a, u))]);
    let mut neighbours = Rows::grouped(instance.problem.resources.len(), both_ways);
    neighbours.ids().for_each(|vertex| neighbours[vertex].sort_unstable());
    let mut finder = Finder {
        instance,
        neighbours: &neighbours,
        room: (GROUPS_PER_EDGE * neighbours.items().len() / 2).min(MOST_GROUPS),
        looks: 0,
        known: HashSet::default(),
        groups: Rows::default(),
    };
    finder.cliques();
    finder.looks = 0;
    finder.five_cycles();
    finder.groups
}

fn edges<'a>(
    instance: &'a Instance,
) -> impl Iterator<Item = (Request, [Resource; 2])> + Clone + 'a {
    let cover = instance.problem.cover().filter(|cover| !cover.has_distances());
    let rows = cover.into_iter().flat_map(|cover| cover.choices.enumerate().zip(cover.need.iter()));
    rows.filter_map(|((u, row), &need)| match *row {
        [Choice { resource: a, .. }, Choice { resource: b, .. }] if need == 1 => {
            (instance.chance[u] > 0.0).then_some((u, [a, b]))
        }
        _ => None,
    })
}

struct Finder<'a> {
    instance: &'a Instance<'a>,
    /// Each with the edge to it, ascending.
    neighbours: &'a Rows<Resource, (Resource, Request)>,
    room: usize,
    looks: usize,
    /// The vertices of each group, ascending.
    known: HashSet<Vec<Resource>>,
    groups: Rows<usize, Request>,
}

impl<'a> Finder<'a> {
    fn is_done(&self) -> bool {
        self.groups.len() >= self.room || self.looks >= MOST_LOOKS
    }

    fn around(&self, vertex: Resource) -> impl Iterator<Item = Resource> + use<'a> {
        self.neighbours[vertex].iter().map(|&(other, _)| other)
    }

    fn edge(&mut self, a: Resource, b: Resource) -> Option<Request> {
        self.looks += 1;
        let row = &self.neighbours[a];
        row.binary_search_by_key(&b, |&(other, _)| other).ok().map(|at| row[at].1)
    }

    /// Whether some scenario holds all of `edges`.
    fn can_arrive(&mut self, edges: &[Request]) -> bool {
        let Distribution::Scenarios(scenarios) = self.instance.distribution else { return true };
        self.looks += scenarios.containing()[edges[0]].len();
        scenarios_with_all(scenarios, edges).any(|k| scenarios.probability()[k.index()] > 0.0)
    }

    /// Keeps the group of all edges among `vertices`. False if it never arrives at one of them,
    /// since that one would serve it free.
    fn add(&mut self, vertices: &[Resource]) -> bool {
        let mut vertices = vertices.to_vec();
        vertices.sort_unstable();
        // A clique is met again from each of its edges.
        if self.known.contains(&vertices) {
            return true;
        }
        let mut group = Vec::new();
        for &a in &vertices {
            let own: Vec<_> = vertices.iter().filter_map(|&b| self.edge(a, b)).collect();
            if !self.can_arrive(&own) {
                return false;
            }
            group.extend(own);
        }
        group.sort_unstable();
        group.dedup();
        self.groups.push(group);
        self.known.insert(vertices);
        true
    }

    /// Under certain demand a clique implies those within it. Under scenarios they arrive more
    /// often than it does, so they count too.
    fn cliques(&mut self) {
        for (_, [a, b]) in edges(self.instance) {
            if self.is_done() {
                return;
            }
            let common: Vec<_> = self.around(a).filter(|&c| self.edge(b, c).is_some()).collect();
            for &third in common.iter().take(TRIANGLES_PER_EDGE) {
                let mut clique = vec![a, b];
                for next in std::iter::once(third).chain(common.iter().copied()) {
                    if clique.len() < MOST_GROUP_RESOURCES
                        && clique[2..].iter().all(|&inside| self.edge(inside, next).is_some())
                    {
                        clique.push(next);
                        if !self.instance.is_certain && !self.add(&clique) {
                            clique.pop();
                        }
                    }
                }
                if self.instance.is_certain {
                    self.add(&clique);
                }
            }
        }
    }

    /// Those without a chord, each from its least vertex. Longer cycles add little.
    fn five_cycles(&mut self) {
        for (_, [a, b]) in edges(self.instance) {
            for c in self.around(b).filter(|&c| c > a) {
                if self.edge(a, c).is_some() {
                    continue;
                }
                for d in self.around(c).filter(|&d| d > a && d != b) {
                    if self.is_done() {
                        return;
                    }
                    if self.edge(a, d).is_some() || self.edge(b, d).is_some() {
                        continue;
                    }
                    for e in self.around(d).filter(|&e| e > b) {
                        let closes = self.edge(a, e).is_some();
                        if closes && self.edge(b, e).is_none() && self.edge(c, e).is_none() {
                            self.add(&[a, b, c, d, e]);
                        }
                    }
                }
            }
        }
    }
}
