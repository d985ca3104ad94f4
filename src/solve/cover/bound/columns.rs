//! A pool of columns of the configuration LP, and the linear and integer programs over it.
//!
//! A column is a resource with a block. A program has a row for each request's need. Where a
//! request needs several resources, it also has one for each resource, which may serve one block.

use std::ops::Range;

use foldhash::HashSet;

use super::relaxation::Relaxation;
use crate::demand::Workspace;
use crate::lp::Program;
use crate::model::{Id, IdVec, Rows, Slot};
use crate::solve::Control;
use crate::solve::cover::subproblem::{LocalResource, Picks, Subproblem};

/// A fraction, or a step between two, that is smaller than this is the first-order method's noise.
const NOTICEABLE: f32 = 0.01;
/// Scaled costs are capped here, well below what HiGHS takes for infinite.
pub(super) const LARGEST_COST: f64 = 1e12;

/// Distinct blocks of a subproblem, as ascending lists of slots, with their costs.
pub struct Columns<'a> {
    subproblem: &'a Subproblem,
    blocks: Rows<usize, Slot>,
    cost: Vec<f64>,
    seen: HashSet<Vec<Slot>>,
    has_resource_rows: bool,
    workspace: Workspace,
}

impl<'a> Columns<'a> {
    pub fn new(subproblem: &'a Subproblem) -> Self {
        Self {
            subproblem,
            blocks: Rows::default(),
            cost: Vec::new(),
            seen: HashSet::default(),
            has_resource_rows: subproblem.need.iter().any(|&need| need > 1),
            workspace: Workspace::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.cost.len()
    }

    /// The slots of all columns together.
    pub(super) fn entries(&self) -> usize {
        self.blocks.items().len()
    }

    pub(super) fn cost_of(&mut self, slots: &[Slot]) -> f64 {
        self.subproblem.block_cost(slots, &mut self.workspace)
    }

    pub(super) fn add(&mut self, mut slots: Vec<Slot>) {
        slots.sort_unstable();
        if !slots.is_empty() && !self.seen.contains(&slots) {
            let cost = self.cost_of(&slots);
            self.cost.push(cost);
            self.blocks.push(slots.iter().copied());
            self.seen.insert(slots);
        }
    }

    /// Adds the blocks of a mapping.
    pub fn add_picks(&mut self, picks: &Picks) {
        let mut slots = picks.items().to_vec();
        slots.sort_unstable();
        let owner = &self.subproblem.owner;
        for block in slots.chunk_by(|&a, &b| owner[a] == owner[b]) {
            self.add(block.to_vec());
        }
    }

    /// Adds the level sets of a fractional solution that hold a noticeable part of it.
    pub fn add_levels(&mut self, relaxation: &Relaxation) {
        let active = &relaxation.subproblem;
        let ours = active.slots_in(self.subproblem);
        for r in active.resources.ids() {
            let slots = active.slots_of(r).filter_map(|s| Some((relaxation.usage[s], ours[s]?)));
            let mut used: Vec<_> = slots.filter(|&(usage, _)| usage > NOTICEABLE).collect();
            used.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (last, &(level, _)) in used.iter().enumerate() {
                if used.get(last + 1).is_none_or(|&(next, _)| level - next > NOTICEABLE) {
                    self.add(used[..=last].iter().map(|&(_, slot)| slot).collect());
                }
            }
        }
    }

    /// The rows, without any column yet.
    pub(super) fn program(&self) -> Program {
        let needs = self.subproblem.need.iter().map(|&need| (f64::from(need), f64::INFINITY));
        let limits = if self.has_resource_rows { self.subproblem.resources.len() } else { 0 };
        Program::new(needs.chain(std::iter::repeat_n((f64::NEG_INFINITY, 1.0), limits)))
    }

    pub(super) fn resource_row(&self, r: LocalResource) -> Option<usize> {
        self.has_resource_rows.then(|| self.subproblem.requests.len() + r.index())
    }

    /// Adds some columns to `program`, with their costs divided by `unit`.
    pub(super) fn load(&self, program: &mut Program, columns: Range<usize>, unit: f64) {
        for column in columns {
            let slots = &self.blocks[column];
            let needs = slots.iter().map(|&slot| self.subproblem.request(slot).index());
            let limit = self.resource_row(self.subproblem.owner[slots[0]]);
            program.add_column((self.cost[column] / unit).min(LARGEST_COST), needs.chain(limit));
        }
    }

    /// Each slot's fraction under these column values.
    pub(super) fn usage(&self, values: &[f64]) -> IdVec<Slot, f64> {
        let mut usage = IdVec::filled(self.subproblem.slots(), 0.0);
        for (slots, value) in self.blocks.iter().zip(values) {
            slots.iter().for_each(|&slot| usage[slot] += value);
        }
        usage
    }

    /// The best cover by these columns that `nodes` nodes of HiGHS find. The first `start` columns
    /// must be a cover. Other columns exist, so this gives a mapping and never a bound.
    pub fn best_cover(&self, start: usize, nodes: usize, control: &Control) -> Option<Picks> {
        let mut program = self.program();
        let unit = self.cost[..start].iter().sum::<f64>() / start as f64;
        self.load(&mut program, 0..self.len(), if unit.is_normal() { unit } else { 1.0 });
        let mut values = vec![0.0; self.len()];
        values[..start].fill(1.0);
        let answer = program.solve_whole(&values, nodes, &|| control.is_over())?;
        let usage = self.usage(&answer.values);
        Some(self.subproblem.best_by(|slot| -usage[slot]))
    }
}
