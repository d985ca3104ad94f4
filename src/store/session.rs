//! A borrowed connection on which nothing waits for ever.

use std::time::Duration;

use sqlx::Any;
use sqlx::any::AnyRow;
use sqlx::pool::PoolConnection;

use super::{Error, Query, Result};

const PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE_WITH_DOCUMENTS: Duration = Duration::from_secs(120);

/// Dropped within a statement or a transaction, it closes its connection instead of returning it to
/// the pool. The database then rolls back, and a connection that the network has swallowed is never
/// used again.
pub(super) struct Session {
    connection: Option<PoolConnection<Any>>,
    patience: Duration,
    in_statement: bool,
    in_transaction: bool,
}

impl Session {
    pub fn new(connection: PoolConnection<Any>) -> Self {
        Self {
            connection: Some(connection),
            patience: PATIENCE,
            in_statement: false,
            in_transaction: false,
        }
    }

    /// Allows the time that hundreds of megabytes may take.
    pub fn for_documents(mut self) -> Self {
        self.patience = PATIENCE_WITH_DOCUMENTS;
        self
    }

    /// Runs a statement to its end. One that must tell what it changed says `RETURNING`.
    pub async fn run(&mut self, query: Query) -> Result<Vec<AnyRow>> {
        let connection = self.connection.as_mut().expect("taken only on drop");
        self.in_statement = true;
        let rows = tokio::time::timeout(self.patience, query.fetch_all(&mut **connection)).await;
        let rows = rows.map_err(|_| Error::Timeout)??;
        self.in_statement = false;
        Ok(rows)
    }

    pub async fn optional(&mut self, query: Query) -> Result<Option<AnyRow>> {
        Ok(self.run(query).await?.pop())
    }

    pub async fn one(&mut self, query: Query) -> Result<AnyRow> {
        self.optional(query).await?.ok_or_else(|| Error::corrupt("a row is missing"))
    }

    pub async fn begin(&mut self, statement: &'static str) -> Result<()> {
        self.in_transaction = true;
        self.run(sqlx::query(statement)).await.map(drop)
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
        self.run(sqlx::query(statement)).await?;
        self.in_transaction = false;
        Ok(())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.in_statement || self.in_transaction {
            drop(self.connection.take().map(PoolConnection::detach));
        }
    }
}
