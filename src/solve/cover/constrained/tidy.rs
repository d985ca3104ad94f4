//! Last touches that leave the cost as it is, but make a mapping easier to adopt.

use foldhash::HashMap;

use crate::model::{Cover, IdVec, Mapping, Problem, Resource};
use crate::solve::cover::constraints::Rule;
use crate::solve::{Incumbent, Instance};
use crate::verify;

/// Costs this near each other differ only in the order of their sums.
const SAME_COST: f64 = 1e-12;

pub fn run(instance: &Instance, cover: &Cover, rule: &Rule, incumbent: &mut Incumbent) {
    if !incumbent.has_mapping() {
        return;
    }
    let problem = instance.problem;
    let restate = |incumbent: &mut Incumbent, mapping: Mapping| {
        let cost = incumbent.cost();
        if mapping != *incumbent.mapping()
            && verify::obeys(problem, &mapping)
            && (instance.cost_of(&mapping) - cost).abs() <= SAME_COST * cost
        {
            incumbent.restate(mapping);
        }
    };
    if let Some(current) = problem.current.as_ref().filter(|_| cover.is_placement()) {
        let renamed = renamed(problem, cover, incumbent.mapping(), &current.mapping);
        if current.moved(&renamed).count() < current.moved(incumbent.mapping()).count() {
            restate(incumbent, renamed);
        }
    }
    if instance.chance.contains(&0.0) {
        let usage = instance.distribution.usage(incumbent.mapping(), problem.resources.len());
        restate(incumbent, rule.place_idle(incumbent.mapping(), &usage));
    }
}

/// Lets interchangeable resources trade their whole blocks, so that more requests stay where they
/// are `today`. The largest overlaps are matched first.
fn renamed(problem: &Problem, cover: &Cover, mapping: &Mapping, today: &Mapping) -> Mapping {
    let constraints = &cover.constraints;
    let mut is_named = IdVec::<Resource, bool>::filled(problem.resources.len(), false);
    for &resource in constraints.pinned.items().iter().chain(constraints.forbidden.items()) {
        is_named[resource] = true;
    }
    let are_alike = |a: Resource, b: Resource| {
        let mut capacities = constraints.capacities.iter();
        !(is_named[a] || is_named[b])
            && problem.cost[a] == problem.cost[b]
            && cover.fixed_cost_of(a) == cover.fixed_cost_of(b)
            && capacities.all(|c| c.min[a] == c.min[b] && c.max[a] == c.max[b])
    };
    let mut overlap = HashMap::<(Resource, Resource), usize>::default();
    for (u, &block) in mapping.pairs() {
        today[u].iter().for_each(|&name| *overlap.entry((block, name)).or_default() += 1);
    }
    let mut pairs: Vec<_> = overlap.into_iter().collect();
    pairs.sort_unstable_by_key(|&(pair, count)| (std::cmp::Reverse(count), pair));

    // A permutation and its inverse, built from swaps of resources that are alike.
    let mut name_of: IdVec<Resource, Resource> = problem.resources.ids().collect();
    let mut block_of = name_of.clone();
    let mut is_matched = IdVec::<Resource, bool>::filled(name_of.len(), false);
    for ((block, name), _) in pairs {
        let displaced = block_of[name];
        if !is_matched[block] && !is_matched[displaced] && are_alike(block, name) {
            name_of[displaced] = name_of[block];
            block_of[name_of[displaced]] = displaced;
            name_of[block] = name;
            block_of[name] = block;
            is_matched[block] = true;
        }
    }
    let rename = |row: &[Resource]| {
        let mut row: Vec<Resource> = row.iter().map(|&block| name_of[block]).collect();
        row.sort_unstable();
        row
    };
    mapping.iter().map(rename).collect()
}
