//! Cost shares under independent demand.
//!
//! In terms of share per strength, projecting on the base polytope of a concave function of the load is a sort and an
//! isotonic regression (pool adjacent violators).

use super::{Odds, Product, Walk};
use crate::demand::polytope::{Blend, Label, Memory};

/// Certain requests get this strength: it understates `g` by 10⁻⁸, and does not dwarf the other members' steps.
const STRONGEST: f64 = 18.4;

#[derive(Clone)]
struct Term {
    first_slot: u32,
    component: u32,
    entries: std::ops::Range<usize>,
    start: Walk,
    /// The mean share per strength, which sets the size of this term's steps.
    pace: f32,
}

#[derive(Clone, Copy)]
struct Entry {
    odds: Odds,
    /// Share per strength.
    density: f32,
    anchor: f32,
}

#[derive(Clone, Copy, Default)]
struct Pool {
    surplus: f64,
    strength: f64,
    end: usize,
}

#[derive(Clone, Default)]
pub struct ProductShares {
    terms: Vec<Term>,
    entries: Vec<Entry>,
    /// For each term, its members in the last order: the target's bits above, the member below.
    order: Vec<u64>,
    pools: Vec<Pool>,
}

/// Maps floats to integers in reverse order, and back.
#[inline(always)]
fn reversed(bits: u32) -> u32 {
    bits ^ (!((bits as i32) >> 31) as u32 >> 1)
}

impl ProductShares {
    pub fn push(&mut self, first_slot: u32, component: u32, cost: f64, product: &Product) {
        let start = Walk { weight: cost * product.start.weight, ..product.start };
        let capped = product.odds.iter().map(|&odds| match odds.strength > STRONGEST {
            // A window is laid out in true loads, so it must see true strengths.
            true if start.window.is_none() => {
                Odds { chance: -(-STRONGEST).exp_m1(), strength: STRONGEST }
            }
            _ => odds,
        });
        let mut walk = start;
        let (value, load) = capped
            .clone()
            .fold((0.0, 0.0), |sum, odds| (sum.0 + walk.add(odds), sum.1 + odds.strength));
        let pace = (value / load) as f32;
        if !pace.is_normal() {
            return;
        }
        let first = self.entries.len();
        self.entries.extend(capped.map(|odds| Entry { odds, density: pace, anchor: pace }));
        self.order.extend(
            (0..).zip(&product.odds).filter(|(_, odds)| odds.strength > 0.0).map(|(j, _)| j),
        );
        let entries = first..self.order.len();
        // Members that never arrive in this component take no part; their cells stay unused.
        self.order.resize(self.entries.len(), 0);
        self.pools.resize(self.pools.len().max(entries.len()), Pool::default());
        self.terms.push(Term { first_slot, component, entries, start, pace });
    }

    /// Each term with its members, as `(term, slot, entry)`.
    fn members(&self) -> impl Iterator<Item = (&Term, usize, usize)> {
        self.terms.iter().flat_map(|term| {
            let members = self.order[term.entries.clone()].iter().map(|&key| key as u32 as usize);
            members.map(move |j| (term, term.first_slot as usize + j, term.entries.start + j))
        })
    }

    pub fn add_mobility(&self, mobility: &mut [f32]) {
        self.members().for_each(|(term, slot, at)| {
            mobility[slot] += term.pace * self.entries[at].odds.strength as f32
        });
    }

    pub fn step(&mut self, usage: &[f32], size: f32, blend: Blend, shares: &mut [f32]) {
        self.project(
            |slot, pace| size * pace * usage[slot],
            |slot, entry, density| {
                shares[slot] += (density * entry.odds.strength) as f32;
                entry.density = blend.of(density as f32, entry.density, entry.anchor);
            },
        );
    }

    pub fn add_exact(&mut self, shares: &mut [f64]) {
        self.project(
            |_, _| 0.0,
            |slot, entry, density| shares[slot] += density.max(0.0) * entry.odds.strength,
        );
    }

    #[inline(always)]
    fn project(
        &mut self,
        push: impl Fn(usize, f32) -> f32,
        mut accept: impl FnMut(usize, &mut Entry, f64),
    ) {
        for term in &self.terms {
            let (order, entries) =
                (&mut self.order[term.entries.clone()], &mut self.entries[term.entries.start..]);
            let first = term.first_slot as usize;
            for key in order.iter_mut() {
                let j = *key as u32 as usize;
                let target = entries[j].density + push(first + j, term.pace);
                *key = u64::from(reversed(target.to_bits())) << 32 | j as u64;
            }
            order.sort_unstable();
            let unpack = |key: u64| {
                (f64::from(f32::from_bits(reversed((key >> 32) as u32))), key as u32 as usize)
            };
            let (mut walk, mut pools) = (term.start, 0);
            for (rank, &key) in order.iter().enumerate() {
                let (target, j) = unpack(key);
                let odds = entries[j].odds;
                let mut pool = Pool {
                    surplus: target * odds.strength - walk.add(odds),
                    strength: odds.strength,
                    end: rank + 1,
                };
                while let Some(last) = self.pools[..pools].last()
                    && last.surplus * pool.strength <= pool.surplus * last.strength
                {
                    pool.surplus += last.surplus;
                    pool.strength += last.strength;
                    pools -= 1;
                }
                self.pools[pools] = pool;
                pools += 1;
            }
            let mut start = 0;
            for pool in &self.pools[..pools] {
                let level = pool.surplus / pool.strength;
                for &key in &order[start..pool.end] {
                    let (target, j) = unpack(key);
                    accept(first + j, &mut entries[j], target - level);
                }
                start = pool.end;
            }
        }
    }

    pub fn anchor(&mut self) -> f64 {
        let moved = |(term, _, at): (&Term, usize, usize)| {
            let entry = self.entries[at];
            f64::from(entry.density - entry.anchor).powi(2) * entry.odds.strength
                / f64::from(term.pace)
        };
        let distance = self.members().map(moved).sum();
        self.entries.iter_mut().for_each(|entry| entry.anchor = entry.density);
        distance
    }

    pub fn save(&self, labels: &[Label], memory: &mut Memory) {
        memory.reserve(self.entries.len());
        for (term, slot, at) in self.members().filter(|&(_, slot, _)| labels[slot].is_kept()) {
            memory.insert(labels[slot].key(term.component.into()), self.entries[at].density);
        }
    }

    pub fn restore(&mut self, labels: &[Label], memory: &Memory) {
        for term in &self.terms {
            let members =
                || self.order[term.entries.clone()].iter().map(|&key| key as u32 as usize);
            let label = |j: usize| labels[term.first_slot as usize + j];
            if members().any(|j| label(j).is_kept()) {
                for j in members() {
                    let unsaved = if label(j).is_kept() { term.pace } else { 0.0 };
                    let saved = memory.get(&label(j).key(term.component.into()));
                    self.entries[term.entries.start + j].density =
                        saved.copied().unwrap_or(unsaved);
                }
            }
        }
    }
}
