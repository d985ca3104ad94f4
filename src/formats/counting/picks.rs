//! Pins, forbidden pairs and `max_open`, against the number of resources that a request takes.

use super::figures::counted;
use crate::formats::error::quoted;
use crate::formats::place::Place;
use crate::model::{Cover, IdVec, Problem, Request, Resource};

/// Each request on its own must have a row that obeys its pins and forbidden pairs.
pub fn check(at: &Place, problem: &Problem, cover: &Cover) {
    for u in problem.requests.ids().take_while(|_| !at.halted()) {
        if let Some((field, cause)) = obstacle(problem, cover, u) {
            let name = &problem.requests[u];
            at.key(field).key(name).fault(format!("{field}: {} {cause}", quoted(name)));
        }
    }
}

/// The field to blame, and why.
fn obstacle(problem: &Problem, cover: &Cover, request: Request) -> Option<(&'static str, String)> {
    let pins = cover.pins(request);
    let forbidden = cover.constraints.forbidden.row_or_empty(request);
    let is_choice = |resource: Resource| cover.distance(request, resource).is_some();
    let bad_pin = |&pin: &Resource, why: &str| {
        Some(("pinned", format!("is pinned to {}, which {why}", quoted(&problem.resources[pin]))))
    };
    let (need, most) = (cover.need[request] as usize, cover.most_resources(request));
    let left = cover.choices[request].len() - forbidden.iter().filter(|&&r| is_choice(r)).count();
    if let Some(pin) = pins.iter().find(|&&pin| !is_choice(pin)) {
        bad_pin(pin, "cannot serve it")
    } else if let Some(pin) = pins.iter().find(|pin| forbidden.binary_search(pin).is_ok()) {
        bad_pin(pin, "is also forbidden to it")
    } else if pins.len() > most {
        let pinned = counted(pins.len(), "resource");
        Some(("pinned", format!("is pinned to {pinned}, but takes at most {most}")))
    } else if left < need {
        let choices = cover.choices[request].len();
        let need = counted(need, "resource");
        Some(("forbidden", format!("needs {need}, and is left with {left} of its {choices}")))
    } else {
        None
    }
}

/// The resources that a pin or a minimum opens. `max_open` must allow for them.
pub fn must_open(at: &Place, problem: &Problem, cover: &Cover) -> IdVec<Resource, bool> {
    let constraints = &cover.constraints;
    let has_minimum = |r| constraints.capacities.iter().any(|capacity| capacity.min[r] > 0.0);
    let mut is_open: IdVec<Resource, bool> = problem.resources.ids().map(has_minimum).collect();
    constraints.pinned.items().iter().for_each(|&pin| is_open[pin] = true);
    let Some(most) = constraints.max_open else { return is_open };
    let open = is_open.iter().filter(|&&is_open| is_open).count();
    let shortage = if open > most {
        let have_minima = problem.resources.ids().any(has_minimum);
        let cause = match (constraints.pinned.items().is_empty(), have_minima) {
            (true, _) => "a minimum",
            (false, false) => "a pin",
            (false, true) => "a pin or a minimum",
        };
        Some(format!("{} have {cause}", counted(open, "resource")))
    } else {
        let needy = cover.need.enumerate().find(|&(_, &need)| need as usize > most);
        needy.map(|(u, need)| format!("{} needs {need} resources", quoted(&problem.requests[u])))
    };
    if let Some(shortage) = shortage {
        at.key("max_open").fault(format!("max_open: {shortage}, but only {most} may open"));
    }
    is_open
}
