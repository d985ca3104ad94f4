//! Descent straight on a list of scenarios, for a log so large that presolve alone takes seconds.
//!
//! One sweep over the scenarios, in their order in memory, prices every option of every request.
//! Then many requests move at once. They may get in each other's way, so a step that saves nothing
//! is tried again with fewer moves. The best move alone always saves.

use std::ops::Range;

use rand::RngExt;
use rayon::prelude::*;

use crate::model::{Choice, Cover, Id, IdVec, Mapping, Request, Resource, Rows, Scenarios};
use crate::solve::Instance;
use crate::solve::primal_dual::partition;
use crate::solve::random::{self, Random};

/// A smaller gain than this share of a request's price is rounding.
const ROUNDING: f64 = 1e-9;
/// The share of the moves that a step makes. With all, two requests would forever trade places.
const BOLDEST: f64 = 0.7;
/// A request with more options than this looks for a scenario's resources among them, rather than
/// going through them all.
const FEW_OPTIONS: usize = 32;

/// The offers of this many scenarios' requests fit in the nearest caches.
const FETCHED_TOGETHER: usize = 32;

/// One option of one request.
#[derive(Clone, Copy)]
struct Offer {
    resource: Resource,
    /// 1 if the request uses it, else 0.
    own_uses: u32,
    /// The probability that the request arrives and another uses the resource.
    shared: f64,
}

/// A request gives up one of its picks for another option.
#[derive(Clone, Copy)]
struct Move {
    request: Request,
    old: Resource,
    new: Resource,
    /// If no other request moves.
    saving: f64,
}

pub struct Sweeps<'a> {
    instance: &'a Instance<'a>,
    cover: &'a Cover,
    scenarios: &'a Scenarios,
    /// Each thread prices the options of one run of requests.
    parts: Vec<Range<usize>>,
    pub mapping: Mapping,
    pub cost: f64,
    /// Each request's best, where that saves anything.
    moves: Vec<Move>,
    boldness: f64,
    random: Random,
}

impl<'a> Sweeps<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        cover: &'a Cover,
        scenarios: &'a Scenarios,
        mapping: Mapping,
    ) -> Self {
        let threads = rayon::current_num_threads();
        let parts = partition(scenarios.containing().iter().map(<[_]>::len), threads);
        // Every part reads all scenarios, so there are no more parts than threads.
        let joined = parts.chunks(parts.len().div_ceil(threads));
        let mut sweeps = Self {
            instance,
            cover,
            scenarios,
            parts: joined.map(|run| run[0].start..run[run.len() - 1].end).collect(),
            mapping,
            cost: 0.0,
            moves: Vec::new(),
            boldness: BOLDEST,
            random: random::for_chain(instance.options.seed, 0, 0),
        };
        (sweeps.cost, sweeps.moves) = sweeps.sweep(&sweeps.mapping);
        sweeps
    }

    /// What all moves would save if each were made alone.
    pub fn promise(&self) -> f64 {
        self.moves.iter().map(|one| one.saving).sum()
    }

    /// Makes the best move and some others, unless they save nothing together.
    pub fn step(&mut self) {
        let best = self.moves.iter().max_by(|a, b| a.saving.total_cmp(&b.saving));
        let Some(&Move { request: best, .. }) = best else { return };
        let mut mapping = self.mapping.clone();
        for &Move { request, old, new, .. } in &self.moves {
            if request == best || self.random.random_bool(self.boldness) {
                let picks = &mut mapping[request];
                picks.iter_mut().filter(|pick| **pick == old).for_each(|pick| *pick = new);
                picks.sort_unstable();
            }
        }
        let (cost, moves) = self.sweep(&mapping);
        if cost < self.cost {
            (self.mapping, self.cost, self.moves) = (mapping, cost, moves);
            self.boldness = BOLDEST.min(2.0 * self.boldness);
        } else {
            self.boldness /= 4.0;
        }
    }

    /// The cost of `mapping`, and the moves that it allows.
    fn sweep(&self, mapping: &Mapping) -> (f64, Vec<Move>) {
        let of_part = |part: &Range<usize>| {
            let (offers, opening) = self.offers(part, mapping);
            let best_move = |(u, offers)| self.best_move(u, &mapping[u], offers);
            let requests = part.clone().map(Request::new);
            (opening, requests.zip(offers.iter()).filter_map(best_move).collect())
        };
        let (openings, moves): (Vec<f64>, Vec<Vec<Move>>) =
            self.parts.par_iter().map(of_part).unzip();
        let Instance { problem, chance, .. } = self.instance;
        let connection = mapping.pairs().map(|(u, &r)| chance[u] * problem.distance(u, r));
        (openings[0] + connection.sum::<f64>(), moves.concat())
    }

    /// The options of the requests in `part`, and what all scenarios pay for their resources.
    fn offers(&self, part: &Range<usize>, mapping: &Mapping) -> (Rows<usize, Offer>, f64) {
        let cost = &self.instance.problem.cost;
        let offers_of = |u: Request| {
            self.cover.choices[u].iter().map(move |&Choice { resource, .. }| Offer {
                resource,
                own_uses: mapping[u].contains(&resource).into(),
                shared: 0.0,
            })
        };
        let mut offers: Rows<usize, Offer> =
            part.clone().map(Request::new).map(offers_of).collect();
        let has_one_each = mapping.iter().all(|row| row.len() == 1);
        let picks = |u: Request| match has_one_each {
            true => std::slice::from_ref(&mapping.items()[u.index()]),
            false => &mapping[u],
        };
        let mut users = IdVec::<Resource, u32>::filled(cost.len(), 0);
        let mut in_use = vec![Resource::default(); cost.len() + 1];
        let mut opening = 0.0;
        let members = self.scenarios.members();
        for (k, &probability) in self.scenarios.probability().iter().enumerate() {
            if k % FETCHED_TOGETHER == 0 {
                let last = members.len().min(k + FETCHED_TOGETHER) - 1;
                fetch(
                    &offers,
                    part,
                    &members.items()[members.span(k).start..members.span(last).end],
                );
            }
            let mut count = 0;
            for &resource in members[k].iter().flat_map(|&u| picks(u)) {
                // Always written, but overwritten by the next unless it is new.
                in_use[count] = resource;
                count += usize::from(users[resource] == 0);
                users[resource] += 1;
            }
            let own = members[k].iter().map(|u| u.index()).skip_while(|&u| u < part.start);
            for u in own.take_while(|&u| u < part.end) {
                let offers = &mut offers[u - part.start];
                let add = |offer: &mut Offer| {
                    let is_shared = users[offer.resource] > offer.own_uses;
                    offer.shared += probability * f64::from(u8::from(is_shared));
                };
                if offers.len() <= FEW_OPTIONS {
                    offers.iter_mut().for_each(add);
                    continue;
                }
                for resource in &in_use[..count] {
                    if let Ok(place) = offers.binary_search_by_key(resource, |one| one.resource) {
                        add(&mut offers[place]);
                    }
                }
            }
            for &resource in &in_use[..count] {
                opening += probability * cost[resource];
                users[resource] = 0;
            }
        }
        (offers, opening)
    }

    /// Exchanges the request's dearest pick for the cheapest other option, if that saves anything.
    fn best_move(&self, request: Request, picks: &[Resource], offers: &[Offer]) -> Option<Move> {
        let chance = self.instance.chance[request];
        let priced = |(&Choice { resource, distance }, offer): (&Choice, &Offer)| {
            let alone = (chance - offer.shared).max(0.0);
            (self.instance.problem.cost[resource] * alone + chance * distance, resource)
        };
        let options = self.cover.choices[request].iter().zip(offers).map(priced);
        let by_price = |a: &(f64, Resource), b: &(f64, Resource)| a.0.total_cmp(&b.0);
        let (before, old) = options.clone().filter(|(_, r)| picks.contains(r)).max_by(by_price)?;
        let (after, new) = options.filter(|(_, r)| !picks.contains(r)).min_by(by_price)?;
        let saving = before - after;
        (saving > ROUNDING * before).then_some(Move { request, old, new, saving })
    }
}

/// Brings the offers of `requests` into the cache. These reads do not wait for each other, as the
/// sweep's own would.
fn fetch(offers: &Rows<usize, Offer>, part: &Range<usize>, requests: &[Request]) {
    let ends = |u: &Request| {
        let span = offers.span(u.index().clamp(part.start, part.end - 1) - part.start);
        offers.items()[span.start].own_uses + offers.items()[span.end - 1].own_uses
    };
    std::hint::black_box(requests.iter().map(ends).sum::<u32>());
}
