//! Small covers with fixed costs, copies and constraints, each with a mapping that obeys them; and
//! their costs and violations by brute force, with no code of the product.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::model::{
    Capacity, Cover, Current, Distribution, Id, IdVec, Kind, Mapping, Problem, Request, Resource,
    Structure,
};
use crate::solve::testing::{KINDS, random_distribution, random_problem};

pub struct Case {
    pub problem: Problem,
    pub distribution: Distribution,
    pub mapping: Mapping,
}

/// Half are placements, most of them with copies.
pub fn cases() -> impl Iterator<Item = Case> {
    (0..240).map(|seed| {
        let random = &mut Random::seed_from_u64(seed);
        let mut problem = random_problem(KINDS[seed as usize / 2 % 4], seed / 8);
        let (requests, resources) = (problem.requests.len(), problem.resources.len());
        let mut cover = problem.cover().unwrap().clone();
        if seed % 2 == 1 {
            problem.kind = Kind::Placement;
            cover = Cover::placement(requests, resources);
            cover.max_copies = random.random_range(1..5);
        }
        if random.random_bool(0.6) {
            let rent = |_| f64::from(random.random_range(0..3));
            cover.fixed_cost = (0..resources).map(rent).collect();
        }
        let flavour = if cover.has_copies() { 0 } else { random.random_range(0..3) };
        let distribution = random_distribution(flavour, requests, seed);
        let mapping = random_mapping(&cover, random);
        problem.current = Some(Current {
            mapping: if seed % 4 < 2 { mapping.clone() } else { random_mapping(&cover, random) },
            listed: (0..requests).map(|_| random.random_bool(0.8)).collect(),
        });
        problem.structure = Structure::Cover(cover);
        let mut case = Case { problem, distribution, mapping };
        case.constrain(random);
        case
    })
}

pub fn random_mapping(cover: &Cover, random: &mut Random) -> Mapping {
    let row = |u: Request| {
        let count = random.random_range(cover.need[u] as usize..=cover.most_resources(u));
        let mut row = cover.choices[u].iter().map(|choice| choice.resource).sample(random, count);
        row.sort_unstable();
        row
    };
    cover.need.ids().map(row).collect()
}

impl Case {
    pub fn cover(&self) -> &Cover {
        self.problem.cover().unwrap()
    }

    /// Adds constraints that the mapping meets, many of them only just.
    fn constrain(&mut self, random: &mut Random) {
        let Self { problem, mapping, .. } = &*self;
        let mut cover = self.cover().clone();
        for (name, per_arrival) in [("volume", false), ("picks", true)] {
            let stated_size: IdVec<Request, f64> =
                mapping.ids().map(|_| f64::from(random.random_range(0..4))).collect();
            let mut capacity = Capacity {
                name: name.to_owned(),
                per_arrival,
                stated_size,
                imbalance: None,
                size: IdVec::default(),
                min: IdVec::default(),
                max: IdVec::default(),
            };
            capacity.weigh(&self.distribution.chances(), &cover.need);
            for resource in problem.resources.ids() {
                let load = self.load(mapping, &capacity, resource);
                capacity.min.push(if random.random_bool(0.2) { load } else { 0.0 });
                capacity.max.push(load + [0.0, 1.0, f64::INFINITY][random.random_range(0..3)]);
            }
            cover.constraints.capacities.push(capacity);
        }
        let constraints = &mut cover.constraints;
        constraints.max_open = random.random_bool(0.4).then(|| open(mapping).len());
        constraints.max_moves = random.random_bool(0.4).then(|| self.moved(mapping));
        for row in mapping.iter() {
            constraints.pinned.push(row.iter().copied().filter(|_| random.random_bool(0.15)));
            let others = problem.resources.ids().filter(|resource| !row.contains(resource));
            constraints.forbidden.push(others.filter(|_| random.random_bool(0.15)));
        }
        self.problem.structure = Structure::Cover(cover);
    }

    /// Every scenario with its probability.
    pub fn outcomes(&self) -> Vec<(Vec<Request>, f64)> {
        let parts: Vec<_> = match &self.distribution {
            Distribution::Scenarios(all) => {
                let members = all.members().iter().map(<[_]>::to_vec);
                return members.zip(all.probability().iter().copied()).collect();
            }
            Distribution::Independent(chance) => vec![(1.0, chance)],
            Distribution::Mixture(parts) => {
                parts.iter().map(|part| (part.weight, &part.chance)).collect()
            }
        };
        let outcome = |mask: usize| {
            let arrives = |u: Request| mask >> u.index() & 1 == 1;
            let chance_in = |chance: &IdVec<Request, f64>| -> f64 {
                chance.enumerate().map(|(u, &p)| if arrives(u) { p } else { 1.0 - p }).product()
            };
            let probability = parts.iter().map(|(weight, chance)| weight * chance_in(chance)).sum();
            (self.mapping.ids().filter(|&u| arrives(u)).collect(), probability)
        };
        (0..1 << self.mapping.len()).map(outcome).collect()
    }

    /// A request whose row is empty costs nothing.
    pub fn scenario_cost(&self, mapping: &Mapping, scenario: &[Request]) -> f64 {
        let (problem, cover) = (&self.problem, self.cover());
        let mask = |row: &[Resource]| row.iter().fold(0, |mask, r| mask | 1 << r.index());
        let rows: Vec<usize> = scenario.iter().map(|&u| mask(&mapping[u])).collect();
        let cost = |set: usize| -> f64 {
            problem.cost.enumerate().map(|(r, cost)| cost * (set >> r.index() & 1) as f64).sum()
        };
        let in_use = if cover.has_copies() {
            let holds_all = |set: &usize| rows.iter().all(|&row| row == 0 || row & set != 0);
            (0..1 << problem.cost.len()).filter(holds_all).map(cost).fold(f64::INFINITY, f64::min)
        } else {
            cost(rows.iter().fold(0, |all, row| all | row))
        };
        let pairs = mapping.pairs().filter(|(u, _)| scenario.contains(u));
        let distances: f64 = pairs.map(|(u, &r)| cover.distance(u, r).unwrap()).sum();
        in_use + distances + open(mapping).iter().map(|&r| cover.fixed_cost_of(r)).sum::<f64>()
    }

    pub fn cost(&self, mapping: &Mapping) -> f64 {
        self.outcomes().iter().map(|(scenario, p)| p * self.scenario_cost(mapping, scenario)).sum()
    }

    pub fn load(&self, mapping: &Mapping, capacity: &Capacity, resource: Resource) -> f64 {
        let outcomes = if capacity.per_arrival { self.outcomes() } else { Vec::new() };
        let size = |(u, row): (Request, &[Resource])| {
            let arrivals = outcomes.iter().filter(|(scenario, _)| scenario.contains(&u));
            let sharers = if self.cover().has_copies() { row.len() } else { 1 };
            let share = arrivals.map(|(_, p)| p).sum::<f64>() / sharers as f64;
            capacity.stated_size[u] * if capacity.per_arrival { share } else { 1.0 }
        };
        mapping.enumerate().filter(|(_, row)| row.contains(&resource)).map(size).sum()
    }

    pub fn moved(&self, mapping: &Mapping) -> usize {
        let current = self.problem.current.as_ref().unwrap();
        mapping.ids().filter(|&u| current.listed[u] && current.mapping[u] != mapping[u]).count()
    }

    /// The names of the constraints that a mapping breaks, sorted.
    pub fn broken(&self, mapping: &Mapping) -> Vec<&str> {
        let limits = &self.cover().constraints;
        let is_outside = |capacity: &&Capacity| {
            self.problem.resources.ids().any(|r| {
                let load = self.load(mapping, capacity, r);
                load > capacity.max[r] + ROUNDING || load < capacity.min[r] - ROUNDING
            })
        };
        let has = |(u, resource): (Request, &Resource)| mapping[u].contains(resource);
        let others = [
            ("max_open", limits.max_open.is_some_and(|most| open(mapping).len() > most)),
            ("max_moves", limits.max_moves.is_some_and(|most| self.moved(mapping) > most)),
            ("pinned", !limits.pinned.pairs().all(has)),
            ("forbidden", limits.forbidden.pairs().any(has)),
        ];
        let capacities = limits.capacities.iter().filter(is_outside).map(|one| &*one.name);
        let others = others.into_iter().filter_map(|(name, is_broken)| is_broken.then_some(name));
        sorted(capacities.chain(others))
    }
}

fn open(mapping: &Mapping) -> Vec<Resource> {
    sorted(mapping.items().iter().copied())
}

/// Without repeats.
pub fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

const ROUNDING: f64 = 1e-9;

#[track_caller]
pub fn assert_close(found: f64, truth: f64) {
    assert!((found - truth).abs() <= ROUNDING, "{found} is not {truth}");
}
