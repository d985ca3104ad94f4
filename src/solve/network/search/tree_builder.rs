//! The shortest path heuristic for Steiner trees (Takahashi and Matsuyama), with random ties.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::graph::Graph;
use crate::model::{IdVec, Request, Resource, Vertex};
use crate::solve::random::Random;

/// The work of clearing a vertex, of scanning one, and of relaxing an edge.
const WORK_PER_RESET: usize = 2;
const WORK_PER_SCAN: usize = 30;
const WORK_PER_EDGE: usize = 3;
/// An edge is lengthened by up to 255 times this share. That breaks ties anew in each tree, so that
/// the search can cross plateaus.
const NOISE_STEP: f32 = 1e-5;
/// Lengths are capped, so that their sums stay finite in single precision.
const LONGEST_EDGE: f32 = 1e30;

/// Distance (32 bits) and vertex (32) in one integer, so that the heap compares both at once.
/// Floats that are not negative order as their bits do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HeapKey(u64);

impl HeapKey {
    fn new(distance: f32, vertex: Vertex) -> Self {
        Self(u64::from(distance.to_bits()) << 32 | u64::from(vertex.0))
    }

    fn distance(self) -> f32 {
        f32::from_bits((self.0 >> 32) as u32)
    }

    fn vertex(self) -> Vertex {
        Vertex(self.0 as u32)
    }
}

/// A multiply-shift hash of the edges: the top byte of the product with a random odd number.
#[derive(Clone, Copy)]
struct Noise {
    multiplier: u32,
}

impl Noise {
    fn new(random: &mut Random) -> Self {
        Self { multiplier: random.random::<u32>() | 1 }
    }

    fn factor(self, edge: Resource) -> f32 {
        1.0 + (edge.0.wrapping_mul(self.multiplier) >> 24) as f32 * NOISE_STEP
    }
}

#[derive(Clone, Copy, Default)]
struct Parent {
    edge: Resource,
    vertex: Vertex,
}

pub struct TreeBuilder<'a> {
    graph: &'a Graph<'a>,
    cost: &'a IdVec<Resource, f64>,
    terminals: Vec<Vertex>,
    is_terminal: IdVec<Vertex, bool>,
    /// The terminals and the junctions.
    is_required: IdVec<Vertex, bool>,
    in_tree: IdVec<Vertex, bool>,
    /// From the tree.
    distance: IdVec<Vertex, f32>,
    parent: IdVec<Vertex, Parent>,
    degree: IdVec<Vertex, u32>,
    heap: BinaryHeap<Reverse<HeapKey>>,
    pub work: usize,
}

impl<'a> TreeBuilder<'a> {
    pub fn new(graph: &'a Graph<'a>, cost: &'a IdVec<Resource, f64>, arriving: &[Request]) -> Self {
        let count = graph.network.vertices.len();
        let mut is_terminal = IdVec::filled(count, false);
        arriving.iter().flat_map(|&u| graph.network.pairs[u]).for_each(|v| is_terminal[v] = true);
        Self {
            graph,
            cost,
            terminals: graph.network.vertices.ids().filter(|&v| is_terminal[v]).collect(),
            is_required: is_terminal.clone(),
            is_terminal,
            in_tree: IdVec::filled(count, false),
            distance: IdVec::filled(count, 0.0),
            parent: IdVec::filled(count, Parent::default()),
            degree: IdVec::filled(count, 0),
            heap: BinaryHeap::new(),
            work: 0,
        }
    }

    /// The vertices other than terminals at which `edges` branch.
    pub fn junctions(&mut self, edges: &[Resource]) -> Vec<Vertex> {
        self.count_degrees(edges);
        self.degree.ids().filter(|&v| self.degree[v] > 2 && !self.is_terminal[v]).collect()
    }

    /// Grows a tree from a random terminal, always to the nearest terminal or junction, and prunes
    /// the branches that end in no terminal.
    pub fn build(&mut self, junctions: &[Vertex], random: &mut Random, edges: &mut Vec<Resource>) {
        self.is_required.copy_from_slice(&self.is_terminal);
        junctions.iter().for_each(|&v| self.is_required[v] = true);
        self.in_tree.fill(false);
        self.distance.fill(f32::INFINITY);
        self.heap.clear();
        self.work += WORK_PER_RESET * self.in_tree.len();
        edges.clear();
        let Some(&first) = self.terminals.choose(random) else { return };
        self.add_to_tree(first);
        let noise = Noise::new(random);
        let mut missing = self.is_required.iter().filter(|&&required| required).count() - 1;
        while missing > 0
            && let Some(Reverse(key)) = self.heap.pop()
        {
            let mut at = key.vertex();
            if key.distance() > self.distance[at] {
                continue;
            } else if self.in_tree[at] || !self.is_required[at] {
                self.scan(at, key.distance(), noise);
                continue;
            }
            while !self.in_tree[at] {
                missing -= usize::from(self.is_required[at]);
                self.add_to_tree(at);
                edges.push(self.parent[at].edge);
                at = self.parent[at].vertex;
            }
        }
        self.prune(junctions, edges);
    }

    fn add_to_tree(&mut self, vertex: Vertex) {
        self.in_tree[vertex] = true;
        self.distance[vertex] = 0.0;
        self.heap.push(Reverse(HeapKey::new(0.0, vertex)));
    }

    #[inline]
    fn scan(&mut self, at: Vertex, distance: f32, noise: Noise) {
        let neighbours = self.graph.neighbours(at);
        self.work += WORK_PER_SCAN + WORK_PER_EDGE * neighbours.len();
        for (edge, next) in neighbours {
            let further =
                distance + (self.cost[edge] as f32).min(LONGEST_EDGE) * noise.factor(edge);
            if further < self.distance[next] {
                self.distance[next] = further;
                self.parent[next] = Parent { edge, vertex: at };
                self.heap.push(Reverse(HeapKey::new(further, next)));
            }
        }
    }

    /// Only a junction can be a leaf that is no terminal.
    fn prune(&mut self, junctions: &[Vertex], edges: &mut Vec<Resource>) {
        self.count_degrees(edges);
        for mut at in junctions.iter().copied() {
            while self.degree[at] == 1 && !self.is_terminal[at] {
                self.degree[at] = 0;
                at = self.parent[at].vertex;
                self.degree[at] -= 1;
            }
        }
        edges.retain(|&edge| self.graph.network.ends[edge].iter().all(|&end| self.degree[end] > 0));
    }

    fn count_degrees(&mut self, edges: &[Resource]) {
        self.degree.fill(0);
        let ends = edges.iter().flat_map(|&edge| self.graph.network.ends[edge]);
        ends.for_each(|v| self.degree[v] += 1);
    }
}
