//! One attempt at one job: holds the lease while a child solves, and then stores how it went.

use std::time::Duration;

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::context::Context;
use super::history::History;
use super::protocol::Setup;
use super::supervise::{self, Assignment};
use crate::store::{self, Claim, Document, FailureCode, JobError, Lease, Outcome, Topic};

const RETRY: Duration = Duration::from_millis(500);

#[tracing::instrument(name = "job", skip_all, fields(id = claim.job, attempt = claim.attempt))]
pub(super) async fn run(context: Context, claim: Claim) {
    tracing::info!("started");
    let stop = CancellationToken::new();
    let history = History::default();
    let outcome = tokio::select! {
        biased;
        () = context.shutdown.cancelled() => Outcome::HandedBack,
        outcome = solve(&context, &claim, &stop, &history) => outcome,
        () = hold_lease(&context, &claim, &stop, &history) => {
            return tracing::info!("dropped: no longer this worker's");
        }
    };
    let history = history.points().clone();
    // An answer is worth waiting for the database. Should the lease run out meanwhile, the fence
    // decides.
    let was_held = loop {
        match context.store.settle(&claim, &outcome, &history).await {
            Ok(was_held) => break was_held,
            Err(error) => tracing::warn!(%error, "cannot store the outcome yet"),
        }
        sleep(RETRY).await;
    };
    match outcome {
        _ if !was_held => tracing::info!("dropped: no longer this worker's"),
        Outcome::Succeeded(answer) => {
            tracing::info!(cost = answer.result.expected_cost, "succeeded")
        }
        Outcome::Failed(error) => tracing::warn!(error = error.detail, "failed"),
        Outcome::Crashed | Outcome::HandedBack => tracing::info!("handed back"),
    }
}

async fn solve(
    context: &Context,
    claim: &Claim,
    stop: &CancellationToken,
    history: &History,
) -> Outcome {
    let assignment = loop {
        match assignment(context, claim).await {
            Ok(assignment) => break assignment,
            Err(error) => tracing::warn!(%error, "cannot read the input yet"),
        }
        sleep(RETRY).await;
    };
    let is_last = assignment.is_last;
    match supervise::solve(assignment, stop, history).await {
        Ok(answer) => Outcome::Succeeded(answer),
        Err(JobError { code: FailureCode::SolverCrashed, detail }) if !is_last => {
            tracing::warn!(error = detail, "the solver crashed");
            Outcome::Crashed
        }
        Err(error) => Outcome::Failed(error),
    }
}

async fn assignment(
    Context { config, store, .. }: &Context,
    claim: &Claim,
) -> store::Result<Assignment> {
    let load = |document| store.optional_document(&claim.job, document);
    Ok(Assignment {
        setup: Setup {
            allowed_hosts: config.allowed_hosts.clone(),
            max_solve_mb: config.max_solve_mb,
            time_limit: claim.time_limit,
            stop: claim.stop_requested,
        },
        documents: [
            load(Document::Input).await?,
            load(Document::WarmTable).await?,
            load(Document::WarmCertificate).await?,
        ],
        is_last: claim.failures + 1 >= config.max_attempts.into(),
    })
}

/// Renews the lease, stores progress and passes on a stop. Returns if the lease is lost.
async fn hold_lease(context: &Context, claim: &Claim, stop: &CancellationToken, history: &History) {
    let mut job = context.store.watch(Topic::Job(&claim.job));
    let mut stored_up_to = None;
    loop {
        job.changed().await;
        let mut points = history.points().clone();
        let newest = points.last().map(|point| point.seconds);
        if newest == stored_up_to {
            points.clear();
        }
        match context.store.heartbeat(claim, context.config.lease(), &points).await {
            Ok(Lease::Lost) => return,
            Ok(Lease::StopRequested) => stop.cancel(),
            Ok(Lease::Held) => stored_up_to = newest,
            Err(error) => tracing::debug!(%error, "cannot renew the lease"),
        }
    }
}
