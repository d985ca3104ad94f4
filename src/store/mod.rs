//! Jobs, their documents and what is published, in SQLite or PostgreSQL.
//!
//! Both run the same schema and the same statements; [`Dialect`] holds all that differs in them.

mod changes;
mod documents;
mod jobs;
mod lookup_table;
mod open;
mod postgres_url;
mod publications;
mod queue;
mod record;
mod session;
mod webhooks;

use sqlx::any::AnyArguments;
use sqlx::{Any, AnyPool, AssertSqlSafe};
use tokio::sync::broadcast;

pub use changes::Topic;
pub use documents::{Document, Packed};
pub use jobs::{Filter, NewJob};
pub use lookup_table::{LookupTable, Served};
pub use publications::{Publication, Version};
pub use queue::{Answer, Claim, Lapse, Lease, Outcome};
pub use record::{FailureCode, JobError, JobRecord, Progress, Status, hex};
pub use webhooks::Delivery;

use session::{Session, Timeouts};

#[derive(Clone)]
pub struct Store {
    dialect: Dialect,
    readers: AnyPool,
    /// For SQLite a single connection, so that writers queue in order instead of polling its lock.
    writers: AnyPool,
    timeouts: Timeouts,
    changes: broadcast::Sender<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the database is unavailable: {0}")]
    Database(#[from] sqlx::Error),
    #[error("the database did not answer in time")]
    Timeout,
    #[error("stored data cannot be read: {0}")]
    Corrupt(String),
    #[error("there is no such job; it may have been deleted")]
    UnknownJob,
    #[error("the job has no mapping, because its status is {}", .0.name())]
    NoResult(Status),
    #[error("the job is {}; cancel it first", .0.name())]
    NotEnded(Status),
    #[error("the job is published; publish another under its name, or withdraw the name, first")]
    Published,
    #[error("{0} jobs are waiting, which is the limit (max_queued_jobs); try again later")]
    QueueFull(u32),
    #[error("this Idempotency-Key was used with another body; use a new key for a new job")]
    KeyReused,
    #[error("must be the id of a job that has succeeded")]
    NoWarmStart,
}

impl Error {
    pub fn corrupt(cause: impl ToString) -> Self {
        Self::Corrupt(cause.to_string())
    }
}

pub type Result<T> = std::result::Result<T, Error>;

type Query = sqlx::query::Query<'static, Any, AnyArguments>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    fn begin(self) -> &'static str {
        match self {
            Self::Sqlite => "BEGIN IMMEDIATE",
            Self::Postgres => "BEGIN",
        }
    }

    /// The database's clock, so that leases do not depend on the machines' clocks agreeing.
    fn now(self) -> &'static str {
        match self {
            Self::Sqlite => "CAST(unixepoch('subsec') * 1000 AS BIGINT)",
            Self::Postgres => "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000 AS BIGINT)",
        }
    }

    fn skip_locked(self) -> &'static str {
        match self {
            Self::Sqlite => "",
            Self::Postgres => "FOR UPDATE SKIP LOCKED",
        }
    }
}

impl Store {
    /// Fills in `{now}`, `{skip_locked}` and `{record}`. Only literals come in, so no user's text
    /// can become SQL.
    fn sql(&self, text: &'static str) -> Query {
        let text = text
            .replace("{now}", self.dialect.now())
            .replace("{skip_locked}", self.dialect.skip_locked());
        sqlx::query(AssertSqlSafe(text.replace("{record}", record::COLUMNS)))
    }

    async fn reader(&self) -> Result<Session> {
        Session::new(&self.readers, self.dialect, self.timeouts).await
    }

    async fn writer(&self) -> Result<Session> {
        Session::new(&self.writers, self.dialect, self.timeouts).await
    }

    async fn transaction(&self) -> Result<Session> {
        let mut session = self.writer().await?;
        session.begin().await?;
        Ok(session)
    }

    /// Waits for the connections to close, which folds SQLite's log into its file.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}
