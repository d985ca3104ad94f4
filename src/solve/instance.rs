//! What a solve reads. Nothing here changes while it runs.

use crate::model::{Cover, Distribution, IdVec, Mapping, Options, Problem, Request, WarmStart};
use crate::verify;

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub distribution: &'a Distribution,
    /// Each request's probability of arriving.
    pub chance: IdVec<Request, f64>,
    /// The same requests arrive every time, which makes the problem the classical one.
    pub is_certain: bool,
    pub options: &'a Options,
    pub warm: Option<&'a WarmStart>,
}

impl<'a> Instance<'a> {
    pub fn new(
        problem: &'a Problem,
        distribution: &'a Distribution,
        options: &'a Options,
        warm: Option<&'a WarmStart>,
    ) -> Self {
        let chance = distribution.chances();
        let is_certain = chance.iter().all(|&p| p == 0.0 || p == 1.0);
        Self { problem, distribution, chance, is_certain, options, warm }
    }

    /// The exact expected cost.
    pub fn cost_of(&self, mapping: &Mapping) -> f64 {
        verify::expected_cost_at(self.problem, self.distribution, &self.chance, mapping)
    }

    /// Whether every mapping costs a whole number.
    pub fn has_whole_costs(&self) -> bool {
        let is_whole = |cost: &f64| cost.fract() == 0.0;
        let has_whole_extras = |cover: &Cover| {
            let mut distances = cover.choices.pairs().map(|(_, choice)| &choice.distance);
            cover.geography().is_none()
                && cover.fixed_cost.iter().all(is_whole)
                && (!cover.has_distances() || distances.all(is_whole))
        };
        self.is_certain
            && self.problem.cost.iter().all(is_whole)
            && self.problem.cover().is_none_or(has_whole_extras)
    }

    /// The work of costing a mapping.
    pub fn size(&self) -> usize {
        self.distribution.size() + self.problem.requests.len()
    }
}
