//! Chores that every process does, and that any number may do at once.

use std::time::Duration;

use foldhash::HashMap;
use tokio::time::sleep;

use super::context::Context;
use crate::store::{self, Lapse};

const PAUSE: Duration = Duration::from_secs(1);
/// A lease also runs out while the database is locked or its machine sleeps. So a worker counts as
/// lost only once it has let this many moments pass at which it could have renewed.
const SIGHTINGS: u32 = 3;

/// Returns the jobs of lost workers to the queue. It also logs an outage of the database, once for
/// all tasks.
pub(super) async fn reclaim(context: &Context) {
    let Context { config, store, .. } = context;
    let mut sightings = HashMap::default();
    loop {
        match reclaim_once(context, std::mem::take(&mut sightings)).await {
            Ok(suspects) => sightings = suspects,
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

/// Takes and returns how often in a row each lease was seen to have run out.
async fn reclaim_once(
    Context { config, store, .. }: &Context,
    before: HashMap<Lapse, u32>,
) -> store::Result<HashMap<Lapse, u32>> {
    let mut suspects = HashMap::default();
    for lapse in store.lapses().await? {
        let sightings = before.get(&lapse).unwrap_or(&0) + 1;
        if sightings < SIGHTINGS {
            suspects.insert(lapse, sightings);
        } else if store.reclaim(&lapse, config.max_attempts).await? {
            tracing::warn!(job = lapse.job, "a lease ran out");
        }
    }
    Ok(suspects)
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
