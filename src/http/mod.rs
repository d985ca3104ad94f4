//! The HTTP API. `server` takes each request through `gate`, and then to `lookup` or to the router
//! below.

mod analysis;
mod background;
mod body;
mod catalog;
mod downloads;
mod error;
mod events;
mod gate;
mod health;
mod jobs;
mod lookup;
mod metrics;
mod preview;
mod publications;
mod results;
mod server;
mod socket;
mod solved;
mod spec;
mod submit;
mod ui;
mod upload;
mod waiting;

use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::response::IntoResponse;
use axum::{Router, middleware};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use server::bind;

use crate::config::Config;
use crate::formats::export::Format;
use crate::store::Store;
use crate::worker::Context;

/// What the handlers share.
struct App {
    config: Arc<Config>,
    store: Store,
    shutdown: CancellationToken,
    gate: gate::Gate,
    catalog: catalog::Catalog,
    bodies: body::Reader,
    /// Apart, so that no kind of call queues behind a slower kind.
    scenarios: background::Lane,
    intake: background::Lane,
    downloads: background::Lane,
    /// Downloads that need the whole job.
    exports: background::Lane,
    analyses: background::Lane,
    waiters: Arc<Semaphore>,
    solved: solved::Cache,
    metrics: metrics::Metrics,
}

type State = axum::extract::State<Arc<App>>;

pub struct Server(Arc<App>);

impl Server {
    /// Loads the published mappings.
    pub async fn new(Context { config, store, shutdown }: Context) -> Result<Self, String> {
        let lane = || background::Lane::new(config.call_timeout());
        let app = App {
            gate: gate::Gate::new(&config),
            catalog: catalog::Catalog::new(store.clone(), config.cache_mb << 20, lane()),
            bodies: body::Reader::new(&config),
            scenarios: lane(),
            intake: lane(),
            downloads: lane(),
            exports: lane(),
            analyses: lane(),
            waiters: Arc::new(Semaphore::new(config.max_waiting_clients as usize)),
            solved: solved::Cache::default(),
            metrics: metrics::Metrics::new(),
            config,
            store,
            shutdown,
        };
        let loaded = app.catalog.sync().await;
        loaded.map_err(|error| format!("cannot load the published mappings: {error}"))?;
        Ok(Self(Arc::new(app)))
    }

    /// Answers until shutdown.
    pub async fn run(self, listener: TcpListener) {
        let Self(app) = self;
        tokio::select! {
            () = server::run(listener, app.clone(), router(app.clone())) => {}
            () = app.catalog.follow() => {}
        }
    }
}

/// Every documented route. The spec is made from this list, so the two cannot differ.
fn api() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new()
        .routes(routes!(submit::submit_job, jobs::list_jobs))
        .routes(routes!(preview::preview_files))
        .routes(routes!(jobs::get_job, jobs::delete_job))
        .routes(routes!(events::follow_job))
        .routes(routes!(jobs::stop_job))
        .routes(routes!(jobs::cancel_job))
        .routes(routes!(downloads::get_mapping))
        .routes(routes!(downloads::get_loads))
        .routes(routes!(downloads::get_moves))
        .routes(routes!(results::get_answer))
        .routes(routes!(results::get_certificate))
        .routes(routes!(results::get_input))
        .routes(routes!(results::get_distribution))
        .routes(routes!(analysis::explain))
        .routes(routes!(analysis::evaluate))
        .routes(routes!(lookup::look_up))
        .routes(routes!(lookup::look_up_scenario))
        .routes(routes!(publications::list_publications))
        .routes(routes!(publications::publish, publications::withdraw))
        .routes(routes!(health::liveness))
        .routes(routes!(health::readiness))
        .routes(routes!(metrics::scrape))
        .routes(routes!(spec::get_spec))
}

fn router(app: Arc<App>) -> Router {
    // A whole mapping or job shrinks severalfold. Small answers, event streams and workbooks are
    // sent as they are.
    let workbooks = NotForContentType::const_new(Format::Xlsx.media_type());
    let large_documents = SizeAbove::new(60_000).and(NotForContentType::SSE).and(workbooks);
    Router::from(api())
        .merge(ui::router())
        // `body::Reader` sets the limits.
        .layer(DefaultBodyLimit::disable())
        .layer(CatchPanicLayer::custom(|_| {
            error::Refusal::internal("a handler panicked").into_response()
        }))
        .layer(
            CompressionLayer::new()
                .quality(CompressionLevel::Fastest)
                .compress_when(large_documents),
        )
        .layer(middleware::from_fn_with_state(app.clone(), metrics::observe))
        .with_state(app)
}
