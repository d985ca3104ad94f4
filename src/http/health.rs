//! Probes for supervisors and load balancers.

use std::time::Duration;

use axum::Json;
use serde::Serialize;
use utoipa::ToSchema;

use super::error::Result;
use super::{State, catalog};
use crate::store;

/// Less than probes and scrapers usually wait, so that they get an answer during an outage.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Serialize, ToSchema)]
pub(super) struct Health {
    /// `ok`.
    status: &'static str,
    version: &'static str,
}

const HEALTHY: Health = Health { status: "ok", version: env!("CARGO_PKG_VERSION") };

/// Liveness
///
/// The server has loaded the published mappings and answers lookups, whatever the state of the
/// database.
#[utoipa::path(get, path = "/healthz", tag = "operations",
    responses((status = 200, description = "Alive.", body = Health)))]
pub(super) async fn liveness() -> Json<Health> {
    Json(HEALTHY)
}

/// Readiness
///
/// The database answers too, so jobs can be submitted, and no published mapping has failed to
/// load.
#[utoipa::path(get, path = "/readyz", tag = "operations",
    responses((status = 200, description = "Ready.", body = Health), (status = 503)))]
pub(super) async fn readiness(app: State) -> Result<Json<Health>> {
    promptly(app.store.version()).await?;
    if app.catalog.stale_names() > 0 {
        return Err(catalog::not_loaded());
    }
    Ok(Json(HEALTHY))
}

pub(super) async fn promptly<T>(query: impl Future<Output = store::Result<T>>) -> store::Result<T> {
    tokio::time::timeout(PATIENCE, query).await.unwrap_or(Err(store::Error::Timeout))
}
