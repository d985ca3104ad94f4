//! A borrowed connection on which nothing waits for ever, neither here nor in the database.

use std::time::Duration;

use sqlx::any::AnyRow;
use sqlx::pool::PoolConnection;
use sqlx::{Any, AnyPool, Connection};
use tokio::runtime::Handle;
use tokio::time::{Instant, timeout_at};

use super::{Dialect, Error, Query, Result};

/// A statement that moves documents, of up to hundreds of megabytes, gets this many times the
/// limit of any other.
const LIMITS_PER_DOCUMENT: u32 = 30;
/// The slowest link over which a document still arrives.
const BYTES_PER_SECOND: f64 = 8192.0;
/// A document of up to this size is written like any other value.
const SMALL_DOCUMENT: usize = 16 << 10;
/// PostgreSQL gets this long to report that it has cancelled a statement.
const MARGIN: Duration = Duration::from_secs(2);

/// What PostgreSQL enforces itself, so that it holds even for a process that has frozen or gone.
#[derive(Clone, Copy)]
pub(super) struct Timeouts {
    lock: Duration,
    statement: Duration,
    /// The time for which a statement is still arriving counts as idle too.
    idle_in_transaction: Duration,
}

impl Timeouts {
    pub fn new(limit: Duration) -> Self {
        Self { lock: limit, statement: limit, idle_in_transaction: limit.mul_f64(1.5) }
    }

    /// Only the time to send is added to the idle limit, since a process that freezes keeps its
    /// locks for that long.
    fn for_documents(self, bytes_to_send: usize) -> Self {
        let statement = self.statement * LIMITS_PER_DOCUMENT;
        let to_send = Duration::from_secs_f64(bytes_to_send as f64 / BYTES_PER_SECOND);
        let idle_in_transaction = (self.idle_in_transaction + to_send).min(statement);
        Self { statement, idle_in_transaction, ..self }
    }

    pub fn setting(self) -> Query {
        let query = sqlx::query(
            "SELECT set_config('lock_timeout', $1, false), set_config('statement_timeout', $2, false),
                    set_config('idle_in_transaction_session_timeout', $3, false)",
        );
        [self.lock, self.statement, self.idle_in_transaction]
            .iter()
            .fold(query, |query, limit| query.bind(limit.as_millis().to_string()))
    }
}

/// Dropped within a statement or a transaction, it closes its connection instead of returning it to
/// the pool. The database then rolls back, and a connection that the network has swallowed is never
/// used again.
pub(super) struct Session {
    pool: AnyPool,
    connection: Option<PoolConnection<Any>>,
    dialect: Dialect,
    timeouts: Timeouts,
    /// For the commit, which has the documents to flush.
    longest_statement: Duration,
    /// Within a statement: when it must have ended.
    due: Option<Instant>,
    in_transaction: bool,
}

impl Session {
    pub async fn new(pool: &AnyPool, dialect: Dialect, timeouts: Timeouts) -> Result<Self> {
        Ok(Self {
            connection: Some(pool.acquire().await?),
            pool: pool.clone(),
            dialect,
            timeouts,
            longest_statement: timeouts.statement,
            due: None,
            in_transaction: false,
        })
    }

    /// Runs a statement to its end. One that must tell what it changed says `RETURNING`.
    pub async fn run(&mut self, query: Query) -> Result<Vec<AnyRow>> {
        self.run_within(self.timeouts.statement, query).await
    }

    /// For a statement that reads, copies or deletes documents.
    pub async fn run_long(&mut self, query: Query) -> Result<Vec<AnyRow>> {
        self.run_under(self.timeouts.for_documents(0), query).await
    }

    /// For a statement that holds a document of this size.
    pub async fn send(&mut self, query: Query, bytes: usize) -> Result<Vec<AnyRow>> {
        if bytes <= SMALL_DOCUMENT {
            return self.run(query).await;
        }
        self.run_under(self.timeouts.for_documents(bytes), query).await
    }

    async fn run_under(&mut self, timeouts: Timeouts, query: Query) -> Result<Vec<AnyRow>> {
        self.longest_statement = timeouts.statement;
        self.impose(timeouts).await?;
        let rows = self.run_within(timeouts.statement, query).await?;
        self.impose(self.timeouts).await?;
        Ok(rows)
    }

    async fn impose(&mut self, timeouts: Timeouts) -> Result<()> {
        if self.dialect == Dialect::Postgres {
            self.run(timeouts.setting()).await?;
        }
        Ok(())
    }

    async fn run_within(&mut self, limit: Duration, query: Query) -> Result<Vec<AnyRow>> {
        let connection = self.connection.as_mut().expect("taken only on drop");
        let due = *self.due.insert(Instant::now() + limit + MARGIN);
        let rows = timeout_at(due, query.fetch_all(&mut **connection)).await;
        let rows = rows.map_err(|_| Error::Timeout)??;
        self.due = None;
        Ok(rows)
    }

    pub async fn optional(&mut self, query: Query) -> Result<Option<AnyRow>> {
        Ok(self.run(query).await?.pop())
    }

    pub async fn one(&mut self, query: Query) -> Result<AnyRow> {
        self.optional(query).await?.ok_or_else(|| Error::corrupt("a row is missing"))
    }

    pub async fn begin(&mut self) -> Result<()> {
        self.in_transaction = true;
        self.run(sqlx::query(self.dialect.begin())).await.map(drop)
    }

    pub async fn commit(self) -> Result<()> {
        self.end("COMMIT").await
    }

    /// Undoes the transaction, and passes on the reason.
    pub async fn roll_back<T>(self, outcome: Result<T>) -> Result<T> {
        self.end("ROLLBACK").await?;
        outcome
    }

    async fn end(mut self, statement: &'static str) -> Result<()> {
        self.run_within(self.longest_statement, sqlx::query(statement)).await?;
        self.in_transaction = false;
        Ok(())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let Some(connection) = self.connection.take() else { return };
        match (self.due, Handle::try_current()) {
            (Some(due), Ok(runtime)) => {
                runtime.spawn(close_when_idle(connection, due, self.pool.clone()));
            }
            (None, _) if !self.in_transaction => drop(connection),
            _ => drop(connection.detach()),
        }
    }
}

/// The database works on at an abandoned statement until its limit. So the connection keeps its
/// place in the pool until then, or every impatient client would add one.
async fn close_when_idle(mut connection: PoolConnection<Any>, due: Instant, pool: AnyPool) {
    let _ = pool.close_event().do_until(timeout_at(due, connection.ping())).await;
    drop(connection.detach());
}
