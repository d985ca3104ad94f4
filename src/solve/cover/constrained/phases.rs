//! What bounding, searching and branching do in each round, under constraints.

use super::core;
use crate::model::{Certificate, Cover, IdVec, Request};
use crate::solve::cover::bound::{Lagrangian, TollAscent};
use crate::solve::cover::branch::{Enumeration, Feasibility, decide_feasibility};
use crate::solve::cover::constraints::Loads;
use crate::solve::cover::search::{Multilevel, Round, Sites};
use crate::solve::cover::subproblem::Subproblem;
use crate::solve::rounds::{self, BoundStatus, Phases};
use crate::solve::schedule::Schedule;
use crate::solve::{Control, Incumbent, Instance, OutOfTime, random};
use crate::verify;

/// The bound needs every slot at hand, with its part of the demand. A placement's bound seldom says
/// much, so only a small one gets it.
const LARGEST_BOUNDED: usize = 30_000_000;
const LARGEST_BOUNDED_PLACEMENT: usize = 100_000;
/// The bound gets this many budgets in a round until it has had its first work, since it guides the
/// search. After that it gets a small part of one.
const EARLY_BOUND_BUDGETS: usize = 3;
const FIRST_BOUND_WORK: usize = 300_000_000;
const LATE_BOUND_DIVISOR: usize = 4;
/// A placement with no more pairs of a request and a resource is as much a packing as a partition,
/// so ejection chains get their turn too.
const SMALL_PLACEMENT: usize = 500;
/// A pass of a search under constraints does about this many times the work of reading the job.
const WORK_PER_ENTRY: usize = 3;
/// A multilevel cycle cannot be interrupted for about this many passes.
const SETUP_PASSES: usize = 12;
/// Of the time left, for the first cycles, so that even a huge job has a mapping well in time.
const FIRST_ROUND_TIME: f64 = 0.8;
/// These searches improve by rare jumps, so a run waits this many times longer before it stalls.
const PATIENCE: usize = 4;
/// The core is chosen afresh once the search has done this many times the work of choosing it.
const SEARCH_PER_CORE: usize = 100;
/// With no mapping after this much work, exact methods and ejection chains are called in.
const FRUITLESS_WORK: usize = 5_000_000;
/// The work that one node of HiGHS stands for, and the factor by which the budget must have grown
/// before it starts again.
const WORK_PER_NODE: usize = 20_000;
const PROGRAM_BACKOFF: usize = 4;
/// Of the time left, the most that one turn of HiGHS may take.
const PROGRAM_TIME: f64 = 0.3;

struct Constrained<'a> {
    instance: &'a Instance<'a>,
    cover: &'a Cover,
    /// Empty, and without fines.
    limits: &'a Loads<'a>,
    control: &'a Control<'a>,
    ascent: Option<TollAscent<'a>>,
    bounding: usize,
    multilevel: Option<Multilevel<'a>>,
    sites: Sites,
    core: Option<Subproblem>,
    /// The work spent from which the core is chosen afresh, and HiGHS gets its next turn.
    core_due: usize,
    program_due: usize,
    enumeration: Option<Enumeration<'a>>,
}

/// Runs the rounds.
pub fn run(
    instance: &Instance,
    cover: &Cover,
    limits: &Loads,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    let problem = instance.problem;

    let whole =
        is_worth_bounding(instance, cover).then(|| core::whole(instance, cover, control)).flatten();
    let scenarios = instance.distribution.scenarios().filter(|_| cover.is_placement());
    let is_resumed = instance.warm.is_some_and(|warm| warm.certificate.is_some());
    let multilevel = scenarios
        .map(|scenarios| Multilevel::new(problem, cover, scenarios, limits.items))
        .map(|search| if is_resumed { search.resuming() } else { search });
    let size = match &multilevel {
        Some(multilevel) => multilevel.size(),
        None => instance.size() + cover.choices.count().min(core::MOST_SLOTS),
    };
    let mut phases = Constrained {
        instance,
        cover,
        limits,
        control,
        ascent: whole
            .as_ref()
            .map(|whole| first_ascent(instance, cover, whole, incumbent, control)),
        bounding: 0,
        multilevel,
        sites: Sites::default(),
        core: None,
        core_due: 0,
        program_due: FRUITLESS_WORK,
        enumeration: Enumeration::new(instance, cover, limits.clone()),
    };
    incumbent.aim_at_optimum(phases.enumeration.is_some());
    let mut schedule = Schedule::new(WORK_PER_ENTRY * size).patient(PATIENCE);
    rounds::run(&mut phases, &mut schedule, incumbent, control)
}

fn is_worth_bounding(instance: &Instance, cover: &Cover) -> bool {
    let problem = instance.problem;
    let per_request = instance.size().div_ceil(problem.requests.len());
    let size = cover.choices.count() * per_request;
    if !cover.is_placement() {
        return cover.choices.count() <= LARGEST_BOUNDED / 2 && size <= 4 * LARGEST_BOUNDED;
    }
    // Among interchangeable resources a relaxation spreads every request evenly, and proves
    // nothing.
    let is_interchangeable =
        problem.cost.iter().all(|&cost| cost == problem.cost[crate::model::Resource(0)])
            && cover.constraints.pinned.items().is_empty()
            && !cover.has_fixed_costs()
            && !instance.is_certain;
    !cover.has_copies() && !is_interchangeable && size <= LARGEST_BOUNDED_PLACEMENT
}

/// Starts from the best prices known, or from what each request pays in the incumbent when every
/// resource's cost is split evenly.
fn first_ascent<'a>(
    instance: &'a Instance,
    cover: &'a Cover,
    whole: &'a Subproblem,
    incumbent: &Incumbent,
    control: &Control,
) -> TollAscent<'a> {
    let problem = instance.problem;
    let mapping = incumbent.mapping();
    let usage = instance.distribution.usage(mapping, problem.resources.len());
    let blocks = mapping.transposed(problem.resources.len());
    let paid = |(u, row): (Request, &[_])| {
        let share = |&r| {
            (problem.cost[r] * usage[r] + cover.fixed_cost_of(r)) / blocks[r].len() as f64
                + instance.chance[u] * problem.distance(u, r)
        };
        row.iter().map(share).fold(0.0, f64::max)
    };
    let shares: IdVec<Request, f64> = mapping.enumerate().map(paid).collect();
    let earlier = instance.warm.and_then(|warm| warm.certificate.as_ref());
    let known =
        earlier.into_iter().chain([incumbent.certificate()]).filter_map(Certificate::prices);
    let starts: Vec<_> = known.chain([&shares]).collect();
    let open = verify::open_resources(problem, mapping).iter().filter(|&&is| is).count();
    let lagrangian = Lagrangian::new(instance, cover, whole, open);
    TollAscent::new(lagrangian, &starts, instance.cost_of(mapping), control)
}

impl Phases for Constrained<'_> {
    /// The search needs no prices to start.
    const LONGEST_WAIT_FOR_BOUND: usize = 0;
    const BRANCHES_FIRST: bool = false;

    fn bound(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let Some(ascent) = &mut self.ascent else { return };
        let budget = schedule.budget * rayon::current_num_threads();
        let is_early = self.bounding < FIRST_BOUND_WORK && !self.cover.is_placement();
        let until = self.bounding
            + if is_early { EARLY_BOUND_BUDGETS * budget } else { budget / LATE_BOUND_DIVISOR };
        while self.bounding < until && !ascent.is_exhausted() && !incumbent.is_final(self.control) {
            incumbent.enter("bound");
            self.bounding += ascent.advance(incumbent, self.control);
        }
    }

    fn bound_status(&self, incumbent: &Incumbent) -> BoundStatus {
        BoundStatus { value: incumbent.certified(), expected_gain: 0.0, work: usize::MAX }
    }

    fn search(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) -> Result<(), OutOfTime> {
        if incumbent.is_final(self.control) {
            return Ok(());
        }
        incumbent.enter("search");
        if let Some(multilevel) = &mut self.multilevel {
            if incumbent.has_mapping() {
                multilevel.admit(incumbent.mapping(), incumbent.cost());
            }
            self.control.ensure_time_for(SETUP_PASSES * multilevel.size())?;
            let is_first = schedule.round == 1;
            let allowed = self.control.portion(if is_first { FIRST_ROUND_TIME } else { 1.0 });
            let found = multilevel.round(schedule.budget, self.instance.options.seed, &allowed);
            found.map(|mapping| incumbent.offer(mapping));
            let is_stuck = !incumbent.has_mapping() && schedule.spent > FRUITLESS_WORK;
            if self.cover.has_copies() || !is_stuck && self.cover.choices.count() > SMALL_PLACEMENT
            {
                return Ok(());
            }
        }
        self.search_sites(schedule, incumbent);
        Ok(())
    }

    fn branch(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        if incumbent.is_final(self.control) {
            return;
        }
        if let Some(enumeration) = self.enumeration.take() {
            incumbent.enter("branch");
            if enumeration.run(incumbent, self.control) && !incumbent.has_mapping() {
                return incumbent.prove_infeasible();
            }
        }
        if !incumbent.has_mapping() && schedule.spent >= self.program_due {
            incumbent.enter("branch");
            self.program_due = PROGRAM_BACKOFF * schedule.spent;
            let allowed = self.control.portion(PROGRAM_TIME);
            let nodes = schedule.spent / WORK_PER_NODE;
            match decide_feasibility(self.instance.problem, self.cover, nodes, &allowed) {
                Feasibility::Found(mapping) => {
                    incumbent.offer(mapping);
                }
                Feasibility::Impossible => incumbent.prove_infeasible(),
                Feasibility::Unknown => {}
            }
        }
    }
}

impl Constrained<'_> {
    fn search_sites(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let seed = self.instance.options.seed;
        let start = incumbent.mapping();
        let has_start = |core: &Subproblem| core.mapping(core.picks(start).items()) == *start;
        if schedule.spent >= self.core_due || !self.core.as_ref().is_some_and(has_start) {
            self.core_due = schedule.spent + SEARCH_PER_CORE * self.cover.choices.count();
            let openness = self.ascent.as_ref().map(|ascent| &ascent.openness);
            let random = &mut random::for_chain(!seed, schedule.round, 0);
            self.core =
                core::core(self.instance, self.cover, start, openness, random, self.control);
        }
        let Some(core) = &self.core else { return };
        if core.requests.is_empty() {
            // Nothing is left to choose.
            return match incumbent.has_mapping() {
                true => incumbent.prove(incumbent.cost()),
                false => incumbent.prove_infeasible(),
            };
        }
        let ascent = self.ascent.as_ref();
        let round =
            Round { core, start, limits: self.limits, ascent, budget: schedule.budget, seed };
        for mapping in self.sites.search(&round, self.control) {
            incumbent.offer(mapping);
        }
    }
}
