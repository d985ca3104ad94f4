//! A submitted job: its name, options, problem and demand.

use super::error::InputError;
use super::limits::Limits;
use super::place::{Faults, Place};
use super::schema::demand::DemandType;
use super::schema::job::{JobField, JobRequest, OptionsBody, OptionsField};
use super::wire::{Fields, Unread};
use super::{demand, json, problem, text};
use crate::model::{Algorithm, Demand, Job, Options, Problem};

#[derive(Debug)]
pub struct Submission {
    pub name: String,
    pub publish: bool,
    pub priority: i32,
    pub webhook: Option<String>,
    /// The id of an earlier job.
    pub warm_start: Option<String>,
    pub job: Job,
}

pub fn read_job(bytes: &[u8], limits: &Limits) -> Result<Submission, InputError> {
    let faults = Faults::default();
    let root = faults.root();
    let submission =
        root.admits(bytes.len(), limits.file_bytes()).then(|| text::unicode(bytes)).transpose()?;
    faults.finish(submission.and_then(|text| read(&text, &root, limits)))
}

/// The fields of a job, as far as they have been read.
#[derive(Default)]
struct Draft {
    problem: Option<Problem>,
    /// The problem has been passed, even if it could not be read.
    past_problem: bool,
    demand: Option<Demand>,
    /// The demand names the problem's requests, so where it comes first it takes a second pass.
    demand_came_first: bool,
    options: OptionsDraft,
    name: Option<String>,
    publish: Option<bool>,
    priority: Option<i32>,
    webhook: Option<String>,
}

impl Draft {
    fn take(&mut self, field: JobField, limits: &Limits) {
        match field {
            JobField::Problem(value) => {
                self.problem = problem::read(value, limits);
                self.past_problem = true;
            }
            JobField::Distribution(value) if self.past_problem => {
                self.demand = demand::read(value, self.problem.as_ref(), limits);
            }
            JobField::Distribution(_) => self.demand_came_first = true,
            JobField::Name(value) => self.name = value.label(),
            JobField::Options(value) => {
                value.fields(|field| self.options.take(field, limits));
            }
            JobField::Publish(value) => self.publish = value.flag(),
            JobField::Priority(value) => self.priority = value.whole(),
            JobField::Webhook(value) => self.webhook = value.url(),
        }
    }
}

#[derive(Default)]
struct OptionsDraft {
    time_limit_s: Option<f64>,
    gap: Option<f64>,
    seed: Option<u64>,
    threads: Option<usize>,
    algorithm: Option<Algorithm>,
    /// The service's business, and not the solver's.
    warm_start: Option<String>,
}

impl OptionsDraft {
    fn take(&mut self, field: OptionsField, limits: &Limits) {
        match field {
            OptionsField::TimeLimit(value) => {
                self.time_limit_s = value.number_up_to(limits.max_time_limit_s);
            }
            OptionsField::Gap(value) => self.gap = value.number(),
            OptionsField::Seed(value) => self.seed = value.whole(),
            OptionsField::Threads(value) => self.threads = value.whole_up_to(limits.max_threads),
            OptionsField::Algorithm(value) => self.algorithm = value.word(),
            OptionsField::WarmStart(value) => self.warm_start = value.label(),
        }
    }

    fn finish(&self) -> Options {
        let defaults = OptionsBody::defaults();
        let default_algorithm = || {
            let named = Algorithm::ALL.into_iter().find(|one| one.name() == defaults.algorithm);
            named.expect("the default is an algorithm's name")
        };
        Options {
            time_limit_s: self.time_limit_s.unwrap_or(defaults.time_limit_s),
            gap: self.gap.unwrap_or(defaults.gap),
            seed: self.seed.unwrap_or(defaults.seed),
            threads: self.threads,
            algorithm: self.algorithm.unwrap_or_else(default_algorithm),
        }
    }
}

fn read(text: &str, root: &Place, limits: &Limits) -> Option<Submission> {
    let mut draft = Draft::default();
    json::pass(text, root, |value| {
        Unread::<JobRequest>::new(value).fields(|field| draft.take(field, limits));
    });
    if draft.demand_came_first && !root.halted() {
        json::pass(text, root, |value| {
            value.entries(|key, value| {
                if let Some((_, JobField::Distribution(value))) = JobRequest::field(key, value)
                    && std::mem::take(&mut draft.demand_came_first)
                {
                    draft.demand = demand::read(value, draft.problem.as_ref(), limits);
                }
            });
        });
    }
    let job =
        Job { problem: draft.problem?, demand: draft.demand?, options: draft.options.finish() };
    if let Err(misfit) = check_fit(job.options.algorithm, &job.problem, &job.demand) {
        root.key("options").key("algorithm").fault(misfit);
    }
    let defaults = JobRequest::defaults();
    Some(Submission {
        name: draft.name.unwrap_or(defaults.name),
        publish: draft.publish.unwrap_or(defaults.publish),
        priority: draft.priority.unwrap_or(defaults.priority),
        webhook: draft.webhook,
        warm_start: draft.options.warm_start,
        job,
    })
}

/// Refuses an algorithm that cannot run on this job, naming those that can.
pub fn check_fit(algorithm: Algorithm, problem: &Problem, demand: &Demand) -> Result<(), String> {
    if algorithm.fits(problem, demand) {
        return Ok(());
    }
    let fitting: Vec<_> = Algorithm::ALL
        .into_iter()
        .filter(|one| one.fits(problem, demand))
        .map(Algorithm::name)
        .collect();
    Err(format!(
        "{} does not fit {} with {} demand; use one of: {}",
        algorithm.name(),
        problem.kind.name(),
        DemandType::of(demand).name(),
        fitting.join(", ")
    ))
}
