//! `premap solve`: one job, in this process.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::Args;
use tokio::signal::unix::{SignalKind, signal};

use super::console::{Failure, json, print};
use super::input::{Files, OptionFlags, read_file};
use super::progress::{Meter, Style};
use crate::formats::{self, Answer, ResultBody};
use crate::learn::{self, AllowedHosts};
use crate::model::{Demand, Problem, Solution, WarmStart};
use crate::solve::{Control, Observer, Progress};

/// False only while a run is going that has not been asked to stop.
static STOP: AtomicBool = AtomicBool::new(true);

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    options: OptionFlags,
    /// Start from an earlier answer of `premap solve`
    #[arg(long, value_name = "SOLUTION")]
    warm_start: Option<PathBuf>,
    /// A host, or host:port, that an oracle distribution may call; may be repeated
    #[arg(long, value_name = "HOST")]
    allow_host: Vec<String>,
    /// What to show on standard error
    #[arg(long, value_name = "STYLE", default_value = "auto")]
    progress: Style,
    #[command(flatten)]
    files: Files,
}

impl Observer for Meter {
    fn progress(&self, progress: Progress) {
        self.show(progress.phase, progress.cost, progress.bound, progress.seconds);
    }
}

/// The time limit counts from `started`, so reading the job is within it.
pub fn run(arguments: Arguments, started: Instant) -> Result<(), Failure> {
    // Where that cannot be arranged, Ctrl-C simply ends the process.
    let _ = stop_on_interrupt();
    let (mut job, notes) = arguments.files.load()?;
    arguments.options.apply(&mut job)?;
    let warm_start =
        arguments.warm_start.map(|path| read_warm_start(&job.problem, &path)).transpose()?;
    let hosts = AllowedHosts::new(arguments.allow_host);
    if let Demand::Oracle { url, .. } = &job.demand {
        hosts
            .check(url)
            .map_err(|cause| Failure::BadInput(format!("{cause} (here, with --allow-host)")))?;
    }
    STOP.store(false, Ordering::Relaxed);
    let meter = Meter::start(arguments.progress, started, &notes);
    let control = Control::new(started, job.options.time_limit_s, &STOP, &meter);
    let solution = learn::run(&job, warm_start.as_ref(), &hosts, &control);
    let solution = solution.map_err(|failure| Failure::Failed(failure.to_string()))?;
    let result = ResultBody::new(&solution, job.options.algorithm);
    meter.close();
    print_answer(&job.problem, &solution, &result)?;
    meter.summarise(&result);
    // The process ends here, which frees these faster.
    std::mem::forget((job, solution));
    Ok(())
}

fn read_warm_start(problem: &Problem, path: &Path) -> Result<WarmStart, Failure> {
    let answer = Answer::read(&read_file(path)?.bytes)?;
    let certificate = answer.certificate.as_ref().map_or("", |certificate| certificate.get());
    Ok(formats::read_warm_start(problem, answer.mapping.get().as_bytes(), certificate.as_bytes())?)
}

fn print_answer(
    problem: &Problem,
    solution: &Solution,
    result: &ResultBody,
) -> Result<(), Failure> {
    let mapping = formats::mapping_json(problem, &solution.mapping);
    let certificate = formats::certificate_json(problem, &solution.certificate);
    let solved = solution.solved.as_ref().map(|solved| formats::scenarios_json(problem, solved));
    let result = json(result);
    let mut parts = vec![
        &b"{\"result\":"[..],
        &result,
        b",\"mapping\":",
        &mapping,
        b",\"certificate\":",
        &certificate,
    ];
    parts.extend(solved.iter().flat_map(|solved| [&b",\"distribution\":"[..], solved]));
    parts.push(b"}");
    print(&parts)
}

/// Ctrl-C ends a run with its best mapping; before the run, or a second time, it ends the process.
fn stop_on_interrupt() -> std::io::Result<()> {
    const INTERRUPTED: i32 = 130;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let mut interrupts = runtime.block_on(async { signal(SignalKind::interrupt()) })?;
    let listen = async move {
        while interrupts.recv().await.is_some() {
            if STOP.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED);
            }
        }
    };
    std::thread::spawn(move || runtime.block_on(listen));
    Ok(())
}
