//! Wong's dual ascent, for certain demand.
//!
//! A terminal's moat is all that reaches it over arcs that are paid for. Raising the moat pays the
//! same on every arc into it, until one more is paid for. The moat with the fewest such arcs goes
//! next, since it uses up least for what it proves (Pajor, Uchoa and Werneck).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::arcs::{Arcs, INSIDE};
use crate::graph::Graph;
use crate::model::{IdVec, Moat, Request, Resource, Vertex};
use crate::solve::Control;

/// Some tenths of a second, and vertices in all moats together. What is paid by then still holds.
const MOST_WORK: usize = 200_000_000;
const MOST_HEIGHTS: usize = 2_000_000;

#[derive(Default)]
struct Growing {
    paid: f64,
    /// Each with what had been paid when it joined.
    inside: Vec<(Vertex, f64)>,
    /// The arcs that lead in, each with its tail.
    boundary: Vec<(Resource, Vertex)>,
}

pub fn moats(arcs: &Arcs, control: &Control) -> Vec<Moat> {
    let graph = Graph::new(&arcs.problem, arcs.network());
    let vertices = arcs.network().vertices.len();
    let mut unpaid = arcs.problem.cost.clone();
    // A moat that takes in the root is done. So is one that takes in a terminal that still grows.
    let mut ends_growth = IdVec::<Vertex, bool>::filled(vertices, false);
    ends_growth[arcs.root()] = true;
    let mut all: Vec<Growing> = Vec::new();
    let mut queue = BinaryHeap::new();
    for (position, &terminal) in arcs.terminals.iter().enumerate() {
        let vertex = arcs.vertex(terminal);
        let boundary: Vec<_> = graph.neighbours(vertex).collect();
        if !std::mem::replace(&mut ends_growth[vertex], true) {
            queue.push(Reverse((boundary.len(), position)));
        }
        all.push(Growing { paid: 0.0, inside: vec![(vertex, 0.0)], boundary });
    }

    let mut marked_by = IdVec::<Vertex, usize>::filled(vertices, usize::MAX);
    let mut work = 0;
    let mut heights = 0;
    while let Some(Reverse((_, position))) = queue.pop()
        && work < MOST_WORK
        && heights < MOST_HEIGHTS
        && !control.is_over()
    {
        let moat = &mut all[position];
        let before = moat.inside.len();
        moat.inside.iter().for_each(|&(vertex, _)| marked_by[vertex] = position);
        let mut is_done = false;
        let mut next = 0;
        while let Some(&(arc, tail)) = moat.boundary.get(next).filter(|_| !is_done) {
            next += 1;
            if unpaid[arc] <= 0.0 && marked_by[tail] != position {
                marked_by[tail] = position;
                moat.inside.push((tail, moat.paid));
                moat.boundary.extend(graph.neighbours(tail));
                is_done = ends_growth[tail];
            }
        }
        work += moat.inside.len() + moat.boundary.len();
        heights += moat.inside.len() - before;
        moat.boundary.retain(|&(_, tail)| marked_by[tail] != position);
        if is_done || moat.boundary.is_empty() {
            ends_growth[moat.inside[0].0] = false;
            moat.boundary = Vec::new();
            continue;
        }
        if queue.peek().is_none_or(|&Reverse((fewest, _))| moat.boundary.len() <= fewest) {
            let rise = moat.boundary.iter().map(|&(arc, _)| unpaid[arc]).fold(f64::MAX, f64::min);
            moat.boundary.iter().for_each(|&(arc, _)| unpaid[arc] -= rise);
            moat.paid += rise;
        }
        queue.push(Reverse((moat.boundary.len(), position)));
    }

    let finished = |(&terminal, moat): (&Request, Growing)| {
        let raised = moat.inside.into_iter().filter(|&(_, then)| then < moat.paid);
        let heights = raised.map(|(vertex, then)| (vertex, INSIDE * (moat.paid - then)));
        Moat { terminal, heights: heights.collect() }
    };
    arcs.terminals.iter().zip(all).map(finished).collect()
}
