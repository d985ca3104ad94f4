//! The client of a user's HTTP sampler.

use std::io::Read;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::Failure;
use super::log::{self, Log};
use crate::model::{Names, Request};
use crate::solve::Control;

const MOST_SAMPLES_PER_CALL: usize = 10_000;
const MOST_REPLY_BYTES: usize = 64 << 20;
/// Over all samples; drawing ends there, as it does at `max_samples`.
const MOST_REQUESTS_KEPT: usize = 50_000_000;
const CALL_TIMEOUT: Duration = Duration::from_secs(30);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// Beyond the end of the run, so that the end is noticed before a time-out is.
const GRACE: Duration = Duration::from_millis(100);
const ATTEMPTS: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const POLL: Duration = Duration::from_millis(10);

pub struct RemoteSampler<'a> {
    agent: ureq::Agent,
    url: &'a str,
    names: &'a Names<Request>,
    /// Below 2³¹, which every language's generators take; never the same twice in a run.
    next_seed: u32,
    samples_left: usize,
    requests_kept: usize,
    /// Starts small, and follows the size of the replies so that they stay well under the cap.
    samples_per_call: usize,
}

enum CallError {
    /// Worth another attempt.
    Passing(String),
    Final(String),
}

impl<'a> RemoteSampler<'a> {
    /// `url` has passed the check of the allowed hosts.
    pub fn new(url: &'a str, names: &'a Names<Request>, max_samples: usize, seed: u64) -> Self {
        Self {
            agent: new_agent(),
            url,
            names,
            next_seed: Xoshiro256PlusPlus::seed_from_u64(seed).random_range(0..1 << 30),
            samples_left: max_samples,
            requests_kept: 0,
            samples_per_call: 100,
        }
    }

    /// How many more samples may be drawn.
    pub fn left(&self) -> usize {
        if self.requests_kept < MOST_REQUESTS_KEPT { self.samples_left } else { 0 }
    }

    /// `count` samples, or fewer if the time or the allowance runs out.
    pub fn draw(&mut self, count: usize, control: &Control) -> Result<Log, Failure> {
        let mut drawn = Log::default();
        loop {
            let wanted = (count - drawn.len()).min(self.left()).min(self.samples_per_call);
            if wanted == 0 || control.is_over() {
                return Ok(drawn);
            }
            let Some(reply) = self.fetch(wanted, control)? else { return Ok(drawn) };
            let samples = read_reply(self.names, &reply, wanted).map_err(Failure::BadReply)?;
            self.next_seed += 1;
            self.samples_left -= samples.len();
            self.requests_kept += samples.items().len();
            let fitting = MOST_REPLY_BYTES / 8 / reply.len().div_ceil(samples.len());
            self.samples_per_call =
                fitting.min(4 * self.samples_per_call).clamp(1, MOST_SAMPLES_PER_CALL);
            log::append(&mut drawn, &samples);
        }
    }

    /// The body of a reply, or `None` if the run ended first.
    fn fetch(&mut self, count: usize, control: &Control) -> Result<Option<Vec<u8>>, Failure> {
        let mut attempts = 0;
        loop {
            let resume_at = Instant::now() + FIRST_PAUSE * attempts * attempts;
            while Instant::now() < resume_at && !control.is_over() {
                std::thread::sleep(POLL);
            }
            let Some(outcome) = self.call_until_over(count, control) else { return Ok(None) };
            attempts += 1;
            match outcome {
                Ok(reply) => return Ok(Some(reply)),
                Err(CallError::Final(cause)) => return Err(Failure::BadReply(cause)),
                Err(CallError::Passing(cause)) if attempts == ATTEMPTS || control.is_over() => {
                    return Err(Failure::Unavailable { attempts, cause });
                }
                Err(CallError::Passing(_)) => {}
            }
        }
    }

    /// A call blocks, so it has a thread of its own, and this one hangs up if the run ends first.
    fn call_until_over(
        &mut self,
        count: usize,
        control: &Control,
    ) -> Option<Result<Vec<u8>, CallError>> {
        if control.is_over() {
            return None;
        }
        let agent = self.agent.clone();
        let url = self.url;
        let seed = self.next_seed;
        // Hanging up cannot interrupt a connection that is still being made.
        let to_connect =
            CONNECT_TIMEOUT.min(Duration::from_secs_f64(control.seconds_left()) + GRACE);
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(move || sender.send(call(&agent, url, count, seed, to_connect)).ok());
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(outcome) => return Some(outcome),
                    Err(RecvTimeoutError::Timeout) if control.is_over() => {
                        std::mem::replace(&mut self.agent, new_agent()).shutdown();
                        return None;
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => {
                        return Some(Err(CallError::Passing("the call broke off".into())));
                    }
                }
            }
        })
    }
}

fn new_agent() -> ureq::Agent {
    let config = ureq::Agent::config_builder().max_redirects(0).proxy(None);
    config.http_status_as_error(false).timeout_global(Some(CALL_TIMEOUT)).build().new_agent()
}

fn call(
    agent: &ureq::Agent,
    url: &str,
    count: usize,
    seed: u32,
    to_connect: Duration,
) -> Result<Vec<u8>, CallError> {
    let body = serde_json::json!({"count": count, "seed": seed}).to_string();
    let config = agent.post(url).config();
    let config = config.timeout_resolve(Some(to_connect)).timeout_connect(Some(to_connect));
    let request = config.build().content_type("application/json");
    let response = request.send(body).map_err(|error| CallError::Passing(error.to_string()))?;
    let status = response.status();
    match status.as_u16() {
        200..300 => {}
        300..400 => {
            return Err(CallError::Final(format!(
                "status {status}, and redirects are not followed"
            )));
        }
        408 | 429 | 500.. => return Err(CallError::Passing(format!("status {status}"))),
        _ => return Err(CallError::Final(format!("status {status}"))),
    }
    let mut reply = Vec::new();
    let mut reader = response.into_body().into_reader().take(MOST_REPLY_BYTES as u64 + 1);
    reader.read_to_end(&mut reply).map_err(|error| CallError::Passing(error.to_string()))?;
    if reply.len() > MOST_REPLY_BYTES {
        return Err(CallError::Final(format!("it is larger than {} MiB", MOST_REPLY_BYTES >> 20)));
    }
    Ok(reply)
}

/// The first `most` samples of a reply; at least one.
fn read_reply(names: &Names<Request>, reply: &[u8], most: usize) -> Result<Log, String> {
    #[derive(Deserialize)]
    struct Reply<'a> {
        #[serde(borrow)]
        samples: Vec<Vec<&'a RawValue>>,
    }

    let reply: Reply = serde_json::from_slice(reply).map_err(|error| {
        format!(r#"expected {{"samples": [[request, ...], ...]}}, but: {:.200}"#, error.to_string())
    })?;
    if reply.samples.is_empty() {
        return Err("it holds no samples".into());
    }
    let request = |id: &RawValue| match serde_json::from_str::<String>(id.get()) {
        Ok(name) => names.get(&name),
        Err(_) => id.get().parse::<i128>().ok().and_then(|_| names.get(id.get())),
    };
    let mut samples = Log::default();
    for (index, sample) in reply.samples.iter().take(most).enumerate() {
        let unknown = |id: &RawValue| {
            format!("sample {index} holds {:.100}, which is no request of the problem", id.get())
        };
        let mut row = sample
            .iter()
            .map(|id| request(id).ok_or_else(|| unknown(id)))
            .collect::<Result<Vec<_>, _>>()?;
        row.sort_unstable();
        row.dedup();
        samples.push(row);
    }
    Ok(samples)
}
