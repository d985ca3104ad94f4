//! The first-order method that every problem's bound comes from.
//!
//! The configuration LP is a saddle point: requests choose how much to use each resource, resources choose how to
//! share out their cost, and each request pays usage times share. This is the primal–dual hybrid gradient method
//! (Chambolle and Pock) with diagonal steps, reflected and anchored as in Halpern's iteration, and restarted after each
//! epoch. Invariant: the shares that an epoch ends with are feasible, so they prove a bound whether or not the method
//! has converged.

use std::ops::Range;

use rayon::prelude::*;

use super::Control;
use crate::demand::{Blend, Label, Memory, Polytope, Restriction};

/// The requests' side: a projection on each request's ways of being served.
pub trait PrimalSide {
    /// How far each step overshoots, from 0 to 1. A full reflection needs an exact projection.
    const REFLECTION: f32;
    /// Whether the step sizes follow the distances travelled, which an inexact projection distorts.
    const REBALANCES: bool;

    /// The iterate, in any layout. [`PrimalDual::connect`] says where each slot lies.
    fn cells(&self) -> &[f32];

    /// Moves against `shares`, which is by slot and leaves out the fixed parts. Returns any work beyond the usual.
    fn step(&mut self, shares: &[f32], size: f32, blend: Blend) -> usize;

    /// Makes the iterate the anchor, and returns its squared distance from the last one.
    fn anchor(&mut self) -> f64;
}

/// Some resources, which one thread steps at a time.
#[derive(Clone)]
struct Shard {
    polytope: Polytope,
    slots: Range<usize>,
    cell: Vec<u32>,
    usage: Vec<f32>,
    fresh: Vec<f32>,
    share: Vec<f32>,
    anchor: Vec<f32>,
}

#[derive(Clone)]
pub struct PrimalDual {
    shards: Vec<Shard>,
    extrapolated: Vec<f32>,
    /// Costs are divided by this, to suit single precision.
    pub unit: f64,
    /// The dual step size; the primal one is its inverse.
    pub balance: f32,
    /// The work of one iteration.
    pub size: usize,
    /// Feasible shares by slot, in the problem's own units, as of the last epoch.
    pub shares: Vec<f64>,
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

/// Cuts items into runs of about equal work: one run if that is too little to be worth handing to other threads.
pub fn partition(
    work: impl ExactSizeIterator<Item = usize> + Clone,
    threads: usize,
) -> Vec<Range<usize>> {
    const WORTH_A_THREAD: usize = 12_000;
    let (items, total) = (work.len(), work.clone().sum::<usize>());
    let count = if threads == 1 {
        1
    } else {
        (total / WORTH_A_THREAD).clamp(1, threads) * if total > 1 << 19 { 4 } else { 1 }
    };
    let (mut parts, mut start, mut done) = (Vec::new(), 0, 0);
    for (item, work) in work.enumerate() {
        done += work;
        if item + 1 == items
            || (parts.len() + 1 < count && done * count >= total * (parts.len() + 1))
        {
            parts.push(start..item + 1);
            start = item + 1;
        }
    }
    parts
}

impl PrimalDual {
    /// `resources` gives each one's cost, restriction and number of slots.
    pub fn new(resources: &[(f64, &Restriction, usize)], unit: f64, threads: usize) -> Self {
        let unit = if unit.is_normal() { unit } else { 1.0 };
        let work = resources.iter().map(|&(_, restriction, slots)| restriction.size() + 2 * slots);
        let shard = |part: Range<usize>| {
            let first = resources[..part.start].iter().map(|&(_, _, slots)| slots).sum();
            let polytope = Polytope::new(
                resources[part].iter().map(|&(cost, restriction, _)| (cost / unit, restriction)),
            );
            let (len, zeros) = (polytope.fixed.len(), |len| vec![0.0; len]);
            let (usage, fresh, share, anchor) =
                (zeros(len + 1), zeros(len + 1), zeros(len), zeros(len));
            Shard {
                polytope,
                slots: first..first + len,
                cell: Vec::new(),
                usage,
                fresh,
                share,
                anchor,
            }
        };
        let shards: Vec<Shard> =
            partition(work.clone(), threads).into_par_iter().map(shard).collect();
        let slots = shards.last().map_or(0, |shard| shard.slots.end);
        let size = work.sum::<usize>() + 2 * slots + 200;
        Self {
            shards,
            extrapolated: vec![0.0; slots],
            unit,
            balance: 1.0,
            size,
            shares: vec![0.0; slots],
        }
    }

    /// Each slot's fixed share and mobility, in units of [`Self::unit`].
    pub fn slots(&self) -> impl Iterator<Item = (f64, f32)> {
        let polytopes = self.shards.iter().map(|shard| &shard.polytope);
        polytopes.flat_map(|polytope| {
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
        old.shards
            .iter()
            .for_each(|shard| shard.polytope.save(&old_labels[shard.slots.clone()], &mut memory));
        self.shards
            .par_iter_mut()
            .for_each(|shard| shard.polytope.restore(&labels[shard.slots.clone()], &memory));
        self.balance = old.balance;
    }

    /// Brings the shares near `wanted`, by projected gradient steps on the squared distance.
    pub fn approach(&mut self, wanted: &[f64], steps: usize) {
        let unit = self.unit;
        self.shards.par_iter_mut().for_each(|Shard { polytope, slots, usage, fresh, .. }| {
            for _ in 0..steps {
                polytope.step(usage, 1.0, Blend::PLAIN, fresh);
                for (j, wanted) in wanted[slots.clone()].iter().enumerate() {
                    let lack =
                        ((wanted / unit - polytope.fixed[j]) as f32 - fresh[j]).clamp(-1e12, 1e12);
                    usage[j] = if polytope.mobility[j] > 0.0 {
                        (lack / polytope.mobility[j]).clamp(-10.0, 10.0)
                    } else {
                        0.0
                    };
                }
            }
        });
    }

    /// Recomputes [`Self::shares`] and starts an epoch from here. Returns the squared distance from the last start.
    pub fn settle(&mut self) -> f64 {
        let unit = self.unit;
        in_parts(
            &mut self.shards,
            &mut self.shares,
            &|shard| shard.slots.len(),
            &|shard, shares| {
                shard.polytope.exact(shares);
                for ((exact, fixed), share) in
                    shares.iter_mut().zip(&shard.polytope.fixed).zip(&mut shard.share)
                {
                    *share = (*exact - fixed) as f32;
                    // Zero is always a feasible share.
                    *exact = if exact.is_finite() { *exact * unit } else { 0.0 };
                }
                shard.anchor.copy_from_slice(&shard.share);
            },
        );
        self.shards.iter_mut().map(|shard| shard.polytope.anchor()).sum()
    }

    /// Runs `steps` iterations, or fewer if time runs out, and restarts. Returns the work done.
    pub fn epoch<U: PrimalSide>(
        &mut self,
        usage: &mut U,
        steps: usize,
        control: &Control,
    ) -> usize {
        let (mut work, between_checks) = (0, 1 + 200_000 / self.size);
        for step in 1..steps {
            let extra = self.iterate(usage, Blend::halpern(step, U::REFLECTION));
            work += self.size + extra;
            if (step % between_checks == 0 || extra > 200_000) && control.is_over() {
                break;
            }
        }
        work += 3 * self.size + self.iterate(usage, Blend::PLAIN);
        // Equal distances in both halves would be the textbook balance; smaller dual steps converged sooner.
        let wanted = 0.5 * (self.settle() / usage.anchor()).sqrt() as f32;
        if U::REBALANCES && wanted.is_normal() {
            self.balance = (self.balance * wanted).sqrt().clamp(0.1, 10.0);
        }
        work
    }

    fn iterate(&mut self, usage: &mut impl PrimalSide, blend: Blend) -> usize {
        let (cells, size) = (usage.cells(), self.balance);
        in_parts(
            &mut self.shards,
            &mut self.extrapolated,
            &|shard| shard.slots.len(),
            &|shard, extrapolated| {
                shard
                    .usage
                    .iter_mut()
                    .zip(&shard.cell)
                    .for_each(|(usage, &cell)| *usage = cells[cell as usize]);
                shard.polytope.step(&mut shard.usage, size, blend, &mut shard.fresh);
                let iterates = shard.share.iter_mut().zip(&shard.fresh).zip(&shard.anchor);
                for (extrapolated, ((share, &fresh), &anchor)) in
                    extrapolated.iter_mut().zip(iterates)
                {
                    *extrapolated = 2.0 * fresh - *share;
                    *share = blend.of(fresh, *share, anchor);
                }
            },
        );
        usage.step(&self.extrapolated, 0.99 / size, blend)
    }
}
