//! The two knapsacks of a bound under capacities, with their rounding accounted for.

use super::bracket::Bracket;
use super::rounding::{product_down, relative_error, sum_down, sum_up};
use crate::knapsack::{Knapsack, dearest_useful_value};
use crate::model::{Capacity, Cover, Request, Resource};

/// Far more than the solver allows itself, so that every knapsack that it solved is solved here.
const MOST_KNAPSACK_NODES: usize = 200_000;

/// No block that fits the resource offers more than this. The offers are positive.
pub fn most_paid(cover: &Cover, resource: Resource, offers: &[(Request, f64)]) -> f64 {
    let within = |capacity: &Capacity| {
        let entries = offers.iter().map(|&(u, offer)| (offer, capacity.size[u]));
        most_profit(entries, room(cover, capacity, resource))
    };
    let capacities = cover.constraints.capacities.iter();
    let limited = capacities.filter(|capacity| capacity.max[resource].is_finite());
    limited.map(within).fold(sum_up(offers.iter().map(|&(_, offer)| offer)), f64::min)
}

/// The least total value of a set of resources that has room for all requests.
pub fn least_value(cover: &Cover, values: &[(Resource, Bracket)]) -> Bracket {
    let least = |end: fn(&Bracket) -> f64| {
        let forced = |capacity: &Capacity| {
            let all = values.iter().map(|(r, value)| (end(value), room(cover, capacity, *r)));
            let needed = capacity.total_size(&cover.need) * (1.0 - load_error(cover));
            least_covering_value(all.map(|(value, room)| (value.max(0.0), room)), needed)
        };
        let is_finite = |c: &&Capacity| values.iter().all(|&(r, _)| c.max[r].is_finite());
        let capacities = cover.constraints.capacities.iter().filter(is_finite);
        let gains = values.iter().map(|(_, value)| end(value).min(0.0));
        sum_down(gains.chain([capacities.map(forced).fold(0.0, f64::max)]))
    };
    Bracket { low: least(|value| value.low), high: least(|value| value.high) }
}

/// The most that a load can truly be, if its rounded sum passes as within the maximum.
pub fn room(cover: &Cover, capacity: &Capacity, resource: Resource) -> f64 {
    capacity.ceiling(resource) * (1.0 + load_error(cover))
}

/// The same for the minimum.
pub fn least_load(cover: &Cover, capacity: &Capacity, resource: Resource) -> f64 {
    product_down(capacity.floor(resource), 1.0 - load_error(cover)).max(0.0)
}

/// A load is one plain sum.
fn load_error(cover: &Cover) -> f64 {
    f64::EPSILON * (cover.need.len() + 2) as f64
}

/// [`Knapsack::least_covering_value`], rounded down.
fn least_covering_value(resources: impl Iterator<Item = (f64, f64)> + Clone, needed: f64) -> f64 {
    let dearest = dearest_useful_value(resources.clone(), needed);
    let resources = resources.map(|(value, room)| (value.min(dearest), room));
    let spare = sum_up(resources.clone().map(|(_, room)| room).chain([-needed])).max(0.0);
    let shut = most_profit(resources.clone(), spare);
    sum_down(resources.map(|(value, _)| value).chain([-shut]))
}

/// [`Knapsack::solve`], rounded up.
fn most_profit(entries: impl Iterator<Item = (f64, f64)> + Clone, room: f64) -> f64 {
    let fitting = entries.filter(|&(profit, size)| profit > 0.0 && size <= room);
    let largest = fitting.clone().map(|(profit, _)| profit).fold(0.0, f64::max);
    if largest == 0.0 || largest.is_infinite() || room == 0.0 || room.is_infinite() {
        return sum_up(fitting.map(|(profit, _)| profit));
    }
    // In these units a size per profit can only overflow or underflow where it does not matter.
    let scaled = fitting.clone().map(|(profit, size)| (profit / largest, size / room));
    let inflation = 1.0 + relative_error(fitting.count());
    let profit = Knapsack::default().solve(scaled, inflation, MOST_KNAPSACK_NODES);
    -product_down(-largest, profit * inflation)
}
