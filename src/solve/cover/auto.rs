//! `auto` for covers: rounds of bounding, searching and branching, each round longer than the last.

use super::ascent::Ascent;
use super::branching::Branching;
use super::columns::{self, Columns};
use super::portfolio::{Portfolio, polish};
use super::reduce::Reduced;
use super::table::Fate;
use crate::solve::Ledger;
use crate::solve::pace::Pace;

/// A table this small is solved exactly, whatever gap was asked for, unless that turns out to take long.
const TINY_SLOTS: usize = 200;
/// From this size on, a polish is worth running beside other work.
const LARGE: usize = 100_000;

struct Auto<'a> {
    reduced: &'a Reduced,
    ascent: Ascent<'a>,
    portfolio: Portfolio,
    branching: Option<Branching>,
    /// The work spent on the bound, and on polishing its roundings.
    bounding: usize,
    polishing: usize,
    /// The budget from which column generation gets its next turn.
    simplex_due: usize,
}

pub fn solve(reduced: &Reduced, ledger: &mut Ledger) {
    let (whole, control, incumbent) = (&*reduced.table, ledger.control, ledger.mapping().clone());
    ledger.enter("descend");
    let descend = || polish(whole, whole.picks(&incumbent), &incumbent, &control).0;
    let (first, ascent) = match whole.size() < LARGE {
        true => {
            ledger.offer(descend());
            (None, Ascent::new(reduced, ledger))
        }
        false if !ledger.has_time_for(4 * whole.size()) => return,
        false => rayon::join(|| Some(descend()), || Ascent::new(reduced, ledger)),
    };
    first.map(|mapping| ledger.offer(mapping));
    let mut pace = Pace::new(ascent.relaxation.size());
    let (portfolio, branching) = Default::default();
    let mut auto =
        Auto { reduced, ascent, portfolio, branching, bounding: 0, polishing: 0, simplex_due: 0 };
    ledger.aim_at_optimum(whole.slots() <= TINY_SLOTS);
    if ledger.warm.is_some() && !ledger.is_over() {
        // An earlier answer is nearly right already, so mending it comes before the bound.
        auto.portfolio.mend(whole, &pace, ledger);
    }
    while !ledger.is_over() && pace.next(ledger) {
        auto.bound(&pace, ledger);
        auto.last_digits(&pace, ledger);
        // While the bound still rises fast, the gap may be its fault alone, and searching would be wasted.
        if auto.ascent.trend.estimate() < 0.5 * (ledger.cost() - auto.ascent.bound)
            || auto.bounding > 300_000_000
        {
            let closing = auto
                .branching
                .as_ref()
                .is_some_and(|branching| branching.tree.is_promising(ledger));
            auto.portfolio.search(&mut auto.ascent, &pace, closing, ledger);
            auto.branch(&pace, ledger);
        }
    }
    // Branching may close the gap before the prices are good, and they are what a user can check.
    let limit = 2 * auto.bounding + 1_000_000;
    while auto.bounding < limit && auto.ascent.is_worth_advancing(2e-4, ledger) {
        auto.bounding += auto.ascent.advance(ledger);
    }
}

impl Auto<'_> {
    fn bound(&mut self, pace: &Pace, ledger: &mut Ledger) {
        let until = self.bounding + 3 * pace.budget * rayon::current_num_threads();
        while self.bounding < until
            && !self.ascent.trend.is_spent(ledger.cost())
            && !ledger.is_over()
        {
            ledger.enter("bound");
            let (control, large) = (ledger.control, self.ascent.relaxation.size() >= LARGE);
            let rounding = |auto: &Self, ledger: &Ledger| {
                let relaxation = &auto.ascent.relaxation;
                (6 * auto.polishing < auto.bounding).then(|| {
                    let (table, picks, incumbent) =
                        (relaxation.table.clone(), relaxation.rounded(), ledger.mapping().clone());
                    move || polish(&table, picks, &incumbent, &control)
                })
            };
            let polished = if large {
                let earlier = rounding(self, ledger);
                let (work, polished) =
                    rayon::join(|| self.ascent.advance(ledger), || earlier.map(|polish| polish()));
                self.bounding += work;
                polished
            } else {
                self.bounding += self.ascent.advance(ledger);
                rounding(self, ledger).filter(|_| !ledger.is_closed()).map(|polish| polish())
            };
            if let Some((mapping, work)) = polished {
                ledger.offer(mapping);
                self.polishing += work;
            }
        }
    }

    /// Single precision ends at about 10⁻⁶. Where a finer gap is wanted, the simplex method goes on from there.
    fn last_digits(&mut self, pace: &Pace, ledger: &mut Ledger) {
        let fine = ledger.target() < 1e-5 && self.ascent.trend.estimate() < 1e-4 * ledger.cost();
        if !fine || pace.budget < self.simplex_due || ledger.is_over() {
            return;
        }
        ledger.enter("columns");
        let (whole, control) = (&*self.reduced.table, ledger.control);
        let mut columns = Columns::new(whole);
        columns.add_picks(&whole.picks(ledger.mapping()));
        columns.add_levels(&self.ascent.relaxation);
        let center = (self.ascent.prices.clone(), self.ascent.bound);
        let effort = (0.1 * ledger.target(), 10_000_000 + 4 * pace.budget);
        let lp = columns::solve(self.reduced, &mut columns, center, effort, &control, ledger);
        self.simplex_due =
            if lp.as_ref().is_some_and(|lp| lp.optimal) { usize::MAX } else { 8 * pace.budget };
        if let Some(lp) = lp {
            ledger.offer(
                polish(whole, whole.best_by(|slot| -lp.usage[slot]), ledger.mapping(), &control).0,
            );
        }
    }

    fn branch(&mut self, pace: &Pace, ledger: &mut Ledger) {
        let settled = self.ascent.trend.estimate() <= 0.05 * (ledger.cost() - self.ascent.bound);
        if !settled
            || !pace.affords_branching(self.ascent.relaxation.size(), ledger)
            || ledger.is_over()
        {
            return;
        }
        ledger.enter("branch");
        if self.branching.is_none() {
            let (whole, costs) = (&self.reduced.table, self.ascent.reduced_costs(0.0, ledger));
            let fates = costs
                .rise
                .iter()
                .map(|rise| Fate::keep_if(costs.bound + rise < ledger.cutoff()))
                .collect();
            let Some(table) = whole.decided(fates) else { return ledger.prove(ledger.cutoff()) };
            if !pace.affords_branching(table.size() / 3, ledger) {
                return;
            }
            self.branching = Some(Branching::new(table, costs.bound, &self.ascent.relaxation));
        }
        if let Some(branching) = &mut self.branching {
            branching.explore(pace.budget, ledger);
        }
    }
}
