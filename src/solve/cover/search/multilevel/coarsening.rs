//! Clusters the items that tend to arrive together (heavy-edge rating, as in hMETIS and KaHyPar).

use rand::RngExt;
use rand::seq::SliceRandom;

use super::hypergraph::Hypergraph;
use crate::model::{Id, IdVec};
use crate::solve::Control;
use crate::solve::cover::constraints::Item;
use crate::solve::random::Random;

/// Each level has at least one item for so many of the last, so that refinement has small steps.
const MOST_SHRINKING: f64 = 2.5;
/// A larger net says little of any pair in it, and rating it takes the square of its size.
const LARGEST_RATED_NET: usize = 40;
/// An item rates about this many pins at most, from a sample of its nets.
const MOST_RATED_PINS: usize = 600;
/// No cluster outgrows this many times the mean item of the coarsest level.
const LARGEST_CLUSTER: f32 = 1.5;
/// Items between two looks at the clock.
const CLOCK_EVERY: usize = 4096;

/// What one coarsening may do.
pub struct Clustering<'a> {
    /// Only items of one group merge, so that a partition that the groups refine survives.
    pub group: &'a IdVec<Item, u64>,
    /// The coarsest level is to have about this many items, which limits each cluster's size.
    pub fewest_items: usize,
    /// A cluster's rating is divided by its weight to this power. At 0 popular items draw in
    /// everything; at 1 items join those with which they arrive more often than by chance.
    pub modesty: f64,
    /// Whether items prefer those with a like weight for their size. Where a few popular items can
    /// share one resource, clusters that mix them with rare ones would hide that.
    pub by_density: bool,
}

/// For each item its cluster, and the number of clusters.
pub fn cluster(
    graph: &Hypergraph,
    clustering: &Clustering,
    random: &mut Random,
    control: &Control,
) -> (IdVec<Item, Item>, usize) {
    let mut clusters = Clusters::new(graph, clustering);
    let mut order: Vec<Item> = graph.class.ids().collect();
    order.shuffle(random);
    let goal = ((graph.len() as f64 / MOST_SHRINKING) as usize).max(clustering.fewest_items);
    let mut count = graph.len();
    // The last cluster begun by an item without any neighbour to rate.
    let mut loners = None;
    for (turn, item) in order.into_iter().enumerate() {
        if count <= goal || turn % CLOCK_EVERY == 0 && control.is_over() {
            break;
        }
        if clusters.is_merged[item] {
            continue;
        }
        clusters.rate_neighbours(item, random);
        let target = match clusters.rated.is_empty() {
            true => loners.filter(|&leader| clusters.fits(item, leader)).or_else(|| {
                loners = Some(item);
                None
            }),
            false => clusters.best_rated(item, random),
        };
        if let Some(leader) = target {
            clusters.join(item, leader);
            count -= 1;
        }
    }
    let mut number = IdVec::<Item, Item>::filled(graph.len(), Item(0));
    let leaders = clusters.leader.ids().filter(|&item| clusters.leader[item] == item);
    leaders.enumerate().for_each(|(index, leader)| number[leader] = Item::new(index));
    (clusters.leader.iter().map(|&leader| number[leader]).collect(), count)
}

/// Each cluster is known by its leader, the item that the others joined.
struct Clusters<'a> {
    graph: &'a Hypergraph,
    clustering: &'a Clustering<'a>,
    leader: IdVec<Item, Item>,
    is_merged: IdVec<Item, bool>,
    /// The largest share that the cluster has of any capacity's total size, added up over members.
    bulk: IdVec<Item, f32>,
    weight: IdVec<Item, f32>,
    /// `weight` to the power of minus the modesty.
    appeal: IdVec<Item, f32>,
    rating: IdVec<Item, f32>,
    rated: Vec<Item>,
}

impl<'a> Clusters<'a> {
    fn new(graph: &'a Hypergraph, clustering: &'a Clustering<'a>) -> Self {
        let totals = graph.items.totals();
        let requests = f64::from(graph.requests.iter().sum::<u32>());
        let bulk = |item: Item| {
            let sizes = graph.items.sizes(item).iter().zip(&totals).filter(|(_, all)| **all > 0.0);
            let largest = sizes.map(|(size, total)| size / total).reduce(f64::max);
            largest.unwrap_or(f64::from(graph.requests[item]) / requests) as f32
        };
        let weight: IdVec<Item, f32> = graph
            .class
            .ids()
            .map(|item| (graph.degree[item] + graph.lone[item]).max(1) as f32)
            .collect();
        Self {
            graph,
            clustering,
            leader: graph.class.ids().collect(),
            is_merged: IdVec::filled(graph.len(), false),
            bulk: graph.class.ids().map(bulk).collect(),
            appeal: weight.iter().map(|weight| weight.powf(-clustering.modesty as f32)).collect(),
            weight,
            rating: IdVec::filled(graph.len(), 0.0),
            rated: Vec::new(),
        }
    }

    fn fits(&self, item: Item, leader: Item) -> bool {
        self.bulk[item] + self.bulk[leader] <= LARGEST_CLUSTER / self.clustering.fewest_items as f32
            && self.clustering.group[item] == self.clustering.group[leader]
            && self.graph.class[item] == self.graph.class[leader]
    }

    /// A net's weight is shared out among the item's fellow pins.
    fn rate_neighbours(&mut self, item: Item, random: &mut Random) {
        let nets = &self.graph.nets[item];
        let (late, early) = nets.split_at(random.random_range(0..=nets.len()));
        let mut rated_pins = 0;
        for &net in early.iter().chain(late) {
            let pins = &self.graph.pins[net];
            if pins.len() > LARGEST_RATED_NET {
                continue;
            }
            let share = self.graph.weight[net] as f32 / (pins.len() - 1) as f32;
            for leader in pins.iter().filter(|&&pin| pin != item).map(|&pin| self.leader[pin]) {
                if self.rating[leader] == 0.0 {
                    self.rated.push(leader);
                }
                self.rating[leader] += share;
            }
            rated_pins += pins.len();
            if rated_pins > MOST_RATED_PINS {
                break;
            }
        }
    }

    /// Also clears the ratings.
    fn best_rated(&mut self, item: Item, random: &mut Random) -> Option<Item> {
        let first = random.random_range(0..self.rated.len());
        self.rated.swap(0, first);
        let mut best = None;
        let mut best_score = 0.0;
        for &leader in &self.rated {
            let mut score = std::mem::take(&mut self.rating[leader]) * self.appeal[leader];
            if self.clustering.by_density {
                let ours = self.weight[item] * self.bulk[leader];
                let theirs = self.weight[leader] * self.bulk[item];
                score *= if ours == theirs { 1.0 } else { ours.min(theirs) / ours.max(theirs) };
            }

            if score > best_score && self.fits(item, leader) {
                best = Some(leader);
                best_score = score;
            }
        }
        self.rated.clear();
        best
    }

    fn join(&mut self, item: Item, leader: Item) {
        self.leader[item] = leader;
        self.is_merged[item] = true;
        self.is_merged[leader] = true;
        self.bulk[leader] += self.bulk[item];
        self.weight[leader] += self.weight[item];
        self.appeal[leader] = self.weight[leader].powf(-self.clustering.modesty as f32);
    }
}
