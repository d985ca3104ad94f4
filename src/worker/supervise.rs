//! Runs one child to its end, or ends it, keeping the best answer that it has sent.

use std::io;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::net::unix::{ReadHalf, WriteHalf};
use tokio::process::{Child, ChildStderr, Command};
use tokio::sync::watch;
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;

use super::history::History;
use super::protocol::{self, Report, Setup};
use crate::store::{Answer, FailureCode, JobError, Packed};

/// What a child may take beyond its time limit, or after a stop, before it is killed.
const GRACE: Duration = Duration::from_secs(2);
/// What it may take beyond that if it has sent no mapping at all.
const GRACE_WITHOUT_ANSWER: Duration = Duration::from_secs(60);

pub(super) struct Assignment {
    pub setup: Setup,
    /// The input, and a warm start's table and certificate.
    pub documents: [Option<Packed>; 3],
    /// No other attempt follows if this one crashes.
    pub is_last: bool,
}

type Ending = Result<Box<Answer>, JobError>;

/// Why a child sent no final answer.
enum Cut {
    /// With the result's `stop_reason`.
    Overran(&'static str),
    GaveUp(JobError),
    Died(io::Error),
}

/// Fails only if there is no mapping to keep, or if another attempt should follow a crash. Dropping
/// the future kills the child.
pub(super) async fn solve(
    assignment: Assignment,
    stop: &CancellationToken,
    history: &History,
) -> Ending {
    let started = Instant::now();
    let &Setup { time_limit, max_solve_mb, .. } = &assignment.setup;
    let is_last = assignment.is_last;
    let (mut child, mut socket) =
        spawn().map_err(|error| crashed(format!("cannot start the solver: {error}")))?;
    let last_words = tokio::spawn(first_lines(child.stderr.take().expect("it is piped")));
    let (output, mut input) = socket.split();
    let best = watch::Sender::new(None);
    let orders = async {
        // A child that does not read has died, which its output will show.
        let _ = instruct(&mut input, assignment, stop).await;
        std::future::pending().await
    };
    let cut = tokio::select! {
        reports = listen(output, &best, history) => match reports {
            Ok(Ok(answer)) => return Ok(answer),
            Ok(Err(error)) => Cut::GaveUp(error),
            Err(error) => Cut::Died(error),
        },
        reason = overrun(time_limit, stop, &best) => Cut::Overran(reason),
        never = orders => never,
    };
    let (reason, error) = match cut {
        Cut::Overran(reason) => {
            let detail = "the solver found no mapping in time; raise options.time_limit_s".into();
            (reason, JobError { code: FailureCode::TimedOut, detail })
        }
        Cut::GaveUp(error) => ("stopped", error),
        Cut::Died(error) => {
            let status = match tokio::time::timeout(GRACE, child.wait()).await {
                Ok(Ok(status)) => status.to_string(),
                _ => error.to_string(),
            };
            drop(child);
            ("stopped", post_mortem(&status, &last_words.await.unwrap_or_default(), max_solve_mb))
        }
    };
    // After a stop, another attempt would end at its first mapping.
    let runs_again = !is_last && !stop.is_cancelled();
    let cause = match error.code {
        FailureCode::SolverCrashed if runs_again => return Err(error),
        FailureCode::TimedOut => "the solver did not end in time",
        _ => &error.detail,
    };
    let Some(mut answer) = best.send_replace(None) else { return Err(error) };
    tracing::warn!(cause, "keeping the last mapping");
    answer.result.stop_reason = reason.into();
    answer.result.solve_seconds = started.elapsed().as_secs_f64();
    answer.result.warnings.push(format!("{cause}; this is the last mapping it reported"));
    Ok(answer)
}

fn spawn() -> io::Result<(Child, UnixStream)> {
    // On Linux this is the running program even after an upgrade has replaced its file, so both
    // speak one protocol.
    let program = if cfg!(target_os = "linux") {
        PathBuf::from("/proc/self/exe")
    } else {
        std::env::current_exe()?
    };
    let mut command = Command::new(program);
    let is_setting = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b"PREMAP_");
    command.env_clear().envs(std::env::vars_os().filter(|(name, _)| !is_setting(name)));
    // In a group of its own, so that Ctrl-C reaches the worker alone, which hands the job back.
    command.arg0("premap").arg("solver-process").process_group(0).kill_on_drop(true);
    let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
    ours.set_nonblocking(true)?;
    let child = command
        .stdin(OwnedFd::from(theirs))
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()?;
    Ok((child, UnixStream::from_std(ours)?))
}

async fn instruct(
    input: &mut WriteHalf<'_>,
    assignment: Assignment,
    stop: &CancellationToken,
) -> io::Result<()> {
    protocol::send(input, &serde_json::to_vec(&assignment.setup)?).await?;
    for document in assignment.documents {
        protocol::send(input, &document.map(|packed| packed.0).unwrap_or_default()).await?;
    }
    stop.cancelled().await;
    input.write_u8(0).await
}

/// Fails if the child goes before its last report.
async fn listen(
    output: ReadHalf<'_>,
    best: &watch::Sender<Option<Box<Answer>>>,
    history: &History,
) -> io::Result<Ending> {
    let output = &mut BufReader::new(output);
    loop {
        match serde_json::from_slice(&protocol::receive(output).await?)? {
            Report::Progress(progress) => history.add(progress),
            Report::Failed(error) => return Ok(Err(error)),
            Report::Answer { result, is_final } => {
                let answer = Box::new(Answer {
                    result: *result,
                    table: Packed(protocol::receive(output).await?),
                    certificate: Packed(protocol::receive(output).await?),
                    solved: protocol::optional(protocol::receive(output).await?),
                });
                if is_final {
                    return Ok(Ok(answer));
                }
                best.send_replace(Some(answer));
            }
        }
    }
}

/// Returns when the child should be killed, with the result's `stop_reason`.
async fn overrun(
    time_limit: Duration,
    stop: &CancellationToken,
    best: &watch::Sender<Option<Box<Answer>>>,
) -> &'static str {
    let reason = match tokio::time::timeout(time_limit.mul_f64(1.05), stop.cancelled()).await {
        Ok(()) => "stopped",
        Err(_) => "time_limit",
    };
    let _ = tokio::time::timeout(GRACE_WITHOUT_ANSWER, best.subscribe().wait_for(Option::is_some))
        .await;
    sleep(GRACE).await;
    reason
}

/// The start of the child's standard error, where a panic or a failed allocation says its cause.
async fn first_lines(mut errors: ChildStderr) -> String {
    let mut text = Vec::new();
    let _ = (&mut errors).take(2000).read_to_end(&mut text).await;
    let _ = tokio::io::copy(&mut errors, &mut tokio::io::sink()).await;
    String::from_utf8_lossy(&text).trim().to_owned()
}

fn post_mortem(status: &str, last_words: &str, max_solve_mb: u64) -> JobError {
    // As Rust, C++, a thread without room for its stack, and the system's own error put it.
    const NO_MEMORY: [&str; 6] = [
        "memory allocation of",
        "bad_alloc",
        "failed to spawn thread",
        "ThreadPoolBuildError",
        "Cannot allocate memory",
        "out of memory",
    ];
    if NO_MEMORY.iter().any(|sign| last_words.contains(sign)) {
        let detail = format!("the solve ran out of memory (max_solve_mb is {max_solve_mb})");
        return JobError { code: FailureCode::OutOfMemory, detail };
    }
    crashed(format!("the solver ended early ({status}) {last_words}").trim_end().to_owned())
}

fn crashed(detail: String) -> JobError {
    JobError { code: FailureCode::SolverCrashed, detail }
}
