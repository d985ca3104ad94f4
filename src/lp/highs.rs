//! A linear or integer program that grows by columns and is re-solved from its last basis.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{NonNull, null, null_mut};

use highs_sys::*;

/// Minimises over variables that are not negative. Costs should be scaled to about 1.
pub struct Program {
    highs: NonNull<c_void>,
    rows: usize,
    columns: usize,
    pending: Columns,
}

#[derive(Default)]
struct Columns {
    cost: Vec<f64>,
    starts: Vec<HighsInt>,
    rows: Vec<HighsInt>,
    coefficients: Vec<f64>,
    upper: Vec<f64>,
}

pub struct Answer {
    pub optimal: bool,
    pub objective: f64,
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    /// Simplex iterations: a measure of work that does not depend on the clock.
    pub iterations: usize,
}

/// Whether a program has a whole-number solution.
pub enum Verdict {
    Feasible(Vec<f64>),
    Infeasible,
    Unknown,
}

/// The callback kinds `kHighsCallback{Simplex,Ipm,Mip}Interrupt`.
const INTERRUPTS: [HighsInt; 3] = [1, 2, 6];
/// A value of the option `simplex_strategy`.
const PRIMAL_SIMPLEX: usize = 4;
/// A value of the information `primal_solution_status`.
const FEASIBLE: HighsInt = 2;
/// Fits a `HighsInt`, and is as good as no limit.
const LARGEST_OPTION: usize = 1 << 30;
/// Tighter than HiGHS's own, because the duals become the prices of a bound's last digits.
const DUAL_TOLERANCE: f64 = 1e-9;
/// A tenth of the gap that a job asks for by default.
const WHOLE_GAP: f64 = 1e-5;

unsafe extern "C" fn poll(
    _kind: c_int,
    _message: *const c_char,
    _output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    must_stop: *mut c_void,
) {
    // SAFETY: `run` registers a pointer to a `&dyn Fn` that outlives the solve, and HiGHS owns
    // `input`.
    unsafe {
        if let Some(input) = input.as_mut() {
            input.user_interrupt = (*must_stop.cast::<&dyn Fn() -> bool>())().into();
        }
    }
}

// SAFETY, for every call below: the handle is live until `drop`, and each array is as long as the
// count beside it.
impl Program {
    /// A program with a row for each `(lower, upper)` and no columns yet.
    pub fn new(rows: impl Iterator<Item = (f64, f64)>) -> Self {
        let (lower, upper): (Vec<f64>, Vec<f64>) = rows.unzip();
        let highs =
            NonNull::new(unsafe { Highs_create() }).expect("HiGHS could not allocate a model");
        let mut program =
            Self { highs, rows: lower.len(), columns: 0, pending: Columns::default() };
        program.set_integer(c"threads", 1);
        unsafe {
            Highs_setBoolOptionValue(highs.as_ptr(), c"output_flag".as_ptr(), 0);
            Highs_addRows(
                highs.as_ptr(),
                lower.len() as HighsInt,
                lower.as_ptr(),
                upper.as_ptr(),
                0,
                null(),
                null(),
                null(),
            );
        }
        program
    }

    fn set_integer(&mut self, option: &CStr, value: usize) {
        unsafe {
            Highs_setIntOptionValue(
                self.highs.as_ptr(),
                option.as_ptr(),
                value.min(LARGEST_OPTION) as HighsInt,
            )
        };
    }

    fn set_real(&mut self, option: &CStr, value: f64) {
        unsafe { Highs_setDoubleOptionValue(self.highs.as_ptr(), option.as_ptr(), value) };
    }

    /// Adds a column with a 1 in each of `rows`.
    pub fn add_column(&mut self, cost: f64, rows: impl Iterator<Item = usize>) {
        self.add(cost, f64::INFINITY, rows.map(|row| (row, 1.0)));
    }

    /// Adds a free column between 0 and 1, with a coefficient for each of its rows.
    pub fn add_binary(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        self.add(0.0, 1.0, entries);
    }

    fn add(&mut self, cost: f64, upper: f64, entries: impl Iterator<Item = (usize, f64)>) {
        self.pending.cost.push(cost);
        self.pending.upper.push(upper);
        self.pending.starts.push(self.pending.rows.len() as HighsInt);
        for (row, coefficient) in entries {
            self.pending.rows.push(row as HighsInt);
            self.pending.coefficients.push(coefficient);
        }
    }

    fn flush(&mut self) {
        let Columns { cost, starts, rows, coefficients, upper } = std::mem::take(&mut self.pending);
        let lower = vec![0.0; cost.len()];
        let status = unsafe {
            Highs_addCols(
                self.highs.as_ptr(),
                cost.len() as HighsInt,
                cost.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                rows.len() as HighsInt,
                starts.as_ptr(),
                rows.as_ptr(),
                coefficients.as_ptr(),
            )
        };
        assert_ne!(status, STATUS_ERROR, "HiGHS refused well-formed columns");
        self.columns += cost.len();
    }

    /// Solves the linear program. `None` if there is no feasible point to show, as after an early
    /// interruption.
    pub fn solve(&mut self, must_stop: &dyn Fn() -> bool) -> Option<Answer> {
        if self.columns > 0 {
            // New columns leave the old basis primal feasible.
            self.set_integer(c"simplex_strategy", PRIMAL_SIMPLEX);
        }
        self.set_real(c"dual_feasibility_tolerance", DUAL_TOLERANCE);
        self.flush();
        self.run(must_stop)
    }

    /// Searches at most `nodes` nodes for a whole-number solution, starting from the feasible
    /// `start`.
    pub fn solve_whole(
        mut self,
        start: &[f64],
        nodes: usize,
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Answer> {
        self.make_whole(nodes);
        assert_eq!(start.len(), self.columns);
        unsafe { Highs_setSolution(self.highs.as_ptr(), start.as_ptr(), null(), null(), null()) };
        self.run(must_stop)
    }

    /// Searches at most `nodes` nodes for any whole-number solution.
    pub fn find_whole(mut self, nodes: usize, must_stop: &dyn Fn() -> bool) -> Verdict {
        self.make_whole(nodes);
        if let Some(answer) = self.run(must_stop) {
            return Verdict::Feasible(answer.values);
        }
        match unsafe { Highs_getModelStatus(self.highs.as_ptr()) } {
            MODEL_STATUS_INFEASIBLE => Verdict::Infeasible,
            _ => Verdict::Unknown,
        }
    }

    fn make_whole(&mut self, nodes: usize) {
        self.flush();
        self.set_integer(c"mip_max_nodes", nodes);
        self.set_real(c"mip_rel_gap", WHOLE_GAP);
        let whole = vec![VAR_TYPE_INTEGER; self.columns];
        let last = self.columns as HighsInt - 1;
        unsafe { Highs_changeColsIntegralityByRange(self.highs.as_ptr(), 0, last, whole.as_ptr()) };
    }

    fn run(&mut self, mut must_stop: &dyn Fn() -> bool) -> Option<Answer> {
        let highs = self.highs.as_ptr();
        let mut values = vec![0.0; self.columns];
        let mut duals = vec![0.0; self.rows];
        let mut primal_status = 0;
        let mut iterations = 0;
        unsafe {
            Highs_setCallback(highs, Some(poll), (&raw mut must_stop).cast());
            for kind in INTERRUPTS {
                Highs_startCallback(highs, kind);
            }
            Highs_run(highs);
            for kind in INTERRUPTS {
                Highs_stopCallback(highs, kind);
            }
            Highs_getIntInfoValue(highs, c"primal_solution_status".as_ptr(), &mut primal_status);
            Highs_getIntInfoValue(highs, c"simplex_iteration_count".as_ptr(), &mut iterations);
            if primal_status != FEASIBLE {
                return None;
            }
            Highs_getSolution(
                highs,
                values.as_mut_ptr(),
                null_mut(),
                null_mut(),
                duals.as_mut_ptr(),
            );
            let optimal = Highs_getModelStatus(highs) == MODEL_STATUS_OPTIMAL;
            let objective = Highs_getObjectiveValue(highs);
            Some(Answer {
                optimal,
                objective,
                values,
                duals,
                iterations: iterations.max(0) as usize,
            })
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: the handle came from `Highs_create` and is not used again.
        unsafe { Highs_destroy(self.highs.as_ptr()) }
    }
}
