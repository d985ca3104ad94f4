//! The settings of a cycle. No one setting suits both logs and meshes, so each cycle varies the
//! recipe of a good placement, and those that work are handed on with their results.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::hypergraph::Hypergraph;
use crate::solve::random::Random;

/// Above this coefficient of variation of weight per size, demand counts as concentrated.
const CONCENTRATED: f64 = 1.0;
const COARSEST: RangeInclusive<f64> = 5.0..=30.0;
const MODESTY: RangeInclusive<f64> = 0.3..=1.1;
/// Much hotter melts what the coarser levels found, and much colder only descends.
const HEAT: RangeInclusive<f64> = 0.015..=0.25;
const PLAY: RangeInclusive<f64> = 0.3..=40.0;
const LAST_PLAY: RangeInclusive<f64> = 0.08..=1.2;
/// A variation multiplies heat and plays by up to this, or divides them.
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
    /// The same at last, in mean sizes of an item. Where sizes differ it must be small, or the run
    /// ends with a large item too many on some resource, which is dear to repair.
    pub last_play: f64,
}

impl Recipe {
    /// The values are those that did best on public order logs and circuits.
    pub fn first(graph: &Hypergraph) -> Self {
        const SPREAD_OUT: Recipe = Recipe {
            coarsest: Some(12),
            modesty: 0.8,
            by_density: false,
            heat: 0.11,
            play: 1.5,
            last_play: 0.7,
        };
        const BESTSELLERS: Recipe =
            Recipe { by_density: true, heat: 0.05, play: 8.0, ..SPREAD_OUT };
        let recipe = if is_concentrated(graph) { BESTSELLERS } else { SPREAD_OUT };
        let last_play = (recipe.last_play / unevenness(graph)).max(*LAST_PLAY.start());
        Self { last_play, ..recipe }
    }

    pub fn varied(self, random: &mut Random) -> Self {
        let mut vary = |value: f64, range: RangeInclusive<f64>| {
            let factor = VARIATION.powf(random.random_range(-1.0..1.0));
            (value * factor).clamp(*range.start(), *range.end())
        };
        Self {
            heat: vary(self.heat, HEAT),
            play: vary(self.play, PLAY),
            last_play: vary(self.last_play, LAST_PLAY),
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

/// The mean square of the sizes over the square of their mean, in the capacity where that is most.
/// Equal sizes give 1.
fn unevenness(graph: &Hypergraph) -> f64 {
    let of_capacity = |(capacity, total): (usize, f64)| {
        let shares = graph.class.ids().map(|item| graph.items.sizes(item)[capacity] / total);
        let shares = shares.filter(|&share| share > 0.0);
        shares.clone().count() as f64 * shares.map(|share| share * share).sum::<f64>()
    };
    graph.items.totals().into_iter().enumerate().map(of_capacity).fold(1.0, f64::max)
}
