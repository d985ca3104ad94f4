//! A job's progress as server-sent events.

use std::convert::Infallible;

use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use serde::Serialize;
use tokio::sync::mpsc;

use super::error::Result;
use super::jobs::JobId;
use super::{App, State};
use crate::store::{self, Topic};

/// Follow a job
///
/// Each `progress` event holds a `Progress`, from the start of the latest attempt. The last event,
/// `ended`, holds the `Job`. If the stream closes without it, connect again.
#[utoipa::path(get, path = "/jobs/{id}/events", tag = "jobs", params(JobId),
    responses((status = 200, description = "Server-sent events.", content_type = "text/event-stream"),
              (status = 404), (status = 429)))]
pub(super) async fn follow_job(
    axum::extract::State(app): State,
    JobId(id): JobId,
) -> Result<impl IntoResponse> {
    let place = app.waiting_place()?;
    app.store.job(&id).await?;
    let (client, mut events) = mpsc::channel(16);
    tokio::spawn(async move {
        tokio::select! {
            _ = report(&app, &id, &client) => {}
            () = client.closed() => {}
            () = app.shutdown.cancelled() => {}
        }
        drop(place);
    });
    let stream = futures_util::stream::poll_fn(move |context| {
        events.poll_recv(context).map(|next| next.map(Ok::<_, Infallible>))
    });
    // The header keeps nginx from holding events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(stream).keep_alive(KeepAlive::default())))
}

/// Returns when there is nothing more to say, or nobody to say it to.
async fn report(app: &App, id: &str, client: &mpsc::Sender<Event>) -> Option<()> {
    let mut changes = app.store.watch(Topic::Job(id));
    // The attempt and the time of the last point sent.
    let mut sent = (0, 0.0);
    loop {
        match app.store.job_with_history(id).await {
            Ok((job, history)) => {
                let seen = sent;
                for point in history.iter().filter(|point| (job.attempts, point.seconds) > seen) {
                    client.send(event("progress", point)).await.ok()?;
                    sent = (job.attempts, point.seconds);
                }
                if job.status.has_ended() && app.before_showing(&job).await.is_ok() {
                    return client.send(event("ended", &job)).await.ok();
                }
            }
            Err(store::Error::UnknownJob) => return None,
            Err(error) => tracing::debug!(%error, "cannot read a job's progress"),
        }
        changes.changed().await;
    }
}

fn event(name: &str, data: &impl Serialize) -> Event {
    Event::default().event(name).data(serde_json::json!(data).to_string())
}
