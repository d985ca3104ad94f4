//! The hosts that the operator lets the service call.

use ureq::http::Uri;
use url::Url;

#[derive(Clone, Debug, Default)]
pub struct AllowedHosts(Vec<String>);

impl AllowedHosts {
    /// Each entry is `host`, for any port, or `host:port`. An empty list allows nothing.
    pub fn new(entries: Vec<String>) -> Self {
        Self(
            entries
                .iter()
                .map(|entry| entry.trim().to_ascii_lowercase())
                .filter(|entry| !entry.is_empty())
                .collect(),
        )
    }

    /// The error says why `url` may not be called.
    pub fn check(&self, url: &str) -> Result<(), String> {
        let parsed = Url::parse(url).map_err(|error| format!("not a valid URL: {error}"))?;
        let ("http" | "https", Some(host), Some(port)) =
            (parsed.scheme(), parsed.host_str(), parsed.port_or_known_default())
        else {
            return Err("the URL must begin with http:// or https://".into());
        };
        if !parsed.username().is_empty() || parsed.password().is_some() {
            return Err("the URL must not hold a user name or password".into());
        }
        // The HTTP client has a parser of its own, and must reach the very host that is checked
        // here.
        let client_agrees = |uri: Uri| {
            uri.host().is_some_and(|theirs| theirs.eq_ignore_ascii_case(host))
                && uri.port_u16().map_or(parsed.port().is_none(), |theirs| theirs == port)
        };
        if !url.parse().is_ok_and(client_agrees) {
            return Err(
                "the URL must be in plain form, with any special characters percent-encoded".into(),
            );
        }
        let address = format!("{host}:{port}");
        if self.0.iter().any(|entry| entry == host || *entry == address) {
            Ok(())
        } else if self.0.is_empty() {
            Err(format!(
                "calls to other hosts are off; the operator must add {address} to the allowed hosts"
            ))
        } else {
            Err(format!("{address} is not among the allowed hosts; the operator must add it"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_listed_hosts_and_ports_pass() {
        let hosts = AllowedHosts::new(vec![
            " Sim.Example ".into(),
            "127.0.0.1:9000".into(),
            "[::1]:443".into(),
        ]);
        for url in [
            "http://sim.example/x?y=1",
            "https://SIM.example:8443",
            "http://127.0.0.1:9000",
            "https://[::1]/",
        ] {
            assert_eq!(hosts.check(url), Ok(()), "{url}");
        }
        for (url, cause) in [
            ("http://127.0.0.1:9001", "127.0.0.1:9001 is not among"),
            ("http://[::1]/", "[::1]:80 is not among"),
            ("http://sim.example.test/", "not among"),
            ("http://sim.example@other.example/", "user name"),
            ("http://sim.example\\@other.example/", "plain form"),
            ("http://127.1:9000/", "plain form"),
            ("ftp://sim.example/", "must begin with http"),
            ("sim.example", "not a valid URL"),
        ] {
            let error = hosts.check(url).unwrap_err();
            assert!(error.contains(cause), "{url}: {error}");
        }
    }

    #[test]
    fn an_empty_list_allows_nothing() {
        assert!(
            AllowedHosts::new(vec![String::new()])
                .check("http://127.0.0.1/")
                .unwrap_err()
                .contains("are off")
        );
    }
}
