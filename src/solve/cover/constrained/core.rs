//! The subproblems of a cover under constraints.
//!
//! No presolve applies: a request's own cheapest option may be full. So the bound sees every
//! permitted slot, and a search a core of the likeliest ones, which it may leave out at no risk.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use crate::demand::{Restrictor, Workspace};
use crate::model::{Choice, Cover, Id, IdVec, Mapping, Request, Resource, Rows};
use crate::solve::cover::subproblem::{Fate, LocalRequest, Subproblem};
use crate::solve::random::Random;
use crate::solve::{Control, Instance};
use crate::verify;

/// A core has about this many slots at most, which each thread's search must hold.
pub const MOST_SLOTS: usize = 2_000_000;
/// A request's options reach about as far as its so many nearest open resources.
const OPEN_WITHIN_REACH: usize = 6;
const FEWEST_OPTIONS: usize = 4;

/// Every permitted slot. `None` if time ran out.
pub fn whole(instance: &Instance, cover: &Cover, control: &Control) -> Option<Subproblem> {
    let rows = instance.problem.requests.ids().map(|u| cover.permitted(u).copied()).collect();
    with_choices(instance, cover, &rows, control)
}

/// The slots of `start`, and for each request the cheapest others, where a resource looks the
/// cheaper the greater its `openness`. Pins are settled. `None` if time ran out.
pub fn core(
    instance: &Instance,
    cover: &Cover,
    start: &Mapping,
    openness: Option<&IdVec<Resource, f64>>,
    random: &mut Random,
    control: &Control,
) -> Option<Subproblem> {
    let problem = instance.problem;
    let is_open = verify::open_resources(problem, start);
    let open = is_open.iter().filter(|&&is_open| is_open).count();
    let block_size = (start.items().len() as f64 / open as f64).max(1.0);
    let affordable = (MOST_SLOTS / problem.requests.len()).max(FEWEST_OPTIONS);
    let width = (OPEN_WITHIN_REACH * is_open.len().div_ceil(open)).min(affordable);
    let mut rows = Rows::<Request, Choice>::default();
    let mut keyed = Vec::new();
    for (u, own) in start.enumerate() {
        let key = |choice: &Choice| {
            let r = choice.resource;
            let opening = instance.chance[u] * problem.cost[r] + cover.fixed_cost_of(r);
            let likelihood = if is_open[r] { 1.0 } else { openness.map_or(0.0, |all| all[r]) };
            let price =
                instance.chance[u] * choice.distance + (1.0 - likelihood) * opening / block_size;
            if own.contains(&r) { f64::NEG_INFINITY } else { price }
        };
        keyed.clear();
        keyed.extend(
            cover.permitted(u).map(|choice| ((key(choice), random.random::<u32>()), *choice)),
        );
        let count = own.len() + width;
        if keyed.len() > count {
            keyed.select_nth_unstable_by(count, |(a, _), (b, _)| {
                a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
            });
            keyed.truncate(count);
            if control.is_over() {
                return None;
            }
        }
        rows.push(keyed.iter().map(|&(_, choice)| choice));
    }
    let unsettled = with_choices(instance, cover, &rows, control)?;
    let fate = |slot| {
        let (request, resource) = unsettled.choice(slot);
        if cover.pins(request).contains(&resource) { Fate::Take } else { Fate::Keep }
    };
    unsettled.decided(unsettled.all_slots().map(fate).collect())
}

fn with_choices(
    instance: &Instance,
    cover: &Cover,
    rows: &Rows<Request, Choice>,
    control: &Control,
) -> Option<Subproblem> {
    let problem = instance.problem;
    let slots = rows
        .pairs()
        .map(|(u, choice)| (choice.resource, (u, instance.chance[u] * choice.distance)));
    let candidates: Rows<Resource, (Request, f64)> = Rows::grouped(problem.resources.len(), slots);
    let restrictor = Restrictor::new(instance.distribution);
    let restrict = |workspace: &mut Workspace, r: usize| {
        let members: Vec<Request> = candidates[Resource::new(r)].iter().map(|&(u, _)| u).collect();
        (!control.is_over()).then(|| Arc::new(restrictor.restrict(&members, workspace)))
    };
    let restrictions: Option<Vec<_>> =
        (0..candidates.len()).into_par_iter().map_init(Workspace::default, restrict).collect();
    let mut subproblem = Subproblem {
        requests: problem.requests.ids().collect(),
        need: cover.need.iter().copied().collect(),
        all_requests: problem.requests.len(),
        ..Subproblem::default()
    };
    for ((r, members), restriction) in candidates.enumerate().zip(restrictions?) {
        let members = members.iter().map(|&(u, linear)| (LocalRequest(u.0), linear));
        subproblem.push(r, problem.cost[r], restriction, members);
    }
    Some(subproblem.indexed())
}
