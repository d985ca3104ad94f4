//! `premap solve`: one job, in this process.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::Args;
use tokio::signal::unix::{SignalKind, signal};

use super::console::{Failure, print};
use super::input::{Files, OptionFlags, read_file};
use super::progress::{Meter, Style};
use crate::formats::ResultBody;
use crate::learn::AllowedHosts;
use crate::library::{Error, document, run};
use crate::model::Demand;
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
    let warm_start = match &arguments.warm_start {
        Some(path) => Some(document::warm_start(&job.problem, &read_file(path)?.bytes)?),
        None => None,
    };
    let hosts = AllowedHosts::new(arguments.allow_host);
    if let Demand::Oracle { url, .. } = &job.demand {
        hosts
            .check(url)
            .map_err(|cause| Failure::BadInput(format!("{cause} (here, with --allow-host)")))?;
    }
    STOP.store(false, Ordering::Relaxed);
    let meter = Meter::start(arguments.progress, started, &notes);
    let control = Control::new(started, job.options.time_limit_s, &STOP, &meter);
    let solution = run::solve(&job, warm_start.as_ref(), &hosts, &control);
    let solution = solution.map_err(Error::unsolved)?;
    let result = ResultBody::new(&solution, job.options.algorithm);
    meter.close();
    print(&document::write(&job.problem, &solution, &result))?;
    meter.summarise(&result);
    // The process ends here, which frees these faster.
    std::mem::forget((job, solution));
    Ok(())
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
