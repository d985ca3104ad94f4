//! Every constraint, alone and mixed, on every cover and distribution, against brute force. A tiny
//! job ends in enumeration, which would hide the other phases, so each is also tested alone.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::seq::{IteratorRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::testing::{COVERS, Case, Feature, cover_mut, placement, slots};
use super::*;
use crate::model::{
    Current, Distribution, NoMapping, Options, Resource, Scenarios, Solution, WarmStart,
};
use crate::solve::cover::bound::{Lagrangian, TollAscent};
use crate::solve::cover::branch::{Feasibility, decide_feasibility};
use crate::solve::cover::search::{Multilevel, Round, Sites};
use crate::solve::on_threads;
use crate::solve::random::Random;
use crate::verify;

static RUNNING: AtomicBool = AtomicBool::new(false);
static STOPPED: AtomicBool = AtomicBool::new(true);

fn control(stop: &AtomicBool) -> Control<'_> {
    Control::new(Instant::now(), 600.0, stop, &())
}

fn options() -> Options {
    Options { threads: Some(1), ..Options::default() }
}

/// For each seed, every cover and distribution with each feature alone and with two mixes.
fn cases(seeds: u64) -> Vec<Case> {
    let mut cases = Vec::new();
    for _ in 0..seeds {
        for turn in 0..Feature::ALL.len() + 2 {
            let features = |seed| Feature::ALL.get(turn).map_or(Feature::mixed(seed), |&f| vec![f]);
            for flavour in 0..4 {
                for kind in COVERS {
                    let seed = cases.len() as u64 * 7 / 3;
                    cases.push(Case::new(kind, flavour, &features(seed), seed));
                }
                let seed = cases.len() as u64 + flavour as u64;
                cases.push(Case::with_copies(&features(seed), seed));
            }
        }
    }
    cases.retain(|case| !case.problem.is_plain());
    cases
}

fn slack(optimum: f64) -> f64 {
    1e-7 * optimum + 1e-9
}

/// Solves the case, and checks every claim of the outcome.
fn audited(
    case: &Case,
    warm: Option<&WarmStart>,
    stop: &AtomicBool,
) -> Result<Solution, NoMapping> {
    let Case { problem, distribution, name, .. } = case;
    let best = case.optimum();
    let (raw_bound, outcome) = on_threads(Some(1), || {
        let options = options();
        let instance = Instance::new(problem, distribution, &options, warm);
        let (incumbent, ending) = crate::solve::run(&instance, &control(stop));
        (incumbent.raw_lower(), incumbent.finish(ending, &control(stop)))
    });
    assert!(raw_bound <= best + slack(best), "{name}: the bound {raw_bound} is above {best}");
    match &outcome {
        Err(failure) => assert!(!failure.is_proved || best.is_infinite(), "{name}: {failure}"),
        Ok(solution) => {
            assert!(case.serves(&solution.mapping) && case.obeys(&solution.mapping), "{name}");
            let cost = case.cost(&solution.mapping);
            assert!((cost - solution.expected_cost).abs() <= slack(cost), "{name}: costs {cost}");
            let proved = verify::proof(problem, distribution, &solution.certificate).bound;
            assert!(solution.certified_bound <= proved + slack(best), "{name}: proves {proved}");
            assert!(proved <= best + slack(best), "{name}: proves {proved}, above {best}");
            assert!(
                solution.guarantee.is_none()
                    && solution.warnings.iter().all(|w| !w.contains("defect")),
                "{name}"
            );
        }
    }
    outcome
}

#[test]
fn the_answer_is_the_optimum_or_a_proof_that_there_is_none() {
    let cases = cases(6);
    let mut infeasible = 0;
    for case in &cases {
        let best = case.optimum();
        match audited(case, None, &RUNNING) {
            Ok(solution) => assert!(solution.expected_cost <= best + slack(best), "{}", case.name),
            Err(failure) => {
                assert!(failure.is_proved && failure.detail.contains("breaks "), "{}", case.name);
                infeasible += 1;
            }
        }
    }
    assert!((cases.len() / 20..cases.len() / 2).contains(&infeasible), "{infeasible}");
}

#[test]
fn no_warm_start_or_stop_lets_a_broken_constraint_out() {
    let random = &mut Random::seed_from_u64(0);
    for case in cases(2) {
        let start = case.mappings().choose(random).unwrap();
        for stop in [&STOPPED, &RUNNING] {
            let outcome = audited(&case, Some(&WarmStart::from(&start)), stop);
            if case.obeys(&start) {
                let cost = case.cost(&start);
                assert!(outcome.unwrap().expected_cost <= cost + slack(cost), "{}", case.name);
            }
        }
    }
}

#[test]
fn the_verifier_agrees_with_the_judge_on_any_mapping() {
    let random = &mut Random::seed_from_u64(0);
    for case in cases(2) {
        for mapping in case.mappings().sample(random, 10) {
            assert_eq!(
                verify::obeys(&case.problem, &mapping),
                case.obeys(&mapping),
                "{}",
                case.name
            );
            let cost = verify::expected_cost(&case.problem, &case.distribution, &mapping);
            assert!((cost - case.cost(&mapping)).abs() <= slack(cost), "{}", case.name);
        }
    }
}

/// Runs `phase` on each case that has a mapping, with the optimum. Returns the share of them on
/// which it says that it got near that.
fn share_near(
    cases: impl Iterator<Item = Case>,
    phase: impl Fn(&Case, &Instance, f64) -> bool + Sync,
) -> f64 {
    let options = options();
    let feasible = cases.map(|case| (case.optimum(), case)).filter(|(best, _)| best.is_finite());
    let is_near = |(best, case): (f64, Case)| {
        let instance = Instance::new(&case.problem, &case.distribution, &options, None);
        on_threads(Some(1), || phase(&case, &instance, best))
    };
    let outcomes: Vec<bool> = feasible.map(is_near).collect();
    outcomes.iter().filter(|&&is_near| is_near).count() as f64 / outcomes.len() as f64
}

#[test]
fn the_toll_bound_stays_below_the_optimum_and_mostly_comes_near_it() {
    let without_copies = cases(3).into_iter().filter(|case| !case.cover().has_copies());
    let share = share_near(without_copies, |case, instance, best| {
        let control = &control(&RUNNING);
        let whole = core::whole(instance, case.cover(), control).unwrap();
        let lagrangian = Lagrangian::new(instance, case.cover(), &whole, 2);
        let zero = IdVec::filled(case.problem.requests.len(), 0.0);
        let mut ascent = TollAscent::new(lagrangian, &[&zero], 1.2 * best, control);
        let first = baseline(&case.problem, case.cover(), &instance.chance);
        let mut incumbent = Incumbent::new(instance, control, first);
        for _ in 0..12 {
            ascent.advance(&mut incumbent, control);
        }
        let proved =
            verify::proof(&case.problem, &case.distribution, incumbent.certificate()).bound;
        assert!(ascent.bound <= proved + slack(best), "{}: {proved}", case.name);
        assert!(proved <= best + slack(best), "{}: {proved} is above {best}", case.name);
        ascent.bound >= 0.97 * best
    });
    assert!(share > 0.7, "{share}");
}

#[test]
fn no_prices_and_tolls_prove_more_than_the_optimum() {
    let random = &mut Random::seed_from_u64(0);
    for case in cases(2) {
        let best = case.optimum();
        for scale in [0.1, 1.0, 1.0, 3.0, 10.0] {
            let mut draw = |low: f64| scale * random.random_range(low..2.0);
            let capacities = case.cover().constraints.capacities.iter();
            let tolls = Tolls {
                capacities: capacities
                    .map(|c| c.max.iter().map(|_| draw(-2.0)).collect())
                    .collect(),
                max_open: draw(-1.0),
                max_moves: draw(-1.0),
            };
            let prices = case.problem.requests.ids().map(|_| 3.0 * draw(-0.5)).collect();
            let certificate = Certificate::Prices(prices, tolls);
            let proved = verify::proof(&case.problem, &case.distribution, &certificate).bound;
            assert!(proved <= best + slack(best), "{}: {proved} is above {best}", case.name);
        }
    }
}

#[test]
fn the_integer_program_decides_feasibility() {
    for case in cases(1).into_iter().filter(|case| !case.cover().has_copies()) {
        if !case.problem.requests.ids().all(|u| case.cover().permitted(u).next().is_some()) {
            continue;
        }
        match decide_feasibility(&case.problem, case.cover(), 10_000, &control(&RUNNING)) {
            Feasibility::Found(found) => {
                assert!(case.serves(&found) && case.obeys(&found), "{}", case.name)
            }
            Feasibility::Impossible => assert!(case.optimum().is_infinite(), "{}", case.name),
            Feasibility::Unknown => panic!("{}", case.name),
        }
    }
}

fn is_optimal(case: &Case, mapping: &Mapping, best: f64) -> bool {
    assert!(case.serves(mapping), "{}", case.name);
    case.obeys(mapping) && case.cost(mapping) <= best + slack(best)
}

#[test]
fn the_search_over_sites_mostly_finds_the_optimum() {
    let without_copies = cases(1).into_iter().filter(|case| !case.cover().has_copies());
    let share = share_near(without_copies, |case, instance, best| {
        let control = &control(&RUNNING);
        let items = Items::of(&case.problem, case.cover());
        let limits = &Loads::new(&case.problem, case.cover(), &items);
        let start = &baseline(&case.problem, case.cover(), &instance.chance);
        let random = &mut Random::seed_from_u64(0);
        let core = &core::core(instance, case.cover(), start, None, random, control).unwrap();
        let round = Round { core, start, limits, ascent: None, budget: 60_000, seed: 0 };
        core.requests.is_empty()
            || Sites::default()
                .search(&round, control)
                .iter()
                .any(|found| is_optimal(case, found, best))
    });
    assert!(share > 0.95, "{share}");
}

#[test]
fn the_multilevel_search_mostly_finds_the_optimum_with_and_without_copies() {
    let is_partitioning =
        |case: &Case| case.problem.is_placement() && case.distribution.scenarios().is_some();
    let share = share_near(cases(3).into_iter().filter(is_partitioning), |case, _, best| {
        let items = Items::of(&case.problem, case.cover());
        let scenarios = case.distribution.scenarios().unwrap();
        let mut search = Multilevel::new(&case.problem, case.cover(), scenarios, &items);
        let mut found = (0..12).filter_map(|_| search.round(10_000, 0, &control(&RUNNING)));
        found.any(|found| {
            assert!(case.obeys(&found), "{}", case.name);
            is_optimal(case, &found, best)
        })
    });
    assert!(share > 0.9, "{share}");
}

/// Hidden groups of `size` requests, as many as there are resources, with room for exactly one
/// group on each. Every scenario keeps to one group, so the optimum costs 1.
fn planted(groups: usize, size: usize, scenarios: usize) -> (Problem, Distribution, Mapping) {
    let random = &mut Random::seed_from_u64(3);
    let mut problem = placement(groups * size, &vec![1.0; groups], 1);
    let capacity = slots(&problem, size as f64);
    cover_mut(&mut problem).constraints.capacities.push(capacity);
    let mut order: Vec<Request> = problem.requests.ids().collect();
    order.shuffle(random);
    let scenario = |number: usize| {
        let mut members = order[number % groups * size..][..size].iter().copied().sample(random, 3);
        members.sort_unstable();
        members
    };
    let members = (0..scenarios).map(scenario).collect();
    let demand = Scenarios::new(order.len(), members, vec![1.0; scenarios]);
    let groups = order.iter().enumerate().map(|(at, &u)| (u, Resource((at / size) as u32)));
    (problem, Distribution::Scenarios(demand), Mapping::grouped(order.len(), groups))
}

fn solved(problem: &Problem, distribution: &Distribution) -> Solution {
    let options = Options { threads: Some(2), ..Options::default() };
    crate::solve::solve(problem, distribution, &options, None, &control(&RUNNING)).unwrap()
}

#[test]
fn hidden_groups_are_found_though_room_fits_exactly_and_stay_where_they_are_today() {
    let (mut problem, distribution, mut today) = planted(4, 60, 1_500);
    // Today is the optimum but for two requests that have traded places.
    let stray = today.ids().find(|&u| today[u] != today[Request(0)]).unwrap();
    (today[Request(0)][0], today[stray][0]) = (today[stray][0], today[Request(0)][0]);
    let without_today = solved(&problem, &distribution);
    assert!((without_today.expected_cost - 1.0).abs() < 1e-9, "{}", without_today.expected_cost);

    let mapping = without_today.mapping.iter().map(|row| [Resource((row[0].0 + 1) % 4)]).collect();
    problem.current = Some(Current { listed: IdVec::filled(today.len(), true), mapping: today });
    let warm = WarmStart::from(&mapping);
    let resolved =
        crate::solve::solve(&problem, &distribution, &options(), Some(&warm), &control(&RUNNING));
    assert_eq!(resolved.unwrap().moved, Some(2));
}

#[test]
fn a_request_that_never_arrives_goes_to_the_busiest_resource_with_room() {
    let mut problem = placement(5, &[1.0; 3], 1);
    let capacity = slots(&problem, 2.0);
    let cover = cover_mut(&mut problem);
    cover.constraints.capacities.push(capacity);
    cover.constraints.pinned = [&[2][..], &[2], &[1], &[0], &[]]
        .iter()
        .map(|row| row.iter().map(|&r| Resource(r)))
        .collect();
    let chances = Distribution::Independent(vec![0.9, 0.9, 0.6, 0.1, 0.0].into());
    assert_eq!(solved(&problem, &chances).mapping[Request(4)], [Resource(1)]);
}
