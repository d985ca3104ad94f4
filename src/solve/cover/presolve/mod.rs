//! Drops the options that no optimum needs.
//!
//! No request ever pays more than its ceiling, the cost of being served alone. Offer every resource
//! the ceilings: by submodularity, a member outside the smallest best block at those prices is
//! outside it at any lower prices too, and can be sent to its own cheapest option at no loss. So
//! certificates of the presolved problem hold for the whole one, as long as no price exceeds its
//! ceiling.

mod dominance;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dominance::{Candidate, DominanceTest, Survivors};
use rayon::prelude::*;

use super::subproblem::{Fate, Fates, LocalRequest, Prices, Subproblem, chunk_length};
use crate::demand::Restrictor;
use crate::model::{
    Certificate, Cover, Distribution, Id, IdVec, Mapping, Problem, Request, Resource, Rows,
};
use crate::solve::Control;
use crate::verify::Grouped;

/// Reading the clock can take as long as testing a small resource, so it is read for one in so
/// many, and for each that has many candidates.
const RESOURCES_PER_CLOCK_CHECK: usize = 16;
const MANY_CANDIDATES: usize = 64;

pub struct Presolved {
    pub subproblem: Arc<Subproblem>,
    ceiling: IdVec<Request, f64>,
}

impl Presolved {
    /// `None` if time ran out.
    pub fn new(
        problem: &Problem,
        cover: &Cover,
        distribution: &Distribution,
        baseline: &Mapping,
        control: &Control,
    ) -> Option<Self> {
        Self::with_arrivals(problem, cover, distribution, |u, _| u, baseline, control)
    }

    /// The same for a cover with groups.
    pub fn grouped(grouped: &Grouped, baseline: &Mapping, control: &Control) -> Option<Self> {
        let Grouped { problem, arrivals, .. } = grouped;
        let arrival = |u, r| grouped.arrival(u, r);
        Self::with_arrivals(problem, problem.cover()?, arrivals, arrival, baseline, control)
    }

    /// `arrival` gives the request of `distribution` as which a request arrives at a resource.
    fn with_arrivals(
        problem: &Problem,
        cover: &Cover,
        distribution: &Distribution,
        arrival: impl Fn(Request, Resource) -> Request + Sync,
        baseline: &Mapping,
        control: &Control,
    ) -> Option<Self> {
        let restrictor = Restrictor::new(distribution);
        let chance = |u, r| restrictor.chance()[arrival(u, r)];
        let ceiling = ceilings(problem, chance, baseline);
        let candidates = candidates(problem, cover, chance, baseline);
        let new_test = || DominanceTest::new(&restrictor, &ceiling, &cover.need, control.deadline);
        let test_in_time = |test: &mut DominanceTest, r: Resource| {
            let checks_clock = r.index().is_multiple_of(RESOURCES_PER_CLOCK_CHECK)
                || candidates[r].len() >= MANY_CANDIDATES;
            let is_late = checks_clock && control.is_over();
            (!is_late).then(|| test.survivors(problem.cost[r], &candidates[r], |u| arrival(u, r)))
        };
        let survivors: Vec<Option<Survivors>> = (0..candidates.len())
            .into_par_iter()
            .with_max_len(chunk_length(candidates.len(), true))
            .map(Resource::new)
            .map_init(new_test, test_in_time)
            .collect::<Option<_>>()?;
        let undominated = assemble(problem, cover, &candidates, survivors);
        // A request with no choice left is settled.
        let subproblem = undominated.decided(Fates::filled(undominated.slots(), Fate::Keep))?;
        Some(Self { subproblem: Arc::new(subproblem), ceiling })
    }

    /// Prices for the whole problem that prove what `prices` prove of the subproblem. At its
    /// ceiling, a settled request is in the best block of each of its resources.
    pub fn certificate(&self, prices: &Prices) -> Certificate {
        let mut all = self.ceiling.clone();
        for (u, &request) in self.subproblem.requests.enumerate() {
            all[request] = prices[u].min(all[request]);
        }
        Certificate::Prices(all, crate::model::Tolls::default())
    }

    /// The subproblem's part of prices for the whole problem.
    pub fn prices(&self, all: &IdVec<Request, f64>) -> Prices {
        self.subproblem.requests.iter().map(|&u| all[u].max(0.0).min(self.ceiling[u])).collect()
    }

    /// The most that each request of the subproblem needs to pay.
    pub fn ceilings(&self) -> Prices {
        self.prices(&self.ceiling)
    }
}

/// What the dearest of its baseline's resources costs each request alone.
fn ceilings(
    problem: &Problem,
    chance: impl Fn(Request, Resource) -> f64,
    baseline: &Mapping,
) -> IdVec<Request, f64> {
    let alone = |u, r| chance(u, r) * (problem.cost[r] + problem.distance(u, r));
    let dearest = |(u, row): (_, &[_])| row.iter().map(|&r| alone(u, r)).fold(0.0, f64::max);
    baseline.enumerate().map(dearest).collect()
}

fn candidates(
    problem: &Problem,
    cover: &Cover,
    chance: impl Fn(Request, Resource) -> f64,
    baseline: &Mapping,
) -> Rows<Resource, Candidate> {
    let by_resource = cover.choices.pairs().map(|(request, choice)| {
        let is_fallback = baseline[request].binary_search(&choice.resource).is_ok();
        let linear = chance(request, choice.resource) * choice.distance;
        (choice.resource, Candidate { request, is_fallback, linear })
    });
    Rows::grouped(problem.resources.len(), by_resource)
}

/// The subproblem of all requests, under their own numbers, and each resource's survivors.
fn assemble(
    problem: &Problem,
    cover: &Cover,
    candidates: &Rows<Resource, Candidate>,
    survivors: Vec<Option<Survivors>>,
) -> Subproblem {
    let mut subproblem = Subproblem {
        requests: problem.requests.ids().collect(),
        need: cover.need.iter().copied().collect(),
        all_requests: cover.need.len(),
        ..Subproblem::default()
    };
    for (r, survivors) in problem.resources.ids().zip(survivors) {
        let Some(Survivors { members, restriction }) = survivors else { continue };
        let members = members.iter().map(|member| {
            let Candidate { request, linear, .. } = candidates[r][member.index()];
            (LocalRequest::new(request.index()), linear)
        });
        subproblem.push(r, problem.cost[r], restriction, members);
    }
    subproblem.indexed()
}
