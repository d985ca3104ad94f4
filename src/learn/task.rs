//! What every solve on the way to a learned mapping has in common.

use super::log::Log;
use crate::analysis::scenario_costs;
use crate::model::{
    Algorithm, Distribution, IdVec, Mapping, Options, Problem, Solution, WarmStart,
};
use crate::solve::{self, Control};

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    /// The user's warm start.
    pub warm: Option<&'a WarmStart>,
}

impl Task<'_> {
    /// A solve whose figures are not those of the answer, so nobody hears of them. It stops at
    /// `gap`, or the job's.
    pub fn trial(
        &self,
        demand: &Distribution,
        gap: f64,
        start: Option<&Solution>,
        control: &Control,
    ) -> Solution {
        let options = Options { gap: self.options.gap.max(gap), ..self.options.clone() };
        let start = start.and_then(|start| self.resuming(start));
        solve::solve(self.problem, demand, &options, start.as_ref(), &control.silent())
    }

    /// `None` for a named algorithm, which must run alone.
    pub fn resuming(&self, earlier: &Solution) -> Option<WarmStart> {
        (self.options.algorithm == Algorithm::Auto).then(|| WarmStart {
            mapping: earlier.mapping.clone(),
            known: IdVec::filled(self.problem.requests.len(), true),
            certificate: Some(earlier.certificate.clone()),
        })
    }

    pub fn costs(&self, mapping: &Mapping, samples: &Log) -> Vec<f64> {
        scenario_costs(self.problem, mapping, samples)
    }
}
