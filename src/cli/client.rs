//! `premap submit` and `premap lookup`: a client of a running server.

use std::time::{Duration, Instant};

use clap::Args;
use indexmap::IndexMap;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use ureq::http::{Method, Request};
use url::Url;

use super::console::{Failure, json, print, say};
use super::input::{Files, OptionFlags, say_notes};
use super::output::Outputs;
use super::progress::{Meter, Style};
use super::proxy;
use crate::formats::export::{Format, Sites};
use crate::formats::{Fault, ResultBody, with_warnings};
use crate::learn::outbound;

/// How long `submit` goes on asking a server that does not answer, as during a restart.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Args)]
struct ServerFlags {
    /// The server's address
    #[arg(long, value_name = "URL", env = "PREMAP_SERVER", value_parser = parse_server)]
    #[arg(default_value = "http://127.0.0.1:8080")]
    server: Url,
    /// The bearer key, if the server has one
    #[arg(long, value_name = "KEY", env = "PREMAP_API_KEY", hide_env_values = true)]
    api_key: Option<String>,
}

#[derive(Args)]
pub struct SubmitArguments {
    #[command(flatten)]
    server: ServerFlags,
    /// The name to publish the mapping under [default: the job's, or "default"]
    #[arg(long)]
    name: Option<String>,
    /// Solve, but leave the published mapping as it is
    #[arg(long)]
    no_publish: bool,
    /// Print the job as soon as it is queued
    #[arg(long, conflicts_with = "outputs")]
    no_wait: bool,
    #[command(flatten)]
    options: OptionFlags,
    /// Start from an earlier job's answer
    #[arg(long, value_name = "JOB_ID")]
    warm_start: Option<String>,
    /// What to show on standard error
    #[arg(long, value_name = "STYLE", default_value = "auto")]
    progress: Style,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    files: Files,
}

#[derive(Args)]
pub struct LookupArguments {
    /// One request, or several that arrive together
    #[arg(required = true)]
    requests: Vec<String>,
    /// The published mapping to ask [default: "default"]
    #[arg(long, conflicts_with = "job")]
    name: Option<String>,
    /// Ask this job's mapping instead of a published one
    #[arg(long, value_name = "JOB_ID")]
    job: Option<String>,
    #[command(flatten)]
    server: ServerFlags,
    /// A key for lookups only, used if there is no other
    #[arg(long, value_name = "KEY", env = "PREMAP_READ_KEY", hide_env_values = true)]
    read_key: Option<String>,
}

fn parse_server(text: &str) -> Result<Url, url::ParseError> {
    if text.contains("://") { Url::parse(text) } else { Url::parse(&format!("http://{text}")) }
}

struct Client {
    agent: ureq::Agent,
    base: String,
    key: Option<String>,
}

/// The body of a refusal.
#[derive(Deserialize)]
struct Refusal {
    detail: String,
    #[serde(default)]
    errors: Vec<Fault>,
}

impl Client {
    fn new(flags: &ServerFlags, other_key: Option<&String>) -> Result<Self, Failure> {
        let proxy = proxy::to(&flags.server, |name| std::env::var(name).ok());
        let config = outbound::agent_config(flags.server.as_str())
            .map_err(Failure::BadInput)?
            .proxy(proxy.map_err(Failure::BadInput)?)
            .timeout_connect(Some(Duration::from_secs(10)))
            .timeout_global(Some(Duration::from_secs(600)));
        let key = flags.api_key.iter().chain(other_key).find(|key| !key.is_empty()).cloned();
        Ok(Self {
            agent: config.build().into(),
            base: flags.server.as_str().trim_end_matches('/').to_owned(),
            key,
        })
    }

    /// What `--output` writes for a job that has succeeded.
    fn download(&self, id: &str, format: Format) -> Result<Vec<u8>, String> {
        let path = match format {
            Format::Json => format!("/jobs/{}/answer", encoded(id)),
            _ => format!("/jobs/{}/mapping?format={}", encoded(id), format.extension()),
        };
        self.call(&path, None).map_err(|(Failure::Failed(cause) | Failure::BadInput(cause))| cause)
    }

    /// A `POST` if there is a body, and a `GET` if not.
    fn call(&self, path: &str, body: Option<&[u8]>) -> Result<Vec<u8>, Failure> {
        let unreachable =
            |error: ureq::Error| Failure::Failed(format!("no answer from {}: {error}", self.base));
        let mut request = Request::builder().uri(format!("{}{path}", self.base));
        if let Some(key) = &self.key {
            request = request.header("authorization", format!("Bearer {key}"));
        }
        let response = match body {
            Some(body) => {
                let request = request
                    .method(Method::POST)
                    .header("content-type", "application/json")
                    .body(body);
                request.map_err(ureq::Error::from).and_then(|request| self.agent.run(request))
            }
            None => request
                .body(())
                .map_err(ureq::Error::from)
                .and_then(|request| self.agent.run(request)),
        };
        let mut response = response.map_err(unreachable)?;
        let status = response.status();
        let body =
            response.body_mut().with_config().limit(1 << 30).read_to_vec().map_err(unreachable)?;
        if status.is_success() {
            return Ok(body);
        }
        let mut message = format!("the server answered {status}");
        if let Ok(Refusal { detail, errors }) = serde_json::from_slice(&body) {
            message = errors.iter().fold(format!("{message}: {detail}"), |message, fault| {
                format!("{message}\n  {fault}")
            });
        }
        Err(if matches!(status.as_u16(), 400 | 413 | 422) {
            Failure::BadInput(message)
        } else {
            Failure::Failed(message)
        })
    }
}

fn encoded(text: &str) -> impl std::fmt::Display {
    utf8_percent_encode(text, NON_ALPHANUMERIC)
}

/// What `submit` needs of a job.
#[derive(Deserialize)]
struct JobView {
    id: String,
    status: String,
    progress: Option<ProgressView>,
    result: Option<ResultBody>,
    #[serde(default)]
    error: Value,
}

#[derive(Deserialize)]
struct ProgressView {
    phase: Option<String>,
    cost: Option<f64>,
    bound: Option<f64>,
}

impl JobView {
    fn read(body: &[u8]) -> Result<Self, Failure> {
        serde_json::from_slice(body)
            .map_err(|error| Failure::Failed(format!("the server's answer is not a job: {error}")))
    }
}

pub fn submit(arguments: SubmitArguments) -> Result<(), Failure> {
    let started = Instant::now();
    arguments.outputs.check(arguments.files.paths())?;
    let client = Client::new(&arguments.server, None)?;
    let mut overrides = json!({"options": arguments.options.body(arguments.warm_start)});
    if let Some(name) = arguments.name {
        overrides["name"] = name.into();
    }
    if arguments.no_publish {
        overrides["publish"] = false.into();
    }
    let converted = arguments.files.convert(Some(json(&overrides)))?;
    if arguments.progress == Style::Auto {
        say_notes(&converted.notes);
    }
    if arguments.outputs.has(Format::GeoJson) {
        Sites::of_job(&converted.json)?;
    }
    let queued = client.call("/jobs", Some(&converted.json))?;
    if arguments.no_wait {
        return print(&queued);
    }
    let id = JobView::read(&queued)?.id;
    if arguments.progress == Style::Auto {
        say(format_args!("job {id}"));
    }
    let meter = Meter::start(arguments.progress, started, &[]);
    let (job, body) = follow(&client, &id, &meter, started)?;
    meter.close();
    if job.result.is_none() {
        print(&body)?;
    }
    match (job.result, job.error.as_str().or(job.error["detail"].as_str())) {
        (Some(result), _) if job.status == "succeeded" => {
            let warned = |json| add_warnings(json, &converted.notes);
            let delivered = arguments.outputs.deliver(&warned(body), |format| {
                let file = client.download(&id, format)?;
                Ok(if format == Format::Json { warned(file) } else { file })
            });
            meter.summarise(&result);
            delivered
        }
        (_, Some(cause)) if job.error["code"] == "infeasible" => {
            Err(Failure::BadInput(format!("the job {}: {cause}", job.status)))
        }
        (_, Some(cause)) => Err(Failure::Failed(format!("the job {}: {cause}", job.status))),
        (_, None) => Err(Failure::Failed(format!("the job was {}", job.status))),
    }
}

/// The files were read here, so the server's `result` lacks their warnings.
fn add_warnings(answer: Vec<u8>, notes: &[String]) -> Vec<u8> {
    let amended = || {
        let mut members: IndexMap<String, Box<RawValue>> = serde_json::from_slice(&answer).ok()?;
        let result = members.get_mut("result")?;
        *result = with_warnings(result, notes).ok()?;
        Some(json(&members))
    };
    amended().unwrap_or(answer)
}

/// Waits for a job to end. Each question is held by the server for up to a second.
fn follow(
    client: &Client,
    id: &str,
    meter: &Meter,
    started: Instant,
) -> Result<(JobView, Vec<u8>), Failure> {
    let mut answered = Instant::now();
    loop {
        let body = match client.call(&format!("/jobs/{}?wait=1", encoded(id)), None) {
            Err(Failure::Failed(_)) if answered.elapsed() < PATIENCE => {
                std::thread::sleep(Duration::from_secs(1));
                continue;
            }
            outcome => outcome?,
        };
        answered = Instant::now();
        let job = JobView::read(&body)?;
        if !matches!(&*job.status, "queued" | "running") {
            return Ok((job, body));
        }
        let ProgressView { phase, cost, bound } =
            job.progress.unwrap_or(ProgressView { phase: None, cost: None, bound: None });
        let seconds = started.elapsed().as_secs_f64();
        meter.show(
            &phase.unwrap_or(job.status),
            cost.unwrap_or(f64::INFINITY),
            bound.unwrap_or(0.0),
            seconds,
        );
    }
}

pub fn lookup(arguments: &LookupArguments) -> Result<(), Failure> {
    let client = Client::new(&arguments.server, arguments.read_key.as_ref())?;
    let query = match (&arguments.name, &arguments.job) {
        (Some(name), _) => format!("?name={}", encoded(name)),
        (_, Some(job)) => format!("?job={}", encoded(job)),
        _ => String::new(),
    };
    let answer = match &arguments.requests[..] {
        [request] => client.call(&format!("/mapping/{}{query}", encoded(request)), None),
        requests => {
            client.call(&format!("/mapping{query}"), Some(&json(&json!({"requests": requests}))))
        }
    };
    print(&answer?)
}
