//! Counts how many resources of a placement a scenario draws on.

use crate::model::{Distribution, IdVec, Mapping, Problem, Request, Resource, Rows, Split, Splits};
use crate::routing::{ResourceSet, Router};
use crate::{solve, verify};

impl Splits {
    /// `None` unless the problem is a placement.
    pub fn of(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> Option<Self> {
        let split = |mapping: &Mapping| Split::of(problem, distribution, mapping);
        let baseline = || solve::baseline(problem, &distribution.chances(), &|| false);
        problem.is_placement().then(|| Self {
            mapping: split(mapping),
            baseline: baseline().as_ref().map(split),
            current: verify::complete_current(problem).map(split),
        })
    }

    /// The same in samples that all count alike, beside a baseline that has not seen them.
    pub fn in_samples(
        problem: &Problem,
        samples: &Rows<usize, Request>,
        mapping: &Mapping,
        baseline: Option<&Mapping>,
    ) -> Option<Self> {
        let split = |mapping: &Mapping| {
            let sums = Split::in_scenarios(problem, samples.iter().map(|row| (row, 1.0)), mapping);
            let count = samples.len() as f64;
            Split { resources: sums.resources / count, share: sums.share / count }
        };
        problem.is_placement().then(|| Self {
            mapping: split(mapping),
            baseline: baseline.map(split),
            current: verify::complete_current(problem).map(split),
        })
    }
}

impl Split {
    fn of(problem: &Problem, distribution: &Distribution, mapping: &Mapping) -> Self {
        match distribution {
            Distribution::Scenarios(all) => {
                let weighted = all.members().iter().zip(all.probability().iter().copied());
                Self::in_scenarios(problem, weighted, mapping)
            }
            Distribution::Independent(chance) => {
                Self::in_mixture(problem, [(1.0, chance)], mapping)
            }
            Distribution::Mixture(components) => {
                let components = components.iter().map(|one| (one.weight, &one.chance));
                Self::in_mixture(problem, components, mapping)
            }
        }
    }

    fn in_scenarios<'a>(
        problem: &Problem,
        scenarios: impl Iterator<Item = (&'a [Request], f64)>,
        mapping: &Mapping,
    ) -> Self {
        let router = problem.has_copies().then(|| Router::new(&problem.cost));
        let holders = |&u: &Request| ResourceSet::of(mapping[u].iter().copied());
        let mut split = Self::default();
        let mut used = Vec::<Resource>::new();
        for (requests, probability) in scenarios {
            used.clear();
            if let Some(router) = &router {
                let route = router.route(&mut requests.iter().map(holders).collect());
                used.extend(requests.iter().filter_map(|u| route.server(holders(u))));
            } else {
                used.extend(requests.iter().flat_map(|&u| &mapping[u]));
            }
            used.sort_unstable();
            used.dedup();
            split.resources += probability * used.len() as f64;
            split.share += probability * f64::from(used.len() > 1);
        }
        split
    }

    /// There are no copies, so within a component the resources are used independently.
    fn in_mixture<'a>(
        problem: &Problem,
        components: impl IntoIterator<Item = (f64, &'a IdVec<Request, f64>)>,
        mapping: &Mapping,
    ) -> Self {
        let mut split = Self::default();
        for (weight, chance) in components {
            let mut unused = IdVec::<Resource, f64>::filled(problem.resources.len(), 1.0);
            mapping.pairs().for_each(|(u, &r)| unused[r] *= 1.0 - chance[u]);
            // The chances that none of the resources so far is used, and that just one is.
            let (mut none, mut one) = (1.0, 0.0);
            for &idle in unused.iter() {
                let busy = 1.0 - idle;
                split.resources += weight * busy;
                split.share += weight * one * busy;
                (none, one) = (none * idle, one * idle + none * busy);
            }
        }
        split
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;
    use std::time::Instant;

    use serde_json::{Value, json};

    use super::*;
    use crate::formats::{Limits, read_job};
    use crate::learn;

    /// The splits of `current`, which is checked against the baseline's single resource.
    fn split_of(current: Value, max_copies: usize, distribution: Value) -> Split {
        let resources = json!([{"id": "x"}, {"id": "y"}, {"id": "z"}]);
        let problem =
            json!({"type": "placement", "resources": resources, "max_copies": max_copies});
        let job = json!({"problem": problem, "distribution": distribution, "current": current});
        let job = read_job(job.to_string().as_bytes(), &Limits::default()).unwrap().job;
        let distribution = learn::distribution_of(&job.problem, &job.demand, None).unwrap();
        let mapping = verify::complete_current(&job.problem).unwrap();
        let splits = Splits::of(&job.problem, &distribution, mapping).unwrap();
        assert_eq!(splits.baseline.unwrap().share, 0.0);
        assert_eq!(splits.current.as_ref(), Some(&splits.mapping));
        splits.mapping
    }

    #[test]
    fn splits_count_each_resource_once_and_choose_among_copies() {
        let samples = json!([["a", "b"], ["a", "c"], ["a", "b", "c", "d"], []]);
        let log = json!({"type": "samples", "samples": samples});
        let single = json!({"a": ["x"], "b": ["x"], "c": ["y"], "d": ["z"]});
        assert_eq!(split_of(single, 1, log.clone()), Split { resources: 1.5, share: 0.5 });
        let copied = json!({"a": ["x", "y"], "b": ["x"], "c": ["y"], "d": ["y", "z"]});
        assert_eq!(split_of(copied, 2, log), Split { resources: 1.0, share: 0.25 });
    }

    #[test]
    fn splits_of_an_estimate_are_those_of_a_mapping_that_never_saw_the_samples() {
        // The latest fifth pairs the requests anew, so a fit to the rest splits all of it.
        let pairs = |first: [&'static str; 2], second, times| [first, second].repeat(times);
        let samples = [pairs(["a", "b"], ["c", "d"], 80), pairs(["a", "c"], ["b", "d"], 20)];
        let job = json!({
            "problem": {"type": "placement", "resources": [{"id": "x"}, {"id": "y"}]},
            "distribution": {"type": "samples", "samples": samples.concat(), "chronological": true},
            "constraints": {"capacities": [{"name": "slots", "max": 2}]},
            "current": {"a": ["x"], "b": ["x"], "c": ["y"], "d": ["y"]},
        });
        let job = read_job(job.to_string().as_bytes(), &Limits::default()).unwrap().job;
        let stop = AtomicBool::new(false);
        let control = solve::Control::new(Instant::now(), 600.0, &stop, &());
        let solution = learn::run(&job, None, &Default::default(), &control).unwrap();
        let splits = solution.estimate.unwrap().splits.unwrap();
        assert_eq!(splits.mapping, Split { resources: 2.0, share: 1.0 });
        assert_eq!(splits.current, Some(splits.mapping));
    }

    #[test]
    fn splits_of_a_mixture_are_exact() {
        let apart = json!({"a": ["x"], "b": ["y"], "c": ["z"]});
        let components = json!([{"weight": 1, "default": 0.5}, {"weight": 1, "default": 1}]);
        let mixture = json!({"type": "mixture", "components": components});
        // Two or more of three fair coins fall heads half of the time.
        assert_eq!(split_of(apart, 1, mixture), Split { resources: 2.25, share: 0.75 });
    }
}
