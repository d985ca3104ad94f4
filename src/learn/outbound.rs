//! What all outgoing HTTP calls share: whom they trust, and how long they are told to wait.

use std::time::{Duration, SystemTime};

use ureq::config::ConfigBuilder;
use ureq::http::{HeaderMap, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::typestate::AgentScope;

/// For an agent that calls `url` directly, follows no redirect, and takes any status as an answer.
pub fn agent_config(url: &str) -> Result<ConfigBuilder<AgentScope>, String> {
    let config =
        ureq::Agent::config_builder().max_redirects(0).proxy(None).http_status_as_error(false);
    if url.get(..6).is_some_and(|scheme| scheme.eq_ignore_ascii_case("https:")) {
        return Ok(config.tls_config(TlsConfig::builder().root_certs(roots()?).build()));
    }
    Ok(config)
}

/// Those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, or else the system's. A system that has none, such
/// as a slim image, gets the public ones that are built in.
fn roots() -> Result<RootCerts, String> {
    let found = rustls_native_certs::load_native_certs();
    if !found.certs.is_empty() {
        return Ok(found.certs.iter().map(|der| Certificate::from_der(der).to_owned()).into());
    }
    let is_set = |name: &&str| std::env::var_os(name).is_some();
    match ["SSL_CERT_FILE", "SSL_CERT_DIR"].into_iter().find(is_set) {
        None => Ok(RootCerts::WebPki),
        Some(name) => {
            let cause = found.errors.first().map(|error| format!(": {error}"));
            Err(format!("{name} leads to no certificate{}", cause.unwrap_or_default()))
        }
    }
}

/// The wait that `Retry-After` asks for, in seconds or as a date; zero without one.
pub fn retry_after(headers: &HeaderMap) -> Duration {
    let wait = |text: &str| match text.parse::<u32>() {
        Ok(seconds) => Some(Duration::from_secs(seconds.into())),
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
    };
    let value = headers.get(header::RETRY_AFTER);
    value.and_then(|value| wait(value.to_str().ok()?.trim())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_is_seconds_or_a_date() {
        let seconds = |text: &str| {
            let headers = HeaderMap::from_iter([(header::RETRY_AFTER, text.parse().unwrap())]);
            retry_after(&headers).as_secs()
        };
        assert_eq!(["7", "-1", "soon", "Sun, 06 Nov 1994 08:49:37 GMT"].map(seconds), [7, 0, 0, 0]);
        let in_an_hour = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(3600));
        assert!((3000..=3600).contains(&seconds(&in_an_hour)));
    }
}
