//! The parts of the covering solver, each alone, against brute force and the fully enumerated LP.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::RngExt;

use super::assignment::Assignment;
use super::branching::Branching;
use super::columns::Columns;

use super::*;
use crate::lp::Program;
use crate::model::{Id, IdVec, Options, Structure};
use crate::solve::pace;
use crate::solve::testing::{
    KINDS, all_hits, optimum, plain_cost, random_distribution, random_problem,
};

/// Calls `check` on each instance that reduction leaves something of, with its optimum.
fn for_each_instance(count: u64, mut check: impl FnMut(&Reduced, &mut Ledger, f64)) {
    let (stop, options, mut checked) = (AtomicBool::new(false), Options::default(), 0);
    for (kind, seed) in
        KINDS[..4].iter().flat_map(|&kind| (0..4 * count).map(move |seed| (kind, seed)))
    {
        let problem = random_problem(kind, seed / 4);
        let distribution = random_distribution(seed as usize % 4, problem.requests.len(), seed);
        let Structure::Cover(cover) = &problem.structure else { unreachable!() };
        let (control, start) =
            (Control::new(Instant::now(), 600.0, &stop, &()), baseline(&problem, cover));
        let reduced = Reduced::new(&problem, cover, &distribution, &start, &control).unwrap();
        if !reduced.table.requests.is_empty() {
            let mut ledger = Ledger::new(&problem, &distribution, &options, None, control, start);
            check(&reduced, &mut ledger, optimum(&problem, &distribution));
            checked += 1;
        }
    }
    assert!(checked > 4 * count);
}

fn cost_of(ledger: &Ledger, mapping: &Mapping) -> f64 {
    plain_cost(ledger.problem, &all_hits(ledger.distribution, mapping.len()), mapping.iter())
}

/// The configuration LP with a column for every block of every resource.
fn enumerated_lp(problem: &Problem, distribution: &Distribution) -> f64 {
    let Structure::Cover(cover) = &problem.structure else { unreachable!() };
    let (requests, hits) = (problem.requests.len(), all_hits(distribution, problem.requests.len()));
    let needs = cover.need.iter().map(|&need| (f64::from(need), f64::INFINITY));
    let mut program = Program::new(needs.chain(problem.resources.ids().map(|_| (0.0, 1.0))));
    for (r, mask) in
        problem.resources.ids().flat_map(|r| (1..1usize << requests).map(move |mask| (r, mask)))
    {
        let block = || (0..requests).filter(|u| mask >> u & 1 == 1);
        let connection: Option<f64> =
            block().map(|u| Some(hits[1 << u] * cover.distance(Request::new(u), r)?)).sum();
        if let Some(connection) = connection {
            program.add_column(
                problem.cost[r] * hits[mask] + connection,
                block().chain([requests + r.index()]),
            );
        }
    }
    program.solve(&|| false).unwrap().objective
}

#[test]
fn both_methods_reach_the_value_of_the_enumerated_lp() {
    let mut fractional = 0;
    for_each_instance(60, |reduced, ledger, best| {
        let expected = enumerated_lp(ledger.problem, ledger.distribution);
        fractional += usize::from(expected < best - 1e-6);
        let table = &*reduced.table;
        let (center, control) = ((vec![0.0; table.requests.len()], table.constant), ledger.control);
        let lp = columns::solve(
            reduced,
            &mut Columns::new(table),
            center,
            (1e-10, usize::MAX),
            &control,
            ledger,
        )
        .unwrap();
        assert!(lp.optimal && (lp.value - expected).abs() < 1e-6, "{} is not {expected}", lp.value);
        assert!((ledger.certified().max(table.constant) - expected).abs() < 1e-6);
        let mut ascent = Ascent::new(reduced, ledger);
        while ascent.bound < expected * (1.0 - 1e-4) && ascent.trend.estimate() > 0.0 {
            ascent.advance(ledger);
        }
        assert!(
            expected * (1.0 - 1e-4) <= ascent.bound && ascent.bound <= expected + 1e-7,
            "{} is not {expected}",
            ascent.bound
        );
    });
    assert!(fractional > 10, "only {fractional} instances had a fractional LP");
}

#[test]
fn the_greedy_and_the_roundings_keep_their_ratios_without_the_baseline() {
    for_each_instance(60, |reduced, ledger, best| {
        let (table, problem) = (&*reduced.table, ledger.problem);
        let (picks, finished) = greedy::picks(table, &ledger.control);
        assert!(
            finished
                && cost_of(ledger, &table.mapping(picks.items()))
                    <= guarantee::harmonic(problem).ratio * best + 1e-9
        );
        let lp = rounding::solve_lp(reduced, ledger);
        let ratio = if problem.kind == Kind::VertexCover {
            2.0
        } else {
            2.0 * guarantee::draws(problem) as f64
        };
        assert!(
            cost_of(ledger, &table.mapping(rounding::round(table, &lp, ledger).items()))
                <= ratio * lp.value + 1e-9
        );
    });
}

#[test]
fn branching_alone_finds_and_proves_the_optimum() {
    for_each_instance(100, |reduced, ledger, best| {
        ledger.aim_at_optimum(true);
        let ascent = Ascent::new(reduced, ledger);
        Branching::new((*reduced.table).clone(), 0.0, &ascent.relaxation).explore(1 << 40, ledger);
        assert!(
            ledger.is_closed()
                && ledger.lower() <= best + 1e-9
                && ledger.cost() <= best * (1.0 + 1e-6),
            "{best}"
        );
    });
}

/// The optimum of a set cover by dynamic programming over the sets of requests served so far.
fn optimum_by_subsets(problem: &Problem, cover: &Cover, distribution: &Distribution) -> f64 {
    let hits = all_hits(distribution, problem.requests.len());
    let mut least = vec![f64::INFINITY; hits.len()];
    least[0] = 0.0;
    for r in problem.resources.ids() {
        let held: usize = problem
            .requests
            .ids()
            .filter(|&u| cover.distance(u, r).is_some())
            .map(|u| 1 << u.0)
            .sum();
        for served in (1..hits.len()).rev() {
            let blocks = std::iter::successors(Some(served & held), |&block| {
                (block > 0).then(|| (block - 1) & served & held)
            });
            least[served] = blocks
                .map(|block| least[served ^ block] + problem.cost[r] * hits[block])
                .fold(least[served], f64::min);
        }
    }
    least[hits.len() - 1]
}

#[test]
fn deep_trees_lose_no_optimum() {
    let (stop, options, mut branched) =
        (AtomicBool::new(false), Options { gap: 1e-6, ..Options::default() }, 0);
    for seed in 0..40 {
        let (problem, distribution) =
            (wide_problem(seed, 12, 24), random_distribution(seed as usize % 4, 12, seed));
        let Structure::Cover(cover) = &problem.structure else { unreachable!() };
        let (control, start) =
            (Control::new(Instant::now(), 600.0, &stop, &()), baseline(&problem, cover));
        let reduced = Reduced::new(&problem, cover, &distribution, &start, &control).unwrap();
        let ledger = &mut Ledger::new(&problem, &distribution, &options, None, control, start);
        let ascent = Ascent::new(&reduced, ledger);
        Branching::new((*reduced.table).clone(), 0.0, &ascent.relaxation).explore(1 << 40, ledger);
        let best = optimum_by_subsets(&problem, cover, &distribution);
        assert!(
            ledger.is_closed() && ledger.lower() <= best + 1e-9,
            "seed {seed}: {} is above {best}",
            ledger.lower()
        );
        branched += usize::from(rounding::solve_lp(&reduced, ledger).value < 0.999 * best);
    }
    assert!(branched >= 10, "only {branched} instances had a fractional LP");
}

#[test]
fn every_search_keeps_its_running_cost_true_and_never_ends_worse() {
    for_each_instance(25, |reduced, ledger, best| {
        let (table, control, random) = (&reduced.table, ledger.control, &mut pace::random(1, 2, 3));
        let mut state = Assignment::new(table, table.picks(ledger.mapping()));
        let mut last = state.cost;
        let mut confirm = |state: &Assignment| {
            assert!(
                (state.cost - cost_of(ledger, &table.mapping(state.picks.items()))).abs() < 1e-9
            );
            assert!(best - 1e-9 <= state.cost && state.cost <= last + 1e-9);
            last = state.cost;
        };

        expansion::sweep(&mut state, &control);
        confirm(&state);
        let mut other = state.clone();
        annealing::search(&mut other, 5_000, 1.0, random, &control);
        state.fuse(&other.picks);
        assert!(state.cost <= other.cost + 1e-9);
        confirm(&state);
        if ledger.distribution.is_certain() && weighting::fits(table) {
            weighting::search(&mut state, 20_000, random, &control);
            assert!(state.cost <= best + 1e-9);
        }
        let picks = kicks::search(&mut state, 20_000, 0.5, random, &control);
        state.assign_all(&picks);
        confirm(&state);
    });
}

#[test]
fn the_integer_program_over_columns_combines_mappings() {
    for_each_instance(10, |reduced, ledger, best| {
        let table = &*reduced.table;
        let mut columns = Columns::new(table);
        columns.add_picks(&table.picks(ledger.mapping()));
        let start = columns.len();
        columns.add_picks(
            &table.picks(
                &crate::solve::tests::run(
                    ledger.problem,
                    ledger.distribution,
                    ledger.options,
                    None,
                )
                .mapping,
            ),
        );
        let picks = columns.best_cover(start, 100, &ledger.control).unwrap();
        assert!(cost_of(ledger, &table.mapping(picks.items())) <= best * (1.0 + 1e-4) + 1e-9);
    });
}

/// Many options for each request, so that the active set, the core and the threads all come into play.
fn wide_problem(seed: u64, requests: usize, resources: usize) -> Problem {
    let random = &mut pace::random(seed, 0, 0);
    let mut choices = |u: usize| {
        let holders = (0..resources)
            .filter(|&r| r == u % resources || random.random_bool(0.25))
            .collect::<Vec<_>>();
        holders.into_iter().map(|r| Choice { resource: Resource::new(r), distance: 0.0 })
    };
    let cover =
        Cover::new((0..requests).map(&mut choices).collect(), IdVec::filled(requests, 1), false);
    let (names, cost) = (
        |count: usize| (0..count).map(|i| i.to_string()),
        (0..resources).map(|_| random.random_range(1.0..1.3)).collect(),
    );
    Problem {
        kind: Kind::SetCover,
        requests: names(requests).collect(),
        resources: names(resources).collect(),
        cost,
        structure: Structure::Cover(cover),
    }
}

#[test]
fn a_run_repeats_exactly_and_its_certificate_holds_for_the_whole_problem() {
    let problem = wide_problem(7, 40, 60);
    let distribution = Distribution::Independent((0..40).map(|u| 0.01 * f64::from(u)).collect());
    let options = Options { threads: Some(2), gap: 2e-3, ..Options::default() };
    let [first, second] =
        [(); 2].map(|()| crate::solve::tests::run(&problem, &distribution, &options, None));
    assert_eq!((&first.mapping, first.lower_bound), (&second.mapping, second.lower_bound));
    let proved = crate::verify::proof(&problem, &distribution, &first.certificate).bound;
    assert!(first.gap() <= 2e-3 && (proved - first.certified_bound).abs() < 1e-9 * proved);
}
