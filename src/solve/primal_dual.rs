//! The first-order method that every problem's bound comes from.
//!
//! # The saddle-point problem
//!
//! A slot is a pair of a request `u` and a resource `r` that it may use. Each slot has two
//! variables, a usage `x[u,r]` and a share `y[u,r]`, and may have a connection cost `d[u,r]`:
//!
//! ```text
//! min over x ∈ X   max over y ∈ Y   Σ x[u,r]·(y[u,r] + d[u,r])
//!
//! X: each request's usage is a convex combination of its ways of being served  (PrimalSide)
//! Y: Σ_{u∈B} y[u,r] ≤ cost(r)·g(B) for every resource r and every block B      (Polytope)
//! ```
//!
//! For a given `x`, the maximum charges each resource its cost times the Lovász extension of `g`,
//! so the saddle value is that of the configuration LP.
//!
//! # Why any feasible shares prove a bound
//!
//! A mapping gives each resource a block, and for `y ∈ Y` the block costs at least its members'
//! shares. Added up by request instead, those are at least what each request's cheapest way costs
//! at the prices `y + d`. So the sum of these cheapest ways is a lower bound on every mapping.
//!
//! Invariant: the shares that an epoch ends with lie in `Y`, whether or not the method converged.
//!
//! # One step
//!
//! This is the primal–dual hybrid gradient method of Chambolle and Pock, reflected and anchored as
//! in Halpern's iteration. For the `k`-th step since the anchor `(x₀, y₀)`:
//!
//! ```text
//! y⁺ = project on Y (y + σ·x)
//! x⁺ = project on X (x − τ·(2y⁺ − y + d))
//! (x, y) ← k/(k+1)·((1+ρ)·(x⁺, y⁺) − ρ·(x, y)) + 1/(k+1)·(x₀, y₀)
//! ```
//!
//! `ρ` is [`PrimalSide::REFLECTION`]. The steps are diagonal: a slot's `σ` is the balance times its
//! mobility, and its `τ` just under the inverse of that. An epoch ends with a plain step to
//! `(x⁺, y⁺)`, which becomes the next anchor.

use std::ops::Range;

use rayon::prelude::*;

use super::Control;
use crate::demand::{Blend, Label, Memory, Polytope, Restriction};
use crate::model::{IdVec, Slot};

/// `σ·τ`. The method converges if this is under 1.
const STEP_PRODUCT: f32 = 0.99;
/// Equal distances on both sides would be the textbook balance; smaller dual steps converged
/// sooner.
const BALANCE_BIAS: f32 = 0.5;
/// The balance stays within these, so that an epoch in which one side rests cannot freeze it.
const LEAST_BALANCE: f32 = 0.1;
const MOST_BALANCE: f32 = 10.0;
/// Keeps the shortfall of a share finite in single precision, whatever was wanted.
const LARGEST_SHORTFALL: f32 = 1e12;
/// Usage is of the order of 1. A much harder pull would only drown the other slots in rounding.
const STRONGEST_PULL: f32 = 10.0;

/// What each side does for a slot in an iteration, apart from the polytope's entries.
const WORK_PER_SLOT: usize = 2;
/// What an iteration takes however small the problem is.
const WORK_PER_ITERATION: usize = 200;
/// The last step of an epoch and the restart count as this many iterations.
const ITERATIONS_PER_RESTART: usize = 3;
/// About a millisecond, beside which reading the clock costs nothing.
const WORK_PER_CLOCK_READING: usize = 200_000;
/// Less work than this does not repay waking a thread.
const WORTH_A_THREAD: usize = 12_000;
/// Above this much work each thread gets several parts, so that one which ends early can help.
const WORTH_SEVERAL_PARTS: usize = 1 << 19;
const PARTS_PER_THREAD: usize = 4;

/// The requests' side: a projection on each request's ways of being served.
pub trait PrimalSide {
    /// How far each step overshoots, from 0 to 1. A full reflection needs an exact projection.
    const REFLECTION: f32;
    /// Whether the step sizes follow the distances travelled, which an inexact projection distorts.
    const REBALANCES: bool;

    /// The iterate, in any layout. [`PrimalDual::connect`] says where each slot lies.
    fn cells(&self) -> &[f32];

    /// Moves against `shares`, which is by slot and leaves out the fixed parts. Returns any work
    /// beyond the usual.
    fn step(&mut self, shares: &[f32], size: f32, blend: Blend) -> usize;

    /// Makes the iterate the anchor, and returns its squared distance from the last one.
    fn anchor(&mut self) -> f64;
}

/// Some resources, which one thread steps at a time. The vectors are by slot, counted from the
/// shard's first, and shares leave out their fixed parts.
#[derive(Clone)]
struct Shard {
    polytope: Polytope,
    slots: Range<usize>,
    /// Each slot's place in [`PrimalSide::cells`].
    cell: Vec<u32>,
    /// `x`, and the polytope's spare cell.
    usage: Vec<f32>,
    /// `y⁺`, and the polytope's spare cell.
    fresh: Vec<f32>,
    /// `y`.
    share: Vec<f32>,
    /// `y₀`.
    anchor: Vec<f32>,
}

impl Shard {
    fn new(polytope: Polytope, first_slot: usize) -> Self {
        let len = polytope.fixed.len();
        Self {
            polytope,
            slots: first_slot..first_slot + len,
            cell: Vec::new(),
            usage: vec![0.0; len + 1],
            fresh: vec![0.0; len + 1],
            share: vec![0.0; len],
            anchor: vec![0.0; len],
        }
    }

    fn len(&self) -> usize {
        self.slots.len()
    }

    fn step(&mut self, cells: &[f32], size: f32, blend: Blend, extrapolated: &mut [f32]) {
        for (usage, &cell) in self.usage.iter_mut().zip(&self.cell) {
            *usage = cells[cell as usize];
        }
        self.polytope.step(&mut self.usage, size, blend, &mut self.fresh);
        let iterates = self.share.iter_mut().zip(&self.fresh).zip(&self.anchor);
        for (extrapolated, ((share, &fresh), &anchor)) in extrapolated.iter_mut().zip(iterates) {
            *extrapolated = 2.0 * fresh - *share;
            *share = blend.of(fresh, *share, anchor);
        }
    }

    /// One projected gradient step on the squared distance from `wanted`.
    fn approach(&mut self, wanted: &[f64], unit: f64) {
        let Self { polytope, usage, fresh, .. } = self;
        polytope.step(usage, 1.0, Blend::PLAIN, fresh);
        for (j, wanted) in wanted.iter().enumerate() {
            let shortfall = (wanted / unit - polytope.fixed[j]) as f32 - fresh[j];
            let shortfall = shortfall.clamp(-LARGEST_SHORTFALL, LARGEST_SHORTFALL);
            let mobility = polytope.mobility[j];
            let pull = if mobility > 0.0 { shortfall / mobility } else { 0.0 };
            usage[j] = pull.clamp(-STRONGEST_PULL, STRONGEST_PULL);
        }
    }

    /// Writes feasible shares in the problem's own units, and anchors `y` at them.
    fn settle(&mut self, unit: f64, shares: &mut [f64]) {
        self.polytope.exact(shares);
        let slots = shares.iter_mut().zip(&self.polytope.fixed).zip(&mut self.share);
        for ((exact, fixed), share) in slots {
            *share = (*exact - fixed) as f32;
            // Zero is always a feasible share.
            *exact = if exact.is_finite() { *exact * unit } else { 0.0 };
        }
        self.anchor.copy_from_slice(&self.share);
    }
}

/// The resources' side, which also drives the method.
#[derive(Clone)]
pub struct PrimalDual {
    shards: Vec<Shard>,
    /// `2y⁺ − y`.
    extrapolated: IdVec<Slot, f32>,
    /// Costs are divided by this, to suit single precision.
    pub unit: f64,
    /// The dual step size; the primal one is just under its inverse.
    pub balance: f32,
    /// The work of one iteration.
    pub size: usize,
    /// Feasible shares in the problem's own units, as of the last epoch.
    pub shares: IdVec<Slot, f64>,
}

impl PrimalDual {
    /// `resources` gives each one's cost, restriction and number of slots.
    pub fn new(resources: &[(f64, &Restriction, usize)], unit: f64, threads: usize) -> Self {
        let unit = if unit.is_normal() { unit } else { 1.0 };
        let dual_work = resources
            .iter()
            .map(|&(_, restriction, slots)| restriction.size() + WORK_PER_SLOT * slots);
        let shard = |part: Range<usize>| {
            let first_slot = resources[..part.start].iter().map(|&(_, _, slots)| slots).sum();
            let own =
                resources[part].iter().map(|&(cost, restriction, _)| (cost / unit, restriction));
            Shard::new(Polytope::new(own), first_slot)
        };
        let shards: Vec<Shard> =
            partition(dual_work.clone(), threads).into_par_iter().map(shard).collect();
        let slots = shards.last().map_or(0, |shard| shard.slots.end);
        Self {
            shards,
            extrapolated: IdVec::filled(slots, 0.0),
            unit,
            balance: 1.0,
            size: dual_work.sum::<usize>() + WORK_PER_SLOT * slots + WORK_PER_ITERATION,
            shares: IdVec::filled(slots, 0.0),
        }
    }

    /// Each slot's fixed share and mobility, in units of [`Self::unit`].
    pub fn slots(&self) -> impl Iterator<Item = (f64, f32)> {
        self.shards.iter().flat_map(|Shard { polytope, .. }| {
            polytope.fixed.iter().copied().zip(polytope.mobility.iter().copied())
        })
    }

    /// Tells, for each slot, its place in [`PrimalSide::cells`].
    pub fn connect(&mut self, cell: &[u32]) {
        self.shards.iter_mut().for_each(|shard| shard.cell = cell[shard.slots.clone()].to_vec());
    }

    /// Takes over the shares of `old`. The labels, by slot of each, say which slots are the same.
    pub fn inherit(&mut self, labels: &[Label], old: &Self, old_labels: &[Label]) {
        let mut memory = Memory::default();
        for shard in &old.shards {
            shard.polytope.save(&old_labels[shard.slots.clone()], &mut memory);
        }
        self.shards
            .par_iter_mut()
            .for_each(|shard| shard.polytope.restore(&labels[shard.slots.clone()], &memory));
        self.balance = old.balance;
    }

    /// Brings the shares near `wanted`, which is by slot and in the problem's own units.
    pub fn approach(&mut self, wanted: &[f64], steps: usize) {
        let unit = self.unit;
        self.shards.par_iter_mut().for_each(|shard| {
            for _ in 0..steps {
                shard.approach(&wanted[shard.slots.clone()], unit);
            }
        });
    }

    /// Recomputes [`Self::shares`] and starts an epoch from here. Returns the squared distance
    /// from the last start.
    pub fn settle(&mut self) -> f64 {
        let unit = self.unit;
        let settle = |shard: &mut Shard, shares: &mut [f64]| shard.settle(unit, shares);
        in_parts(&mut self.shards, &mut self.shares, &Shard::len, &settle);
        self.shards.iter_mut().map(|shard| shard.polytope.anchor()).sum()
    }

    /// Runs `steps` iterations, or fewer if time runs out, and restarts. Returns the work done.
    pub fn epoch<P: PrimalSide>(
        &mut self,
        primal: &mut P,
        steps: usize,
        control: &Control,
    ) -> usize {
        let steps_per_reading = 1 + WORK_PER_CLOCK_READING / self.size;
        let mut work = 0;
        for step in 1..steps {
            let extra = self.iterate(primal, Blend::halpern(step, P::REFLECTION));
            work += self.size + extra;
            let reads_clock = step % steps_per_reading == 0 || extra > WORK_PER_CLOCK_READING;
            if reads_clock && control.is_over() {
                break;
            }
        }
        work += ITERATIONS_PER_RESTART * self.size + self.iterate(primal, Blend::PLAIN);
        // The side that has further to go should take the longer steps.
        let wanted = BALANCE_BIAS * (self.settle() / primal.anchor()).sqrt() as f32;
        if P::REBALANCES && wanted.is_normal() {
            // Half of the way, on a logarithmic scale.
            self.balance = (self.balance * wanted).sqrt().clamp(LEAST_BALANCE, MOST_BALANCE);
        }
        work
    }

    fn iterate(&mut self, primal: &mut impl PrimalSide, blend: Blend) -> usize {
        let cells = primal.cells();
        let size = self.balance;
        let step = |shard: &mut Shard, out: &mut [f32]| shard.step(cells, size, blend, out);
        in_parts(&mut self.shards, &mut self.extrapolated, &Shard::len, &step);
        primal.step(&self.extrapolated, STEP_PRODUCT / size, blend)
    }
}

/// Runs `task` on each part and its stretch of `data`, in parallel and without allocating.
pub fn in_parts<P: Send, T: Send>(
    parts: &mut [P],
    data: &mut [T],
    length: &(impl Fn(&P) -> usize + Sync),
    task: &(impl Fn(&mut P, &mut [T]) + Sync),
) {
    match parts {
        [] => {}
        [part] => task(part, data),
        _ => {
            let (left, right) = parts.split_at_mut(parts.len() / 2);
            let (ours, theirs) = data.split_at_mut(left.iter().map(length).sum());
            rayon::join(
                || in_parts(left, ours, length, task),
                || in_parts(right, theirs, length, task),
            );
        }
    }
}

/// Cuts items into runs of about equal work: one run if there is too little to hand to other
/// threads.
pub fn partition(
    work: impl ExactSizeIterator<Item = usize> + Clone,
    threads: usize,
) -> Vec<Range<usize>> {
    let items = work.len();
    let total: usize = work.clone().sum();
    let busy_threads = (total / WORTH_A_THREAD).min(threads).max(1);
    let is_large = threads > 1 && total > WORTH_SEVERAL_PARTS;
    let count = if is_large { PARTS_PER_THREAD * busy_threads } else { busy_threads };
    let mut parts = Vec::new();
    let mut start = 0;
    let mut done = 0;
    for (item, work) in work.enumerate() {
        done += work;
        let number = parts.len() + 1;
        let has_its_share = number < count && done * count >= total * number;
        if has_its_share || item + 1 == items {
            parts.push(start..item + 1);
            start = item + 1;
        }
    }
    parts
}
