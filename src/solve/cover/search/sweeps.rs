//! Descent straight on a list of scenarios, for a log so large that presolve alone takes seconds.
//!
//! Each request in turn moves to the option that adds least. All it needs is, for each scenario,
//! how many of its requests use each resource.

use rayon::prelude::*;

use crate::model::{Choice, Cover, Id, IdVec, Mapping, Request, Resource, Rows, Scenarios};
use crate::solve::{Control, Instance};

/// The scenarios that one thread counts at a time.
const CHUNK: usize = 1 << 16;
/// Requests between two looks at the clock.
const CLOCK_EVERY: usize = 256;
/// A smaller gain than this share of a request's price is rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
struct Use {
    resource: Resource,
    count: u32,
}

pub struct Sweeps<'a> {
    instance: &'a Instance<'a>,
    cover: &'a Cover,
    scenarios: &'a Scenarios,
    pub mapping: Mapping,
    /// Chunk by chunk, each row has room for all picks of its scenario. The resources in use come
    /// first.
    uses: Vec<Rows<usize, Use>>,
    /// Zero between visits. The probability that the request arrives and others use the resource.
    shared: IdVec<Resource, f64>,
    touched: Vec<Resource>,
}

impl<'a> Sweeps<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        cover: &'a Cover,
        scenarios: &'a Scenarios,
        mapping: Mapping,
    ) -> Self {
        let members = scenarios.members();
        let count = |chunk: usize| {
            let mut uses = Rows::default();
            let mut row = Vec::new();
            for k in chunk * CHUNK..members.len().min((chunk + 1) * CHUNK) {
                row.clear();
                for &resource in members[k].iter().flat_map(|&u| &mapping[u]) {
                    row.push(Use::default());
                    add(&mut row, resource);
                }
                uses.push(row.iter().copied());
            }
            uses
        };
        let uses = (0..members.len().div_ceil(CHUNK)).into_par_iter().map(count).collect();
        let shared = IdVec::filled(instance.problem.resources.len(), 0.0);
        Self { instance, cover, scenarios, mapping, uses, shared, touched: Vec::new() }
    }

    /// Visits every request, as far as the time goes. Returns what that saved.
    pub fn sweep(&mut self, control: &Control) -> f64 {
        let in_time = |u: &Request| !u.index().is_multiple_of(CLOCK_EVERY) || !control.is_over();
        self.mapping.ids().take_while(in_time).map(|u| self.visit(u)).sum()
    }

    /// Exchanges the request's dearest pick for the cheapest other option, if that saves anything.
    fn visit(&mut self, u: Request) -> f64 {
        let Self { instance, cover, scenarios, mapping, uses, shared, touched } = self;
        let (picks, within) = (&mut mapping[u], &scenarios.containing()[u]);
        if cover.choices[u].len() == picks.len() {
            return 0.0;
        }
        for &k in within {
            let probability = scenarios.probability()[k.index()];
            for &Use { resource, count } in
                uses[k.index() / CHUNK][k.index() % CHUNK].iter().take_while(|one| one.count > 0)
            {
                if count > 1 || !picks.contains(&resource) {
                    if shared[resource] == 0.0 {
                        touched.push(resource);
                    }
                    shared[resource] += probability;
                }
            }
        }
        let chance = instance.chance[u];
        let priced = |&Choice { resource, distance }: &Choice| {
            let alone = (chance - shared[resource]).max(0.0);
            (instance.problem.cost[resource] * alone + chance * distance, resource)
        };
        let options = cover.choices[u].iter().map(priced);
        let by_price = |a: &(f64, Resource), b: &(f64, Resource)| a.0.total_cmp(&b.0);
        let dearest = options.clone().filter(|(_, r)| picks.contains(r)).max_by(by_price);
        let cheapest = options.filter(|(_, r)| !picks.contains(r)).min_by(by_price);
        touched.drain(..).for_each(|resource| shared[resource] = 0.0);
        let (Some((before, old)), Some((after, new))) = (dearest, cheapest) else { return 0.0 };
        if after >= before * (1.0 - ROUNDING) {
            return 0.0;
        }
        for &k in within {
            let row = &mut uses[k.index() / CHUNK][k.index() % CHUNK];
            remove(row, old);
            add(row, new);
        }
        picks.iter_mut().filter(|pick| **pick == old).for_each(|pick| *pick = new);
        picks.sort_unstable();
        before - after
    }
}

fn add(row: &mut [Use], resource: Resource) {
    let place = row.iter_mut().find(|one| one.count == 0 || one.resource == resource);
    let place = place.expect("a row has room for every pick");
    *place = Use { resource, count: place.count + 1 };
}

fn remove(row: &mut [Use], resource: Resource) {
    let at = row.iter().position(|one| one.resource == resource).expect("the pick was counted");
    row[at].count -= 1;
    if row[at].count == 0 {
        let in_use = row[at + 1..].iter().take_while(|one| one.count > 0).count();
        row.swap(at, at + in_use);
    }
}
