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
    cost: [f64; MOST_RESOURCES_WITH_COPIES],
    /// The resources, cheapest first.
    by_cost: Vec<Resource>,
}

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
        let mut cost = [0.0; MOST_RESOURCES_WITH_COPIES];
        cost[..costs.len()].copy_from_slice(costs);
        let mut by_cost: Vec<Resource> = (0..costs.len()).map(Resource::new).collect();
        by_cost.sort_by(|a, b| cost[a.index()].total_cmp(&cost[b.index()]));
        Self { cost, by_cost }
    }

    pub fn cost_of(&self, resources: ResourceSet) -> f64 {
        resources.iter().fold(0.0, |sum, resource| sum + self.cost[resource.index()])
    }

    /// The members of `resources`, cheapest first.
    pub fn by_cost(&self, resources: ResourceSet) -> impl DoubleEndedIterator<Item = Resource> {
        self.by_cost.iter().copied().filter(move |&resource| resources.contains(resource))
    }

    /// `holders` has a set for each request of the scenario, and is used up. An empty set is passed
    /// over. The route does not depend on their order, or on repeats.
    pub fn route(&self, holders: &mut Vec<ResourceSet>) -> Route {
        let sole = holders.iter().filter(|held| held.0.is_power_of_two());
        let forced = sole.fold(ResourceSet::default(), |forced, &held| forced.union(held));
        holders.retain(|held| held.0 != 0 && !held.meets(forced));
        holders.sort_unstable_by_key(|&held| (held.len(), held));
        holders.dedup();
        let mut best = Route { resources: forced, cost: f64::INFINITY };
        self.branch(holders, 0, Route { resources: forced, cost: 0.0 }, &mut best);
        holders.clear();
        Route { cost: self.cost_of(best.resources), ..best }
    }

    /// `open[first..]` are the requests that `so_far` misses, each cut down to the resources that
    /// this branch may still add. Children put their own lists behind it.
    fn branch(&self, open: &mut Vec<ResourceSet>, first: usize, so_far: Route, best: &mut Route) {
        if so_far.cost + self.lower_bound(&open[first..]) >= best.cost {
            return;
        }
        let Some(&narrowest) = open[first..].iter().min_by_key(|held| held.len()) else {
            *best = so_far;
            return;
        };
        let end = open.len();
        let mut tried = ResourceSet::default();
        for resource in self.by_cost(narrowest) {
            for at in first..end {
                if !open[at].contains(resource) {
                    open.push(ResourceSet(open[at].0 & !tried.0));
                }
            }
            let resources = so_far.resources.with(resource);
            let cost = so_far.cost + self.cost[resource.index()];
            self.branch(open, end, Route { resources, cost }, best);
            open.truncate(end);
            tried = tried.with(resource);
        }
    }

    /// Requests that share no holder need a resource each. Infinite if one has no holder left.
    fn lower_bound(&self, open: &[ResourceSet]) -> f64 {
        let mut taken = ResourceSet::default();
        let mut bound = 0.0;
        for &held in open {
            if !held.meets(taken) {
                taken = taken.union(held);
                bound += held.iter().map(|r| self.cost[r.index()]).fold(f64::INFINITY, f64::min);
            }
        }
        bound
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_route_is_the_cheapest_of_all_subsets_whatever_the_order() {
        let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for case in 0..600 {
            let resources = if case % 50 == 0 { 16 } else { random.random_range(1..10) };
            let costs: Vec<f64> = (0..resources)
                .map(|_| if case % 2 == 0 { 1.0 } else { f64::from(random.random_range(0..9)) })
                .collect();
            let mut holders: Vec<ResourceSet> = (0..random.random_range(0..20))
                .map(|_| {
                    (0..random.random_range(1..5))
                        .map(|_| random.random_range(0..resources))
                        .collect::<Vec<u32>>()
                })
                .map(|held| ResourceSet::of(held.into_iter().map(Resource)))
                .collect();
            let covers = |set: u32| holders.iter().all(|held| u32::from(held.0) & set != 0);
            let cost = |set: u32| {
                (0..resources).filter(|r| set >> r & 1 == 1).map(|r| costs[r as usize]).sum::<f64>()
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
