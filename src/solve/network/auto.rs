//! `auto` for networks: what bounding, branching and searching do in each round.

use rayon::prelude::*;

use super::bound::Bound;
use super::branch::Branch;
use super::oriented::Oriented;
use super::parts;
use super::search::{self, BestResponses};
use crate::graph::Graph;
use crate::model::Mapping;
use crate::solve::rounds::{self, BoundStatus, Phases, TINY_SLOTS};
use crate::solve::schedule::Schedule;
use crate::solve::tree::{Outlook, Tree};
use crate::solve::trend::BoundTrend;
use crate::solve::{Control, Incumbent, Instance, OutOfTime, random};

/// The first descent's share of the time. On a large graph even one pass may be too slow, and the
/// bound needs its turn.
const FIRST_DESCENT_SHARE: f64 = 0.3;
/// The same for the dual ascent.
const DUAL_ASCENT_SHARE: f64 = 0.3;
/// Epochs before the rounds are sized. The first only finds out where shares are needed.
const OPENING_EPOCHS: usize = 2;
/// What a request adds to the work of a pass, besides its slots.
const WORK_PER_REQUEST: usize = 10;
/// The bound may take this many of the rounds' budgets, since it yields good mappings as well.
const BOUND_BUDGETS: usize = 3;
/// The bound by directions gets this many. Once it proves more, the plain bound gets only one.
const ORIENTED_BUDGETS: usize = 5;
/// While it stalls, its work counts this many times.
const STALLED_SLOWDOWN: isize = 5;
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
/// After the last round the shares are improved until they have this part of the cost to gain, or
/// for this much work, about a second.
const CERTIFICATE_PRECISION: f64 = 1e-3;
const CERTIFICATE_WORK: usize = 500_000_000;

struct Auto<'a> {
    instance: &'a Instance<'a>,
    graph: &'a Graph<'a>,
    control: &'a Control<'a>,
    /// One for each thread.
    chains: Vec<BestResponses<'a>>,
    bound: Bound<'a>,
    oriented: Option<Oriented<'a>>,
    tree: Option<Tree<Branch<'a>>>,
    bounding_work: usize,
    /// The work that each bound may still do. An epoch may overrun a round's share by far, and the
    /// debt is then paid by skipping rounds.
    plain_credit: isize,
    oriented_credit: isize,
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
    let (mut auto, mut schedule) = Auto::start(instance, graph, incumbent, control)?;
    let slots = instance.problem.requests.len() * instance.problem.resources.len();
    incumbent.aim_at_optimum(slots <= TINY_SLOTS);
    let has_settled = |auto: &Auto, best: &mut Incumbent| auto.has_settled(best);
    if rounds::run_until(&mut auto, &mut schedule, incumbent, control, has_settled)? {
        // The whole job has given its certificate. One tree over all its parts would need the
        // product of their sizes.
        let parts = parts::find(instance, graph.network);
        if !parts.is_empty() {
            parts::solve_apart(&parts, instance, graph.network, incumbent, control, solve_part);
        }
        rounds::run(&mut auto, &mut schedule, incumbent, control)?;
    }
    auto.improve_certificate(incumbent);
    Ok(())
}

/// Whatever it has when its time ends is the part's answer.
fn solve_part(instance: &Instance, graph: &Graph, incumbent: &mut Incumbent, control: &Control) {
    if let Ok((mut auto, mut schedule)) = Auto::start(instance, graph, incumbent, control) {
        _ = rounds::run(&mut auto, &mut schedule, incumbent, control);
    }
}

impl Phases for Auto<'_> {
    const LONGEST_WAIT_FOR_BOUND: usize = 50_000_000;
    const BRANCHES_FIRST: bool = true;

    fn bound(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let budget = (schedule.budget * self.chains.len()).cast_signed();
        let budgets = if incumbent.is_strengthened() { 1 } else { BOUND_BUDGETS as isize };
        self.plain_credit += budgets * budget;
        self.bound_plainly(incumbent);
        self.bound_by_directions(budget, incumbent);
    }

    fn bound_status(&self, incumbent: &Incumbent) -> BoundStatus {
        BoundStatus {
            value: incumbent.certified(),
            expected_gain: self.plain_trend(incumbent).expected_gain(),
            work: self.bounding_work,
        }
    }

    fn search(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) -> Result<(), OutOfTime> {
        let before = incumbent.cost();
        let tree_suffices = before - incumbent.lower() < NARROW_GAP * before
            && self.tree.as_ref().map(|tree| tree.outlook(incumbent.cutoff()))
                == Some(Outlook::Promising);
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
        if !self.has_settled(incumbent)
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

impl<'a> Auto<'a> {
    /// Makes a first descent, and the opening epochs of the bounds.
    fn start(
        instance: &'a Instance<'a>,
        graph: &'a Graph<'a>,
        incumbent: &mut Incumbent,
        control: &'a Control<'a>,
    ) -> Result<(Self, Schedule), OutOfTime> {
        incumbent.enter("descend");
        let mut first = BestResponses::new(instance, graph, incumbent.mapping());
        let allowed = control.portion(FIRST_DESCENT_SHARE);
        let (_, mut bound) =
            rayon::join(|| first.descend(&allowed), || Bound::new(instance, graph, incumbent));
        incumbent.offer(first.mapping());
        if control.is_over() {
            return Err(OutOfTime);
        }
        let mut oriented = Oriented::new(instance, incumbent.mapping());
        if let Some(oriented) = &mut oriented {
            oriented.start(incumbent, &control.portion(DUAL_ASCENT_SHARE));
        }
        let bounding_work: usize =
            (0..OPENING_EPOCHS).map(|_| bound.advance(incumbent, control)).sum();
        let requests = instance.problem.requests.len();
        let schedule = Schedule::new(bound.size() + WORK_PER_REQUEST * requests);
        let auto = Self {
            instance,
            graph,
            control,
            chains: vec![first; rayon::current_num_threads()],
            bound,
            oriented,
            tree: None,
            bounding_work,
            plain_credit: -bounding_work.cast_signed(),
            oriented_credit: 0,
            polishing_work: 0,
            idle_rounds: 0,
        };
        Ok((auto, schedule))
    }

    /// Whether the gap is no longer the fault of a relaxation that is unsolved.
    fn has_settled(&self, incumbent: &Incumbent) -> bool {
        let is_rising = |oriented: &Oriented| !oriented.trend.has_stalled(incumbent.cost());
        !(incumbent.is_strengthened() && self.oriented.as_ref().is_some_and(is_rising))
            && self.bound_status(incumbent).is_within(SETTLED_SHARE, incumbent.cost())
    }

    /// Pools of paths are also the root of the tree. But where directions prove more, branching
    /// on those has little chance, and flows reach the same bound sooner.
    fn uses_flows(&self, incumbent: &Incumbent) -> bool {
        incumbent.is_strengthened()
            && self.tree.is_none()
            && self.oriented.as_ref().is_some_and(Oriented::has_plain_flows)
    }

    fn plain_trend(&self, incumbent: &Incumbent) -> &BoundTrend {
        let flows = self.oriented.as_ref().filter(|_| self.uses_flows(incumbent));
        flows.map_or(&self.bound.trend, |oriented| &oriented.plain_trend)
    }

    /// One epoch of the plain bound. Returns the work done.
    fn advance_plainly(&mut self, incumbent: &mut Incumbent) -> usize {
        let uses_flows = self.uses_flows(incumbent);
        let work = match self.oriented.as_mut().filter(|_| uses_flows) {
            Some(oriented) => oriented.advance_plainly(incumbent, self.control),
            None => self.bound.advance(incumbent, self.control),
        };
        self.bounding_work += work;
        work
    }

    fn bound_plainly(&mut self, incumbent: &mut Incumbent) {
        let control = self.control;
        while self.plain_credit > 0
            && !self.plain_trend(incumbent).has_stalled(incumbent.cost())
            && !incumbent.is_final(control)
        {
            incumbent.enter("bound");
            self.plain_credit -= self.advance_plainly(incumbent).cast_signed();
            if !self.uses_flows(incumbent)
                && BOUNDING_PER_POLISHING * self.polishing_work < self.bounding_work
                && !incumbent.is_final(control)
            {
                let rounded = self.bound.rounded();
                self.polishing_work += polish(&mut self.chains[0], &rounded, incumbent, control);
            }
        }
    }

    /// The heights may rest for hundreds of steps while the flows drift, and then rise again. So a
    /// bound that has stalled is slowed down, but not given up.
    fn bound_by_directions(&mut self, budget: isize, incumbent: &mut Incumbent) {
        let control = self.control;
        let Some(oriented) = &mut self.oriented else { return };
        let Some(least_work) = oriented.epoch_work() else { return };
        self.oriented_credit += ORIENTED_BUDGETS as isize * budget;
        while self.oriented_credit > least_work.cast_signed()
            && control.allows(least_work)
            && !incumbent.is_final(control)
        {
            incumbent.enter("oriented_bound");
            let has_stalled = oriented.trend.has_stalled(incumbent.cost());
            let slowdown = if has_stalled { STALLED_SLOWDOWN } else { 1 };
            self.oriented_credit -= slowdown * oriented.advance(incumbent, control).cast_signed();
            if !incumbent.is_final(control) {
                let rounded = oriented.rounded(self.graph, incumbent.mapping());
                polish(&mut self.chains[0], &rounded, incumbent, control);
            }
        }
    }

    /// Directions may close the gap before the shares are good, and programs read those.
    fn improve_certificate(&mut self, incumbent: &mut Incumbent) {
        let until = self.bounding_work + CERTIFICATE_WORK;
        while incumbent.is_strengthened()
            && self.bounding_work < until
            && self.plain_trend(incumbent).expected_gain()
                > CERTIFICATE_PRECISION * incumbent.cost()
            && !self.control.is_over()
        {
            incumbent.enter("bound");
            self.advance_plainly(incumbent);
        }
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
