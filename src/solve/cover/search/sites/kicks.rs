//! Iterated local search under constraints: open, close or exchange resources, repair by descent,
//! and keep the outcome by the rule of simulated annealing.
//!
//! The limits are soft. A constraint's weight rises while the search is outside it and falls while
//! the search is feasible, so the search keeps crossing the boundary, where the best mappings lie.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::descent::Descent;
use super::state::State;
use crate::model::{IdVec, Resource, Slot};
use crate::solve::Control;
use crate::solve::cover::constraints::{Gauge, Scale};
use crate::solve::cover::subproblem::{LocalResource, Picks};
use crate::solve::random::{Random, tolerated_rise};

/// The work of choosing a kick.
const KICK_WORK: usize = 60;
/// Weights stay within this factor of where they began, so that fines do not drown the costs.
const WEIGHT_RANGE: f64 = 1e6;
/// Kicks keep to `max_open`: one resource too many is fined as much as this many whole mappings.
const OPEN_FINE: f64 = 2.0;
/// A resource that the bound never opens is still tried this often, against 1 for one that it does.
const LEAST_FAVOUR: f64 = 0.1;
/// After so many kicks, a weight is multiplied by the first factor if its limit is broken and by
/// the second if not. They balance when the search is feasible two thirds of the time.
const KICKS_PER_ADAPTATION: usize = 10;
const WHILE_BROKEN: f64 = 1.1;
const WHILE_KEPT: f64 = 0.95;
/// The share of kicks that open or close resources. The others only move requests.
const SITE_KICKS: f64 = 0.5;
const MOST_DRAWS: usize = 12;

/// The cheapest feasible picks seen.
#[derive(Clone)]
pub struct Best {
    pub picks: Option<Picks>,
    pub cost: f64,
}

impl Best {
    pub fn consider(&mut self, state: &mut State) {
        if state.loads.is_feasible() && state.cost() < self.cost - state.rounding {
            self.picks = Some(state.assignment.picks.clone());
            self.cost = state.cost();
            state.assignment.work += state.assignment.picks.len() / 4;
        }
    }
}

/// For each constraint, its weight over the first guess: a typical price per typical size.
pub type Severity = Vec<f64>;

pub struct Kicks<'s, 'a> {
    pub state: &'s mut State<'a>,
    pub descent: Descent<'s>,
    pub random: &'s mut Random,
    /// How often the bound opens each resource, if there is one.
    openness: Option<&'s IdVec<Resource, f64>>,
    severity: &'s mut Severity,
    scales: Vec<Scale>,
    cost_scale: f64,
}

impl<'s, 'a> Kicks<'s, 'a> {
    pub fn new(
        state: &'s mut State<'a>,
        openness: Option<&'s IdVec<Resource, f64>>,
        severity: &'s mut Severity,
        random: &'s mut Random,
        control: &Control<'s>,
    ) -> Self {
        severity.resize(state.loads.constraints(), 1.0);
        let mut kicks = Self {
            descent: Descent::new(state, control),
            scales: state.loads.scales(),
            cost_scale: if state.cost() > 0.0 { state.cost() } else { 1.0 },
            state,
            random,
            openness,
            severity,
        };
        kicks.set_weights();
        kicks
    }

    fn set_weights(&mut self) {
        let price = self.cost_scale / self.state.loads.items.len() as f64;
        let max_open = self.state.loads.items.dimensions;
        self.state.loads.retune(|constraint, gauge: &mut Gauge| {
            gauge.set_stiffness(0.0);
            gauge.weight = self.severity[constraint] * price / self.scales[constraint].item;
            if constraint == max_open {
                gauge.weight = OPEN_FINE * self.cost_scale * self.severity[constraint].max(1.0);
            }
        });
        self.state.assignment.work += self.state.loads.resources() * max_open;
    }

    fn adapt_weights(&mut self) {
        let mut is_broken = vec![false; self.severity.len()];
        self.state.loads.retune(|constraint, gauge| is_broken[constraint] |= gauge.is_broken());
        for (severity, is_broken) in self.severity.iter_mut().zip(is_broken) {
            let factor = if is_broken { WHILE_BROKEN } else { WHILE_KEPT };
            *severity = (*severity * factor).clamp(1.0 / WEIGHT_RANGE.sqrt(), WEIGHT_RANGE);
        }
        self.set_weights();
    }

    /// Spends about `budget` work. It cools from `heat` times the mean cost of an open resource.
    pub fn run(&mut self, budget: usize, heat: f64, best: &mut Best) {
        let hottest = heat * self.cost_scale / self.open().count().max(1) as f64;
        let start = self.state.assignment.work;
        self.descent.run_everywhere(self.state);
        best.consider(self.state);
        for kick in 1.. {
            let progress = (self.state.assignment.work - start) as f64 / budget as f64;
            if progress >= 1.0 || self.descent.is_late(self.state) {
                break;
            }
            self.state.assignment.journal.clear();
            self.state.assignment.work += KICK_WORK;
            let before = self.state.fined_cost();
            let tolerated = tolerated_rise(hottest * (1.0 - progress), self.random);
            if self.random.random_bool(SITE_KICKS) {
                self.change_sites()
            } else {
                self.displace()
            }
            self.descent.follow(self.state, 0);
            self.descent.run(self.state);
            self.descent.barred.clear();
            best.consider(self.state);
            if self.state.fined_cost() > before + tolerated + self.state.rounding {
                self.state.undo_to(0);
            }
            if kick % KICKS_PER_ADAPTATION == 0 {
                self.adapt_weights();
            }
        }
        self.state.assignment.journal.clear();
    }

    fn open(&self) -> impl Iterator<Item = LocalResource> {
        self.state.blocks.ids().filter(|&r| !self.state.blocks[r].is_empty())
    }

    fn random_pick(&mut self) -> Slot {
        *self.state.assignment.picks.items().choose(self.random).expect("the core has a request")
    }

    /// Forces a few requests that are near each other onto other open resources.
    fn displace(&mut self) {
        let mut pick = self.random_pick();
        for _ in 0..self.random.random_range(1..=3) {
            let state = &mut *self.state;
            let is_open = |&&slot: &&Slot| {
                !state.assignment.is_taken(slot) && !state.blocks[state.core.owner[slot]].is_empty()
            };
            let options = &state.nearest[state.core.request(pick)];
            let open = options.iter().filter(is_open).take(self.random.random_range(1..=3));
            let Some(&slot) = open.last().or(options.choose(self.random)) else { return };
            if state.assignment.is_taken(slot) {
                return;
            }
            let next = state.blocks[state.core.owner[slot]].choose(self.random).copied();
            state.shift(pick, slot);
            let Some(next) = next else { return };
            pick = next;
        }
    }

    /// Closes up to two resources and opens up to two, mostly in one neighbourhood.
    fn change_sites(&mut self) {
        /// How many to close and to open. An exchange of one for one is the likeliest to gain.
        const CHANGES: [(usize, usize); 10] =
            [(1, 1), (1, 1), (1, 1), (1, 1), (1, 1), (1, 0), (0, 1), (2, 1), (1, 2), (2, 2)];
        /// The share of closings whose replacement may be anywhere.
        const FAR_AWAY: f64 = 0.25;
        let (closings, openings) = CHANGES[self.random.random_range(0..CHANGES.len())];
        let mut closing = Vec::new();
        for _ in 0..closings {
            closing.extend(self.draw_to_close().filter(|r| !closing.contains(r)));
        }
        self.descent.barred.clone_from(&closing);
        for turn in 0..openings {
            let replaced = closing.get(turn % closing.len().max(1)).copied();
            let near = replaced.filter(|_| !self.random.random_bool(FAR_AWAY));
            if let Some(slot) = self.draw_to_open(near) {
                self.open_for(slot);
            }
        }
        for &r in &closing {
            self.descent.evict(self.state, r, f64::INFINITY);
        }
        if openings > closing.len() {
            self.close_losers();
        }
    }

    fn favour(&self, r: LocalResource) -> f64 {
        self.openness.map_or(0.5, |openness| openness[self.state.core.resources[r]].clamp(0.0, 1.0))
    }

    /// An open resource; rather one that the bound does without.
    fn draw_to_close(&mut self) -> Option<LocalResource> {
        (0..MOST_DRAWS).find_map(|_| {
            let pick = self.random_pick();
            let r = self.state.core.owner[pick];
            let chance = LEAST_FAVOUR + (1.0 - LEAST_FAVOUR) * (1.0 - self.favour(r));
            self.random.random_bool(chance).then_some(r)
        })
    }

    /// A slot on a shut resource; rather one that the bound opens, and that is near its request.
    fn draw_to_open(&mut self, near: Option<LocalResource>) -> Option<Slot> {
        (0..2 * MOST_DRAWS).find_map(|_| {
            let neighbour = near.and_then(|r| self.state.blocks[r].choose(self.random).copied());
            let pick = neighbour.unwrap_or_else(|| self.random_pick());
            let options = &self.state.nearest[self.state.core.request(pick)];
            let slot =
                options[(self.random.random::<f64>().powi(3) * options.len() as f64) as usize];
            let r = self.state.core.owner[slot];
            let is_shut = self.state.blocks[r].is_empty() && !self.descent.barred.contains(&r);
            let chance = LEAST_FAVOUR + (1.0 - LEAST_FAVOUR) * self.favour(r);
            (is_shut && self.random.random_bool(chance)).then_some(slot)
        })
    }

    /// Takes a slot, and fills its resource with the requests that gain most by it.
    fn open_for(&mut self, first: Slot) {
        let state = &mut *self.state;
        let core = state.core;
        let r = core.owner[first];
        state.shift(state.assignment.dearest_pick(core.request(first)), first);
        let gain = |slot: Slot| {
            let pick = state.assignment.dearest_pick(core.request(slot));
            (state.assignment.price(pick) - core.linear[slot], slot)
        };
        let free = core.slots_of(r).filter(|&slot| !state.assignment.is_taken(slot));
        let mut gains: Vec<(f64, Slot)> = free.map(gain).filter(|&(gain, _)| gain > 0.0).collect();
        gains.sort_by(|a, b| b.0.total_cmp(&a.0));
        state.assignment.work += 2 * core.members[r].len() + 8 * gains.len();
        for (_, slot) in gains {
            if state.loads.crowding(state.item(slot), core.resources[r], 1) == 0.0 {
                state.shift(state.assignment.dearest_pick(core.request(slot)), slot);
            }
        }
    }

    /// Closes those of the resources that have just lost requests whose closing pays.
    fn close_losers(&mut self) {
        let journal = &self.state.assignment.journal;
        let mut losers: Vec<_> =
            journal.iter().map(|moved| self.state.core.owner[moved.from]).collect();
        losers.sort_unstable();
        losers.dedup();
        losers.shuffle(self.random);
        losers.into_iter().for_each(|r| self.try_closing(r));
    }

    pub fn try_closing(&mut self, r: LocalResource) {
        let mark = self.state.mark();
        let goal = self.state.fined_cost() - self.state.rounding;
        if !(self.descent.evict(self.state, r, goal) && self.state.fined_cost() < goal) {
            self.state.undo_to(mark);
        }
    }
}
