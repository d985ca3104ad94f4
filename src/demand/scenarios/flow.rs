//! Separation over traces, as a maximum flow.
//!
//! Each member tries to spend its price on the traces that hold it, and a trace takes at most what it costs. What
//! cannot be spent is the violation, and the members that the leftovers can reach are the block. The flow is found by
//! push–relabel with a global relabelling before each sweep. Invariant: the flow is always feasible, so the value is a
//! lower bound whenever the search stops.

use super::Traces;
use crate::demand::restriction::{Workspace, is_late};

const UNREACHED: u32 = u32::MAX;
/// Leftovers under this fraction of a price are rounding noise.
const NOISE: f64 = 1e-12;

#[derive(Default)]
pub struct Flow {
    excess: Vec<f64>,
    room: Vec<f64>,
    /// For each entry of `Traces::members`, its place in `Traces::within`, by which flows are indexed.
    place: Vec<u32>,
    member_level: Vec<u32>,
    trace_level: Vec<u32>,
    cursor: Vec<u32>,
    queue: Vec<u32>,
}

fn reset<T: Clone>(buffer: &mut Vec<T>, len: usize, value: T) {
    buffer.clear();
    buffer.resize(len, value);
}

impl Traces {
    pub fn separate(
        &self,
        cost: f64,
        prices: &[f64],
        spent: &mut Vec<f64>,
        workspace: &mut Workspace,
    ) -> f64 {
        let flow = &mut workspace.flow;
        flow.start(self, cost, prices, spent);
        if flow.excess.iter().all(|&excess| excess <= 0.0) {
            return 0.0;
        }
        flow.index(self);
        for sweep in 1.. {
            if !flow.relabel(self, prices, spent) {
                break;
            }
            flow.push(self, spent);
            if sweep % 4 == 0 && is_late(workspace.deadline) {
                workspace.exact = false;
                break;
            }
        }
        flow.reach(self, prices, spent, &mut workspace.block);
        -flow.excess.iter().sum::<f64>()
    }

    /// A member that must join can still spend on whatever room its own traces have left.
    pub fn entry_costs(
        &self,
        cost: f64,
        prices: &[f64],
        rise: &mut [f64],
        workspace: &mut Workspace,
    ) -> f64 {
        let least = self.separate(cost, prices, &mut Vec::new(), workspace);
        for (j, rise) in rise.iter_mut().enumerate() {
            let room: f64 = self.within[j].iter().map(|&t| workspace.flow.room[t as usize]).sum();
            *rise = (room + (cost * self.private[j] - prices[j]).max(0.0)
                - workspace.flow.excess[j])
                .max(0.0);
        }
        least
    }
}

impl Flow {
    /// Keeps as much of the previous flow as the prices allow, then spends the rest greedily.
    fn start(&mut self, traces: &Traces, cost: f64, prices: &[f64], spent: &mut Vec<f64>) {
        self.room.clear();
        self.room.extend(traces.weight.iter().map(|weight| cost * weight));
        self.excess.clear();
        self.excess.extend(
            prices.iter().zip(&traces.private).map(|(price, own)| (price - cost * own).max(0.0)),
        );
        let warm = !spent.is_empty();
        spent.resize(traces.within.items().len(), 0.0);
        for limited in [true, false].into_iter().skip(usize::from(!warm)) {
            for (j, excess) in self.excess.iter_mut().enumerate() {
                for (&t, spent) in traces.within[j].iter().zip(&mut spent[traces.within.span(j)]) {
                    let room = &mut self.room[t as usize];
                    let wanted = if limited { std::mem::take(spent).min(*excess) } else { *excess };
                    let amount = wanted.min(*room);
                    (*spent, *excess, *room) = (*spent + amount, *excess - amount, *room - amount);
                }
            }
        }
    }

    fn index(&mut self, traces: &Traces) {
        self.cursor.clear();
        self.cursor.extend((0..traces.private.len()).map(|j| traces.within.span(j).start as u32));
        self.place.clear();
        self.place.extend(traces.members.items().iter().map(|&j| {
            self.cursor[j as usize] += 1;
            self.cursor[j as usize] - 1
        }));
    }

    /// Labels everything with its distance from a trace that has room. False when no leftover can reach one.
    fn relabel(&mut self, traces: &Traces, prices: &[f64], spent: &[f64]) -> bool {
        reset(&mut self.member_level, traces.private.len(), UNREACHED);
        reset(&mut self.trace_level, traces.weight.len(), UNREACHED);
        self.queue.clear();
        for t in 0..traces.weight.len() {
            if self.room[t] > 0.0 {
                self.label(traces, t, 0);
            }
        }
        let mut next = 0;
        while let Some(&j) = self.queue.get(next) {
            next += 1;
            for (&t, &spent) in
                traces.within[j as usize].iter().zip(&spent[traces.within.span(j as usize)])
            {
                if spent > 0.0 && self.trace_level[t as usize] == UNREACHED {
                    self.label(traces, t as usize, self.member_level[j as usize]);
                }
            }
        }
        self.queue
            .iter()
            .any(|&j| self.excess[j as usize] > 0.01 * NOISE * prices[j as usize].max(0.0))
    }

    #[inline]
    fn label(&mut self, traces: &Traces, trace: usize, level: u32) {
        self.trace_level[trace] = level;
        if self.queue.len() < self.member_level.len() {
            for &j in &traces.members[trace] {
                if self.member_level[j as usize] == UNREACHED {
                    self.member_level[j as usize] = level + 1;
                    self.queue.push(j);
                }
            }
        }
    }

    /// Moves leftovers downhill, farthest first: a member takes over what a nearer member spends on a shared trace.
    fn push(&mut self, traces: &Traces, spent: &mut [f64]) {
        self.cursor.clear();
        self.cursor.extend((0..traces.weight.len()).map(|t| traces.members.span(t).start as u32));
        for &j in self.queue.iter().rev() {
            let (j, below) = (j as usize, self.member_level[j as usize] - 1);
            let mut excess = self.excess[j];
            for (at, &t) in traces.within.span(j).zip(&traces.within[j]) {
                let t = t as usize;
                if excess <= 0.0 {
                    break;
                } else if self.trace_level[t] != below {
                    continue;
                } else if below == 0 {
                    let amount = excess.min(self.room[t]);
                    (spent[at], excess, self.room[t]) =
                        (spent[at] + amount, excess - amount, self.room[t] - amount);
                    continue;
                }
                while excess > 0.0 && (self.cursor[t] as usize) < traces.members.span(t).end {
                    let entry = self.cursor[t] as usize;
                    let (other, theirs) =
                        (traces.members.items()[entry] as usize, self.place[entry] as usize);
                    if self.member_level[other] == below {
                        let amount = excess.min(spent[theirs]);
                        spent[theirs] -= amount;
                        spent[at] += amount;
                        self.excess[other] += amount;
                        excess -= amount;
                    }
                    self.cursor[t] += u32::from(excess > 0.0);
                }
            }
            self.excess[j] = excess;
        }
    }

    /// The members that leftovers can reach.
    fn reach(&mut self, traces: &Traces, prices: &[f64], spent: &[f64], block: &mut Vec<u32>) {
        const SEEN: u32 = UNREACHED - 1;
        block.clear();
        for (j, level) in self.member_level.iter_mut().enumerate() {
            if self.excess[j] > NOISE * prices[j].max(0.0) {
                *level = SEEN;
                block.push(j as u32);
            }
        }
        let mut next = 0;
        while let Some(&j) = block.get(next) {
            next += 1;
            for &t in &traces.within[j as usize] {
                if std::mem::replace(&mut self.trace_level[t as usize], SEEN) == SEEN {
                    continue;
                }
                for entry in traces.members.span(t as usize) {
                    let other = traces.members.items()[entry];
                    if self.member_level[other as usize] != SEEN
                        && spent[self.place[entry] as usize] > 0.0
                    {
                        self.member_level[other as usize] = SEEN;
                        block.push(other);
                    }
                }
            }
        }
    }
}
