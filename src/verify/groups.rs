//! A cover with one more request for each group of its requests.
//!
//! A group needs as many of its members' resources as they must use between them. At each of those
//! it arrives where all the members do that could use that resource. So any mapping serves it with
//! resources that are paid for anyway, and a bound on the extended cover is a bound on the cover.

use rayon::prelude::*;

use super::bracket::{Bracket, Proof};
use super::prices::paid;
use super::surplus::Surpluses;
use crate::demand::Workspace;
use crate::model::{
    Choice, Cover, Distribution, Id, Problem, Request, Resource, Rows, Scenario, Scenarios,
    Structure,
};

/// A group's need is found by trying every set of its resources.
pub const MOST_GROUP_RESOURCES: usize = 10;

pub struct Grouped {
    pub problem: Problem,
    /// Its requests are the options of the problem's requests: see [`Self::arrival`].
    pub arrivals: Distribution,
    options: Rows<Request, Resource>,
}

impl Grouped {
    /// `None` unless the cover is plain and without distances, demand is certain or a list of
    /// scenarios, and every group has members and few enough resources.
    pub fn new(
        problem: &Problem,
        distribution: &Distribution,
        groups: &Rows<usize, Request>,
    ) -> Option<Self> {
        let cover = problem.cover().filter(|cover| cover.is_plain() && !cover.has_distances())?;
        let resources_of = |row: &[Choice]| row.iter().map(|one| one.resource).collect::<Vec<_>>();
        let mut options: Rows<Request, Resource> = cover.choices.iter().map(resources_of).collect();
        let mut need = cover.need.clone();
        let mut conditions: Rows<usize, Request> = options.pairs().map(|(u, _)| [u]).collect();
        for members in groups.iter() {
            let (resources, fewest) = needed(cover, members)?;
            for resource in &resources {
                conditions.push(members.iter().copied().filter(|&u| options[u].contains(resource)));
            }
            options.push(resources);
            need.push(fewest);
        }
        let choice = |&resource| Choice { resource, distance: 0.0 };
        let choices = options.iter().map(|row| row.iter().map(choice)).collect();
        let problem = Problem {
            kind: problem.kind,
            requests: (0..need.len()).map(|u| u.to_string()).collect(),
            resources: problem.resources.clone(),
            cost: problem.cost.clone(),
            structure: Structure::Cover(Cover::new(choices, need, false)),
            current: None,
        };
        Some(Self { problem, arrivals: conjunctions(distribution, &conditions)?, options })
    }

    /// The request of [`Self::arrivals`] as which `request` arrives at one of its options.
    pub fn arrival(&self, request: Request, resource: Resource) -> Request {
        let place = self.options[request].iter().position(|&option| option == resource);
        Request::new(self.options.span(request).start + place.expect("it is one of its options"))
    }

    /// What a price for each request and each group proves.
    pub fn proof(&self, prices: &[f64]) -> Proof {
        let Self { problem, options, .. } = self;
        let cover = problem.cover().expect("groups extend a cover");
        let surpluses = Surpluses::new(problem, &self.arrivals);
        // No price gains by passing what its dearest option costs alone.
        let clip = |(u, row): (Request, &[Resource])| {
            let alone = |&r: &Resource| problem.cost[r] * surpluses.chance(self.arrival(u, r));
            prices[u.index()].max(0.0).min(row.iter().map(alone).fold(0.0, f64::max))
        };
        let prices: Vec<f64> = options.enumerate().map(clip).collect();
        let offers = options.pairs().map(|(u, &r)| (r, (self.arrival(u, r), prices[u.index()])));
        let offers = Rows::grouped(problem.cost.len(), offers.filter(|(_, offer)| offer.1 > 0.0));
        let surplus = |workspace: &mut Workspace, r: Resource| {
            surpluses.least(problem.cost[r], &offers[r], workspace)
        };
        let all = (0..offers.len()).into_par_iter().map(Resource::new);
        let terms: Vec<Bracket> = all.map_init(Workspace::default, surplus).collect();
        surpluses.proof(terms.into_iter().chain([paid(cover, &prices)]).sum())
    }
}

/// The resources of a group's members, and the fewest of them that serve all.
fn needed(cover: &Cover, members: &[Request]) -> Option<(Vec<Resource>, u32)> {
    let options = |&u: &Request| cover.choices[u].iter().map(|choice| choice.resource);
    let mut resources: Vec<Resource> = members.iter().flat_map(options).collect();
    resources.sort_unstable();
    resources.dedup();
    if !(1..=MOST_GROUP_RESOURCES).contains(&resources.len()) {
        return None;
    }
    let bit = |resource| 1u32 << resources.partition_point(|&other| other < resource);
    let wanted: Vec<(u32, u32)> =
        members.iter().map(|u| (options(u).map(bit).sum(), cover.need[*u])).collect();
    let serves = |set: &u32| wanted.iter().all(|&(own, need)| (set & own).count_ones() >= need);
    let fewest = (0..1 << resources.len()).filter(serves).map(u32::count_ones).min()?;
    Some((resources, fewest))
}

/// The scenarios that hold every member of a group, which has at least one.
pub fn scenarios_with_all(
    scenarios: &Scenarios,
    group: &[Request],
) -> impl Iterator<Item = Scenario> {
    let within = scenarios.containing();
    let has_all =
        move |k: &Scenario| group[1..].iter().all(|&u| within[u].binary_search(k).is_ok());
    within[group[0]].iter().copied().filter(has_all)
}

/// `distribution`, with a request for each group after its own `requests`. It arrives where all
/// its members do.
pub fn extended(
    distribution: &Distribution,
    requests: usize,
    groups: &Rows<usize, Request>,
) -> Option<Distribution> {
    let mut all: Rows<usize, Request> = (0..requests).map(|u| [Request::new(u)]).collect();
    groups.iter().for_each(|members| all.push(members.iter().copied()));
    conjunctions(distribution, &all)
}

/// A distribution with a request for each group, which arrives where all its members do.
fn conjunctions(
    distribution: &Distribution,
    groups: &Rows<usize, Request>,
) -> Option<Distribution> {
    if let Some(scenarios) = distribution.scenarios() {
        let within = groups.iter().map(|members| scenarios_with_all(scenarios, members));
        let within: Rows<Request, Scenario> = within.collect();
        let arrivals = within.pairs().map(|(group, k)| (k.index(), group));
        let members = Rows::grouped(scenarios.members().len(), arrivals);
        let weights = scenarios.probability().to_vec();
        return Some(Distribution::Scenarios(Scenarios::new(groups.len(), members, weights)));
    }
    let chance = distribution.is_certain().then(|| distribution.chances())?;
    let of_groups = groups.iter().map(|members| members.iter().map(|&u| chance[u]).product());
    Some(Distribution::Independent(of_groups.collect()))
}
