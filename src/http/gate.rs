//! Who may come in: by bearer key if there is one, and otherwise anyone but a foreign web page.

use std::net::IpAddr;

use axum::http::{HeaderMap, Method, header};
use subtle::ConstantTimeEq;

use super::error::{Code, Result};
use crate::config::Config;

pub(super) enum Gate {
    Keys { full: String, read: String },
    Open { names: Vec<String>, any_address: bool },
}

#[derive(PartialEq, Eq)]
pub(super) enum Access {
    /// Holds no data.
    Public,
    Lookup,
    Full,
}

impl Access {
    /// Whatever is not listed needs the full key, so a new route is closed until it is opened here.
    pub fn needed_for(path: &str) -> Self {
        match path {
            _ if path.starts_with("/mapping/") => Self::Lookup,
            "/mapping" => Self::Lookup,
            "/" | "/docs" | "/openapi.yaml" | "/healthz" | "/readyz" => Self::Public,
            _ if path.starts_with("/assets/") => Self::Public,
            _ => Self::Full,
        }
    }
}

impl Gate {
    pub fn new(config: &Config) -> Self {
        if config.api_key.is_empty() {
            Self::Open {
                names: config.server_names.clone(),
                any_address: config.allow_unauthenticated,
            }
        } else {
            Self::Keys { full: config.api_key.clone(), read: config.read_key.clone() }
        }
    }

    pub fn admit(&self, method: &Method, path: &str, headers: &HeaderMap) -> Result<()> {
        match self {
            Self::Keys { full, read } => check_key(Access::needed_for(path), headers, full, read),
            Self::Open { names, any_address } => {
                // Only a client that is no browser leaves it out.
                let host = headers
                    .get(header::HOST)
                    .map_or("localhost", |host| host.to_str().unwrap_or_default());
                if !is_own_host(host, names, *any_address) {
                    let detail = format!(
                        "this server is not {host:?}; add the name to server_names, or set api_key"
                    );
                    return Err(Code::ForeignHost.because(detail));
                }
                if !method.is_safe() && is_cross_origin(host, headers) {
                    return Err(Code::CrossOrigin
                        .because("a page of another origin may not write without a key"));
                }
                Ok(())
            }
        }
    }
}

fn check_key(needed: Access, headers: &HeaderMap, full: &str, read: &str) -> Result<()> {
    let credentials =
        headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    let token = credentials
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .map(|(_, token)| token.trim());
    let is = |key: &str| {
        token.is_some_and(|token| !key.is_empty() && token.as_bytes().ct_eq(key.as_bytes()).into())
    };
    match (needed, is(full), is(read)) {
        (Access::Public, ..) | (_, true, _) | (Access::Lookup, _, true) => Ok(()),
        (Access::Full, _, true) => Err(Code::Forbidden.because("this key allows lookups only")),
        _ => Err(Code::Unauthorized.because("send a valid key, as Authorization: Bearer KEY")),
    }
}

/// A page can point a name of its own at this machine (DNS rebinding), and would then be of the
/// same origin.
fn is_own_host(host: &str, names: &[String], any_address: bool) -> bool {
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| !port.ends_with(']'))
        .map_or(host, |(name, _)| name);
    let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
    address.is_ok_and(|address| address.is_loopback() || any_address)
        || name.eq_ignore_ascii_case("localhost")
        || names.iter().any(|own| own.eq_ignore_ascii_case(name))
}

fn is_cross_origin(host: &str, headers: &HeaderMap) -> bool {
    // The browser's own verdict is right even behind a proxy that rewrites Host.
    if let Some(site) = headers.get("sec-fetch-site") {
        return site != "same-origin" && site != "none";
    }
    headers.get(header::ORIGIN).is_some_and(|origin| {
        let authority = origin.to_str().ok().and_then(|origin| origin.split_once("://"));
        !authority.is_some_and(|(_, authority)| authority.eq_ignore_ascii_case(host))
    })
}
