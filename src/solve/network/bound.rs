//! The bound on cost shares.
//!
//! A request has slots only on the edges where it needs shares, so memory follows the shares in use. After each epoch
//! the finder prices every request with all other edges free, which gives the bound. Where that is cheaper than the
//! pool, the request gets slots on the row found, and on the edges that a proof of its pool's price would rest on.

use std::cell::Cell;
use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::pools::{Entry, Pool, Pools, Rule, Team};
use crate::demand::{Label, Restriction, Restrictor, Workspace};
use crate::graph::Graph;
use crate::model::{Certificate, Id, IdVec, Mapping, Problem, Request, Resource, Rows};
use crate::solve::pace::{BoundTrend, Random};
use crate::solve::primal_dual::{PrimalDual, partition};
use crate::solve::{Control, Ledger};

/// No slots are added past this work per iteration, which also caps memory at some hundred megabytes.
const MOST_SIZE: usize = 24_000_000;

/// Certified shares keep clear of their limits, or rounding on one very dear edge could outweigh the whole bound.
const INSIDE: f64 = 1.0 - 1e-11;

#[derive(Clone)]
pub struct Bound<'a> {
    problem: &'a Problem,
    graph: &'a Graph<'a>,
    restrictor: Arc<Restrictor<'a>>,
    /// Each edge's requests. An entry's position among all of them is its slot.
    members: Rows<Resource, Request>,
    restrictions: Vec<Option<Arc<Restriction>>>,
    saddle: PrimalDual,
    pools: Pools<'a>,
    /// What the last pricing found, which the next epoch starts by taking in.
    findings: Vec<Finding>,
    /// What the present shares prove, and what they would prove if the pools held all the cheapest rows.
    pub least: f64,
    pub pooled: f64,
    pub trend: BoundTrend,
}

/// What pricing found for one request.
#[derive(Clone, Default)]
struct Finding {
    least: f64,
    /// The price of the pool's cheapest row.
    pooled: f64,
    row: Vec<Resource>,
    wanted: Vec<Resource>,
}

impl<'a> Bound<'a> {
    pub fn new(graph: &'a Graph<'a>, ledger: &Ledger<'a>) -> Self {
        let problem = ledger.problem;
        let unit = ledger.cost() / ledger.mapping().items().len().max(1) as f64;
        let pools = problem.requests.ids().map(|request| Pool {
            request,
            entries: Vec::new(),
            rows: Vec::new(),
        });
        // A cut takes longer to find than a path, and unlike a path it cannot keep to the request's own slots.
        let period = match graph.separates() {
            true => (problem.resources.len() * problem.requests.len() <= 2_000_000).then_some(2),
            false => Some(1),
        };
        let mut bound = Self {
            problem,
            graph,
            restrictor: Arc::new(Restrictor::new(ledger.distribution)),
            members: problem.resources.ids().map(|_| []).collect(),
            restrictions: vec![None; problem.resources.len()],
            saddle: PrimalDual::new(&[], unit, 1),
            pools: Pools {
                teams: vec![Team::new(graph, pools.collect())],
                cells: Vec::new(),
                steps: 0,
                period,
            },
            findings: Vec::new(),
            least: 0.0,
            pooled: 0.0,
            trend: BoundTrend::default(),
        };
        bound.saddle.balance = 1.5;
        let earlier = match ledger.warm.and_then(|warm| warm.certificate.as_ref()) {
            Some(Certificate::Shares(shares)) => Some(shares),
            _ => None,
        };
        let first = |(u, row): (Request, &[Resource])| {
            let wanted =
                earlier.into_iter().flat_map(|shares| &shares[u]).map(|&(edge, _)| edge).collect();
            Finding { row: row.to_vec(), wanted, ..Finding::default() }
        };
        bound.rebuild(ledger.mapping().enumerate().map(first).collect());
        if let Some(shares) = earlier {
            let mut wanted = vec![0.0; bound.members.items().len()];
            for (pool, row) in bound.pools.iter().zip(shares.iter()) {
                let placed =
                    row.iter().filter_map(|&(edge, share)| Some((pool.place(edge)?, share)));
                placed.for_each(|(place, share)| {
                    wanted[pool.entries[place as usize].slot as usize] = share
                });
            }
            bound.saddle.approach(&wanted, 20);
            bound.saddle.settle();
        }
        bound
    }

    pub fn size(&self) -> usize {
        self.saddle.size
    }

    /// Each request's heaviest row.
    pub fn rounded(&self) -> Mapping {
        let heaviest = |pool: &Pool| {
            pool.rows.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)).map(|row| pool.edges(row))
        };
        self.pools.iter().map(|pool| heaviest(pool).unwrap_or_default()).collect()
    }

    /// A row of each pool, drawn by weight.
    pub fn drawn(&self, random: &mut Random) -> Mapping {
        let mut draw = |pool: &Pool| {
            let mut left = random.random::<f32>();
            let row = pool.rows.iter().find(|row| {
                left -= row.weight;
                left < 0.0
            });
            row.or(pool.rows.first()).map(|row| pool.edges(row)).unwrap_or_default()
        };
        self.pools.iter().map(&mut draw).collect()
    }

    /// Runs one epoch and one round of pricing. Returns the work done.
    pub fn advance(&mut self, ledger: &mut Ledger) -> usize {
        // The first rounds only find out where shares are needed.
        let steps = (self.pools.steps * 3 / 10).clamp(1 + self.pools.steps.min(10), 200);
        let work = self.epoch(steps, &ledger.control);
        ledger.certify(INSIDE * self.least, || self.certificate());
        self.trend.record(self.pools.steps, ledger.certified(), self.pooled);
        work
    }

    pub fn epoch(&mut self, steps: usize, control: &Control) -> usize {
        let mut work = self.take_in_findings(control);
        // Shares prove nothing until they are priced, so the steps leave time for that.
        work += self.saddle.epoch(&mut self.pools, steps, &control.portion(0.6));
        // On a large graph one round may outlast the run. The bound needs at least two.
        self.findings =
            self.price(&if self.pools.steps < 4 { control.portion(0.5) } else { *control });
        (self.least, self.pooled) = self
            .findings
            .iter()
            .fold((0.0, 0.0), |sum, found| (sum.0 + found.least, sum.1 + found.pooled));
        work + self.pools.take_work()
    }

    fn take_in_findings(&mut self, control: &Control) -> usize {
        let findings = std::mem::take(&mut self.findings);
        let in_time = control.allows(
            20 * self.size() + 100 * findings.iter().map(|found| found.wanted.len()).sum::<usize>(),
        );
        if findings.iter().any(|found| !found.wanted.is_empty())
            && self.size() < MOST_SIZE
            && in_time
        {
            self.rebuild(findings);
            return 20 * self.size();
        }
        let pools = self.pools.teams.iter_mut().flat_map(|team| &mut team.pools);
        pools
            .zip(findings)
            .filter(|(_, found)| !found.row.is_empty())
            .for_each(|(pool, found)| pool.admit(&found.row, 0.0));
        0
    }

    /// The memory of a copy, in the units of [`Self::size`].
    pub fn footprint(&self) -> usize {
        self.size() + 4 * self.problem.resources.len() * self.pools.teams.len()
    }

    /// The undecided use of an edge by a request that is most in doubt.
    pub fn most_doubtful(&self) -> Option<(Request, Resource)> {
        let entries = self
            .pools
            .iter()
            .flat_map(|pool| pool.entries.iter().map(move |entry| (pool.request, entry)));
        let doubt = |&(u, entry): &(Request, &Entry)| {
            f64::from(entry.used * (1.0 - entry.used) + 1e-6 * entry.used)
                * self.restrictor.chance()[u]
                * self.problem.cost[entry.edge]
        };
        let undecided = entries.filter(|(_, entry)| entry.rule == Rule::Free);
        undecided.max_by(|a, b| doubt(a).total_cmp(&doubt(b))).map(|(u, entry)| (u, entry.edge))
    }

    /// A copy in which `request` pays for `edge`, or may not use it. `None` if it could not be served then.
    pub fn decided(&self, request: Request, edge: Resource, paid: bool) -> Option<Self> {
        let mut copy = self.clone();
        let team = copy
            .pools
            .teams
            .iter_mut()
            .find(|team| team.pools.iter().any(|pool| pool.request == request))?;
        let pool = team.pools.iter_mut().find(|pool| pool.request == request)?;
        let place = pool.place(edge)?;
        let entry = &mut pool.entries[place as usize];
        (entry.rule, entry.mobility) =
            if paid { (Rule::Paid, 0.0) } else { (Rule::Banned, entry.mobility) };
        copy.findings[request.index()] = Finding::default();
        if paid {
            return Some(copy);
        }
        pool.rows.retain(|row| !row.places.contains(&place));
        if !pool.rows.is_empty() {
            pool.rows[0].weight += 1e-3;
            pool.blend();
            return Some(copy);
        }
        let (cost, mut found) = (&self.problem.cost, Finding::default());
        let price = |edge| {
            pool.place(edge)
                .map_or(cost[edge], |place| pool.entries[place as usize].price(cost[edge]))
        };
        team.finder
            .cheapest(request, price, f64::INFINITY, &mut found.row)
            .is_finite()
            .then_some(())?;
        copy.findings[request.index()] = found;
        let findings = std::mem::take(&mut copy.findings);
        copy.rebuild(findings);
        Some(copy)
    }

    fn certificate(&self) -> Certificate {
        let share = |entry: &Entry| (entry.edge, INSIDE * self.saddle.shares[entry.slot as usize]);
        Certificate::Shares(
            self.pools
                .iter()
                .map(|pool| pool.entries.iter().map(share).filter(|share| share.1 > 0.0))
                .collect(),
        )
    }

    /// A request that time leaves unpriced counts as free, which keeps the bound valid.
    fn price(&mut self, control: &Control) -> Vec<Finding> {
        let (shares, cost, chance) =
            (&self.saddle.shares, &self.problem.cost, self.restrictor.chance());
        let (members, most_wanted) =
            (&self.members, (MOST_SIZE / 60 / self.problem.requests.len()).max(16));

        let separates = self.graph.separates();
        let price_team = |team: &mut Team| {
            let Team { pools, finder, price, .. } = team;
            let find = |pool: &Pool| {
                let (u, mut found) = (pool.request, Finding::default());
                if chance[u] == 0.0 || control.is_over() {
                    return found;
                }
                pool.entries
                    .iter()
                    .for_each(|entry| price[entry.edge] = entry.price(shares[entry.slot as usize]));
                let row_price = |places: &[u32]| {
                    places.iter().map(|&j| price[pool.entries[j as usize].edge]).sum::<f64>()
                };
                found.pooled = pool
                    .rows
                    .iter()
                    .map(|row| row_price(&row.places))
                    .fold(f64::INFINITY, f64::min);
                found.least = finder
                    .cheapest(u, |edge| price[edge].max(0.0), found.pooled, &mut found.row)
                    .min(found.pooled);
                found.wanted.extend(found.row.iter().filter(|&&edge| price[edge].is_nan()));
                if !found.wanted.is_empty() {
                    // What a new slot might get, if it shared the edge with those who have slots there already.
                    let hoped = |edge| {
                        0.3 * cost[edge] * chance[u]
                            / (1.0 + chance[u] * members[edge].len() as f64)
                    };
                    // A search for a path would flood a large graph, so it is walled in after a while.
                    let allowance = Cell::new(if separates { usize::MAX } else { 2 * most_wanted });
                    let guess = |edge: Resource| match allowance.get() {
                        _ if !price[edge].is_nan() => price[edge],
                        0 => f64::INFINITY,
                        left => {
                            allowance.set(left - 1);
                            hoped(edge)
                        }
                    };
                    let (mut row, mut witness) = (Vec::new(), Vec::new());
                    finder.cheapest(u, guess, found.pooled, &mut row);
                    finder.witness(&mut witness);
                    found.wanted.extend(
                        witness
                            .into_iter()
                            .filter(|&edge| price[edge].is_nan())
                            .take(if separates { usize::MAX } else { most_wanted }),
                    );
                }
                pool.entries.iter().for_each(|entry| price[entry.edge] = f64::NAN);
                let paid: f64 = pool
                    .entries
                    .iter()
                    .filter(|entry| entry.rule == Rule::Paid)
                    .map(|entry| shares[entry.slot as usize])
                    .sum();
                (found.least, found.pooled) = (found.least + paid, found.pooled + paid);
                found
            };
            pools.iter().map(find).collect::<Vec<_>>()
        };
        self.pools.teams.par_iter_mut().flat_map_iter(price_team).collect()
    }

    /// Gives each request slots on what it found, and carries the iterate over.
    fn rebuild(&mut self, mut findings: Vec<Finding>) {
        let mut pools: Vec<Pool> = self.pools.teams.drain(..).flat_map(|team| team.pools).collect();
        // Once half of all possible slots are wanted, having them all is cheaper than rebuilding again and again.
        findings.iter_mut().for_each(|found| {
            found.wanted.sort_unstable();
            found.wanted.dedup();
        });
        let wanted: usize = pools
            .iter()
            .zip(&findings)
            .map(|(pool, found)| pool.entries.len() + found.wanted.len())
            .sum();
        if 2 * wanted > pools.len() * self.problem.resources.len() {
            let arriving = pools
                .iter()
                .zip(&mut findings)
                .filter(|(pool, _)| self.restrictor.chance()[pool.request] > 0.0);
            arriving.for_each(|(_, found)| found.wanted.extend(self.problem.resources.ids()));
        }
        pools.par_iter_mut().zip(findings).for_each(|(pool, found)| widen(pool, found));
        let slots = pools
            .iter()
            .flat_map(|pool| pool.entries.iter().map(|entry| (entry.edge, pool.request)));
        let members = Rows::grouped(self.problem.resources.len(), slots);
        let reground =
            |workspace: &mut Workspace,
             (edge, restriction): (usize, &mut Option<Arc<Restriction>>)| {
                let edge = Resource::new(edge);
                if members[edge] != self.members[edge] {
                    *restriction =
                        Some(Arc::new(self.restrictor.restrict(&members[edge], workspace)));
                }
            };
        self.restrictions.par_iter_mut().enumerate().for_each_init(Workspace::default, reground);
        let grounded = members.enumerate().zip(&self.restrictions);
        let resources: Vec<_> = grounded
            .filter_map(|((edge, all), restriction)| {
                Some((self.problem.cost[edge], &**restriction.as_ref()?, all.len()))
            })
            .collect();
        let threads = rayon::current_num_threads();
        let mut saddle = PrimalDual::new(&resources, self.saddle.unit, threads);
        let known = |(edge, &u): (Resource, &Request)| match self.members[edge].binary_search(&u) {
            Ok(_) => Label::of(u, edge),
            Err(_) => Label::ABSENT,
        };
        let labels =
            |members: &Rows<Resource, Request>| members.pairs().map(known).collect::<Vec<_>>();
        saddle.inherit(&labels(&members), &self.saddle, &labels(&self.members));
        (self.saddle, self.members) = (saddle, members);
        self.connect(&mut pools);
        let work = pools.iter().map(|pool| 100 + 20 * pool.entries.len()).collect::<Vec<_>>();
        let mut pools = pools.into_iter();
        let team = |part: std::ops::Range<usize>| {
            Team::new(self.graph, pools.by_ref().take(part.len()).collect())
        };
        self.pools.teams = partition(work.into_iter(), threads).into_iter().map(team).collect();
    }

    /// Numbers the pools' entries as the saddle does, and starts an epoch from their blends.
    fn connect(&mut self, pools: &mut [Pool]) {
        let terms: Vec<(f64, f32)> = self.saddle.slots().collect();
        let mut next: IdVec<Resource, u32> =
            self.problem.resources.ids().map(|e| self.members.span(e).start as u32).collect();
        let mut cell = vec![0; terms.len()];
        self.pools.cells.clear();
        for pool in pools {
            pool.blend();
            let chance = self.restrictor.chance()[pool.request];
            for entry in &mut pool.entries {
                entry.slot = next[entry.edge];
                next[entry.edge] += 1;
                let ((fixed, mobility), alone) = (
                    terms[entry.slot as usize],
                    chance * self.problem.cost[entry.edge] / self.saddle.unit,
                );
                (entry.fixed, entry.anchor) = ((fixed as f32).min(1e15), entry.used);
                entry.mobility = if entry.rule == Rule::Paid {
                    0.0
                } else {
                    mobility.max(0.02 * alone as f32).clamp(1e-15, 1e15)
                };
                cell[entry.slot as usize] = self.pools.cells.len() as u32;
                self.pools.cells.push(entry.used);
            }
        }
        self.saddle.connect(&cell);
        self.saddle.settle();
    }
}

fn widen(pool: &mut Pool, found: Finding) {
    let old: Vec<Resource> = pool.entries.iter().map(|entry| entry.edge).collect();
    pool.entries.extend(
        found.wanted.iter().chain(&found.row).map(|&edge| Entry { edge, ..Entry::default() }),
    );
    pool.entries.sort_by_key(|entry| entry.edge);
    pool.entries.dedup_by_key(|entry| entry.edge);
    let moved: Vec<u32> = old.into_iter().filter_map(|edge| pool.place(edge)).collect();
    pool.rows
        .iter_mut()
        .flat_map(|row| &mut row.places)
        .for_each(|place| *place = moved[*place as usize]);
    if pool.rows.is_empty() {
        pool.admit(&found.row, 1.0);
    } else if !found.row.is_empty() {
        pool.admit(&found.row, 0.0);
    }
}
