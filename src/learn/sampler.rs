//! The client of a user's HTTP sampler.

use std::error::Error;
use std::io::Read;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::log::{self, Log};
use super::{Failure, outbound};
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
const ATTEMPTS: u32 = 7;
/// It doubles after each attempt, so they span half a minute: enough for a restart.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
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
    run_ends: Instant,
    /// The calls that have failed since the last reply.
    failed_calls: u32,
    /// Why the last of them failed.
    failure: Option<Failure>,
    /// `None` once the sampler is given up.
    next_call: Option<Instant>,
}

enum CallError {
    /// Worth another attempt, after at least this long.
    Passing(String, Duration),
    Final(Failure),
}

impl CallError {
    fn passing(cause: impl ToString) -> Self {
        Self::Passing(cause.to_string(), Duration::ZERO)
    }

    fn bad_reply(cause: String) -> Self {
        Self::Final(Failure::BadReply(cause))
    }
}

impl<'a> RemoteSampler<'a> {
    /// `url` has passed the check of the allowed hosts.
    pub fn new(
        url: &'a str,
        names: &'a Names<Request>,
        max_samples: usize,
        seed: u64,
        run: &Control,
    ) -> Result<Self, Failure> {
        let config = outbound::agent_config(url).map_err(Failure::Untrusted)?;
        Ok(Self {
            agent: config.timeout_global(Some(CALL_TIMEOUT)).build().new_agent(),
            url,
            names,
            next_seed: Xoshiro256PlusPlus::seed_from_u64(seed).random_range(0..1 << 30),
            samples_left: max_samples,
            requests_kept: 0,
            samples_per_call: 100,
            run_ends: run.deadline,
            failed_calls: 0,
            failure: None,
            next_call: Some(Instant::now()),
        })
    }

    /// How many more samples may be drawn.
    pub fn left(&self) -> usize {
        let has_more = self.next_call.is_some() && self.requests_kept < MOST_REQUESTS_KEPT;
        if has_more { self.samples_left } else { 0 }
    }

    /// Why the last call failed, if it did.
    pub fn take_failure(&mut self) -> Option<Failure> {
        self.failure.take()
    }

    pub fn is_failing(&self) -> bool {
        self.failure.is_some()
    }

    /// `count` samples, or fewer if the time or the allowance runs out or the sampler fails.
    pub fn draw(&mut self, count: usize, control: &Control) -> Log {
        let mut drawn = Log::default();
        loop {
            let wanted = (count - drawn.len()).min(self.left()).min(self.samples_per_call);
            if wanted == 0 {
                return drawn;
            }
            while self.next_call > Some(Instant::now()) && !control.is_over() {
                std::thread::sleep(POLL);
            }
            let Some(reply) = self.call_until_over(wanted, control) else { return drawn };
            match reply.and_then(|reply| self.accept(&reply, wanted)) {
                Ok(samples) => log::append(&mut drawn, &samples),
                Err(error) => self.back_off(error),
            }
        }
    }

    fn accept(&mut self, reply: &[u8], wanted: usize) -> Result<Log, CallError> {
        let samples = read_reply(self.names, reply, wanted).map_err(CallError::bad_reply)?;
        self.failed_calls = 0;
        self.failure = None;
        self.next_seed += 1;
        self.samples_left -= samples.len();
        self.requests_kept += samples.items().len();
        let fitting = MOST_REPLY_BYTES / 8 / reply.len().div_ceil(samples.len());
        self.samples_per_call =
            fitting.min(4 * self.samples_per_call).clamp(1, MOST_SAMPLES_PER_CALL);
        Ok(samples)
    }

    /// Gives up rather than wait for a time at which the run is over.
    fn back_off(&mut self, error: CallError) {
        let pause = FIRST_PAUSE * (1 << self.failed_calls);
        self.failed_calls += 1;
        let attempts = self.failed_calls;
        let (failure, next_call) = match error {
            CallError::Final(failure) => (failure, None),
            CallError::Passing(cause, asked) => {
                (Failure::Unavailable { attempts, cause }, Some(Instant::now() + pause.max(asked)))
            }
        };
        self.failure = Some(failure);
        self.next_call = next_call.filter(|&next| attempts < ATTEMPTS && next < self.run_ends);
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
            let caller =
                scope.spawn(move || sender.send(call(&agent, url, count, seed, to_connect)).ok());
            let outcome = loop {
                match receiver.recv_timeout(POLL) {
                    Ok(outcome) => break Some(outcome),
                    Err(RecvTimeoutError::Timeout) if control.is_over() => {
                        let fresh = self.agent.config().clone().new_agent();
                        std::mem::replace(&mut self.agent, fresh).shutdown();
                        break None;
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => {
                        break Some(Err(CallError::passing("the call broke off")));
                    }
                }
            };
            // The scope alone would not wait until the thread has exited.
            caller.join().ok();
            outcome
        })
    }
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
    let response = request.send(body).map_err(|error| match error {
        ureq::Error::Io(cause) if cause.get_ref().is_some_and(is_bad_certificate) => {
            CallError::Final(Failure::Untrusted(format!("{cause}; see SSL_CERT_FILE")))
        }
        error => CallError::passing(error),
    })?;
    let status = response.status();
    match status.as_u16() {
        200..300 => {}
        300..400 => {
            return Err(CallError::bad_reply(format!(
                "status {status}, and redirects are not followed"
            )));
        }
        408 | 429 | 500.. => {
            let wait = outbound::retry_after(response.headers());
            let asking = match wait.as_secs() {
                0 => String::new(),
                seconds => format!(", asking to wait {seconds} s"),
            };
            return Err(CallError::Passing(format!("status {status}{asking}"), wait));
        }
        _ => return Err(CallError::bad_reply(format!("status {status}"))),
    }
    let mut reply = Vec::new();
    let mut reader = response.into_body().into_reader().take(MOST_REPLY_BYTES as u64 + 1);
    reader.read_to_end(&mut reply).map_err(CallError::passing)?;
    if reply.len() > MOST_REPLY_BYTES {
        return Err(CallError::bad_reply(format!(
            "it is larger than {} MiB",
            MOST_REPLY_BYTES >> 20
        )));
    }
    Ok(reply)
}

fn is_bad_certificate(error: &(dyn Error + Send + Sync + 'static)) -> bool {
    matches!(error.downcast_ref(), Some(rustls::Error::InvalidCertificate(_)))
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
