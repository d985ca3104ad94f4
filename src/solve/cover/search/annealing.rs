//! Simulated annealing on single moves. It suits large blocks, where opening or closing a resource
//! is too coarse.

use rand::RngExt;

use super::assignment::Assignment;
use super::descent::Descent;
use crate::solve::Control;
use crate::solve::cover::subproblem::LocalRequest;
use crate::solve::random::Random;

/// The temperature falls geometrically to this share, and linearly to zero on top of that, so most
/// of the work is done cool.
const GEOMETRIC_COOLING: f64 = 0.1;
/// The temperature falls in at least this many stages, none longer than some milliseconds, since
/// the clock is read between them.
const FEWEST_STAGES: usize = 64;
const LONGEST_STAGE: usize = 500_000;
/// A rise of this many temperatures passes with chance e⁻¹², which is not worth a random draw.
const HOPELESS_RISE: f64 = 12.0;
/// The work of drawing and pricing a move.
const WORK_PER_TRIAL: usize = 8;

/// Heats the state to `heat` in `[0, 1]`, cools it over about `budget` work, and leaves it at a
/// local optimum.
pub fn search(
    state: &mut Assignment,
    budget: usize,
    heat: f64,
    random: &mut Random,
    control: &Control,
) {
    let subproblem = state.subproblem;
    let cost_per_pick = (state.cost - subproblem.constant) / state.picks.items().len() as f64;
    let hottest = cost_per_pick * heat;
    let start = state.work;
    let mut next_stage = 0;
    let mut temperature = hottest;
    for request in subproblem.requests.ids().cycle() {
        if state.work >= next_stage {
            let done = (state.work - start) as f64 / budget as f64;
            if done >= 1.0 || control.is_over() {
                break;
            }
            temperature = hottest * (1.0 - done) * GEOMETRIC_COOLING.powf(done);
            next_stage = state.work + (budget / FEWEST_STAGES).min(LONGEST_STAGE);
            state.journal.clear();
        }
        try_move(state, request, temperature, random);
    }
    Descent::new(state, control).run_everywhere(state);
    state.journal.clear();
}

/// Offers `request` a random slot, by Metropolis's rule. This is the inner loop, so the logarithm
/// is taken in single precision.
#[inline]
fn try_move(state: &mut Assignment, request: LocalRequest, temperature: f64, random: &mut Random) {
    let options = &state.subproblem.options[request];
    let pick = state.dearest_pick(request);
    let slot = options[random.random_range(0..options.len())];
    let rise = state.price(slot) - state.price(pick);
    state.work += WORK_PER_TRIAL;
    if !state.is_taken(slot)
        && rise < HOPELESS_RISE * temperature
        && rise < -temperature * f64::from(random.random::<f32>().ln())
    {
        state.shift(pick, slot);
    }
}
