//! Reading, stopping, cancelling and deleting jobs.

use axum::Json;
use axum::extract::{FromRequestParts, Path, Query};
use axum::http::StatusCode;
use axum::http::request::Parts;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::State;
use super::error::{Code, Refusal, Result};
use crate::store::{self, Filter, JobRecord, Status};

/// The `{id}` of a path. Whatever is no UUID is no job, and never reaches the database.
#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
pub(super) struct JobId(
    /// The job's id.
    #[param(format = "uuid")]
    pub String,
);

impl JobId {
    pub fn parse(text: &str) -> store::Result<Self> {
        uuid::Uuid::try_parse(text)
            .map(|id| Self(id.to_string()))
            .map_err(|_| store::Error::UnknownJob)
    }
}

impl<S: Send + Sync> FromRequestParts<S> for JobId {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let path = Path::<Vec<String>>::from_request_parts(parts, state).await;
        Ok(Self::parse(&path.map_err(|error| Code::Unreadable.because(error))?[0])?)
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct ListQuery {
    status: Option<Status>,
    name: Option<String>,
    /// The most jobs on a page.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<usize>,
    /// The `next` of the page before.
    #[param(value_type = Option<String>, pattern = "^[0-9]{1,18}$")]
    after: Option<i64>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct JobList {
    jobs: Vec<JobRecord>,
    /// Pass it as `?after=` for the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
}

/// List jobs, newest first
#[utoipa::path(get, path = "/jobs", tag = "jobs", params(ListQuery),
    responses((status = 200, description = "One page.", body = JobList), (status = 422)))]
pub(super) async fn list_jobs(app: State, Query(query): Query<ListQuery>) -> Result<Json<JobList>> {
    let ListQuery { status, name, limit, after } = query;
    let limit = limit.unwrap_or(100);
    if !(1..=1000).contains(&limit) {
        return Err(Code::Invalid.because("limit must be between 1 and 1000"));
    }
    // No name holds one, and PostgreSQL cannot be asked about it.
    if name.as_ref().is_some_and(|name| name.contains('\0')) {
        return Ok(Json(JobList { jobs: Vec::new(), next: None }));
    }
    let (jobs, next) = app.store.jobs(Filter { status, name, after, limit }).await?;
    // A mapping that cannot be loaded does not fail the list, where one finds the job to roll back to.
    if jobs.iter().any(|job| job.status == Status::Succeeded) {
        app.catalog.sync().await?;
    }
    Ok(Json(JobList { jobs, next: next.map(|place| place.to_string()) }))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct WaitQuery {
    /// Hold the answer until the job has ended, for at most this many seconds.
    #[param(minimum = 0)]
    wait: Option<f64>,
}

/// Get a job
#[utoipa::path(get, path = "/jobs/{id}", tag = "jobs", params(JobId, WaitQuery),
    responses((status = 200, description = "The job.", body = JobRecord),
              (status = 404), (status = 422), (status = 429)))]
pub(super) async fn get_job(
    app: State,
    JobId(id): JobId,
    query: Query<WaitQuery>,
) -> Result<Json<JobRecord>> {
    let wait = app.wait(query.wait)?;
    Ok(Json(app.show(app.store.job(&id).await?, wait).await?))
}

/// Stop a job, keeping its best mapping
///
/// The job succeeds and is published as usual. A queued job goes first in the queue and ends at its
/// first mapping.
#[utoipa::path(post, path = "/jobs/{id}/stop", tag = "jobs", params(JobId),
    responses((status = 200, description = "The job has ended.", body = JobRecord),
              (status = 202, description = "The job will end shortly.", body = JobRecord), (status = 404)))]
pub(super) async fn stop_job(
    app: State,
    JobId(id): JobId,
) -> Result<(StatusCode, Json<JobRecord>)> {
    const USUALLY_ENOUGH_S: f64 = 3.0;
    let job = app.store.stop(&id).await?;
    let wait =
        app.wait((job.status == Status::Running).then_some(USUALLY_ENOUGH_S)).unwrap_or(None);
    let job = app.show(job, wait).await?;
    Ok((if job.status.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED }, Json(job)))
}

/// Cancel a job, discarding its work
#[utoipa::path(post, path = "/jobs/{id}/cancel", tag = "jobs", params(JobId),
    responses((status = 200, description = "The cancelled job.", body = JobRecord), (status = 404), (status = 409)))]
pub(super) async fn cancel_job(app: State, JobId(id): JobId) -> Result<Json<JobRecord>> {
    let job = app.store.cancel(&id).await?;
    if job.status != Status::Cancelled {
        return Err(Code::JobEnded
            .because(format!("the job has {} already; delete it instead", job.status.name())));
    }
    Ok(Json(job))
}

/// Delete a job that has ended and is not published
#[utoipa::path(delete, path = "/jobs/{id}", tag = "jobs", params(JobId),
    responses((status = 204, description = "Deleted."), (status = 404), (status = 409)))]
pub(super) async fn delete_job(app: State, JobId(id): JobId) -> Result<StatusCode> {
    app.store.delete(&id).await?;
    app.catalog.sync().await?;
    Ok(StatusCode::NO_CONTENT)
}
