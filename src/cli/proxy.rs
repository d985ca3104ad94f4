//! Which proxy the client goes through.

use ureq::{Proxy, ProxyProtocol};
use url::{Host, Url};

/// The one for the server's scheme, or else `all_proxy`; none for this machine or for `no_proxy`.
/// Left to itself, the HTTP library takes any of the variables for any scheme.
pub fn to(
    server: &Url,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<Proxy>, String> {
    let is_local = match server.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    };
    let setting = |prefix: &str| {
        let name = format!("{prefix}_proxy");
        [name.clone(), name.to_uppercase()].into_iter().find_map(|name| {
            variable(&name).filter(|value| !value.is_empty()).map(|value| (name, value))
        })
    };
    let host = server.host_str().unwrap_or_default().trim_matches(['[', ']']);
    if is_local || setting("no").is_some_and(|(_, list)| is_exempt(host, &list)) {
        return Ok(None);
    }
    let Some((name, address)) = setting(server.scheme()).or_else(|| setting("all")) else {
        return Ok(None);
    };
    let is_http =
        |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
    let proxy = Proxy::new(&address).ok().filter(is_http);
    proxy.map(Some).ok_or_else(|| format!("{name} must be an http:// or https:// URL"))
}

/// An entry stands for a domain and all below it, as it does for curl.
fn is_exempt(host: &str, list: &str) -> bool {
    list.to_ascii_lowercase().split(',').map(str::trim).any(|entry| {
        let domain = entry.trim_start_matches(['*', '.']);
        entry == "*" || host == domain || host.ends_with(&format!(".{domain}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scheme_has_its_own_proxy() {
        for (server, variables, expected) in [
            ("http://a.test", "HTTPS_PROXY=secure", Ok(None)),
            ("https://a.test", "HTTPS_PROXY=secure http_proxy=plain", Ok(Some("secure"))),
            (
                "http://a.test",
                "HTTPS_PROXY=secure http_proxy=plain ALL_PROXY=any",
                Ok(Some("plain")),
            ),
            ("https://a.test", "http_proxy=plain https_proxy= ALL_PROXY=any", Ok(Some("any"))),
            ("http://127.0.0.1", "http_proxy=plain", Ok(None)),
            ("http://b.a.test", "http_proxy=plain NO_PROXY=x,A.test", Ok(None)),
            ("http://ba.test", "http_proxy=plain no_proxy=.a.test", Ok(Some("plain"))),
            ("http://a.test", "all_proxy=socks5://any", Err(())),
        ] {
            let variable = |name: &str| {
                let mut pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
                pairs.find(|pair| pair.0 == name).map(|pair| pair.1.to_owned())
            };
            let proxy = to(&server.parse().unwrap(), variable);
            let host = proxy.as_ref().map(|proxy| proxy.as_ref().map(Proxy::host)).map_err(drop);
            assert_eq!(host, expected, "{server} with {variables}");
        }
    }
}
