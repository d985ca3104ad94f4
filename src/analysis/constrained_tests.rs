//! Fixed costs, copies and constraints, against brute force.

use std::collections::BTreeSet;

use super::explain::with_row;
use super::testing::{Case, assert_close, cases, sorted};
use super::*;
use crate::model::{Distribution, Rows};

#[test]
fn every_scenario_costs_what_brute_force_says_and_so_does_the_empty_one() {
    for case in cases() {
        let Case { problem, mapping, .. } = &case;
        let outcomes = case.outcomes().into_iter().map(|(scenario, _)| scenario);
        let scenarios: Rows<usize, _> = outcomes.chain([Vec::new()]).collect();
        for (scenario, cost) in scenarios.iter().zip(scenario_costs(problem, mapping, &scenarios)) {
            assert_close(cost, case.scenario_cost(mapping, scenario));
        }
    }
}

#[test]
fn the_breakdown_and_the_spread_count_everything() {
    for (index, case) in cases().enumerate() {
        let Case { problem, distribution, mapping } = &case;
        let parts = Breakdown::of(problem, distribution, mapping);
        let of_resources: f64 = parts.resources.iter().map(|part| part.expected_cost).sum();
        assert_close(of_resources + parts.connection_cost, case.cost(mapping));

        let is_listed = matches!(distribution, Distribution::Scenarios(_));
        // A simulation is slow.
        if is_listed || index % 20 == 0 {
            let outcomes = case.outcomes();
            let costs: Vec<_> = outcomes
                .iter()
                .map(|(scenario, _)| case.scenario_cost(mapping, scenario))
                .collect();
            let median = Spread::of(problem, distribution, mapping).quantile(0.5);
            let chance_below = |limit: f64| -> f64 {
                let below = outcomes.iter().zip(&costs).filter(|&(_, &cost)| cost < limit);
                below.map(|((_, probability), _)| probability).sum()
            };
            let error = if is_listed { 1e-9 } else { 0.02 };
            assert!(chance_below(median - 1e-9) < 0.5 + error, "case {index}");
            assert!(chance_below(median + 1e-9) > 0.5 - error, "case {index}");
        }
    }
}

#[test]
fn an_explanation_gives_the_true_costs_and_the_constraints_in_the_way() {
    let mut in_the_way = BTreeSet::new();
    let mut copies_that_save = 0;
    for case in cases() {
        let Case { problem, distribution, mapping } = &case;
        let cost = case.cost(mapping);
        for (request, present) in mapping.enumerate() {
            let change = |row: &[_]| case.cost(&with_row(mapping, request, row)) - cost;
            let reasons = Reasons::of(problem, distribution, mapping, request);
            assert_close(reasons.marginal_cost, -change(&[]));
            assert_close(reasons.held.iter().map(|held| held.added_cost).sum(), -change(&[]));
            for held in &reasons.held {
                assert_eq!(held.saves.is_some(), problem.has_copies() && present.len() > 1);
                let rest = sorted(present.iter().copied().filter(|&other| other != held.resource));
                held.saves.into_iter().for_each(|saves| assert_close(saves, change(&rest)));
                copies_that_save += usize::from(held.saves > Some(0.01));
            }
            assert!(reasons.alternatives.is_sorted_by_key(|one| one.added_cost));
            for alternative in &reasons.alternatives {
                let moved = with_row(mapping, request, &alternative.resources);
                assert!(moved != *mapping && crate::verify::check_mapping(problem, &moved).is_ok());
                assert_close(alternative.added_cost, change(&alternative.resources));
                let named = sorted(alternative.violations.iter().map(|one| &*one.constraint));
                assert_eq!(named, case.broken(&moved));
                in_the_way.extend(named.into_iter().map(str::to_owned));
            }
        }
    }
    assert_eq!(in_the_way.len(), 6, "{in_the_way:?}");
    assert!(copies_that_save > 50, "{copies_that_save}");
}

#[test]
fn the_first_alternative_is_the_cheapest_single_change() {
    for case in cases().filter(|case| case.problem.is_placement()) {
        let Case { problem, distribution, mapping } = &case;
        for (request, present) in mapping.enumerate() {
            let members = |mask: u32| problem.resources.ids().filter(move |r| mask >> r.0 & 1 == 1);
            let rows = (1..1 << problem.resources.len()).map(|mask| sorted(members(mask)));
            let is_one_change = |row: &Vec<_>| {
                let kept = row.iter().filter(|resource| present.contains(resource)).count();
                row != present && row.len() - kept <= 1 && present.len() - kept <= 1
            };
            let costs = rows
                .filter(|row| row.len() <= case.cover().max_copies as usize && is_one_change(row))
                .map(|row| case.cost(&with_row(mapping, request, &row)) - case.cost(mapping));
            let reasons = Reasons::of(problem, distribution, mapping, request);
            match (reasons.alternatives.first(), costs.reduce(f64::min)) {
                (Some(first), Some(least)) => assert_close(first.added_cost, least),
                (first, least) => assert!(first.is_none() && least.is_none()),
            }
        }
    }
}

#[cfg(feature = "server")]
#[test]
fn an_evaluation_weighs_loads_by_the_new_demand_and_lists_what_breaks() {
    use rand::SeedableRng;

    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut without_baseline = 0;
    for (seed, mut case) in (1000..).zip(cases()) {
        case.distribution = crate::solve::testing::random_distribution(0, case.mapping.len(), seed);
        let own = (seed % 3 == 0).then(|| testing::random_mapping(case.cover(), random));
        let weighed = case.problem.weighed_by(&case.distribution.chances());
        let report = crate::formats::report::evaluate(
            &weighed,
            &case.distribution,
            &case.mapping,
            own.as_ref(),
            crate::formats::report::Baseline::of(&weighed, &case.distribution, || false),
        );
        let mapping = own.as_ref().unwrap_or(&case.mapping);
        assert_close(report.expected_cost, case.cost(mapping));
        assert_close(report.fixed_cost, case.scenario_cost(mapping, &[]));
        assert_eq!(report.moved, Some(case.moved(mapping)));
        let named = sorted(report.violations.iter().map(|one| &*one.constraint));
        assert_eq!(named, case.broken(mapping));
        let loads = serde_json::json!(report.loads);
        for capacity in &case.cover().constraints.capacities {
            for resource in case.problem.resources.ids() {
                let load = &loads[&capacity.name][&case.problem.resources[resource]];
                assert_close(load.as_f64().unwrap(), case.load(mapping, capacity, resource));
            }
        }
        without_baseline += usize::from(report.baseline_cost.is_none());
    }
    assert!(without_baseline > 0);
}
