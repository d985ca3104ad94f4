//! Which job's mapping each name stands for.

use serde::Serialize;
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::record::timestamp;
use super::{Error, Result, Session, Status, Store, Topic};

#[derive(Serialize, ToSchema)]
pub struct Publication {
    pub name: String,
    #[schema(format = "uuid")]
    pub job: String,
    #[schema(format = DateTime)]
    published_at: String,
}

impl Publication {
    fn of(row: &AnyRow) -> Result<Self> {
        let published_at = timestamp(row.try_get("published_at")?);
        Ok(Self { name: row.try_get("name")?, job: row.try_get("job_id")?, published_at })
    }
}

/// Counts of changes, by which a server knows that its memory is stale.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Version {
    pub publications: i64,
    pub deletions: i64,
}

impl Store {
    pub async fn version(&self) -> Result<Version> {
        let row = self
            .reader()
            .await?
            .one(self.sql("SELECT publications, deletions FROM counters"))
            .await?;
        Ok(Version { publications: row.try_get(0)?, deletions: row.try_get(1)? })
    }

    /// Sorted by name.
    pub async fn publications(&self) -> Result<Vec<Publication>> {
        let rows = self
            .reader()
            .await?
            .run(self.sql("SELECT name, job_id, published_at FROM publications"))
            .await?;
        let mut all = rows.iter().map(Publication::of).collect::<Result<Vec<_>>>()?;
        all.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(all)
    }

    /// Gives `name` to `job`, ahead of every job submitted so far.
    pub async fn publish(&self, name: &str, job: &str) -> Result<Publication> {
        let mut db = self.transaction().await?;
        self.take_turn_to_publish(&mut db).await?;
        let found =
            db.optional(self.sql("SELECT status FROM jobs WHERE id = $1").bind(job)).await?;
        match found.as_ref().map(Status::of).transpose()? {
            Some(Status::Succeeded) => {}
            status => {
                return db.roll_back(Err(status.map_or(Error::UnknownJob, Error::NoResult))).await;
            }
        }
        let place = self.next_place(&mut db).await?;
        self.take_name(&mut db, name, job, place).await?;
        let row = db.one(
            self.sql("SELECT name, job_id, published_at FROM publications WHERE name = $1")
                .bind(name),
        );
        let row = row.await?;
        db.commit().await?;
        self.announce(Topic::Catalog);
        Publication::of(&row)
    }

    /// Whether the name was published. No job submitted so far takes it again.
    pub async fn withdraw(&self, name: &str) -> Result<bool> {
        let mut db = self.transaction().await?;
        // Before the turn, since a job that succeeds locks its row before it takes one.
        let overtake = "UPDATE jobs SET publish = 0 WHERE name = $1 AND finished_at IS NULL";
        db.run(self.sql(overtake).bind(name)).await?;
        self.take_turn_to_publish(&mut db).await?;
        self.restart_retention(&mut db, name).await?;
        if db
            .optional(
                self.sql("DELETE FROM publications WHERE name = $1 RETURNING name").bind(name),
            )
            .await?
            .is_none()
        {
            return db.roll_back(Ok(false)).await;
        }
        db.commit().await?;
        self.announce(Topic::Catalog);
        Ok(true)
    }

    pub(super) async fn next_place(&self, db: &mut Session) -> Result<i64> {
        Ok(db
            .one(self.sql("UPDATE counters SET place = place + 1 RETURNING place"))
            .await?
            .try_get(0)?)
    }

    /// Until this transaction ends, no other publishes, withdraws or deletes.
    pub(super) async fn take_turn_to_publish(&self, db: &mut Session) -> Result<()> {
        db.run(self.sql("UPDATE counters SET publications = publications + 1")).await.map(drop)
    }

    /// Does nothing if a later place holds the name.
    pub(super) async fn take_name(
        &self,
        db: &mut Session,
        name: &str,
        job: &str,
        place: i64,
    ) -> Result<()> {
        self.restart_retention(db, name).await?;
        let upsert = self.sql(
            "INSERT INTO publications (name, job_id, place, published_at) VALUES ($1, $2, $3, {now})
             ON CONFLICT (name) DO UPDATE
             SET job_id = excluded.job_id, place = excluded.place, published_at = excluded.published_at
             WHERE publications.place < excluded.place",
        );
        db.run(upsert.bind(name).bind(job).bind(place)).await.map(drop)
    }

    /// Keeps the job that holds `name` for a full term from now, so that a rollback finds it
    /// however old it is.
    async fn restart_retention(&self, db: &mut Session, name: &str) -> Result<()> {
        let touch = "UPDATE jobs SET unpublished_at = {now} WHERE id = (SELECT job_id FROM publications WHERE name = $1)";
        db.run(self.sql(touch).bind(name)).await.map(drop)
    }
}
