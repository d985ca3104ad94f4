//! The settings of one solve, and the caller's hold on it.

use std::borrow::Cow;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{Answer, Error, Job, document, run};
use crate::formats::{Limits, ResultBody};
use crate::learn::AllowedHosts;
use crate::model::{self, Demand, Options};
use crate::solve::{self, Control, Observer};

/// One solve of a [`Job`]. A setting that is not given is that of the job's `options`, or else the
/// default named here.
#[must_use]
pub struct Solver<'a> {
    job: &'a model::Job,
    options: Options,
    time_limit_s: f64,
    warm_start: Option<&'a Answer>,
    allowed_hosts: Vec<String>,
    stop: StopHandle,
    observer: Listener<'a>,
}

/// Ends solves early, from any thread. Its clones are the same handle, and it stays stopped.
#[derive(Clone, Debug, Default)]
pub struct StopHandle(Arc<AtomicBool>);

/// How far a solve has come.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the solver is doing, for people to read. The names may change between releases.
    pub phase: &'static str,
    /// The expected cost of the best mapping so far, once there is one.
    pub cost: Option<f64>,
    /// No mapping costs less.
    pub lower_bound: f64,
    /// The time since the solve began.
    pub elapsed: Duration,
}

impl<'a> Solver<'a> {
    /// A solve with the job's own options.
    pub fn new(job: &'a Job) -> Self {
        Self {
            job: &job.0,
            options: job.0.options.clone(),
            time_limit_s: job.0.options.time_limit_s,
            warm_start: None,
            allowed_hosts: Vec::new(),
            stop: StopHandle::new(),
            observer: Box::new(|_| {}),
        }
    }

    /// How long to search for. The default is 10 seconds. Without constraints, a first mapping is
    /// found however short the limit is.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit_s: limit.as_secs_f64(), ..self }
    }

    /// Stop once cost and bound are within this share of the cost: at least 0 and below 1. The
    /// default is 0.0001.
    pub fn gap(mut self, gap: f64) -> Self {
        self.options.gap = gap;
        self
    }

    /// The seed of the random choices. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// How many threads to solve with, from 1 to 256. The default is one per core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Starts from an earlier answer, whose job may have had other requests, resources and demand.
    pub fn warm_start(self, earlier: &'a Answer) -> Self {
        Self { warm_start: Some(earlier), ..self }
    }

    /// Lets the job's sampler be at `host` or `host:port`. By default no host may be called.
    ///
    /// A solve with a sampler makes ring the process's rustls provider, unless it has one.
    pub fn allow_host(mut self, host: impl Into<String>) -> Self {
        self.allowed_hosts.push(host.into());
        self
    }

    /// Ends the solve with its best mapping once `handle` is stopped.
    pub fn stop_handle(self, handle: &StopHandle) -> Self {
        Self { stop: handle.clone(), ..self }
    }

    /// Calls `observer` whenever the phase, the cost or the bound changes. The solver's threads
    /// call it, one at a time, and wait for it.
    pub fn observer(self, observer: impl FnMut(Progress) + Send + 'a) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Solves, and blocks until the gap is reached, progress ends, time is up or it is stopped.
    /// Each of those gives an answer, unless no mapping has obeyed the constraints by then. The
    /// threads that it starts have finished when it returns.
    pub fn solve(self) -> Result<Answer, Error> {
        let started = Instant::now();
        check(&self.options)?;
        let mut job = Cow::Borrowed(self.job);
        if job.options != self.options {
            job.to_mut().options = self.options;
        }
        let hosts = AllowedHosts::new(self.allowed_hosts);
        if let Demand::Oracle { url, .. } = &job.demand {
            hosts.check(url).map_err(|cause| {
                Error::invalid("/distribution/url", format!("{cause} (here, with allow_host)"))
            })?;
        }
        let read = |earlier: &Answer| document::warm_start(&job.problem, earlier.json());
        let warm_start = self.warm_start.map(read).transpose().map_err(Error::input)?;
        let observer = Callback(Mutex::new(self.observer));
        let control = Control::new(started, self.time_limit_s, &self.stop.0, &observer);
        let solution =
            run::solve(&job, warm_start.as_ref(), &hosts, &control).map_err(Error::unsolved)?;
        let result = ResultBody::new(&solution, job.options.algorithm);
        Answer::from_json(document::write(&job.problem, &solution, &result))
    }
}

fn check(options: &Options) -> Result<(), Error> {
    let most = Limits::default().max_threads;
    if !(0.0..1.0).contains(&options.gap) {
        Err(Error::invalid("/options/gap", "must be at least 0 and below 1"))
    } else if options.threads.is_some_and(|threads| !(1..=most).contains(&threads)) {
        Err(Error::invalid("/options/threads", format!("must be from 1 to {most}")))
    } else {
        Ok(())
    }
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solver").field("time_limit_s", &self.time_limit_s).finish_non_exhaustive()
    }
}

impl StopHandle {
    /// A handle that has not been stopped.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solve that has this handle to end, and returns at once.
    pub fn stop(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

type Listener<'a> = Box<dyn FnMut(Progress) + Send + 'a>;

struct Callback<'a>(Mutex<Listener<'a>>);

impl Observer for Callback<'_> {
    fn progress(&self, progress: solve::Progress) {
        // A poisoned lock means that the closure has panicked, and that panic is on its way out.
        let Ok(mut listener) = self.0.lock() else { return };
        listener(Progress {
            phase: progress.phase,
            cost: progress.cost.is_finite().then_some(progress.cost),
            lower_bound: progress.bound,
            elapsed: Duration::from_secs_f64(progress.seconds),
        });
    }
}
