//! A validated job.

use std::fmt;

use super::json::{self, Fields};
use super::{Answer, Constraints, Demand, Error, Problem, claims};
use crate::formats::{self, Limits};
use crate::model;

/// A problem and its demand, validated. Any number of solves may share one.
#[derive(Clone)]
pub struct Job(pub(super) model::Job);

/// A job that is not validated yet. [`Job::builder`] starts one.
#[derive(Clone, Debug)]
#[must_use]
pub struct JobBuilder(Fields);

/// What [`Job::verify`] recomputed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// What the mapping costs.
    pub expected_cost: f64,
    /// The certificate proves that no mapping costs less.
    pub certified_bound: f64,
    /// What the certificate's `stronger` part proves, if it has one.
    pub stronger_bound: Option<f64>,
    /// The distance from the better bound to the cost, as a share of the cost.
    pub gap: f64,
    /// For a log: the mapping's mean cost over all its samples. The other figures refer to the
    /// distribution that was made from them.
    pub log_cost: Option<f64>,
    /// JSON pointers to the answer's claims that were neither confirmed nor refuted, such as
    /// `/result/estimate`.
    pub unchecked: Vec<String>,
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
        Self::builder(problem, demand).build()
    }

    /// For a job with constraints or a current mapping.
    ///
    /// ```
    /// use premap::{Capacity, Constraints, Demand, Job, Problem, Site, Solver};
    ///
    /// let problem = Problem::placement([Site::new("Leeds"), Site::new("Derby")]);
    /// let orders = Demand::scenarios([(["tent", "stove"], 0.6), (["mug", "tea"], 0.4)]);
    /// let job = Job::builder(problem, orders)
    ///     .constraints(Constraints::new().capacities([Capacity::new("slots").max(2.0)]))
    ///     .current([("tent", ["Derby"]), ("stove", ["Leeds"])])
    ///     .build()?;
    /// let answer = Solver::new(&job).solve()?;
    /// assert_eq!(answer.resources("tent"), answer.resources("stove"));
    /// assert_eq!(answer.load("slots", "Leeds"), Some(2.0));
    /// assert_eq!(answer.moved(), Some(1));
    /// # Ok::<(), premap::Error>(())
    /// ```
    pub fn builder(problem: Problem, demand: Demand) -> JobBuilder {
        let fields = Fields::default().with("problem", problem.0.finish());
        JobBuilder(fields.with("distribution", demand.0.finish()))
    }

    /// Reads a job as `premap solve` and `POST /jobs` take it. Its `options` become the defaults of
    /// a [`Solver`](crate::Solver). What only a server acts on, such as `name`, `webhook` and
    /// `options.warm_start`, is validated and has no effect.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, Error> {
        let submission = formats::read_job(json.as_ref(), &Limits::default());
        Ok(Self(submission.map_err(Error::input)?.job))
    }

    /// Recomputes, without the solver, that `answer` serves every request and obeys every
    /// constraint, what it costs and what its certificate proves. A false claim is an error of kind
    /// [`Refuted`](crate::ErrorKind::Refuted).
    ///
    /// [`Verified::unchecked`] lists the claims that cannot be checked, such as an
    /// [`Estimate`](crate::Estimate), or a lower bound that goes beyond the certificate. For a log
    /// or a sampler, the figures refer to the fitted distribution that the answer holds. For a log,
    /// that must have been made from the job's samples.
    pub fn verify(&self, answer: &Answer) -> Result<Verified, Error> {
        claims::check(&self.0, answer.json())?.accept()
    }
}

impl JobBuilder {
    /// What the mapping must obey.
    pub fn constraints(self, constraints: Constraints) -> Self {
        Self(self.0.with("constraints", constraints.0.finish()))
    }

    /// The mapping in use today: requests, each with its resources. It may be partial, and may
    /// break the constraints.
    pub fn current(
        self,
        mapping: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item: AsRef<str>>)>,
    ) -> Self {
        Self(self.0.with("current", json::rows(mapping)))
    }

    /// Validates the job, as [`Job::new`] does.
    pub fn build(self) -> Result<Job, Error> {
        Job::from_json(self.0.finish())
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
