//! Facility location: LP-FL, then Jain–Vazirani for the clients that it buys for and a rental for
//! the others.
//!
//! Scaling the bought part by 4/3 and rounding it at ratio 3, or scaling the rented part by 4,
//! loses a factor of 4 either way. With the `e/(e-1)` of the program that is under 6.33, where the
//! distances are metric.

use super::clock::in_time;
use super::{jain_vazirani, metric};
use crate::lp;
use crate::model::{Choice, Cover, Guarantee, IdVec, Mapping, Problem, Request, Rows};
use crate::solve::Control;
use crate::solve::guarantee::METRIC_RENT_OR_BUY;

/// A client buys if the program buys this much for it. Here both ways lose the same factor.
const BUYS_FROM: f64 = 0.75;
/// Each is a column and a row of the program, together about a kilobyte.
const MOST_CONNECTIONS: usize = 1_000_000;

pub fn run(
    problem: &Problem,
    cover: &Cover,
    chance: &IdVec<Request, f64>,
    control: &Control,
) -> Option<(Mapping, Option<Guarantee>)> {
    let alone = |choice: &Choice| problem.cost[choice.resource] + choice.distance;
    let cheapest =
        |row: &[Choice]| row.iter().copied().min_by(|a, b| alone(a).total_cmp(&alone(b)));
    let rental: IdVec<Request, Choice> =
        cover.choices.iter().map(cheapest).collect::<Option<_>>()?;
    let rent_of = |client: Request| chance[client] * alone(&rental[client]);
    let paying: Vec<_> = problem.requests.ids().filter(|&client| rent_of(client) > 0.0).collect();

    // A connection that costs as much as the rental is never worth buying a facility for.
    let connections_of = |&client: &Request| {
        let limit = alone(&rental[client]);
        let near = cover.choices[client].iter().filter(move |choice| choice.distance < limit);
        near.map(move |choice| (choice.resource, chance[client] * choice.distance))
    };
    if paying.iter().flat_map(connections_of).nth(MOST_CONNECTIONS).is_some() {
        return None;
    }
    let connections: Rows<usize, _> = paying.iter().map(connections_of).collect();
    let rent: Vec<_> = paying.iter().map(|&client| rent_of(client)).collect();
    in_time(control)?;
    let seconds = control.seconds_left();
    let bought = lp::rent_or_buy::facility_location(&problem.cost, &connections, &rent, seconds)?;

    let buying = paying.iter().zip(bought).filter(|&(_, bought)| bought >= BUYS_FROM);
    let buyers: Vec<_> = buying.map(|(&client, _)| client).collect();
    let served = jain_vazirani::assign(&problem.cost, cover, chance, &buyers, control)?;
    let facility_of = |client: Request| served[client].unwrap_or(rental[client].resource);
    let mapping = problem.requests.ids().map(|client| [facility_of(client)]).collect();
    let is_metric = cover.from_coordinates
        || metric::holds(cover, problem.resources.len(), control) == Some(true);
    Some((mapping, is_metric.then_some(METRIC_RENT_OR_BUY)))
}
