//! Placement: any resource can hold any request.

use super::sites::Sites;
use crate::formats::limits::{PLACEMENT_PAIRS, PLACEMENT_RESOURCES};
use crate::formats::place::Place;
use crate::formats::schema::problem::SiteBody;
use crate::model::{
    Cover, Kind, MOST_RESOURCES_WITH_COPIES, Names, Problem, Request, Resource, Structure,
};

pub(super) fn placement(
    at: &Place,
    resources: Sites<Resource>,
    requests: Names<Request>,
    max_copies: u32,
) -> Option<Problem> {
    let count = resources.cost.len();
    if count == 0 {
        at.key("resources").fault("there are no resources, so no request can be kept");
        return None;
    }
    at.key("resources").admits(count, PLACEMENT_RESOURCES).then_some(())?;
    if max_copies > 1 && count > MOST_RESOURCES_WITH_COPIES {
        at.key("max_copies").fault(format!(
            "copies need at most {MOST_RESOURCES_WITH_COPIES} resources, so that each scenario's \
             cheapest set of them can be found exactly; there are {count}"
        ));
    }
    let mut cover = Cover::placement(0, count);
    cover.max_copies = max_copies.min(count as u32);
    cover.fixed_cost = resources.fixed_cost.of_all(count, SiteBody::defaults().fixed_cost);
    let mut problem = Problem {
        current: None,
        kind: Kind::Placement,
        requests: Names::default(),
        resources: resources.names,
        cost: resources.cost,
        structure: Structure::Cover(cover),
    };
    set_requests(at, &mut problem, requests)?;
    Some(problem)
}

/// Whether the problem leaves its requests to the rest of the job.
pub fn infers_requests(problem: &Problem) -> bool {
    problem.is_placement() && problem.requests.is_empty()
}

pub fn set_requests(at: &Place, problem: &mut Problem, requests: Names<Request>) -> Option<()> {
    let pairs = requests.len().saturating_mul(problem.resources.len());
    at.admits(pairs, PLACEMENT_PAIRS).then_some(())?;
    problem.cover_mut()?.set_placed_requests(requests.len());
    problem.requests = requests;
    Some(())
}
