//! A job's documents: its certificate, input and learned distribution, and its whole answer.

use std::collections::BTreeMap;

use axum::http::{HeaderValue, header};
use axum::response::Response;
use utoipa::ToSchema;

use super::error::{Code, Refusal, Result};
use super::jobs::JobId;
use super::{App, State};
use crate::formats::{CoverCertificate, NetworkCertificate, ResultBody, schema};
use crate::store::{Document, Packed};

/// Bytes that are JSON already.
pub(super) fn json(bytes: Vec<u8>) -> Response {
    let mut response = Response::new(bytes.into());
    response
        .headers_mut()
        .insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

/// An object of those members that have a value, which is JSON already.
pub(super) fn object(members: &[(&str, Option<&[u8]>)]) -> Vec<u8> {
    let mut json = b"{".to_vec();
    for (key, value) in members.iter().filter_map(|&(key, value)| Some((key, value?))) {
        let comma = if json.len() > 1 { "," } else { "" };
        json.extend(format!("{comma}\"{key}\":").bytes());
        json.extend_from_slice(value);
    }
    json.push(b'}');
    json
}

/// Numbers from which anyone can recompute `certified_bound`.
#[derive(ToSchema, serde::Serialize)]
#[serde(untagged)]
#[expect(dead_code, reason = "it describes JSON that is written without it")]
enum Certificate {
    /// For the covering problems: a price for each request, and a toll on each limit that binds.
    Cover(CoverCertificate),
    /// For multicut and Steiner tree: what each request offers each edge, zeros left out.
    Network(NetworkCertificate),
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes JSON that is written without it")]
struct Answer {
    result: ResultBody,
    /// The resources of every request.
    mapping: BTreeMap<String, Vec<String>>,
    /// For a job with capacities: `{capacity: {resource: load}}`.
    #[schema(nullable = false)]
    loads: Option<BTreeMap<String, BTreeMap<String, f64>>>,
    certificate: Certificate,
    /// For a log or a sampler: the distribution that was solved.
    #[schema(nullable = false)]
    distribution: Option<schema::DistributionBody>,
}

/// Get a job's whole answer
///
/// As `premap solve` prints it, and `premap verify` reads it.
#[utoipa::path(get, path = "/jobs/{id}/answer", tag = "results", params(JobId),
    responses((status = 200, description = "The answer.", body = Answer), (status = 404), (status = 409)))]
pub(super) async fn get_answer(app: State, JobId(id): JobId) -> Result<Response> {
    let entry = app.catalog.of_job(&id).await?;
    let result = app.store.job(&id).await?.result()?;
    let learned = app.store.optional_document(&id, Document::Solved).await?;
    // Read last, because this fails if the job was deleted meanwhile, where `learned` would not.
    let certificate = app.store.document(&id, Document::Certificate).await?;
    let write = move || {
        let learned = learned.as_ref().map(Packed::unpack).transpose()?;
        Ok(json(object(&[
            ("result", Some(&serde_json::to_vec(&result).map_err(Refusal::internal)?)),
            ("mapping", Some(&entry.table.to_json())),
            ("loads", entry.table.loads()),
            ("certificate", Some(&certificate.unpack()?)),
            ("distribution", learned.as_deref()),
        ])))
    };
    app.downloads.run(write).await
}

/// Get a job's certificate
#[utoipa::path(get, path = "/jobs/{id}/certificate", tag = "results", params(JobId),
    responses((status = 200, description = "The certificate.", body = Certificate), (status = 404), (status = 409)))]
pub(super) async fn get_certificate(app: State, JobId(id): JobId) -> Result<Response> {
    unpacked(&app, app.store.document(&id, Document::Certificate).await?).await
}

/// Get a job as it was submitted
///
/// For uploaded files, this is the job that they were converted to.
#[utoipa::path(get, path = "/jobs/{id}/input", tag = "results", params(JobId),
    responses((status = 200, description = "The job.", body = schema::JobRequest), (status = 404)))]
pub(super) async fn get_input(app: State, JobId(id): JobId) -> Result<Response> {
    unpacked(&app, app.store.document(&id, Document::Input).await?).await
}

/// Get the distribution learned from a log or a sampler
///
/// The result's costs and bounds, and the certificate, refer to it.
#[utoipa::path(get, path = "/jobs/{id}/distribution", tag = "results", params(JobId),
    responses((status = 200, description = "Scenarios.", body = schema::DistributionBody),
              (status = 404, description = "`unknown_job`; or `not_learned`, for a job whose distribution was given."),
              (status = 409)))]
pub(super) async fn get_distribution(app: State, JobId(id): JobId) -> Result<Response> {
    app.store.check_succeeded(&id).await?;
    let solved = app.store.optional_document(&id, Document::Solved).await?;
    let as_given =
        || Code::NotLearned.because("the job was solved for the distribution in its input");
    unpacked(&app, solved.ok_or_else(as_given)?).await
}

async fn unpacked(app: &App, document: Packed) -> Result<Response> {
    app.downloads.run(move || Ok(json(document.unpack()?))).await
}
