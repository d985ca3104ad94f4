//! A submitted job: its name, options, problem and demand.

use super::error::InputError;
use super::json::{self, Value};
use super::place::{Faults, Place};
use super::{Limits, demand, problem, text};
use crate::model::{Algorithm, Demand, Job, Kind, Options};

const MAX_NAME_BYTES: usize = 200;
const MAX_URL_BYTES: usize = 2048;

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

pub(super) const FIELDS: &[&str] =
    &["problem", "distribution", "name", "options", "publish", "priority", "webhook"];

pub fn read_job(bytes: &[u8], limits: &Limits) -> Result<Submission, InputError> {
    let faults = Faults::default();
    let root = faults.root();
    let submission =
        root.admits(bytes.len(), limits.file_bytes()).then(|| text::unicode(bytes)).transpose()?;
    faults.finish(submission.and_then(|text| read(&text, &root, limits)))
}

fn read(text: &str, root: &Place, limits: &Limits) -> Option<Submission> {
    let (mut problem, mut demand, mut options) = (None, None, Options::default());
    let (mut name, mut publish, mut priority, mut webhook, mut warm_start) =
        (None, None, None, None, None);
    let mut demand_came_first = false;
    json::pass(text, root, |value| {
        value.fields(FIELDS, 2, |key, value| match key {
            "problem" => problem = Some(problem::read(value, limits)),
            "distribution" => match &problem {
                Some(problem) => demand = demand::read(value, problem.as_ref(), limits),
                None => demand_came_first = true,
            },
            "name" => name = read_label(value.or_null()),
            "options" => warm_start = read_options(value.or_null(), &mut options, limits),
            "publish" => publish = value.or_null().flag(),
            "priority" => priority = value.or_null().whole(i32::MIN, i32::MAX),
            _ => webhook = read_url(value.or_null()),
        });
    });
    let problem = problem.flatten();
    if demand_came_first && !root.halted() {
        json::pass(text, root, |value| {
            value.entries(|key, value| {
                if key == "distribution" && std::mem::take(&mut demand_came_first) {
                    demand = demand::read(value, problem.as_ref(), limits);
                }
            });
        });
    }
    let job = Job { problem: problem?, demand: demand?, options };
    if let Err(misfit) = check_fit(job.options.algorithm, job.problem.kind, &job.demand) {
        root.key("options").key("algorithm").fault(misfit);
    }
    let name = name.unwrap_or_else(|| "default".to_owned());
    Some(Submission {
        name,
        publish: publish.unwrap_or(true),
        priority: priority.unwrap_or(0),
        webhook,
        warm_start,
        job,
    })
}

/// Returns the warm start, which is the service's business and not the solver's.
fn read_options(value: Value, options: &mut Options, limits: &Limits) -> Option<String> {
    let mut warm_start = None;
    value.fields(
        &["time_limit_s", "gap", "seed", "threads", "algorithm", "warm_start"],
        0,
        |key, value| {
            let value = value.or_null();
            match key {
                "time_limit_s" => {
                    let most = limits.max_time_limit_s;
                    let seconds = value
                        .number(&format!("above 0 and at most {most}"), |s| s > 0.0 && s <= most);
                    options.time_limit_s = seconds.unwrap_or(options.time_limit_s);
                }
                "gap" => options.gap = read_fraction(value).unwrap_or(options.gap),
                "seed" => options.seed = value.whole(0, u64::MAX).unwrap_or(options.seed),
                "threads" => options.threads = value.whole(1, limits.max_threads),
                "algorithm" => {
                    let algorithm = value.one_of("algorithm", &Algorithm::ALL, Algorithm::name);
                    options.algorithm = algorithm.unwrap_or(options.algorithm);
                }
                _ => warm_start = read_label(value),
            }
        },
    );
    warm_start
}

/// Refuses an algorithm that cannot run on this job, naming those that can.
pub fn check_fit(algorithm: Algorithm, kind: Kind, demand: &Demand) -> Result<(), String> {
    if algorithm.fits(kind, demand) {
        return Ok(());
    }
    let fitting: Vec<_> = Algorithm::ALL
        .into_iter()
        .filter(|one| one.fits(kind, demand))
        .map(Algorithm::name)
        .collect();
    let (algorithm, kind, demand) = (algorithm.name(), kind.name(), demand::type_name(demand));
    Err(format!(
        "{algorithm} does not fit {kind} with {demand} demand; use one of: {}",
        fitting.join(", ")
    ))
}

pub(super) fn read_fraction(value: Value) -> Option<f64> {
    value.number("at least 0 and below 1", |fraction| (0.0..1.0).contains(&fraction))
}

/// Whether a name is safe in a URL path, a database and a log.
pub fn is_name(name: &str) -> bool {
    name.len() <= MAX_NAME_BYTES
        && !matches!(name, "" | "." | "..")
        && !name.contains(char::is_control)
}

fn read_label(value: Value) -> Option<String> {
    let at = value.at;
    let label = value.text()?;
    if !is_name(&label) {
        at.fault(format!("must be 1 to {MAX_NAME_BYTES} bytes without control characters, and not \".\" or \"..\""));
    }
    Some(label)
}

pub(super) fn read_url(value: Value) -> Option<String> {
    let at = value.at;
    let text = value.text()?;
    let is_http = url::Url::parse(&text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
    if !is_http || text.len() > MAX_URL_BYTES || text.contains(char::is_control) {
        at.fault(format!("must be an http:// or https:// URL of at most {MAX_URL_BYTES} bytes"));
    }
    Some(text)
}
