//! Connects to the database and brings its schema up to date.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use sqlx::any::AnyPoolOptions;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AnyConnection, AnyPool, Connection, SqlSafeStr};
use tokio::sync::broadcast;

use super::{Dialect, Store};
use crate::config::Config;

/// Every file of `migrations/`. Listed by hand, because `sqlx::migrate!` would build the drivers a
/// second time.
const MIGRATIONS: [(i64, &str, &str); 1] =
    [(1, "jobs", include_str!("../../migrations/0001_jobs.sql"))];

static MIGRATOR: LazyLock<Migrator> = LazyLock::new(|| {
    let migration = |(version, name, sql): (i64, &'static str, &'static str)| {
        Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    };
    Migrator::with_migrations(MIGRATIONS.map(migration).into())
});

/// How long a process waits at start-up for a database that is starting too.
const START_PATIENCE: Duration = Duration::from_secs(20);

impl Store {
    /// The error never holds the URL, which may hold a password.
    pub async fn open(config: &Config) -> Result<Self, String> {
        sqlx::any::install_default_drivers();
        let (dialect, url) = locate(&config.database)?;
        migrate_when_up(dialect, &url).await.map_err(|error| match error {
            MigrateError::VersionMissing(version) => format!(
                "the database was written by a newer release (schema {version}) and is left untouched; upgrade premap"
            ),
            MigrateError::Execute(error) => format!("cannot open the database: {error}"),
            error => format!("cannot migrate the database: {error}"),
        })?;
        let readers = pool(dialect, &url, config.database_connections)?;
        let writers =
            if dialect == Dialect::Sqlite { pool(dialect, &url, 1)? } else { readers.clone() };
        let store = Self { dialect, readers, writers, changes: broadcast::channel(1024).0 };
        if dialect == Dialect::Postgres {
            tokio::spawn(store.clone().relay_notifications(url));
        }
        Ok(store)
    }
}

fn locate(database: &str) -> Result<(Dialect, String), String> {
    const SPECIAL: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'%').add(b'?');
    match database.split_once(':') {
        Some(("postgres" | "postgresql", _)) => Ok((Dialect::Postgres, database.to_owned())),
        Some(("sqlite", rest)) => {
            let file = rest.strip_prefix("//").unwrap_or(rest);
            if matches!(file, "" | ":memory:") || file.contains('?') {
                return Err(
                    "a SQLite database is a file and takes no options, as in sqlite://premap.db"
                        .into(),
                );
            }
            let path = std::path::absolute(&*percent_decode_str(file).decode_utf8_lossy());
            let path = path.map_err(|error| format!("cannot open {file}: {error}"))?;
            if !path.parent().is_some_and(|folder| folder.is_dir()) {
                return Err(format!("cannot open {}: its folder does not exist", path.display()));
            }
            let url = format!(
                "sqlite://{}?mode=rwc",
                utf8_percent_encode(&path.to_string_lossy(), SPECIAL)
            );
            Ok((Dialect::Sqlite, url))
        }
        _ => Err("database must begin with sqlite:// or postgres://".into()),
    }
}

async fn migrate_when_up(dialect: Dialect, url: &str) -> Result<(), MigrateError> {
    let started = Instant::now();
    loop {
        match migrate(dialect, url).await {
            Err(MigrateError::Execute(error))
                if may_pass(&error) && started.elapsed() < START_PATIENCE =>
            {
                tracing::warn!(%error, "waiting for the database");
                tokio::time::sleep(Duration::from_millis(500)).await;
            }
            outcome => return outcome,
        }
    }
}

fn may_pass(error: &sqlx::Error) -> bool {
    const SQLITE_BUSY: &str = "5";
    const POSTGRES_STARTING: &str = "57P03";
    let code = error.as_database_error().and_then(|error| error.code());
    matches!(error, sqlx::Error::Io(_))
        || matches!(code.as_deref(), Some(SQLITE_BUSY | POSTGRES_STARTING))
}

async fn migrate(dialect: Dialect, url: &str) -> Result<(), MigrateError> {
    let connection = tokio::time::timeout(START_PATIENCE, AnyConnection::connect(url)).await;
    let mut connection = connection.map_err(|elapsed| sqlx::Error::Io(elapsed.into()))??;
    match dialect {
        Dialect::Postgres => MIGRATOR.run(&mut connection).await?,
        // The migrator takes no lock on SQLite, so a write transaction keeps other processes out.
        Dialect::Sqlite => {
            let mut transaction = connection.begin_with(dialect.begin()).await?;
            MIGRATOR.run(&mut *transaction).await?;
            transaction.commit().await?;
            sqlx::query("PRAGMA journal_mode = WAL").execute(&mut connection).await?;
        }
    }
    Ok(connection.close().await?)
}

fn pool(dialect: Dialect, url: &str, connections: u32) -> Result<AnyPool, String> {
    let (wait_s, setup) = match dialect {
        Dialect::Sqlite => (30, "PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864"),
        // A process that freezes within a transaction must not keep its locks.
        Dialect::Postgres => (3, "SET idle_in_transaction_session_timeout = '15s'"),
    };
    AnyPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(Duration::from_secs(wait_s))
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::Executor::execute(connection, setup).await.map(drop) })
        })
        .connect_lazy(url)
        .map_err(|error| format!("cannot open the database: {error}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_migration_is_listed() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/migrations")).unwrap();
        assert_eq!(files.count(), super::MIGRATIONS.len());
    }
}
