//! A validated job.

use std::fmt;

use super::{Answer, Demand, Error, Problem, claims, json};
use crate::formats::{self, Limits};
use crate::model;

/// A problem and its demand, validated. Any number of solves may share one.
#[derive(Clone)]
pub struct Job(pub(super) model::Job);

/// What [`Job::verify`] recomputed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// What the mapping costs.
    pub expected_cost: f64,
    /// The certificate proves that no mapping costs less.
    pub certified_bound: f64,
    /// The distance between the two, as a share of the cost.
    pub gap: f64,
}

impl Job {
    /// Validates `problem` and `demand` by the rules and limits of [`from_json`](Self::from_json).
    ///
    /// ```
    /// use premap::{Demand, Edge, Job, Problem};
    ///
    /// let problem = Problem::edge_cover([Edge::new("alder", "birch").cost(-1.0)]);
    /// let error = Job::new(problem, Demand::independent([("alder", 0.9)], 0.5)).unwrap_err();
    /// assert_eq!(error.faults()[0].pointer, "/problem/edges/0/cost");
    /// ```
    pub fn new(problem: Problem, demand: Demand) -> Result<Self, Error> {
        let fields = [("problem", problem.0.finish()), ("distribution", demand.0.finish())];
        Self::from_json(json::object(fields))
    }

    /// Reads a job as `premap solve` and `POST /jobs` take it. Its `options` become the defaults of
    /// a [`Solver`](crate::Solver). What only a server acts on, such as `name`, `webhook` and
    /// `options.warm_start`, is validated and has no effect.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, Error> {
        let submission = formats::read_job(json.as_ref(), &Limits::default());
        Ok(Self(submission.map_err(Error::input)?.job))
    }

    /// Recomputes, without the solver, that `answer` serves every request, what it costs and what
    /// its certificate proves. A false claim is an error of kind
    /// [`Refuted`](crate::ErrorKind::Refuted).
    ///
    /// Two things cannot be checked: an [`Estimate`](crate::Estimate), and the part of a lower
    /// bound that goes beyond the certificate. For a log or a sampler, the figures refer to the
    /// fitted distribution that the answer holds.
    pub fn verify(&self, answer: &Answer) -> Result<Verified, Error> {
        claims::check(&self.0, answer.json())?.accept()
    }
}

impl fmt::Debug for Job {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = &self.0.problem;
        out.debug_struct("Job")
            .field("requests", &problem.requests.len())
            .field("resources", &problem.resources.len())
            .finish_non_exhaustive()
    }
}
