//! Every cover of every net, exactly, for a few resources.
//!
//! The subsets of resources are ranked by cost, and a word has a bit for each rank. For each net
//! and subset the table counts the pins that the subset misses. A subset covers the net's other
//! pins if it misses none, or if it misses one and that is the item itself.

use foldhash::HashMap;

use super::steps::{Covers, Steps};
use crate::model::{Id, IdVec, Resource, Rows};
use crate::routing::{ResourceSet, Router, bits};
use crate::solve::cover::constraints::Item;
use crate::solve::cover::search::multilevel::hypergraph::{Hypergraph, Net};

/// Their 64 subsets fill a word.
const MOST_RESOURCES: usize = 6;
/// A quarter of a gigabyte for each thread.
const MOST_COUNTS: usize = 1 << 27;
/// The work of updating one net.
const NET_WORK: usize = 4;

/// The ranks of the subsets that miss no pin of a net, and of those that miss exactly one.
#[derive(Clone, Copy, Default)]
struct Misses {
    none: u64,
    one: u64,
}

pub struct CoverTable {
    /// By rank, each subset and its cost.
    subsets: Vec<(ResourceSet, f64)>,
    /// By the bits of a set of holders: the ranks of the subsets that miss it.
    missing: Vec<u64>,
    /// Net by net, for each rank, the pins missed.
    counts: Vec<u16>,
    misses: IdVec<Net, Misses>,
    /// Few different families of covers occur, so each is numbered and its steps are kept.
    family_number: HashMap<u64, usize>,
    family_steps: Rows<usize, (ResourceSet, f64)>,
    /// During a visit: each family's weight, and the families that have any.
    family_weight: Vec<i32>,
    met: Vec<usize>,
}

impl CoverTable {
    pub fn fits(resources: usize, graph: &Hypergraph) -> bool {
        resources <= MOST_RESOURCES && graph.pins.len() << resources <= MOST_COUNTS
    }

    /// Going up the covers by cost, a step ends wherever more resources come within reach.
    fn number_family(&mut self, covers: u64) -> usize {
        let mut steps = Vec::new();
        let mut reached = ResourceSet::default();
        let mut level = None;
        for (subset, cost) in bits(covers).map(|rank| self.subsets[rank]) {
            if reached.union(subset) != reached {
                steps.extend(
                    level.filter(|&level| cost > level).map(|level| (reached, cost - level)),
                );
                reached = reached.union(subset);
                level = Some(cost);
            }
        }
        self.family_steps.push(steps);
        self.family_weight.push(0);
        self.family_number.insert(covers, self.family_weight.len() - 1);
        self.family_weight.len() - 1
    }
}

impl Covers for CoverTable {
    const SETUP_WORK: usize = 4;
    const ARE_CHEAPEST: bool = true;

    fn new(
        graph: &Hypergraph,
        rate: &IdVec<Resource, f64>,
        holders: &IdVec<Item, ResourceSet>,
    ) -> Self {
        let router = Router::new(rate);
        let all = || (0..1 << rate.len()).map(ResourceSet);
        let mut subsets: Vec<_> = all().map(|set| (set, router.cost_of(set))).collect();
        subsets.sort_by(|a, b| a.1.total_cmp(&b.1));
        let ranks_missing = |held: ResourceSet| {
            let ranks = subsets.iter().enumerate().filter(|(_, (set, _))| !set.meets(held));
            ranks.map(|(rank, _)| 1 << rank).sum()
        };
        let missing: Vec<u64> = all().map(ranks_missing).collect();
        let mut counts = vec![0u16; graph.pins.len() * subsets.len()];
        let count_net = |(pins, counts): (&[Item], &mut [u16])| {
            for &pin in pins {
                bits(missing[usize::from(holders[pin].0)]).for_each(|rank| counts[rank] += 1);
            }
            let with =
                |wanted| counts.iter().rev().fold(0, |word, &n| word << 1 | u64::from(n == wanted));
            Misses { none: with(0), one: with(1) }
        };
        let misses =
            graph.pins.iter().zip(counts.chunks_mut(subsets.len())).map(count_net).collect();
        Self {
            subsets,
            missing,
            counts,
            misses,
            family_number: HashMap::default(),
            family_steps: Rows::default(),
            family_weight: Vec::new(),
            met: Vec::new(),
        }
    }

    fn best(&self, net: Net) -> ResourceSet {
        self.subsets[self.misses[net].none.trailing_zeros() as usize].0
    }

    fn add_steps(&mut self, graph: &Hypergraph, item: Item, held: ResourceSet, steps: &mut Steps) {
        let missing = self.missing[usize::from(held.0)];
        for &net in &graph.nets[item] {
            let covers = self.misses[net].none | self.misses[net].one & missing;
            let known = self.family_number.get(&covers).copied();
            let family = known.unwrap_or_else(|| self.number_family(covers));
            if self.family_weight[family] == 0 {
                self.met.push(family);
            }
            self.family_weight[family] += graph.weight[net];
        }
        for family in self.met.drain(..) {
            let weight = f64::from(std::mem::take(&mut self.family_weight[family]));
            self.family_steps[family].iter().for_each(|&(set, cost)| steps.add(set, cost * weight));
        }
    }

    fn update(
        &mut self,
        graph: &Hypergraph,
        item: Item,
        old: ResourceSet,
        holders: &IdVec<Item, ResourceSet>,
    ) -> usize {
        let before = self.missing[usize::from(old.0)];
        let after = self.missing[usize::from(holders[item].0)];
        let changed = before ^ after;
        for &net in &graph.nets[item] {
            let counts = &mut self.counts[net.index() * self.subsets.len()..];
            let misses = &mut self.misses[net];
            misses.none &= !changed;
            misses.one &= !changed;
            for rank in bits(changed) {
                counts[rank] =
                    if after >> rank & 1 == 1 { counts[rank] + 1 } else { counts[rank] - 1 };
                misses.none |= u64::from(counts[rank] == 0) << rank;
                misses.one |= u64::from(counts[rank] == 1) << rank;
            }
        }
        graph.nets[item].len() * (NET_WORK + changed.count_ones() as usize / 2)
    }
}
