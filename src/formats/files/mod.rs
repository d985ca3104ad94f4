//! Users' own files into a JSON job, which is then checked like any other.
//!
//! `source` opens a file, and `tables` tells what its columns hold. `problems`, `benchmarks`,
//! `demand`, `mapping` and `constraints` each add their part to a draft, in the order of
//! `assembly`.

#![allow(clippy::needless_update, reason = "a new optional field leaves the readers as they are")]

mod archive;
mod assembly;
mod benchmarks;
mod catalog;
mod column_flags;
mod constraints;
mod context;
mod demand;
mod draft;
mod format;
mod geojson;
mod grid;
mod lookalikes;
mod mapping;
mod origins;
mod parts;
mod problems;
mod report;
mod roles;
mod settings;
mod source;
mod stock;
mod tables;
mod wording;
mod workbook;

use self::context::Conversion;
pub use self::format::FORMATS;
use self::format::format_named;
pub use self::mapping::load_mapping;
use self::origins::Origins;
use self::report::Part;
pub use self::report::{FileReading, JobSize, Report, WARNING, with_warnings};
pub use self::settings::ConvertSettings;
pub use self::source::NamedFile;
use super::error::InputError;
use super::job::{Submission, read_job};
use super::limits::Limits;

#[derive(Default)]
pub struct Upload {
    pub problem: Option<NamedFile>,
    pub demand: Option<NamedFile>,
    pub resources: Option<NamedFile>,
    pub requests: Option<NamedFile>,
    pub current: Option<NamedFile>,
    /// One of [`FORMATS`]; detected if absent.
    pub format: Option<String>,
    /// JSON with any fields of a job, which replace those of the problem file.
    pub job: Option<Vec<u8>>,
    pub settings: ConvertSettings,
}

pub struct Converted {
    /// The job, still to be checked by [`Self::check`].
    pub json: Vec<u8>,
    /// How the files were understood, and what was left out.
    pub notes: Vec<String>,
    origins: Origins,
}

impl Converted {
    /// Reads the job. A fault in what came from a table names its file and line.
    pub fn check(&self, limits: &Limits) -> Result<Submission, InputError> {
        read_job(&self.json, limits).map_err(|error| self.origins.locate(error))
    }

    /// Whether all of the job is JSON as the user wrote it, so that pointers into it are of use.
    pub fn is_as_written(&self) -> bool {
        self.origins.is_empty()
    }
}

/// Like [`convert`], with a report on each file that holds even if one is refused.
pub fn convert_and_report(
    upload: &Upload,
    limits: &Limits,
) -> (Result<Converted, InputError>, Report) {
    let conversion = Conversion::new(&upload.settings, limits);
    let outcome = assembly::assemble(upload, &conversion)
        .map(|draft| (parts::joined(&draft.parts), draft.origins));
    let report = conversion.take_report();
    (outcome.map(|(json, origins)| Converted { json, notes: report.notes(), origins }), report)
}

pub fn convert(upload: Upload, limits: &Limits) -> Result<Converted, InputError> {
    convert_and_report(&upload, limits).0
}

/// [`convert`] and [`Converted::check`] in one, with the notes. A file that is a whole JSON job is
/// read only once.
pub fn load_job(upload: Upload, limits: &Limits) -> Result<(Submission, Vec<String>), InputError> {
    if let Upload {
        problem: Some(file),
        demand: None,
        resources: None,
        requests: None,
        current: None,
        job: None,
        format,
        settings,
    } = &upload
        && !settings.bear_on_json()
    {
        let format = format_named(format.as_deref())?;
        let conversion = Conversion::new(settings, limits);
        let whole_job = file.open(Part::Problem, &conversion, |source, _| {
            let read = || read_job(source.text()?.as_bytes(), limits);
            match assembly::is_json(source, format).then(read) {
                // A problem on its own has a `type`, which a job has not.
                Some(Err(error)) if error.faults.iter().any(|fault| fault.pointer == "/type") => {
                    Ok(None)
                }
                outcome => outcome.transpose(),
            }
        })?;
        if let Some(submission) = whole_job {
            return Ok((submission, conversion.take_report().notes()));
        }
    }
    let converted = convert(upload, limits)?;
    Ok((converted.check(limits)?, converted.notes))
}

#[cfg(test)]
mod tests;
