//! Reads a PostgreSQL URL in libpq's form, and writes the one that makes the driver obey it.
//!
//! The driver passes over options that it does not know, and checks less than libpq for some that
//! it does. Here every option is honoured or refused. No error quotes a value, which may be secret.

use std::time::Duration;

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use url::form_urlencoded;

/// The driver obeys these as libpq does.
const PASSED_ON: [&str; 13] = [
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
    "sslmode",
    "sslrootcert",
    "sslcert",
    "sslkey",
    "statement-cache-capacity",
];

/// The driver's own spellings.
const ALIASES: [(&str, &str); 5] = [
    ("ssl-mode", "sslmode"),
    ("ssl-root-cert", "sslrootcert"),
    ("ssl-ca", "sslrootcert"),
    ("ssl-cert", "sslcert"),
    ("ssl-key", "sslkey"),
];

/// Features that the driver lacks, with the values that do without them.
const OPTIONAL: [(&str, &[&str]); 3] = [
    ("channel_binding", &["disable", "prefer"]),
    ("gssencmode", &["disable", "prefer"]),
    ("target_session_attrs", &["any"]),
];

/// libpq's variables that the driver would pass over or misread. The URL overrides them.
const VARIABLES: [(&str, &str); 15] = [
    ("PGHOST", "host"),
    ("PGHOSTADDR", "hostaddr"),
    ("PGCONNECT_TIMEOUT", "connect_timeout"),
    ("PGSSLMODE", "sslmode"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGSSLCRL", "sslcrl"),
    ("PGSSLCRLDIR", "sslcrldir"),
    ("PGSSLMINPROTOCOLVERSION", "ssl_min_protocol_version"),
    ("PGREQUIRESSL", "requiressl"),
    ("PGREQUIREAUTH", "require_auth"),
    ("PGREQUIREPEER", "requirepeer"),
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGGSSENCMODE", "gssencmode"),
    ("PGTARGETSESSIONATTRS", "target_session_attrs"),
    ("PGSERVICE", "service"),
];

type Options = IndexMap<String, String>;

pub(super) struct PostgresUrl {
    pub for_driver: String,
    pub connect_timeout: Option<Duration>,
}

impl PostgresUrl {
    /// `rest` follows `postgres://`, and `variable` reads the environment.
    pub fn read(rest: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let inherited = VARIABLES.iter().filter_map(|&(name, option)| {
            Some((option.to_owned(), variable(name).filter(|value| !value.is_empty())?))
        });
        let mut options: Options = inherited.chain(split(rest)?).collect();
        let connect_timeout = options.shift_remove("connect_timeout").map(seconds).transpose()?;
        for (name, harmless) in OPTIONAL {
            if options.shift_remove(name).is_some_and(|value| !harmless.contains(&&*value)) {
                return Err(format!("{} can only be {}", label(name), harmless.join(" or ")));
            }
        }
        let is_known = |name: &str| PASSED_ON.contains(&name) || name.starts_with("options[");
        if let Some(name) = options.keys().find(|name| !is_known(name)) {
            let known = PASSED_ON.join(", ");
            return Err(format!("{} is not supported; use connect_timeout, {known}", label(name)));
        }
        if options.get("host").is_some_and(|hosts| hosts.contains(',')) {
            return Err("only one host is supported".into());
        }
        settle_tls(&mut options)?;
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(options).finish();
        Ok(Self { for_driver: format!("postgres:///?{query}"), connect_timeout })
    }
}

/// Every part of `user:password@host:port/dbname?options` as an option. Unlike in other URLs, any
/// of them may be left out.
fn split(rest: &str) -> Result<Vec<(String, String)>, String> {
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, dbname) = rest.split_once('/').unwrap_or((rest, ""));
    let (credentials, address) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let (host, port) =
        address.rsplit_once(':').filter(|(_, port)| !port.ends_with(']')).unwrap_or((address, ""));
    let is_in_doubt = dbname.contains('@') || !(port.is_empty() || port.parse::<u16>().is_ok());
    if is_in_doubt && !address.contains(',') {
        return Err("its host or port is unreadable; percent-encode any / ? or @ in a name or a \
                    password"
            .into());
    }
    let parts = [
        ("user", user),
        ("password", password),
        ("host", host),
        ("port", port),
        ("dbname", dbname),
    ];
    let parts = parts.into_iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| {
        (name.to_owned(), percent_decode_str(value).decode_utf8_lossy().into_owned())
    });
    let options = form_urlencoded::parse(query.as_bytes()).map(|(name, value)| {
        let usual = ALIASES.iter().find(|(alias, _)| *alias == name);
        (usual.map_or(&*name, |(_, usual)| usual).to_owned(), value.into_owned())
    });
    Ok(parts.chain(options).collect())
}

/// The driver trusts the public authorities beside `sslrootcert`, and anyone can get a certificate
/// from those. So wherever libpq would check the issuer, the host's name is checked too.
fn settle_tls(options: &mut Options) -> Result<(), String> {
    let roots = options.get("sslrootcert").filter(|path| !path.is_empty()).cloned();
    let is_system = roots.as_deref() == Some("system");
    let is_socket = options.get("host").is_some_and(|host| host.starts_with('/'));
    let mode = match options.get("sslmode").map(String::as_str) {
        None | Some("verify-full") if is_system => "verify-full",
        _ if is_system => return Err("sslrootcert=system needs sslmode=verify-full".into()),
        Some("disable") => "disable",
        None | Some("allow" | "prefer") if roots.is_none() || is_socket => "prefer",
        Some("allow" | "prefer") => {
            return Err(format!("{} needs sslmode=verify-full", label("sslrootcert")));
        }
        Some("require") if roots.is_none() => "require",
        None | Some("require" | "verify-ca" | "verify-full") => "verify-full",
        Some(_) => {
            let modes = "disable, allow, prefer, require, verify-ca or verify-full";
            return Err(format!("{} must be {modes}", label("sslmode")));
        }
    };
    // PostgreSQL offers no TLS on a socket, and libpq asks for none.
    let mode = if is_socket { "disable" } else { mode };
    options.insert("sslmode".into(), mode.into());
    if is_system {
        let file =
            openssl_probe::probe().cert_file.ok_or("this system has no root certificates")?;
        options.insert("sslrootcert".into(), file.to_string_lossy().into_owned());
    }
    let in_use: &[&str] = match mode {
        "disable" => &[],
        "verify-full" => &["sslrootcert", "sslcert", "sslkey"],
        _ => &["sslcert", "sslkey"],
    };
    for (name, path) in in_use.iter().filter_map(|&name| Some((name, options.get(name)?))) {
        std::fs::File::open(path)
            .map_err(|error| format!("cannot read the file of {}: {error}", label(name)))?;
    }
    Ok(())
}

fn seconds(text: String) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (1..=3600).contains(seconds));
    let wrong = || format!("{} must be from 1 to 3600 seconds", label("connect_timeout"));
    seconds.map(Duration::from_secs).ok_or_else(wrong)
}

/// An option's name, and that of the variable which may have set it.
fn label(option: &str) -> String {
    let is_word = option.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_-".contains(&byte));
    match VARIABLES.iter().find(|(_, set)| *set == option) {
        Some((variable, _)) => format!("{option} (or {variable})"),
        None if is_word => option.to_owned(),
        None => "one of its options".into(),
    }
}

#[cfg(test)]
mod tests {
    use sqlx::postgres::{PgConnectOptions, PgSslMode};

    use super::*;

    fn driver(rest: &str) -> PgConnectOptions {
        PostgresUrl::read(rest, |_| None).unwrap().for_driver.parse().unwrap()
    }

    #[test]
    fn every_part_reaches_the_driver() {
        let options = driver("a%40b:p+%2F@[::1]:6432/x%20y?application_name=z&options=-c%20a%3Db");
        assert_eq!(options.get_username(), "a@b");
        assert_eq!((options.get_port(), options.get_database()), (6432, Some("x y")));
        assert_eq!(options.get_host().trim_matches(['[', ']']), "::1");
        assert_eq!(options.get_application_name(), Some("z"));
        assert_eq!(options.get_options(), Some("-c a=b"));
        assert!(sqlx::ConnectOptions::to_url_lossy(&options).password() == Some("p%2B%2F"));
    }

    #[test]
    fn the_url_overrides_the_environment_which_is_checked_too() {
        let set = |name: &'static str, value: &'static str| {
            move |asked: &str| (asked == name).then(|| value.to_owned())
        };
        let url = PostgresUrl::read("db?ssl-mode=require", set("PGSSLMODE", "disable")).unwrap();
        let options: PgConnectOptions = url.for_driver.parse().unwrap();
        assert!(matches!(options.get_ssl_mode(), PgSslMode::Require));
        for (name, value) in [("PGSSLMODE", "verify_full"), ("PGCHANNELBINDING", "require")] {
            assert!(PostgresUrl::read("db", set(name, value)).err().unwrap().contains(name));
        }
    }

    #[test]
    fn what_cannot_be_honoured_is_refused_without_the_password() {
        for (rest, cause) in [
            ("u:hunter2@db?ssl_mode=require", "ssl_mode is not supported"),
            ("u:hunter2@db?sslcrl=revoked.pem", "sslcrl (or PGSSLCRL) is not supported"),
            ("u:hunter2@db?channel_binding=require", "can only be disable or prefer"),
            ("u:hunter2@db?target_session_attrs=primary", "can only be any"),
            ("u:hunter2@db?sslmode=hunter2", "must be disable,"),
            ("u:hunter2@db?sslmode=require&sslrootcert=system", "needs sslmode=verify-full"),
            ("u:hunter2@db?sslmode=require&sslrootcert=/no/file", "cannot read the file"),
            ("u:hunter2@db?connect_timeout=soon", "from 1 to 3600"),
            ("u:hunter2@one:1,two:2/db", "only one host"),
            ("u:hunter2/x@db", "percent-encode"),
            ("u:12?hunter2@db", "one of its options"),
        ] {
            let error = PostgresUrl::read(rest, |_| None).err().unwrap();
            assert!(error.contains(cause) && !error.contains("hunter2"), "{rest}: {error}");
        }
    }
}
