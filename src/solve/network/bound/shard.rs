//! The primal step of some requests.
//!
//! A step moves weight between the rows of a pool, as in traffic assignment, and now and then
//! searches for a better row among the edges that the request has slots on.

use super::pool::{Entry, Fixing, Place, Pool, WeightedRow};
use crate::demand::Blend;
use crate::graph::{Graph, RowFinder};
use crate::model::{Id, IdVec, Resource};

/// How often a step moves weight to a pool's cheapest row. With fewer, the projection is too rough
/// to converge.
const SWEEPS: usize = 6;
/// A smaller share than this of a sum in single precision is rounding.
const ROUNDING: f64 = 1e-6;
/// The work of a step for each entry, and of comparing two rows for each of their edges.
const WORK_PER_ENTRY: usize = 6;
const WORK_PER_COMPARED_EDGE: usize = 4;

/// The prices of the request at hand, by edge.
#[derive(Clone)]
pub struct EdgePrices {
    /// NaN stands for no slot, which takes half the memory of an `Option`.
    price: IdVec<Resource, f64>,
}

impl EdgePrices {
    /// `None` where the request has no slot.
    #[inline]
    pub fn get(&self, edge: Resource) -> Option<f64> {
        Some(self.price[edge]).filter(|price| !price.is_nan())
    }

    /// `shares` has one for each of the pool's entries.
    pub fn load(&mut self, pool: &Pool, shares: impl Iterator<Item = f64>) {
        for (entry, share) in pool.entries.iter().zip(shares) {
            self.price[entry.edge] = entry.price(share);
        }
    }

    pub fn unload(&mut self, pool: &Pool) {
        pool.entries.iter().for_each(|entry| self.price[entry.edge] = f64::NAN);
    }
}

/// What all pools share in one step.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// By slot, without the fixed parts.
    pub shares: &'a [f32],
    /// The inverse of the step size.
    pub stiffness: f32,
    pub blend: Blend,
}

/// Some requests' pools, with the buffers of the one thread that works on them at a time.
#[derive(Clone)]
pub struct Shard<'a> {
    pub pools: Vec<Pool>,
    pub finder: RowFinder<'a>,
    pub prices: EdgePrices,
    row: Vec<Resource>,
    gradient: IdVec<Place, f32>,
    /// False outside a sweep.
    in_cheapest: IdVec<Place, bool>,
    work: usize,
}

impl<'a> Shard<'a> {
    pub fn new(graph: &'a Graph<'a>, pools: Vec<Pool>) -> Self {
        let most_entries = pools.iter().map(|pool| pool.entries.len()).max().unwrap_or(0);
        Self {
            pools,
            finder: RowFinder::new(graph),
            prices: EdgePrices { price: IdVec::filled(graph.network.ends.len(), f64::NAN) },
            row: Vec::new(),
            gradient: IdVec::default(),
            in_cheapest: IdVec::filled(most_entries, false),
            work: 0,
        }
    }

    pub fn entries(&self) -> usize {
        self.pools.iter().map(|pool| pool.entries.len()).sum()
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + self.finder.take_work()
    }

    /// Approximates the proximal step of each pool: the weights that minimise the shares paid plus
    /// the squared distance from the iterate. `cells` is the iterate, pool after pool, and
    /// `searches` says, from a pool's position, whether it looks for a better row first.
    pub fn step(&mut self, cells: &mut [f32], step: Step, searches: impl Fn(usize) -> bool) {
        let mut pools = std::mem::take(&mut self.pools);
        let mut rest = cells;
        for (position, pool) in pools.iter_mut().enumerate() {
            let (cells, later) = rest.split_at_mut(pool.entries.len());
            rest = later;
            self.work += WORK_PER_ENTRY * cells.len();
            let slope = |(entry, &now): (&Entry, &f32)| match entry.fixing {
                Fixing::Paid => 0.0,
                Fixing::Free | Fixing::Banned => {
                    let pull = step.stiffness * entry.mobility * (entry.usage - now);
                    step.shares[entry.slot.index()] + entry.fixed_share + pull
                }
            };
            self.gradient.refill(pool.entries.iter().zip(&*cells).map(slope));
            if searches(position) {
                self.search(pool);
            }
            if pool.rows.len() > 1 {
                (0..SWEEPS).for_each(|_| self.sweep(pool, step.stiffness));
            }
            for (now, entry) in cells.iter_mut().zip(pool.entries.iter()) {
                *now = match entry.fixing {
                    Fixing::Paid => 1.0,
                    Fixing::Free | Fixing::Banned => step.blend.of(entry.usage, *now, entry.anchor),
                };
            }
        }
        self.pools = pools;
    }

    /// Admits the row of least gradient on the pool's own slots, if that is a new one.
    fn search(&mut self, pool: &mut Pool) {
        pool.drop_idle_rows();
        let (_, least) = cheapest_row(pool, &self.gradient);
        let limit = f64::from(least) * (1.0 - ROUNDING);
        if limit > 0.0 {
            self.prices.load(pool, self.gradient.iter().map(|&slope| slope.into()));
            let price = |edge| self.prices.get(edge).unwrap_or(f64::INFINITY);
            if self.finder.cheapest(pool.request, price, limit, &mut self.row).is_finite() {
                pool.admit(&self.row, 0.0);
            }
            self.prices.unload(pool);
        }
    }

    /// Moves weight from each other row to the cheapest, by an exact line search.
    #[inline]
    fn sweep(&mut self, pool: &mut Pool, stiffness: f32) {
        let Self { gradient, in_cheapest, work, .. } = self;
        let (position, _) = cheapest_row(pool, gradient);
        let Pool { entries, rows, .. } = pool;
        *work += rows.iter().map(|row| row.places.len()).sum::<usize>();
        rows.swap(0, position);
        let [cheapest, others @ ..] = &mut rows[..] else { return };
        cheapest.places.iter().for_each(|&place| in_cheapest[place] = true);
        let own: f32 = cheapest.places.iter().map(|&place| entries[place].mobility).sum();
        for row in others.iter_mut().filter(|row| row.weight > 0.0) {
            *work += WORK_PER_COMPARED_EDGE * (row.places.len() + cheapest.places.len());
            let excess = slope_of(row, gradient) - slope_of(cheapest, gradient);
            if excess <= 0.0 {
                continue;
            }
            // Only the edges of exactly one of the two rows change, so the shared ones come off.
            let signed = |&place: &Place| {
                entries[place].mobility * if in_cheapest[place] { -1.0 } else { 1.0 }
            };
            let differing = own + row.places.iter().map(signed).sum::<f32>();
            let curvature = stiffness * differing.max(ROUNDING as f32 * own);
            let moved = (excess / curvature).min(row.weight);
            row.weight -= moved;
            cheapest.weight += moved;
            for (places, change) in [(&row.places, -moved), (&cheapest.places, moved)] {
                for &place in places {
                    let entry = &mut entries[place];
                    entry.usage += change;
                    gradient[place] += stiffness * entry.mobility * change;
                }
            }
        }
        cheapest.places.iter().for_each(|&place| in_cheapest[place] = false);
    }
}

#[inline]
fn slope_of(row: &WeightedRow, gradient: &IdVec<Place, f32>) -> f32 {
    row.places.iter().map(|&place| gradient[place]).sum()
}

/// The position and slope of the first row of least slope.
#[inline]
fn cheapest_row(pool: &Pool, gradient: &IdVec<Place, f32>) -> (usize, f32) {
    let slopes = pool.rows.iter().map(|row| slope_of(row, gradient)).enumerate();
    slopes.fold((0, f32::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
}
