//! What one thread does in one round of search: runs from random starts, each fused with the best.

use std::sync::Arc;

use rand::RngExt;

use super::assignment::Assignment;
use super::descent::Descent;
use super::{annealing, diving, iterated_local_search, row_weighting};
use crate::solve::Control;
use crate::solve::cover::bound::Relaxation;
use crate::solve::cover::subproblem::Subproblem;
use crate::solve::random::Random;

/// Drawn evenly. A new start is costly and seldom better, so half of the runs go on from the best.
const STARTS: [Start; 4] = [Start::Dive, Start::Anneal, Start::Best, Start::Best];
/// Even the last run gets one part in so many of the budget, as a shorter one could not cool.
const MOST_PARTS: usize = 4;
/// A run takes at most this many passes over the core, so that a small core gets many starts.
const LONGEST_RUN_PASSES: usize = 3_000;
/// No one heat suits every job, so it is drawn on a log scale between this and 1.
const LEAST_HEAT: f64 = 0.03;
/// After a dive or annealing only this share of the heat is used, so as not to melt their result.
const HEAT_AFTER_NEW_START: f64 = 0.2;
/// A dive cannot stop halfway, so the budget must afford this many iterations of the relaxation.
const ITERATIONS_PER_DIVE: usize = 300;
/// Annealing gets one part in so many of what the run after it gets.
const RUN_PER_ANNEALING: usize = 2;

/// Where a run starts.
#[derive(Clone, Copy)]
enum Start {
    Dive,
    Anneal,
    Best,
}

pub struct Chain<'a> {
    pub core: &'a Arc<Subproblem>,
    pub relaxation: &'a Relaxation,
    /// The core is a plain weighted set cover, so that row weighting applies.
    pub is_classical: bool,
    pub budget: usize,
}

impl Chain<'_> {
    /// Runs until the budget is spent, and leaves `best` at the best of all that the runs found.
    pub fn run(&self, best: &mut Assignment, random: &mut Random, control: &Control) {
        let mut state = best.clone();
        let until = best.work + self.budget;
        while state.work < until && !control.is_over() {
            let left = (until - state.work).max(self.budget / MOST_PARTS);
            let length = left.min(LONGEST_RUN_PASSES * self.core.size());
            let heat = self.start(&mut state, length, random, control);
            if self.is_classical {
                row_weighting::search(&mut state, left, random, control);
            } else {
                best.fuse(&iterated_local_search::search(
                    &mut state, length, heat, random, control,
                ));
            }
            best.fuse(&state.picks);
            state.assign_all(&best.picks);
        }
        best.work = state.work;
    }

    /// Brings `state` to a random kind of start for a run of this length. Returns the run's heat.
    fn start(
        &self,
        state: &mut Assignment,
        length: usize,
        random: &mut Random,
        control: &Control,
    ) -> f64 {
        let start = STARTS[random.random_range(0..STARTS.len())];
        let heat = LEAST_HEAT.powf(random.random());
        match start {
            Start::Dive if self.budget > ITERATIONS_PER_DIVE * self.relaxation.size() => {
                let (picks, work) = diving::dive(self.relaxation, self.core, random, control);
                state.assign_all(&picks);
                state.work += work;
                Descent::new(state, control).run_everywhere(state);
                heat * HEAT_AFTER_NEW_START
            }
            Start::Anneal if !self.is_classical => {
                annealing::search(state, length / RUN_PER_ANNEALING, heat, random, control);
                heat * HEAT_AFTER_NEW_START
            }
            Start::Dive | Start::Anneal | Start::Best => heat,
        }
    }
}
