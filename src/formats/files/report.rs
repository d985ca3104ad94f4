//! What users are told about how their files were read.

use std::fmt;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use utoipa::ToSchema;

use super::wording::{counted, listed};
use crate::formats::ResultBody;
use crate::formats::error::{clipped, quoted};
use crate::model::{Demand, Job};

/// Opens a note that could change the answer.
pub const WARNING: &str = "warning: ";

impl ResultBody {
    /// With the warnings among the `notes` on its job's files, before the solver's own.
    pub fn with_warnings_of(mut self, notes: &[String]) -> Self {
        let warnings = notes.iter().filter_map(|note| note.strip_prefix(WARNING));
        self.warnings.splice(..0, warnings.map(str::to_owned));
        self
    }
}

/// [`ResultBody::with_warnings_of`] for a result that is still JSON.
pub fn with_warnings(result: &RawValue, notes: &[String]) -> serde_json::Result<Box<RawValue>> {
    if !notes.iter().any(|note| note.starts_with(WARNING)) {
        return Ok(result.to_owned());
    }
    to_raw_value(&serde_json::from_str::<ResultBody>(result.get())?.with_warnings_of(notes))
}

/// Which of a job's files: the name of its flag, and of its part in an upload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = FilePart)]
pub enum Part {
    Problem,
    Demand,
    Resources,
    Requests,
    Current,
}

impl Part {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "problem" => Self::Problem,
            "demand" => Self::Demand,
            "resources" => Self::Resources,
            "requests" => Self::Requests,
            "current" => Self::Current,
            _ => return None,
        })
    }
}

/// How one file was read, as far as the reading went.
#[derive(Debug, Serialize, ToSchema)]
pub struct FileReading {
    pub part: Part,
    pub name: String,
    /// What it was found to hold, such as "12 orders".
    #[schema(required)]
    pub content: Option<String>,
    /// Empty unless the file is a table.
    pub columns: Vec<ColumnReading>,
    /// Its first rows, with long cells cut short.
    pub rows: Vec<Vec<String>>,
    /// The roles that a column of this file may be given.
    pub roles: Vec<&'static str>,
    #[serde(skip)]
    pub(super) remarks: Vec<Remark>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ColumnReading {
    /// `#3` for a third column that has none.
    pub header: String,
    /// Null if the column is not used.
    #[schema(required)]
    pub role: Option<&'static str>,
}

#[derive(Debug)]
pub(super) struct Remark {
    pub text: String,
    pub is_warning: bool,
}

impl Remark {
    fn written(&self, file: &str) -> String {
        format!("{}{file}{}", if self.is_warning { WARNING } else { "" }, self.text)
    }
}

#[derive(Debug, Default)]
pub struct Report {
    pub files: Vec<FileReading>,
    /// About the job as a whole.
    pub(super) remarks: Vec<Remark>,
}

impl Report {
    /// A line for each thing that was found, assumed or left out. Some open with [`WARNING`].
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for file in &self.files {
            let name = format!("{}: ", file.name);
            notes.extend(file.summary().map(|summary| format!("{name}{summary}")));
            notes.extend(file.remarks.iter().map(|remark| remark.written(&name)));
        }
        notes.extend(self.remarks.iter().map(|remark| remark.written("")));
        notes
    }
}

impl FileReading {
    fn summary(&self) -> Option<String> {
        let mut summary = format!("read {}", self.content.as_ref()?);
        let used = self
            .columns
            .iter()
            .filter_map(|column| Some(format!("{} as {}", quoted(&column.header), column.role?)));
        let unused = self.columns.iter().filter(|column| column.role.is_none());
        let unused = unused.map(|column| quoted(&column.header));
        for (opening, list) in [(", with ", listed(used)), ("; ignored ", listed(unused))] {
            if !list.is_empty() {
                summary.extend([opening, &list]);
            }
        }
        Some(summary)
    }

    /// The first rows under their roles and headers, aligned for a terminal.
    pub fn text(&self) -> Option<String> {
        const MOST_COLUMNS: usize = 10;
        const CELL_CHARS: usize = 20;
        let shown = self.columns.iter().enumerate();
        let is_wide = self.columns.len() > MOST_COLUMNS;
        let shown = shown.filter(|(_, column)| !is_wide || column.role.is_some());
        let mut lines = vec![String::new(); self.rows.len() + 2];
        for (index, column) in shown.take(MOST_COLUMNS) {
            let role = column.role.map_or("-".to_owned(), |role| format!("[{role}]"));
            let below = self.rows.iter().map(|row| row.get(index).map_or("", String::as_str));
            let cells: Vec<_> = [&*role, &column.header]
                .into_iter()
                .chain(below)
                .map(|cell| clipped(cell, CELL_CHARS).replace(char::is_control, " "))
                .collect();
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            for (line, cell) in lines.iter_mut().zip(cells) {
                line.push_str(&format!("  {cell:width$}"));
            }
        }
        let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
        (!lines[0].is_empty()).then(|| format!("{}\n{}", self.name, lines.join("\n")))
    }
}

/// The counts that a reading results in.
#[derive(Debug, Serialize, ToSchema)]
pub struct JobSize {
    /// The problem's `type`.
    problem: &'static str,
    requests: usize,
    resources: usize,
    /// Null unless the demand is a log.
    #[schema(required)]
    samples: Option<usize>,
    /// The names of its capacities.
    capacities: Vec<String>,
}

impl JobSize {
    pub fn of(Job { problem, demand, .. }: &Job) -> Self {
        Self {
            problem: problem.kind.name(),
            requests: problem.requests.len(),
            resources: problem.resources.len(),
            samples: if let Demand::Samples { log, .. } = demand { Some(log.len()) } else { None },
            capacities: problem.capacities().iter().map(|one| one.name.clone()).collect(),
        }
    }
}

impl fmt::Display for JobSize {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (requests, resources) =
            (counted(self.requests, "request"), counted(self.resources, "resource"));
        write!(out, "{} with {requests} and {resources}", self.problem)?;
        if let Some(samples) = self.samples {
            write!(out, "; {}", counted(samples, "sample"))?;
        }
        if !self.capacities.is_empty() {
            write!(out, "; limits on {}", listed(self.capacities.iter().map(|name| quoted(name))))?;
        }
        Ok(())
    }
}
