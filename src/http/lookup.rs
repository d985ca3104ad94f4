//! Lookups: the resources of one request, or of one realised scenario.

use std::borrow::Cow;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::Query;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use foldhash::fast::RandomState;
use indexmap::IndexSet;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;
use utoipa::{IntoParams, ToSchema};

use super::body::{self, MAX_SMALL_BODY, Received, clipped};
use super::catalog::{Entry, not_loaded};
use super::error::{Code, Refusal, Result};
use super::jobs::JobId;
use super::{App, State, results};
use crate::formats::{Fault, List};
use crate::model::Request;
use crate::store::{LookupTable, Served};

pub(super) const PREFIX: &str = "/mapping/";

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct Source {
    /// The published name to read.
    #[param(default = "default")]
    name: Option<String>,
    /// Read this job's mapping instead, published or not. Not together with `name`.
    job: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Lookup<'a> {
    request: &'a str,
    /// With copies, all that hold it.
    resources: Vec<&'a str>,
    /// The job whose mapping answered.
    #[schema(format = "uuid")]
    job: &'a str,
}

/// The requests that arrived together.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Arrivals<'a> {
    #[serde(borrow)]
    #[schema(value_type = Vec<AnyId>)]
    requests: Vec<&'a RawValue>,
}

/// A string, or an integer that stands for its decimal string.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it describes JSON that is read without it")]
enum AnyId {
    Text(String),
    Integer(i64),
}

#[derive(Serialize, ToSchema)]
struct ScenarioLookup<'a> {
    /// With copies, each request has the one resource that serves it.
    #[schema(value_type = BTreeMap<String, Vec<String>>)]
    mapping: ScenarioMapping<'a>,
    /// Each resource that any of the requests uses, once.
    resources: &'a [&'a str],
    /// What the scenario costs: those resources, any connections, and `fixed_cost`.
    cost: f64,
    /// The part of `cost` that every scenario pays for the open resources, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed_cost: Option<f64>,
    #[schema(format = "uuid")]
    job: &'a str,
}

/// Written straight from the table, so that a request costs no allocation.
struct ScenarioMapping<'a> {
    table: &'a LookupTable,
    requests: &'a IndexSet<Request, RandomState>,
    served: &'a Served<'a>,
}

impl Serialize for ScenarioMapping<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let row = |&request| (&self.table.requests[request], List(self.served.row(request)));
        serializer.collect_map(self.requests.iter().map(row))
    }
}

/// Look up one request
///
/// Answered from memory. The `ETag` changes only when another job is published.
#[utoipa::path(get, path = "/mapping/{*u}", tag = "lookups",
    params(("u" = String, Path, description = "The request's id, percent-encoded. It may hold `/`."), Source,
           ("If-None-Match" = Option<String>, Header, nullable = false, description = "An earlier `ETag`.")),
    responses((status = 200, description = "Its resources.", body = Lookup, headers(("ETag" = String))),
              (status = 304, description = "The same job is still published."),
              (status = 404), (status = 409), (status = 422)))]
pub(super) async fn look_up(app: State, uri: Uri, headers: HeaderMap) -> Response {
    answer(&app, &uri, &headers).await
}

/// For a path that begins with [`PREFIX`].
pub(super) async fn answer(app: &App, uri: &Uri, headers: &HeaderMap) -> Response {
    let source = match uri.query() {
        None => Ok(Source::default()),
        Some(_) => Query::try_from_uri(uri)
            .map(|query| query.0)
            .map_err(|error| Code::Unreadable.because(error)),
    };
    let entry = match source {
        Ok(source) => source.entry(app).await,
        Err(refusal) => Err(refusal),
    };
    let found = entry.and_then(|entry| find(&entry, &uri.path()[PREFIX.len()..], headers));
    if found.is_ok() { &app.metrics.lookups_found } else { &app.metrics.lookups_refused }.inc();
    found.unwrap_or_else(Refusal::into_response)
}

fn find(entry: &Entry, encoded: &str, headers: &HeaderMap) -> Result<Response> {
    let not_text =
        |_| Code::Unreadable.because("the request's id is not UTF-8 once percent-decoded");
    let name = percent_decode_str(encoded).decode_utf8().map_err(not_text)?;
    let request = entry
        .table
        .requests
        .get(&name)
        .ok_or_else(|| Code::UnknownRequest.because(unknown_request(&name)))?;
    let mut response = if is_fresh(headers, &entry.etag) {
        StatusCode::NOT_MODIFIED.into_response()
    } else {
        let lookup = Lookup {
            request: &name,
            resources: entry.table.row(request).collect(),
            job: &entry.job,
        };
        results::json(serde_json::to_vec(&lookup).map_err(Refusal::internal)?)
    };
    response.headers_mut().insert(header::ETAG, entry.etag.clone());
    Ok(response)
}

fn is_fresh(headers: &HeaderMap, etag: &HeaderValue) -> bool {
    let lists =
        headers.get_all(header::IF_NONE_MATCH).into_iter().filter_map(|list| list.to_str().ok());
    lists
        .flat_map(|list| list.split(','))
        .map(str::trim)
        .any(|tag| tag == "*" || tag.trim_start_matches("W/") == etag)
}

pub(super) fn unknown_request(name: &str) -> String {
    format!("the mapping has no request {:?}", clipped(name))
}

pub(super) fn unknown_name(name: &str) -> Refusal {
    Code::UnknownName.because(format!(
        "nothing is published as {:?}; GET /mappings lists the names",
        clipped(name)
    ))
}

impl Source {
    async fn entry(&self, app: &App) -> Result<Arc<Entry>> {
        match (&self.name, &self.job) {
            (name, None) => {
                let name = name.as_deref().unwrap_or("default");
                let published = app.catalog.published();
                published.by_name.get(name).cloned().ok_or_else(|| {
                    if published.stale.contains_key(name) {
                        not_loaded()
                    } else {
                        unknown_name(name)
                    }
                })
            }
            // Boxed, so that the common case does not carry this one's large future.
            (None, Some(job)) => Box::pin(app.catalog.of_job(&JobId::parse(job)?.0)).await,
            (Some(_), Some(_)) => Err(Code::Invalid.because("give ?name= or ?job=, not both")),
        }
    }
}

/// Look up a scenario
///
/// The resources and the cost of requests that arrived together, all from one version of the
/// mapping. With copies, the resources are the cheapest set that holds all the requests.
#[utoipa::path(post, path = "/mapping", tag = "lookups", params(Source), request_body = Arrivals,
    responses((status = 200, description = "What serves them, and its cost.", body = ScenarioLookup),
              (status = 404), (status = 409), (status = 422)))]
pub(super) async fn look_up_scenario(
    app: State,
    source: Query<Source>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    let body = app.bodies.read(&headers, body, MAX_SMALL_BODY).await?;
    let entry = source.entry(&app).await?;
    if body.is_light() {
        serve(&entry, body)
    } else {
        app.scenarios.run(move || serve(&entry, body)).await
    }
}

fn serve(Entry { table, job, .. }: &Entry, body: Received) -> Result<Response> {
    const MAX_FAULTS: usize = 100;
    let bytes = body.decode()?;
    let ids = body::object::<Arrivals>(&bytes)?.requests;
    let most = ids.len().min(table.requests.len());
    let mut requests = IndexSet::with_capacity_and_hasher(most, RandomState::default());
    let mut unknown = Vec::new();
    for (index, id) in ids.into_iter().enumerate() {
        let pointer = || format!("/requests/{index}");
        let name = id_text(id)
            .ok_or_else(|| Refusal::invalid_at(&pointer(), "must be a string or an integer"))?;
        match table.requests.get(&name) {
            Some(request) => {
                requests.insert(request);
            }
            None if unknown.len() == MAX_FAULTS => break,
            None => unknown.push(Fault { pointer: pointer(), detail: unknown_request(&name) }),
        }
    }
    if !unknown.is_empty() {
        return Err(Refusal::listing(Code::UnknownRequest, unknown));
    }
    let served = &table.serve(requests.iter().copied());
    let lookup = ScenarioLookup {
        mapping: ScenarioMapping { table, requests: &requests, served },
        resources: &served.resources,
        cost: served.cost,
        fixed_cost: Some(table.fixed_cost).filter(|&cost| cost > 0.0),
        job,
    };
    Ok(results::json(serde_json::to_vec(&lookup).map_err(Refusal::internal)?))
}

/// An integer of any size stands for its digits. Only a string with escapes is copied.
fn id_text(id: &RawValue) -> Option<Cow<'_, str>> {
    let json = id.get();
    match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if !text.contains('\\') => Some(text.into()),
        Some(_) => serde_json::from_str(json).ok(),
        None => {
            let is_integer = json.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
            is_integer.then_some(json.into())
        }
    }
}
