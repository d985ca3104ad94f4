//! Exact branching on what reduced costs leave.
//!
//! Each node is a table, bounded by the first-order method from its parent's iterate and narrowed by its own reduced
//! costs. A node splits on whether a resource's block is light or heavy, where the distribution can say that, and
//! otherwise on one slot.

use std::sync::Arc;

use super::assignment::Assignment;

use super::descent::Descent;
use super::relaxation::{ReducedCosts, Relaxation, reduced_costs};
use super::table::{Fate, Table};
use crate::demand::Workspace;

use crate::solve::tree::{Expansion, Node, Tree};
use crate::solve::{Control, Ledger};

/// How many splits are tried, each for one short epoch, before the best is kept.
const TRIALS: usize = 3;
const EPOCH_STEPS: usize = 30;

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
        Self {
            tree: Tree::new(Branch { relaxation: start.moved_to(root.clone(), 1), bound }),
            root,
        }
    }

    pub fn explore(&mut self, budget: usize, ledger: &mut Ledger) {
        let mut state = Assignment::new(&self.root, self.root.picks(ledger.mapping()));
        let mut descent = Descent::new(&state, &ledger.control);
        self.tree.explore(budget, ledger, |mapping, ledger| {
            state.assign_all(&self.root.picks(&mapping));
            descent.run_everywhere(&mut state);
            if state.cost < ledger.cost() {
                ledger.offer(self.root.mapping(state.picks.items()));
            }
        });
    }
}

impl Branch {
    /// Iterates until the node is cut off, or an epoch closes less than a tenth of what is left. Returns the work done.
    fn tighten(&mut self, cutoff: f64, control: &Control) -> usize {
        let (mut work, mut steps) = (0, EPOCH_STEPS);
        for epoch in 0..12 {
            if self.bound >= cutoff
                || self.relaxation.table.requests.is_empty()
                || control.is_over()
            {
                break;
            }
            let before = self.relaxation.bound;
            work += self.relaxation.epoch(steps, control);
            self.bound = self.bound.max(self.relaxation.bound);
            if epoch > 0 && self.relaxation.bound - before < 0.1 * (cutoff - self.relaxation.bound)
            {
                break;
            }
            steps += steps / 4;
        }
        work
    }

    /// Drops the slots whose taking would lift the bound to the cutoff.
    fn fates(&self, cutoff: f64, control: &Control) -> Vec<Fate> {
        let Relaxation { table, prices, .. } = &self.relaxation;
        let ReducedCosts { bound, rise } = reduced_costs(table, prices, 1, control);
        let by_shares = |slot: usize| {
            self.relaxation.bound + self.relaxation.charge(slot) - prices[table.request(slot)]
        };
        (0..table.slots())
            .map(|slot| Fate::keep_if((bound + rise[slot]).max(by_shares(slot)) < cutoff))
            .collect()
    }

    /// The most promising splits, best first. None only if no slot is left.
    fn splits(&self, fates: &[Fate]) -> Vec<Split> {
        let Relaxation { table, usage, prices, .. } = &self.relaxation;
        let (mut workspace, mut splits) = (Workspace::default(), Vec::new());
        for (resource, restriction) in table.restrictions.iter().enumerate() {
            let span = table.members.span(resource);
            if let Some((indecision, load)) =
                restriction.indecision(&usage[span.clone()], &mut workspace)
                && indecision > 1e-3
            {
                splits.push((
                    2.0 * table.cost[resource] * indecision,
                    Split::Load { resource, load },
                ));
            }
            let doubt = |slot: usize| {
                f64::from(usage[slot] * (1.0 - usage[slot])).max(1e-9) * prices[table.request(slot)]
            };
            let scored = span
                .filter(|&slot| fates[slot] == Fate::Keep)
                .map(|slot| (doubt(slot), Split::Slot(slot)));
            splits.extend(scored.max_by(|a, b| a.0.total_cmp(&b.0)));
        }
        splits.sort_by(|a, b| b.0.total_cmp(&a.0));
        splits.into_iter().take(TRIALS).map(|(_, split)| split).collect()
    }

    /// The node of `table`, after one short epoch.
    fn child(&self, table: Table, work: &mut usize, control: &Control) -> Self {
        let mut relaxation = self.relaxation.moved_to(Arc::new(table), 1);
        *work += 30 * relaxation.size();
        if !relaxation.table.requests.is_empty() {
            *work += relaxation.epoch(EPOCH_STEPS, control);
        }
        Self { bound: self.bound.max(relaxation.bound), relaxation }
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
        let mut work = self.tighten(cutoff, control) + 20 * self.size();
        if self.bound >= cutoff {
            return Expansion { children: Vec::new(), mapping: None, work };
        }
        let (table, room) = (&self.relaxation.table, cutoff - self.bound);
        let mapping = Some(table.mapping(self.relaxation.rounded().items()));
        if control.is_over() {
            return Expansion { children: vec![self], mapping, work };
        }
        let fates = self.fates(cutoff, control);
        let (mut children, mut best) = (Vec::new(), 0.0);
        for split in self.splits(&fates) {
            let sides = [false, true]
                .into_iter()
                .filter_map(|side| split.apply(table, fates.clone(), side));
            let sides: Vec<Self> = sides
                .map(|side| self.child(side, &mut work, control))
                .filter(|side| side.bound < cutoff)
                .collect();
            let gain = |side: &Self| {
                (side.relaxation.bound - self.relaxation.bound).max(0.0) / room + 0.01
            };
            let score =
                if sides.len() < 2 { f64::INFINITY } else { sides.iter().map(gain).product() };
            if score > best {
                (children, best) = (sides, score);
            }
            if best.is_infinite() || control.is_over() {
                break;
            }
        }
        Expansion { children, mapping, work }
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
                let (restriction, paid, barred) = table.restrictions[resource].split(load, side);
                let (mut table, first) = (table.clone(), table.members.span(resource).start);
                table.restrictions[resource] = Arc::new(restriction);
                table.constant += table.cost[resource] * paid;
                barred.into_iter().for_each(|j| fates[first + j as usize] = Fate::Drop);
                // A request for which this resource is now as cheap as any other could ever be need look no further.
                for slot in table
                    .members
                    .span(resource)
                    .filter(|&slot| table.need[table.request(slot)] == 1)
                {
                    let (alone, others) = (table.alone(slot), &table.options[table.request(slot)]);
                    if fates[slot] == Fate::Keep
                        && others.iter().all(|&other| {
                            other as usize == slot || table.linear[other as usize] >= alone
                        })
                    {
                        fates[slot] = Fate::Take;
                    }
                }
                table.decided(fates)
            }
        }
    }
}
