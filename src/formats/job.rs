//! A submitted job: its name, options, problem, demand and constraints.

use super::error::InputError;
use super::limits::Limits;
use super::lookup::Lookup;
use super::numbering::{ListedRows, Numbering};
use super::place::{Faults, Place};
use super::problem::placement;
use super::schema::demand::DemandType;
use super::schema::job::{JobField, JobRequest, OptionsBody, OptionsField};
use super::wire::{Fields, Unread};
use super::{constraints, counting, demand, json, problem, text};
use crate::learn;
use crate::model::{Algorithm, Demand, IdVec, Job, Names, Options, Problem, Request};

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
    let submission = read(bytes, Names::default(), limits)?;
    let faults = Faults::default();
    counting::check(&faults.root().key("constraints"), &submission.job);
    faults.finish(Some(submission))
}

/// For costing a mapping under other demand than it was made for. No mapping need obey the
/// constraints, and a placement that does not list its requests also has those that are `mapped`.
pub fn read_job_to_evaluate(
    bytes: &[u8],
    mapped: Names<Request>,
    limits: &Limits,
) -> Result<Job, InputError> {
    Ok(read(bytes, mapped, limits)?.job)
}

fn read(bytes: &[u8], inferred: Names<Request>, limits: &Limits) -> Result<Submission, InputError> {
    let faults = Faults::default();
    let root = faults.root();
    let mut draft = Draft { inferred, ..Draft::default() };
    if root.admits(bytes.len(), limits.file_bytes()) {
        draft.read(&text::unicode(bytes)?, &root, limits);
    }
    faults.finish(draft.finish(&root, limits))
}

/// The fields of a job, as far as they have been read.
#[derive(Default)]
struct Draft {
    problem: Option<Problem>,
    /// The problem has been passed, even if it could not be read.
    past_problem: bool,
    /// Some fields name the problem's ids. Where they come before it, they take a second pass.
    postponed: usize,
    /// The requests that have been named so far, where the problem does not list them.
    inferred: Names<Request>,
    demand: Option<demand::Draft>,
    constraints: constraints::Draft,
    current: Option<ListedRows>,
    options: OptionsDraft,
    name: Option<String>,
    publish: Option<bool>,
    priority: Option<i32>,
    webhook: Option<String>,
}

fn names_ids(field: &JobField) -> bool {
    matches!(field, JobField::Distribution(_) | JobField::Constraints(_) | JobField::Current(_))
}

impl Draft {
    fn take(&mut self, field: JobField, limits: &Limits) {
        let lookup = &mut match &self.problem {
            Some(problem) if placement::infers_requests(problem) => {
                Lookup::inferring(problem, &mut self.inferred, limits.requests())
            }
            problem => Lookup::strict(problem.as_ref()),
        };
        match field {
            JobField::Problem(value) => {
                self.problem = problem::read(value, limits);
                self.past_problem = true;
            }
            _ if names_ids(&field) && !self.past_problem => self.postponed += 1,
            JobField::Distribution(value) => {
                self.demand = demand::Draft::read(value, lookup, limits);
            }
            JobField::Constraints(value) => {
                self.constraints = constraints::Draft::read(value, lookup, limits);
            }
            JobField::Current(value) => self.current = lookup.rows(value),
            JobField::Name(value) => self.name = value.label(),
            JobField::Options(value) => {
                value.fields(|field| self.options.take(field, limits));
            }
            JobField::Publish(value) => self.publish = value.flag(),
            JobField::Priority(value) => self.priority = value.whole(),
            JobField::Webhook(value) => self.webhook = value.url(),
        }
    }

    fn read(&mut self, text: &str, root: &Place, limits: &Limits) {
        json::pass(text, root, |value| {
            Unread::<JobRequest>::new(value).fields(|field| self.take(field, limits));
        });
        if self.postponed > 0 && !root.halted() {
            self.past_problem = true;
            json::pass(text, root, |value| {
                value.entries(|key, value| {
                    if let Some((_, field)) = JobRequest::field(key, value)
                        && names_ids(&field)
                        && self.postponed > 0
                    {
                        self.postponed -= 1;
                        self.take(field, limits);
                    }
                });
            });
        }
    }

    fn finish(self, root: &Place, limits: &Limits) -> Option<Submission> {
        let (mut problem, demand) = (self.problem?, self.demand?);
        let numbering = match placement::infers_requests(&problem) {
            true => adopt(&root.key("problem"), &mut problem, &self.inferred, demand.is_sampler())?,
            false => Numbering::unchanged(problem.requests.len()),
        };
        problem.current = self.current.map(|rows| numbering.partial_mapping(&rows));
        self.constraints.apply(&root.key("constraints"), &mut problem, &numbering, limits);
        problem::list_if_needed(&root.key("problem"), &mut problem, limits);
        let demand = demand.finish(&root.key("distribution"), &numbering, limits)?;
        let options = self.options.finish();
        if let Err(misfit) = check_fit(options.algorithm, &problem, &demand) {
            root.key("options").key("algorithm").fault(misfit);
        }
        if root.any_fault() {
            return None;
        }
        weigh_capacities(&mut problem, &demand);
        let defaults = JobRequest::defaults();
        Some(Submission {
            name: self.name.unwrap_or(defaults.name),
            publish: self.publish.unwrap_or(defaults.publish),
            priority: self.priority.unwrap_or(defaults.priority),
            webhook: self.webhook,
            warm_start: self.options.warm_start,
            job: Job { problem, demand, options },
        })
    }
}

/// Gives a placement the requests that the rest of the job names.
fn adopt(
    at: &Place,
    problem: &mut Problem,
    inferred: &Names<Request>,
    is_sampler: bool,
) -> Option<Numbering> {
    if is_sampler || inferred.is_empty() {
        // After a fault, the names may simply not have been read.
        if is_sampler || !at.any_fault() {
            let cause = match is_sampler {
                true => "a sampler names its requests too late",
                false => "the job names no request",
            };
            at.key("requests").fault(format!("{cause}; list them in \"requests\""));
        }
        return None;
    }
    let (numbering, requests) = Numbering::sorting(inferred);
    placement::set_requests(at, problem, requests)?;
    Some(numbering)
}

/// A sampler's probabilities are not known yet, so its capacities per arrival are weighed again for
/// each solve.
fn weigh_capacities(problem: &mut Problem, demand: &Demand) {
    let requests = problem.requests.len();
    let chance = match demand {
        _ if !problem.depends_on_demand() => IdVec::default(),
        Demand::Known(distribution) => distribution.chances(),
        Demand::Samples { log, .. } => learn::frequencies(requests, log),
        Demand::Oracle { .. } => IdVec::filled(requests, 0.0),
    };
    if let Some(cover) = problem.cover_mut() {
        cover.weigh_capacities(&chance);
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

/// Refuses an algorithm that cannot run on this job, naming those that can.
pub fn check_fit(algorithm: Algorithm, problem: &Problem, demand: &Demand) -> Result<(), String> {
    if algorithm.fits(problem, demand) {
        return Ok(());
    }
    if let Some(cover) = problem.cover().filter(|cover| !cover.is_plain()) {
        let obstacle = match cover {
            _ if cover.is_placement() => "solve a placement",
            _ if cover.has_fixed_costs() => "count a fixed_cost",
            _ => "obey constraints",
        };
        return Err(format!("{} cannot {obstacle}; use auto", algorithm.name()));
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
