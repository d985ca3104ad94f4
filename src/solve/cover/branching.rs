//! Exact branching on what reduced costs leave.
//!
//! Each node is a table, bounded by the first-order method from its parent's iterate and narrowed by its own reduced
//! costs. A node splits on whether a resource's block is light or heavy, where the distribution can say that, and
//! otherwise on one slot.

use std::sync::Arc;

use super::assignment::Assignment;
use super::auto::offer;
use super::descent::Descent;
use super::relaxation::{Relaxation, reduced_costs};
use super::table::{Fate, Table};
use crate::demand::Workspace;
use crate::solve::pace::knob;
use crate::solve::tree::{Expansion, Node, Tree};
use crate::solve::{Control, Ledger};

pub struct Branching {
    root: Arc<Table>,
    pub tree: Tree<Branch>,
}

pub struct Branch {
    relaxation: Relaxation,
    bound: f64,
}

#[derive(Clone, Copy)]
enum Split {
    Load { resource: usize, load: f64 },
    Slot(usize),
}

impl Branching {
    pub fn new(table: Table, bound: f64, start: &Relaxation) -> Self {
        let root = Arc::new(table);
        Self { tree: Tree::new(Branch { relaxation: start.moved_to(root.clone(), 1), bound }), root }
    }

    pub fn explore(&mut self, budget: usize, ledger: &mut Ledger) {
        let mut state = Assignment::new(&self.root, self.root.picks(ledger.mapping()));
        let mut descent = Descent::new(&state);
        self.tree.explore(budget, ledger, |mapping, ledger| {
            state.assign_all(&self.root.picks(&mapping));
            descent.run_everywhere(&mut state);
            offer(&state, ledger);
        });
    }
}

impl Branch {
    /// Iterates until the node is cut off or its bound stops paying. Returns the work done.
    fn tighten(&mut self, patience: f64, cutoff: f64, control: &Control) -> usize {
        let (mut work, mut steps) = (0, knob("BSTEPS", 30.0) as usize);
        for epoch in 0..12 {
            if self.bound >= cutoff || control.is_over() {
                break;
            }
            let before = self.relaxation.bound;
            work += self.relaxation.epoch(steps, control);
            self.bound = self.bound.max(self.relaxation.bound);
            if epoch > 0 && self.relaxation.bound - before < patience * (cutoff - self.relaxation.bound) {
                break;
            }
            steps += steps / 4;
        }
        work
    }

    /// The most promising splits, best first. None only if no slot is left.
    fn splits(&self, fates: &[Fate]) -> Vec<Split> {
        let (table, usage, mut workspace) = (&self.relaxation.table, &self.relaxation.usage, Workspace::default());
        let (mut loads, mut slots) = (Vec::new(), Vec::new());
        for (resource, ground) in table.grounds.iter().enumerate() {
            let span = table.members.span(resource);
            if let Some((indecision, load)) =
                ground.indecision(&usage[span.clone()], &mut workspace).filter(|&(i, _)| i > 1e-3)
            {
                loads.push((knob("LOADW", 2.0) * table.cost[resource] * indecision, Split::Load { resource, load }));
            }
            let doubt = |slot: usize| f64::from(usage[slot] * (1.0 - usage[slot])).max(1e-9);
            let stake = |slot: usize| match knob("STAKE", 0.0) as usize {
                0 => self.relaxation.prices[table.request(slot)],
                _ => table.alone(slot) - table.linear[slot],
            };
            let scored = span
                .filter(|&slot| fates[slot] == Fate::Keep)
                .map(|slot| (doubt(slot) * stake(slot), Split::Slot(slot)));
            slots.extend(scored.max_by(|a, b| a.0.total_cmp(&b.0)));
        }
        loads.append(&mut slots);
        loads.sort_by(|a, b| b.0.total_cmp(&a.0));
        loads.into_iter().take(knob("SB", 1.0) as usize).map(|(_, split)| split).collect()
    }
}

impl Node for Branch {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn size(&self) -> usize {
        self.relaxation.size()
    }

    fn expand(mut self, cutoff: f64, control: &Control) -> Expansion<Self> {
        let table = self.relaxation.table.clone();
        let mut outcome = Expansion { children: Vec::new(), mapping: None, work: 0 };
        if !table.requests.is_empty() {
            outcome.work += self.tighten(knob("BPAT", 0.1), cutoff, control);
        }
        if self.bound >= cutoff {
            return outcome;
        }
        outcome.mapping = Some(table.mapping(self.relaxation.rounded().items()));
        if table.requests.is_empty() {
            return outcome;
        }
        let (bound, rise) = reduced_costs(&table, &self.relaxation.prices, 1, control);
        outcome.work += 20 * self.relaxation.size();
        let by_shares = |slot: usize| {
            self.relaxation.bound + self.relaxation.charge(slot) - self.relaxation.prices[table.request(slot)]
        };
        let fates: Vec<Fate> =
            (0..table.slots()).map(|slot| Fate::keep_if((bound + rise[slot]).max(by_shares(slot)) < cutoff)).collect();
        let splits = self.splits(&fates);
        let mut best: Option<(f64, Vec<Self>)> = None;
        let trial = splits.len() > 1;
        for split in splits {
            let mut children = Vec::new();
            let mut score = 1.0;
            for side in [false, true] {
                let mut gain = cutoff - self.bound;
                if let Some(next) = split.apply(&table, fates.clone(), side) {
                    let relaxation = self.relaxation.moved_to(Arc::new(next), 1);
                    let mut child = Self { bound: self.bound.max(relaxation.bound), relaxation };
                    outcome.work += 30 * child.relaxation.size();
                    if trial && !child.relaxation.table.requests.is_empty() {
                        outcome.work += child.relaxation.epoch(knob("SBSTEPS", 30.0) as usize, control);
                        child.bound = child.bound.max(child.relaxation.bound);
                    }
                    gain = gain.min(child.relaxation.bound - self.relaxation.bound);
                    children.extend((child.bound < cutoff).then_some(child));
                }
                score *= gain.max(0.0) + 0.01 * (cutoff - self.bound);
            }
            let decisive = children.len() < 2;
            if decisive || best.as_ref().is_none_or(|(top, _)| score > *top) {
                best = Some((score, children));
            }
            if decisive {
                break;
            }
        }
        outcome.children = best.map(|(_, children)| children).unwrap_or_default();
        outcome
    }
}

impl Split {
    /// One side's table; `None` if that side is empty.
    fn apply(self, table: &Table, mut fates: Vec<Fate>, side: bool) -> Option<Table> {
        match self {
            Self::Slot(slot) => {
                fates[slot] = if side { Fate::Take } else { Fate::Drop };
                table.decided(fates)
            }
            Self::Load { resource, load } => {
                let (ground, paid, barred) = table.grounds[resource].split(load, side);
                let (mut table, first) = (table.clone(), table.members.span(resource).start);
                table.grounds[resource] = Arc::new(ground);
                table.constant += table.cost[resource] * paid;
                barred.into_iter().for_each(|j| fates[first + j as usize] = Fate::Drop);
                // A request for which this resource is now as cheap as any other could ever be need look no further.
                for slot in table.members.span(resource).filter(|&slot| table.need[table.request(slot)] == 1) {
                    let (alone, others) = (table.alone(slot), &table.options[table.request(slot)]);
                    if fates[slot] == Fate::Keep
                        && others.iter().all(|&other| other as usize == slot || table.linear[other as usize] >= alone)
                    {
                        fates[slot] = Fate::Take;
                    }
                }
                table.decided(fates)
            }
        }
    }
}
