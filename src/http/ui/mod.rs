//! The dashboard at `/` and the API browser at `/docs`: static files, compiled into the binary.
//!
//! They hold no data, so they are served without a key; the pages send it with each call to the
//! API.

use std::borrow::Cow;
use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::http::header;
use axum::routing::{MethodRouter, get};

/// Only this server's files may run or load, and no string may be parsed as markup.
const DASHBOARD_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";

/// Swagger UI writes markup of its own and keeps its icons in `data:` addresses.
const DOCS_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// Pairs each file's name with its text.
macro_rules! embed {
    ($folder:literal: $($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!($folder, $name)))),+]
    };
}

const ASSETS: &[(&str, &str)] = embed!["assets/":
    "compare/facts.js",
    "compare/tables.js",
    "docs.js",
    "job/actions.js",
    "job/catalog.js",
    "job/convergence.js",
    "job/costs.js",
    "job/explain.js",
    "job/graph.js",
    "job/input.js",
    "job/live.js",
    "job/loads.js",
    "job/map.js",
    "job/mapping.js",
    "job/moves.js",
    "job/network.js",
    "job/plan.js",
    "job/proof.js",
    "job/result.js",
    "job/scenario.js",
    "job/sites.js",
    "job/splits.js",
    "job/summary.js",
    "lib/api.js",
    "lib/chart.js",
    "lib/dialog.js",
    "lib/dom.js",
    "lib/events.js",
    "lib/format.js",
    "lib/headline.js",
    "lib/key.js",
    "lib/notes.js",
    "lib/notices.js",
    "lib/pager.js",
    "lib/publications.js",
    "lib/viewport.js",
    "lib/widgets.js",
    "logo.svg",
    "main.js",
    "pages/again.js",
    "pages/compare.js",
    "pages/home.js",
    "pages/job.js",
    "pages/jobs.js",
    "pages/placement.js",
    "pages/published.js",
    "style/base.css",
    "style/charts.css",
    "style/controls.css",
    "style/panels.css",
    "submit/examples.js",
    "submit/fields.js",
    "submit/form.js",
    "submit/preview.js",
    "submit/resources.js",
    "submit/roles.js",
    "submit/settings.js",
    "submit/upload.js",
    "submit/warehouses.js",
];

const EXAMPLES: &[(&str, &str)] = embed!["../../../examples/":
    "depots.json",
    "edge-cover.json",
    "lab-panels.json",
    "multicover.json",
    "multicut.json",
    "placement.json",
    "steiner-tree.json",
    "vertex-cover.json",
];

const SWAGGER_FILES: [&str; 2] = ["swagger-ui-bundle.js", "swagger-ui.css"];

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let mut router = Router::new()
        .route("/", file("index.html", include_str!("index.html").into(), DASHBOARD_POLICY))
        .route("/docs", file("docs.html", include_str!("docs.html").into(), DOCS_POLICY));
    let own = ASSETS.iter().chain(EXAMPLES).map(|&(name, text)| (name, Bytes::from(text)));
    for (name, body) in own.chain(SWAGGER_FILES.map(|name| (name, swagger_file(name)))) {
        router = router.route(&format!("/assets/{name}"), file(name, body, DASHBOARD_POLICY));
    }
    router
}

fn file<S: Clone + Send + Sync + 'static>(
    name: &str,
    body: Bytes,
    policy: &'static str,
) -> MethodRouter<S> {
    let headers = [
        (header::CONTENT_TYPE, content_type(name)),
        (header::CONTENT_SECURITY_POLICY, policy),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        // After an upgrade, a browser must not mix modules of two releases.
        (header::CACHE_CONTROL, "no-cache"),
    ];
    get((headers, body))
}

fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "application/json",
    }
}

fn swagger_file(name: &str) -> Bytes {
    let file = utoipa_swagger_ui::serve(name, Arc::default()).ok().flatten();
    match file.expect("the vendored Swagger UI holds this file").bytes {
        Cow::Borrowed(bytes) => bytes.into(),
        Cow::Owned(bytes) => bytes.into(),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use axum::body::{Body, to_bytes};
    use axum::http::Request;
    use tower::ServiceExt;

    use super::*;

    #[tokio::test]
    async fn every_file_of_the_assets_folder_is_served() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/http/ui");
        let mut pending = vec![root.join("assets")];
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
                continue;
            }
            let address = format!("/{}", path.strip_prefix(&root).unwrap().display());
            let response = router::<()>()
                .oneshot(Request::get(&address).body(Body::empty()).unwrap())
                .await
                .unwrap();
            assert_eq!(response.status(), 200, "{address} is missing from ASSETS");
            assert_eq!(
                to_bytes(response.into_body(), usize::MAX).await.unwrap(),
                std::fs::read(&path).unwrap()
            );
        }
    }
}
