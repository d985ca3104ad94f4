//! `premap solve`: one job, in this process.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::Args;
use tokio::signal::unix::{SignalKind, signal};

use super::console::Failure;
use super::input::{Files, OptionFlags, read_file};
use super::output::Outputs;
use super::progress::{Meter, Style};
use crate::formats::export::{self, Format, Sites};
use crate::formats::{self, Limits, ResultBody};
use crate::learn::{self, AllowedHosts};
use crate::library::{Error, document, run};
use crate::model::{Current, Demand, Distribution, Job, Problem, WarmStart};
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
    outputs: Outputs,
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
    arguments.outputs.check(arguments.files.paths())?;
    let (mut job, notes, sites) = load(&arguments)?;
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
    let meter = Meter::start(arguments.progress, started, &notes);
    let control = interruptible(started, &job, &meter);
    let solution = run::solve(&job, warm_start.as_ref(), &hosts, &control);
    let solution = solution.map_err(Error::unsolved)?;
    let found = ResultBody::new(&solution, job.options.algorithm);
    let result = found.clone().with_warnings_of(&notes);
    meter.close();
    let json = document::write(&job.problem, &solution, &result);
    let solved = solution.solved.map(Distribution::Scenarios);
    let (problem, before) = to_export(&job, solved.as_ref(), warm_start);
    let mapping = &solution.mapping;
    let delivered = arguments.outputs.deliver(&json, |format| match format {
        Format::Json => Ok(json.clone()),
        Format::Csv => Ok(export::mapping_csv(export::named_rows(&problem, mapping))),
        Format::Xlsx => export::xlsx(&problem, &result, mapping, before.as_deref())
            .map_err(|unfit| unfit.to_string()),
        Format::GeoJson => {
            Ok(export::geojson(&problem, mapping, sites.as_ref().expect("`load` read them")))
        }
    });
    // The files' warnings were shown before the run.
    meter.summarise(&found);
    // The process ends here, which frees these faster.
    std::mem::forget((problem, before));
    std::mem::forget((job, solved));
    delivered
}

/// The problem whose limits an answer obeys, and the mapping that its moves count from.
pub fn to_export<'a>(
    job: &'a Job,
    solved: Option<&Distribution>,
    warm_start: Option<WarmStart>,
) -> (Cow<'a, Problem>, Option<Cow<'a, Current>>) {
    let problem =
        solved.map_or(Cow::Borrowed(&job.problem), |solved| learn::problem_of(job, solved));
    let started_from = warm_start.map(export::starting_point).map(Cow::Owned);
    (problem, job.problem.current.as_ref().map(Cow::Borrowed).or(started_from))
}

/// The job, the notes on its files, and its sites if a map is wanted. It refuses a job whose answer
/// would not fit an output.
fn load(
    Arguments { files, outputs, .. }: &Arguments,
) -> Result<(Job, Vec<String>, Option<Sites>), Failure> {
    let (job, notes, sites) = if outputs.has(Format::GeoJson) {
        let converted = files.convert(None)?;
        let job = formats::read_job(&converted.json, &Limits::default())?.job;
        (job, converted.notes, Some(Sites::of_job(&converted.json)?))
    } else {
        let (job, notes) = files.load()?;
        (job, notes, None)
    };
    if outputs.has(Format::Xlsx) {
        export::check_rows(&job.problem)?;
    }
    Ok((job, notes, sites))
}

/// From here on, Ctrl-C stops the run and no longer ends the process.
pub fn interruptible<'a>(started: Instant, job: &Job, meter: &'a Meter) -> Control<'a> {
    STOP.store(false, Ordering::Relaxed);
    Control::new(started, job.options.time_limit_s, &STOP, meter)
}

/// Ctrl-C or SIGTERM ends a run with its best mapping. Before the run, or a second time, it ends
/// the process, with the exit code that a shell gives for that signal.
pub fn stop_on_interrupt() -> std::io::Result<()> {
    const KILLED_BY_SIGNAL: i32 = 128;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    for kind in [SignalKind::interrupt(), SignalKind::terminate()] {
        let mut signals = runtime.block_on(async { signal(kind) })?;
        runtime.spawn(async move {
            while signals.recv().await.is_some() {
                if STOP.swap(true, Ordering::Relaxed) {
                    std::process::exit(KILLED_BY_SIGNAL + kind.as_raw_value());
                }
            }
        });
    }
    std::thread::spawn(move || runtime.block_on(std::future::pending::<()>()));
    Ok(())
}
