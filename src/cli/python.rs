//! `premap python FOLDER`: the solve behind the Python package. The two ship together, so this is
//! no public interface.
//!
//! The folder holds `call`, each file under the name of its part, and perhaps `warm_start`.
//! Progress goes to standard error as JSON lines. The command then writes `outcome`, which is the
//! tables or an error in the server's terms, and after a success `answer`, as `premap solve` prints
//! it.

use std::path::Path;
use std::time::Instant;
use std::{fs, io, process, thread};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_json::value::RawValue;

use super::console::{Failure, json};
use super::progress::{Meter, Style};
use super::solve::{interruptible, stop_on_interrupt, to_export};
use crate::formats::export::{self, Load, Move};
use crate::formats::{
    self, Fault, InputError, InputErrorKind, Limits, NamedFile, ResultBody, Upload,
};
use crate::learn::{self, AllowedHosts};
use crate::library::{document, run};
use crate::model::Distribution;

#[derive(Deserialize)]
struct Call {
    /// What messages call each part's file.
    names: IndexMap<String, String>,
    settings: Vec<(String, String)>,
    job: Option<Box<RawValue>>,
    allow_hosts: Vec<String>,
}

#[derive(Serialize)]
struct Outcome<'a> {
    result: &'a ResultBody,
    notes: &'a [String],
    mapping: IndexMap<&'a str, Vec<&'a str>>,
    loads: Vec<Load<'a>>,
    moves: Vec<Move<'a>>,
}

#[derive(Serialize)]
struct Refusal {
    code: &'static str,
    detail: String,
    errors: Vec<Fault>,
}

pub fn run(folder: &Path, started: Instant) -> Result<(), Failure> {
    let _ = stop_on_interrupt();
    // Standard input closes when Python has gone, and then nobody wants the answer.
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(1)
    });
    let write = |name: &str, bytes: &[u8]| {
        fs::write(folder.join(name), bytes)
            .map_err(|error| Failure::Failed(format!("cannot write the {name}: {error}")))
    };
    match solve(folder, started) {
        Ok((outcome, answer)) => write("answer", &answer).and_then(|()| write("outcome", &outcome)),
        Err(refusal) => write("outcome", &json(&json!({"error": refusal}))),
    }
}

/// The outcome and the answer.
fn solve(folder: &Path, started: Instant) -> Result<(Vec<u8>, Vec<u8>), Refusal> {
    let call: Call = serde_json::from_slice(&read(folder, "call")?)
        .map_err(|error| InputError::invalid(format!("the call: {error}")))?;
    let (submission, notes) = formats::load_job(call.upload(folder)?, &Limits::default())?;
    let job = submission.job;
    let warm_start = match folder.join("warm_start").exists() {
        true => Some(document::warm_start(&job.problem, &read(folder, "warm_start")?)?),
        false => None,
    };
    let hosts = AllowedHosts::new(call.allow_hosts);
    let meter = Meter::start(Style::Json, started, &[]);
    let control = interruptible(started, &job, &meter);
    let solution = run::solve(&job, warm_start.as_ref(), &hosts, &control)?;
    let result = ResultBody::new(&solution, job.options.algorithm).with_warnings_of(&notes);
    let answer = document::write(&job.problem, &solution, &result);

    let solved = solution.solved.map(Distribution::Scenarios);
    let (problem, before) = to_export(&job, solved.as_ref(), warm_start);
    let (problem, before, mapping) = (&*problem, before.as_deref(), &solution.mapping);
    let outcome = Outcome {
        result: &result,
        notes: &notes,
        mapping: export::named_rows(problem, mapping).map(|(u, row)| (u, row.collect())).collect(),
        loads: export::loads(problem, mapping),
        moves: before.map(|before| export::moves(problem, before, mapping)).unwrap_or_default(),
    };
    Ok((json(&outcome), answer))
}

fn read(folder: &Path, name: &str) -> Result<Vec<u8>, InputError> {
    fs::read(folder.join(name))
        .map_err(|error| InputError::unreadable(format!("cannot read the {name}: {error}")))
}

impl Call {
    fn upload(&self, folder: &Path) -> Result<Upload, InputError> {
        let file = |part: &str| {
            let named = |name: &String| {
                read(folder, part).map(|bytes| NamedFile { name: name.clone(), bytes })
            };
            self.names.get(part).map(named).transpose()
        };
        let mut upload = Upload {
            problem: file("problem")?,
            demand: file("demand")?,
            resources: file("resources")?,
            requests: file("requests")?,
            current: file("current")?,
            job: self.job.as_ref().map(|job| job.get().into()),
            ..Upload::default()
        };
        for (key, value) in &self.settings {
            match key.as_str() {
                "format" => upload.format = Some(value.clone()),
                _ => upload.settings.set(key, value)?,
            }
        }
        Ok(upload)
    }
}

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        let code = match error.kind {
            InputErrorKind::Unreadable => "unreadable",
            InputErrorKind::Invalid => "invalid",
            InputErrorKind::TooLarge => "too_large",
        };
        Self { code, detail: error.to_string(), errors: error.faults }
    }
}

impl From<learn::Failure> for Refusal {
    fn from(failure: learn::Failure) -> Self {
        let code = match &failure {
            learn::Failure::NoMapping(none) if none.is_proved => "infeasible",
            learn::Failure::NoMapping(_) => "no_feasible_mapping",
            learn::Failure::NotAllowed(_) => "invalid",
            _ => "solve_failed",
        };
        Self { code, detail: failure.to_string(), errors: Vec::new() }
    }
}
