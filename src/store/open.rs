//! Connects to the database and brings its schema up to date.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use sqlx::any::AnyPoolOptions;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AnyConnection, AnyPool, Connection, SqlSafeStr};
use tokio::sync::broadcast;

use super::postgres_url::PostgresUrl;
use super::{Dialect, Store, Timeouts};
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
/// How long a statement waits for a connection. On SQLite that is the queue of this process's
/// writers.
const SQLITE_WAIT: Duration = Duration::from_secs(30);
const POSTGRES_WAIT: Duration = Duration::from_secs(3);

struct Location {
    dialect: Dialect,
    url: String,
    wait: Duration,
}

impl Store {
    /// The error never holds the URL, which may hold a password.
    pub async fn open(config: &Config) -> Result<Self, String> {
        sqlx::any::install_default_drivers();
        let location = locate(&config.database)?;
        let dialect = location.dialect;
        migrate_when_up(dialect, &location.url).await.map_err(|error| match error {
            MigrateError::VersionMissing(version) => format!(
                "the database was written by a newer release (schema {version}) and is left untouched; upgrade premap"
            ),
            MigrateError::Execute(error) => format!("cannot open the database: {error}{}", advice(&error)),
            error => format!("cannot migrate the database: {error}"),
        })?;
        let timeouts = Timeouts::new(config.database_timeout());
        let readers = pool(&location, timeouts, config.database_connections)?;
        let writers = if dialect == Dialect::Sqlite {
            pool(&location, timeouts, 1)?
        } else {
            readers.clone()
        };
        let store =
            Self { dialect, readers, writers, timeouts, changes: broadcast::channel(1024).0 };
        if dialect == Dialect::Postgres {
            tokio::spawn(store.clone().relay_notifications(location.url));
        }
        Ok(store)
    }
}

fn locate(database: &str) -> Result<Location, String> {
    const SPECIAL: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'%').add(b'?');
    match database.split_once(':') {
        Some(("postgres" | "postgresql", rest)) if rest.starts_with("//") => {
            let url = PostgresUrl::read(&rest[2..], |name| std::env::var(name).ok())
                .map_err(|cause| format!("cannot use the database's URL: {cause}"))?;
            let wait = url.connect_timeout.unwrap_or(POSTGRES_WAIT);
            Ok(Location { dialect: Dialect::Postgres, url: url.for_driver, wait })
        }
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
            Ok(Location { dialect: Dialect::Sqlite, url, wait: SQLITE_WAIT })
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
    // A certificate that is refused comes as invalid data.
    matches!(error, sqlx::Error::Io(cause) if cause.kind() != std::io::ErrorKind::InvalidData)
        || matches!(code.as_deref(), Some(SQLITE_BUSY | POSTGRES_STARTING))
}

/// The mend, for the errors whose cause lies in the driver.
fn advice(error: &sqlx::Error) -> &'static str {
    let text = error.to_string();
    if text.contains("extra_float_digits") {
        "; give PgBouncer the setting ignore_startup_parameters = extra_float_digits"
    } else if text.contains("not valid for name") {
        "; the name is checked whenever the issuer is, so give the certificate's name as host, and \
         the address as hostaddr"
    } else {
        ""
    }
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

fn pool(location: &Location, timeouts: Timeouts, connections: u32) -> Result<AnyPool, String> {
    let dialect = location.dialect;
    let setup = move || match dialect {
        Dialect::Sqlite => {
            sqlx::query("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864")
        }
        Dialect::Postgres => timeouts.setting(),
    };
    AnyPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(location.wait)
        .after_connect(move |connection, _| {
            Box::pin(async move { setup().execute(connection).await.map(drop) })
        })
        .connect_lazy(&location.url)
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
