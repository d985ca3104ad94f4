//! Simulated annealing on single moves. It suits large blocks, where opening or closing a resource is too coarse.

use rand::RngExt;

use super::assignment::Assignment;
use super::descent::Descent;
use crate::solve::Control;
use crate::solve::pace::Random;

/// Heats the state to `heat` in `[0, 1]`, cools it over about `budget` work, and leaves it at a local optimum.
pub fn search(
    state: &mut Assignment,
    budget: usize,
    heat: f64,
    random: &mut Random,
    control: &Control,
) {
    let table = state.table;
    let typical = (state.cost - table.constant) / state.picks.items().len() as f64;
    let hottest = typical * heat;
    let (start, mut next_check, mut temperature) = (state.work, 0, hottest);
    'cooling: loop {
        for request in 0..table.requests.len() {
            if state.work >= next_check {
                let done = (state.work - start) as f64 / budget as f64;
                if done >= 1.0 || control.is_over() {
                    break 'cooling;
                }
                temperature = hottest * (1.0 - done) * 0.1f64.powf(done);
                next_check = state.work + (budget / 64).min(500_000);
                state.journal.clear();
            }
            let (options, pick) = (&table.options[request], state.dearest_pick(request));
            let slot = options[random.random_range(0..options.len())] as usize;
            let rise = state.price(slot) - state.price(pick);
            state.work += 8;
            if !state.is_taken(slot)
                && rise < 12.0 * temperature
                && rise < -temperature * f64::from(random.random::<f32>().ln())
            {
                state.shift(pick, slot);
            }
        }
    }
    Descent::new(state, control).run_everywhere(state);
    state.journal.clear();
}
