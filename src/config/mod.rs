//! The service's settings. Each is a flag, a `PREMAP_*` variable and a key of the TOML file, in
//! that order of precedence, and each is declared once, in the table below.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::BoolishValueParser;
use serde::{Deserialize, Serialize};

use crate::formats::Limits;
use crate::learn::AllowedHosts;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum LogLevel {
    Error,
    Warn,
    Info,
    Debug,
}

macro_rules! settings {
    ($($heading:literal { $(
        #[doc = $help:literal] $(#[arg($($extra:tt)*)])? $name:ident($value:literal): $type:ty = $default:expr;
    )* })*) => {
        /// Every setting, resolved. It holds secrets, so it has no `Debug`.
        #[cfg_attr(test, derive(PartialEq))]
        pub struct Config {
            $($(#[doc = $help] pub $name: $type,)*)*
        }

        // The settings that one source gives. A doc comment here would become the commands' help.
        #[derive(Default, Deserialize, clap::Args)]
        #[serde(deny_unknown_fields)]
        pub struct Settings {
            /// A TOML file of settings; flags and variables override it
            #[arg(long, env = "PREMAP_CONFIG", value_name = "FILE")]
            #[serde(skip)]
            config: Option<PathBuf>,
            $($(
                #[arg(long, value_name = $value, help_heading = $heading, help = help::<$type>($help, $default))]
                #[arg(env = variable(stringify!($name)), hide_env_values = true, $($($extra)*)?)]
                $name: Option<$type>,
            )*)*
        }

        impl Settings {
            fn over(self, file: Self) -> Config {
                Config { $($($name: self.$name.or(file.$name).unwrap_or_else(|| $default),)*)* }
            }
        }
    };
}

settings! {
    "Service" {
        /// The address to serve on
        listen("ADDRESS"): SocketAddr = SocketAddr::from(([127, 0, 0, 1], 8080));
        /// sqlite://FILE, or postgres://... to share the work between machines
        database("URL"): String = "sqlite://premap.db".into();
        /// The most connections to the database
        database_connections("N"): u32 = 8;
        /// Seconds for one statement; one that moves a document gets 30 times as long
        database_timeout_s("S"): f64 = 10.0;
        /// Jobs that this process solves at once; 0 serves only
        workers("N"): usize = 2;
        /// Seconds without a heartbeat after which a job goes to another worker
        lease_s("S"): f64 = 10.0;
        /// A job fails once this many attempts have crashed or lost their worker
        max_attempts("N"): u32 = 3;
        /// Days to keep a job that has ended and is not published; 0 keeps it for ever
        retention_days("DAYS"): f64 = 30.0;
        /// Memory for mappings looked up by ?job=
        cache_mb("MB"): usize = 256;
        /// The form of the log on standard error
        log_format("FORMAT"): LogFormat = LogFormat::Text;
        /// How much to log
        log_level("LEVEL"): LogLevel = LogLevel::Info;
        /// A file to keep fresh while running, for a container's health check
        health_file("FILE"): String = String::new();
    }
    "Access" {
        /// The bearer token that allows everything
        api_key("KEY"): String = String::new();
        /// A bearer token that allows lookups only
        read_key("KEY"): String = String::new();
        /// Listen beyond loopback without a key
        #[arg(num_args = 0..=1, default_missing_value = "true", value_parser = BoolishValueParser::new())]
        allow_unauthenticated("BOOL"): bool = false;
        /// Names other than localhost by which a server without a key may be reached
        #[arg(value_delimiter = ',')]
        server_names("NAMES"): Vec<String> = Vec::new();
        /// The hosts that samplers and webhooks may be on, each as host or host:port
        #[arg(value_delimiter = ',')]
        allowed_hosts("HOSTS"): Vec<String> = Vec::new();
        /// The key that signs webhooks
        webhook_secret("KEY"): String = String::new();
    }
    "Limits" {
        /// Bytes of a request's body or of a file in it, after decompression too
        max_file_bytes("N"): usize = Limits::default().max_file_bytes;
        /// Requests of a problem
        max_requests("N"): usize = Limits::default().max_requests;
        /// Resources of a problem
        max_resources("N"): usize = Limits::default().max_resources;
        /// Set members, or clients times facilities
        max_choices("N"): usize = Limits::default().max_choices;
        /// Edges times requests of a multicut or Steiner tree
        max_network_size("N"): usize = Limits::default().max_network_size;
        /// Scenarios, samples or mixture components
        max_scenarios("N"): usize = Limits::default().max_scenarios;
        /// Requests over all scenarios, samples or components
        max_demand_entries("N"): usize = Limits::default().max_demand_entries;
        /// The largest time limit that a job may ask for
        max_time_limit_s("S"): f64 = Limits::default().max_time_limit_s;
        /// The most threads that a job may ask for
        max_threads("N"): usize = Limits::default().max_threads;
        /// Memory of one solve; 0 for no cap
        max_solve_mb("MB"): u64 = 8192;
        /// Jobs that may wait for a worker
        max_queued_jobs("N"): u32 = 10_000;
        /// Clients that may wait on a job at once, by ?wait= or for events
        max_waiting_clients("N"): u32 = 512;
        /// Open HTTP connections; more wait to be accepted
        max_connections("N"): u32 = 10_000;
        /// Seconds for which a client may send or read nothing
        client_timeout_s("S"): f64 = 30.0;
        /// Seconds for which a connection is kept between requests
        idle_timeout_s("S"): f64 = 120.0;
        /// Seconds for an evaluation or an explanation, and for any call's wait for its turn
        call_timeout_s("S"): f64 = 50.0;
    }
}

fn help<T: Serialize>(text: &str, default: T) -> String {
    let default = serde_json::json!(default).to_string();
    match default.trim_matches(['"', '[', ']']) {
        "" => text.trim().to_owned(),
        default => format!("{} [default: {default}]", text.trim()),
    }
}

/// Leaked, because clap wants names that last as long as the process.
fn variable(setting: &str) -> &'static str {
    format!("PREMAP_{}", setting.to_uppercase()).leak()
}

impl Settings {
    pub fn resolve(self) -> Result<Config, String> {
        let file = self.config.as_deref().map(Self::read).transpose()?;
        let config = self.over(file.unwrap_or_default());
        config.check()?;
        Ok(config)
    }

    fn read(path: &Path) -> Result<Self, String> {
        let text = std::fs::read_to_string(path)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        // The error's own display quotes the line, which may hold a key.
        toml::from_str(&text).map_err(|error| {
            let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start)];
            let line = before.iter().filter(|&&byte| byte == b'\n').count() + 1;
            format!("{}, line {line}: {}", path.display(), error.message())
        })
    }
}

impl Config {
    fn check(&self) -> Result<(), String> {
        for (name, value, least, most) in [
            ("database_connections", self.database_connections.into(), 1.0, 1e3),
            ("database_timeout_s", self.database_timeout_s, 0.1, 3600.0),
            ("workers", self.workers as f64, 0.0, 1e3),
            ("lease_s", self.lease_s, 1.0, 3600.0),
            ("max_attempts", self.max_attempts.into(), 1.0, 1e3),
            ("retention_days", self.retention_days, 0.0, 1e5),
            ("cache_mb", self.cache_mb as f64, 0.0, 1e7),
            ("max_file_bytes", self.max_file_bytes as f64, 1.0, 1e9),
            ("max_time_limit_s", self.max_time_limit_s, 0.001, 3e7),
            ("max_solve_mb", self.max_solve_mb as f64, 0.0, 1e8),
            ("max_connections", self.max_connections.into(), 1.0, 1e7),
            ("client_timeout_s", self.client_timeout_s, 0.1, 86_400.0),
            ("idle_timeout_s", self.idle_timeout_s, 0.1, 86_400.0),
            ("call_timeout_s", self.call_timeout_s, 0.1, 86_400.0),
        ] {
            if !(least..=most).contains(&value) {
                return Err(format!("{name} must be between {least} and {most}"));
            }
        }
        if !self.api_key.bytes().chain(self.read_key.bytes()).all(|byte| byte.is_ascii_graphic()) {
            return Err(
                "api_key and read_key must be printable ASCII without spaces or line ends".into()
            );
        }
        if !self.read_key.is_empty() && (self.api_key.is_empty() || self.api_key == self.read_key) {
            return Err(
                "read_key restricts nothing unless api_key is set too, to another value".into()
            );
        }
        Ok(())
    }

    /// Refuses to serve the network by accident.
    pub fn for_server(self) -> Result<Self, String> {
        if self.listen.ip().is_loopback() || !self.api_key.is_empty() || self.allow_unauthenticated
        {
            return Ok(self);
        }
        let listen = self.listen;
        Err(format!(
            "{listen} is open to other machines; set PREMAP_API_KEY, or pass --allow-unauthenticated"
        ))
    }

    pub fn for_worker(self) -> Result<Self, String> {
        if self.workers == 0 {
            Err("workers is 0, so a worker would do nothing".into())
        } else {
            Ok(self)
        }
    }

    pub fn limits(&self) -> Limits {
        Limits {
            max_file_bytes: self.max_file_bytes,
            max_requests: self.max_requests,
            max_resources: self.max_resources,
            max_choices: self.max_choices,
            max_network_size: self.max_network_size,
            max_scenarios: self.max_scenarios,
            max_demand_entries: self.max_demand_entries,
            max_time_limit_s: self.max_time_limit_s,
            max_threads: self.max_threads,
        }
    }

    pub fn outbound(&self) -> AllowedHosts {
        AllowedHosts::new(self.allowed_hosts.clone())
    }

    /// Why this server may not call the webhook at `url`, if it may not.
    pub fn check_webhook(&self, url: &str) -> Result<(), String> {
        self.outbound().check(url)?;
        if self.webhook_secret.is_empty() {
            return Err("webhooks are off until the operator sets webhook_secret".into());
        }
        Ok(())
    }

    pub fn lease(&self) -> Duration {
        Duration::from_secs_f64(self.lease_s)
    }

    pub fn client_timeout(&self) -> Duration {
        Duration::from_secs_f64(self.client_timeout_s)
    }

    /// A client that may be silent within a request may be so between two.
    pub fn idle_timeout(&self) -> Duration {
        Duration::from_secs_f64(self.idle_timeout_s.max(self.client_timeout_s))
    }

    pub fn call_timeout(&self) -> Duration {
        Duration::from_secs_f64(self.call_timeout_s)
    }

    pub fn database_timeout(&self) -> Duration {
        Duration::from_secs_f64(self.database_timeout_s)
    }
}

/// For reading a job that is already stored: it was admitted once, under limits that may since have
/// been lowered.
pub const NO_LIMITS: Limits = Limits {
    max_file_bytes: usize::MAX,
    max_requests: usize::MAX,
    max_resources: usize::MAX,
    max_choices: usize::MAX,
    max_network_size: usize::MAX,
    max_scenarios: usize::MAX,
    max_demand_entries: usize::MAX,
    max_time_limit_s: f64::MAX,
    max_threads: u32::MAX as usize,
};

#[cfg(test)]
mod tests {
    use clap::Args;

    use super::*;

    const DEFAULT_FILE: &str = include_str!("../../config/premap.toml");

    #[test]
    fn the_default_file_holds_every_setting_at_its_default() {
        let defaults = Settings::default().over(Settings::default());
        assert!(Settings::default().over(toml::from_str(DEFAULT_FILE).unwrap()) == defaults);
        let keys: toml::Table = toml::from_str(DEFAULT_FILE).unwrap();
        for flag in Settings::augment_args(clap::Command::new("serve")).get_arguments() {
            assert!(
                flag.get_id() == "config" || keys.contains_key(flag.get_id().as_str()),
                "{flag} is missing"
            );
        }
    }
}
