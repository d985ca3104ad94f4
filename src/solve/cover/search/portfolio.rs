//! The rounds of search: chains side by side on a core, and now and then an integer program.

use rayon::prelude::*;

use super::assignment::Assignment;
use super::chain::Chain;
use super::core::promising;
use super::polishing::polish;
use super::{expansion, iterated_local_search, row_weighting};
use crate::model::Mapping;
use crate::solve::cover::bound::{Ascent, Columns};
use crate::solve::cover::subproblem::Subproblem;
use crate::solve::random::{self, Random};
use crate::solve::{Control, Incumbent, Instance, OutOfTime};

/// The core's width, round by round. Narrow is quick, wide misses less.
const WIDTHS: [usize; 4] = [10, 6, 24, 12];
/// The iterations that setting up a round counts as. It cannot be interrupted.
const SETUP_ITERATIONS: usize = 5;
/// After this many rounds without a noticeable gain, the chains have stopped paying...
const PATIENCE: usize = 4;
const NOTICEABLE_GAIN: f64 = 1e-6;
/// ...and run only once in so many rounds while a tree is closing the gap.
const ROUNDS_PER_IDLE_SEARCH: usize = 3;
/// A cost that falls by less than this share has only been rounded differently.
const ROUNDING: f64 = 1e-12;
/// Expansion moves follow only chains of more passes than this, beside which a sweep is cheap.
const PASSES_BEFORE_SWEEP: usize = 20;

/// The integer program counts no work, so it waits for long rounds, and after each turn for rounds
/// that are longer by this factor.
const FIRST_PROGRAM_BUDGET: usize = 50_000_000;
const PROGRAM_BACKOFF: usize = 4;
/// HiGHS is slow on a program with more rows or columns than these.
const MOST_PROGRAM_REQUESTS: usize = 1_500;
const MOST_PROGRAM_COLUMNS: usize = 2_500;
/// Only a mapping is wanted of it, which its heuristics find near the root if at all.
const PROGRAM_NODES: usize = 10;
/// It gets the blocks of this many recent mappings, and those of the LP if the gap is within this
/// share of the cost: an LP that lies further off says little of good mappings.
const REMEMBERED_MAPPINGS: usize = 16;
const TIGHT_GAP: f64 = 0.015;

pub struct Portfolio {
    seed: u64,
    is_certain: bool,
    /// The latest results, whose blocks feed the integer program.
    found: Vec<Mapping>,
    /// Rounds since the mapping last improved.
    idle: usize,
    rounds: usize,
    /// The budget from which the integer program gets its next turn.
    program_due: usize,
}

impl Portfolio {
    pub fn new(instance: &Instance) -> Self {
        Self {
            seed: instance.options.seed,
            is_certain: instance.is_certain,
            found: Vec::new(),
            idle: 0,
            rounds: 0,
            program_due: FIRST_PROGRAM_BUDGET,
        }
    }

    /// A short search that needs no prices, and accepts nothing worse.
    pub fn mend(
        &mut self,
        subproblem: &Subproblem,
        budget: usize,
        incumbent: &mut Incumbent,
        control: &Control,
    ) {
        incumbent.enter("search");
        self.run_chains(subproblem, incumbent, control, |state, random| {
            let picks = iterated_local_search::search(state, budget, 0.0, random, control);
            state.assign_all(&picks);
        });
    }

    /// One round, of `budget` work on each thread. `is_closing`: a tree is closing the gap.
    pub fn search(
        &mut self,
        ascent: &mut Ascent,
        budget: usize,
        is_closing: bool,
        incumbent: &mut Incumbent,
        control: &Control,
    ) -> Result<(), OutOfTime> {
        self.idle += 1;
        let rests = self.idle > PATIENCE && !self.idle.is_multiple_of(ROUNDS_PER_IDLE_SEARCH);
        if (is_closing && rests) || incumbent.is_final(control) {
            return Ok(());
        }
        control.ensure_time_for(SETUP_ITERATIONS * ascent.relaxation.size())?;
        incumbent.enter("search");
        let width = WIDTHS[self.rounds % WIDTHS.len()];
        // With whole costs the cutoff can leave far fewer slots. But a search also gains by passing
        // through mappings that are no better, so one round in each cycle keeps theirs too.
        let is_lenient = self.rounds.is_multiple_of(WIDTHS.len());
        let limit = if is_lenient { incumbent.cost() } else { incumbent.cutoff() };
        let Some(core) = promising(ascent, width, limit, incumbent, control) else { return Ok(()) };
        let before = incumbent.cost();
        let is_classical = self.is_certain && row_weighting::fits(&core);
        let chain = Chain { core: &core, relaxation: &ascent.relaxation, is_classical, budget };
        self.run_chains(&core, incumbent, control, |best, random| chain.run(best, random, control));
        if self.idle >= PATIENCE && budget >= self.program_due {
            self.program_due = PROGRAM_BACKOFF * budget;
            self.recombine(ascent, incumbent, control);
        }
        if incumbent.cost() < before * (1.0 - NOTICEABLE_GAIN) {
            self.idle = 0;
        }
        Ok(())
    }

    /// Runs `chain` from the incumbent on each thread, and offers the best of all their changes.
    fn run_chains(
        &mut self,
        subproblem: &Subproblem,
        incumbent: &mut Incumbent,
        control: &Control,
        chain: impl Fn(&mut Assignment, &mut Random) + Sync,
    ) {
        let mut best = Assignment::new(subproblem, subproblem.picks(incumbent.mapping()));
        let before = best.cost;
        let run = |index: usize| {
            let mut state = best.clone();
            chain(&mut state, &mut random::for_chain(self.seed, self.rounds, index));
            (state.picks, state.work - best.work)
        };
        let results: Vec<_> = (0..rayon::current_num_threads()).into_par_iter().map(run).collect();
        self.rounds += 1;
        let mut longest = 0;
        for (picks, work) in results {
            best.fuse(&picks);
            self.found.push(subproblem.mapping(picks.items()));
            longest = longest.max(work);
        }
        self.found.drain(..self.found.len().saturating_sub(REMEMBERED_MAPPINGS));
        if best.cost < before * (1.0 - ROUNDING) {
            if longest > PASSES_BEFORE_SWEEP * subproblem.size() {
                expansion::sweep(&mut best, control);
            }
            incumbent.offer(best.mapping());
        }
    }

    /// The integer program over the blocks of recent mappings and of the LP.
    fn recombine(&self, ascent: &Ascent, incumbent: &mut Incumbent, control: &Control) {
        let whole = ascent.whole();
        if whole.requests.len() > MOST_PROGRAM_REQUESTS || incumbent.is_final(control) {
            return;
        }
        let mut columns = Columns::new(whole);
        columns.add_picks(&whole.picks(incumbent.mapping()));
        let start = columns.len();
        self.found.iter().for_each(|mapping| columns.add_picks(&whole.picks(mapping)));
        if incumbent.cost() - ascent.bound < TIGHT_GAP * incumbent.cost() {
            columns.add_levels(&ascent.relaxation);
        }
        if columns.len() > MOST_PROGRAM_COLUMNS {
            return;
        }
        incumbent.enter("column_mip");
        if let Some(picks) = columns.best_cover(start, PROGRAM_NODES, control) {
            incumbent.offer(polish(whole, picks, incumbent.mapping(), control).mapping);
        }
    }
}
