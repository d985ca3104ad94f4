//! One multilevel cycle: coarsen, anneal the coarsest level, and anneal again on the way back.

use rand::seq::IteratorRandom;

use super::coarsening::{Clustering, cluster};
use super::copies::{CachedCovers, Copies, CoverTable};
use super::hypergraph::Hypergraph;
use super::partition::Partition;
use super::recipe::Recipe;
use super::terms::{Holders, Layout, Terms};
use crate::model::{IdVec, Resource};
use crate::solve::Control;
use crate::solve::cover::constraints::{Item, Loads, Tariff};
use crate::solve::cover::search::heat_bath::{self, Cooling};
use crate::solve::random::Random;

/// A level that keeps more than this share of its items is not worth having.
const LEAST_SHRINKING: f64 = 0.85;
/// Of the time left, the most that coarsening and the first placement may take.
const COARSENING_TIME: f64 = 0.4;
const FIRST_PLACEMENT_TIME: f64 = 0.3;
/// The first placement gets this share of the budget on top, in tries of so many passes each.
const FIRST_PLACEMENT_WORK: f64 = 0.2;
const PASSES_PER_TRY: usize = 200;
const MOST_TRIES: usize = 16;
/// Levels share the budget by the square roots of their sizes, so that coarse ones get more sweeps.
/// The finest counts this many times, since only its result is kept.
const FINEST_EFFORT: f64 = 2.0;
/// Contracting a log leaves nearly all its pins, so a coarse level keeps a sample: so many for each
/// item, and more where the level is small or the budget large.
const PINS_PER_ITEM: usize = 200;
const FEWEST_PINS: usize = 30_000;
const WORK_PER_PIN: usize = 1_000;
/// Temperatures, as shares of a typical item's price. The first forgets a random start. A coarse
/// level need not freeze, since the next is heated again.
const MELTING_HEAT: f64 = 0.25;
const LAST_COARSE_HEAT: f64 = 0.02;
const LAST_HEAT: f64 = 0.003;
/// Even a mild run ends at no more than this share of its first temperature.
const LEAST_COOLING: f64 = 0.3;
/// The share by which a running cost may differ from one that is added up afresh.
const ROUNDING: f64 = 1e-6;

/// A placement of one level's items.
#[derive(Clone)]
pub struct Placement {
    pub holders: IdVec<Item, Holders>,
    /// The tolls at which its annealing ended.
    pub tariff: Tariff,
    /// With the fines, unless it is feasible.
    pub cost: f64,
    pub is_feasible: bool,
}

pub struct Cycle<'a> {
    pub terms: &'a Terms<'a>,
    /// Empty, and without fines.
    pub limits: &'a Loads<'a>,
    pub recipe: Recipe,
    /// The work of all annealing together.
    pub budget: usize,
    pub random: &'a mut Random,
    pub control: &'a Control<'a>,
}

/// A coarser level, and which of its items holds each item of the level above.
struct Level {
    graph: Hypergraph,
    cluster: IdVec<Item, Item>,
}

impl Level {
    /// For each cluster, the value that its members have.
    fn lift<T: Copy + Default>(&self, values: &IdVec<Item, T>) -> IdVec<Item, T> {
        let mut lifted = IdVec::filled(self.graph.len(), T::default());
        self.cluster.enumerate().for_each(|(item, &cluster)| lifted[cluster] = values[item]);
        lifted
    }
}

/// The annealing of one level.
#[derive(Clone, Copy)]
struct Step {
    heat: f64,
    budget: usize,
    /// The finest level cools furthest, and must end within the limits.
    is_last: bool,
    /// Of the time left.
    time_share: f64,
}

impl<'a> Cycle<'a> {
    /// Without `parents`, from scratch. Otherwise from the first, merging only items that every
    /// parent keeps together, so that a few coarse moves can take over the best parts of each.
    pub fn run(&mut self, finest: &Hypergraph, parents: &[&Placement]) -> Placement {
        let levels = self.coarsen(finest, parents);
        let graphs: Vec<&Hypergraph> =
            std::iter::once(finest).chain(levels.iter().map(|level| &level.graph)).collect();
        let mut efforts: Vec<f64> = graphs.iter().map(|g| (g.size() as f64).sqrt()).collect();
        efforts[0] *= FINEST_EFFORT;
        let budget_per_effort = self.budget as f64 / efforts.iter().sum::<f64>();
        let mut placement = match parents.first() {
            Some(&parent) => {
                let holders = parent.holders.clone();
                let holders = levels.iter().fold(holders, |holders, level| level.lift(&holders));
                Placement { holders, tariff: parent.tariff.clone(), ..*parent }
            }
            None => self.first_placement(graphs[levels.len()]),
        };
        for (depth, graph) in graphs.iter().enumerate().rev() {
            if let Some(coarser) = levels.get(depth) {
                placement.holders = coarser.cluster.iter().map(|&c| placement.holders[c]).collect();
            }
            let step = Step {
                heat: self.recipe.heat,
                budget: (budget_per_effort * efforts[depth]) as usize,
                is_last: depth == 0,
                time_share: efforts[depth] / efforts[..=depth].iter().sum::<f64>(),
            };
            if step.is_last || !self.control.is_over() {
                placement = self.anneal(graph, &placement.holders, &placement.tariff, step);
            }
        }
        placement
    }

    fn coarsen(&mut self, finest: &Hypergraph, parents: &[&Placement]) -> Vec<Level> {
        let Some(per_resource) = self.recipe.coarsest else { return Vec::new() };
        let fewest_items = per_resource * self.terms.usable.iter().filter(|&&is| is).count();
        // The two halves of the key are the item's holders in up to two parents.
        let group_of =
            |item| parents.iter().fold(0, |key, p| key << 32 | u64::from(p.holders[item].0));
        let mut group: IdVec<Item, u64> = finest.class.ids().map(group_of).collect();
        let mut levels: Vec<Level> = Vec::new();
        let control = self.control.portion(COARSENING_TIME);
        loop {
            let graph = levels.last().map_or(finest, |level| &level.graph);
            if graph.len() <= fewest_items {
                return levels;
            }
            let Recipe { modesty, by_density, .. } = self.recipe;
            let clustering = Clustering { group: &group, fewest_items, modesty, by_density };
            let (cluster, count) = cluster(graph, &clustering, self.random, &control);
            if count as f64 > LEAST_SHRINKING * graph.len() as f64 || control.is_over() {
                return levels;
            }
            let most_pins =
                (PINS_PER_ITEM * count).max(FEWEST_PINS).max(self.budget / WORK_PER_PIN);
            let level =
                Level { graph: graph.contracted(&cluster, count, most_pins, self.random), cluster };
            group = level.lift(&group);
            levels.push(level);
        }
    }

    /// The best of some short runs from random placements.
    fn first_placement(&mut self, graph: &Hypergraph) -> Placement {
        let budget = (self.budget as f64 * FIRST_PLACEMENT_WORK) as usize;
        let tries = (budget / (PASSES_PER_TRY * graph.size())).clamp(1, MOST_TRIES);
        let time_share = FIRST_PLACEMENT_TIME / tries as f64;
        let step = Step { heat: MELTING_HEAT, budget: budget / tries, is_last: false, time_share };
        let attempt = |_| {
            let start = graph.class.ids().map(|item| self.random_holders(graph, item)).collect();
            self.anneal(graph, &start, &Tariff::default(), step)
        };
        let best = (0..tries).map(attempt).min_by(|a, b| a.cost.total_cmp(&b.cost));
        best.expect("there is at least one try")
    }

    /// Home or the pins if the item has them, and otherwise any resource that it may have.
    fn random_holders(&mut self, graph: &Hypergraph, item: Item) -> Holders {
        let class = graph.class[item];
        let permits = |&resource: &Resource| self.terms.permits(class, resource);
        let mut fixed = [&graph.items.homes[item], self.terms.pins(class)].into_iter();
        if let Some(row) = fixed.find(|row| !row.is_empty() && row.iter().all(permits)) {
            return self.terms.encode(row);
        }
        let resource = self.terms.rate.ids().filter(permits).choose(self.random);
        self.terms.encode(&[resource.expect("every class has a usable resource")])
    }

    fn anneal(
        &mut self,
        graph: &Hypergraph,
        holders: &IdVec<Item, Holders>,
        tariff: &Tariff,
        step: Step,
    ) -> Placement {
        let terms = self.terms;
        let mut loads = self.limits.emptied(&graph.items);
        loads.set_tariff(tariff);
        if !terms.cover.has_copies() {
            self.cool(Partition::new(graph, terms, loads, holders), graph, step)
        } else if CoverTable::fits(terms.rate.len(), graph) {
            self.cool(Copies::<CoverTable>::new(graph, terms, loads, holders), graph, step)
        } else {
            self.cool(Copies::<CachedCovers>::new(graph, terms, loads, holders), graph, step)
        }
    }

    fn cool<'l, L: Layout<'l>>(
        &mut self,
        mut layout: L,
        graph: &'l Hypergraph,
        step: Step,
    ) -> Placement
    where
        'a: 'l,
    {
        let price = self.terms.typical_rate() * graph.typical_weight();
        let last_heat = if step.is_last { LAST_HEAT } else { LAST_COARSE_HEAT };
        let cooling = Cooling {
            hot: step.heat * price,
            cold: last_heat.min(LEAST_COOLING * step.heat) * price,
            first_play: self.recipe.play * step.heat.sqrt(),
            last_play: self.recipe.last_play,
            budget: step.budget,
        };
        let allowed = self.control.portion(step.time_share);
        heat_bath::anneal(&mut layout, cooling, self.random, &allowed);
        let tariff = layout.loads().tariff();
        let is_feasible =
            step.is_last && heat_bath::settle(&mut layout, price, self.random, self.control);
        if cfg!(debug_assertions) {
            let loads = self.limits.emptied(&graph.items);
            let afresh = L::new(graph, self.terms, loads, &layout.holders()).cost();
            let drift = (layout.cost() - afresh) / (afresh + price);
            assert!(drift >= -ROUNDING && (drift <= ROUNDING || !L::IS_EXACT), "{drift}");
        }
        let fines = if is_feasible { 0.0 } else { layout.loads().fines };
        Placement { holders: layout.holders(), tariff, cost: layout.cost() + fines, is_feasible }
    }
}
