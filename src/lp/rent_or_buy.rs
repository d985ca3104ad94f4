//! The paper's rent-or-buy programs: LP-FL, and LP-MC on a tree.
//!
//! In both, a request is served by resources bought once for all, or by renting at its probability
//! times the price. Rentals are not shared, so only a request's cheapest is ever used: one variable
//! stands for them all.

use good_lp::{
    Constraint, Expression, ProblemVariables, Solution, SolutionStatus, SolverModel, Variable,
    variable,
};

use crate::model::{Id, IdVec, Resource, Rows};

/// What costs more than all the rents is never bought. This multiple of them leaves no tie.
const CEILING_IN_RENTS: f64 = 2.0;

/// LP-FL. `connections[c]` lists the facilities that client `c` may use, each with what the
/// connection costs in expectation.
///
/// Returns how far each client is served by bought facilities; `None` if the time ran out. Rents
/// are positive.
pub fn facility_location(
    opening: &IdVec<Resource, f64>,
    connections: &Rows<usize, (Resource, f64)>,
    rent: &[f64],
    seconds: f64,
) -> Option<Vec<f64>> {
    let mut program = RentOrBuy::new(rent);
    let opened: IdVec<Resource, _> = opening.iter().map(|&cost| program.variable(cost)).collect();
    for (client, own) in connections.enumerate() {
        let connected: Vec<_> = own.iter().map(|&(_, cost)| program.variable(cost)).collect();
        for (&connection, &(facility, _)) in connected.iter().zip(own) {
            program.constraints.push((opened[facility] - connection).geq(0.0));
        }
        program.serve(client, connected.into_iter());
    }
    program.solve(seconds)
}

/// LP-MC on a tree, where `paths[c]` lists the edges between the ends of pair `c`.
///
/// Returns how much of each path is bought; `None` if the time ran out. Rents are positive.
pub fn tree_multicut<Edge: Id>(
    cost: &IdVec<Edge, f64>,
    paths: &Rows<usize, Edge>,
    rent: &[f64],
    seconds: f64,
) -> Option<Vec<f64>> {
    let mut program = RentOrBuy::new(rent);
    let mut bought = IdVec::<Edge, _>::filled(cost.len(), None);
    for (pair, path) in paths.enumerate() {
        let edges: Vec<_> = path
            .iter()
            .map(|&e| *bought[e].get_or_insert_with(|| program.variable(cost[e])))
            .collect();
        program.serve(pair, edges.into_iter());
    }
    program.solve(seconds)
}

struct RentOrBuy {
    variables: ProblemVariables,
    objective: Expression,
    constraints: Vec<Constraint>,
    rented: Vec<Variable>,
    /// The dearest rent. The optimum is at least that, so in this unit it stands well clear of the
    /// tolerances.
    unit: f64,
    /// Higher costs are cut to this, which keeps the program well scaled.
    ceiling: f64,
}

impl RentOrBuy {
    fn new(rent: &[f64]) -> Self {
        let mut program = Self {
            variables: ProblemVariables::new(),
            objective: Expression::default(),
            constraints: Vec::new(),
            rented: Vec::new(),
            unit: rent.iter().copied().fold(0.0, f64::max),
            ceiling: CEILING_IN_RENTS * rent.iter().sum::<f64>(),
        };
        program.rented = rent.iter().map(|&rent| program.variable(rent)).collect();
        program
    }

    fn variable(&mut self, cost: f64) -> Variable {
        let added = self.variables.add(variable().min(0.0));
        self.objective.add_mul(cost.min(self.ceiling) / self.unit, added);
        added
    }

    fn serve(&mut self, request: usize, purchases: impl Iterator<Item = Variable>) {
        self.constraints.push(purchases.chain([self.rented[request]]).sum::<Expression>().geq(1.0));
    }

    /// The share of each request that is not rented.
    fn solve(self, seconds: f64) -> Option<Vec<f64>> {
        if self.rented.is_empty() {
            return Some(Vec::new());
        }
        let model = self.variables.minimise(self.objective).using(good_lp::highs);
        let solution =
            model.set_threads(1).set_time_limit(seconds).with_all(self.constraints).solve().ok()?;
        let bought = self.rented.iter().map(|&rented| 1.0 - solution.value(rented));
        matches!(solution.status(), SolutionStatus::Optimal).then(|| bought.collect())
    }
}
