//! The search for a placement under scenarios, which is hypergraph partitioning by connectivity.
//!
//! A cycle merges items that arrive together, places the few that remain, and anneals on each level
//! on the way back (Karypis and others' hMETIS). A small population keeps the results. Later cycles
//! start from one member and coarsen only what two members agree on, which recombines them (Andre,
//! Schlag and Schulz's memetic partitioning). Each thread runs cycles of its own.

mod coarsening;
mod copies;
mod cycle;
mod hypergraph;
mod open_set;
mod partition;
mod recipe;
mod terms;

use std::cmp::Ordering;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use crate::model::{Cover, IdVec, Mapping, Problem, Resource, Scenarios};
use crate::solve::Control;
use crate::solve::cover::constraints::{Items, Loads, Tariff};
use crate::solve::random::{self, Random};
use cycle::{Cycle, Placement};
use hypergraph::Hypergraph;
use recipe::Recipe;
use terms::Terms;

/// The threads' prices together take at most about this many entries, a gigabyte.
const MOST_PRICES: usize = 1 << 28;
/// A cycle gains little from more passes than this, so a larger budget buys more cycles...
const MOST_PASSES: usize = 250;
/// ...but a small job may take this much work in any case.
const LEAST_LONGEST_CYCLE: usize = 3_000_000;
/// Results are shared only between rounds, so a round must not be long.
const MOST_CYCLES_PER_THREAD: usize = 4;
/// Small, since a run affords only some tens of cycles.
const POPULATION: usize = 10;
/// The first rounds are short, so their results are soon outdone and not worth recombining.
const YOUNG_ROUNDS: usize = 8;
/// Under concentrated demand, fresh cycles seldom win after this many rounds.
const FRESH_ROUNDS_IF_CONCENTRATED: usize = 3;
/// Nets have whole weights, so a member's cost may be off by this share.
const WEIGHT_ROUNDING: f64 = 1e-4;
/// How often each operator is drawn. Where demand is concentrated, popularity decides more than
/// clusters do, and annealing alone gains most for its work.
const ODDS: [(Operator, u32); 4] =
    [(Operator::Fresh, 4), (Operator::Reheat, 4), (Operator::Recycle, 3), (Operator::Recombine, 9)];
const ODDS_IF_CONCENTRATED: [(Operator, u32); 4] = [
    (Operator::Fresh, 3),
    (Operator::Reheat, 12),
    (Operator::Recycle, 1),
    (Operator::Recombine, 4),
];

#[derive(Clone)]
struct Member {
    placement: Placement,
    recipe: Recipe,
    usable: IdVec<Resource, bool>,
}

impl Member {
    /// Feasible members come first.
    fn rank(&self) -> (bool, f64) {
        (!self.placement.is_feasible, self.placement.cost)
    }

    fn order(&self, other: &Self) -> Ordering {
        self.rank()
            .0
            .cmp(&other.rank().0)
            .then(self.placement.cost.total_cmp(&other.placement.cost))
    }
}

pub struct Multilevel<'a> {
    finest: Hypergraph,
    terms: Terms<'a>,
    limits: Loads<'a>,
    first_recipe: Recipe,
    /// Best first.
    population: Vec<Member>,
    rounds: usize,
    /// Under concentrated demand, fresh cycles go on only while they win their rounds.
    wants_fresh: bool,
}

/// A cycle's result, and the place in the population of the member that it started from.
struct Child {
    member: Member,
    parent: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Operator {
    /// A cycle from scratch.
    Fresh,
    /// Anneals a member on the finest level alone.
    Reheat,
    /// A cycle that coarsens within a member's blocks.
    Recycle,
    /// A cycle that coarsens within what two members agree on.
    Recombine,
}

impl<'a> Multilevel<'a> {
    pub fn new(
        problem: &Problem,
        cover: &'a Cover,
        scenarios: &Scenarios,
        items: &'a Items,
    ) -> Self {
        let (terms, class) = Terms::new(problem, cover, items);
        let finest = Hypergraph::new(scenarios, items.clone(), class);
        Self {
            first_recipe: Recipe::first(&finest),
            finest,
            terms,
            limits: Loads::new(problem, cover, items),
            population: Vec::new(),
            rounds: 0,
            wants_fresh: true,
        }
    }

    /// For a run that goes on from a fit to like demand, which a short fresh cycle seldom beats.
    pub fn resuming(self) -> Self {
        Self { wants_fresh: !self.first_recipe.by_density, ..self }
    }

    /// The work of one pass.
    pub fn size(&self) -> usize {
        self.finest.size() + self.finest.len() * self.terms.rate.len()
    }

    /// Adds a feasible mapping from elsewhere, unless the population has one as good.
    pub fn admit(&mut self, mapping: &Mapping, cost: f64) {
        if self
            .population
            .first()
            .is_some_and(|best| best.rank() <= (false, cost * (1.0 + WEIGHT_ROUNDING)))
        {
            return;
        }
        let holders = mapping.iter().map(|row| self.terms.encode(row)).collect();
        let placement = Placement { holders, tariff: Tariff::default(), cost, is_feasible: true };
        let mut usable =
            IdVec::filled(self.terms.rate.len(), !open_set::is_a_decision(&self.terms));
        mapping.items().iter().for_each(|&resource| usable[resource] = true);
        self.population.insert(0, Member { placement, recipe: self.first_recipe, usable });
    }

    /// Spends about `budget` work on each thread. Returns the best mapping if it is new.
    pub fn round(&mut self, budget: usize, seed: u64, control: &Control) -> Option<Mapping> {
        let longest = (MOST_PASSES * self.size()).max(LEAST_LONGEST_CYCLE);
        let prices = self.finest.len() * self.terms.rate.len();
        let threads = rayon::current_num_threads().min(1 + MOST_PRICES / prices);
        let cycles = threads * (budget / longest).clamp(1, MOST_CYCLES_PER_THREAD);
        let breed = |index| {
            let random = &mut random::for_chain(seed, self.rounds, index);
            (!control.is_over()).then(|| self.breed(index, budget.min(longest), random, control))
        };
        let children: Vec<Child> =
            (0..cycles).into_par_iter().with_max_len(1).filter_map(breed).collect();
        self.rounds += 1;
        let before = self.population.first().map(Member::rank);
        let winner = children.iter().min_by(|a, b| a.member.order(&b.member));
        let has_fresh_won = winner.is_some_and(|child| child.parent.is_none());
        self.wants_fresh &= !self.first_recipe.by_density
            || has_fresh_won && self.rounds < FRESH_ROUNDS_IF_CONCENTRATED;
        self.select(children);
        let best = self.population.first().filter(|best| best.placement.is_feasible)?;
        let rows = best.placement.holders.iter().map(|&holders| self.terms.decode(holders));
        (before != Some(best.rank())).then(|| rows.collect())
    }

    /// The better of two members drawn at random.
    fn tournament(&self, random: &mut Random) -> usize {
        let mut draw = || random.random_range(0..self.population.len());
        draw().min(draw())
    }

    /// While the population is young, every other cycle is fresh, and the rest work on its best.
    fn is_young(&self) -> bool {
        self.rounds < YOUNG_ROUNDS
    }

    fn operator(&self, index: usize, random: &mut Random) -> Operator {
        let is_fresh_turn = self.is_young() && self.wants_fresh && index.is_multiple_of(2);
        if self.population.is_empty() || is_fresh_turn {
            return Operator::Fresh;
        }
        if self.rounds == 0 || self.is_young() && self.first_recipe.by_density {
            return Operator::Reheat;
        }
        let odds = if self.first_recipe.by_density { ODDS_IF_CONCENTRATED } else { ODDS };
        match odds.choose_weighted(random, |&(_, odds)| odds).expect("the odds are positive").0 {
            Operator::Fresh if self.is_young() => Operator::Reheat,
            Operator::Recombine if self.population.len() < 2 => Operator::Recycle,
            operator => operator,
        }
    }

    fn breed(&self, index: usize, budget: usize, random: &mut Random, control: &Control) -> Child {
        let operator = self.operator(index, random);
        let model = (!self.population.is_empty())
            .then(|| if self.is_young() { 0 } else { self.tournament(random) });
        let member = model.map(|at| &self.population[at]);
        let mut recipe = member.map_or(self.first_recipe, |member| member.recipe);
        // In the first round, one cycle of each kind keeps the first recipe.
        if self.rounds > 0 || index > usize::from(self.wants_fresh) {
            recipe = recipe.varied(random);
        }
        let mut terms = self.terms.clone();
        let mut parents: Vec<&Placement> = Vec::new();
        match (&operator, member) {
            (Operator::Fresh, _) | (_, None) => {
                if open_set::is_a_decision(&terms) {
                    let earlier = member.filter(|_| self.rounds > 0).map(|member| &member.usable);
                    terms.usable = open_set::near(earlier, &self.terms, &self.finest, random);
                }
            }
            (_, Some(member)) => {
                parents.push(&member.placement);
                terms.usable = member.usable.clone();
            }
        }
        match operator {
            Operator::Reheat => recipe.coarsest = None,
            Operator::Recombine => {
                let offset = random.random_range(1..self.population.len());
                let other = (model.unwrap_or(0) + offset) % self.population.len();
                parents.push(&self.population[other].placement);
            }
            Operator::Fresh | Operator::Recycle => {}
        }
        let limits = &self.limits;
        let mut cycle = Cycle { terms: &terms, limits, recipe, budget, random, control };
        let placement = cycle.run(&self.finest, &parents);
        let parent = model.filter(|_| !parents.is_empty());
        Child { member: Member { placement, recipe, usable: terms.usable }, parent }
    }

    /// A child takes its parent's place if it is better, so that no one line takes over.
    fn select(&mut self, children: Vec<Child>) {
        for Child { member, parent } in children {
            match parent {
                Some(at) if member.rank() <= self.population[at].rank() => {
                    self.population[at] = member;
                }
                Some(_) => {}
                None => self.population.push(member),
            }
        }
        self.population.sort_by(Member::order);
        self.population.dedup_by(|a, b| a.rank() == b.rank());
        self.population.truncate(POPULATION);
    }
}
