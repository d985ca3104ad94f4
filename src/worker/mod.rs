//! Takes jobs from the store and solves each in a child process, so that nothing a solve does can
//! harm a server.

mod attempt;
mod child;
mod context;
mod history;
mod protocol;
mod supervise;
mod upkeep;
mod webhook;

use tokio::task::JoinSet;

pub use child::run as run_child;
pub use context::Context;

use crate::store::Topic;

/// Solves jobs and does the upkeep until shutdown, and then hands back the jobs that are running.
pub async fn run(context: Context) {
    let chores = async {
        tokio::join!(upkeep::reclaim(&context), upkeep::expire(&context), webhook::run(&context))
    };
    tokio::join!(take_jobs(&context), context.shutdown.run_until_cancelled(chores));
}

async fn take_jobs(context: &Context) {
    let Context { config, store, shutdown } = context;
    let mut queue = store.watch(Topic::Queue);
    let mut running = JoinSet::new();
    while !shutdown.is_cancelled() {
        if running.len() < config.workers {
            // Not raced against shutdown: a claim that is abandoned half-way would wait out its
            // lease.
            match store.claim(config.lease()).await {
                Ok(Some(claim)) => {
                    running.spawn(attempt::run(context.clone(), claim));
                    continue;
                }
                Ok(None) => {}
                Err(error) => tracing::debug!(%error, "cannot claim a job"),
            }
        }
        tokio::select! {
            () = queue.changed() => {}
            Some(_) = running.join_next() => {}
            () = shutdown.cancelled() => {}
        }
    }
    while running.join_next().await.is_some() {}
}
