//! What workers do with jobs: claim, hold by a lease, and end.
//!
//! Every write after the claim is fenced: it counts only if the job is still running under the
//! claim's attempt number. So a worker that was paused or cut off, and lost its job meanwhile,
//! changes nothing when it returns.

use std::time::Duration;

use sqlx::Row;

use super::record::to_json;
use super::{Document, FailureCode, JobError, Packed, Progress, Query, Result, Store, Topic};
use crate::formats::ResultBody;

pub struct Claim {
    pub job: String,
    pub attempt: i64,
    /// Earlier attempts that crashed or were lost.
    pub failures: i64,
    pub time_limit: Duration,
    pub stop_requested: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lease {
    Held,
    StopRequested,
    /// The job was cancelled, or given to another worker.
    Lost,
}

/// A lease that has run out. Once it is renewed, it is no longer the same.
#[derive(PartialEq, Eq, Hash)]
pub struct Lapse {
    pub job: String,
    lease_until: i64,
}

pub struct Answer {
    pub result: ResultBody,
    pub table: Packed,
    pub certificate: Packed,
    pub solved: Option<Packed>,
}

pub enum Outcome {
    Succeeded(Box<Answer>),
    Failed(JobError),
    /// Queue the job again, counting this attempt against it.
    Crashed,
    /// Queue the job again, through no fault of its own.
    HandedBack,
}

impl Store {
    pub async fn claim(&self, lease: Duration) -> Result<Option<Claim>> {
        let claim = self.sql(
            "UPDATE jobs SET status = 'running', attempt = attempt + 1, started_at = {now}, lease_until = {now} + $1,
                             progress = NULL, history = NULL
             WHERE id = (SELECT id FROM jobs WHERE status = 'queued'
                         ORDER BY stop_requested DESC, priority DESC, place LIMIT 1 {skip_locked})
             RETURNING id, attempt, failures, time_limit_ms, stop_requested",
        );
        let Some(row) = self.writer().await?.optional(claim.bind(lease.as_millis() as i64)).await?
        else {
            return Ok(None);
        };
        Ok(Some(Claim {
            job: row.try_get("id")?,
            attempt: row.try_get("attempt")?,
            failures: row.try_get("failures")?,
            time_limit: Duration::from_millis(row.try_get::<i64, _>("time_limit_ms")? as u64),
            stop_requested: row.try_get::<i64, _>("stop_requested")? != 0,
        }))
    }

    /// A statement whose `$1` to `$4` are the job, the attempt, the progress and the history. The
    /// last two are null if `history` is empty.
    fn fenced(&self, statement: &'static str, claim: &Claim, history: &[Progress]) -> Query {
        let (progress, history) =
            history.last().map(|last| (to_json(last), to_json(history))).unzip();
        self.sql(statement).bind(&*claim.job).bind(claim.attempt).bind(progress).bind(history)
    }

    /// Renews the lease, and stores the history unless that is empty.
    pub async fn heartbeat(
        &self,
        claim: &Claim,
        lease: Duration,
        history: &[Progress],
    ) -> Result<Lease> {
        let renew = "UPDATE jobs SET lease_until = {now} + $5,
                             progress = COALESCE($3, progress), history = COALESCE($4, history)
             WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING stop_requested";
        let renew = self.fenced(renew, claim, history).bind(lease.as_millis() as i64);
        let row = self.writer().await?.optional(renew).await?;
        Ok(match row.map(|row| row.try_get::<i64, _>(0)).transpose()? {
            None => Lease::Lost,
            Some(0) => Lease::Held,
            Some(_) => Lease::StopRequested,
        })
    }

    /// Ends the attempt. Returns false, having changed nothing, if the job is no longer this
    /// claim's.
    pub async fn settle(
        &self,
        claim: &Claim,
        outcome: &Outcome,
        history: &[Progress],
    ) -> Result<bool> {
        let (query, topic) = match outcome {
            Outcome::Succeeded(answer) => return self.succeed(claim, answer, history).await,
            Outcome::Failed(error) => {
                let fail =
                    "UPDATE jobs SET status = 'failed', finished_at = {now}, progress = $3, history = $4, error = $5
                     WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING id";
                (self.fenced(fail, claim, history).bind(to_json(error)), Topic::Job(&claim.job))
            }
            Outcome::Crashed | Outcome::HandedBack => {
                let requeue = "UPDATE jobs SET status = 'queued', progress = $3, history = $4, failures = failures + $5
                               WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING id";
                (
                    self.fenced(requeue, claim, &[])
                        .bind(i64::from(matches!(outcome, Outcome::Crashed))),
                    Topic::Queue,
                )
            }
        };
        let was_held = self.writer().await?.optional(query).await?.is_some();
        self.announce(topic);
        Ok(was_held)
    }

    /// Commits the status, the documents and the publication together.
    async fn succeed(&self, claim: &Claim, answer: &Answer, history: &[Progress]) -> Result<bool> {
        let job = &*claim.job;
        let mut db = self.transaction().await?;
        let end = "UPDATE jobs SET status = 'succeeded', finished_at = {now}, progress = $3, history = $4, result = $5
                   WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING name, place, publish";
        let Some(row) =
            db.optional(self.fenced(end, claim, history).bind(to_json(&answer.result))).await?
        else {
            return db.roll_back(Ok(false)).await;
        };
        db.run_long(
            self.sql("DELETE FROM documents WHERE job_id = $1 AND kind <> 'input'").bind(job),
        )
        .await?;
        self.insert_document(&mut db, job, Document::Table, &answer.table).await?;
        self.insert_document(&mut db, job, Document::Certificate, &answer.certificate).await?;
        if let Some(solved) = &answer.solved {
            self.insert_document(&mut db, job, Document::Solved, solved).await?;
        }
        if row.try_get::<i64, _>("publish")? != 0 {
            self.take_turn_to_publish(&mut db).await?;
            self.take_name(&mut db, &row.try_get::<String, _>("name")?, job, row.try_get("place")?)
                .await?;
        }
        db.commit().await?;
        self.announce(Topic::Catalog);
        self.announce(Topic::Job(job));
        Ok(true)
    }

    /// A write that changes nothing, so it answers only at a moment when workers can renew.
    pub async fn lapses(&self) -> Result<Vec<Lapse>> {
        let touch = self.sql(
            "UPDATE jobs SET lease_until = lease_until
             WHERE id IN (SELECT id FROM jobs WHERE status = 'running' AND lease_until < {now} {skip_locked})
             RETURNING id, lease_until",
        );
        let rows = self.writer().await?.run(touch).await?;
        rows.iter()
            .map(|row| Ok(Lapse { job: row.try_get(0)?, lease_until: row.try_get(1)? }))
            .collect()
    }

    /// Takes the job back, or fails it if it is out of attempts. Returns false, having changed
    /// nothing, if its lease was renewed after all.
    pub async fn reclaim(&self, lapse: &Lapse, max_attempts: u32) -> Result<bool> {
        let reclaim = self.sql(
            "UPDATE jobs SET failures = failures + 1, progress = NULL, history = NULL,
                 status = CASE WHEN failures + 1 < $1 THEN 'queued' ELSE 'failed' END,
                 finished_at = CASE WHEN failures + 1 >= $1 THEN {now} END,
                 error = CASE WHEN failures + 1 >= $1 THEN $2 END
             WHERE id = $3 AND status = 'running' AND lease_until = $4
             RETURNING id",
        );
        let detail =
            format!("the worker was lost, and all {max_attempts} attempts are used (max_attempts)");
        let error = to_json(JobError { code: FailureCode::WorkerLost, detail });
        let reclaim = reclaim.bind(i64::from(max_attempts)).bind(error);
        let reclaim = reclaim.bind(&*lapse.job).bind(lapse.lease_until);
        let was_lapsed = self.writer().await?.optional(reclaim).await?.is_some();
        self.announce(Topic::Queue);
        Ok(was_lapsed)
    }
}
