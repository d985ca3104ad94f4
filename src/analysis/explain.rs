//! Why a request is mapped where it is: what it adds to the cost there, what it would add
//! elsewhere, and which constraints keep it from going there.

use super::company::Company;
use super::margins::{MOST_ALTERNATIVES, Margins, Subject};
use crate::model::{Distribution, Mapping, Problem, Request, Resource};
use crate::verify::{self, Violation};

const MOST_VIOLATIONS_PER_ALTERNATIVE: usize = 10;

pub struct Reasons {
    pub probability: f64,
    /// What the expected cost would fall by without the request.
    pub marginal_cost: f64,
    pub held: Vec<Held>,
    /// Cheapest first.
    pub alternatives: Vec<Alternative>,
}

/// A resource that the request is mapped to.
pub struct Held {
    pub resource: Resource,
    pub added_cost: f64,
    /// For one of several copies: what the expected cost would rise by without it.
    pub saves: Option<f64>,
    /// Its other requests, those likeliest to arrive together with this one first.
    pub shared_with: Vec<Request>,
}

pub struct Alternative {
    pub resources: Vec<Resource>,
    /// The change in expected cost if the request alone moved there.
    pub added_cost: f64,
    /// The constraints that the mapping would then break.
    pub violations: Vec<Violation>,
}

impl Reasons {
    pub fn of(
        problem: &Problem,
        distribution: &Distribution,
        mapping: &Mapping,
        request: Request,
    ) -> Self {
        let probability = distribution.chances()[request];
        let company = Company::of(problem, distribution, mapping, request, probability > 0.0);
        let blocks = mapping.transposed(problem.resources.len());
        let sharers = |r: Resource| blocks[r].iter().copied().filter(move |&u| u != request);
        let rent = problem.resources.ids().map(|r| match (problem.cover(), sharers(r).next()) {
            (Some(cover), None) => cover.fixed_cost_of(r),
            _ => 0.0,
        });
        let subject = Subject { problem, mapping, request, rent: rent.collect() };
        let Margins { held, total, alternatives } = match (problem.cover(), distribution) {
            (Some(cover), Distribution::Scenarios(scenarios)) if cover.has_copies() => {
                subject.with_copies(cover, scenarios)
            }
            _ => subject.without_copies(probability, &company.pays),
        };

        let present = &mapping[request];
        let held = present.iter().zip(held).map(|(&resource, added_cost)| {
            let mut shared_with: Vec<_> = sharers(resource).collect();
            shared_with.sort_by(|&a, &b| company.arrives[b].total_cmp(&company.arrives[a]));
            let rest = present.iter().filter(|&&other| other != resource);
            let dropped = alternatives.iter().find(|(row, _)| row.iter().eq(rest.clone()));
            let saves = dropped.filter(|_| problem.has_copies()).map(|(_, added)| added - total);
            Held { resource, added_cost, saves, shared_with }
        });
        let held = held.collect();
        let alternatives = alternatives.into_iter().take(MOST_ALTERNATIVES).map(|(row, added)| {
            let violations = violations_after(problem, mapping, request, &row);
            Alternative { resources: row, added_cost: added - total, violations }
        });
        Self { probability, marginal_cost: total, held, alternatives: alternatives.collect() }
    }
}

/// The verifier's word on the mapping in which the request has this row.
fn violations_after(
    problem: &Problem,
    mapping: &Mapping,
    request: Request,
    row: &[Resource],
) -> Vec<Violation> {
    if problem.cover().is_none_or(|cover| cover.constraints.is_empty()) {
        return Vec::new();
    }
    let moved = with_row(mapping, request, row);
    verify::violations(problem, &moved, MOST_VIOLATIONS_PER_ALTERNATIVE)
}

pub(super) fn with_row(mapping: &Mapping, request: Request, row: &[Resource]) -> Mapping {
    let rows = mapping.enumerate().map(|(u, old)| if u == request { row } else { old });
    rows.map(|row| row.iter().copied()).collect()
}
