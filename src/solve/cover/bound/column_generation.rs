//! The configuration LP by column generation.
//!
//! The master is re-solved from its last basis. Separation runs at prices smoothed towards the best
//! so far (Wentges), and each round proves a bound; the master's own value never is one.

use super::ascent::Ascent;
use super::columns::{Columns, LARGEST_COST};
use super::pricing::{Priced, Pricer, Violation};
use crate::lp::Program;
use crate::model::{Id, IdVec, Slot};
use crate::solve::cover::presolve::Presolved;
use crate::solve::cover::subproblem::{Picks, Prices, Subproblem};
use crate::solve::{Control, Incumbent};

/// The weights of the best prices against the master's, tried in turn until one yields a column.
/// The last is the master's own, so that finding none proves the master optimal.
const SMOOTHING: [f64; 3] = [0.85, 0.5, 0.0];
/// A round looks at as many violations as a basis has room for, one per request, or this many.
const FEWEST_VIOLATIONS: usize = 50;
/// A column must pay by more than this many units: the tolerance of the simplex method.
const DUAL_TOLERANCE: f64 = 1e-9;
/// Keeps the unit positive where nothing is left to pay.
const LEAST_UNIT: f64 = 1e-300;
/// The work of the simplex method: some for each solve, and for each iteration a fixed part, a part
/// for the basis and a part for pricing the matrix.
const WORK_PER_SOLVE: usize = 100_000;
const WORK_PER_ITERATION: usize = 5_000;
const WORK_PER_ROW: usize = 20;
const ENTRIES_PER_WORK: usize = 2;

/// When to stop.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The relative gap between the master and the bound at which the LP counts as solved.
    pub precision: f64,
    /// The most work to spend, if there is a limit.
    pub budget: Option<usize>,
}

/// A fractional solution of the configuration LP.
pub struct Fractional {
    pub usage: IdVec<Slot, f64>,
    /// What it costs, which is the LP's value if `optimal`.
    pub value: f64,
    pub optimal: bool,
}

impl Fractional {
    /// Each request's largest fractions.
    pub fn rounded(&self, subproblem: &Subproblem) -> Picks {
        subproblem.best_by(|slot| -self.usage[slot])
    }
}

/// Generates columns, starting from the incumbent's blocks and from where `ascent` stands. Its
/// prices seed and steady the master, which on its own drowns in degeneracy where blocks are long.
/// `None` if not even the first master was solved.
pub fn solve_lp_from(
    ascent: &Ascent,
    effort: Effort,
    incumbent: &mut Incumbent,
    control: &Control,
) -> Option<Fractional> {
    let mut generation = ColumnGeneration::new(ascent.presolved, incumbent.cost());
    generation.columns.add_picks(&ascent.whole().picks(incumbent.mapping()));
    generation.columns.add_levels(&ascent.relaxation);
    generation.best_prices.copy_from_slice(&ascent.prices);
    generation.bound = ascent.bound;
    generation.run(effort, incumbent, control)
}

/// An optimum of the master, in the problem's own units.
struct MasterOptimum {
    value: f64,
    /// By column of the master.
    values: Vec<f64>,
    /// By row of the master.
    duals: Vec<f64>,
}

pub(super) struct ColumnGeneration<'a> {
    presolved: &'a Presolved,
    whole: &'a Subproblem,
    ceilings: Prices,
    /// The master's costs are divided by this.
    unit: f64,
    /// Its first columns serve one request each, alone. The first `loaded` of the pool follow.
    master: Program,
    columns: Columns<'a>,
    loaded: usize,
    pricer: Pricer<'a>,
    /// The best prices so far, and what they prove.
    best_prices: Prices,
    bound: f64,
    work: usize,
}

impl<'a> ColumnGeneration<'a> {
    /// Starts with no columns and at prices of zero. `cost` is that of some mapping.
    pub fn new(presolved: &'a Presolved, cost: f64) -> Self {
        let whole = &*presolved.subproblem;
        let ceilings = presolved.ceilings();
        let unit = whole.typical_price(cost).max(LEAST_UNIT);
        let columns = Columns::new(whole);
        let mut master = columns.program();
        // Being served alone keeps the master feasible, and every price under its ceiling.
        for (u, ceiling) in ceilings.enumerate() {
            master.add_column((ceiling / unit).min(LARGEST_COST), std::iter::once(u.index()));
        }
        Self {
            presolved,
            whole,
            ceilings,
            unit,
            master,
            columns,
            loaded: 0,
            pricer: Pricer::new(whole),
            best_prices: Prices::filled(whole.requests.len(), 0.0),
            bound: whole.constant,
            work: 0,
        }
    }

    /// Goes on until the LP is solved, the budget is spent or `control` ends it.
    pub fn run(
        mut self,
        effort: Effort,
        incumbent: &mut Incumbent,
        control: &Control,
    ) -> Option<Fractional> {
        let alone = self.whole.best_by(|slot| self.whole.alone(slot));
        let mut latest = None;
        while effort.budget.is_none_or(|budget| self.work < budget) && !control.is_over() {
            let Some(master) = self.solve_master(control) else { break };
            let has_new_columns = self.generate(&master, incumbent, control);
            let value = master.value;
            let optimal = value - self.bound <= effort.precision * value
                || (!has_new_columns && !control.is_over());
            latest = Some(Fractional { usage: self.usage(&master, &alone), value, optimal });
            if optimal {
                break;
            }
        }
        latest
    }

    fn solve_master(&mut self, control: &Control) -> Option<MasterOptimum> {
        self.columns.load(&mut self.master, self.loaded..self.columns.len(), self.unit);
        self.loaded = self.columns.len();
        let answer = self.master.solve(&|| control.is_over()).filter(|answer| answer.optimal)?;
        let per_iteration = WORK_PER_ITERATION
            + WORK_PER_ROW * self.whole.requests.len()
            + self.columns.entries() / ENTRIES_PER_WORK;
        self.work += WORK_PER_SOLVE + answer.iterations * per_iteration;
        Some(MasterOptimum {
            value: self.whole.constant + self.unit * answer.objective,
            values: answer.values,
            duals: answer.duals.iter().map(|dual| dual * self.unit).collect(),
        })
    }

    /// Separates at ever less smoothed prices until some column would improve the master. Returns
    /// whether one was found.
    fn generate(
        &mut self,
        master: &MasterOptimum,
        incumbent: &mut Incumbent,
        control: &Control,
    ) -> bool {
        let capped = master.duals.iter().zip(self.ceilings.iter());
        let duals: Prices = capped.map(|(dual, &top)| dual.clamp(0.0, top)).collect();
        for smoothing in SMOOTHING {
            let smoothed = |(best, dual)| smoothing * best + (1.0 - smoothing) * dual;
            let prices = self.best_prices.iter().zip(duals.iter()).map(smoothed).collect();
            let Priced { bound, violations } = self.pricer.price(&prices, |_, _| None, control);
            self.work += self.pricer.work();
            if bound > self.bound {
                self.best_prices = prices;
                self.bound = bound;
                incumbent.certify(bound, || self.presolved.certificate(&self.best_prices));
            }
            for violation in violations.iter().take(duals.len().max(FEWEST_VIOLATIONS)) {
                self.add_if_it_pays(violation, &duals, master);
            }
            if self.columns.len() > self.loaded {
                return true;
            }
        }
        false
    }

    /// Adds a block to the pool if its reduced cost in the master is negative.
    fn add_if_it_pays(&mut self, violation: &Violation, duals: &Prices, master: &MasterOptimum) {
        let slots: Vec<Slot> = violation.slots(self.whole).collect();
        let paid: f64 = slots.iter().map(|&slot| duals[self.whole.request(slot)]).sum();
        let resource_row = self.columns.resource_row(violation.resource);
        let resource_dual = resource_row.map_or(0.0, |row| master.duals[row]);
        if self.columns.cost_of(&slots) < paid + resource_dual - DUAL_TOLERANCE * self.unit {
            self.columns.add(slots);
        }
    }

    /// Each slot's fraction. What the master serves alone goes to the slots `alone`.
    fn usage(&self, master: &MasterOptimum, alone: &Picks) -> IdVec<Slot, f64> {
        let (served_alone, values) = master.values.split_at(self.whole.requests.len());
        let mut usage = self.columns.usage(values);
        alone.pairs().for_each(|(u, &slot)| usage[slot] += served_alone[u.index()]);
        usage
    }
}
