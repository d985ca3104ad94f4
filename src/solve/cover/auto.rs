//! `auto` for covers: rounds of bounding, searching and branching, each round longer than the last.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::ascent::Ascent;
use super::assignment::Assignment;
use super::branching::Branching;
use super::columns::{self, Columns};
use super::descent::Descent;
use super::reduce::Reduced;
use super::relaxation::reduced_costs;
use super::table::{Fate, Table};
use super::{annealing, diving, expansion, kicks, weighting};
use crate::model::{Mapping, Rows};
use crate::solve::Ledger;
use crate::solve::ledger::CLOSED;
use crate::solve::pace::{self, Pace, knob};

/// A table this small is solved exactly, whatever gap was asked for, unless that turns out to take long.
const TINY_SLOTS: usize = 200;
/// How many options beyond its need each request has in a search.
const SEARCH_WIDTH: usize = 10;

pub fn solve(reduced: &Reduced, ledger: &mut Ledger) {
    let (whole, asked) = (&*reduced.table, ledger.target);
    if whole.slots() <= TINY_SLOTS {
        ledger.target = CLOSED;
    }
    ledger.enter("descend");
    polish(whole, whole.picks(ledger.mapping()), ledger);
    if ledger.is_over() {
        return;
    }
    let ascent = Ascent::new(reduced, ledger);
    let mut pace = Pace::new(ascent.relaxation.size());
    let mut auto = Auto {
        reduced,
        ascent,
        core: None,
        tree: None,
        found: Vec::new(),
        bounding: 0,
        polishing: 0,
        idle: 0,
        simplex_due: 0,
    };
    while !ledger.is_over() {
        auto.bound(&pace, ledger);
        // While the bound still rises fast, the gap may be its fault alone, and searching would be wasted.
        if auto.ascent.momentum.estimate() < 0.5 * (ledger.cost() - auto.ascent.bound) || auto.bounding > 200_000_000 {
            auto.search(&pace, ledger);
            auto.branch(&pace, ledger);
        }
        if pace.budget > 5_000_000 {
            ledger.target = asked;
        }
        if !pace.next(ledger) {
            break;
        }
    }
}

struct Auto<'a> {
    reduced: &'a Reduced,
    ascent: Ascent<'a>,
    core: Option<Core>,
    tree: Option<Branching>,
    /// The latest results of the searches, whose blocks feed the integer program.
    found: Vec<Mapping>,
    /// The work spent on the bound, and on polishing its roundings.
    bounding: usize,
    polishing: usize,
    /// Rounds since a search last improved the mapping.
    idle: usize,
    /// The budget from which column generation gets its next turn.
    simplex_due: usize,
}

/// The reduced costs of the whole table at some prices, and the bound of those prices.
struct Core {
    bound: f64,
    rise: Vec<f64>,
}

/// Improves `picks` by descent, closing and what the incumbent does better, and offers them. Returns the work done.
fn polish(table: &Table, picks: Rows<usize, u32>, ledger: &mut Ledger) -> usize {
    let mut state = Assignment::new(table, picks);
    let mut descent = Descent::new(&state);
    descent.run_everywhere(&mut state);
    if state.work < 1_000_000 {
        (0..table.resources.len() as u32).for_each(|r| descent.try_closing(&mut state, r));
        descent.run(&mut state);
    }
    state.fuse(&table.picks(ledger.mapping()));
    offer(&state, ledger);
    state.work + table.size()
}

pub fn offer(state: &Assignment, ledger: &mut Ledger) {
    if state.cost < ledger.cost() * (1.0 - 1e-12) {
        ledger.offer(state.table.mapping(state.picks.items()));
    }
}

impl Auto<'_> {
    fn bound(&mut self, pace: &Pace, ledger: &mut Ledger) {
        let until = self.bounding + knob("LPSHARE", 3.0) as usize * pace.budget * rayon::current_num_threads();
        while self.bounding < until && !self.ascent.momentum.is_spent(ledger.cost()) && !ledger.is_over() {
            ledger.enter("bound");
            self.bounding += self.ascent.advance(ledger);
            if 6 * self.polishing < self.bounding && !ledger.is_over() {
                self.polishing += polish(&self.ascent.relaxation.table, self.ascent.relaxation.rounded(), ledger);
            }
        }
        // Single precision ends at about 10⁻⁶; the simplex method takes the last digits.
        let fine = ledger.target < 1e-5 && self.ascent.momentum.estimate() < 1e-4 * ledger.cost();
        if fine && pace.budget >= self.simplex_due && !ledger.is_over() {
            ledger.enter("columns");
            let (whole, control) = (&*self.reduced.table, ledger.control);
            let mut columns = Columns::new(whole);
            columns.add_picks(&whole.picks(ledger.mapping()));
            columns.add_levels(&self.ascent.relaxation);
            let (center, effort) =
                ((self.ascent.prices.clone(), self.ascent.bound), (0.1 * ledger.target, 10_000_000 + 4 * pace.budget));
            let fractional = columns::solve(self.reduced, &mut columns, center, effort, &control, ledger);
            self.simplex_due =
                if fractional.as_ref().is_some_and(|lp| lp.optimal) { usize::MAX } else { 8 * pace.budget };
            if let Some(fractional) = fractional {
                polish(whole, whole.best_by(|slot| -fractional.usage[slot]), ledger);
            }
        }
    }

    fn refresh_core(&mut self, ledger: &Ledger) -> &Core {
        let (ascent, whole) = (&self.ascent, &self.reduced.table);
        self.core.take_if(|core| ascent.bound - core.bound > 0.2 * (ledger.cost() - core.bound));
        self.core.get_or_insert_with(|| {
            let (bound, rise) = reduced_costs(whole, &ascent.prices, rayon::current_num_threads(), &ledger.control);
            Core { bound, rise }
        })
    }

    /// The incumbent's slots, and the most promising of those that a better mapping could use.
    fn search_table(&mut self, ledger: &Ledger) -> Option<Arc<Table>> {
        let whole = self.reduced.table.clone();
        if whole.slots() <= 5 * whole.requests.len() && whole.size() > 200_000 {
            return Some(whole);
        }
        let core = self.refresh_core(ledger);
        let promising = whole.ranked(knob("WIDTH", SEARCH_WIDTH as f64) as usize, |slot| core.rise[slot]);
        let mut fates = vec![Fate::Drop; whole.slots()];
        for &slot in promising.items().iter().filter(|&&slot| core.bound + core.rise[slot as usize] < ledger.cost()) {
            // A resource that is worth opening for one request is worth having for those who like it no less.
            let (slots, rise) = (whole.members.span(whole.owner[slot as usize] as usize), core.rise[slot as usize]);
            if fates[slot as usize] == Fate::Drop {
                slots
                    .filter(|&other| core.rise[other] <= rise * (1.0 + 1e-9))
                    .for_each(|other| fates[other] = Fate::Keep);
            }
        }
        whole.picks(ledger.mapping()).items().iter().for_each(|&slot| fates[slot as usize] = Fate::Keep);
        whole.decided(fates).filter(|table| !table.requests.is_empty()).map(Arc::new)
    }

    /// One chain for each thread, each with a method of its own; then the best of all their changes.
    fn search(&mut self, pace: &Pace, ledger: &mut Ledger) {
        self.idle += 1;
        if ledger.is_over()
            || self.idle > 4
                && self.tree.as_ref().is_some_and(|branching| branching.tree.is_promising(ledger))
                && self.idle % 4 != 0
        {
            return;
        }
        ledger.enter("search");
        let Some(table) = self.search_table(ledger) else { return };
        let (before, control, seed, threads) =
            (ledger.cost(), ledger.control, ledger.options.seed, rayon::current_num_threads());
        let mut best = Assignment::new(&table, table.picks(ledger.mapping()));
        let classical = ledger.distribution.is_certain() && weighting::fits(&table);
        let relaxation = &self.ascent.relaxation;
        let chain = |chain: usize| {
            let (mut state, mut random) = (best.clone(), pace::random(seed, pace.round, chain));
            let mut elite = state.clone();
            let until = state.work + pace.budget;
            while state.work < until && !control.is_over() {
                let budget = (until - state.work).max(pace.budget / 4).min(knob("RUN", 3000.0) as usize * table.size());
                let method = match knob("METHOD", 9.0) as usize {
                    9 => random.random_range(0..4),
                    m => m,
                };
                if method == 0 && pace.budget > 300 * relaxation.size() {
                    let (picks, work) = diving::dive(relaxation, &table, &mut random, &control);
                    state.assign_all(&picks);
                    state.work += work;
                    Descent::new(&state).run_everywhere(&mut state);
                } else if classical {
                    weighting::search(&mut state, pace.budget, &mut random, &control);
                    elite.fuse(&state.picks);
                    continue;
                } else if method == 1 {
                    annealing::search(&mut state, budget / 2, &mut random, &control);
                }
                let picks = kicks::search(&mut state, budget / 2, &mut random, &control);
                elite.fuse(&state.picks);
                elite.fuse(&picks);
                if knob("TRACE", 0.0) > 1.0 {
                    state.assign_all(&picks);
                    eprintln!(
                        "   {:.3} method {method} budget {budget} slots {} got {:.7} elite {:.7}",
                        control.started.elapsed().as_secs_f64(),
                        table.slots(),
                        state.cost,
                        elite.cost
                    );
                }
                state.assign_all(&elite.picks);
            }
            elite.picks
        };
        for picks in (0..threads).into_par_iter().map(chain).collect::<Vec<_>>() {
            best.fuse(&picks);
            self.found.push(table.mapping(picks.items()));
        }
        self.found.drain(..self.found.len().saturating_sub(16));
        if best.cost < before * (1.0 - 1e-12) && pace.budget > 10 * table.size() {
            let mut descent = Descent::new(&best);
            expansion::sweep(&mut best, &mut descent, &control);
        }
        offer(&best, ledger);
        if self.idle == knob("MIPIDLE", 6.0) as usize && pace.budget > 50_000_000 {
            self.recombine(ledger);
        }
        if ledger.cost() < before * (1.0 - 1e-6) {
            self.idle = 0;
        }
    }

    /// The integer program over the blocks of the LP and of recent mappings.
    fn recombine(&self, ledger: &mut Ledger) {
        let whole = &*self.reduced.table;
        if whole.requests.len() > 1_500 || ledger.is_over() {
            return;
        }
        let mut columns = Columns::new(whole);
        columns.add_picks(&whole.picks(ledger.mapping()));
        let start = columns.len();
        self.found.iter().for_each(|mapping| columns.add_picks(&whole.picks(mapping)));
        if columns.len() < 2_000 {
            columns.add_levels(&self.ascent.relaxation);
        }
        ledger.enter("column_mip");
        if let Some(picks) = columns.best_cover(start, 20, &ledger.control.portion(0.1)) {
            polish(whole, picks, ledger);
        }
    }

    fn branch(&mut self, pace: &Pace, ledger: &mut Ledger) {
        let gap = ledger.cost() - self.ascent.bound;
        if ledger.is_over()
            || self.ascent.momentum.estimate() > 0.05 * gap
            || pace.budget < 100 * self.ascent.relaxation.size()
            || knob("NOTREE", 0.0) > 0.0
        {
            return;
        }
        ledger.enter("branch");
        if self.tree.is_none() {
            self.core = None;
            let whole = self.reduced.table.clone();
            let core = self.refresh_core(ledger);
            let fates = core.rise.iter().map(|rise| Fate::keep_if(core.bound + rise < ledger.cutoff())).collect();
            let Some(table) = whole.decided(fates) else { return ledger.prove(ledger.cutoff()) };
            if pace.budget < 30 * table.size() {
                return;
            }
            let bound = core.bound;
            self.tree = Some(Branching::new(table, bound, &self.ascent.relaxation));
        }
        if let Some(tree) = &mut self.tree {
            tree.explore(pace.budget, ledger);
        }
    }
}
