//! Iterated local search: force a resource open or shut, or one request elsewhere, repair by best responses, and keep
//! the outcome by the rule of simulated annealing.

use rand::RngExt;

use super::assignment::Assignment;
use super::descent::{Descent, NO_RESOURCE};
use crate::model::Rows;
use crate::solve::Control;
use crate::solve::pace::Random;

/// Spends about `budget` work, cooling from `heat` in `[0, 1]`, and returns the best picks seen. `state` is left where
/// the search ended.
pub fn search(
    state: &mut Assignment,
    budget: usize,
    heat: f64,
    random: &mut Random,
    control: &Control,
) -> Rows<usize, u32> {
    let mut descent = Descent::new(state, control);
    let (mut best, mut best_cost, mut moved) = (state.picks.clone(), state.cost, Vec::new());
    let open = state.served.iter().filter(|&&served| served > 0).count().max(1);
    let heat = (state.cost - state.table.constant) / open as f64 * 0.6 * heat;
    let (start, mut losers) = (state.work, Vec::new());
    while state.work < start + budget && !descent.is_late(state) {
        let before = state.cost;
        state.journal.clear();
        kick(state, &mut descent, &mut losers, random);
        let temperature = heat * (1.0 - (state.work - start) as f64 / budget as f64).max(0.0);
        if state.cost > before - temperature * random.random::<f64>().max(1e-9).ln() + descent.noise
        {
            state.undo_to(0);
            continue;
        }
        moved.extend(state.journal.iter().map(|&(from, _)| state.table.request(from as usize)));
        if state.cost < best_cost - descent.noise {
            best_cost = state.cost;
            moved.drain(..).for_each(|u| best[u].copy_from_slice(&state.picks[u]));
        } else if moved.len() > 2 * best.len() {
            moved.clear();
            moved.extend(0..best.len());
        }
    }
    state.journal.clear();
    best
}

fn kick(state: &mut Assignment, descent: &mut Descent, losers: &mut Vec<u32>, random: &mut Random) {
    let table = state.table;
    let request = random.random_range(0..table.requests.len());
    let slot =
        table.options[request][random.random_range(0..table.options[request].len())] as usize;
    let r = table.owner[slot];
    state.work += 50;
    if state.is_taken(slot) {
        descent.barred = r;
        descent.evict(state, r, f64::INFINITY);
    } else {
        descent.held = r;
        state.shift(state.dearest_pick(request), slot);
        let eagerness = [0.0, 0.5, 1.0, 1.0][random.random_range(0..4)];
        for other in table.members.span(r as usize).filter(|_| eagerness > 0.0) {
            let pick = state.dearest_pick(table.request(other));
            if descent.is_late(state) {
                break;
            } else if !state.is_taken(other)
                && table.linear[other] <= state.price(pick)
                && random.random::<f64>() < eagerness
            {
                state.shift(pick, other);
            }
        }
    }
    descent.follow(state, 0);
    if random.random() {
        descent.run(state);
    }
    (descent.barred, descent.held) = (NO_RESOURCE, NO_RESOURCE);
    losers.clear();
    losers.extend(
        state
            .journal
            .iter()
            .map(|&(from, _)| table.owner[from as usize])
            .filter(|&loser| loser != r),
    );
    losers.sort_unstable();
    losers.dedup();
    while !losers.is_empty() {
        let loser = losers.swap_remove(random.random_range(0..losers.len()));
        descent.try_closing(state, loser);
    }
    descent.revisit(r);
    descent.run(state);
}
