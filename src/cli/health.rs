//! The image's health check, which is not told the command or the flags of the process that it
//! checks. That process keeps a file fresh, which holds its address if it is a server.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::{Duration, SystemTime};
use std::{fs, io};

use crate::config::Config;
use crate::worker::Context;

const BEAT: Duration = Duration::from_secs(1);
const STALE_AFTER: Duration = Duration::from_secs(10);
const PATIENCE: Duration = Duration::from_secs(3);

/// Keeps `health_file` fresh until shutdown.
pub async fn show(Context { config, shutdown, .. }: &Context, address: Option<SocketAddr>) {
    let path = &config.health_file;
    if path.is_empty() {
        return;
    }
    let beat = async || -> io::Result<()> {
        fs::write(path, address.map(|address| address.to_string()).unwrap_or_default())?;
        while shutdown.run_until_cancelled(tokio::time::sleep(BEAT)).await.is_some() {
            fs::File::options().write(true).open(path)?.set_modified(SystemTime::now())?;
        }
        fs::remove_file(path)
    };
    if let Err(error) = beat().await {
        tracing::warn!(path, %error, "cannot write health_file");
    }
}

pub fn probe(config: &Config) -> Result<(), String> {
    let path = &config.health_file;
    if path.is_empty() {
        return ask(config.listen);
    }
    let unreadable = |error| format!("{path}: {error}");
    let touched = fs::metadata(path).and_then(|file| file.modified()).map_err(unreadable)?;
    if touched.elapsed().is_ok_and(|age| age > STALE_AFTER) {
        return Err(format!("no process keeps {path} fresh"));
    }
    fs::read_to_string(path).map_err(unreadable)?.parse().map_or(Ok(()), ask)
}

fn ask(mut address: SocketAddr) -> Result<(), String> {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    let request = ureq::get(format!("http://{address}/healthz")).config().proxy(None);
    request.timeout_global(Some(PATIENCE)).build().call().map(drop).map_err(|e| e.to_string())
}
