//! `/mappings`: what is published, and publishing, rolling back and withdrawing by hand.

use axum::Json;
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::body::{self, MAX_SMALL_BODY};
use super::error::{Code, Result};
use super::jobs::JobId;
use super::{State, lookup};
use crate::formats::is_name;
use crate::store::Publication;

#[derive(Serialize, ToSchema)]
pub(super) struct PublicationList {
    /// Sorted by name.
    mappings: Vec<Publication>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PublishRequest {
    /// A job that has succeeded.
    #[schema(format = "uuid")]
    job: String,
}

/// List what is published
#[utoipa::path(get, path = "/mappings", tag = "publishing",
    responses((status = 200, description = "Every published name.", body = PublicationList)))]
pub(super) async fn list_publications(app: State) -> Result<Json<PublicationList>> {
    let mappings = app.store.publications().await?;
    app.catalog.sync().await?;
    Ok(Json(PublicationList { mappings }))
}

/// Publish a job under a name, or roll back to one
///
/// No job submitted before this call will take the name from it.
#[utoipa::path(put, path = "/mappings/{name}", tag = "publishing", params(("name" = String, Path)),
    request_body = PublishRequest,
    responses((status = 200, description = "This server's lookups now see it.", body = Publication),
              (status = 404), (status = 409), (status = 422)))]
pub(super) async fn publish(
    app: State,
    name: Path<String>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<Publication>> {
    let body = app.bodies.read(&headers, body, MAX_SMALL_BODY).await?;
    let request: PublishRequest = app.scenarios.run(move || body::object(&body.decode()?)).await?;
    if !is_name(&name) {
        return Err(Code::Invalid
            .because("a name has 1 to 200 bytes, no control characters, and is not . or .."));
    }
    let publication = app.store.publish(&name, &JobId::parse(&request.job)?.0).await?;
    tracing::info!(name = ?publication.name, job = publication.job, "published");
    app.catalog.sync_for(&publication.job).await?;
    Ok(Json(publication))
}

/// Withdraw a name
///
/// Its job stays. No job submitted before this call will publish under the name.
#[utoipa::path(delete, path = "/mappings/{name}", tag = "publishing", params(("name" = String, Path)),
    responses((status = 204, description = "Withdrawn."), (status = 404)))]
pub(super) async fn withdraw(app: State, Path(name): Path<String>) -> Result<StatusCode> {
    if !is_name(&name) || !app.store.withdraw(&name).await? {
        return Err(lookup::unknown_name(&name));
    }
    tracing::info!(?name, "withdrawn");
    app.catalog.sync().await?;
    Ok(StatusCode::NO_CONTENT)
}
