//! The OpenAPI document: the routes' own descriptions, completed with what they all share.

use std::sync::LazyLock;

use axum::http::header;
use axum::response::IntoResponse;
use utoipa::OpenApi;
use utoipa::openapi::link::Link;
use utoipa::openapi::path::Operation;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, Ref, RefOr, Response, ResponseBuilder};

use super::error::{PROBLEM_JSON, Refusal};
use super::gate::Access;
use crate::store::Status;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "premap",
        description = "Submit a problem and its demand, get the mapping of least expected cost with a proof, and look \
                       it up. A *request* is something that may be asked for; a *resource* is paid for once per \
                       scenario if any request uses it; a *mapping* fixes in advance the resources of every request."
    ),
    servers((url = ".", description = "Where this document is served, under any path prefix.")),
    tags(
        (name = "jobs", description = "Submit, follow and end solves."),
        (name = "lookups", description = "Read a mapping. The read key allows these alone."),
        (name = "results", description = "What a job found, and why."),
        (name = "publishing", description = "Which job each name stands for."),
        (name = "operations", description = "Probes, metrics and this document."),
    ),
    components(schemas(Refusal, Status))
)]
struct Front;

const REFUSALS: [(&str, &str); 12] = [
    ("400", "The body, path or query cannot be read."),
    ("401", "The key is missing or wrong."),
    (
        "403",
        "The key allows lookups only; or, on a server without a key, the host or origin is foreign.",
    ),
    ("404", "No such job, name or request."),
    ("406", "The answer cannot be written in that format."),
    ("408", "The body came too slowly."),
    ("409", "The job is not in a state that allows this."),
    ("413", "Over a limit."),
    ("415", "The Content-Encoding is neither gzip nor zstd."),
    ("422", "Readable, but wrong."),
    ("429", "Too many jobs, waiting clients or uploads. See Retry-After."),
    ("503", "The database is unavailable, a mapping is not loaded, or the call ran out of time."),
];

/// What can be called with the id of any job that has just been submitted. Its moves and its
/// learned distribution are left out, since not every job has those.
const FOR_ANY_JOB: [&str; 12] = [
    "get_job",
    "follow_job",
    "stop_job",
    "cancel_job",
    "delete_job",
    "get_input",
    "get_mapping",
    "get_loads",
    "get_answer",
    "get_certificate",
    "explain",
    "evaluate",
];

/// This document
#[utoipa::path(get, path = "/openapi.yaml", tag = "operations",
    responses((status = 200, description = "OpenAPI 3.1.", content_type = "application/yaml")))]
pub(super) async fn get_spec() -> impl IntoResponse {
    static YAML: LazyLock<String> = LazyLock::new(yaml);
    ([(header::CONTENT_TYPE, "application/yaml")], YAML.as_str())
}

fn yaml() -> String {
    let mut spec = Front::openapi().merge_from(super::api().into_openapi());
    for (path, mut item) in std::mem::take(&mut spec.paths.paths) {
        for operation in
            [&mut item.get, &mut item.post, &mut item.put, &mut item.delete].into_iter().flatten()
        {
            complete(operation, Access::needed_for(&path));
            link(operation);
        }
        // OpenAPI has no way to say that a parameter may hold slashes.
        spec.paths.paths.insert(path.replace('*', ""), item);
    }
    let components = spec.components.get_or_insert_default();
    components.add_security_scheme("key", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    for (status, description) in REFUSALS {
        components.responses.insert(format!("Error{status}"), refusal(description));
    }
    spec.to_yaml().expect("the document is plain data")
}

fn refusal(description: &str) -> RefOr<Response> {
    let problem = Content::new(Some(Ref::from_schema_name("Error")));
    ResponseBuilder::new().description(description).content(PROBLEM_JSON, problem).into()
}

/// Says which calls can follow from what this one makes.
fn link(operation: &mut Operation) {
    let to = |target: &str| Link::builder().operation_id(target);
    let (status, links): (_, Vec<_>) = match operation.operation_id.as_deref() {
        Some("submit_job") => {
            let id = "$response.body#/id";
            let publish = to("publish").request_body(Some(serde_json::json!({"job": id})));
            let links = FOR_ANY_JOB.map(|target| to(target).parameter("id", id));
            ("202", links.into_iter().chain([publish]).collect())
        }
        Some("publish") => ("200", vec![to("withdraw").parameter("name", "$response.body#/name")]),
        _ => return,
    };
    if let Some(RefOr::T(response)) = operation.responses.responses.get_mut(status) {
        let links = links.into_iter().map(|link| link.build());
        response.links.extend(links.map(|link| (link.operation_id.clone(), RefOr::T(link))));
    }
}

/// Adds the refusals that follow from the kind of route, and gives every refusal its body. One that
/// the route describes itself keeps that description.
fn complete(operation: &mut Operation, access: Access) {
    let mut implied = vec!["403"];
    if access != Access::Public {
        implied.extend(["400", "401", "503"]);
        operation.security = Some(vec![SecurityRequirement::new::<_, _, &str>("key", [])]);
    }
    if operation.request_body.is_some() {
        implied.extend(["408", "413", "415", "429"]);
    }
    let responses = &mut operation.responses.responses;
    for (status, _) in REFUSALS {
        let response = match responses.get(status) {
            Some(RefOr::T(own)) if !own.description.is_empty() => refusal(&own.description),
            None if !implied.contains(&status) => continue,
            _ => RefOr::Ref(Ref::from_response_name(format!("Error{status}"))),
        };
        responses.insert(status.into(), response);
    }
}
