//! A job's state, as the API and webhooks show it.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::{Error, Result};
use crate::formats::{ResultBody, with_warnings};

pub(super) const COLUMNS: &str = "id, name, status, priority, attempt, created_at, started_at, finished_at, progress, result, error, notes";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl Status {
    pub const ALL: [Self; 5] =
        [Self::Queued, Self::Running, Self::Succeeded, Self::Failed, Self::Cancelled];

    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }

    pub(super) fn of(row: &AnyRow) -> Result<Self> {
        let name: String = row.try_get("status")?;
        Self::ALL
            .into_iter()
            .find(|status| status.name() == name)
            .ok_or_else(|| Error::corrupt("an unknown status"))
    }
}

/// Where a solve stood at one moment.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Progress {
    pub phase: String,
    /// The expected cost of the best mapping so far.
    pub cost: f64,
    /// No mapping costs less.
    pub bound: f64,
    /// `(cost - bound) / cost`.
    pub gap: f64,
    /// Since the attempt began.
    pub seconds: f64,
}

/// Why a job failed.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct JobError {
    pub code: FailureCode,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FailureCode {
    SolveFailed,
    Infeasible,
    NoFeasibleMapping,
    OutOfMemory,
    TimedOut,
    SolverCrashed,
    WorkerLost,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Job)]
pub struct JobRecord {
    #[schema(format = "uuid")]
    pub id: String,
    pub name: String,
    pub status: Status,
    priority: i64,
    /// How many times a worker has started it.
    pub attempts: i64,
    #[schema(format = DateTime)]
    created_at: String,
    #[schema(required, format = DateTime)]
    started_at: Option<String>,
    #[schema(required, format = DateTime)]
    finished_at: Option<String>,
    #[schema(required)]
    progress: Option<Progress>,
    #[schema(required, value_type = Option<ResultBody>)]
    result: Option<Box<RawValue>>,
    #[schema(required)]
    error: Option<JobError>,
    /// What was assumed or dropped in reading uploaded files.
    notes: Vec<String>,
}

impl JobRecord {
    pub fn result(&self) -> Result<ResultBody> {
        let json = self.result.as_ref().ok_or(Error::NoResult(self.status))?;
        serde_json::from_str(json.get()).map_err(Error::corrupt)
    }

    pub(super) fn of(row: &AnyRow) -> Result<Self> {
        let notes: Vec<String> = from_json(row, "notes")?.unwrap_or_default();
        let result: Option<Box<RawValue>> = from_json(row, "result")?;
        let result = result.map(|result| with_warnings(&result, &notes));
        Ok(Self {
            id: row.try_get("id")?,
            name: row.try_get("name")?,
            status: Status::of(row)?,
            priority: row.try_get("priority")?,
            attempts: row.try_get("attempt")?,
            created_at: timestamp(row.try_get("created_at")?),
            started_at: row.try_get::<Option<i64>, _>("started_at")?.map(timestamp),
            finished_at: row.try_get::<Option<i64>, _>("finished_at")?.map(timestamp),
            progress: from_json(row, "progress")?,
            result: result.transpose().map_err(Error::corrupt)?,
            error: from_json(row, "error")?,
            notes,
        })
    }
}

/// RFC 3339.
pub(super) fn timestamp(milliseconds: i64) -> String {
    format!("{:.3}", jiff::Timestamp::from_millisecond(milliseconds).unwrap_or_default())
}

pub(super) fn from_json<T: DeserializeOwned>(row: &AnyRow, column: &str) -> Result<Option<T>> {
    let text: Option<String> = row.try_get(column)?;
    text.map(|text| serde_json::from_str(&text).map_err(Error::corrupt)).transpose()
}

pub(super) fn to_json(value: impl Serialize) -> String {
    serde_json::json!(value).to_string()
}

/// A digest as text.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
