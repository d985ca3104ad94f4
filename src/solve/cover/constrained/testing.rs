//! Small random covers under constraints, and a plain judge of them that shares no code with the
//! solver or the verifier.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};

use crate::model::{
    Capacity, Cover, Current, Distribution, IdVec, Kind, Mapping, Problem, Request, Resource,
    Structure,
};
use crate::solve::random::Random;
use crate::solve::testing::{
    all_hits, mappings_from, plain_cost, random_distribution, random_problem,
};

pub const COVERS: [Kind; 5] =
    [Kind::SetCover, Kind::VertexCover, Kind::EdgeCover, Kind::FacilityLocation, Kind::Placement];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    Maxima,
    Minima,
    Balance,
    MaxOpen,
    Pins,
    Forbidden,
    Moves,
    Rent,
}

impl Feature {
    pub const ALL: [Self; 8] = [
        Self::Maxima,
        Self::Minima,
        Self::Balance,
        Self::MaxOpen,
        Self::Pins,
        Self::Forbidden,
        Self::Moves,
        Self::Rent,
    ];

    /// Two or three, drawn at random.
    pub fn mixed(seed: u64) -> Vec<Self> {
        let random = &mut Random::seed_from_u64(seed ^ 0xfea7);
        Self::ALL.into_iter().sample(random, 2 + seed as usize % 2)
    }
}

pub struct Case {
    pub problem: Problem,
    pub distribution: Distribution,
    pub name: String,
    /// `g` of every block, by its bit mask.
    hits: Vec<f64>,
}

pub fn placement(requests: usize, cost: &[f64], max_copies: u32) -> Problem {
    let mut cover = Cover::placement(requests, cost.len());
    cover.max_copies = max_copies;
    Problem {
        kind: Kind::Placement,
        requests: (0..requests).map(|u| format!("u{u}")).collect(),
        resources: (0..cost.len()).map(|r| format!("r{r}")).collect(),
        cost: cost.iter().copied().collect(),
        structure: Structure::Cover(cover),
        current: None,
    }
}

pub fn cover_mut(problem: &mut Problem) -> &mut Cover {
    match &mut problem.structure {
        Structure::Cover(cover) => cover,
        Structure::Network(_) => panic!("a network has no constraints"),
    }
}

/// Every request has a size of 1, and every resource room for `most`.
pub fn slots(problem: &Problem, most: f64) -> Capacity {
    let ones = IdVec::filled(problem.requests.len(), 1.0);
    Capacity {
        name: "slots".into(),
        per_arrival: false,
        stated_size: ones.clone(),
        imbalance: None,
        size: ones,
        min: IdVec::filled(problem.resources.len(), 0.0),
        max: IdVec::filled(problem.resources.len(), most),
    }
}

fn random_costs(count: usize, random: &mut Random) -> Vec<f64> {
    let are_equal = random.random_bool(0.4);
    (0..count).map(|_| if are_equal { 2.0 } else { random.random_range(0..8).into() }).collect()
}

impl Case {
    /// `flavour` is that of [`random_distribution`].
    pub fn new(kind: Kind, flavour: usize, features: &[Feature], seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed ^ 0xca9);
        let problem = match kind {
            Kind::Placement => {
                let cost = random_costs(random.random_range(2..4), random);
                placement(random.random_range(1..7), &cost, 1)
            }
            _ => random_problem(kind, seed),
        };
        Self::of(problem, flavour, features, seed)
    }

    /// One in four has more resources than the table of all covers takes.
    pub fn with_copies(features: &[Feature], seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed ^ 0xc09);
        let problem = match seed % 4 {
            0 => placement(2, &random_costs(7, random), 2),
            _ => placement(4, &random_costs(3, random), random.random_range(2..4)),
        };
        Self::of(problem, 0, features, seed)
    }

    fn of(mut problem: Problem, flavour: usize, features: &[Feature], seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let distribution = random_distribution(flavour, problem.requests.len(), seed);
        for &feature in features {
            add(feature, &mut problem, random);
        }
        cover_mut(&mut problem).weigh_capacities(&distribution.chances());
        Self {
            name: format!("{:?} with {features:?}, seed {seed}, flavour {flavour}", problem.kind),
            hits: all_hits(&distribution, problem.requests.len()),
            problem,
            distribution,
        }
    }

    pub fn cover(&self) -> &Cover {
        self.problem.cover().unwrap()
    }

    /// Every mapping that serves all requests, whatever the constraints.
    pub fn mappings(&self) -> impl Iterator<Item = Mapping> + use<> {
        mappings_from(self.problem.requests.ids().map(|u| rows(self.cover(), u)).collect())
    }

    /// Infinite if no mapping obeys the constraints.
    pub fn optimum(&self) -> f64 {
        let feasible = self.mappings().filter(|mapping| self.obeys(mapping));
        feasible.map(|mapping| self.cost(&mapping)).fold(f64::INFINITY, f64::min)
    }

    pub fn serves(&self, mapping: &Mapping) -> bool {
        mapping.enumerate().all(|(u, row)| rows(self.cover(), u).iter().any(|way| way == row))
    }

    pub fn obeys(&self, mapping: &Mapping) -> bool {
        let constraints = &self.cover().constraints;
        let moved = self.problem.current.as_ref().map_or(0, |current| {
            mapping.ids().filter(|&u| current.listed[u] && current.mapping[u] != mapping[u]).count()
        });
        constraints.pinned.pairs().all(|(u, r)| mapping[u].contains(r))
            && !constraints.forbidden.pairs().any(|(u, r)| mapping[u].contains(r))
            && self.open(mapping).count() <= constraints.max_open.unwrap_or(usize::MAX)
            && moved <= constraints.max_moves.unwrap_or(usize::MAX)
            && constraints.capacities.iter().all(|capacity| self.fits(capacity, mapping))
    }

    fn fits(&self, capacity: &Capacity, mapping: &Mapping) -> bool {
        let size = |u: Request| {
            capacity.stated_size[u] * if capacity.per_arrival { self.hits[1 << u.0] } else { 1.0 }
        };
        let is_shared = capacity.per_arrival && self.cover().max_copies > 1;
        let total: f64 = mapping.ids().map(|u| size(u) * f64::from(self.cover().need[u])).sum();
        let even = total / self.problem.resources.len() as f64;
        self.problem.resources.ids().all(|r| {
            let held = mapping.enumerate().filter(|(_, row)| row.contains(&r));
            let load: f64 =
                held.map(|(u, row)| size(u) / if is_shared { row.len() as f64 } else { 1.0 }).sum();
            let most = capacity.imbalance.map_or(capacity.max[r], |over| (1.0 + over) * even);
            capacity.min[r] * (1.0 - 1e-9) <= load && load <= most * (1.0 + 1e-9)
        })
    }

    fn open(&self, mapping: &Mapping) -> impl Iterator<Item = Resource> {
        self.problem.resources.ids().filter(|r| mapping.items().contains(r))
    }

    pub fn cost(&self, mapping: &Mapping) -> f64 {
        let rent: f64 = self.open(mapping).map(|r| self.cover().fixed_cost_of(r)).sum();
        if self.cover().max_copies == 1 {
            return rent + plain_cost(&self.problem, &self.hits, mapping.iter());
        }
        let cheapest = |arrivals: &[Request]| {
            let holds = |set: usize, u: Request| mapping[u].iter().any(|r| set >> r.0 & 1 == 1);
            let price = |set: usize| -> f64 {
                self.problem.cost.enumerate().map(|(r, cost)| cost * (set >> r.0 & 1) as f64).sum()
            };
            let sets = 0..1 << self.problem.resources.len();
            let covers = sets.filter(|&set| arrivals.iter().all(|&u| holds(set, u)));
            covers.map(price).fold(f64::INFINITY, f64::min)
        };
        let scenarios = self.distribution.scenarios().unwrap();
        let weighted = scenarios.members().iter().zip(scenarios.probability());
        rent + weighted.map(|(arrivals, chance)| chance * cheapest(arrivals)).sum::<f64>()
    }
}

/// Every sorted row that serves the request.
fn rows(cover: &Cover, u: Request) -> Vec<Vec<Resource>> {
    let choices = &cover.choices[u];
    let sizes = cover.need[u]..=cover.need[u].max(cover.max_copies);
    let row = |mask: usize| {
        (0..choices.len()).filter(|at| mask >> at & 1 == 1).map(|at| choices[at].resource).collect()
    };
    (0..1usize << choices.len())
        .filter(|mask| sizes.contains(&mask.count_ones()))
        .map(row)
        .collect()
}

/// The limits are drawn near what a random mapping needs, so that some bind and some cannot be met.
fn add(feature: Feature, problem: &mut Problem, random: &mut Random) {
    let mut capacity = slots(problem, f64::INFINITY);
    capacity.name = format!("{feature:?}");
    capacity.per_arrival = random.random_bool(0.3);
    capacity.stated_size.iter_mut().for_each(|size| *size = random.random_range(0..4).into());
    let requests = problem.requests.ids();
    let resources = problem.resources.len();
    let cover = cover_mut(problem);
    let some: Mapping =
        requests.map(|u| rows(cover, u).into_iter().choose(random).unwrap()).collect();
    let load = |r: Resource| -> f64 {
        some.pairs().filter(|&(_, &held)| held == r).map(|(u, _)| capacity.stated_size[u]).sum()
    };
    let loads: IdVec<Resource, f64> = capacity.max.ids().map(load).collect();
    let one_in_three = |random: &mut Random| -> Mapping {
        some.iter()
            .map(|row| row.iter().copied().choose(random).filter(|_| random.random_ratio(1, 3)))
            .collect()
    };
    let constraints = &mut cover.constraints;
    match feature {
        Feature::Maxima => {
            let near = |load: &f64| (load + f64::from(random.random_range(-1..3))).max(0.0);
            capacity.max = loads.iter().map(near).collect();
            constraints.capacities.push(capacity);
        }
        Feature::Minima => {
            let scale = if capacity.per_arrival { 0.3 } else { 1.0 };
            let near = |load: &f64| scale * (load + f64::from(random.random_range(-4..2))).max(0.0);
            capacity.min = loads.iter().map(near).collect();
            constraints.capacities.push(capacity);
        }
        Feature::Balance => {
            capacity.imbalance = Some(random.random_range(0.0..2.0));
            constraints.capacities.push(capacity);
        }
        Feature::MaxOpen => constraints.max_open = Some(random.random_range(1..resources.max(2))),
        Feature::Pins => constraints.pinned = one_in_three(random),
        Feature::Forbidden => constraints.forbidden = one_in_three(random),
        Feature::Rent => {
            cover.fixed_cost = (0..resources).map(|_| random.random_range(0..4).into()).collect();
        }
        Feature::Moves => {
            constraints.max_moves = Some(random.random_range(0..3));
            let listed: IdVec<Request, bool> =
                some.ids().map(|_| random.random_ratio(4, 5)).collect();
            let row =
                |(u, row): (Request, &[Resource])| if listed[u] { row.to_vec() } else { vec![] };
            problem.current =
                Some(Current { mapping: some.enumerate().map(row).collect(), listed });
        }
    }
}
