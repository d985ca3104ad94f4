//! `auto` for networks: what bounding, branching and searching do in each round.

use rayon::prelude::*;

use super::bound::Bound;
use super::branch::Branch;
use super::search::{self, BestResponses};
use crate::graph::Graph;
use crate::model::Mapping;
use crate::solve::rounds::{self, BoundStatus, Phases, TINY_SLOTS};
use crate::solve::schedule::Schedule;
use crate::solve::tree::Tree;
use crate::solve::{Control, Incumbent, Instance, OutOfTime, random};

/// The first descent's share of the time. On a large graph even one pass may be too slow, and the
/// bound needs its turn.
const FIRST_DESCENT_SHARE: f64 = 0.3;
/// Epochs before the rounds are sized. The first only finds out where shares are needed.
const OPENING_EPOCHS: usize = 2;
/// What a request adds to the work of a pass, besides its slots.
const WORK_PER_REQUEST: usize = 10;
/// The bound may take this many of the rounds' budgets, since it yields good mappings as well.
const BOUND_BUDGETS: usize = 3;
/// The bound gets this many times the work that goes into polishing its roundings.
const BOUNDING_PER_POLISHING: usize = 12;
/// Branching waits until the bound is expected to close no more than this share of the gap, since
/// every node would have to make up what the root lacks.
const SETTLED_SHARE: f64 = 0.3;
/// Within this relative gap a promising tree finds better mappings itself, without a search.
const NARROW_GAP: f64 = 0.002;
/// After this many rounds without a better mapping, every other chain starts afresh from the
/// relaxation.
const IDLE_ROUNDS_BEFORE_RESTART: usize = 2;

struct Auto<'a> {
    instance: &'a Instance<'a>,
    control: &'a Control<'a>,
    /// One for each thread.
    chains: Vec<BestResponses<'a>>,
    bound: Bound<'a>,
    tree: Option<Tree<Branch<'a>>>,
    bounding_work: usize,
    polishing_work: usize,
    /// Rounds since a search last improved the mapping.
    idle_rounds: usize,
}

pub fn solve(
    instance: &Instance,
    graph: &Graph,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    incumbent.enter("descend");
    let mut first = BestResponses::new(instance, graph, incumbent.mapping());
    let allowed = control.portion(FIRST_DESCENT_SHARE);
    let (_, mut bound) =
        rayon::join(|| first.descend(&allowed), || Bound::new(instance, graph, incumbent));
    incumbent.offer(first.mapping());
    if control.is_over() {
        return Err(OutOfTime);
    }
    let bounding_work = (0..OPENING_EPOCHS).map(|_| bound.advance(incumbent, control)).sum();
    let requests = instance.problem.requests.len();
    let schedule = Schedule::new(bound.size() + WORK_PER_REQUEST * requests);
    let mut auto = Auto {
        instance,
        control,
        chains: vec![first; rayon::current_num_threads()],
        bound,
        tree: None,
        bounding_work,
        polishing_work: 0,
        idle_rounds: 0,
    };
    incumbent.aim_at_optimum(requests * instance.problem.resources.len() <= TINY_SLOTS);
    rounds::run(&mut auto, schedule, incumbent, control)
}

impl Phases for Auto<'_> {
    const LONGEST_WAIT_FOR_BOUND: usize = 50_000_000;
    const BRANCHES_FIRST: bool = true;

    fn bound(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let control = self.control;
        // An epoch may overrun a round's share by far; the debt is paid by skipping rounds.
        let due = BOUND_BUDGETS * schedule.spent * self.chains.len();
        while self.bounding_work < due
            && !self.bound.trend.has_stalled(incumbent.cost())
            && !incumbent.is_final(control)
        {
            incumbent.enter("bound");
            self.bounding_work += self.bound.advance(incumbent, control);
            if BOUNDING_PER_POLISHING * self.polishing_work < self.bounding_work
                && !incumbent.is_final(control)
            {
                let rounded = self.bound.rounded();
                self.polishing_work += polish(&mut self.chains[0], &rounded, incumbent, control);
            }
        }
    }

    fn bound_status(&self, incumbent: &Incumbent) -> BoundStatus {
        BoundStatus {
            value: incumbent.certified(),
            expected_gain: self.bound.trend.expected_gain(),
            work: self.bounding_work,
        }
    }

    fn search(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) -> Result<(), OutOfTime> {
        let before = incumbent.cost();
        let tree_suffices = before - incumbent.lower() < NARROW_GAP * before
            && self.tree.as_ref().is_some_and(|tree| tree.is_promising(incumbent.cutoff()));
        if incumbent.is_final(self.control) || tree_suffices {
            return Ok(());
        }
        incumbent.enter("search");
        let best = incumbent.mapping();
        let is_stuck = self.idle_rounds >= IDLE_ROUNDS_BEFORE_RESTART;
        let run = |(chain, responses): (usize, &mut BestResponses)| {
            let random = &mut random::for_chain(self.instance.options.seed, schedule.round, chain);
            if is_stuck && (schedule.round + chain).is_multiple_of(2) {
                responses.load(&self.bound.drawn(random));
            } else {
                responses.load(best);
            }
            search::improve(responses, schedule.budget, random, self.control)
        };
        let mappings: Vec<Mapping> = self.chains.par_iter_mut().enumerate().map(run).collect();
        for mapping in mappings {
            incumbent.offer(mapping);
        }
        self.idle_rounds = if incumbent.cost() < before { 0 } else { self.idle_rounds + 1 };
        Ok(())
    }

    fn branch(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let control = self.control;
        if !self.bound_status(incumbent).is_within(SETTLED_SHARE, incumbent.cost())
            || !schedule.affords_branching(self.bound.footprint(), incumbent)
            || incumbent.is_final(control)
        {
            return;
        }
        incumbent.enter("branch");
        let new_tree = || Tree::new(Branch::root(&self.bound, incumbent.certified()));
        let tree = self.tree.get_or_insert_with(new_tree);
        tree.explore(schedule.budget, incumbent, control, |mapping, incumbent| {
            polish(&mut self.chains[0], &mapping, incumbent, control);
        });
    }
}

/// Offers the local optimum below `mapping`. Returns the work done.
fn polish(
    responses: &mut BestResponses,
    mapping: &Mapping,
    incumbent: &mut Incumbent,
    control: &Control,
) -> usize {
    responses.load(mapping);
    let work = responses.descend(control);
    incumbent.offer(responses.mapping());
    work
}
