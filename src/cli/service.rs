//! The commands that run the service.

use std::io::IsTerminal;
use std::sync::Arc;
use std::time::Duration;

use rustix::process::{self, Resource, Rlimit};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::console::Failure;
use super::health;
use crate::config::{Config, LogFormat, LogLevel, Settings};
use crate::store::Store;
use crate::worker::Context;
use crate::{http, worker};

/// Within the ten seconds that Docker allows by default.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(8);

#[derive(clap::Subcommand)]
pub enum ServiceCommand {
    /// Run the HTTP API, with workers
    Serve(Box<Settings>),
    /// Run workers only, on the database of a server
    Worker(Box<Settings>),
    /// Exit 0 if the server or worker with these settings is alive; an image's health check
    #[command(hide = true)]
    Probe(Box<Settings>),
    /// One solve, on behalf of a worker
    #[command(hide = true)]
    SolverProcess,
}

pub fn run(command: ServiceCommand) -> Result<(), Failure> {
    use Failure::BadInput;
    let outcome = match command {
        ServiceCommand::Serve(given) => {
            operate(given.resolve().and_then(Config::for_server).map_err(BadInput)?, true)
        }
        ServiceCommand::Worker(given) => {
            operate(given.resolve().and_then(Config::for_worker).map_err(BadInput)?, false)
        }
        ServiceCommand::Probe(given) => health::probe(&given.resolve().map_err(BadInput)?),
        ServiceCommand::SolverProcess => {
            worker::run_child().map_err(|error| format!("no worker listens: {error}"))
        }
    };
    outcome.map_err(Failure::Failed)
}

fn operate(config: Config, serves: bool) -> Result<(), String> {
    start_logging(&config);
    // The usual soft limit of 1,024 files is far below `max_connections`.
    let files = process::getrlimit(Resource::Nofile).maximum;
    let _ = process::setrlimit(Resource::Nofile, Rlimit { current: files, maximum: files });
    let runtime =
        tokio::runtime::Runtime::new().map_err(|error| format!("cannot start: {error}"))?;
    let outcome = runtime.block_on(async {
        let shutdown = CancellationToken::new();
        tokio::select! {
            outcome = work(config, serves, shutdown.clone()) => outcome,
            outcome = obey_signals(&shutdown) => {
                outcome.map_err(|error| format!("cannot handle signals: {error}"))
            }
        }
    });
    runtime.shutdown_background();
    outcome
}

async fn work(config: Config, serves: bool, shutdown: CancellationToken) -> Result<(), String> {
    let listener = serves.then(|| http::bind(config.listen)).transpose();
    let listener =
        listener.map_err(|error| format!("cannot listen on {}: {error}", config.listen))?;
    let Some(store) = shutdown.run_until_cancelled(Store::open(&config)).await else {
        return Ok(());
    };
    let context = Context { config: Arc::new(config), store: store?, shutdown };
    let outcome = run_until_shutdown(&context, listener).await;
    context.store.close().await;
    outcome
}

async fn run_until_shutdown(
    context: &Context,
    listener: Option<TcpListener>,
) -> Result<(), String> {
    let address = listener.as_ref().and_then(|listener| listener.local_addr().ok());
    let mut server = None;
    if listener.is_some() {
        let loading = context.shutdown.run_until_cancelled(http::Server::new(context.clone()));
        let Some(loaded) = loading.await else { return Ok(()) };
        server = Some(loaded?);
    }
    let workers = context.config.workers;
    tracing::info!(version = env!("CARGO_PKG_VERSION"), workers, "started");
    let serve = async {
        if let Some((server, listener)) = server.zip(listener) {
            server.run(listener).await;
        }
    };
    tokio::join!(health::show(context, address), serve, worker::run(context.clone()));
    Ok(())
}

/// The first signal begins the shutdown. Returns at the second, or when the shutdown has taken too
/// long.
async fn obey_signals(shutdown: &CancellationToken) -> std::io::Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut next = async || {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    };
    next().await;
    tracing::info!("shutting down");
    shutdown.cancel();
    let _ = tokio::time::timeout(SHUTDOWN_PATIENCE, next()).await;
    tracing::warn!("leaving now; a job that was not handed back runs again after its lease");
    Ok(())
}

fn start_logging(config: &Config) {
    // Libraries stay at warnings whatever the level: below that they log statements, addresses and
    // headers.
    let level = match config.log_level {
        LogLevel::Error => Level::ERROR,
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Debug => Level::DEBUG,
    };
    let filter =
        Targets::new().with_default(level.min(Level::WARN)).with_target("sqlx", Level::ERROR);
    let log = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    let log = match config.log_format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).boxed(),
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).boxed(),
    };
    tracing_subscriber::registry().with(log).with(filter.with_target("premap", level)).init();
}
