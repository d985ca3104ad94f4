//! What every solve on the way to a learned mapping has in common.

use super::log::Log;
use super::prior::Prior;
use crate::analysis::scenario_costs;
use crate::model::{
    Algorithm, Distribution, Mapping, NoMapping, Options, Problem, Solution, WarmStart,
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
    /// A fit whose figures are not those of the answer, so nobody hears of them. It stops at `gap`,
    /// or the job's.
    pub fn trial(
        &self,
        prior: Prior,
        log: &Log,
        gap: f64,
        start: Option<&Solution>,
        control: &Control,
    ) -> Result<Solution, NoMapping> {
        let demand = Distribution::Scenarios(prior.blend(self.problem.requests.len(), log));
        let options = Options { gap: self.options.gap.max(gap), ..self.options.clone() };
        let start = start.and_then(|start| self.resuming(start));
        solve::solve(self.problem, &demand, &options, start.as_ref(), &control.silent())
    }

    /// `None` for a named algorithm, which must run alone.
    pub fn resuming(&self, earlier: &Solution) -> Option<WarmStart> {
        (self.options.algorithm == Algorithm::Auto)
            .then(|| WarmStart::resuming(&earlier.mapping, &earlier.certificate))
    }

    pub fn costs(&self, mapping: &Mapping, samples: &Log) -> Vec<f64> {
        scenario_costs(self.problem, mapping, samples)
    }

    pub fn mean_cost(&self, mapping: &Mapping, samples: &Log) -> f64 {
        self.costs(mapping, samples).iter().sum::<f64>() / samples.len().max(1) as f64
    }
}
