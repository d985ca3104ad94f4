//! Facility location: LP-FL, then Jain–Vazirani for the clients that it buys for and a rental for the others.
//!
//! Scaling the bought part by 4/3 and rounding it at ratio 3, or scaling the rented part by 4, loses a factor of 4
//! either way. With the `e/(e-1)` of the program that is under 6.33, where the distances are metric.

use super::{in_time, jain_vazirani, metric};
use crate::lp;
use crate::model::{Basis, Choice, Cover, Guarantee, IdVec, Mapping, Problem, Request, Rows};
use crate::solve::Control;

const RATIO: f64 = 6.33;
const BUYS_FROM: f64 = 0.75;
/// Each is a column and a row of the program, together about a kilobyte.
const MOST_LINKS: usize = 1_000_000;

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
    let links_of = |&client: &Request| {
        let (limit, chance) = (alone(&rental[client]), chance[client]);
        let near = cover.choices[client].iter().filter(move |choice| choice.distance < limit);
        near.map(move |choice| (choice.resource.0, chance * choice.distance))
    };
    if paying.iter().flat_map(links_of).nth(MOST_LINKS).is_some() {
        return None;
    }
    let links: Rows<usize, _> = paying.iter().map(links_of).collect();
    let rent: Vec<_> = paying.iter().map(|&client| rent_of(client)).collect();
    in_time(control)?;
    let bought =
        lp::rent_or_buy::facility_location(&problem.cost, &links, &rent, control.seconds_left())?;

    let buyers: Vec<_> = paying
        .iter()
        .zip(bought)
        .filter(|(_, bought)| *bought >= BUYS_FROM)
        .map(|(&c, _)| c)
        .collect();
    let served = jain_vazirani::assign(&problem.cost, cover, chance, &buyers, control)?;
    let mapping = rental
        .enumerate()
        .map(|(client, rental)| [served[client].unwrap_or(rental.resource)])
        .collect();
    let is_metric = cover.from_coordinates
        || metric::holds(cover, problem.resources.len(), control) == Some(true);
    Some((
        mapping,
        is_metric.then_some(Guarantee { ratio: RATIO, basis: Basis::MetricRentOrBuy, load: None }),
    ))
}
