//! Annealing under constraints.
//!
//! Each item in turn draws its next place with odds of `exp(−price/temperature)`, where the price
//! includes the fines of the [`Loads`]. As the temperature falls the fines stiffen, and after each
//! sweep the tolls follow the loads (the method of multipliers). What is still over a limit at the
//! end is pushed out by rising fines.

use std::sync::LazyLock;
use std::time::Instant;

use rand::{Rng, RngExt, SeedableRng};

use crate::solve::Control;
use crate::solve::cover::constraints::{Loads, Scale};
use crate::solve::random::Random;

/// An item whose best alternative is more than this many temperatures dearer is at rest.
pub const REACH: f64 = 5.0;
/// Every so many sweeps visit all items. The others skip those that were at rest.
const FULL_SWEEP_EVERY: usize = 8;
/// Repair starts with fines of this share of a typical price per typical size.
const FIRST_REPAIR_WEIGHT: f64 = 1e-3;
/// Each round of repair multiplies the fines by this. Small steps let the cheapest items go first.
const REPAIR_GROWTH: f64 = 1.6;
/// Enough for the fines to grow a hundred million times.
const MOST_REPAIR_SWEEPS: usize = 40;
const MOST_FINAL_SWEEPS: usize = 6;
/// A weight of this many typical prices per typical size makes a limit as good as hard.
const HARD: f64 = 1e7;
/// The share of the time left that a run may take, so that its result is in before the deadline.
const TIME_SHARE: f64 = 0.85;
/// The clock has a say only once this share of the time has gone, so that a run with time to spare
/// depends on its work alone.
const LATE_START: f64 = 0.05;
/// Items between two looks at the clock.
const CLOCK_EVERY: usize = 1024;
const NOISE_DRAWS: usize = 1 << 12;

/// Standard Gumbel draws. The option of least `price − temperature·draw` has the heat bath's odds,
/// so a visit needs no exponential and one random number, where to start reading.
static GUMBEL: LazyLock<[f32; NOISE_DRAWS]> = LazyLock::new(|| {
    let mut random = Random::seed_from_u64(0);
    std::array::from_fn(|_| -(-random.random_range(f64::EPSILON..1.0).ln()).ln() as f32)
});

/// The randomness of one visit.
#[derive(Clone, Copy)]
pub struct Noise {
    pub temperature: f64,
    draws: &'static [f32; NOISE_DRAWS],
    start: usize,
}

impl Noise {
    /// What to take off the price of the visit's `option`-th option.
    #[inline]
    pub fn discount(&self, option: usize) -> f64 {
        self.temperature * f64::from(self.draws[(self.start + option) % NOISE_DRAWS])
    }
}

/// What a visit did.
#[derive(Clone, Copy, PartialEq)]
pub enum Visit {
    Moved,
    /// It stayed, but has an alternative within [`REACH`].
    Restless,
    AtRest,
}

impl Visit {
    pub fn of(has_moved: bool, is_restless: bool) -> Self {
        match (has_moved, is_restless) {
            (true, _) => Self::Moved,
            (false, true) => Self::Restless,
            (false, false) => Self::AtRest,
        }
    }
}

/// A mapping under change, whose items know their prices.
pub trait Landscape<'a> {
    fn items(&self) -> usize;

    /// Moves the item to the option of least price less discount, which may be where it is.
    fn visit(&mut self, item: usize, noise: Noise) -> Visit;

    fn loads(&mut self) -> &mut Loads<'a>;

    /// The work done so far.
    fn work(&self) -> usize;
}

#[derive(Clone, Copy)]
pub struct Cooling {
    /// The first temperature and the last, which are positive.
    pub hot: f64,
    pub cold: f64,
    /// How far a load may stray beyond its limit at first, in spreads of a random placement.
    pub first_play: f64,
    /// The same at last, in mean sizes of an item.
    pub last_play: f64,
    pub budget: usize,
}

/// Cools over about the budget's work, or faster if time is short. The limits may end up broken.
pub fn anneal<'a>(
    landscape: &mut impl Landscape<'a>,
    cooling: Cooling,
    random: &mut Random,
    control: &Control,
) {
    let scales = landscape.loads().scales();
    let first_work = landscape.work();
    let began = Instant::now();
    let seconds = TIME_SHARE * control.seconds_left();
    let mut restless = Vec::new();
    for sweep in 0.. {
        let by_work = (landscape.work() - first_work) as f64 / cooling.budget.max(1) as f64;
        let progress = by_work.max(began.elapsed().as_secs_f64() / seconds - LATE_START);
        if progress >= 1.0 - LATE_START || control.is_over() {
            break;
        }
        let between = |first: f64, last: f64| first * (last / first).powf(progress);
        let temperature = between(cooling.hot, cooling.cold);
        let play = |scale: &Scale| {
            between(cooling.first_play * scale.spread, cooling.last_play * scale.item)
        };
        // At this stiffness, a load wanders about its play beyond its limit.
        let stiffness: Vec<f64> = scales.iter().map(|s| temperature / play(s).powi(2)).collect();
        landscape.loads().retune(|constraint, gauge| {
            gauge.update_tolls();
            gauge.weight = 0.0;
            gauge.set_stiffness(stiffness[constraint]);
        });
        if sweep % FULL_SWEEP_EVERY == 0 || restless.is_empty() {
            restless.clear();
            let all = 0..landscape.items() as u32;
            visit_all(landscape, all, temperature, random, control, |item, visit| {
                if visit != Visit::AtRest {
                    restless.push(item);
                }
            });
        } else {
            visit_all(landscape, restless.iter().copied(), temperature, random, control, |_, _| {});
        }
    }
}

/// Brings the loads within their limits if rising fines can, and then takes every gain that keeps
/// them there. `price` is that of a typical item. Returns whether the limits hold.
pub fn settle<'a>(
    landscape: &mut impl Landscape<'a>,
    price: f64,
    random: &mut Random,
    control: &Control,
) -> bool {
    let scales = landscape.loads().scales();
    let mut weight = FIRST_REPAIR_WEIGHT * price;
    for _ in 0..MOST_REPAIR_SWEEPS {
        if landscape.loads().is_feasible() || control.is_over() {
            break;
        }
        landscape.loads().retune(|constraint, gauge| {
            gauge.update_tolls();
            gauge.weight = weight / scales[constraint].item;
        });
        descend(landscape, random, control);
        weight *= REPAIR_GROWTH;
    }
    if !landscape.loads().is_feasible() {
        return false;
    }
    landscape.loads().retune(|constraint, gauge| {
        gauge.set_stiffness(0.0);
        gauge.weight = HARD * price / scales[constraint].item;
    });
    for _ in 0..MOST_FINAL_SWEEPS {
        if !descend(landscape, random, control) {
            break;
        }
    }
    landscape.loads().is_feasible()
}

/// One sweep at no temperature. Returns whether anything moved.
fn descend<'a>(landscape: &mut impl Landscape<'a>, random: &mut Random, control: &Control) -> bool {
    let mut moved = false;
    let all = 0..landscape.items() as u32;
    visit_all(landscape, all, 0.0, random, control, |_, visit| moved |= visit == Visit::Moved);
    moved
}

#[inline]
fn visit_all<'a>(
    landscape: &mut impl Landscape<'a>,
    items: impl Iterator<Item = u32>,
    temperature: f64,
    random: &mut Random,
    control: &Control,
    mut note: impl FnMut(u32, Visit),
) {
    let draws = &*GUMBEL;
    for (turn, item) in items.enumerate() {
        if turn % CLOCK_EVERY == CLOCK_EVERY - 1 && control.is_over() {
            return;
        }
        let noise = Noise { temperature, draws, start: random.next_u32() as usize };
        note(item, landscape.visit(item as usize, noise));
    }
}
