//! Asks HiGHS for any mapping within the constraints, where the searches have found none.
//!
//! The program ignores costs. Its tolerances are wider than a load's, so a proof that it has no
//! solution holds for the job, while a solution must still pass the incumbent's check.

use crate::lp::{Program, Verdict};
use crate::model::{Cover, Id, Mapping, Problem, Request, Resource, Rows};
use crate::solve::Control;

/// Beyond this many pairs of a request and a resource, HiGHS would not get past its first LP.
const MOST_PAIRS: usize = 30_000;
/// A smaller share of a limit than this may be lost on HiGHS.
const TINY: f64 = 1e-7;

pub enum Feasibility {
    Found(Mapping),
    Impossible,
    Unknown,
}

/// Looks at no more than `nodes` nodes.
pub fn decide(problem: &Problem, cover: &Cover, nodes: usize, control: &Control) -> Feasibility {
    if cover.choices.count() > MOST_PAIRS {
        return Feasibility::Unknown;
    }
    let permitted = |u| cover.permitted(u).map(move |choice| (u, choice.resource));
    let pairs: Vec<(Request, Resource)> = problem.requests.ids().flat_map(permitted).collect();
    let mut model =
        Model { pairs: &pairs, columns: vec![Vec::new(); pairs.len()], rows: Vec::new() };
    model.add_needs(problem, cover);
    model.add_capacities(problem, cover);
    model.add_max_open(problem, cover);
    model.add_max_moves(problem, cover);
    let mut program = Program::new(model.rows.into_iter());
    model.columns.into_iter().for_each(|entries| program.add_binary(entries.into_iter()));
    match program.find_whole(nodes, &|| control.is_over()) {
        Verdict::Feasible(values) => {
            let taken = pairs.iter().zip(&values).filter(|&(_, &value)| value > 0.5);
            Feasibility::Found(Rows::grouped(problem.requests.len(), taken.map(|(&pair, _)| pair)))
        }
        Verdict::Infeasible => Feasibility::Impossible,
        Verdict::Unknown => Feasibility::Unknown,
    }
}

/// Binary variables, the first of them one for each pair.
struct Model<'a> {
    pairs: &'a [(Request, Resource)],
    /// Each variable's rows, with its coefficients.
    columns: Vec<Vec<(usize, f64)>>,
    /// Each row's lower and upper limit.
    rows: Vec<(f64, f64)>,
}

impl Model<'_> {
    fn add_row(&mut self, lower: f64, upper: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        for (variable, coefficient) in terms.into_iter().filter(|&(_, value)| value != 0.0) {
            self.columns[variable].push((self.rows.len(), coefficient));
        }
        self.rows.push((lower, upper));
    }

    fn add_variable(&mut self) -> usize {
        self.columns.push(Vec::new());
        self.columns.len() - 1
    }

    fn grouped_by<I: Id>(
        &self,
        groups: usize,
        key: fn(&(Request, Resource)) -> I,
    ) -> Rows<I, usize> {
        Rows::grouped(groups, self.pairs.iter().map(key).zip(0..))
    }

    fn add_needs(&mut self, problem: &Problem, cover: &Cover) {
        for (u, own) in self.grouped_by(problem.requests.len(), |pair| pair.0).enumerate() {
            let terms = own.iter().map(|&pair| (pair, 1.0));
            self.add_row(cover.need[u].into(), cover.most_resources(u) as f64, terms);
            for &pair in own.iter().filter(|&&pair| cover.pins(u).contains(&self.pairs[pair].1)) {
                self.add_row(1.0, 1.0, [(pair, 1.0)]);
            }
        }
    }

    /// Each row is divided by its limit. Where copies share a size, a maximum counts the least
    /// share and a minimum the greatest, which lets through every mapping that fits.
    fn add_capacities(&mut self, problem: &Problem, cover: &Cover) {
        let pairs = self.pairs;
        for (r, own) in self.grouped_by(problem.resources.len(), |pair| pair.1).enumerate() {
            for capacity in &cover.constraints.capacities {
                let terms = |limit: f64, holders: u32, most: f64| {
                    own.iter().map(move |&pair| {
                        let size = cover.size_on_each(capacity, pairs[pair].0, holders as usize);
                        (pair, if size > 0.0 { (size / limit).min(most) } else { 0.0 })
                    })
                };
                if capacity.max[r].is_finite() {
                    // Whatever is twice too large is as impossible as anything larger.
                    let terms = terms(capacity.max[r], cover.max_copies, 2.0);
                    self.add_row(f64::NEG_INFINITY, 1.0, terms);
                }
                if capacity.min[r] > 0.0 {
                    let terms = terms(capacity.min[r], 1, 1.0);
                    // HiGHS drops tiny coefficients, so they are taken as given.
                    let tiny: f64 =
                        terms.clone().map(|(_, size)| size).filter(|&size| size < TINY).sum();
                    self.add_row(1.0 - tiny, f64::INFINITY, terms);
                }
            }
        }
    }

    fn add_max_open(&mut self, problem: &Problem, cover: &Cover) {
        let Some(most) = cover.constraints.max_open else { return };
        let open: Vec<usize> = problem.resources.ids().map(|_| self.add_variable()).collect();
        for (pair, (_, resource)) in self.pairs.iter().enumerate() {
            self.add_row(f64::NEG_INFINITY, 0.0, [(pair, 1.0), (open[resource.index()], -1.0)]);
        }
        self.add_row(0.0, most as f64, open.into_iter().map(|open| (open, 1.0)));
    }

    fn add_max_moves(&mut self, problem: &Problem, cover: &Cover) {
        let Some((most, current)) = cover.constraints.max_moves.zip(problem.current.as_ref())
        else {
            return;
        };
        let mut moved = Vec::new();
        for (u, own) in self.grouped_by(problem.requests.len(), |pair| pair.0).enumerate() {
            if !current.listed[u] {
                continue;
            }
            let moves = self.add_variable();
            moved.push((moves, 1.0));
            if !cover.accepts(u, &current.mapping[u]) {
                self.add_row(1.0, 1.0, [(moves, 1.0)]);
            }
            for &pair in own {
                match current.mapping[u].contains(&self.pairs[pair].1) {
                    true => self.add_row(1.0, f64::INFINITY, [(pair, 1.0), (moves, 1.0)]),
                    false => self.add_row(f64::NEG_INFINITY, 0.0, [(pair, 1.0), (moves, -1.0)]),
                }
            }
        }
        self.add_row(0.0, most as f64, moved);
    }
}
