//! `POST /jobs`: validates a job in full, and stores it before answering.

use axum::Json;
use axum::extract::{Query, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::{IntoParams, ToSchema};

use super::body::Received;
use super::error::{Code, Refusal, Result};
use super::jobs::JobId;
use super::upload::{self, JobFiles};
use super::{App, State};
use crate::config::Config;
use crate::formats::schema::JobRequest;
use crate::formats::{self, Submission};
use crate::model::Demand;
use crate::store::{self, JobRecord, NewJob, Packed, hex};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct SubmitQuery {
    /// Hold the answer until the job has ended, for at most this many seconds.
    #[param(minimum = 0)]
    wait: Option<f64>,
    /// Validate only, and store nothing.
    dry_run: Option<bool>,
}

/// What a dry run found.
#[derive(Serialize, ToSchema)]
struct Validation {
    /// Always true: a job that is not valid is refused.
    valid: bool,
    name: String,
    /// How many the problem has.
    requests: usize,
    resources: usize,
    /// What was assumed or dropped in reading uploaded files.
    notes: Vec<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Submitted {
    Job(Box<JobRecord>),
    DryRun(Validation),
}

fn example() -> serde_json::Value {
    serde_json::json!({
        "problem": {"type": "set_cover", "sets": [
            {"id": "lipid", "cost": 9, "elements": ["ldl", "hdl"]},
            {"id": "ldl-alone", "cost": 6, "elements": ["ldl"]},
            {"id": "hdl-alone", "cost": 6, "elements": ["hdl"]},
        ]},
        "distribution": {"type": "independent", "probabilities": {"ldl": 0.9, "hdl": 0.8}},
    })
}

/// Submit a job
///
/// The job is durable once this answers. The body may be compressed with `Content-Encoding: gzip`
/// or `zstd`.
#[utoipa::path(post, path = "/jobs", tag = "jobs",
    params(SubmitQuery,
           ("Idempotency-Key" = Option<String>, Header, nullable = false, pattern = "^[ -~]{1,255}$",
            description = "Sent again with the same job, returns the first one instead of making another.")),
    request_body(content((JobRequest = "application/json", example = json!(example())),
                         (JobFiles = "multipart/form-data"))),
    responses((status = 202, description = "Stored.", body = JobRecord, headers(("Location" = String))),
              (status = 200, description = "The job has ended within `wait`, or this was a dry run.", body = Submitted),
              (status = 422)))]
pub(super) async fn submit_job(
    app: State,
    query: Query<SubmitQuery>,
    request: Request,
) -> Result<Response> {
    let (head, body) = request.into_parts();
    let key = idempotency_key(&head.headers)?;
    let body = app.bodies.read(&head.headers, body, app.config.max_file_bytes).await?;
    let config = app.config.clone();
    let runtime = tokio::runtime::Handle::current();
    let (job, validation) =
        app.intake.run(move || runtime.block_on(admit(&config, head, body, key))).await?;
    let wait = app.wait(query.wait)?;
    if query.dry_run == Some(true) {
        check_warm_start(&app, &job).await?;
        return Ok(Json(Submitted::DryRun(validation)).into_response());
    }
    let job = app.store.submit(job, app.config.max_queued_jobs).await?;
    tracing::info!(job = job.id, "accepted");
    let job = app.show(job, wait).await?;
    let location = [(header::LOCATION, format!("/jobs/{}", job.id))];
    let status = if query.wait.is_some() && job.status.has_ended() {
        StatusCode::OK
    } else {
        StatusCode::ACCEPTED
    };
    Ok((status, location, Json(Submitted::Job(Box::new(job)))).into_response())
}

fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>> {
    let Some(key) = headers.get("idempotency-key") else { return Ok(None) };
    let key = key.to_str().ok().filter(|key| (1..=255).contains(&key.len()) && !key.contains('\t'));
    Ok(Some(
        key.ok_or_else(|| {
            Code::Invalid.because("Idempotency-Key must be 1 to 255 printable ASCII characters")
        })?
        .into(),
    ))
}

/// It computes for as long as the job is large, and waits for nothing: the multipart reader alone
/// makes it `async`.
async fn admit(
    config: &Config,
    head: Parts,
    body: Received,
    key: Option<String>,
) -> Result<(NewJob, Validation)> {
    let limits = config.limits();
    let mut json = body.decode()?;
    let mut notes = Vec::new();
    let submission = if upload::is_multipart(&head.headers) {
        let converted = formats::convert(upload::read(head, json).await?, &limits)?;
        let submission = converted.check(&limits)?;
        json = converted.json.into();
        notes = converted.notes;
        submission
    } else {
        formats::read_job(&json, &limits)?
    };
    let Submission { name, publish, priority, webhook, warm_start, job } = submission;
    if let Demand::Oracle { url, .. } = &job.demand {
        config
            .outbound()
            .check(url)
            .map_err(|reason| Refusal::invalid_at("/distribution/url", reason))?;
    }
    if let Some(url) = &webhook {
        config.check_webhook(url).map_err(|reason| Refusal::invalid_at("/webhook", reason))?;
    }
    let warm_start = warm_start
        .map(|id| JobId::parse(&id).map_err(|_| store::Error::NoWarmStart))
        .transpose()?;
    let requests = job.problem.requests.len();
    let resources = job.problem.resources.len();
    let validation =
        Validation { valid: true, name: name.clone(), requests, resources, notes: notes.clone() };
    let job = NewJob {
        name,
        priority,
        publish,
        // The default limit may be over the operator's.
        time_limit_s: job.options.time_limit_s.min(limits.max_time_limit_s),
        webhook,
        warm_start: warm_start.map(|id| id.0),
        // Of the job and not of the body, whose multipart boundary differs each time.
        idempotency: key.map(|key| (key, hex(&Sha256::digest(&json)))),
        notes,
        input: Packed::new(&json),
    };
    Ok((job, validation))
}

/// For a dry run. A real submission has the store check this, in its transaction.
async fn check_warm_start(app: &App, job: &NewJob) -> store::Result<()> {
    let Some(earlier) = &job.warm_start else { return Ok(()) };
    app.store.check_succeeded(earlier).await.map_err(|error| match error {
        store::Error::UnknownJob | store::Error::NoResult(_) => store::Error::NoWarmStart,
        error => error,
    })
}
