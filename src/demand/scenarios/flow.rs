//! Separation over traces, as a maximum flow.
//!
//! Each member tries to spend its price on the traces that hold it, and a trace takes at most what
//! it costs. What cannot be spent is the violation, and the members that this excess can reach are
//! the block. The flow is found by push–relabel with a global relabelling before each sweep.
//!
//! Invariant: the flow is always feasible, so the value is a lower bound whenever the search stops.

use std::iter::repeat_n;

use super::refiner::Trace;
use super::traces::Traces;
use crate::demand::separation::{Minimum, Separation};
use crate::model::{Id, IdVec, Member, Rows};

/// The level of what has no way to a trace with room.
const UNREACHED: u32 = u32::MAX;
/// Takes the place of a level once the flow is final, for what the excess can reach.
const IN_BLOCK: u32 = UNREACHED - 1;
/// An excess under this fraction of a price is rounding noise, and puts no member in the block.
const NOISE: f64 = 1e-12;
/// Sweeps go on to well under the noise, so that no excess that could move is taken for stuck.
const NEGLIGIBLE: f64 = 0.01 * NOISE;
/// Most flows end in fewer sweeps than this, and so never read the clock.
const SWEEPS_PER_CLOCK_READING: usize = 4;

/// The flow itself, `spent`, is the caller's: what a member spends on a trace, in the order of
/// the entries of `Traces::within`.
#[derive(Default)]
pub struct Flow {
    /// What each member has not spent.
    excess: IdVec<Member, f64>,
    /// What each trace can still take.
    room: IdVec<Trace, f64>,
    /// For each entry of `Traces::members`, its place in `spent`.
    place: Vec<u32>,
    /// The number of traces on the shortest way to room.
    member_level: IdVec<Member, u32>,
    /// 0 with room, else the level of the nearest member that spends on it.
    trace_level: IdVec<Trace, u32>,
    member_cursor: IdVec<Member, u32>,
    trace_cursor: IdVec<Trace, u32>,
    /// The members that have a level, nearest first.
    queue: Vec<Member>,
}

/// Where each row begins among all entries.
fn row_starts<I: Id, T>(rows: &Rows<I, T>) -> impl Iterator<Item = u32> {
    rows.ids().map(|row| rows.span(row).start as u32)
}

impl Flow {
    /// `spent` is empty, or the flow of an earlier call on the same traces and cost.
    pub fn separate(
        &mut self,
        traces: &Traces,
        separation: Separation,
        spent: &mut Vec<f64>,
        block: &mut Vec<Member>,
    ) -> Minimum {
        block.clear();
        self.start(traces, separation, spent);
        if self.excess.iter().all(|&excess| excess <= 0.0) {
            return Minimum::exact(0.0);
        }
        self.find_places(traces);
        let mut sweeps = 0;
        let mut is_exact = true;
        while is_exact && self.relabel(traces, separation, spent) {
            self.push(traces, spent);
            sweeps += 1;
            if sweeps % SWEEPS_PER_CLOCK_READING == 0 {
                is_exact = !separation.is_late();
            }
        }
        self.reach(traces, separation, spent, block);
        Minimum { bound: -self.excess.iter().sum::<f64>(), is_exact }
    }

    /// After [`Self::separate`]: a member that must join can still spend on whatever room its own
    /// traces have left.
    pub fn entry_costs(&self, traces: &Traces, separation: Separation, rise: &mut [f64]) {
        for (j, rise) in traces.private.ids().zip(rise) {
            let room: f64 = traces.within[j].iter().map(|&t| self.room[t]).sum();
            let private_room = (separation.cost * traces.private[j] - separation.price(j)).max(0.0);
            *rise = (room + private_room - self.excess[j]).max(0.0);
        }
    }

    /// Keeps as much of the previous flow as the prices allow, then spends the rest greedily.
    fn start(&mut self, traces: &Traces, separation: Separation, spent: &mut Vec<f64>) {
        let Separation { cost, prices, .. } = separation;
        self.room.refill(traces.weight.iter().map(|weight| cost * weight));
        let members = prices.iter().zip(traces.private.iter());
        self.excess.refill(members.map(|(price, private)| (price - cost * private).max(0.0)));
        let is_warm = !spent.is_empty();
        spent.resize(traces.within.items().len(), 0.0);
        if is_warm {
            self.spend(traces, spent, |before, excess| std::mem::take(before).min(excess));
        }
        self.spend(traces, spent, |_, excess| excess);
    }

    /// Each member adds to each of its traces what it `wants`, given what it spends there and its
    /// excess, as far as there is room.
    #[inline]
    fn spend(&mut self, traces: &Traces, spent: &mut [f64], wants: impl Fn(&mut f64, f64) -> f64) {
        for (j, excess) in self.excess.ids().zip(self.excess.iter_mut()) {
            for (&t, spent) in traces.within[j].iter().zip(&mut spent[traces.within.span(j)]) {
                let room = &mut self.room[t];
                let amount = wants(spent, *excess).min(*room);
                *spent += amount;
                *excess -= amount;
                *room -= amount;
            }
        }
    }

    /// A member's traces ascend, so going through the traces meets its entries in their order.
    fn find_places(&mut self, traces: &Traces) {
        self.member_cursor.refill(row_starts(&traces.within));
        self.place.clear();
        self.place.extend(traces.members.items().iter().map(|&j| {
            self.member_cursor[j] += 1;
            self.member_cursor[j] - 1
        }));
    }

    /// Labels everything with its distance from a trace that has room. False when no excess can
    /// reach one.
    fn relabel(&mut self, traces: &Traces, separation: Separation, spent: &[f64]) -> bool {
        self.member_level.refill(repeat_n(UNREACHED, traces.private.len()));
        self.trace_level.refill(repeat_n(UNREACHED, traces.weight.len()));
        self.queue.clear();
        for t in traces.weight.ids() {
            if self.room[t] > 0.0 {
                self.label(traces, t, 0);
            }
        }
        let mut next = 0;
        while let Some(&j) = self.queue.get(next) {
            next += 1;
            for (&t, &spent) in traces.within[j].iter().zip(&spent[traces.within.span(j)]) {
                if spent > 0.0 && self.trace_level[t] == UNREACHED {
                    self.label(traces, t, self.member_level[j]);
                }
            }
        }
        self.queue.iter().any(|&j| self.excess[j] > NEGLIGIBLE * separation.price(j).max(0.0))
    }

    #[inline]
    fn label(&mut self, traces: &Traces, trace: Trace, level: u32) {
        self.trace_level[trace] = level;
        if self.queue.len() < self.member_level.len() {
            for &j in &traces.members[trace] {
                if self.member_level[j] == UNREACHED {
                    self.member_level[j] = level + 1;
                    self.queue.push(j);
                }
            }
        }
    }

    /// Moves excess downhill, farthest first: a member takes over what a nearer member spends on a
    /// shared trace.
    fn push(&mut self, traces: &Traces, spent: &mut [f64]) {
        self.trace_cursor.refill(row_starts(&traces.members));
        for &j in self.queue.iter().rev() {
            let below = self.member_level[j] - 1;
            let mut excess = self.excess[j];
            for (ours, &t) in traces.within.span(j).zip(&traces.within[j]) {
                if excess <= 0.0 {
                    break;
                }
                if self.trace_level[t] != below {
                    continue;
                }
                if below == 0 {
                    let amount = excess.min(self.room[t]);
                    spent[ours] += amount;
                    self.room[t] -= amount;
                    excess -= amount;
                    continue;
                }
                while excess > 0.0 && (self.trace_cursor[t] as usize) < traces.members.span(t).end {
                    let entry = self.trace_cursor[t] as usize;
                    let other = traces.members.items()[entry];
                    if self.member_level[other] == below {
                        let theirs = self.place[entry] as usize;
                        let amount = excess.min(spent[theirs]);
                        spent[theirs] -= amount;
                        spent[ours] += amount;
                        self.excess[other] += amount;
                        excess -= amount;
                    }
                    // The cursor stays on an entry that may have more to give.
                    self.trace_cursor[t] += u32::from(excess > 0.0);
                }
            }
            self.excess[j] = excess;
        }
    }

    /// Fills the empty `block` with the members that excess can reach.
    fn reach(
        &mut self,
        traces: &Traces,
        separation: Separation,
        spent: &[f64],
        block: &mut Vec<Member>,
    ) {
        for j in self.member_level.ids() {
            if self.excess[j] > NOISE * separation.price(j).max(0.0) {
                self.member_level[j] = IN_BLOCK;
                block.push(j);
            }
        }
        let mut next = 0;
        while let Some(&j) = block.get(next) {
            next += 1;
            for &t in &traces.within[j] {
                if self.trace_level[t] == IN_BLOCK {
                    continue;
                }
                self.trace_level[t] = IN_BLOCK;
                for entry in traces.members.span(t) {
                    let other = traces.members.items()[entry];
                    if self.member_level[other] != IN_BLOCK
                        && spent[self.place[entry] as usize] > 0.0
                    {
                        self.member_level[other] = IN_BLOCK;
                        block.push(other);
                    }
                }
            }
        }
    }
}
