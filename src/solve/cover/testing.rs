//! Instances for the tests of each phase, and their true optima and LP values.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rand::RngExt;

use super::presolve::Presolved;
use super::subproblem::{Picks, Subproblem};
use crate::lp::Program;
use crate::model::{
    Choice, Cover, Distribution, Id, IdVec, Kind, Mapping, Options, Problem, Request, Resource,
    Rows, Structure,
};
use crate::solve::testing::{
    KINDS, all_hits, optimum, plain_cost, random_distribution, random_problem,
};
use crate::solve::{Control, Incumbent, Instance, on_threads, random};

/// What a phase reads.
pub struct Case<'a> {
    pub instance: &'a Instance<'a>,
    pub presolved: &'a Presolved,
    pub whole: &'a Subproblem,
    pub control: &'a Control<'a>,
}

impl Case<'_> {
    /// The cost of a small instance's picks, by no code of the solver.
    pub fn cost_of(&self, picks: &Picks) -> f64 {
        let mapping = self.whole.mapping(picks.items());
        let hits = all_hits(self.instance.distribution, mapping.len());
        plain_cost(self.instance.problem, &hits, mapping.iter())
    }
}

/// Calls `check` with the presolved problem, and an incumbent that holds the baseline.
pub fn with_case(
    problem: &Problem,
    distribution: &Distribution,
    options: &Options,
    check: impl FnOnce(&Case, &mut Incumbent),
) {
    let stop = AtomicBool::new(false);
    let control = &Control::new(Instant::now(), 600.0, &stop, &());
    let instance = &Instance::new(problem, distribution, options, None);
    let cover = cover_of(problem);
    let first = super::plain::baseline(problem, cover);
    let presolved = &Presolved::new(problem, cover, distribution, &first, control).unwrap();
    let case = Case { instance, presolved, whole: &presolved.subproblem, control };
    check(&case, &mut Incumbent::new(instance, control, first));
}

/// Calls `check` on each small instance that presolve leaves something of, with its optimum.
pub fn for_each_instance(count: u64, mut check: impl FnMut(&Case, &mut Incumbent, f64)) {
    let mut checked = 0;
    for &kind in &KINDS[..4] {
        for seed in 0..4 * count {
            let problem = random_problem(kind, seed / 4);
            let distribution = random_distribution(seed as usize % 4, problem.requests.len(), seed);
            with_case(&problem, &distribution, &Options::default(), |case, incumbent| {
                if !case.whole.requests.is_empty() {
                    check(case, incumbent, optimum(&problem, &distribution));
                    checked += 1;
                }
            });
        }
    }
    assert!(checked > 4 * count);
}

pub fn cover_of(problem: &Problem) -> &Cover {
    let Structure::Cover(cover) = &problem.structure else { panic!("not a covering problem") };
    cover
}

/// A set cover in which each request has a row of `holders`.
pub fn set_cover(holders: &Rows<Request, Resource>, cost: IdVec<Resource, f64>) -> Problem {
    let choice = |&resource: &Resource| Choice { resource, distance: 0.0 };
    let choices = holders.iter().map(|row| row.iter().map(choice)).collect();
    let names = |count: usize| (0..count).map(|i| i.to_string());
    Problem {
        current: None,
        kind: Kind::SetCover,
        requests: names(holders.len()).collect(),
        resources: names(cost.len()).collect(),
        cost,
        structure: Structure::Cover(Cover::new(choices, IdVec::filled(holders.len(), 1), false)),
    }
}

/// Many options for each request, so that the active set and the core come into play.
pub fn wide_problem(seed: u64, requests: usize, resources: usize) -> Problem {
    let random = &mut random::for_chain(seed, 0, 0);
    let mut holders = Rows::default();
    for u in 0..requests {
        let row = (0..resources).filter(|&r| r == u % resources || random.random_bool(0.25));
        holders.push(row.map(Resource::new));
    }
    set_cover(&holders, (0..resources).map(|_| random.random_range(1.0..1.3)).collect())
}

/// Disjoint copies of a small set cover: a large instance whose optimum and LP value are known.
pub struct Copies {
    small: Problem,
    small_distribution: Distribution,
    count: usize,
    problem: Problem,
    distribution: Distribution,
}

impl Copies {
    /// Every request arrives independently, with the same chance.
    pub fn new(small: Problem, chance: f64, count: usize) -> Self {
        let mut holders = Rows::default();
        for copy in 0..count {
            let first = copy * small.resources.len();
            for choices in cover_of(&small).choices.iter() {
                holders.push(choices.iter().map(|c| Resource::new(first + c.resource.index())));
            }
        }
        let independent = |requests| Distribution::Independent(IdVec::filled(requests, chance));
        Self {
            small_distribution: independent(small.requests.len()),
            problem: set_cover(&holders, small.cost.repeat(count).into()),
            distribution: independent(holders.len()),
            small,
            count,
        }
    }

    /// Like [`with_case`], on two threads.
    pub fn check(&self, gap: f64, check: impl Fn(&Case, &mut Incumbent) + Sync) {
        let options = Options { gap, ..Options::default() };
        on_threads(Some(2), || with_case(&self.problem, &self.distribution, &options, &check));
    }

    pub fn optimum(&self) -> f64 {
        self.count as f64 * optimum_by_subsets(&self.small, &self.small_distribution)
    }

    pub fn lp_value(&self) -> f64 {
        self.count as f64 * enumerated_lp(&self.small, &self.small_distribution)
    }

    /// The cost of a mapping, copy by copy and by no code of the solver.
    pub fn cost_of(&self, mapping: &Mapping) -> f64 {
        assert!(crate::verify::check_mapping(&self.problem, mapping).is_ok());
        let requests = self.small.requests.len();
        let hits = all_hits(&self.small_distribution, requests);
        let in_small = |r: &Resource| Resource::new(r.index() % self.small.resources.len());
        let rows: Vec<Vec<_>> =
            mapping.iter().map(|row| row.iter().map(in_small).collect()).collect();
        let cost = |copy: &[Vec<_>]| plain_cost(&self.small, &hits, copy.iter().map(Vec::as_slice));
        rows.chunks(requests).map(cost).sum()
    }
}

/// The configuration LP with a column for every block of every resource. Bit `u` of a mask says
/// whether request `u` is in the block.
pub fn enumerated_lp(problem: &Problem, distribution: &Distribution) -> f64 {
    let cover = cover_of(problem);
    let requests = problem.requests.len();
    let hits = all_hits(distribution, requests);
    let needs = cover.need.iter().map(|&need| (f64::from(need), f64::INFINITY));
    let mut program = Program::new(needs.chain(problem.resources.ids().map(|_| (0.0, 1.0))));
    for r in problem.resources.ids() {
        for mask in 1..hits.len() {
            let block = || (0..requests).filter(|u| mask >> u & 1 == 1);
            let connection: Option<f64> =
                block().map(|u| Some(hits[1 << u] * cover.distance(Request::new(u), r)?)).sum();
            if let Some(connection) = connection {
                let rows = block().chain([requests + r.index()]);
                program.add_column(problem.cost[r] * hits[mask] + connection, rows);
            }
        }
    }
    program.solve(&|| false).unwrap().objective
}

/// The optimum of a set cover, by dynamic programming over the sets of requests served so far.
pub fn optimum_by_subsets(problem: &Problem, distribution: &Distribution) -> f64 {
    let cover = cover_of(problem);
    let hits = all_hits(distribution, problem.requests.len());
    let mut least = vec![f64::INFINITY; hits.len()];
    least[0] = 0.0;
    for r in problem.resources.ids() {
        let members = problem.requests.ids().filter(|&u| cover.distance(u, r).is_some());
        let held: usize = members.map(|u| 1 << u.0).sum();
        for served in (1..hits.len()).rev() {
            // Subtracting one and masking steps down through all subsets of the mask.
            let next = |&block: &usize| (block > 0).then(|| (block - 1) & served & held);
            least[served] = std::iter::successors(Some(served & held), next)
                .map(|block| least[served ^ block] + problem.cost[r] * hits[block])
                .fold(least[served], f64::min);
        }
    }
    least[hits.len() - 1]
}

#[track_caller]
pub fn assert_close(found: f64, truth: f64) {
    assert!((found - truth).abs() <= 1e-9 * truth.max(1.0), "{found} is not {truth}");
}
