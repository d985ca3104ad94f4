//! Draws scenarios.

use rand::{Rng, RngExt};

use crate::model::{Distribution, IdVec, Request};

pub struct Sampler<'a> {
    distribution: &'a Distribution,
    components: Vec<(f64, &'a IdVec<Request, f64>)>,
    /// Running sums of the weights of the scenarios, or of the components.
    cumulative: Vec<f64>,
}

impl<'a> Sampler<'a> {
    pub fn new(distribution: &'a Distribution) -> Self {
        let components = distribution.components();
        let mut cumulative = match distribution {
            Distribution::Scenarios(scenarios) => scenarios.probability().to_vec(),
            _ => components.iter().map(|&(weight, _)| weight).collect(),
        };
        for k in 1..cumulative.len() {
            cumulative[k] += cumulative[k - 1];
        }
        Self { distribution, components, cumulative }
    }

    /// Replaces `out` with one scenario, in ascending order.
    pub fn draw(&self, rng: &mut impl Rng, out: &mut Vec<Request>) {
        let last = self.cumulative.len() - 1;
        let point = rng.random::<f64>() * self.cumulative[last];
        let k = self.cumulative.partition_point(|&sum| sum <= point).min(last);
        out.clear();
        match self.distribution {
            Distribution::Scenarios(scenarios) => out.extend(&scenarios.members()[k]),
            _ => {
                for (request, &chance) in self.components[k].1.enumerate() {
                    if chance > 0.0 && rng.random::<f64>() < chance {
                        out.push(request);
                    }
                }
            }
        }
    }
}
