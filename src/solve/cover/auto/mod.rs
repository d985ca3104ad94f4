//! `auto` for covers: what bounding, searching and branching do in each round.

mod strengthened;
#[cfg(test)]
mod tests;

use super::bound::{Ascent, Effort, groups, solve_lp_from};
use super::branch::Branching;
use super::presolve::Presolved;
use super::search::{Polished, Portfolio, polish};
use super::subproblem::{Fate, Subproblem};
use crate::solve::rounds::{self, BoundStatus, Phases, TINY_SLOTS};
use crate::solve::schedule::Schedule;
use crate::solve::tree::Outlook;
use crate::solve::{Control, Incumbent, Instance, OutOfTime};

/// From this size on, a polish takes long enough to be worth running beside the bound.
const LARGE: usize = 100_000;
/// The passes that it takes to set up the relaxation, which cannot be interrupted.
const SETUP_PASSES: usize = 4;
/// The bound gets this many budgets in a round, since the other phases are steered by its prices.
const BOUND_BUDGETS: usize = 3;
/// Roundings are polished only while the bound has had this many times their work.
const BOUNDING_PER_POLISHING: usize = 6;

/// Single precision ends at about 10⁻⁶, so a target finer than this needs the simplex method...
const FINE_TARGET: f64 = 1e-5;
/// ...which starts once the first-order method has less than this share of the cost to gain.
const SIMPLEX_HANDOVER: f64 = 1e-4;
/// The LP is solved to this share of the target, which leaves the rest to the mapping.
const SIMPLEX_SHARE_OF_TARGET: f64 = 0.1;
/// A turn of the simplex method is a fixed amount of work, enough for a small LP, and some budgets.
const SIMPLEX_LEAST_WORK: usize = 10_000_000;
const SIMPLEX_BUDGETS: usize = 4;
/// Each turn starts afresh, so after an unfinished one the budget must first grow by this factor.
const SIMPLEX_BACKOFF: usize = 8;

/// Branching waits until the bound is expected to close no more than this share of the gap: until
/// then every node would repeat the root's work.
const SETTLED_SHARE_OF_GAP: f64 = 0.05;
/// Nodes shrink as reduced costs narrow them, so they count as this many times smaller than the
/// root.
const ROOT_PER_NODE_SIZE: usize = 3;

/// After the last round, the certificate is improved until it has this share of the cost to gain,
/// or until the bound's work has grown by this factor and by enough for a small job.
const CERTIFICATE_PRECISION: f64 = 2e-4;
const CERTIFICATE_WORK_FACTOR: usize = 2;
const CERTIFICATE_LEAST_WORK: usize = 1_000_000;

struct Auto<'a> {
    whole: &'a Subproblem,
    control: &'a Control<'a>,
    ascent: Ascent<'a>,
    portfolio: Portfolio,
    branching: Option<Branching>,
    /// See [`Subproblem::largest_part`].
    largest_part: Option<f64>,
    /// The work spent on the bound, and on polishing its roundings.
    bounding: usize,
    polishing: usize,
    /// The budget from which column generation gets its next turn; `None` once the LP is solved.
    simplex_due: Option<usize>,
}

pub fn solve(
    instance: &Instance,
    presolved: &Presolved,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Result<(), OutOfTime> {
    solve_until(instance, presolved, incumbent, control, |_, _| false)
}

/// It also ends between two rounds once `is_enough` says so, given the incumbent and whether the
/// bound has settled. A run with groups goes to its end.
pub fn solve_until(
    instance: &Instance,
    presolved: &Presolved,
    incumbent: &mut Incumbent,
    control: &Control,
    mut is_enough: impl FnMut(&Incumbent, bool) -> bool,
) -> Result<(), OutOfTime> {
    let whole = &presolved.subproblem;
    if whole.requests.is_empty() {
        incumbent.certify(whole.constant, || presolved.certificate(&Default::default()));
        incumbent.offer(whole.mapping(&[]));
        return Ok(());
    }
    let mut auto = Auto::start(instance, presolved, incumbent, control)?;
    let mut schedule = Schedule::new(auto.ascent.relaxation.size());
    incumbent.aim_at_optimum(auto.whole.slots() <= TINY_SLOTS);
    if instance.warm.is_some() && !incumbent.is_final(control) {
        // An earlier answer is nearly right already, so mending it comes before the bound.
        auto.portfolio.mend(auto.whole, schedule.budget, incumbent, control);
    }
    if groups::may_help(instance) {
        strengthened::run(instance, &mut auto, &mut schedule, incumbent)?;
    } else {
        let is_enough = |auto: &Auto, best: &mut Incumbent| is_enough(best, auto.has_settled(best));
        if rounds::run_until(&mut auto, &mut schedule, incumbent, control, is_enough)? {
            return Ok(());
        }
    }
    auto.improve_certificate(incumbent);
    Ok(())
}

impl Phases for Auto<'_> {
    /// About a second of one core.
    const LONGEST_WAIT_FOR_BOUND: usize = 300_000_000;
    const BRANCHES_FIRST: bool = false;

    fn bound(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let until = self.bounding + BOUND_BUDGETS * schedule.budget * rayon::current_num_threads();
        while self.bounding < until
            && !self.ascent.trend.has_stalled(incumbent.cost())
            && !incumbent.is_final(self.control)
        {
            incumbent.enter("bound");
            self.advance_and_round(incumbent);
        }
        self.last_digits(schedule, incumbent);
    }

    fn bound_status(&self, _: &Incumbent) -> BoundStatus {
        let expected_gain = self.ascent.trend.expected_gain();
        BoundStatus { value: self.ascent.bound, expected_gain, work: self.bounding }
    }

    fn search(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) -> Result<(), OutOfTime> {
        let cutoff = incumbent.cutoff();
        let is_closing =
            self.branching.as_ref().map(|tree| tree.outlook(cutoff)) == Some(Outlook::Promising);
        self.portfolio.search(
            &mut self.ascent,
            schedule.budget,
            is_closing,
            incumbent,
            self.control,
        )
    }

    fn branch(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        if !self.has_settled(incumbent) || incumbent.is_final(self.control) {
            return;
        }
        let largest_part = *self.largest_part.get_or_insert_with(|| self.whole.largest_part());
        let size = (self.ascent.relaxation.size() as f64 * largest_part) as usize;
        if !schedule.affords_branching(size, incumbent) {
            return;
        }
        incumbent.enter("branch");
        if self.branching.is_none() {
            self.branching = self.plant_tree(schedule, incumbent);
        }
        if let Some(branching) = &mut self.branching {
            branching.explore(schedule.budget, incumbent, self.control);
        }
    }
}

impl<'a> Auto<'a> {
    /// Polishes the first mapping and sets up the relaxation, side by side if they are large.
    fn start(
        instance: &Instance,
        presolved: &'a Presolved,
        incumbent: &mut Incumbent,
        control: &'a Control<'a>,
    ) -> Result<Self, OutOfTime> {
        let whole = &*presolved.subproblem;
        let first = incumbent.mapping().clone();
        incumbent.enter("descend");
        let descend = || polish(whole, whole.picks(&first), &first, control).mapping;
        let ascent = if whole.size() < LARGE {
            incumbent.offer(descend());
            Ascent::new(instance, presolved, incumbent)
        } else {
            control.ensure_time_for(SETUP_PASSES * whole.size())?;
            let (descended, ascent) =
                rayon::join(descend, || Ascent::new(instance, presolved, incumbent));
            incumbent.offer(descended);
            ascent
        };
        Ok(Self {
            whole,
            control,
            ascent,
            portfolio: Portfolio::new(instance),
            branching: None,
            largest_part: None,
            bounding: 0,
            polishing: 0,
            simplex_due: Some(0),
        })
    }

    /// Whether the gap is no longer the fault of a relaxation that is unsolved.
    fn has_settled(&self, incumbent: &Incumbent) -> bool {
        self.bound_status(incumbent).is_within(SETTLED_SHARE_OF_GAP, incumbent.cost())
    }

    /// One epoch, and a polished rounding if one is due. On a large subproblem the rounding is that
    /// of the epoch before, so that both can run at once.
    fn advance_and_round(&mut self, incumbent: &mut Incumbent) {
        let control = self.control;
        let polished = if self.ascent.relaxation.size() >= LARGE {
            let task = self.polishing_task(incumbent);
            let (work, polished) =
                rayon::join(|| self.ascent.advance(incumbent, control), || task.map(|run| run()));
            self.bounding += work;
            polished
        } else {
            self.bounding += self.ascent.advance(incumbent, control);
            self.polishing_task(incumbent).filter(|_| !incumbent.is_closed()).map(|run| run())
        };
        if let Some(Polished { mapping, work }) = polished {
            incumbent.offer(mapping);
            self.polishing += work;
        }
    }

    /// The polishing of the present rounding, if one is due. It owns copies of all that the bound
    /// may change meanwhile.
    fn polishing_task(&self, incumbent: &Incumbent) -> Option<impl FnOnce() -> Polished + use<'a>> {
        if BOUNDING_PER_POLISHING * self.polishing >= self.bounding {
            return None;
        }
        let active = self.ascent.relaxation.subproblem.clone();
        let picks = self.ascent.relaxation.rounded();
        let best = incumbent.mapping().clone();
        let control = self.control;
        Some(move || polish(&active, picks, &best, control))
    }

    /// Where a gap is wanted that single precision cannot show, the simplex method goes on.
    fn last_digits(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let is_needed = incumbent.target() < FINE_TARGET
            && self.ascent.trend.expected_gain() < SIMPLEX_HANDOVER * incumbent.cost();
        let is_due = self.simplex_due.is_some_and(|due| schedule.budget >= due);
        if !is_needed || !is_due || incumbent.is_final(self.control) {
            return;
        }
        incumbent.enter("columns");
        let effort = Effort {
            precision: SIMPLEX_SHARE_OF_TARGET * incumbent.target(),
            budget: Some(SIMPLEX_LEAST_WORK + SIMPLEX_BUDGETS * schedule.budget),
        };
        let lp = solve_lp_from(&self.ascent, effort, incumbent, self.control);
        let is_solved = lp.as_ref().is_some_and(|lp| lp.optimal);
        self.simplex_due = (!is_solved).then_some(SIMPLEX_BACKOFF * schedule.budget);
        if let Some(lp) = lp {
            let picks = lp.rounded(self.whole);
            incumbent.offer(polish(self.whole, picks, incumbent.mapping(), self.control).mapping);
        }
    }

    /// A tree on the slots that reduced costs leave. `None` if they are too many as yet, or so few
    /// that they prove the cutoff.
    fn plant_tree(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) -> Option<Branching> {
        let costs = self.ascent.reduced_costs(0.0, incumbent.cost(), self.control);
        let cutoff = incumbent.cutoff();
        let fate = |slot| Fate::keep_if(costs.bound_with(slot) < cutoff);
        let Some(root) = self.whole.decided(self.whole.all_slots().map(fate).collect()) else {
            incumbent.prove(cutoff);
            return None;
        };
        let size = (root.size() as f64 * root.largest_part()) as usize / ROOT_PER_NODE_SIZE;
        let is_affordable = schedule.affords_branching(size, incumbent);
        is_affordable.then(|| Branching::new(root, costs.bound, &self.ascent.relaxation, incumbent))
    }

    /// Branching may close the gap before the prices are good, and they are what a user can check.
    fn improve_certificate(&mut self, incumbent: &mut Incumbent) {
        let until = CERTIFICATE_WORK_FACTOR * self.bounding + CERTIFICATE_LEAST_WORK;
        while self.bounding < until
            && self.ascent.is_worth_advancing(CERTIFICATE_PRECISION, incumbent, self.control)
        {
            self.bounding += self.ascent.advance(incumbent, self.control);
        }
    }
}
