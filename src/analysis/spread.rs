//! How the cost varies from one scenario to the next.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::breakdown::{ScenarioCoster, scenario_costs};
use crate::demand::Sampler;
use crate::model::{Distribution, Mapping, Problem};

const BINS: usize = 20;
/// A simulation visits about this many entries of the mapping, within the limits on its draws.
const SIMULATION_WORK: usize = 50_000_000;
const FEWEST_DRAWS: usize = 200;
const MOST_DRAWS: usize = 20_000;
/// Twenty scenarios of 0.05 must reach 0.5 at the tenth, whichever way the sum rounds.
const LEVEL_ROUNDING: f64 = 1e-10;
/// Costs within this share of each other are one cost, summed in different orders.
const COST_ROUNDING: f64 = 1e-12;

/// The distribution of a mapping's cost: exact for a list of scenarios, otherwise simulated from a
/// fixed seed.
pub struct Spread {
    /// `(cost, probability)`, cheapest first; never empty.
    outcomes: Vec<(f64, f64)>,
    pub exact: bool,
}

pub struct Bin {
    pub low: f64,
    pub high: f64,
    pub probability: f64,
}

impl Spread {
    pub fn of(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> Self {
        let (mut outcomes, exact): (Vec<_>, _) = match distribution {
            Distribution::Scenarios(scenarios) => {
                let costs = scenario_costs(problem, mapping, scenarios.members());
                let outcomes = costs.into_iter().zip(scenarios.probability().iter().copied());
                (outcomes.filter(|&(_, probability)| probability > 0.0).collect(), true)
            }
            _ => (simulate(problem, distribution, mapping), false),
        };
        outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { outcomes, exact }
    }

    /// The least cost that is not exceeded with probability `level`.
    pub fn quantile(&self, level: f64) -> f64 {
        let mut below = 0.0;
        let reached = self.outcomes.iter().find(|(_, probability)| {
            below += probability;
            below >= level - LEVEL_ROUNDING
        });
        reached.map_or(self.dearest(), |&(cost, _)| cost)
    }

    /// Bins of equal width from the least cost to the greatest.
    pub fn histogram(&self) -> Vec<Bin> {
        let least = self.outcomes[0].0;
        let range = self.dearest() - least;
        if range <= COST_ROUNDING * least {
            return vec![Bin { low: least, high: self.dearest(), probability: 1.0 }];
        }
        let edge = |bin: usize| {
            if bin == BINS { self.dearest() } else { least + range * bin as f64 / BINS as f64 }
        };
        let mut bins: Vec<_> = (0..BINS)
            .map(|at| Bin { low: edge(at), high: edge(at + 1), probability: 0.0 })
            .collect();
        for &(cost, probability) in &self.outcomes {
            let at = bins.partition_point(|bin| bin.low <= cost) - 1;
            bins[at].probability += probability;
        }
        bins
    }

    fn dearest(&self) -> f64 {
        self.outcomes[self.outcomes.len() - 1].0
    }
}

fn simulate(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> Vec<(f64, f64)> {
    let draws =
        (SIMULATION_WORK / (mapping.len() + mapping.items().len())).clamp(FEWEST_DRAWS, MOST_DRAWS);
    let sampler = Sampler::new(distribution);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut coster = ScenarioCoster::new(problem, mapping);
    let mut scenario = Vec::new();
    let draw = |_| {
        scenario.clear();
        sampler.draw(&mut rng, &mut scenario);
        (coster.charge(&scenario), 1.0 / draws as f64)
    };
    (0..draws).map(draw).collect()
}
