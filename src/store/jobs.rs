//! What users do with jobs: submit, read, stop, cancel and delete.

use std::time::Duration;

use sqlx::Row;

use super::record::{from_json, to_json};
use super::{
    Document, Error, JobRecord, Packed, Progress, Query, Result, Session, Status, Store, Topic,
};

pub struct NewJob {
    pub name: String,
    pub priority: i32,
    pub publish: bool,
    pub time_limit_s: f64,
    pub webhook: Option<String>,
    pub warm_start: Option<String>,
    /// The client's key, and a digest of the input.
    pub idempotency: Option<(String, String)>,
    pub notes: Vec<String>,
    pub input: Packed,
}

pub struct Filter {
    pub status: Option<Status>,
    pub name: Option<String>,
    /// The cursor that the last page returned.
    pub after: Option<i64>,
    pub limit: usize,
}

pub struct Census {
    pub jobs: Vec<(Status, i64)>,
    pub oldest_queued: Duration,
}

impl Store {
    /// Returns once the job is durable. A repeated idempotency key returns the job that it made
    /// before.
    pub async fn submit(&self, job: NewJob, max_queued: u32) -> Result<JobRecord> {
        let id = uuid::Uuid::now_v7().to_string();
        let mut db = self.transaction().await?;
        self.insert_document(&mut db, &id, Document::Input, &job.input).await?;
        let can_start = match &job.warm_start {
            Some(earlier) => self.copy_warm_start(&mut db, earlier, &id).await?,
            None => true,
        };
        let place = self.next_place(&mut db).await?;

        let (key, fingerprint) = job.idempotency.unzip();
        let earlier = self
            .sql("SELECT {record}, fingerprint FROM jobs WHERE idempotency_key = $1")
            .bind(key.clone());
        if let Some(row) = db.optional(earlier).await? {
            let is_same = row.try_get::<Option<String>, _>("fingerprint")? == fingerprint;
            return db
                .roll_back(if is_same { JobRecord::of(&row) } else { Err(Error::KeyReused) })
                .await;
        }
        if !can_start {
            return db.roll_back(Err(Error::NoWarmStart)).await;
        }
        let queued: i64 = db
            .one(self.sql("SELECT COUNT(*) FROM jobs WHERE status = 'queued'"))
            .await?
            .try_get(0)?;
        if queued >= max_queued.into() {
            return db.roll_back(Err(Error::QueueFull(max_queued))).await;
        }

        let insert = self.sql(
            "INSERT INTO jobs (id, place, name, priority, publish, time_limit_ms, idempotency_key, fingerprint, notes,
                               webhook_due, webhook, status, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, 'queued', {now}) RETURNING {record}",
        );
        let insert = insert.bind(&*id).bind(place).bind(job.name).bind(i64::from(job.priority));
        let insert =
            insert.bind(i64::from(job.publish)).bind((job.time_limit_s * 1000.0).ceil() as i64);
        let insert = insert.bind(key).bind(fingerprint).bind(to_json(job.notes));
        let row =
            db.one(insert.bind(job.webhook.as_ref().map(|_| 0_i64)).bind(job.webhook)).await?;
        db.commit().await?;
        self.announce(Topic::Queue);
        JobRecord::of(&row)
    }

    /// Whether `earlier` had an answer to copy.
    async fn copy_warm_start(&self, db: &mut Session, earlier: &str, job: &str) -> Result<bool> {
        for (from, to) in [
            (Document::Table, Document::WarmTable),
            (Document::Certificate, Document::WarmCertificate),
        ] {
            let copy = self.sql(
                "INSERT INTO documents (job_id, kind, body)
                 SELECT $1, $2, body FROM documents WHERE job_id = $3 AND kind = $4 RETURNING kind",
            );
            if db
                .run_long(copy.bind(job).bind(to.kind()).bind(earlier).bind(from.kind()))
                .await?
                .is_empty()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub async fn job(&self, id: &str) -> Result<JobRecord> {
        let row = self
            .reader()
            .await?
            .optional(self.sql("SELECT {record} FROM jobs WHERE id = $1").bind(id))
            .await?;
        JobRecord::of(&row.ok_or(Error::UnknownJob)?)
    }

    /// The job, and the progress of its latest attempt from the start.
    pub async fn job_with_history(&self, id: &str) -> Result<(JobRecord, Vec<Progress>)> {
        let query = self.sql("SELECT {record}, history FROM jobs WHERE id = $1").bind(id);
        let row = self.reader().await?.optional(query).await?.ok_or(Error::UnknownJob)?;
        Ok((JobRecord::of(&row)?, from_json(&row, "history")?.unwrap_or_default()))
    }

    /// One page, newest first, and the cursor of the next if there is one.
    pub async fn jobs(&self, filter: Filter) -> Result<(Vec<JobRecord>, Option<i64>)> {
        // The leading condition picks the index.
        let query = self.sql(match filter.name {
            Some(_) => {
                "SELECT {record}, place FROM jobs WHERE name = $1 AND (status = $2 OR $2 IS NULL) AND place < $3
                 ORDER BY place DESC LIMIT $4"
            }
            None if filter.status.is_some() => {
                "SELECT {record}, place FROM jobs WHERE status = $2 AND place < $3 ORDER BY place DESC LIMIT $4"
            }
            None => "SELECT {record}, place FROM jobs WHERE place < $3 ORDER BY place DESC LIMIT $4",
        });
        let query = query.bind(filter.name).bind(filter.status.map(Status::name));
        let query = query.bind(filter.after.unwrap_or(i64::MAX)).bind(filter.limit as i64 + 1);
        let mut rows = self.reader().await?.run(query).await?;
        let has_more = rows.len() > filter.limit;
        rows.truncate(filter.limit);
        let next = rows.last().filter(|_| has_more).map(|row| row.try_get("place")).transpose()?;
        Ok((rows.iter().map(JobRecord::of).collect::<Result<_>>()?, next))
    }

    /// Asks the job's worker to end with what it has. A queued job goes first in the queue, to do
    /// the same.
    pub async fn stop(&self, id: &str) -> Result<JobRecord> {
        self.change_unended(
            id,
            "UPDATE jobs SET stop_requested = 1 WHERE id = $1 AND finished_at IS NULL",
        )
        .await
    }

    /// Ends the job at once. Its worker, if it has one, finds its lease gone.
    pub async fn cancel(&self, id: &str) -> Result<JobRecord> {
        let cancel = "UPDATE jobs SET status = 'cancelled', finished_at = {now} WHERE id = $1 AND finished_at IS NULL";
        self.change_unended(id, cancel).await
    }

    async fn change_unended(&self, id: &str, statement: &'static str) -> Result<JobRecord> {
        self.writer().await?.run(self.sql(statement).bind(id)).await?;
        self.announce(Topic::Job(id));
        self.job(id).await
    }

    pub async fn delete(&self, id: &str) -> Result<()> {
        let delete = self.sql(
            "DELETE FROM jobs WHERE id = $1 AND finished_at IS NOT NULL
             AND NOT EXISTS (SELECT 1 FROM publications WHERE job_id = $1) RETURNING id",
        );
        if self.remove(delete.bind(id)).await? > 0 {
            return Ok(());
        }
        let status = self.job(id).await?.status;
        Err(if status.has_ended() { Error::Published } else { Error::NotEnded(status) })
    }

    /// Deletes a few jobs that have been ended and unpublished for `age`, and returns how many.
    pub async fn expire(&self, age: Duration) -> Result<usize> {
        let delete = self.sql(
            "DELETE FROM jobs WHERE id IN (
                 SELECT id FROM jobs WHERE finished_at < {now} - $1 AND unpublished_at < {now} - $1
                 AND webhook_due IS NULL AND NOT EXISTS (SELECT 1 FROM publications WHERE job_id = jobs.id) LIMIT 20
             ) RETURNING id",
        );
        self.remove(delete.bind(age.as_millis() as i64)).await
    }

    async fn remove(&self, delete: Query) -> Result<usize> {
        let mut db = self.transaction().await?;
        db.run(self.sql("UPDATE counters SET deletions = deletions + 1")).await?;
        let removed = db.run_long(delete).await?.len();
        if removed == 0 {
            return db.roll_back(Ok(0)).await;
        }
        db.commit().await?;
        self.announce(Topic::Catalog);
        Ok(removed)
    }

    pub async fn census(&self) -> Result<Census> {
        let mut db = self.reader().await?;
        let counts = db.run(self.sql("SELECT status, COUNT(*) FROM jobs GROUP BY status")).await?;
        let oldest = self
            .sql("SELECT COALESCE({now} - MIN(created_at), 0) FROM jobs WHERE status = 'queued'");
        let oldest: i64 = db.one(oldest).await?.try_get(0)?;
        let jobs = counts
            .iter()
            .map(|row| Ok((Status::of(row)?, row.try_get(1)?)))
            .collect::<Result<_>>()?;
        Ok(Census { jobs, oldest_queued: Duration::from_millis(oldest.max(0) as u64) })
    }
}
