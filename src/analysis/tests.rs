//! Breakdowns, spreads and explanations against recomputation and enumeration.

use super::explain::with_row;
use super::*;
use crate::model::{Distribution, Id, Kind, Mapping, Problem, Request, Resource, Rows, Scenarios};
use crate::solve::baseline;
use crate::solve::testing::{KINDS, random_distribution, random_problem};
use crate::verify::{check_mapping, expected_cost};

fn cases() -> impl Iterator<Item = (Problem, Distribution, Mapping)> {
    KINDS.into_iter().flat_map(|kind| {
        (0..30).map(move |seed| {
            let problem = random_problem(kind, seed);
            let distribution = random_distribution((seed % 3) as _, problem.requests.len(), seed);
            let mapping = baseline(&problem, &Default::default(), &|| false).unwrap();
            (problem, distribution, mapping)
        })
    })
}

fn assert_close(a: f64, b: f64, scale: f64) {
    assert!((a - b).abs() <= 1e-9 * scale, "{a} is not {b}");
}

#[test]
fn the_parts_add_up_to_the_expected_cost() {
    for (problem, distribution, mapping) in cases() {
        let cost = expected_cost(&problem, &distribution, &mapping);
        let parts = Breakdown::of(&problem, &distribution, &mapping);
        assert_close(
            parts.resources.iter().map(|r| r.expected_cost).sum::<f64>() + parts.connection_cost,
            cost,
            cost,
        );
        assert!(parts.resources.is_sorted_by(|a, b| a.expected_cost >= b.expected_cost));
        assert_eq!(
            parts.resources.iter().map(|r| r.requests).sum::<usize>(),
            mapping.items().len()
        );
        if let Distribution::Scenarios(scenarios) = &distribution {
            let costs = scenario_costs(&problem, &mapping, scenarios.members());
            assert_close(
                costs.iter().zip(scenarios.probability()).map(|(cost, p)| cost * p).sum(),
                cost,
                cost,
            );
        }
    }
}

#[test]
fn every_explained_figure_is_a_difference_of_exact_costs() {
    let mut alternatives = 0;
    for (problem, distribution, mapping) in cases() {
        let cost_of = |mapping: &Mapping| expected_cost(&problem, &distribution, mapping);
        let cost = cost_of(&mapping);
        for request in problem.requests.ids() {
            let reasons = Reasons::of(&problem, &distribution, &mapping, request);
            assert_close(
                reasons.marginal_cost,
                cost - cost_of(&with_row(&mapping, request, &[])),
                cost,
            );
            assert_close(
                reasons.held.iter().map(|held| held.added_cost).sum(),
                reasons.marginal_cost,
                cost,
            );
            for held in &reasons.held {
                let users = mapping.iter().filter(|row| row.contains(&held.resource)).count();
                assert_eq!(held.shared_with.len(), users - 1);
            }
            assert!(reasons.alternatives.is_sorted_by(|a, b| a.added_cost <= b.added_cost));
            for alternative in &reasons.alternatives {
                let moved = with_row(&mapping, request, &alternative.resources);
                assert!(moved != mapping && check_mapping(&problem, &moved).is_ok());
                assert_close(
                    alternative.added_cost,
                    cost_of(&moved) - cost,
                    cost_of(&moved) + cost,
                );
                alternatives += 1;
            }
        }
    }
    assert!(alternatives > 300);
}

#[test]
fn simulated_quantiles_are_near_those_of_the_enumerated_scenarios() {
    for (problem, distribution, mapping) in cases().step_by(7) {
        let Distribution::Independent(chance) = &distribution else { continue };
        let requests = chance.len();
        let members =
            |subset: usize| (0..requests).filter(move |u| subset >> u & 1 == 1).map(Request::new);
        let weight = |subset: usize| -> f64 {
            chance
                .iter()
                .enumerate()
                .map(|(u, &p)| if subset >> u & 1 == 1 { p } else { 1.0 - p })
                .product()
        };
        let all = 0..1 << requests;
        let listed =
            Scenarios::new(requests, all.clone().map(members).collect(), all.map(weight).collect());
        let exact = Spread::of(&problem, &Distribution::Scenarios(listed), &mapping);
        let simulated = Spread::of(&problem, &distribution, &mapping);
        assert!(exact.exact && !simulated.exact);
        for level in [0.05, 0.5, 0.95] {
            let range = exact.quantile(level - 0.02) * (1.0 - 1e-9)
                ..=exact.quantile(level + 0.02) * (1.0 + 1e-9);
            assert!(range.contains(&simulated.quantile(level)));
        }
        assert_close(simulated.histogram().iter().map(|bin| bin.probability).sum(), 1.0, 1.0);
    }
}

#[test]
fn quantiles_and_bins_of_listed_scenarios_are_exact() {
    let mut problem = random_problem(Kind::SetCover, 0);
    let mapping: Mapping = problem.requests.ids().map(|_| [Resource(0)]).collect();
    problem.cost[Resource(0)] = 10.0;
    let spread = |weights: [f64; 2]| {
        let members = Rows::from_iter([vec![Request(0)], vec![]]);
        let scenarios = Scenarios::new(problem.requests.len(), members, weights.to_vec());
        Spread::of(&problem, &Distribution::Scenarios(scenarios), &mapping)
    };
    let mixed = spread([3.0, 1.0]);
    assert_eq!([0.05, 0.25, 0.26, 1.0].map(|level| mixed.quantile(level)), [0.0, 0.0, 10.0, 10.0]);
    let bins = mixed.histogram();
    assert_eq!(
        (bins[0].high, bins[0].probability, bins[19].high, bins[19].probability),
        (0.5, 0.25, 10.0, 0.75)
    );

    let certain = spread([1.0, 0.0]).histogram();
    assert_eq!((certain.len(), certain[0].low, certain[0].probability), (1, 10.0, 1.0));
}
