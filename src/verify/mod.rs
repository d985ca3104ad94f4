//! Feasibility, exact cost and the bound that a certificate proves, from the job alone.
//!
//! Nothing here knows of the solvers or shares state with them.

mod bracket;
mod constraints;
mod cost;
mod feasibility;
mod groups;
#[cfg(test)]
pub mod hostile;
#[cfg(test)]
mod hostile_tests;
mod moats;
mod open_set;
mod prices;
mod reach;
mod rounding;
mod shares;
mod sites;
mod surplus;
#[cfg(test)]
mod tests;

pub use bracket::Proof;
pub use constraints::{Violation, open_resources, violations};
pub use cost::{expected_cost, expected_cost_at, fixed_cost};
pub use feasibility::check_mapping;
pub use groups::{Grouped, MOST_GROUP_RESOURCES, extended, scenarios_with_all};
pub use rounding::after_rounding;

use crate::model::{Certificate, Distribution, Mapping, Problem, Stronger, Structure};
use surplus::Surpluses;

/// Whether a mapping that serves every request breaks no constraint.
pub fn obeys(problem: &Problem, mapping: &Mapping) -> bool {
    problem.is_plain() || violations(problem, mapping, 1).is_empty()
}

/// The problem's `current`, if it serves every request. It may break constraints.
pub fn complete_current(problem: &Problem) -> Option<&Mapping> {
    let current = problem.current.as_ref().filter(|current| !current.listed.contains(&false))?;
    check_mapping(problem, &current.mapping).is_ok().then_some(&current.mapping)
}

pub fn proof(problem: &Problem, distribution: &Distribution, certificate: &Certificate) -> Proof {
    let surpluses = &Surpluses::new(problem, distribution);
    match (&problem.structure, certificate) {
        (Structure::Cover(cover), Certificate::Prices(prices, tolls)) => match cover.geography() {
            Some(geography) => sites::proof(problem, geography, surpluses, prices),
            None => prices::proof(problem, cover, surpluses, prices, tolls),
        },
        (Structure::Network(network), Certificate::Shares(shares)) => {
            shares::proof(problem, network, surpluses, shares)
        }
        (Structure::Cover(_), Certificate::Shares(_))
        | (Structure::Network(_), Certificate::Prices(..)) => Proof::default(),
    }
}

/// A proof whose conditions the job does not meet proves nothing.
pub fn stronger_proof(
    problem: &Problem,
    distribution: &Distribution,
    stronger: &Stronger,
) -> Proof {
    let proved = match stronger {
        Stronger::Tree(all) => moats::of_one_tree(problem, distribution, all),
        Stronger::Scenarios { paths, trees } => {
            moats::of_scenarios(problem, distribution, paths, trees)
        }
        Stronger::Groups { groups, prices } => {
            Grouped::new(problem, distribution, groups).map(|grouped| grouped.proof(prices))
        }
    };
    proved.unwrap_or_default()
}
