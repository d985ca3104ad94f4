//! Diving: settle the requests that the relaxation is surest of, solve again, and repeat.

use std::sync::Arc;

use rand::RngExt;

use crate::model::{IdVec, Slot};
use crate::solve::Control;
use crate::solve::cover::bound::Relaxation;
use crate::solve::cover::subproblem::{Fate, Fates, LocalResource, Picks, Subproblem};
use crate::solve::random::Random;

/// Chains run side by side, so each dive keeps to its own thread.
const THREADS: usize = 1;
/// Each level starts from the iterate of the one above, so a short epoch is enough.
const EPOCH_STEPS: usize = 40;
/// A fraction above this counts as whole.
const WHOLE: f32 = 0.99;
/// A level settles this share, by price, of the picks that are not whole. Less would dive slowly,
/// and more would leave the relaxation no say.
const SETTLED_PER_LEVEL: f64 = 0.1;
/// The limits of a [`Rule`]. Both are small, so that the fractions still decide most.
const LARGEST_PRICE_EXPONENT: f64 = 0.4;
const LARGEST_PERTURBATION: f64 = 0.3;

/// How one dive ranks picks. It is drawn at random, so that dives differ.
struct Rule {
    /// Zero settles the surest requests first; more favours the dearest.
    price_exponent: f64,
    /// Each resource's slots are favoured by a random share, up to this.
    perturbation: f64,
}

/// Picks of `subproblem`, which must have settled at least what `start` has, and the work done.
pub fn dive(
    start: &Relaxation,
    subproblem: &Arc<Subproblem>,
    random: &mut Random,
    control: &Control,
) -> (Picks, usize) {
    let mut relaxation = start.moved_to(subproblem.clone(), THREADS);
    let rule = Rule {
        price_exponent: LARGEST_PRICE_EXPONENT * random.random::<f64>().powi(2),
        perturbation: LARGEST_PERTURBATION * random.random::<f64>(),
    };
    let mut work = 0;
    loop {
        work += relaxation.building_work() + relaxation.epoch(EPOCH_STEPS, control);
        let rounded = relaxation.rounded();
        match relaxation.subproblem.decided(rule.fates(&relaxation, &rounded, random)) {
            Some(next) if !next.requests.is_empty() && !control.is_over() => {
                relaxation = relaxation.moved_to(Arc::new(next), THREADS);
            }
            _ => return (subproblem.picks(&relaxation.subproblem.mapping(rounded.items())), work),
        }
    }
}

impl Rule {
    /// Takes the whole picks of `rounded`, and the best ranked of the others.
    fn fates(&self, relaxation: &Relaxation, rounded: &Picks, random: &mut Random) -> Fates {
        let Relaxation { subproblem, usage, prices, .. } = relaxation;
        let draw_favour = |_| 1.0 + self.perturbation * random.random::<f64>();
        let favour: IdVec<LocalResource, f64> =
            subproblem.resources.ids().map(draw_favour).collect();
        let price = |slot: Slot| prices[subproblem.request(slot)];
        let rank = |slot: Slot| {
            let favoured = f64::from(usage[slot]) * favour[subproblem.owner[slot]];
            favoured * price(slot).powf(self.price_exponent)
        };
        let (whole, fractional): (Vec<Slot>, Vec<Slot>) =
            rounded.items().iter().partition(|&&slot| usage[slot] > WHOLE);
        let mut fates = Fates::filled(subproblem.slots(), Fate::Keep);
        whole.into_iter().for_each(|slot| fates[slot] = Fate::Take);
        let mut ranked: Vec<_> = fractional.iter().map(|&slot| (rank(slot), slot)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut allowance = SETTLED_PER_LEVEL * fractional.into_iter().map(price).sum::<f64>();
        for (_, slot) in ranked {
            fates[slot] = Fate::Take;
            allowance -= price(slot);
            if allowance < 0.0 {
                break;
            }
        }
        fates
    }
}
