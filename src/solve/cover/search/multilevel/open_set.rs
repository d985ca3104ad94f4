//! Which resources a cycle may use, where `max_open` or fixed costs make that a decision. Annealing
//! moves one item at a time, so it would hardly ever empty a resource by itself.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::hypergraph::{Hypergraph, TOTAL_WEIGHT};
use super::terms::Terms;
use crate::model::{IdVec, Resource};
use crate::solve::random::Random;

/// A resource's rank is blurred by up to this share, so that cycles try different sets.
const BLUR: f64 = 0.3;

pub fn is_a_decision(terms: &Terms) -> bool {
    let is_limited = terms.cover.constraints.max_open.is_some_and(|most| most < terms.rate.len());
    is_limited || terms.cover.has_fixed_costs()
}

/// A set near `earlier`, with one resource more, fewer or exchanged, that has room for everything
/// if such a set is easy to find. Every class of items can go somewhere in it.
pub fn near(
    earlier: Option<&IdVec<Resource, bool>>,
    terms: &Terms,
    graph: &Hypergraph,
    random: &mut Random,
) -> IdVec<Resource, bool> {
    let cover = terms.cover;
    let capacities = &cover.constraints.capacities;
    let totals = graph.items.totals();
    let resources = || terms.rate.ids();
    let mut usable: IdVec<Resource, bool> =
        resources().map(|r| capacities.iter().any(|capacity| capacity.min[r] > 0.0)).collect();
    terms.classes().flat_map(|class| terms.pins(class)).for_each(|&pin| usable[pin] = true);

    let mut rank = value_for_money(terms, graph, random);
    let was_open = |r: Resource| earlier.is_some_and(|earlier| earlier[r]);
    let dropped = resources().filter(|&r| was_open(r) && !usable[r]).choose(random);
    let dropped = dropped.filter(|_| random.random_bool(2.0 / 3.0));
    let added = resources().filter(|&r| !was_open(r)).choose(random);
    let added = added.filter(|_| earlier.is_some() && (dropped.is_none() || random.random()));
    let is_wanted = |r| Some(r) == added || was_open(r) && Some(r) != dropped;
    dropped.into_iter().for_each(|r| rank[r] = 0.0);
    let mut order: Vec<Resource> = resources().collect();
    order.sort_by(|&a, &b| is_wanted(b).cmp(&is_wanted(a)).then(rank[b].total_cmp(&rank[a])));

    let most = cover.constraints.max_open.unwrap_or(usize::MAX);
    for resource in order {
        let open = resources().filter(|&r| usable[r]);
        let room = |c: usize| open.clone().map(|r| capacities[c].ceiling(r)).sum::<f64>();
        let lacks_room = totals.iter().enumerate().any(|(c, &total)| room(c) < total);
        let is_free = cover.fixed_cost_of(resource) == 0.0;
        if open.count() < most && (is_wanted(resource) || lacks_room || is_free) {
            usable[resource] = true;
        }
    }
    for class in terms.classes() {
        let permitted = resources().filter(|&r| terms.permits(class, r));
        if !permitted.clone().any(|r| usable[r]) {
            let best = permitted.max_by(|&a, &b| rank[a].total_cmp(&rank[b]));
            best.into_iter().for_each(|r| usable[r] = true);
        }
    }
    usable
}

/// The share of everything that a resource could hold, for what it costs. Under `max_moves`, what
/// it holds today counts too.
fn value_for_money(terms: &Terms, graph: &Hypergraph, random: &mut Random) -> IdVec<Resource, f64> {
    let totals = graph.items.totals();
    let mut at_home = IdVec::<Resource, f64>::filled(terms.rate.len(), 1.0);
    graph.items.homes.items().iter().for_each(|&home| at_home[home] += 1.0);
    let value = |(r, rate): (Resource, &f64)| {
        let capacities = terms.cover.constraints.capacities.iter().zip(&totals);
        let share = capacities.map(|(capacity, total)| capacity.max[r] / total).fold(1.0, f64::min);
        let cost = rate * TOTAL_WEIGHT * share + terms.cover.fixed_cost_of(r);
        at_home[r] * share * (1.0 + BLUR * random.random::<f64>()) / cost.max(f64::MIN_POSITIVE)
    };
    terms.rate.enumerate().map(value).collect()
}
