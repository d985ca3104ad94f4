//! Users' own files into a JSON job, which is then checked like any other.

#![allow(clippy::needless_update, reason = "a new optional field leaves the readers as they are")]

mod benchmarks;
mod context;
mod demand;
mod format;
mod grid;
mod mapping;
mod parts;
mod refusal;
mod roles;
mod settings;
mod source;
mod tables;
mod workbook;

use self::context::Context;
pub use self::format::FORMATS;
use self::format::{Format, format_named};
pub use self::mapping::load_mapping;
use self::parts::{Parts, joined, members};
pub use self::settings::ConvertSettings;
pub use self::source::NamedFile;
use self::source::Source;
use super::error::InputError;
use super::job::{Submission, read_job};
use super::limits::Limits;
use super::place::Faults;
use super::wire::Unread;
use super::write::to_json;
use super::{json, problem, text};
use crate::model::Problem;

#[derive(Default)]
pub struct Upload {
    pub problem: Option<NamedFile>,
    pub demand: Option<NamedFile>,
    /// One of [`FORMATS`]; detected if absent.
    pub format: Option<String>,
    /// JSON with any fields of a job, which replace those of the problem file.
    pub job: Option<Vec<u8>>,
    pub settings: ConvertSettings,
}

pub struct Converted {
    /// The job, still to be checked by [`read_job`].
    pub json: Vec<u8>,
    /// How the files were understood, and what was left out.
    pub notes: Vec<String>,
}

fn is_json(source: &Source, format: Option<Format>) -> bool {
    format.map_or_else(|| source.looks_like_json(), |format| format == Format::Json)
}

/// The parts of a job that the problem file holds: a whole job, or a problem alone.
fn read_problem(
    source: &Source,
    format: Option<Format>,
    context: &Context,
) -> Result<Parts, InputError> {
    let problem = match format {
        _ if is_json(source, format) => match members(source.text()?.as_bytes())? {
            parts if parts.contains_key("type") && !parts.contains_key("problem") => joined(&parts),
            parts => return Ok(parts),
        },
        Some(Format::Benchmark(benchmark)) => to_json(&benchmark.read(source.text()?, context)?),
        None if let Some(problem) =
            source.text().ok().and_then(|text| benchmarks::detect(text, context)) =>
        {
            to_json(&problem?)
        }
        _ => to_json(&tables::problems::read(source, format, context)?),
    };
    Ok(Parts::from([("problem".to_owned(), problem)]))
}

fn checked_problem(json: &[u8], limits: &Limits) -> Result<Problem, InputError> {
    let faults = Faults::default();
    let mut problem = None;
    json::pass(&text::unicode(json)?, &faults.root().key("problem"), |value| {
        problem = problem::read(Unread::new(value), limits)
    });
    faults.finish(problem)
}

pub fn convert(upload: Upload, limits: &Limits) -> Result<Converted, InputError> {
    let format = format_named(upload.format.as_deref())?;
    let settings = &upload.settings;
    let mut notes = Vec::new();
    let mut parts = match &upload.problem {
        Some(file) => file.open(settings, limits, &mut notes, |source, context| {
            read_problem(source, format, context)
        })?,
        None => Parts::new(),
    };
    for (key, mut value) in upload.job.as_deref().map(members).transpose()?.unwrap_or_default() {
        if key == "options"
            && let Some(Ok(mut options)) = parts.get(&key).map(|json| members(json))
            && let Ok(overrides) = members(&value)
        {
            options.extend(overrides.into_iter().filter(|(_, value)| value != b"null"));
            value = joined(&options);
        }
        parts.insert(key, value);
    }
    match (&upload.demand, parts.get("problem")) {
        (Some(file), Some(problem)) => {
            let requests = checked_problem(problem, limits)?.requests;
            let read =
                |source: &Source, context: &Context| demand::read(source, &requests, context);
            parts.insert("distribution".to_owned(), file.open(settings, limits, &mut notes, read)?);
        }
        (None, Some(_)) if !parts.contains_key("distribution") => {
            notes.push("no demand was given, so every request always arrives".to_owned());
            parts.insert(
                "distribution".to_owned(),
                br#"{"type":"independent","probabilities":{},"default":1}"#.to_vec(),
            );
        }
        _ => {}
    }
    Ok(Converted { json: joined(&parts), notes })
}

/// [`convert`] and [`read_job`] in one, with the notes. A file that is a whole JSON job is read
/// only once.
pub fn load_job(upload: Upload, limits: &Limits) -> Result<(Submission, Vec<String>), InputError> {
    if let Upload { problem: Some(file), demand: None, job: None, .. } = &upload {
        let format = format_named(upload.format.as_deref())?;
        let mut notes = Vec::new();
        let whole_job = file.open(&upload.settings, limits, &mut notes, |source, _| {
            match is_json(source, format).then(|| read_job(source.text()?.as_bytes(), limits)) {
                // A problem on its own has a `type`, which a job has not.
                Some(Err(error)) if error.faults.iter().any(|fault| fault.pointer == "/type") => {
                    Ok(None)
                }
                outcome => outcome.transpose(),
            }
        })?;
        if let Some(submission) = whole_job {
            return Ok((submission, notes));
        }
    }
    let Converted { json, notes } = convert(upload, limits)?;
    Ok((read_job(&json, limits)?, notes))
}
