//! Cost shares under independent demand.
//!
//! In terms of density, which is share per hazard, projecting on the base polytope of a concave
//! function of the load is a sort and an isotonic regression (pool adjacent violators).

use std::ops::Range;

use super::curve::{Arrival, Curve};
use super::product::Product;
use crate::demand::blend::Blend;
use crate::demand::label::{Label, Memory};
use crate::model::{Id, Member, Slot};

/// Certain requests get this hazard: it understates `g` by 10⁻⁸, and does not dwarf the other
/// members' steps.
const LARGEST_HAZARD: f64 = 18.4;

/// One component of one resource.
#[derive(Clone)]
struct Term {
    first_slot: Slot,
    component: u32,
    /// Where its first member is in `entries`, and where those that take part are in `order`.
    span: Range<usize>,
    start: Curve,
    /// The mean density, which sets the size of this term's steps.
    step_scale: f32,
}

impl Term {
    #[inline(always)]
    fn slot(&self, member: Member) -> Slot {
        Slot(self.first_slot.0 + member.0)
    }

    #[inline(always)]
    fn entry(&self, member: Member) -> usize {
        self.span.start + member.index()
    }
}

#[derive(Clone, Copy)]
struct Entry {
    arrival: Arrival,
    /// The iterate.
    density: f32,
    anchor: f32,
}

/// Neighbours in the order whose densities the projection lowers by the same amount.
#[derive(Clone, Copy, Default)]
struct Pool {
    /// By how much their target shares exceed their marginals.
    surplus: f64,
    hazard: f64,
    end: usize,
}

/// A target density in the upper half of an integer and its member in the lower half, so that
/// sorting the integers puts the highest target first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked(u64);

impl Ranked {
    #[inline(always)]
    fn new(target: f32, member: Member) -> Self {
        Self(u64::from(descending(target.to_bits())) << 32 | u64::from(member.0))
    }

    #[inline(always)]
    fn target(self) -> f64 {
        f32::from_bits(descending((self.0 >> 32) as u32)).into()
    }

    #[inline(always)]
    fn member(self) -> Member {
        Member(self.0 as u32)
    }
}

/// Maps a float's bits to an integer that grows as the float falls, and back again.
///
/// A float is a sign bit and a magnitude that orders like an integer. A negative float's bits are
/// right as they are: the sign puts them last, and they grow as it falls. A positive float has its
/// magnitude inverted. The sign bit stays, so the map is its own inverse.
#[inline(always)]
fn descending(bits: u32) -> u32 {
    let ones_if_negative = (bits.cast_signed() >> 31).cast_unsigned();
    let magnitude_if_positive = !ones_if_negative >> 1;
    bits ^ magnitude_if_positive
}

#[derive(Clone, Default)]
pub struct ProductShares {
    terms: Vec<Term>,
    entries: Vec<Entry>,
    /// Each term's members in the last step's order, which the next step has little to change.
    order: Vec<Ranked>,
    pools: Vec<Pool>,
}

impl ProductShares {
    /// Adds a resource, with a term for each of its components.
    pub fn push(&mut self, first_slot: Slot, cost: f64, products: &[Product]) {
        for (component, product) in (0..).zip(products) {
            self.push_term(first_slot, component, cost, product);
        }
    }

    fn push_term(&mut self, first_slot: Slot, component: u32, cost: f64, product: &Product) {
        let start = Curve { weight: cost * product.start.weight, ..product.start };
        let capped = product.arrivals.iter().map(|&arrival| {
            // A window is laid out in true loads, so it must see true hazards.
            let is_capped = arrival.hazard > LARGEST_HAZARD && start.window.is_none();
            if is_capped { Arrival::of_hazard(LARGEST_HAZARD) } else { arrival }
        });
        let mut curve = start;
        let mut value = 0.0;
        let mut load = 0.0;
        for arrival in capped.clone() {
            value += curve.add(arrival);
            load += arrival.hazard;
        }
        let mean = (value / load) as f32;
        if !mean.is_normal() {
            return;
        }
        let first = self.entries.len();
        self.entries.extend(capped.map(|arrival| Entry { arrival, density: mean, anchor: mean }));
        let arriving = product.arrivals.enumerate().filter(|(_, arrival)| arrival.hazard > 0.0);
        self.order.extend(arriving.map(|(member, _)| Ranked::new(mean, member)));
        let span = first..self.order.len();
        // Members that never arrive in this component take no part; their cells stay unused.
        self.order.resize(self.entries.len(), Ranked(0));
        self.pools.resize(self.pools.len().max(span.len()), Pool::default());
        self.terms.push(Term { first_slot, component, span, start, step_scale: mean });
    }

    /// Every member that takes part in a term.
    fn members(&self) -> impl Iterator<Item = (&Term, Slot, &Entry)> {
        self.terms.iter().flat_map(move |term| {
            let members = self.order[term.span.clone()].iter().map(|ranked| ranked.member());
            members.map(move |member| (term, term.slot(member), &self.entries[term.entry(member)]))
        })
    }

    pub fn add_mobility(&self, mobility: &mut [f32]) {
        for (term, slot, entry) in self.members() {
            mobility[slot.index()] += term.step_scale * entry.arrival.hazard as f32;
        }
    }

    pub fn step(&mut self, usage: &[f32], size: f32, blend: Blend, shares: &mut [f32]) {
        self.project(
            |slot, step_scale| size * step_scale * usage[slot.index()],
            |slot, entry, density| {
                shares[slot.index()] += (density * entry.arrival.hazard) as f32;
                entry.density = blend.of(density as f32, entry.density, entry.anchor);
            },
        );
    }

    pub fn add_exact(&mut self, shares: &mut [f64]) {
        self.project(
            |_, _| 0.0,
            |slot, entry, density| shares[slot.index()] += density.max(0.0) * entry.arrival.hazard,
        );
    }

    /// Raises each density by `rise` to its target, and hands the projection to `accept`.
    #[inline(always)]
    fn project(
        &mut self,
        rise: impl Fn(Slot, f32) -> f32,
        mut accept: impl FnMut(Slot, &mut Entry, f64),
    ) {
        for term in &self.terms {
            let order = &mut self.order[term.span.clone()];
            let entries = &mut self.entries[term.span.start..];
            for ranked in order.iter_mut() {
                let j = ranked.member();
                let target = entries[j.index()].density + rise(term.slot(j), term.step_scale);
                *ranked = Ranked::new(target, j);
            }
            order.sort_unstable();
            let mut start = 0;
            for pool in pool_adjacent_violators(term.start, order, entries, &mut self.pools) {
                let level = pool.surplus / pool.hazard;
                for ranked in &order[start..pool.end] {
                    let j = ranked.member();
                    accept(term.slot(j), &mut entries[j.index()], ranked.target() - level);
                }
                start = pool.end;
            }
        }
    }

    pub fn anchor(&mut self) -> f64 {
        let moved = |(term, _, entry): (&Term, Slot, &Entry)| {
            f64::from(entry.density - entry.anchor).powi(2) * entry.arrival.hazard
                / f64::from(term.step_scale)
        };
        let distance = self.members().map(moved).sum();
        self.entries.iter_mut().for_each(|entry| entry.anchor = entry.density);
        distance
    }

    pub fn save(&self, labels: &[Label], memory: &mut Memory) {
        memory.reserve(self.entries.len());
        for (term, slot, entry) in self.members() {
            let label = labels[slot.index()];
            if label.is_kept() {
                memory.insert(label.key(term.component.into()), entry.density);
            }
        }
    }

    /// A term that is wholly new keeps its even start. In any other, new members start at zero.
    pub fn restore(&mut self, labels: &[Label], memory: &Memory) {
        for term in &self.terms {
            let members = || self.order[term.span.clone()].iter().map(|ranked| ranked.member());
            let label = |member: Member| labels[term.slot(member).index()];
            if !members().any(|j| label(j).is_kept()) {
                continue;
            }
            for j in members() {
                let unsaved = if label(j).is_kept() { term.step_scale } else { 0.0 };
                let saved = memory.get(&label(j).key(term.component.into()));
                self.entries[term.entry(j)].density = saved.copied().unwrap_or(unsaved);
            }
        }
    }
}

/// Merges neighbours until the surplus per hazard falls from each pool to the next. `stack` has
/// room for one pool per member.
#[inline(always)]
fn pool_adjacent_violators<'a>(
    mut curve: Curve,
    order: &[Ranked],
    entries: &[Entry],
    stack: &'a mut [Pool],
) -> &'a [Pool] {
    let mut height = 0;
    for (rank, ranked) in order.iter().enumerate() {
        let arrival = entries[ranked.member().index()].arrival;
        let surplus = ranked.target() * arrival.hazard - curve.add(arrival);
        let mut pool = Pool { surplus, hazard: arrival.hazard, end: rank + 1 };
        while let Some(last) = stack[..height].last()
            && last.surplus * pool.hazard <= pool.surplus * last.hazard
        {
            pool.surplus += last.surplus;
            pool.hazard += last.hazard;
            height -= 1;
        }
        stack[height] = pool;
        height += 1;
    }
    &stack[..height]
}
