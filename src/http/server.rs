//! Accepts connections, and takes each request through the gate to its handler.
//!
//! A single lookup is answered here directly: routing, extractors and middleware would cost more
//! than it does.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::Router;
use axum::http::{HeaderName, HeaderValue, Method, Request, header};
use axum::response::{IntoResponse, Response};

use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::Semaphore;
use tower::ServiceExt;
use tracing::Instrument;

use super::error;
use super::socket::{Socket, Stage};
use super::{App, lookup};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MAX_HEAD_BYTES: usize = 64 << 10;

pub fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(4096)
}

/// What one connection's requests share, so that they touch no counter in common with other
/// connections.
struct Connection {
    app: Arc<App>,
    router: Router,
    next_id: AtomicU64,
    stage: Stage,
}

/// After shutdown, returns when the requests in flight have been answered.
pub(super) async fn run(listener: TcpListener, app: Arc<App>, router: Router) {
    let patience = app.config.client_timeout();
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).max_header_size(MAX_HEAD_BYTES);
    // This runs from the end of the answer before. `Socket` hurries a head that has begun.
    http.header_read_timeout(app.config.idle_timeout());
    let open = GracefulShutdown::new();
    let room = Arc::new(Semaphore::new(app.config.max_connections as usize));
    if let Ok(address) = listener.local_addr() {
        tracing::info!("listening on http://{address}");
    }
    let accept = || async { (room.clone().acquire_owned().await, listener.accept().await) };
    while let Some((place, accepted)) = app.shutdown.run_until_cancelled(accept()).await {
        let stream = match accepted {
            Ok((stream, _)) => stream,
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let (high, low) = uuid::Uuid::new_v4().as_u64_pair();
        let stage = Stage::default();
        let socket = Socket::new(stream, patience, stage.clone());
        let connection = Arc::new(Connection {
            app: app.clone(),
            router: router.clone(),
            next_id: (high ^ low).into(),
            stage,
        });
        let service = service_fn(move |request| connection.clone().answer(request));
        let served = open.watch(http.serve_connection(TokioIo::new(socket), service));
        tokio::spawn(async move {
            let _ = served.await;
            drop(place);
        });
    }
    drop(listener);
    open.shutdown().await;
}

impl Connection {
    async fn answer(self: Arc<Self>, request: Request<Incoming>) -> Result<Response, Infallible> {
        self.stage.advance();
        let id = self.request_id(&request);
        let app = &self.app;
        let path = request.uri().path();
        let mut response =
            if let Err(refusal) = app.gate.admit(request.method(), path, request.headers()) {
                app.metrics.turned_away.inc();
                tracing::debug!(?id, code = ?refusal.code, "turned away");
                refusal.into_response()
            } else if request.method() == Method::GET && path.starts_with(lookup::PREFIX) {
                lookup::answer(app, request.uri(), request.headers()).await
            } else {
                let span = tracing::info_span!("request", id = id.to_str().unwrap_or_default());
                Box::pin(route(self.router.clone(), request).instrument(span)).await
            };
        response.headers_mut().insert(REQUEST_ID, id);
        self.stage.advance();
        Ok(response)
    }

    /// The client's own, if that is safe to log.
    fn request_id(&self, request: &Request<Incoming>) -> HeaderValue {
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:=".contains(byte);
        match request.headers().get(REQUEST_ID) {
            Some(id) if (1..=128).contains(&id.len()) && id.as_bytes().iter().all(is_plain) => {
                id.clone()
            }
            _ => self.next_id.fetch_add(1, Ordering::Relaxed).into(),
        }
    }
}

async fn route(router: Router, request: Request<Incoming>) -> Response {
    let Ok(response) = router.oneshot(request).await;
    let mut response = error::as_problem(response).await;
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
