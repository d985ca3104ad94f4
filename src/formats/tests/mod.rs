//! Tests of the readers as a whole: jobs, files and answers.

mod constraints;
mod counting;
mod files;
mod fuzz;
mod jobs;
pub(super) mod samples;

use serde_json::Value;

use super::{ConvertSettings, InputError, Limits, NamedFile, Upload, convert, read_job};

/// `settings` are `key=value`, with `format` among the keys.
fn upload(problem: &[u8], demand: Option<&[u8]>, settings: &[&str]) -> Upload {
    let file =
        |name: &str, bytes: &[u8]| NamedFile { name: name.to_owned(), bytes: bytes.to_vec() };
    let (mut format, mut parsed) = (None, ConvertSettings::default());
    for setting in settings {
        match setting.split_once('=').unwrap() {
            ("format", name) => format = Some(name.to_owned()),
            (key, value) => parsed.set(key, value).unwrap(),
        }
    }
    let demand = demand.map(|bytes| file("demand", bytes));
    Upload {
        problem: Some(file("problem", problem)),
        demand,
        format,
        settings: parsed,
        ..Upload::default()
    }
}

/// The checked job that the files describe.
fn job_of(problem: &[u8], demand: Option<&[u8]>, settings: &[&str]) -> Result<Value, InputError> {
    let json = convert(upload(problem, demand, settings), &Limits::default())?.json;
    read_job(&json, &Limits::default())?;
    Ok(serde_json::from_slice(&json).unwrap())
}
