//! Holds an answer until a job has ended, for a bounded number of clients.

use std::time::Duration;

use tokio::sync::OwnedSemaphorePermit;

use super::App;
use super::error::{Code, Result};
use crate::store::{self, JobRecord, Status, Topic};

const MAX_WAIT_S: f64 = 86_400.0;

pub(super) struct Wait {
    duration: Duration,
    _place: OwnedSemaphorePermit,
}

impl App {
    pub fn waiting_place(&self) -> Result<OwnedSemaphorePermit> {
        let most = self.config.max_waiting_clients;
        let full = |_| {
            format!(
                "{most} clients are waiting, which is the limit (max_waiting_clients); poll instead"
            )
        };
        self.waiters
            .clone()
            .try_acquire_owned()
            .map_err(|error| Code::TooManyWaiters.because(full(error)))
    }

    /// Checks `?wait=`, and takes a place if it asks for one.
    pub fn wait(&self, seconds: Option<f64>) -> Result<Option<Wait>> {
        match seconds.unwrap_or(0.0) {
            0.0 => Ok(None),
            seconds if seconds > 0.0 && seconds.is_finite() => Ok(Some(Wait {
                duration: Duration::from_secs_f64(seconds.min(MAX_WAIT_S)),
                _place: self.waiting_place()?,
            })),
            _ => Err(Code::Invalid.because("wait must be a number of seconds, 0 or more")),
        }
    }

    /// Every answer about one job passes here first: once one says `succeeded`, lookups must see
    /// the job.
    pub async fn before_showing(&self, job: &JobRecord) -> Result<()> {
        if job.status == Status::Succeeded { self.catalog.sync_for(&job.id).await } else { Ok(()) }
    }

    /// The job once it has ended, or as last seen when the wait is over. An outage of the database
    /// only delays it.
    pub async fn show(&self, mut job: JobRecord, wait: Option<Wait>) -> Result<JobRecord> {
        self.before_showing(&job).await?;
        let Some(wait) = wait else { return Ok(job) };
        let until_ended = async {
            let mut changes = self.store.watch(Topic::Job(&job.id));
            while !job.status.has_ended() {
                match self.store.job(&job.id).await {
                    Ok(now) if self.before_showing(&now).await.is_ok() => job = now,
                    Err(store::Error::UnknownJob) => return Err(store::Error::UnknownJob),
                    _ => {}
                }
                if !job.status.has_ended() {
                    changes.changed().await;
                }
            }
            Ok(())
        };
        tokio::select! {
            ended = until_ended => ended?,
            () = tokio::time::sleep(wait.duration) => {}
            () = self.shutdown.cancelled() => {}
        }
        Ok(job)
    }
}
