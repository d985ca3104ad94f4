//! Users' own files into a JSON job, which is then checked like any other.

mod benchmarks;
mod demand;
mod grid;
mod settings;
mod source;
mod tables;
mod workbook;

use std::cell::RefCell;

use indexmap::IndexMap;
use serde_json::value::RawValue;

use self::benchmarks::Benchmark;
pub use self::settings::ConvertSettings;
use self::source::{Source, looks_like_json};
use self::tables::Table;
use self::tables::roles::{ITEM, RESOURCE};
use super::error::{InputError, clipped, unknown};
use super::json::{self, repeated_key};
use super::place::Faults;
use super::write::{to_json, undefused};
use super::{Answer, Limits, Submission, problem, read_job, read_mapping, text};
use crate::model::{Kind, Mapping, Problem};

pub struct NamedFile {
    /// Only for messages: a file's format is known by its content.
    pub name: String,
    pub bytes: Vec<u8>,
}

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    /// Any table; its header says which.
    Table,
    Sets,
    Sites,
    Graph(Kind),
    Benchmark(Benchmark),
}

pub const FORMATS: [(&str, Format); 15] = [
    ("json", Format::Json),
    ("csv", Format::Table),
    ("xlsx", Format::Table),
    ("sets", Format::Sets),
    ("sites", Format::Sites),
    ("vertex-cover", Format::Graph(Kind::VertexCover)),
    ("edge-cover", Format::Graph(Kind::EdgeCover)),
    ("multicut", Format::Graph(Kind::Multicut)),
    ("steiner-tree", Format::Graph(Kind::SteinerTree)),
    ("orlib-scp", Format::Benchmark(Benchmark::OrlibScp)),
    ("orlib-rail", Format::Benchmark(Benchmark::OrlibRail)),
    ("orlib-uflp", Format::Benchmark(Benchmark::OrlibUflp)),
    ("steinlib", Format::Benchmark(Benchmark::Steinlib)),
    ("dimacs", Format::Benchmark(Benchmark::Dimacs)),
    ("sndlib", Format::Benchmark(Benchmark::Sndlib)),
];

/// What the readers of one file share.
pub struct Context<'a> {
    settings: &'a ConvertSettings,
    limits: &'a Limits,
    notes: RefCell<Vec<String>>,
}

impl Context<'_> {
    fn note(&self, note: impl Into<String>) {
        self.notes.borrow_mut().push(note.into());
    }
}

/// Opens a file for `read`, and puts its name before each note and each fault that has no pointer.
fn with_file<T>(
    file: &NamedFile,
    (settings, limits): (&ConvertSettings, &Limits),
    notes: &mut Vec<String>,
    read: impl FnOnce(&Source, &Context) -> Result<T, InputError>,
) -> Result<T, InputError> {
    let (context, name) =
        (Context { settings, limits, notes: RefCell::default() }, clipped(&file.name, 200));
    let outcome = Source::open(&file.bytes, &context).and_then(|source| read(&source, &context));
    notes.extend(context.notes.take().into_iter().map(|note| format!("{name}: {note}")));
    outcome.map_err(|mut error| {
        for fault in error.faults.iter_mut().filter(|fault| fault.pointer.is_empty()) {
            fault.detail = format!("{name}: {}", fault.detail);
        }
        error
    })
}

/// The members of a JSON object, each still as JSON.
type Parts = IndexMap<String, Vec<u8>>;

fn members(bytes: &[u8]) -> Result<Parts, InputError> {
    const MOST_MEMBERS: usize = 100;
    let mut keys = Vec::new();
    json::document(bytes, |value| {
        let is_object =
            value.entries(|key, value| match keys.iter().any(|earlier| earlier == key) {
                true => value.at.fault(repeated_key(key)),
                false if keys.len() == MOST_MEMBERS => {
                    value.at.fault("there are far more fields here than a job has")
                }
                false => keys.push(key.to_owned()),
            });
        is_object.then_some(())
    })?;
    let text = text::unicode(bytes)?;
    let raw: IndexMap<String, &RawValue> =
        serde_json::from_str(&text).map_err(|error| InputError::unreadable(error.to_string()))?;
    Ok(raw.into_iter().map(|(key, value)| (key, value.get().as_bytes().to_vec())).collect())
}

fn joined(parts: &Parts) -> Vec<u8> {
    let members: Vec<_> =
        parts.iter().map(|(key, value)| [&to_json(key)[..], b":", value].concat()).collect();
    [b"{", &members.join(&b","[..])[..], b"}"].concat()
}

fn format_named(name: Option<&str>) -> Result<Option<Format>, InputError> {
    let Some(name) = name.map(str::trim).filter(|name| !matches!(*name, "" | "auto")) else {
        return Ok(None);
    };
    let found =
        FORMATS.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name.replace('_', "-")));
    found
        .map(|&(_, format)| Some(format))
        .ok_or_else(|| InputError::invalid(unknown("format", name, &FORMATS.map(|(name, _)| name))))
}

fn is_json(source: &Source, format: Option<Format>) -> bool {
    format.map_or_else(|| source.text().is_ok_and(looks_like_json), |format| format == Format::Json)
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
    let (faults, mut problem) = (Faults::default(), None);
    json::pass(&text::unicode(json)?, &faults.root().key("problem"), |value| {
        problem = problem::read(value, limits)
    });
    faults.finish(problem)
}

pub fn convert(upload: Upload, limits: &Limits) -> Result<Converted, InputError> {
    let (format, shared, mut notes) =
        (format_named(upload.format.as_deref())?, (&upload.settings, limits), Vec::new());
    let mut parts = match &upload.problem {
        Some(file) => with_file(file, shared, &mut notes, |source, context| {
            read_problem(source, format, context)
        })?,
        None => Parts::new(),
    };
    for (key, mut value) in upload.job.as_deref().map(members).transpose()?.unwrap_or_default() {
        if key == "options"
            && let (Some(Ok(mut options)), Ok(overrides)) =
                (parts.get(&key).map(|json| members(json)), members(&value))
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
            parts.insert("distribution".to_owned(), with_file(file, shared, &mut notes, read)?);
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

/// [`convert`] and [`read_job`] in one, with the notes. A file that is a whole JSON job is read only once.
pub fn load_job(upload: Upload, limits: &Limits) -> Result<(Submission, Vec<String>), InputError> {
    if let Upload { problem: Some(file), demand: None, job: None, .. } = &upload {
        let (format, mut notes) = (format_named(upload.format.as_deref())?, Vec::new());
        let whole_job = with_file(file, (&upload.settings, limits), &mut notes, |source, _| {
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

/// Reads a mapping from an answer, from `{request: [resource]}`, or from a table of requests and resources.
pub fn load_mapping(
    problem: &Problem,
    file: &NamedFile,
    settings: &ConvertSettings,
    limits: &Limits,
) -> Result<Mapping, InputError> {
    with_file(file, (settings, limits), &mut Vec::new(), |source, context| {
        if is_json(source, None) {
            let json = source.text()?.as_bytes();
            let answer =
                Answer::read(json).ok().filter(|answer| answer.mapping.get().starts_with('{'));
            return read_mapping(
                problem,
                answer.as_ref().map_or(json, |answer| answer.mapping.get().as_bytes()),
            );
        }
        let missing = || {
            InputError::unreadable("not JSON, nor a table with the columns request and resource")
        };
        let ((), table) = Table::find(source, None, &[((), &[&ITEM, &RESOURCE])], context)?
            .ok_or_else(missing)?;
        let (request, resource, mut rows) =
            (table.column(&ITEM)?, table.column(&RESOURCE)?, IndexMap::<_, Vec<_>>::new());
        for row in table.rows() {
            let resource =
                Some(undefused(row.cell(resource))).filter(|resource| !resource.is_empty());
            rows.entry(undefused(table.id(row, request)?)).or_default().extend(resource);
        }
        read_mapping(problem, &to_json(&rows))
    })
}
