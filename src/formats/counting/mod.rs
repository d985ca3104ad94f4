//! Refuses a job where counting shows that no mapping obeys its constraints.
//!
//! Every test is a necessary condition, so a job that has a mapping always passes. One that passes
//! may still have none, which is then for the solver to find out.

mod figures;
mod moves;
mod picks;
mod room;

use super::place::Place;
use crate::model::{Demand, Job};

/// `at` is the job's `constraints`.
pub fn check(at: &Place, job: &Job) {
    let problem = &job.problem;
    let Some(cover) = problem.cover().filter(|cover| !cover.constraints.is_empty()) else { return };
    // Each stage takes those before it for granted, so that one cause is reported once.
    picks::check(at, problem, cover);
    if at.any_fault() {
        return;
    }
    let must_open = picks::must_open(at, problem, cover);
    if at.any_fault() {
        return;
    }
    // A sampler's probabilities are not known yet.
    let is_sampler = matches!(job.demand, Demand::Oracle { .. });
    let capacities = cover.constraints.capacities.iter().enumerate();
    let known = capacities.filter(|(_, capacity)| !(is_sampler && capacity.per_arrival));
    for (index, capacity) in known.clone() {
        if let Some(shortage) = room::shortage(problem, cover, capacity, &must_open) {
            at.key("capacities").index(index).fault(format!("{}: {shortage}", capacity.name));
        }
    }
    if !at.any_fault() {
        moves::check(at, problem, cover, known.map(|(_, capacity)| capacity));
    }
}
