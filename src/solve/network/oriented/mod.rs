//! Stronger bounds for an undirected Steiner tree, from giving its edges a direction.
//!
//! In the configuration LP two requests share an edge even if they cross it in opposite directions,
//! so half of every edge of a cycle serves all terminals on it. A tree has no such pair. Under
//! independent or certain demand some optimum is a tree ([`tree`]). Under scenarios none need be,
//! but the edges that each scenario uses hold one ([`scenarios`]). A mixture has neither bound.
//!
//! Both are solved by the first-order method on flows over all arcs. Under certain demand
//! [`dual_ascent`] comes first, which is quick on any graph.

mod arcs;
mod dual_ascent;
mod flow;
mod scenarios;
#[cfg(test)]
mod tests;
mod tree;

use super::presolve::{capped_costs, replaced};
use crate::graph::Graph;
use crate::model::{Certificate, Distribution, Id, Mapping, Resource, Stronger};
use crate::solve::trend::BoundTrend;
use crate::solve::{Control, Incumbent, Instance};
use arcs::Arcs;
use flow::Flow;
use scenarios::ScenarioTrees;
use tree::{Charging, OneTree};

/// With more pairs of a flow and an arc, a run would afford too few steps to pass the plain bound.
const MOST_SLOTS: usize = 4_000_000;
/// An epoch is this many times shorter than all before it together, within these lengths.
const STEPS_SO_FAR_PER_EPOCH: usize = 4;
const SHORTEST_EPOCH: usize = 40;
const LONGEST_EPOCH: usize = 400;
/// Steps prove nothing until their paths are searched, so they take this share of the time left.
const STEPS_TIME_SHARE: f64 = 0.8;
/// In a rounding, an edge that a flow fills still costs this share of its cost.
const LEAST_ROUNDING_PRICE: f64 = 0.01;

enum Relaxation {
    Tree(OneTree),
    Scenarios(ScenarioTrees),
}

pub struct Oriented<'a> {
    instance: &'a Instance<'a>,
    arcs: Arcs,
    /// Built at the first epoch.
    relaxation: Option<Relaxation>,
    /// The plain relaxation on the same kind of flows, with its steps so far.
    plain: Option<(OneTree, usize)>,
    slots: usize,
    steps: usize,
    best: f64,
    pub trend: BoundTrend,
    pub plain_trend: BoundTrend,
}

impl<'a> Oriented<'a> {
    /// `None` where directions prove nothing more. `mapping` is any, and only sets the scale.
    pub fn new(instance: &'a Instance<'a>, mapping: &Mapping) -> Option<Self> {
        let flows_of_scenarios = match instance.distribution {
            _ if instance.is_certain => 0,
            Distribution::Independent(_) => 0,
            Distribution::Scenarios(all) => all.members().items().len(),
            Distribution::Mixture(_) => return None,
        };
        let mut problem = instance.problem.bidirected()?;
        problem.cost = capped_costs(instance, mapping).repeat(2).into();
        let arcs = Arcs::new(problem, &instance.chance, mapping);
        if arcs.terminals.len() < 2 {
            return None;
        }
        let slots = (arcs.terminals.len() + flows_of_scenarios) * arcs.len();
        Some(Self {
            instance,
            arcs,
            relaxation: None,
            plain: None,
            slots,
            steps: 0,
            best: 0.0,
            trend: BoundTrend::default(),
            plain_trend: BoundTrend::default(),
        })
    }

    /// The bound that needs no epochs, if there is one.
    pub fn start(&mut self, incumbent: &mut Incumbent, control: &Control) {
        if self.instance.is_certain {
            let moats = dual_ascent::moats(&self.arcs, control);
            incumbent.strengthen(self.arcs.paid(&moats), || Stronger::Tree(moats));
        }
    }

    /// The least work of an epoch. `None` if the job is too large for any.
    pub fn epoch_work(&self) -> Option<usize> {
        (self.slots <= MOST_SLOTS).then_some(SHORTEST_EPOCH * self.slots)
    }

    /// Runs one epoch, and records what it proves. Returns the work done.
    pub fn advance(&mut self, incumbent: &mut Incumbent, control: &Control) -> usize {
        let Self { instance, arcs, .. } = self;
        let relaxation = self.relaxation.get_or_insert_with(|| {
            match instance.distribution.scenarios().filter(|_| !instance.is_certain) {
                Some(all) => Relaxation::Scenarios(ScenarioTrees::new(arcs, all, &instance.chance)),
                None => Relaxation::Tree(OneTree::new(instance, arcs, Charging::EachArc)),
            }
        });
        let steps = (self.steps / STEPS_SO_FAR_PER_EPOCH).clamp(SHORTEST_EPOCH, LONGEST_EPOCH);
        let allowed = control.portion(STEPS_TIME_SHARE);
        let (work, (bound, proof)) = match relaxation {
            Relaxation::Tree(tree) => {
                let work = tree.epoch(steps, &allowed);
                let moats = tree.moats(arcs);
                (work, (arcs.paid(&moats), Stronger::Tree(moats)))
            }
            Relaxation::Scenarios(trees) => (trees.epoch(arcs, steps, &allowed), trees.proof(arcs)),
        };
        incumbent.strengthen(bound, || proof);
        self.steps += steps;
        self.best = self.best.max(bound);
        self.trend.record(self.steps, self.best, self.best);
        work
    }

    /// Whether [`Self::advance_plainly`] can take over the plain bound.
    pub fn has_plain_flows(&self) -> bool {
        matches!(self.relaxation, Some(Relaxation::Tree(_)))
    }

    /// One epoch towards `certified_bound`. Returns the work done.
    pub fn advance_plainly(&mut self, incumbent: &mut Incumbent, control: &Control) -> usize {
        let Self { instance, arcs, .. } = self;
        let new = || (OneTree::new(instance, arcs, Charging::EachEdge), 0);
        let (tree, done) = self.plain.get_or_insert_with(new);
        let steps = (*done / STEPS_SO_FAR_PER_EPOCH).clamp(SHORTEST_EPOCH, LONGEST_EPOCH);
        let work = tree.epoch(steps, &control.portion(STEPS_TIME_SHARE));
        *done += steps;
        let moats = tree.moats(arcs);
        let bound = arcs.paid(&moats);
        incumbent.certify(bound, || Certificate::Shares(arcs.shares(&moats)));
        self.plain_trend.record(*done, bound, bound);
        work
    }

    /// `mapping`, with each terminal on the path that its flow fills most.
    pub fn rounded(&self, graph: &Graph, mapping: &Mapping) -> Mapping {
        let flows: &[Flow] = match &self.relaxation {
            Some(Relaxation::Tree(tree)) => tree.flows(),
            Some(Relaxation::Scenarios(trees)) => trees.paths(),
            None => &[],
        };
        let cost = &self.instance.problem.cost;
        replaced(graph, mapping, |finder, u| {
            let flow = flows.get(self.arcs.terminals.binary_search(&u).ok()?)?;
            let unfilled = |edge: Resource| f64::from(1.0 - flow.on_edge(edge.index())).max(0.0);
            let price = |edge| cost[edge] * (unfilled(edge) + LEAST_ROUNDING_PRICE);
            finder.row_below(u, price, f64::INFINITY)
        })
    }
}
