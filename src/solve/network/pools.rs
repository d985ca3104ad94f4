//! The requests' side of the first-order method for networks.
//!
//! A request's fractional usage is a blend of a few paths or cuts, its pool. A step moves weight between them, as in
//! traffic assignment, and now and then asks the finder for a better one among the edges that the request has slots on.

use std::ops::Range;

use crate::demand::Blend;
use crate::graph::{Graph, RowFinder};
use crate::model::{IdVec, Request, Resource};

use crate::solve::primal_dual::{PrimalSide, in_parts};

/// How often a step moves weight to a pool's cheapest row. With fewer, the projection is too rough to converge.
const SWEEPS: usize = 6;

/// One request's view of one edge.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub edge: Resource,
    pub slot: u32,
    pub fixed: f32,
    pub mobility: f32,
    /// The pool's blend.
    pub used: f32,
    pub anchor: f32,
    pub rule: Rule,
}

/// What a branch has decided of an entry.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Rule {
    #[default]
    Free,
    /// The request pays its share whether or not its row uses the edge.
    Paid,
    Banned,
}

impl Entry {
    /// What the finder should see for this edge.
    #[inline]
    pub fn price(&self, share: f64) -> f64 {
        match self.rule {
            Rule::Free => share.max(0.0),
            Rule::Paid => 0.0,
            Rule::Banned => f64::INFINITY,
        }
    }
}

#[derive(Clone)]
pub struct Row {
    /// Places in the pool's entries.
    pub places: Vec<u32>,
    pub weight: f32,
    /// RowFinder calls since it last had weight.
    idle: u32,
}

#[derive(Clone)]
pub struct Pool {
    pub request: Request,
    /// Sorted by edge.
    pub entries: Vec<Entry>,
    pub rows: Vec<Row>,
}

impl Pool {
    pub fn place(&self, edge: Resource) -> Option<u32> {
        self.entries.binary_search_by_key(&edge, |entry| entry.edge).ok().map(|place| place as u32)
    }

    /// Adds a row whose edges all have entries, unless the pool has it.
    pub fn admit(&mut self, edges: &[Resource], weight: f32) {
        let places: Vec<u32> = edges.iter().filter_map(|&edge| self.place(edge)).collect();
        if places.len() == edges.len() && self.rows.iter().all(|row| row.places != places) {
            self.rows.push(Row { places, weight, idle: 0 });
        }
    }

    pub fn edges(&self, row: &Row) -> Vec<Resource> {
        row.places.iter().map(|&place| self.entries[place as usize].edge).collect()
    }

    /// Recomputes the blend, which rounding lets drift.
    pub fn blend(&mut self) {
        let total: f32 = self.rows.iter().map(|row| row.weight).sum();
        self.entries.iter_mut().for_each(|entry| entry.used = 0.0);
        for row in &mut self.rows {
            row.weight /= total;
            row.places.iter().for_each(|&place| self.entries[place as usize].used += row.weight);
        }
    }
}

/// Some requests, which one thread works on at a time.
#[derive(Clone)]
pub struct Team<'a> {
    pub pools: Vec<Pool>,
    pub finder: RowFinder<'a>,
    /// NaN except while one request's prices are in it.
    pub price: IdVec<Resource, f64>,
    pub row: Vec<Resource>,
    gradient: Vec<f32>,
    in_best: Vec<bool>,
    pub work: usize,
}

impl<'a> Team<'a> {
    pub fn new(graph: &'a Graph<'a>, pools: Vec<Pool>) -> Self {
        let price = IdVec::filled(graph.network.ends.len(), f64::NAN);
        Self {
            pools,
            finder: RowFinder::new(graph),
            price,
            row: Vec::new(),
            gradient: Vec::new(),
            in_best: Vec::new(),
            work: 0,
        }
    }

    pub fn cells(&self) -> usize {
        self.pools.iter().map(|pool| pool.entries.len()).sum()
    }

    /// Approximates the proximal step: the blend that minimises shares paid plus the squared distance from `cells`.
    fn step(
        &mut self,
        index: usize,
        cells: &mut [f32],
        shares: &[f32],
        size: f32,
        blend: Blend,
        consult: bool,
    ) {
        let (pool, gradient, stiffness) = (&mut self.pools[index], &mut self.gradient, 1.0 / size);
        gradient.clear();
        self.work += 6 * cells.len();
        let pull = |(e, &now): (&Entry, &f32)| match e.rule {
            Rule::Paid => 0.0,
            _ => shares[e.slot as usize] + e.fixed + stiffness * e.mobility * (e.used - now),
        };
        gradient.extend(pool.entries.iter().zip(&*cells).map(pull));
        let cost = |row: &Row, gradient: &[f32]| {
            row.places.iter().map(|&place| gradient[place as usize]).sum::<f32>()
        };
        let cheapest = |pool: &Pool, gradient: &[f32]| {
            let costs = pool.rows.iter().map(|row| cost(row, gradient)).enumerate();
            costs.fold((0, f32::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
        };
        if consult {
            pool.rows
                .iter_mut()
                .for_each(|row| row.idle = if row.weight > 0.0 { 0 } else { row.idle + 1 });
            pool.rows.retain(|row| row.idle <= 8);
            pool.entries
                .iter()
                .zip(&*gradient)
                .for_each(|(entry, &slope)| self.price[entry.edge] = entry.price(slope.into()));
            let price = |edge: Resource| {
                if self.price[edge].is_nan() { f64::INFINITY } else { self.price[edge] }
            };
            let limit = f64::from(cheapest(pool, gradient).1) * (1.0 - 1e-6);
            if limit > 0.0
                && self.finder.cheapest(pool.request, price, limit, &mut self.row).is_finite()
            {
                pool.admit(&self.row, 0.0);
            }
            pool.entries.iter().for_each(|entry| self.price[entry.edge] = f64::NAN);
        }
        self.in_best.resize(self.in_best.len().max(pool.entries.len()), false);
        for _ in 0..if pool.rows.len() > 1 { SWEEPS } else { 0 } {
            let best = cheapest(pool, gradient).0;
            self.work += pool.rows.iter().map(|row| row.places.len()).sum::<usize>();
            pool.rows.swap(0, best);
            let [best, others @ ..] = &mut pool.rows[..] else { break };
            best.places.iter().for_each(|&place| self.in_best[place as usize] = true);
            let own: f32 =
                best.places.iter().map(|&place| pool.entries[place as usize].mobility).sum();
            for row in others.iter_mut().filter(|row| row.weight > 0.0) {
                self.work += 4 * (row.places.len() + best.places.len());
                let lead = cost(row, gradient) - cost(best, gradient);
                if lead <= 0.0 {
                    continue;
                }
                let signed = |&place: &u32| {
                    pool.entries[place as usize].mobility
                        * if self.in_best[place as usize] { -1.0 } else { 1.0 }
                };
                let curvature =
                    stiffness * (own + row.places.iter().map(signed).sum::<f32>()).max(1e-6 * own);
                let moved = (lead / curvature).min(row.weight);
                (row.weight, best.weight) = (row.weight - moved, best.weight + moved);
                for (places, change) in [(&row.places, -moved), (&best.places, moved)] {
                    for &place in places {
                        let entry = &mut pool.entries[place as usize];
                        entry.used += change;
                        gradient[place as usize] += stiffness * entry.mobility * change;
                    }
                }
            }
            best.places.iter().for_each(|&place| self.in_best[place as usize] = false);
        }
        cells.iter_mut().zip(&pool.entries).for_each(|(now, entry)| {
            *now = if entry.rule == Rule::Paid {
                1.0
            } else {
                blend.of(entry.used, *now, entry.anchor)
            }
        });
    }
}

#[derive(Clone)]
pub struct Pools<'a> {
    pub teams: Vec<Team<'a>>,
    /// The entries of all pools, end to end.
    pub cells: Vec<f32>,
    pub steps: usize,
    /// A request consults the finder once in this many steps, or only between epochs.
    pub period: Option<usize>,
}

impl Pools<'_> {
    pub fn iter(&self) -> impl Iterator<Item = &Pool> + Clone {
        self.teams.iter().flat_map(|team| &team.pools)
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> usize {
        self.teams
            .iter_mut()
            .map(|team| {
                std::mem::take(&mut team.work) + 2 * std::mem::take(&mut team.finder.visited)
            })
            .sum()
    }
}

impl PrimalSide for Pools<'_> {
    const REFLECTION: f32 = 0.4;
    const REBALANCES: bool = false;

    fn cells(&self) -> &[f32] {
        &self.cells
    }

    fn step(&mut self, shares: &[f32], size: f32, blend: Blend) -> usize {
        self.steps += 1;
        let (steps, period) = (self.steps, self.period);
        in_parts(&mut self.teams, &mut self.cells, &Team::cells, &|team, cells| {
            let mut span: Range<usize> = 0..0;
            for index in 0..team.pools.len() {
                span = span.end..span.end + team.pools[index].entries.len();
                // Requests take turns at the finder, so that steps cost about the same.
                team.step(
                    index,
                    &mut cells[span.clone()],
                    shares,
                    size,
                    blend,
                    period.is_some_and(|period| (steps + index) % period == 0),
                );
            }
        });
        self.take_work()
    }

    fn anchor(&mut self) -> f64 {
        let entries = self
            .teams
            .iter_mut()
            .flat_map(|team| &mut team.pools)
            .flat_map(|pool| &mut pool.entries);
        let moved = |(entry, &now): (&mut Entry, &f32)| {
            f64::from((now - std::mem::replace(&mut entry.anchor, now)).powi(2) * entry.mobility)
        };
        entries.zip(&self.cells).map(moved).sum()
    }
}
