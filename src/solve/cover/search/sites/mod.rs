//! The search under constraints where each request has a list of options.
//!
//! Each thread alternates two methods. Kicks decide which resources open, and suit small blocks.
//! Annealing moves requests among those that are open, and suits large ones. A run starts from the
//! best mapping, or from a set of resources that the bound has opened.

mod descent;
mod kicks;
mod state;

use std::ops::RangeInclusive;

use rand::RngExt;
use rayon::prelude::*;

use super::heat_bath::{self, Cooling};
use crate::model::{IdVec, Mapping, Resource};
use crate::solve::Control;
use crate::solve::cover::bound::TollAscent;
use crate::solve::cover::constraints::Loads;
use crate::solve::cover::subproblem::{Picks, Subproblem};
use crate::solve::random::{self, Random};
use kicks::{Best, Kicks, Severity};
use state::State;

/// The most work of one run, for each request. Several short runs beat one long one.
const RUN_WORK_PER_REQUEST: usize = 100_000;
/// The share of runs that anneal before they kick.
const ANNEALED_RUNS: f64 = 0.3;
/// First temperatures are drawn from a range, since no one suits every job. For kicks they are
/// shares of an open resource's mean cost, and for annealing of a request's.
const KICK_HEAT: RangeInclusive<f64> = 0.001..=0.03;
const ANNEALING_HEAT: RangeInclusive<f64> = 0.03..=0.3;
/// Annealing ends at this share of its first temperature, and with this play (see [`Cooling`]).
const COOLING: f64 = 0.03;
const LAST_PLAY: f64 = 0.2;

#[derive(Default)]
pub struct Sites {
    /// What each thread has learnt of the weights that keep its search near the limits.
    severities: Vec<Severity>,
    rounds: usize,
}

/// What all threads of one round share.
pub struct Round<'a> {
    /// It has the slots of `start`.
    pub core: &'a Subproblem,
    pub start: &'a Mapping,
    /// Empty, and without fines.
    pub limits: &'a Loads<'a>,
    pub ascent: Option<&'a TollAscent<'a>>,
    pub budget: usize,
    pub seed: u64,
}

impl Sites {
    /// Each thread's best mapping, or its last if it found none that is feasible.
    pub fn search(&mut self, round: &Round, control: &Control) -> Vec<Mapping> {
        let core = round.core;
        let nearest = state::nearest_first(core);
        let first = State::new(core, &nearest, core.picks(round.start), round.limits.clone());
        let number = self.rounds;
        self.rounds += 1;
        self.severities.resize(rayon::current_num_threads(), Severity::new());
        let run = |(chain, severity): (usize, &mut Severity)| {
            let random = &mut random::for_chain(round.seed, number, chain);
            Chain { round, state: first.clone(), severity, random, control }.run(number + chain)
        };
        self.severities.par_iter_mut().enumerate().map(run).collect()
    }
}

struct Chain<'a> {
    round: &'a Round<'a>,
    state: State<'a>,
    severity: &'a mut Severity,
    random: &'a mut Random,
    control: &'a Control<'a>,
}

impl Chain<'_> {
    fn run(mut self, first_turn: usize) -> Mapping {
        let mut best = Best { picks: None, cost: f64::INFINITY };
        best.consider(&mut self.state);
        let until = self.state.assignment.work + self.round.budget;
        let longest =
            (RUN_WORK_PER_REQUEST * self.state.core.requests.len()).min(self.round.budget);
        for turn in first_turn.. {
            if self.state.assignment.work >= until || self.control.is_over() {
                break;
            }
            let fresh = (turn % 2 == 0).then(|| self.picks_from_bound()).flatten();
            if let Some(picks) = fresh.as_ref().or(best.picks.as_ref()) {
                self.state.assign_all(picks);
            }
            if self.random.random_bool(ANNEALED_RUNS) {
                self.anneal(longest / 2);
                best.consider(&mut self.state);
            }
            let heat = self.draw(KICK_HEAT);
            let openness = self.round.ascent.map(|ascent| &ascent.openness);
            let mut own = Best { picks: None, cost: f64::INFINITY };
            Kicks::new(&mut self.state, openness, self.severity, self.random, self.control)
                .run(longest, heat, &mut own);
            if own.cost <= best.cost {
                best = own;
            }
        }
        match best.picks {
            Some(picks) => self.state.core.mapping(picks.items()),
            None => self.state.mapping(),
        }
    }

    /// Evenly on a logarithmic scale.
    fn draw(&mut self, range: RangeInclusive<f64>) -> f64 {
        range.end() * (range.start() / range.end()).powf(self.random.random())
    }

    /// Each request at its nearest resources among a set that the bound has opened.
    fn picks_from_bound(&mut self) -> Option<Picks> {
        let sets = &self.round.ascent?.open_sets;
        let set = sets.get(self.random.random_range(0..sets.len().max(1)))?;
        let mut is_open = IdVec::<Resource, bool>::filled(self.state.loads.resources(), false);
        set.iter().for_each(|&resource| is_open[resource] = true);
        let core = self.state.core;
        let key = |slot| match is_open[self.state.resource(slot)] {
            true => -1.0 / (1.0 + core.linear[slot] / self.state.cost().max(f64::MIN_POSITIVE)),
            false => core.alone(slot),
        };
        Some(core.best_by(key))
    }

    fn anneal(&mut self, budget: usize) {
        let cost = self.state.cost();
        let price = if cost > 0.0 { cost / self.state.loads.items.len() as f64 } else { 1.0 };
        let heat = self.draw(ANNEALING_HEAT);
        let cooling = Cooling {
            hot: heat * price,
            cold: COOLING * heat * price,
            first_play: heat.sqrt(),
            last_play: LAST_PLAY,
            budget,
        };
        heat_bath::anneal(&mut self.state, cooling, self.random, self.control);
        heat_bath::settle(&mut self.state, price, self.random, self.control);
    }
}
