//! What the spatial index gives before any solving: the baseline, how far each facility must draw
//! its clients from, and a mapping that spreads facilities out accordingly.

use rayon::prelude::*;

use super::mapping_of;
use crate::model::{Geography, Id, IdVec, Mapping, Problem, Request, Resource, SpatialIndex};
use crate::solve::{Control, Instance};

/// All facilities together look at about this many clients to find their radii, about a second's
/// work, and each at no fewer or more than these. Beyond, the clients are taken to lie as densely.
const CLIENTS_LOOKED_AT: usize = 4_000_000;
const FEWEST_CLIENTS: usize = 16;
const MOST_CLIENTS: usize = 400;
/// A client looks for its reach among so many of its nearest facilities.
const NEAREST_FACILITIES: usize = 16;
/// Open facilities keep this many radii apart. Taken greedily, they then lie about as densely as in
/// a honeycomb, the best layout for clients that are spread evenly.
const SPACING: f64 = 1.5;

fn for_each_client<T: Send>(
    geography: &Geography,
    task: impl Fn(Request) -> T + Sync + Send,
) -> Vec<T> {
    (0..geography.clients.len()).into_par_iter().map(Request::new).map(task).collect()
}

/// Gives each client the facility that is cheapest for it alone, or once `must_stop` says so, its
/// nearest.
pub fn baseline(
    problem: &Problem,
    geography: &Geography,
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Mapping {
    mapping_of(cheapest(geography, &problem.cost, must_stop, |_| None))
}

/// For each client that `kept` has no facility for, the one of least `cost` plus distance.
///
/// Fagin's threshold algorithm: go down the facilities by cost and by distance in step, until none
/// that is left on both lists could be better.
fn cheapest(
    geography: &Geography,
    cost: &IdVec<Resource, f64>,
    must_stop: &(dyn Fn() -> bool + Sync),
    kept: impl Fn(Request) -> Option<Resource> + Sync,
) -> Vec<Resource> {
    let mut by_cost: Vec<Resource> = cost.ids().collect();
    by_cost.sort_by(|&a, &b| cost[a].total_cmp(&cost[b]));
    let best_for = |u: Request| {
        let total = |r| geography.choice(u, r).map_or(f64::INFINITY, |to| cost[r] + to.distance);
        let mut best = (f64::INFINITY, Resource(0));
        for (near, &cheap) in geography.facilities_around(&geography.clients[u]).zip(&by_cost) {
            let Some(choice) = geography.choice(u, near) else { break };
            for option in [(cost[near] + choice.distance, near), (total(cheap), cheap)] {
                best = if option < best { option } else { best };
            }
            if cost[cheap] + choice.distance >= best.0 || must_stop() {
                break;
            }
        }
        best.1
    };
    for_each_client(geography, |u| kept(u).unwrap_or_else(|| best_for(u)))
}

/// Keeps the rows of `mapping` that `keep` allows, and serves the other clients at least marginal
/// cost, as if they arrived rarely and independently.
pub fn completed(
    instance: &Instance,
    geography: &Geography,
    mapping: &Mapping,
    control: &Control,
    keep: impl Fn(Request) -> bool + Sync,
) -> Mapping {
    let cost = &instance.problem.cost;
    let usage = instance.distribution.usage(mapping, cost.len());
    let marginal = cost.enumerate().map(|(r, cost)| cost * (1.0 - usage[r]).max(0.0)).collect();
    let kept =
        |u| mapping[u].iter().copied().find(|&r| keep(u) && geography.choice(u, r).is_some());
    mapping_of(cheapest(geography, &marginal, &|| control.is_over(), kept))
}

/// For each facility, the distance that the clients around it must be willing to pay for, so that
/// what they have left covers its cost (Mettu and Plaxton). `None` if time ran out.
pub fn radii(
    instance: &Instance,
    geography: &Geography,
    control: &Control,
) -> Option<IdVec<Resource, f64>> {
    let weight = |u| instance.chance[u] * geography.rate[u];
    let paying = geography.clients.enumerate().filter(|&(u, _)| weight(u) > 0.0);
    let clients = SpatialIndex::new(paying);
    let most = (CLIENTS_LOOKED_AT / geography.facilities.len()).clamp(FEWEST_CLIENTS, MOST_CLIENTS);
    let radius = |r: Resource| {
        let (mut weights, mut travel, mut miss) = (0.0, 0.0, 1.0);
        let (mut radius, mut furthest) = (f64::INFINITY, 0.0);
        let mut around = clients.around(&geography.facilities[r]);
        for u in around.by_ref().take(most) {
            furthest = geography.span(u, r);
            if furthest >= radius {
                return radius;
            }
            weights += weight(u);
            travel += weight(u) * furthest;
            miss *= 1.0 - instance.chance[u];
            radius = (instance.problem.cost[r] * (1.0 - miss) + travel) / weights;
        }
        // In a plane, what the clients have left grows with the cube of the radius.
        let shortfall = (weights * radius - travel) / (weights * furthest - travel);
        if around.next().is_some() { radius.min(furthest * shortfall.cbrt()) } else { radius }
    };
    let all = (0..geography.facilities.len()).into_par_iter().map(Resource::new);
    let radii: Option<Vec<f64>> = all.map(|r| (!control.is_over()).then(|| radius(r))).collect();
    radii.map(IdVec::from)
}

/// For each client, the distance at which some facility is paid for and within its reach. Times its
/// chance and its rate, that is near its price in the relaxation. `None` if time ran out.
pub fn reaches(
    geography: &Geography,
    radius: &IdVec<Resource, f64>,
    control: &Control,
) -> Option<IdVec<Request, f64>> {
    let reach = |u: Request| {
        let mut reach = f64::INFINITY;
        for r in geography.facilities_around(&geography.clients[u]).take(NEAREST_FACILITIES) {
            let span = geography.span(u, r);
            if span >= reach {
                break;
            }
            reach = reach.min(span.max(radius[r]));
        }
        reach
    };
    for_each_client(geography, |u| (!control.is_over()).then(|| reach(u))).into_iter().collect()
}

pub fn by_radius(radius: &IdVec<Resource, f64>) -> Vec<Resource> {
    let mut order: Vec<Resource> = radius.ids().collect();
    order.sort_by(|&a, &b| radius[a].total_cmp(&radius[b]));
    order
}

/// Opens facilities by rising radius, each apart from those before. A client takes the nearest, or
/// its row in `fallback` if that one is beyond `max_distance`.
pub fn spread_out(
    geography: &Geography,
    radius: &IdVec<Resource, f64>,
    fallback: &Mapping,
) -> Mapping {
    let Geography { surface, facilities, clients, max_distance, .. } = geography;
    let mut is_crowded = IdVec::<Resource, bool>::filled(radius.len(), false);
    let mut open = Vec::new();
    for r in by_radius(radius) {
        if !is_crowded[r] {
            open.push((r, &facilities[r]));
            let apart = (SPACING * radius[r]).min(*max_distance);
            let is_near = |&other: &_| surface.between(&facilities[r], &facilities[other]) < apart;
            let near = geography.facilities_around(&facilities[r]).take_while(is_near);
            near.for_each(|other| is_crowded[other] = true);
        }
    }
    let open = SpatialIndex::new(open.into_iter());
    mapping_of(for_each_client(geography, |u| {
        let nearest = open.around(&clients[u]).next();
        nearest.filter(|&r| geography.choice(u, r).is_some()).unwrap_or(fallback[u][0])
    }))
}
