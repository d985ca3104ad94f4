//! The configuration LP of the problem with two arcs for each edge. It bounds the undirected
//! problem wherever some optimum is a tree. Under certain demand it is the bidirected cut
//! relaxation.

use std::sync::Arc;

use rayon::prelude::*;

use super::arcs::Arcs;
use super::flow::{Flow, StepSizes};
use crate::demand::{Blend, Restrictor, Workspace};
use crate::model::{Moat, Request, Vertex};
use crate::solve::primal_dual::{PrimalDual, PrimalSide};
use crate::solve::{Control, Instance};

/// How far heights move in a step, where shares move by 1. They have further to go.
const LIFT: f32 = 2.0;
/// Shares move in proportion to an even split among all terminals, but few use any one arc. So the
/// dual step size grows with the square root of their number, by this factor.
const BALANCE: f32 = 2.5;
/// A free arc would let its usage jump about, so each weighs at least this share of a typical one.
const LEAST_WEIGHT: f32 = 0.05;
/// The work of a flow's step, for each arc.
const WORK_PER_ARC: usize = 2;

/// What charges an edge's cost.
#[derive(Clone, Copy, PartialEq)]
pub enum Charging {
    EachArc,
    /// The plain configuration LP, whose flows converge much sooner than pools of paths do.
    EachEdge,
}

pub struct OneTree {
    /// Its slots are by arc or edge, then by terminal.
    dual: PrimalDual,
    primal: Flows,
}

struct Flows {
    edges: Vec<[Vertex; 2]>,
    flows: Vec<Flow>,
    /// Each flow's usage of each arc or edge, end to end.
    cells: Vec<f32>,
}

impl OneTree {
    pub fn new(instance: &Instance, arcs: &Arcs, charging: Charging) -> Self {
        let arcs_each = if charging == Charging::EachArc { 1 } else { 2 };
        let cost = arcs.problem.cost.split_at(arcs.len() / arcs_each).0;
        let count = arcs.terminals.len();
        let restrictor = Restrictor::new(instance.distribution);
        let all = restrictor.restrict(&arcs.terminals, &mut Workspace::default());
        let resources: Vec<_> = cost.iter().map(|&cost| (cost, &all, count)).collect();
        let likeliest = arcs.terminals.iter().map(|&u| instance.chance[u]).fold(0.0, f64::max);
        let unit = arcs.unit * likeliest;
        let mut dual = PrimalDual::new(&resources, unit, rayon::current_num_threads());
        dual.balance = BALANCE * (count as f32).sqrt();
        let cell = |slot: usize| (slot % count * cost.len() + slot / count) as u32;
        dual.connect(&(0..count * cost.len()).map(cell).collect::<Vec<_>>());
        dual.settle();

        // With two members or more that arrive together, no part of a share is fixed.
        let mobility: Vec<f32> = dual.slots().map(|(_, mobility)| mobility).collect();
        let flow = |(position, &terminal): (usize, &Request)| {
            let own = mobility[position..].iter().step_by(count);
            let per_cost = own.clone().map(|&mobility| f64::from(mobility)).sum::<f64>()
                / cost.iter().sum::<f64>();
            let least =
                (LEAST_WEIGHT * (per_cost * arcs.unit) as f32).max(f32::MIN_POSITIVE.sqrt());
            let weight: Vec<f32> = own.map(|own| own.max(least)).cycle().take(arcs.len()).collect();
            Flow::new(
                arcs,
                terminal,
                Arc::new(StepSizes::new(arcs, &weight, arcs_each as f32, LIFT)),
            )
        };
        let flows = arcs.terminals.iter().enumerate().map(flow).collect();
        let cells = vec![0.0; count * cost.len()];
        Self { dual, primal: Flows { edges: arcs.edges().to_vec(), flows, cells } }
    }

    pub fn flows(&self) -> &[Flow] {
        &self.primal.flows
    }

    /// Returns the work done.
    pub fn epoch(&mut self, steps: usize, control: &Control) -> usize {
        self.dual.epoch(&mut self.primal, steps, control)
    }

    /// What the present shares allow.
    pub fn moats(&self, arcs: &Arcs) -> Vec<Moat> {
        let all: &[f64] = &self.dual.shares;
        arcs.moats(&arcs.terminals, |position, shares| {
            let own = all[position..].iter().step_by(arcs.terminals.len()).cycle();
            shares.iter_mut().zip(own).for_each(|(share, own)| *share = own.max(0.0));
        })
    }
}

impl PrimalSide for Flows {
    const REFLECTION: f32 = 1.0;
    const REBALANCES: bool = false;

    fn cells(&self) -> &[f32] {
        &self.cells
    }

    fn step(&mut self, shares: &[f32], size: f32, blend: Blend) -> usize {
        let count = self.flows.len();
        let own_cells = self.cells.par_chunks_mut(shares.len() / count);
        let flows = self.flows.par_iter_mut().zip(own_cells).enumerate();
        flows.for_each_init(Vec::new, |charge, (position, (flow, cells))| {
            charge.clear();
            charge.extend(shares[position..].iter().step_by(count));
            if cells.len() == self.edges.len() {
                charge.extend_from_within(..);
                flow.step(&self.edges, charge, size, blend);
                cells.iter_mut().enumerate().for_each(|(edge, cell)| *cell = flow.on_edge(edge));
            } else {
                flow.step(&self.edges, charge, size, blend);
                cells.copy_from_slice(&flow.usage.now);
            }
        });
        WORK_PER_ARC * shares.len()
    }

    fn anchor(&mut self) -> f64 {
        self.flows.iter_mut().for_each(Flow::restart);
        0.0
    }
}
