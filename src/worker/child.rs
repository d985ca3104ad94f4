//! The solver's process: reads one job from its worker, solves it, and reports as it goes.

use std::error::Error;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

use rustix::process::{self, Resource, Rlimit, Signal};

use super::protocol::{self, Report, Setup};
use crate::config::NO_LIMITS;
use crate::formats::{self, ResultBody};
use crate::learn::{self, AllowedHosts};
use crate::model::{Job, Solution, WarmStart, relative_gap};
use crate::solve::{self, Control, Observer};
use crate::store::{FailureCode, JobError, LookupTable, Packed, Progress};

static WORKER: LazyLock<UnixStream> = LazyLock::new(|| {
    io::stdin().as_fd().try_clone_to_owned().expect("standard input is open").into()
});
static STOP: AtomicBool = AtomicBool::new(false);

pub fn run() -> io::Result<()> {
    let Err(error) = solve_one() else { return Ok(()) };
    let code = match error.downcast_ref() {
        Some(learn::Failure::NoMapping(none)) if none.is_proved => FailureCode::Infeasible,
        Some(learn::Failure::NoMapping(_)) => FailureCode::NoFeasibleMapping,
        _ => FailureCode::SolveFailed,
    };
    report(&Report::Failed(JobError { code, detail: error.to_string() }))
}

fn solve_one() -> Result<(), Box<dyn Error>> {
    let started = Instant::now();
    let setup: Setup = serde_json::from_slice(&protocol::read(&*WORKER)?)?;
    STOP.store(setup.stop, Ordering::Relaxed);
    confine(setup.max_solve_mb)?;
    let (job, warm_start) = read_job()?;

    let (events, queue) = mpsc::channel();
    let solution = std::thread::scope(|scope| {
        scope.spawn(|| relay(&job, queue));
        let observer = Relay(events);
        let control = Control::new(started, setup.time_limit.as_secs_f64(), &STOP, &observer);
        learn::run(&job, warm_start.as_ref(), &AllowedHosts::new(setup.allowed_hosts), &control)
    })?;
    report_progress(
        "done",
        solution.expected_cost,
        solution.lower_bound,
        started.elapsed().as_secs_f64(),
    )?;
    Ok(report_answer(&job, &solution, true)?)
}

/// Makes this process give way to the server, for the processor and for memory. Its threads inherit
/// that.
fn confine(max_solve_mb: u64) -> io::Result<()> {
    let _ = process::setpriority_process(None, 19);
    // Linux only: the kernel's first victim when memory runs out, and a name for `ps` in place of
    // "exe".
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    let _ = std::fs::write("/proc/self/comm", "premap-solver");
    let cap = |resource, bytes: u64| {
        let bytes = Some(bytes.min(process::getrlimit(resource).current.unwrap_or(u64::MAX)));
        process::setrlimit(resource, Rlimit { current: bytes, maximum: bytes })
    };
    cap(Resource::Core, 0)?;
    if max_solve_mb > 0 && cfg!(target_os = "linux") {
        cap(Resource::Data, max_solve_mb << 20)?;
    }
    Ok(())
}

fn read_job() -> Result<(Job, Option<WarmStart>), Box<dyn Error>> {
    let next = || protocol::read(&*WORKER);
    let input = Packed(next()?);
    let table = protocol::optional(next()?);
    let certificate = Packed(next()?);
    std::thread::spawn(obey_worker);
    let job = formats::read_job(&input.unpack()?, &NO_LIMITS)?.job;
    let Some(table) = table else { return Ok((job, None)) };
    let warm_start = formats::read_warm_start(
        &job.problem,
        &LookupTable::unpack(&table)?.to_json(),
        &certificate.unpack()?,
    )?;
    Ok((job, Some(warm_start)))
}

/// The socket closes however the worker dies, so no child outlives it.
fn obey_worker() {
    while (&*WORKER).read_exact(&mut [0]).is_ok() {
        STOP.store(true, Ordering::Relaxed);
    }
    // Not `exit`, which would run HiGHS's destructors under the threads that still use it.
    let _ = process::kill_process(process::getpid(), Signal::KILL);
}

enum Event {
    Progress(solve::Progress),
    Snapshot(Box<Solution>),
}

/// Passes events to another thread, so that the solver never waits for encoding or for the socket.
struct Relay(Sender<Event>);

impl Observer for Relay {
    fn progress(&self, progress: solve::Progress) {
        let _ = self.0.send(Event::Progress(progress));
    }

    fn wants_snapshots(&self) -> bool {
        true
    }

    fn snapshot(&self, solution: &Solution) {
        let _ = self.0.send(Event::Snapshot(Box::new(solution.clone())));
    }
}

fn relay(job: &Job, queue: Receiver<Event>) -> io::Result<()> {
    while let Ok(first) = queue.recv() {
        let mut newest = None;
        for event in std::iter::once(first).chain(queue.try_iter()) {
            match event {
                Event::Progress(at) => report_progress(at.phase, at.cost, at.bound, at.seconds)?,
                Event::Snapshot(solution) => newest = Some(solution),
            }
        }
        newest.map_or(Ok(()), |solution| report_answer(job, &solution, false))?;
    }
    Ok(())
}

fn report_progress(phase: &str, cost: f64, bound: f64, seconds: f64) -> io::Result<()> {
    // Before the first mapping there is no cost, and JSON has no infinity.
    if !(cost.is_finite() && bound.is_finite()) {
        return Ok(());
    }
    report(&Report::Progress(Progress {
        phase: phase.into(),
        cost,
        bound,
        gap: relative_gap(cost, bound),
        seconds,
    }))
}

fn report_answer(
    Job { problem, options, .. }: &Job,
    solution: &Solution,
    is_final: bool,
) -> io::Result<()> {
    let table = LookupTable::pack(problem, &solution.mapping, &solution.loads);
    let certificate = Packed::new(&formats::proof_json(problem, solution));
    let solved = solution
        .solved
        .as_ref()
        .map(|solved| Packed::new(&formats::scenarios_json(problem, solved)).0);
    report(&Report::Answer {
        result: Box::new(ResultBody::new(solution, options.algorithm)),
        is_final,
    })?;
    [table.0, certificate.0, solved.unwrap_or_default()]
        .iter()
        .try_for_each(|frame| protocol::write(&*WORKER, frame))
}

fn report(report: &Report) -> io::Result<()> {
    protocol::write(&*WORKER, &serde_json::to_vec(report)?)
}
