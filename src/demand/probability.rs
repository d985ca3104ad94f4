//! `g` straight from a distribution, for any block of requests.

use std::ops::Range;

use rayon::prelude::*;

use crate::model::{
    Component, Distribution, Id, IdVec, Mapping, Request, Resource, Rows, Scenario, Scenarios,
};

/// From this many requests over all scenarios, a pass is shared out. The parts do not depend on the
/// number of threads, so neither does the sum.
const WORTH_THREADS: usize = 500_000;
const PARTS: usize = 8;

impl Scenarios {
    /// `g({u})` for every request.
    pub fn chances(&self) -> IdVec<Request, f64> {
        let chance = |within: &[Scenario]| {
            let sum: f64 = within.iter().map(|k| self.probability()[k.index()]).sum();
            // An empty sum is −0, which adding 0 turns into 0.
            sum.min(1.0) + 0.0
        };
        self.containing().iter().map(chance).collect()
    }

    fn usage(&self, mapping: &Mapping, resources: usize) -> IdVec<Resource, f64> {
        let count = self.members().len();
        if self.members().items().len() < WORTH_THREADS {
            return self.usage_in(0..count, mapping, resources);
        }
        let bounds = |part| part * count / PARTS;
        let of_part = |part| self.usage_in(bounds(part)..bounds(part + 1), mapping, resources);
        let parts: Vec<_> = (0..PARTS).into_par_iter().map(of_part).collect();
        parts[0].ids().map(|r| parts.iter().map(|usage| usage[r]).sum()).collect()
    }

    fn usage_in(
        &self,
        part: Range<usize>,
        mapping: &Mapping,
        resources: usize,
    ) -> IdVec<Resource, f64> {
        let mut usage = IdVec::filled(resources, 0.0);
        let mut last_seen = IdVec::<Resource, usize>::filled(resources, usize::MAX);
        let has_one_each = mapping.iter().all(|row| row.len() == 1);
        for k in part {
            let probability = self.probability()[k];
            let mut pay = |&r: &Resource| {
                usage[r] += probability * f64::from(last_seen[r] != k);
                last_seen[r] = k;
            };
            let members = self.members()[k].iter();
            // This spares the look-up of each row's place, which mostly misses the cache.
            if has_one_each {
                members.for_each(|u| pay(&mapping.items()[u.index()]));
            } else {
                members.flat_map(|&u| &mapping[u]).for_each(pay);
            }
        }
        usage
    }
}

impl Distribution {
    /// `g({u})` for every request.
    pub fn chances(&self) -> IdVec<Request, f64> {
        if let Self::Scenarios(scenarios) = self {
            return scenarios.chances();
        }
        let components = self.components();
        let mut chances = IdVec::filled(components[0].1.len(), 0.0);
        for (weight, chance) in components {
            chances.iter_mut().zip(chance.iter()).for_each(|(sum, p)| *sum += weight * p);
        }
        chances
    }

    /// For every request, the probability that it arrives and no earlier request does. These add up
    /// to `g` of all requests, and over any block to no more than `g` of it.
    pub fn first_arrival_chances(&self, requests: usize) -> IdVec<Request, f64> {
        let mut chances = IdVec::filled(requests, 0.0);
        if let Self::Scenarios(scenarios) = self {
            for (members, probability) in scenarios.members().iter().zip(scenarios.probability()) {
                members.first().into_iter().for_each(|&first| chances[first] += probability);
            }
        }
        for (weight, chance) in self.components() {
            let mut none_yet = weight;
            for (u, p) in chance.enumerate() {
                chances[u] += none_yet * p;
                none_yet *= 1.0 - p;
            }
        }
        chances
    }

    /// How some requests arrive, which are numbered from 0 in the order given.
    pub fn of_requests(&self, requests: &[Request]) -> Self {
        let own = |chance: &IdVec<Request, f64>| requests.iter().map(|&u| chance[u]).collect();
        match self {
            Self::Scenarios(all) => {
                let arrivals = requests.iter().enumerate().flat_map(|(place, &u)| {
                    all.containing()[u].iter().map(move |k| (k.index(), Request::new(place)))
                });
                let members = Rows::grouped(all.members().len(), arrivals);
                Self::Scenarios(Scenarios::new(requests.len(), members, all.probability().to_vec()))
            }
            Self::Independent(chance) => Self::Independent(own(chance)),
            Self::Mixture(all) => {
                let part = |one: &Component| Component { chance: own(&one.chance), ..*one };
                Self::Mixture(all.iter().map(part).collect())
            }
        }
    }

    /// `g(block)`.
    #[cfg(test)]
    pub fn hit(&self, block: &[Request]) -> f64 {
        if let Self::Scenarios(scenarios) = self {
            let mut within: Vec<Scenario> =
                block.iter().flat_map(|&u| &scenarios.containing()[u]).copied().collect();
            within.sort_unstable();
            within.dedup();
            return within.iter().fold(0.0, |sum, k| sum + scenarios.probability()[k.index()]);
        }
        let hit =
            |chance: &IdVec<Request, f64>| block.iter().fold(0.0, |hit, &u| either(hit, chance[u]));
        self.components().into_iter().map(|(weight, chance)| weight * hit(chance)).sum()
    }

    /// For each resource, the probability that `mapping` makes use of it.
    pub fn usage(&self, mapping: &Mapping, resources: usize) -> IdVec<Resource, f64> {
        if let Self::Scenarios(scenarios) = self {
            return scenarios.usage(mapping, resources);
        }
        let mut usage = IdVec::filled(resources, 0.0);
        for (weight, chance) in self.components() {
            let mut hit = IdVec::<Resource, f64>::filled(resources, 0.0);
            mapping.pairs().for_each(|(u, &r)| hit[r] = either(hit[r], chance[u]));
            usage.iter_mut().zip(hit.iter()).for_each(|(sum, hit)| *sum += weight * hit);
        }
        usage
    }

    /// Whether the same requests arrive every time, which makes the problem the classical one.
    pub fn is_certain(&self) -> bool {
        self.chances().iter().all(|&p| p == 0.0 || p == 1.0)
    }

    /// Each request's probability, if requests arrive independently of each other.
    pub fn independent_chances(&self) -> Option<&IdVec<Request, f64>> {
        if let Self::Independent(chance) = self { Some(chance) } else { None }
    }

    /// The weighted independent components; none for scenarios.
    pub(super) fn components(&self) -> Vec<(f64, &IdVec<Request, f64>)> {
        match self {
            Self::Scenarios(_) => Vec::new(),
            Self::Independent(chance) => vec![(1.0, chance)],
            Self::Mixture(components) => {
                components.iter().map(|part| (part.weight, &part.chance)).collect()
            }
        }
    }
}

/// The probability of either of two independent events, in a form that keeps tiny probabilities.
#[inline]
fn either(a: f64, b: f64) -> f64 {
    a + (1.0 - a) * b
}
