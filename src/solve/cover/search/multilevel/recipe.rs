//! The settings of a cycle. No one setting suits both logs and meshes, so each cycle varies the
//! recipe of a good placement, and those that work are handed on with their results.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::hypergraph::Hypergraph;
use crate::solve::random::Random;
use crate::tune;

/// Above this coefficient of variation of weight per size, demand counts as concentrated.
const CONCENTRATED: f64 = 1.0;
const COARSEST: RangeInclusive<f64> = 5.0..=30.0;
const MODESTY: RangeInclusive<f64> = 0.3..=1.1;
/// Much hotter melts what the coarser levels found, and much colder only descends.
const HEAT: RangeInclusive<f64> = 0.015..=0.25;
const PLAY: RangeInclusive<f64> = 0.3..=40.0;
/// A variation multiplies heat and play by up to this, or divides them.
const VARIATION: f64 = 1.8;

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// The items of the coarsest level, for each usable resource. `None` anneals the finest alone.
    pub coarsest: Option<usize>,
    /// See `Clustering`.
    pub modesty: f64,
    pub by_density: bool,
    /// The first temperature of each level, as a share of a typical item's price there.
    pub heat: f64,
    /// How far loads may stray at first, at a heat of 1. Where every resource is as busy as the
    /// next, too much play lets one swallow another. Where the popular items can share a resource,
    /// too little keeps them from gathering.
    pub play: f64,
}

impl Recipe {
    pub fn first(graph: &Hypergraph) -> Self {
        let by_density = is_concentrated(graph);
        Self {
            coarsest: Some(tune("C", 12.0) as usize),
            modesty: tune("MOD", 0.8),
            by_density,
            heat: if by_density { tune("HD", 0.05) } else { tune("H", 0.11) },
            play: if by_density { tune("PD", 10.0) } else { tune("P", 1.5) },
        }
    }

    pub fn varied(self, random: &mut Random) -> Self {
        let mut vary = |value: f64, range: RangeInclusive<f64>| {
            let factor = VARIATION.powf(random.random_range(-1.0..1.0));
            (value * factor).clamp(*range.start(), *range.end())
        };
        Self {
            heat: vary(self.heat, HEAT),
            play: vary(self.play, PLAY),
            coarsest: Some(random.random_range(COARSEST) as usize),
            modesty: random.random_range(MODESTY),
            by_density: self.by_density,
        }
    }
}

/// Whether, in every capacity, a small part of the size carries much of the demand.
fn is_concentrated(graph: &Hypergraph) -> bool {
    let weight = |item| f64::from(graph.degree[item] + graph.lone[item]);
    let total_weight: f64 = graph.class.ids().map(weight).sum();
    graph.items.totals().into_iter().enumerate().all(|(capacity, total_size)| {
        // The mean square of weight per size, both as shares of their totals.
        let square = |item| {
            let size = graph.items.sizes(item)[capacity] / total_size;
            if size > 0.0 { (weight(item) / total_weight).powi(2) / size } else { 0.0 }
        };
        graph.class.ids().map(square).sum::<f64>() > 1.0 + CONCENTRATED * CONCENTRATED
    })
}
