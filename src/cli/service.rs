//! The commands that run the service.

use std::io::IsTerminal;
use std::net::{Ipv4Addr, Ipv6Addr};
use std::sync::Arc;
use std::time::Duration;

use rustix::process::{self, Resource, Rlimit};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::console::Failure;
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
    /// Exit 0 if the server with these settings is alive; an image's health check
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
        ServiceCommand::Probe(given) => probe(given.resolve().map_err(BadInput)?),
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
    tracing::info!(version = env!("CARGO_PKG_VERSION"), workers = config.workers, "started");
    let context = Context { config: Arc::new(config), store: store?, shutdown };
    let serve = async {
        let Some(listener) = listener else { return Ok(()) };
        http::serve(listener, context.clone()).await.inspect_err(|_| context.shutdown.cancel())
    };
    let (served, ()) = tokio::join!(serve, worker::run(context.clone()));
    context.store.close().await;
    served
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

fn probe(config: Config) -> Result<(), String> {
    let mut address = config.listen;
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let request = ureq::get(format!("http://{address}/healthz")).config().proxy(None);
    request
        .timeout_global(Some(Duration::from_secs(3)))
        .build()
        .call()
        .map(drop)
        .map_err(|error| error.to_string())
}
