//! The configuration LP by column generation, and the integer program over the columns found.
//!
//! A column is a resource with a block. The master is re-solved from its last basis. Separation runs at prices
//! smoothed towards the best so far (Wentges), and each round proves a bound; the master's own value never is one.

use foldhash::HashSet;

use super::pricing::Pricer;
use super::reduce::Reduced;
use super::relaxation::Relaxation;
use super::table::Table;
use crate::demand::Workspace;
use crate::lp::Program;
use crate::model::Rows;
use crate::solve::{Control, Ledger};

/// Distinct blocks of a table, as lists of slots, with their costs.
pub struct Columns<'a> {
    table: &'a Table,
    blocks: Rows<usize, u32>,
    cost: Vec<f64>,
    seen: HashSet<Vec<u32>>,
    workspace: Workspace,
}

impl<'a> Columns<'a> {
    pub fn new(table: &'a Table) -> Self {
        Self {
            table,
            blocks: Rows::default(),
            cost: Vec::new(),
            seen: HashSet::default(),
            workspace: Workspace::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.cost.len()
    }

    fn cost_of(&mut self, slots: &[u32]) -> f64 {
        let r = self.table.owner[slots[0] as usize] as usize;
        let members: Vec<u32> =
            slots.iter().map(|slot| slot - self.table.members.span(r).start as u32).collect();
        let linear: f64 = slots.iter().map(|&slot| self.table.linear[slot as usize]).sum();
        self.table.cost[r] * self.table.restrictions[r].value(&members, &mut self.workspace)
            + linear
    }

    fn add(&mut self, mut slots: Vec<u32>) {
        slots.sort_unstable();
        if !slots.is_empty() && !self.seen.contains(&slots) {
            let cost = self.cost_of(&slots);
            self.cost.push(cost);
            self.blocks.push(slots.iter().copied());
            self.seen.insert(slots);
        }
    }

    /// Adds the blocks of a mapping.
    pub fn add_picks(&mut self, picks: &Rows<usize, u32>) {
        let mut slots = picks.items().to_vec();
        slots.sort_unstable();
        let table = self.table;
        slots
            .chunk_by(|&a, &b| table.owner[a as usize] == table.owner[b as usize])
            .for_each(|block| self.add(block.to_vec()));
    }

    /// Adds the level sets of a fractional solution that hold a noticeable part of it.
    pub fn add_levels(&mut self, relaxation: &Relaxation) {
        const NOTICEABLE: f32 = 0.01;
        let own = relaxation.table.slots_in(self.table);
        for r in 0..relaxation.table.resources.len() {
            let slots = relaxation
                .table
                .members
                .span(r)
                .filter_map(|slot| Some((relaxation.usage[slot], own[slot]?)));
            let mut used: Vec<(f32, u32)> =
                slots.filter(|&(usage, _)| usage > NOTICEABLE).collect();
            used.sort_by(|a, b| b.0.total_cmp(&a.0));
            for end in 1..=used.len() {
                if used.get(end).is_none_or(|next| used[end - 1].0 - next.0 > NOTICEABLE) {
                    self.add(used[..end].iter().map(|&(_, slot)| slot).collect());
                }
            }
        }
    }

    /// A row for each request's need. Where a request needs several resources, also one for each resource, which may
    /// serve only one block.
    fn program(&self) -> Program {
        let needs = self.table.need.iter().map(|&need| (f64::from(need), f64::INFINITY));
        let limits = if self.is_multiple() { self.table.resources.len() } else { 0 };
        Program::new(needs.chain(std::iter::repeat_n((f64::NEG_INFINITY, 1.0), limits)))
    }

    fn is_multiple(&self) -> bool {
        self.table.need.iter().any(|&need| need > 1)
    }

    fn load(&self, program: &mut Program, columns: std::ops::Range<usize>, unit: f64) {
        let (table, multiple) = (self.table, self.is_multiple());
        for column in columns {
            let slots = &self.blocks[column];
            let limit =
                multiple.then(|| table.requests.len() + table.owner[slots[0] as usize] as usize);
            let rows = slots.iter().map(|&slot| table.request(slot as usize)).chain(limit);
            program.add_column((self.cost[column] / unit).min(1e12), rows);
        }
    }

    /// Each slot's fraction under these column values.
    fn usage(&self, values: &[f64]) -> Vec<f64> {
        let mut usage = vec![0.0; self.table.slots()];
        self.blocks.iter().zip(values).for_each(|(slots, value)| {
            slots.iter().for_each(|&slot| usage[slot as usize] += value)
        });
        usage
    }

    /// The best cover by these columns that `nodes` nodes of HiGHS find. The first `start` columns must be a cover.
    /// Other columns exist, so this gives a mapping and never a bound.
    pub fn best_cover(
        &self,
        start: usize,
        nodes: usize,
        control: &Control,
    ) -> Option<Rows<usize, u32>> {
        let mut program = self.program();
        let unit = self.cost[..start].iter().sum::<f64>() / start as f64;
        self.load(&mut program, 0..self.len(), if unit.is_normal() { unit } else { 1.0 });
        let start: Vec<f64> =
            (0..self.len()).map(|column| if column < start { 1.0 } else { 0.0 }).collect();
        let usage = self.usage(&program.solve_whole(&start, nodes, &|| control.is_over())?.values);
        Some(self.table.best_by(|slot| -usage[slot]))
    }
}

/// A fractional solution of the configuration LP.
pub struct Fractional {
    pub usage: Vec<f64>,
    /// What it costs, which is the LP's value if `optimal`.
    pub value: f64,
    pub optimal: bool,
}

/// Generates columns until the LP is solved to `precision`, `budget` work is spent or `control` ends it. `center` is
/// the best prices so far, with their bound.
pub fn solve(
    reduced: &Reduced,
    columns: &mut Columns,
    (mut center, mut bound): (Vec<f64>, f64),
    (precision, budget): (f64, usize),
    control: &Control,
    ledger: &mut Ledger,
) -> Option<Fractional> {
    const SMOOTHING: [f64; 3] = [0.85, 0.5, 0.0];
    let (table, ceilings) = (&*reduced.table, reduced.ceilings());
    let unit = ((ledger.cost() - table.constant) / table.requests.len() as f64).max(1e-300);
    let (mut master, mut pricer) = (columns.program(), Pricer::new(table));
    // Being served alone keeps the master feasible, and every price under its ceiling.
    ceilings
        .iter()
        .enumerate()
        .for_each(|(u, ceiling)| master.add_column((ceiling / unit).min(1e12), [u].into_iter()));
    let alone = table.best_by(|slot| table.alone(slot));
    let (mut loaded, mut work, mut latest) = (0, 0, None);
    while work < budget && !control.is_over() {
        columns.load(&mut master, loaded..columns.len(), unit);
        loaded = columns.len();
        let Some(answer) = master.solve(&|| control.is_over()).filter(|answer| answer.optimal)
        else {
            break;
        };
        work += 100_000
            + answer.iterations
                * (5_000 + 20 * table.requests.len() + columns.blocks.items().len() / 2);
        let value = table.constant + unit * answer.objective;
        let duals: Vec<f64> = answer
            .duals
            .iter()
            .zip(&ceilings)
            .map(|(dual, &top)| (dual * unit).clamp(0.0, top))
            .collect();
        for smoothing in SMOOTHING {
            let prices: Vec<f64> = center
                .iter()
                .zip(&duals)
                .map(|(c, d)| smoothing * c + (1.0 - smoothing) * d)
                .collect();
            let (proved, violations) = pricer.price(table, &prices, |_, _| None, control);
            work += 2 * table.size();
            if proved > bound {
                (center, bound) = (prices, proved);
                ledger.certify(bound, || reduced.certificate(&center));
            }
            for violation in violations.iter().take(table.requests.len().max(50)) {
                let first = table.members.span(violation.resource).start as u32;
                let slots: Vec<u32> = violation.block.iter().map(|j| first + j).collect();
                let limit = answer
                    .duals
                    .get(table.requests.len() + violation.resource)
                    .map_or(0.0, |dual| dual * unit);
                let paid: f64 = slots.iter().map(|&slot| duals[table.request(slot as usize)]).sum();
                if columns.cost_of(&slots) < paid + limit - 1e-9 * unit {
                    columns.add(slots);
                }
            }
            if columns.len() > loaded {
                break;
            }
        }
        let (served_alone, values) = answer.values.split_at(table.requests.len());
        let mut usage = columns.usage(values);
        alone.pairs().for_each(|(u, &slot)| usage[slot as usize] += served_alone[u]);
        let optimal =
            value - bound <= precision * value || columns.len() == loaded && !control.is_over();
        latest = Some(Fractional { usage, value, optimal });
        if optimal {
            break;
        }
    }
    latest
}
