//! Drops the options that no optimum needs.
//!
//! No request ever pays more than its ceiling, the cost of being served alone. Offer every resource the ceilings: by
//! submodularity, a member outside the smallest best block at those prices is outside it at any lower prices too, and
//! can be sent to its own cheapest option at no loss. So certificates of the reduced table hold for the whole problem,
//! as long as no price exceeds its ceiling.

use std::sync::Arc;

use rayon::prelude::*;

use super::table::{Fate, Table, share_of};
use crate::demand::{Restriction, Restrictor, Workspace};
use crate::model::{
    Certificate, Cover, Distribution, Id, IdVec, Mapping, Problem, Request, Resource, Rows,
};
use crate::solve::Control;

pub struct Reduced {
    pub table: Arc<Table>,
    ceiling: IdVec<Request, f64>,
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    request: Request,
    /// One of the request's cheapest options alone, which always stay.
    fallback: bool,
    linear: f64,
}

impl Reduced {
    /// `None` if time ran out.
    pub fn new(
        problem: &Problem,
        cover: &Cover,
        distribution: &Distribution,
        baseline: &Mapping,
        control: &Control,
    ) -> Option<Self> {
        let restrictor = Restrictor::new(distribution);
        let chance = restrictor.chance();
        let dearest = |u, row: &[Resource]| {
            row.iter().fold(0.0, |top: f64, &r| top.max(problem.cost[r] + problem.distance(u, r)))
        };
        let ceiling: IdVec<Request, f64> =
            baseline.enumerate().map(|(u, row)| chance[u] * dearest(u, row)).collect();
        let candidates = cover.choices.pairs().map(|(u, choice)| {
            let fallback = baseline[u].binary_search(&choice.resource).is_ok();
            (
                choice.resource,
                Candidate { request: u, fallback, linear: chance[u] * choice.distance },
            )
        });
        let candidates = Rows::grouped(problem.resources.len(), candidates);
        let sift = |sieve: &mut Sieve, r: usize| {
            let r = Resource::new(r);
            let in_time = r.0 % 16 != 0 && candidates[r].len() < 64 || !control.is_over();
            in_time.then(|| {
                sieve.sift(problem.cost[r], &candidates[r], &ceiling, &cover.need, &restrictor)
            })
        };
        let sieve = || Sieve { workspace: Workspace::until(control.deadline), ..Sieve::default() };
        let survivors: Option<Vec<_>> = (0..candidates.len())
            .into_par_iter()
            .with_max_len(share_of(candidates.len(), true))
            .map_init(sieve, sift)
            .collect();
        let mut table = Table {
            requests: problem.requests.ids().collect(),
            need: cover.need.to_vec(),
            all_requests: cover.need.len(),
            ..Table::default()
        };
        for (r, survivors) in problem.resources.ids().zip(survivors?) {
            if let Some((kept, restriction)) = survivors {
                let members = kept
                    .iter()
                    .map(|&j| candidates[r][j as usize])
                    .map(|c| (c.request.0, c.linear));
                table.push(r, problem.cost[r], restriction, members);
            }
        }
        let table = table.indexed();
        Some(Self { table: Arc::new(table.decided(vec![Fate::Keep; table.slots()])?), ceiling })
    }

    /// Prices for the whole problem that prove what `prices` prove of the table. At its ceiling, a settled request is
    /// in the best block of each of its resources.
    pub fn certificate(&self, prices: &[f64]) -> Certificate {
        let mut all = self.ceiling.clone();
        self.table.requests.iter().zip(prices).for_each(|(&u, &price)| all[u] = price.min(all[u]));
        Certificate::Prices(all)
    }

    /// The table's part of prices for the whole problem.
    pub fn prices(&self, all: &IdVec<Request, f64>) -> Vec<f64> {
        self.table.requests.iter().map(|&u| all[u].max(0.0).min(self.ceiling[u])).collect()
    }

    /// The most that each request of the table needs to pay.
    pub fn ceilings(&self) -> Vec<f64> {
        self.prices(&self.ceiling)
    }
}

#[derive(Default)]
struct Sieve {
    workspace: Workspace,
    /// The candidates that offer something or must stay.
    places: Vec<u32>,
    requests: Vec<Request>,
    offers: Vec<f64>,
    flow: Vec<f64>,
}

impl Sieve {
    /// The candidates of one resource that stay, and their restriction.
    fn sift(
        &mut self,
        cost: f64,
        candidates: &[Candidate],
        ceiling: &IdVec<Request, f64>,
        need: &IdVec<Request, u32>,
        restrictor: &Restrictor,
    ) -> Option<(Vec<u32>, Arc<Restriction>)> {
        self.places.clear();
        self.requests.clear();
        self.offers.clear();
        let mut any_fallback = false;
        for (place, &Candidate { request, fallback, linear }) in (0..).zip(candidates) {
            // A request that needs several resources cannot be sent away from one that it would be sent to.
            let offer = if fallback && need[request] > 1 {
                2.0 * ceiling[request]
            } else {
                ceiling[request] - linear
            };
            if fallback || offer > 0.0 {
                self.places.push(place);
                self.requests.push(request);
                self.offers.push(offer);
                any_fallback |= fallback;
            }
        }
        if !any_fallback
            && restrictor.cannot_pay(cost, &self.requests, &self.offers, &mut self.workspace)
        {
            return None;
        }
        let mut restriction = restrictor.restrict(&self.requests, &mut self.workspace);
        self.flow.clear();
        restriction.separate(cost, &self.offers, &mut self.flow, &mut self.workspace);
        let (block, exact) = (&self.workspace.block, self.workspace.exact);
        let stays = |&j: &u32| {
            !exact
                || candidates[self.places[j as usize] as usize].fallback
                || block.binary_search(&j).is_ok()
        };
        let mut kept: Vec<u32> = (0..self.places.len() as u32).filter(stays).collect();
        if kept.is_empty() {
            return None;
        } else if restriction.size() > 20_000 && 10 * kept.len() > 9 * self.places.len() {
            // Dropping so few is not worth rebuilding so large a restriction.
            kept = (0..self.places.len() as u32).collect();
        } else if kept.len() < self.places.len() {
            restriction = restriction.restricted(&kept, &[], &mut self.workspace).0;
        }
        kept.iter_mut().for_each(|j| *j = self.places[*j as usize]);
        Some((kept, Arc::new(restriction)))
    }
}
