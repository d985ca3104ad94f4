//! A job's documents: its mapping, certificate, input and learned distribution.

use std::collections::BTreeMap;

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use utoipa::ToSchema;

use super::error::{Code, Result};
use super::jobs::JobId;
use super::{App, State};
use crate::formats::{self, schema};
use crate::store::{Document, Packed};

/// Bytes that are JSON already.
pub(super) fn json(bytes: Vec<u8>) -> Response {
    let mut response = Response::new(bytes.into());
    response
        .headers_mut()
        .insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes JSON that is written without it")]
struct WholeMapping {
    /// The resources of every request.
    mapping: BTreeMap<String, Vec<String>>,
}

/// Numbers from which anyone can recompute `certified_bound`.
#[derive(ToSchema, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(dead_code, reason = "it describes JSON that is written without it")]
enum Certificate {
    /// For the covering problems: a price for each request.
    Prices(BTreeMap<String, f64>),
    /// For multicut and Steiner tree: what each request offers each edge, zeros left out.
    Shares(BTreeMap<String, BTreeMap<String, f64>>),
}

/// Get a job's whole mapping
#[utoipa::path(get, path = "/jobs/{id}/mapping", tag = "results", params(JobId),
    responses((status = 200, description = "JSON, or with `Accept: text/csv` a row for each request and resource.",
               content((WholeMapping = "application/json"), (String = "text/csv"))),
              (status = 404), (status = 409)))]
pub(super) async fn get_mapping(
    app: State,
    JobId(id): JobId,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let entry = app.catalog.of_job(&id).await?;
    let as_csv = quality(&headers, "text/csv") > quality(&headers, "application/json");
    let write = move || {
        let table = &entry.table;
        if !as_csv {
            return Ok(json([b"{\"mapping\":", &table.to_json()[..], b"}"].concat()));
        }
        let rows =
            table.requests.ids().map(|request| (&table.requests[request], table.row(request)));
        Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8")], formats::mapping_csv(rows))
            .into_response())
    };
    Ok(([(header::VARY, "accept")], app.reports.run(write).await?))
}

/// The weight that `Accept` gives this very type; 0 if it is not named.
fn quality(headers: &HeaderMap, kind: &str) -> f64 {
    let accepted =
        headers.get(header::ACCEPT).and_then(|list| list.to_str().ok()).unwrap_or_default();
    let weight = |range: &str| {
        let mut words = range.split(';').map(str::trim);
        let is_named = words.next()?.eq_ignore_ascii_case(kind);
        is_named
            .then(|| words.find_map(|word| word.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0))
    };
    accepted.split(',').find_map(weight).unwrap_or(0.0)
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
              (status = 404), (status = 409)))]
pub(super) async fn get_distribution(app: State, JobId(id): JobId) -> Result<Response> {
    app.store.check_succeeded(&id).await?;
    let solved = app.store.optional_document(&id, Document::Solved).await?;
    let as_given =
        || Code::NotLearned.because("the job was solved for the distribution in its input");
    unpacked(&app, solved.ok_or_else(as_given)?).await
}

async fn unpacked(app: &App, document: Packed) -> Result<Response> {
    app.reports.run(move || Ok(json(document.unpack()?))).await
}
