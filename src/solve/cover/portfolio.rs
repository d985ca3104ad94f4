//! The searches for a better mapping, run side by side on the most promising options.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::ascent::Ascent;
use super::assignment::Assignment;
use super::columns::Columns;
use super::descent::Descent;
use super::relaxation::Relaxation;
use super::table::{Fate, Table};
use super::{annealing, diving, expansion, kicks, weighting};
use crate::model::{Mapping, Rows};
use crate::solve::pace::{self, Pace, Random};
use crate::solve::{Control, Ledger};

/// How many options beyond its need each request has, round by round. Narrow is quick, wide misses less.
const WIDTHS: [usize; 4] = [10, 6, 24, 12];

#[derive(Default)]
pub struct Portfolio {
    /// The latest results, whose blocks feed the integer program.
    found: Vec<Mapping>,
    /// Rounds since the mapping last improved.
    idle: usize,
    rounds: usize,
    /// The budget from which the integer program gets its next turn.
    program_due: usize,
}

/// Improves `picks` by descent, closing and what the incumbent does better. Returns the mapping and the work done.
pub fn polish(
    table: &Table,
    picks: Rows<usize, u32>,
    incumbent: &Mapping,
    control: &Control,
) -> (Mapping, usize) {
    let mut state = Assignment::new(table, picks);
    let mut descent = Descent::new(&state, control);
    descent.run_everywhere(&mut state);
    if state.work < 1_000_000 {
        (0..table.resources.len() as u32).for_each(|r| descent.try_closing(&mut state, r));
        descent.run(&mut state);
    }
    if !control.is_over() {
        state.fuse(&table.picks(incumbent));
    }
    (table.mapping(state.picks.items()), state.work + table.size())
}

impl Portfolio {
    /// A short search that needs no prices.
    pub fn mend(&mut self, table: &Table, pace: &Pace, ledger: &mut Ledger) {
        ledger.enter("search");
        self.run_chains(table, ledger, |state, random, control| {
            let picks = kicks::search(state, pace.budget, 0.0, random, control);
            state.assign_all(&picks);
        });
    }

    /// One round. While a tree is `closing` the gap and searching has stopped paying, most rounds are skipped.
    pub fn search(&mut self, ascent: &mut Ascent, pace: &Pace, closing: bool, ledger: &mut Ledger) {
        self.idle += 1;
        if closing && self.idle > 4 && !self.idle.is_multiple_of(3)
            || ledger.is_over()
            || !ledger.has_time_for(5 * ascent.relaxation.size())
        {
            return;
        }
        ledger.enter("search");
        let Some(table) = promising(ascent, WIDTHS[self.rounds % WIDTHS.len()], ledger) else {
            return;
        };
        let (before, classical) =
            (ledger.cost(), ledger.distribution.is_certain() && weighting::fits(&table));
        let plan =
            Plan { table: &table, relaxation: &ascent.relaxation, classical, budget: pace.budget };
        self.run_chains(&table, ledger, |state, random, control| {
            plan.follow(state, random, control)
        });
        if self.idle >= 4 && pace.budget >= self.program_due.max(50_000_000) {
            self.program_due = 4 * pace.budget;
            self.recombine(ascent, ledger);
        }
        if ledger.cost() < before * (1.0 - 1e-6) {
            self.idle = 0;
        }
    }

    /// Runs `chain` from the incumbent on each thread, and offers the best of all their changes.
    fn run_chains(
        &mut self,
        table: &Table,
        ledger: &mut Ledger,
        chain: impl Fn(&mut Assignment, &mut Random, &Control) + Sync,
    ) {
        let (control, seed, round) = (ledger.control, ledger.options.seed, self.rounds);
        self.rounds += 1;
        let mut best = Assignment::new(table, table.picks(ledger.mapping()));
        let (before, start) = (best.cost, best.work);
        let run = |index: usize| {
            let mut state = best.clone();
            chain(&mut state, &mut pace::random(seed, round, index), &control);
            (state.picks, state.work - start)
        };
        let mut spent = 0;
        for (picks, work) in
            (0..rayon::current_num_threads()).into_par_iter().map(run).collect::<Vec<_>>()
        {
            best.fuse(&picks);
            self.found.push(table.mapping(picks.items()));
            spent = spent.max(work);
        }
        self.found.drain(..self.found.len().saturating_sub(16));
        if best.cost < before * (1.0 - 1e-12) {
            if spent > 20 * table.size() {
                expansion::sweep(&mut best, &control);
            }
            ledger.offer(table.mapping(best.picks.items()));
        }
    }

    /// The integer program over the blocks of the LP and of recent mappings. HiGHS is slow on a large one.
    fn recombine(&self, ascent: &Ascent, ledger: &mut Ledger) {
        let whole = ascent.whole();
        if whole.requests.len() > 1_500 || ledger.is_over() {
            return;
        }
        let mut columns = Columns::new(whole);
        columns.add_picks(&whole.picks(ledger.mapping()));
        let start = columns.len();
        self.found.iter().for_each(|mapping| columns.add_picks(&whole.picks(mapping)));
        if ledger.cost() - ascent.bound < 0.015 * ledger.cost() {
            columns.add_levels(&ascent.relaxation);
        }
        if columns.len() > 2_500 {
            return;
        }
        ledger.enter("column_mip");
        if let Some(picks) = columns.best_cover(start, 10, &ledger.control) {
            ledger.offer(polish(whole, picks, ledger.mapping(), &ledger.control).0);
        }
    }
}

/// The incumbent's slots, and for each request the `width` best of those that a cheaper mapping could use.
fn promising(ascent: &mut Ascent, width: usize, ledger: &Ledger) -> Option<Arc<Table>> {
    let whole = ascent.whole();
    if whole.slots() <= 5 * whole.requests.len() && whole.size() > 200_000 {
        return Some(whole.clone());
    }
    let costs = ascent.reduced_costs(0.2, ledger);
    let mut fates = vec![Fate::Drop; whole.slots()];
    for slot in
        whole.ranked(width, |slot| costs.rise[slot]).items().iter().map(|&slot| slot as usize)
    {
        if fates[slot] == Fate::Drop && costs.bound + costs.rise[slot] < ledger.cost() {
            // A resource that is worth opening for one request is worth having for those who like it no less.
            let as_keen = |&other: &usize| costs.rise[other] <= costs.rise[slot] * (1.0 + 1e-9);
            whole
                .members
                .span(whole.owner[slot] as usize)
                .filter(as_keen)
                .for_each(|other| fates[other] = Fate::Keep);
        }
    }
    whole
        .picks(ledger.mapping())
        .items()
        .iter()
        .for_each(|&slot| fates[slot as usize] = Fate::Keep);
    whole.decided(fates).filter(|table| !table.requests.is_empty()).map(Arc::new)
}

/// What one chain does in one round.
struct Plan<'a> {
    table: &'a Arc<Table>,
    relaxation: &'a Relaxation,
    classical: bool,
    budget: usize,
}

impl Plan<'_> {
    /// Draws methods until the budget is spent, and leaves `elite` at the best of all that they found.
    fn follow(&self, elite: &mut Assignment, random: &mut Random, control: &Control) {
        let (mut state, until) = (elite.clone(), elite.work + self.budget);
        while state.work < until && !control.is_over() {
            let budget = (until - state.work).max(self.budget / 4);
            let run = budget.min(3_000 * self.table.size());
            let (method, mut heat) = (random.random_range(0..4), 0.03f64.powf(random.random()));
            if method == 0 && self.budget > 300 * self.relaxation.size() {
                let (picks, work) = diving::dive(self.relaxation, self.table, random, control);
                state.assign_all(&picks);
                state.work += work;
                Descent::new(&state, control).run_everywhere(&mut state);
                heat *= 0.2;
            } else if method == 1 && !self.classical {
                annealing::search(&mut state, run / 2, heat, random, control);
                heat *= 0.2;
            }
            if self.classical {
                weighting::search(&mut state, budget, random, control);
            } else {
                let picks = kicks::search(&mut state, run, heat, random, control);
                elite.fuse(&picks);
            }
            elite.fuse(&state.picks);
            state.assign_all(&elite.picks);
        }
        elite.work = state.work;
    }
}
