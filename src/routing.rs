//! With copies, the cheapest set of resources that between them hold all of a scenario's requests.
//!
//! That is a weighted hitting set problem on at most 16 resources, solved exactly by branch and
//! bound. Costs, lookups and explanations all come from here, so they agree.

use crate::model::{Id, MOST_RESOURCES_WITH_COPIES, Resource};

/// A set of resources, with a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ResourceSet(pub u16);

impl ResourceSet {
    pub fn of(resources: impl IntoIterator<Item = Resource>) -> Self {
        Self(resources.into_iter().fold(0, |bits, resource| bits | 1 << resource.0))
    }

    pub fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub fn contains(self, resource: Resource) -> bool {
        self.0 >> resource.0 & 1 == 1
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn with(self, resource: Resource) -> Self {
        Self(self.0 | 1 << resource.0)
    }

    pub fn without(self, resource: Resource) -> Self {
        Self(self.0 & !(1 << resource.0))
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// Ascending.
    pub fn iter(self) -> impl Iterator<Item = Resource> + Clone {
        bits(self.0.into()).map(Resource::new)
    }
}

/// The positions of the set bits, ascending.
#[inline]
pub fn bits(mut mask: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then_some(mask.trailing_zeros() as usize);
        // Subtracting one flips the lowest set bit and the zeros below it.
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// Routes scenarios over resources of given costs.
#[derive(Clone, Debug)]
pub struct Router {
    cost: PerResource<f64>,
    /// The resources, cheapest first.
    by_cost: Vec<Resource>,
    /// Each resource's place in `by_cost`.
    rank: PerResource<Resource>,
    cost_by_rank: PerResource<f64>,
}

type PerResource<T> = [T; MOST_RESOURCES_WITH_COPIES];

/// The resources that one scenario uses, and what they cost.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub resources: ResourceSet,
    pub cost: f64,
}

impl Route {
    /// Of a request's `holders`, the one that serves it: the first that the route uses.
    pub fn server(self, holders: ResourceSet) -> Option<Resource> {
        self.resources.intersection(holders).iter().next()
    }
}

impl Router {
    /// There are at most [`MOST_RESOURCES_WITH_COPIES`] costs.
    pub fn new(costs: &[f64]) -> Self {
        let mut cost = PerResource::<f64>::default();
        let mut rank = PerResource::<Resource>::default();
        let mut cost_by_rank = cost;
        cost[..costs.len()].copy_from_slice(costs);
        let mut by_cost: Vec<Resource> = (0..costs.len()).map(Resource::new).collect();
        by_cost.sort_by(|a, b| costs[a.index()].total_cmp(&costs[b.index()]));
        for (place, resource) in by_cost.iter().enumerate() {
            rank[resource.index()] = Resource::new(place);
            cost_by_rank[place] = costs[resource.index()];
        }
        Self { cost, by_cost, rank, cost_by_rank }
    }

    pub fn cost_of(&self, resources: ResourceSet) -> f64 {
        resources.iter().fold(0.0, |sum, resource| sum + self.cost[resource.index()])
    }

    /// The members of `resources`, cheapest first.
    pub fn by_cost(&self, resources: ResourceSet) -> impl DoubleEndedIterator<Item = Resource> {
        self.by_cost.iter().copied().filter(move |&resource| resources.contains(resource))
    }

    /// `holders` has a set for each request of the scenario, and is used up. An empty set is passed
    /// over. The route does not depend on their order, on repeats, or on resources that hold none
    /// of the requests.
    pub fn route(&self, holders: &mut Vec<ResourceSet>) -> Route {
        let sole = holders.iter().filter(|held| held.0.is_power_of_two());
        let mut resources = sole.fold(ResourceSet::default(), |forced, &held| forced.union(held));
        holders.retain(|held| held.0 != 0 && !held.meets(resources));
        if !holders.is_empty() {
            for held in holders.iter_mut() {
                *held = ResourceSet::of(held.iter().map(|resource| self.rank[resource.index()]));
            }
            holders.sort_unstable_by_key(|&held| held.len() << u16::BITS | u32::from(held.0));
            holders.dedup();
            let ranks = Search::cheapest(&self.cost_by_rank, holders);
            let chosen = ranks.iter().map(|rank| self.by_cost[rank.index()]);
            resources = resources.union(ResourceSet::of(chosen));
            holders.clear();
        }
        Route { resources, cost: self.cost_of(resources) }
    }
}

const IN_WORD: usize = u64::BITS as usize;

/// Branch and bound, with the resources numbered cheapest first.
///
/// The first 64 requests are the bits of a word, so that a step handles all of them at once. Any
/// others are looked at only when those are held.
struct Search<'a> {
    cost: &'a PerResource<f64>,
    /// Each request's holders, fewest first.
    holders: &'a [ResourceSet],
    /// Which of the first 64 requests each resource holds.
    holds: PerResource<u64>,
    best: Route,
}

#[derive(Clone, Copy)]
struct Node {
    chosen: Route,
    /// The resources that this branch may still add.
    allowed: ResourceSet,
    /// Which of the first 64 requests no chosen resource holds.
    missed: u64,
    /// The chosen resources hold all requests before this one.
    held: usize,
}

impl<'a> Search<'a> {
    /// There is at least one request, and each has a holder.
    fn cheapest(cost: &'a PerResource<f64>, holders: &'a [ResourceSet]) -> ResourceSet {
        let in_word = holders.len().min(IN_WORD);
        let mut holds = PerResource::<u64>::default();
        for (request, held) in holders[..in_word].iter().enumerate() {
            held.iter().for_each(|resource| holds[resource.index()] |= 1 << request);
        }
        let none = ResourceSet::default();
        let best = Route { resources: none, cost: f64::INFINITY };
        let mut search = Self { cost, holders, holds, best };
        search.branch(Node {
            chosen: Route { resources: none, cost: 0.0 },
            allowed: holders.iter().fold(none, |all, &held| all.union(held)),
            missed: u64::MAX >> (IN_WORD - in_word),
            held: 0,
        });
        search.best.resources
    }

    /// Tries each holder of one request that the node misses. The node costs less than the best.
    fn branch(&mut self, mut node: Node) {
        let Some(request) = self.first_missed(&node) else {
            self.best = node.chosen;
            return;
        };
        node.held = request;
        let options = self.holders[request].intersection(node.allowed);
        for resource in options.iter() {
            // Later siblings do without it, so no set is visited twice.
            node.allowed = node.allowed.without(resource);
            let cost = node.chosen.cost + self.cost[resource.index()];
            let child = Node {
                chosen: Route { resources: node.chosen.resources.with(resource), cost },
                missed: node.missed & !self.holds[resource.index()],
                ..node
            };
            if self.may_improve(&child) {
                self.branch(child);
            }
        }
    }

    fn first_missed(&self, node: &Node) -> Option<usize> {
        let is_missed = |&request: &usize| !self.holders[request].meets(node.chosen.resources);
        let mut later = node.held.max(IN_WORD)..self.holders.len();
        bits(node.missed).next().or_else(|| later.find(is_missed))
    }

    /// Requests that share no allowed holder need a resource each, which bounds the cost.
    fn may_improve(&self, node: &Node) -> bool {
        let mut bound = node.chosen.cost;
        let mut apart = node.missed;
        while apart != 0 {
            let options = self.holders[apart.trailing_zeros() as usize].intersection(node.allowed);
            let Some(cheapest) = options.iter().next() else { return false };
            bound += self.cost[cheapest.index()];
            if bound >= self.best.cost {
                return false;
            }
            options.iter().for_each(|resource| apart &= !self.holds[resource.index()]);
        }
        bound < self.best.cost
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::{SliceRandom, index};
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_route_is_the_cheapest_of_all_subsets_whatever_the_order() {
        let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for case in 0..600 {
            // Every seventh has more distinct requests than a word has bits.
            let (resources, requests, copies) = match case {
                _ if case % 49 == 1 => (16, 20, 1..5),
                _ if case % 7 == 0 => (10, random.random_range(60..200), 4..8),
                _ => (random.random_range(1..10), random.random_range(0..20), 1..5),
            };
            let costs: Vec<f64> = (0..resources)
                .map(|_| if case % 2 == 0 { 1.0 } else { f64::from(random.random_range(0..9)) })
                .collect();
            let mut holders: Vec<ResourceSet> = (0..requests)
                .map(|_| {
                    let count = random.random_range(copies.clone()).min(resources);
                    let held = index::sample(random, resources, count);
                    ResourceSet::of(held.iter().map(Resource::new))
                })
                .collect();
            let covers = |set: u32| holders.iter().all(|held| u32::from(held.0) & set != 0);
            let cost = |set: u32| {
                (0..resources).filter(|r| set >> r & 1 == 1).map(|r| costs[r]).sum::<f64>()
            };
            let least = (0..1 << resources).filter(|&set| covers(set)).map(cost).reduce(f64::min);
            let router = Router::new(&costs);
            let route = router.route(&mut holders.clone());
            assert!(covers(route.resources.0.into()), "case {case}");
            assert_eq!(Some(route.cost), least, "case {case}");
            holders.extend(holders.first().copied());
            holders.shuffle(random);
            assert_eq!(router.route(&mut holders).resources, route.resources, "case {case}");
        }
    }
}
