//! Search over junctions, for the classical undirected Steiner tree in which every terminal always arrives.
//!
//! Shared edges are then free, which leaves best responses blind. But a tree is nearly determined by the vertices at
//! which it branches: this search adds and drops such junctions, and joins them by the shortest path heuristic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::graph::Graph;
use crate::model::{IdVec, Request, Resource, Vertex};
use crate::solve::Control;
use crate::solve::pace::Random;

struct Builder<'a> {
    graph: &'a Graph<'a>,
    cost: &'a IdVec<Resource, f64>,
    terminals: Vec<Vertex>,
    is_terminal: IdVec<Vertex, bool>,
    required: IdVec<Vertex, bool>,
    joined: IdVec<Vertex, bool>,
    distance: IdVec<Vertex, f32>,
    parent: IdVec<Vertex, (Resource, Vertex)>,
    degree: IdVec<Vertex, u32>,
    heap: BinaryHeap<Reverse<u64>>,
    work: usize,
}

/// Anneals over about `budget` work from the tree `start`, and returns the edges of the best tree seen.
pub fn search(
    graph: &Graph,
    cost: &IdVec<Resource, f64>,
    arriving: &[Request],
    start: Vec<Resource>,
    budget: usize,
    random: &mut Random,
    control: &Control,
) -> Vec<Resource> {
    let mut builder = Builder::new(graph, cost, arriving);
    let total = |edges: &[Resource]| edges.iter().map(|&edge| cost[edge]).sum::<f64>();
    let heat = total(&start) / start.len().max(1) as f64 * 0.15 * 0.2f64.powf(random.random());
    let (mut best, mut tree, mut next) = (start.clone(), start, Vec::new());
    let mut junctions = builder.junctions(&tree);
    while builder.work < budget && !tree.is_empty() && !control.is_over() {
        let mut trial = junctions.clone();
        let kind = random.random_range(0..4);
        if kind != 0 && !trial.is_empty() {
            trial.swap_remove(random.random_range(0..trial.len()));
        }
        if kind == 0 || kind == 1 || trial.is_empty() {
            let mut at = graph.network.ends[tree[random.random_range(0..tree.len())]]
                [random.random_range(0..2)];
            for _ in 0..random.random_range(0..3) {
                at = graph
                    .neighbours(at)
                    .nth(random.random_range(0..graph.neighbours(at).count()))
                    .map_or(at, |(_, v)| v);
            }
            trial.push(at);
        }
        builder.join(&trial, random, &mut next);
        let temperature = heat * (1.0 - builder.work as f64 / budget as f64).max(0.0);
        if total(&next) <= total(&tree) - temperature * random.random::<f64>().max(1e-9).ln() {
            std::mem::swap(&mut tree, &mut next);
            junctions = builder.junctions(&tree);
            if total(&tree) < total(&best) {
                best.clone_from(&tree);
            }
        }
    }
    best
}

impl<'a> Builder<'a> {
    fn new(graph: &'a Graph<'a>, cost: &'a IdVec<Resource, f64>, arriving: &[Request]) -> Self {
        let count = graph.network.vertices.len();
        let mut is_terminal = IdVec::filled(count, false);
        arriving.iter().flat_map(|&u| graph.network.pairs[u]).for_each(|v| is_terminal[v] = true);
        Self {
            graph,
            cost,
            terminals: graph.network.vertices.ids().filter(|&v| is_terminal[v]).collect(),
            required: is_terminal.clone(),
            is_terminal,
            joined: IdVec::filled(count, false),
            distance: IdVec::filled(count, 0.0),
            parent: IdVec::filled(count, Default::default()),
            degree: IdVec::filled(count, 0),
            heap: BinaryHeap::new(),
            work: 0,
        }
    }

    fn count_degrees(&mut self, edges: &[Resource]) {
        self.degree.fill(0);
        edges
            .iter()
            .flat_map(|&edge| self.graph.network.ends[edge])
            .for_each(|v| self.degree[v] += 1);
    }

    fn junctions(&mut self, edges: &[Resource]) -> Vec<Vertex> {
        self.count_degrees(edges);
        self.degree
            .enumerate()
            .filter(|&(v, &degree)| degree > 2 && !self.is_terminal[v])
            .map(|(v, _)| v)
            .collect()
    }

    /// Grows a tree from a random terminal, always to the nearest terminal or junction, and prunes its bare twigs.
    fn join(&mut self, junctions: &[Vertex], random: &mut Random, edges: &mut Vec<Resource>) {
        self.required.copy_from_slice(&self.is_terminal);
        junctions.iter().for_each(|&v| self.required[v] = true);
        self.joined.fill(false);
        self.distance.fill(f32::INFINITY);
        self.heap.clear();
        self.work += 2 * self.joined.len();
        edges.clear();
        let Some(&first) = self.terminals.choose(random) else { return };
        (self.joined[first], self.distance[first]) = (true, 0.0);
        self.heap.push(Reverse(first.0.into()));
        let (mut missing, salt) = (
            self.required.iter().filter(|&&required| required).count() - 1,
            random.random::<u32>() | 1,
        );
        while missing > 0
            && let Some(Reverse(key)) = self.heap.pop()
        {
            let (distance, mut at) = (f32::from_bits((key >> 32) as u32), Vertex(key as u32));
            if distance > self.distance[at] {
                continue;
            } else if self.required[at] && !self.joined[at] {
                while !std::mem::replace(&mut self.joined[at], true) {
                    missing -= usize::from(self.required[at]);
                    self.distance[at] = 0.0;
                    self.heap.push(Reverse(at.0.into()));
                    edges.push(self.parent[at].0);
                    at = self.parent[at].1;
                }
                continue;
            }
            self.work += 30;
            for (edge, next) in self.graph.neighbours(at) {
                // A little noise breaks ties anew each time, so that the search can cross plateaus.
                let noise = 1.0 + (edge.0.wrapping_mul(salt) >> 24) as f32 * 1e-5;
                let further = distance + (self.cost[edge] as f32).min(1e30) * noise;
                self.work += 3;
                if further < self.distance[next] {
                    (self.distance[next], self.parent[next]) = (further, (edge, at));
                    self.heap.push(Reverse(u64::from(further.to_bits()) << 32 | u64::from(next.0)));
                }
            }
        }
        self.count_degrees(edges);
        for mut at in junctions.iter().copied() {
            while self.degree[at] == 1 && !self.is_terminal[at] {
                (self.degree[at], at) = (0, self.parent[at].1);
                self.degree[at] -= 1;
            }
        }
        edges.retain(|&edge| self.graph.network.ends[edge].iter().all(|&end| self.degree[end] > 0));
    }
}
