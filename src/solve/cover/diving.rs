//! Diving: settle the requests that the relaxation is surest of, solve again, and repeat.

use std::sync::Arc;

use rand::RngExt;

use super::relaxation::Relaxation;
use super::table::{Fate, Table};
use crate::model::Rows;
use crate::solve::Control;
use crate::solve::pace::Random;

/// Picks of `table`, which must have settled at least what `start` has, and the work done.
pub fn dive(
    start: &Relaxation,
    table: &Arc<Table>,
    random: &mut Random,
    control: &Control,
) -> (Rows<usize, u32>, usize) {
    let mut relaxation = start.moved_to(table.clone(), 1);
    // Some dives settle the dearest requests first, others the surest.
    let (importance, noise) = (0.4 * random.random::<f64>().powi(2), 0.3 * random.random::<f64>());
    let mut work = 0;
    let last = loop {
        work += 30 * relaxation.size() + relaxation.epoch(40, control);
        let (now, rounded) = (relaxation.table.clone(), relaxation.rounded());
        let mut fates = vec![Fate::Keep; now.slots()];
        let mood: Vec<f64> =
            now.resources.iter().map(|_| 1.0 + noise * random.random::<f64>()).collect();
        let price = |slot: u32| relaxation.prices[now.request(slot as usize)];
        let (sure, unsure): (Vec<u32>, Vec<u32>) =
            rounded.items().iter().partition(|&&slot| relaxation.usage[slot as usize] > 0.99);
        let key = |slot: u32| {
            f64::from(relaxation.usage[slot as usize])
                * mood[now.owner[slot as usize] as usize]
                * price(slot).powf(importance)
        };
        let mut ranked: Vec<(f64, u32)> = unsure.iter().map(|&slot| (key(slot), slot)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut allowance = 0.1 * unsure.iter().map(|&slot| price(slot)).sum::<f64>();
        for (_, slot) in ranked {
            fates[slot as usize] = Fate::Take;
            allowance -= price(slot);
            if allowance < 0.0 {
                break;
            }
        }
        sure.into_iter().for_each(|slot| fates[slot as usize] = Fate::Take);
        match now.decided(fates).filter(|next| !next.requests.is_empty() && !control.is_over()) {
            Some(next) => relaxation = relaxation.moved_to(Arc::new(next), 1),
            None => break now.mapping(rounded.items()),
        }
    };
    (table.picks(&last), work)
}
