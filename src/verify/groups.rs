//! A cover with one more request for each group of its requests.
//!
//! A group arrives where all its members do, and needs as many of their resources as they must use
//! between them. Any mapping serves it with resources that are paid for anyway. So a bound on the
//! extended cover is a bound on the cover.

use crate::model::{
    Choice, Cover, Distribution, Id, Problem, Request, Resource, Rows, Scenario, Scenarios,
    Structure,
};

/// A group's need is found by trying every set of its resources.
pub const MOST_GROUP_RESOURCES: usize = 10;

pub struct Grouped {
    pub problem: Problem,
    pub distribution: Distribution,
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
        let mut choices: Rows<Request, Choice> = cover.choices.iter().map(<[_]>::to_vec).collect();
        let mut need = cover.need.clone();
        for members in groups.iter() {
            let (resources, fewest) = needed(cover, members)?;
            choices.push(resources.into_iter().map(|resource| Choice { resource, distance: 0.0 }));
            need.push(fewest);
        }
        let problem = Problem {
            kind: problem.kind,
            requests: (0..need.len()).map(|u| u.to_string()).collect(),
            resources: problem.resources.clone(),
            cost: problem.cost.clone(),
            structure: Structure::Cover(Cover::new(choices, need, false)),
            current: None,
        };
        Some(Self { problem, distribution: extended(distribution, cover.need.len(), groups)? })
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

/// `distribution`, with a request for each group after its own `requests`.
pub(super) fn extended(
    distribution: &Distribution,
    requests: usize,
    groups: &Rows<usize, Request>,
) -> Option<Distribution> {
    if let Some(scenarios) = distribution.scenarios() {
        let arrivals = groups.enumerate().flat_map(|(group, members)| {
            let request = Request::new(requests + group);
            scenarios_with_all(scenarios, members).map(move |k| (k.index(), request))
        });
        let all: Vec<_> =
            scenarios.members().pairs().map(|(k, &u)| (k, u)).chain(arrivals).collect();
        let members = Rows::grouped(scenarios.members().len(), all.iter().copied());
        let weights = scenarios.probability().to_vec();
        return Some(Distribution::Scenarios(Scenarios::new(
            requests + groups.len(),
            members,
            weights,
        )));
    }
    let chance = distribution.is_certain().then(|| distribution.chances())?;
    let of_groups = groups.iter().map(|members| members.iter().map(|&u| chance[u]).product());
    Some(Distribution::Independent(chance.iter().copied().chain(of_groups).collect()))
}
