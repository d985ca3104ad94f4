//! A placement's scenarios as a hypergraph: an item is a node, and a scenario a net over its items.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use rand::RngExt;

use crate::model::{IdVec, Rows, Scenarios, id_type};
use crate::solve::cover::constraints::{Item, Items};
use crate::solve::random::Random;

id_type!(
    /// A scenario of two or more items.
    Net
);
id_type!(
    /// Items of one class have the same pins, forbidden pairs and home, so they can be merged.
    Class
);

/// Weights are whole numbers, so that running sums of them do not drift. All nets together weigh
/// about this much, which keeps every sum within an `i32`.
pub const TOTAL_WEIGHT: f64 = (1u32 << 30) as f64;
/// A net's pins are counted in 16 bits. One this large spans every open resource anyway.
const LARGEST_NET: usize = u16::MAX as usize;
/// A sample of fewer nets could weigh twice the total by chance, and overflow.
const FEWEST_SAMPLED_NETS: f64 = 2_000.0;

pub struct Hypergraph {
    pub items: Items,
    pub class: IdVec<Item, Class>,
    /// How many requests each item stands for.
    pub requests: IdVec<Item, u32>,
    /// The weight of the scenarios that hold the item and no other.
    pub lone: IdVec<Item, i32>,
    /// The weight of the item's nets.
    pub degree: IdVec<Item, i32>,
    pub pins: Rows<Net, Item>,
    pub weight: IdVec<Net, i32>,
    pub nets: Rows<Item, Net>,
}

/// Collects nets, merging equal ones and setting those of one pin apart.
struct NetList {
    lone: IdVec<Item, i32>,
    pins: Rows<Net, Item>,
    weight: IdVec<Net, i32>,
    known: HashTable<(u32, Net)>,
}

impl NetList {
    fn new(lone: IdVec<Item, i32>, most_nets: usize) -> Self {
        let known = HashTable::with_capacity(most_nets);
        Self { lone, pins: Rows::default(), weight: IdVec::default(), known }
    }

    /// `pins` is sorted, without repeats.
    fn add(&mut self, pins: &[Item], weight: i32) {
        if let &[item] = pins {
            self.lone[item] += weight;
        }
        if !(2..=LARGEST_NET).contains(&pins.len()) || weight == 0 {
            return;
        }
        let hash = FixedState::default().hash_one(pins);
        let is_same = |&(key, net): &(u32, Net)| key == hash as u32 && &self.pins[net] == pins;
        if let Some(&(_, net)) = self.known.find(hash, is_same) {
            self.weight[net] += weight;
            return;
        }
        let net = self.weight.push(weight);
        self.pins.push(pins.iter().copied());
        let rehash = |&(_, net): &(u32, Net)| FixedState::default().hash_one(&self.pins[net]);
        self.known.insert_unique(hash, (hash as u32, net), rehash);
    }

    fn finish(
        self,
        items: Items,
        class: IdVec<Item, Class>,
        requests: IdVec<Item, u32>,
    ) -> Hypergraph {
        let Self { lone, pins, weight, .. } = self;
        let nets = pins.transposed(items.len());
        let degree = nets.iter().map(|nets| nets.iter().map(|&net| weight[net]).sum()).collect();
        Hypergraph { items, class, requests, lone, degree, pins, weight, nets }
    }
}

impl Hypergraph {
    /// The finest level, with an item for each request.
    pub fn new(scenarios: &Scenarios, items: Items, class: IdVec<Item, Class>) -> Self {
        let mut list = NetList::new(IdVec::filled(items.len(), 0), scenarios.members().len());
        let mut pins = Vec::new();
        for (members, probability) in scenarios.members().iter().zip(scenarios.probability()) {
            pins.clear();
            pins.extend(members.iter().map(|&request| Item::from(request)));
            list.add(&pins, (probability * TOTAL_WEIGHT).round() as i32);
        }
        let requests = IdVec::filled(items.len(), 1);
        list.finish(items, class, requests)
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The work of one pass.
    pub fn size(&self) -> usize {
        self.pins.items().len() + self.len()
    }

    /// The hypergraph with an item for each cluster. Clusters are numbered from 0 to `clusters`.
    /// Of the nets it keeps a sample with about `most_pins` pins.
    pub fn contracted(
        &self,
        cluster: &IdVec<Item, Item>,
        clusters: usize,
        most_pins: usize,
        random: &mut Random,
    ) -> Self {
        let members: Rows<Item, Item> =
            Rows::grouped(clusters, cluster.ids().map(|item| (cluster[item], item)));
        let lone = members.iter().map(|all| all.iter().map(|&item| self.lone[item]).sum());
        let mut list = NetList::new(lone.collect(), self.pins.len().min(most_pins / 2));
        let threshold = self.sampling_threshold(most_pins);
        let mut last_net = IdVec::<Item, Option<Net>>::filled(clusters, None);
        let mut pins = Vec::new();
        for (net, &weight) in self.weight.enumerate() {
            if weight < threshold && random.random_range(0..threshold) >= weight {
                continue;
            }
            let clusters = self.pins[net].iter().map(|&pin| cluster[pin]);
            pins.clear();
            pins.extend(clusters.filter(|&pin| last_net[pin].replace(net) != Some(net)));
            pins.sort_unstable();
            list.add(&pins, weight.max(threshold));
        }
        list.finish(
            self.items.merged(&members),
            members.iter().map(|all| self.class[all[0]]).collect(),
            members.iter().map(|all| all.iter().map(|&item| self.requests[item]).sum()).collect(),
        )
    }

    /// A lighter net than this is kept with a probability of its weight over this, and then weighs
    /// this much. So every sum of weights is right on average.
    fn sampling_threshold(&self, most_pins: usize) -> i32 {
        if self.pins.items().len() <= most_pins {
            return 0;
        }
        let weighted = self.pins.iter().zip(self.weight.iter());
        let total: f64 = weighted.map(|(pins, &w)| pins.len() as f64 * f64::from(w)).sum();
        (total / most_pins as f64).min(TOTAL_WEIGHT / FEWEST_SAMPLED_NETS) as i32
    }

    /// The mean weight of an item's nets, or failing those of its lone arrivals: the scale of what
    /// a move can gain.
    pub fn typical_weight(&self) -> f64 {
        let mean = |weights: &[i32]| {
            let positive = weights.iter().filter(|&&weight| weight > 0);
            positive.clone().map(|&weight| f64::from(weight)).sum::<f64>() / positive.count() as f64
        };
        [mean(&self.degree), mean(&self.lone)].into_iter().find(|mean| *mean > 0.0).unwrap_or(1.0)
    }
}
