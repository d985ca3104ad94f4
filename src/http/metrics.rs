//! Prometheus metrics and the access log. Labels come from fixed lists, never from what a client
//! sent.

use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::header;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use prometheus_client::encoding::text;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::error::{Refusal, Result};
use super::gate::Access;
use super::{App, State, health};
use crate::store::Status;

type Labels = Vec<(&'static str, String)>;

pub(super) struct Metrics {
    requests: Family<Labels, Counter>,
    durations: Family<Labels, Histogram>,
    lookups: Family<Labels, Counter>,
    pub lookups_found: Counter,
    pub lookups_refused: Counter,
    pub turned_away: Counter,
    pub jobs_read_back: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        let lookups = Family::<Labels, Counter>::default();
        let outcome =
            |name: &str| lookups.get_or_create(&vec![("outcome", name.to_owned())]).clone();
        Self {
            requests: Family::default(),
            durations: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.001, 4.0, 9))
            }),
            lookups_found: outcome("found"),
            lookups_refused: outcome("refused"),
            lookups,
            turned_away: Counter::default(),
            jobs_read_back: Counter::default(),
        }
    }
}

pub(super) async fn observe(app: State, request: Request, next: Next) -> Response {
    let route = request
        .extensions()
        .get::<MatchedPath>()
        .map_or("other", MatchedPath::as_str)
        .replace('*', "");
    let method = ["GET", "HEAD", "POST", "PUT", "DELETE"]
        .into_iter()
        .find(|&known| request.method() == known);
    let method = method.unwrap_or("other");
    let uri = request.uri().clone();
    let started = Instant::now();
    let response = next.run(request).await;
    let status = response.status().as_u16();
    let seconds = started.elapsed().as_secs_f64();
    let path = uri.path();
    // Lookups, probes and scrapes would drown everything else.
    if Access::needed_for(path) == Access::Full && path != "/metrics" {
        tracing::info!(method, path, status, seconds, "answered");
    } else {
        tracing::debug!(method, path, status, seconds, "answered");
    }
    let mut labels = vec![("method", method.to_owned()), ("route", route)];
    app.metrics.durations.get_or_create(&labels).observe(seconds);
    labels.push(("status", status.to_string()));
    app.metrics.requests.get_or_create(&labels).inc();
    response
}

/// Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "operations",
    responses((status = 200, description = "In the OpenMetrics text format.", body = String,
               content_type = "application/openmetrics-text")))]
pub(super) async fn scrape(app: State) -> Result<impl IntoResponse> {
    let mut registry = Registry::with_prefix("premap");
    register_own(&app, &mut registry);
    let census = health::promptly(app.store.census()).await;
    registry.register(
        "database_up",
        "Whether the database answers",
        ConstGauge::new(i64::from(census.is_ok())),
    );
    if let Ok(census) = census {
        let jobs = Family::<Labels, Gauge>::default();
        for (status, count) in Status::ALL.map(|status| (status, 0)).into_iter().chain(census.jobs)
        {
            jobs.get_or_create(&vec![("status", status.name().to_owned())]).set(count);
        }
        registry.register("jobs", "Jobs in the database", jobs);
        let oldest = ConstGauge::new(census.oldest_queued.as_secs_f64());
        registry.register(
            "oldest_queued_seconds",
            "The age of the oldest job that waits for a worker",
            oldest,
        );
    }
    let mut page = String::new();
    text::encode(&mut page, &registry).map_err(Refusal::internal)?;
    Ok((
        [(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
        page,
    ))
}

/// What this process knows without the database.
fn register_own(app: &App, registry: &mut Registry) {
    let App { metrics, catalog, config, waiters, analyses, .. } = app;
    registry.register(
        "http_requests",
        "Requests other than single lookups",
        metrics.requests.clone(),
    );
    registry.register(
        "http_request_seconds",
        "The time to an answer's first byte",
        metrics.durations.clone(),
    );
    registry.register("lookups", "Single lookups", metrics.lookups.clone());
    registry.register(
        "turned_away",
        "Requests refused for their key, host or origin",
        metrics.turned_away.clone(),
    );
    registry.register(
        "jobs_read_back",
        "Jobs parsed again for an analysis or an export",
        metrics.jobs_read_back.clone(),
    );
    let waiting = config.max_waiting_clients as usize - waiters.available_permits();
    for (name, help, count) in [
        ("published_mappings", "Published names in memory", catalog.published().by_name.len()),
        ("stale_mappings", "Published names whose job could not be loaded", catalog.stale_names()),
        ("cached_mappings", "Other mappings in memory", catalog.cached()),
        ("waiting_clients", "Clients that wait on a job", waiting),
        ("running_analyses", "Evaluations and explanations under way", analyses.in_use()),
    ] {
        registry.register(name, help, ConstGauge::new(count as i64));
    }
}
