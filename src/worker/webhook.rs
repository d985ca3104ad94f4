//! Tells a job's webhook that the job has ended: signed, at least once, with growing waits between
//! calls.

use std::time::Duration;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use tokio::task::JoinSet;

use super::context::Context;
use crate::config::Config;
use crate::learn::outbound;
use crate::store::{Delivery, hex};

const CALL_TIMEOUT: Duration = Duration::from_secs(10);
const CALLS_AT_ONCE: usize = 8;
const WAITS_S: [u64; 7] = [1, 5, 30, 120, 600, 3600, 21_600];
/// The longest `Retry-After` that is obeyed, so that no receiver keeps a job from expiring.
const LONGEST_WAIT_S: u64 = 86_400;

struct Miss {
    cause: String,
    retry_after: Duration,
}

impl From<String> for Miss {
    fn from(cause: String) -> Self {
        Self { cause, retry_after: Duration::ZERO }
    }
}

pub(super) async fn run(context: &Context) {
    // A process without the secret leaves the calls to those that have it.
    if context.config.webhook_secret.is_empty() {
        return;
    }
    let mut calls = JoinSet::new();
    loop {
        while calls.try_join_next().is_some() {}
        if calls.len() == CALLS_AT_ONCE {
            calls.join_next().await;
        }
        match context.store.claim_delivery(CALL_TIMEOUT * 2).await {
            Ok(Some(delivery)) => {
                calls.spawn(deliver(context.clone(), delivery));
            }
            _ => tokio::time::sleep(Duration::from_millis(500)).await,
        }
    }
}

async fn deliver(Context { config, store, .. }: Context, delivery: Delivery) {
    let job = &delivery.job.id;
    let calls = delivery.calls;
    let url = delivery.url.clone();
    let body = serde_json::json!(delivery.job).to_string();
    let called = tokio::task::spawn_blocking(move || call(&config, &url, &body)).await;
    let mut wait = None;
    match called.unwrap_or_else(|panic| Err(panic.to_string().into())) {
        Ok(()) => tracing::info!(job, calls, "called the webhook"),
        Err(Miss { cause: error, retry_after }) => {
            let asked = retry_after.as_secs().min(LONGEST_WAIT_S);
            wait = WAITS_S.get(calls as usize - 1).map(|&usual| usual.max(asked));
            tracing::warn!(job, calls, error, again_in_s = wait, "the webhook failed");
        }
    }
    if let Err(error) = store.reschedule_delivery(&delivery, wait.map(Duration::from_secs)).await {
        tracing::warn!(job, %error, "cannot record a webhook call, so it will be repeated");
    }
}

fn call(config: &Config, url: &str, body: &str) -> Result<(), Miss> {
    config.check_webhook(url)?;
    let signature = sign(&config.webhook_secret, jiff::Timestamp::now().as_second(), body);
    let agent = outbound::agent_config(url)?.timeout_global(Some(CALL_TIMEOUT)).build().new_agent();
    let request =
        agent.post(url).content_type("application/json").header("premap-signature", signature);
    let response = request.send(body).map_err(|error| error.to_string())?;
    if response.status().is_success() {
        return Ok(());
    }
    let cause = format!("http status: {}", response.status());
    Err(Miss { cause, retry_after: outbound::retry_after(response.headers()) })
}

/// The time is signed too, so that a receiver can refuse an old call that is replayed.
fn sign(secret: &str, seconds: i64, body: &str) -> String {
    let mac =
        Hmac::<Sha256>::new_from_slice(secret.as_bytes()).expect("HMAC takes a key of any length");
    let digest = mac.chain_update(format!("{seconds}.{body}")).finalize().into_bytes();
    format!("t={seconds},v1={}", hex(&digest))
}
