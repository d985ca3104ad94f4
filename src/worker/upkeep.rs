//! Chores that every process does, and that any number may do at once.

use std::time::Duration;

use tokio::time::sleep;

use super::context::Context;

const PAUSE: Duration = Duration::from_secs(1);

/// Returns the jobs of lost workers to the queue. It also logs an outage of the database, once for
/// all tasks.
pub(super) async fn reclaim(Context { config, store, .. }: &Context) {
    loop {
        match store.reclaim(config.max_attempts).await {
            Ok(jobs) => jobs.iter().for_each(|job| tracing::warn!(job, "a lease ran out")),
            Err(error) => {
                tracing::error!(%error, "lost the database");
                while store.version().await.is_err() {
                    sleep(PAUSE).await;
                }
                tracing::info!("the database is back");
                // No lease could be renewed meanwhile, so the workers that are still there go
                // first.
                sleep(config.lease()).await;
            }
        }
        sleep(PAUSE).await;
    }
}

/// Deletes the jobs whose retention is over.
pub(super) async fn expire(Context { config, store, .. }: &Context) {
    let age = Duration::from_secs_f64(config.retention_days * 86_400.0);
    if age.is_zero() {
        return;
    }
    loop {
        while let Ok(jobs @ 1..) = store.expire(age).await {
            tracing::info!(jobs, "deleted old jobs");
        }
        sleep(age.clamp(PAUSE, Duration::from_secs(600))).await;
    }
}
