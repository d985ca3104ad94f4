//! The flags by which commands take a job: its files, and the options that override it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::console::{Failure, print, say};
use crate::formats::schema::OptionsBody;
use crate::formats::{
    self, ConvertSettings, Converted, FORMATS, FileReading, JobSize, Limits, NamedFile, Upload,
    WARNING,
};
use crate::model::{Algorithm, Job};

#[derive(Args, Clone)]
pub struct Files {
    /// A JSON job, or a problem as a table or a benchmark file; with --parts, the demand
    #[arg(value_hint = ValueHint::FilePath, required_unless_present_any = ["parts", "resources"])]
    pub file: Option<PathBuf>,
    /// Demand in place of the job's: baskets, an order export, a table of probabilities, or JSON
    #[arg(long, value_name = "FILE")]
    pub demand: Option<PathBuf>,
    /// A table with a row for each resource: its cost, fixed cost and capacities
    #[arg(long, value_name = "FILE")]
    resources: Option<PathBuf>,
    /// A table with a row for each request: its sizes, weight and pins
    #[arg(long, value_name = "FILE")]
    requests: Option<PathBuf>,
    /// Today's mapping: a stock table, or an exported mapping
    #[arg(long, value_name = "FILE")]
    current: Option<PathBuf>,
    /// The format of the problem file [default: detected]
    #[arg(long, value_parser = FORMATS.map(|(name, _)| name))]
    format: Option<String>,
    #[command(flatten)]
    pub settings: ConvertSettings,
}

impl Files {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.file, &self.demand, &self.resources, &self.requests, &self.current]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
    }

    fn upload(&self, job: Option<Vec<u8>>) -> Result<Upload, Failure> {
        let read = |path: &Option<PathBuf>| path.as_deref().map(read_file).transpose();
        Ok(Upload {
            problem: read(&self.file)?,
            demand: read(&self.demand)?,
            resources: read(&self.resources)?,
            requests: read(&self.requests)?,
            current: read(&self.current)?,
            format: self.format.clone(),
            job,
            settings: self.settings.clone(),
        })
    }

    /// The job, and the notes on how its files were read.
    pub fn load(&self) -> Result<(Job, Vec<String>), Failure> {
        let (submission, notes) = formats::load_job(self.upload(None)?, &Limits::default())?;
        Ok((submission.job, notes))
    }

    /// The job as JSON, with the fields of `overrides` in place of its own.
    pub fn convert_unchecked(&self, overrides: Option<Vec<u8>>) -> Result<Converted, Failure> {
        Ok(formats::convert(self.upload(overrides)?, &Limits::default())?)
    }

    /// The same, but a job made from tables is checked.
    pub fn convert(&self, overrides: Option<Vec<u8>>) -> Result<Converted, Failure> {
        let converted = self.convert_unchecked(overrides)?;
        // Only here are the lines known that a fault in the job comes from.
        if !converted.is_as_written() {
            converted.check(&Limits::default())?;
        }
        Ok(converted)
    }
}

/// `premap convert`, which prints only a job that would be accepted.
pub fn convert(files: &Files) -> Result<(), Failure> {
    let (converted, report) = formats::convert_and_report(&files.upload(None)?, &Limits::default());
    report
        .files
        .iter()
        .filter_map(FileReading::text)
        .for_each(|text| say(format_args!("{text}\n")));
    say_notes(&report.notes());
    let converted = converted?;
    say(JobSize::of(&converted.check(&Limits::default())?.job));
    print(&converted.json)
}

pub fn say_notes(notes: &[String]) {
    for note in notes {
        say(format_args!("{}{note}", if note.starts_with(WARNING) { "" } else { "note: " }));
    }
}

/// Reads a file, or standard input for `-`, but no further than the limit on its size.
pub fn read_file(path: &Path) -> Result<NamedFile, Failure> {
    let most = Limits::default().max_file_bytes as u64;
    let mut bytes = Vec::new();
    let (name, outcome) = if path == Path::new("-") {
        ("standard input".to_owned(), io::stdin().lock().take(most + 1).read_to_end(&mut bytes))
    } else {
        let outcome = File::open(path).and_then(|file| {
            bytes.reserve_exact(file.metadata()?.len().min(most) as usize + 1);
            file.take(most + 1).read_to_end(&mut bytes)
        });
        (path.display().to_string(), outcome)
    };
    match outcome {
        Ok(size) if size as u64 <= most => Ok(NamedFile { name, bytes }),
        Ok(_) => {
            Err(Failure::BadInput(format!("{name} has more than {most} bytes, which is the limit")))
        }
        Err(error) => Err(Failure::BadInput(format!("cannot read {name}: {error}"))),
    }
}

/// Each of these replaces the job's own option.
#[derive(Args)]
pub struct OptionFlags {
    /// Seconds to run for at most [default: the job's, or 10]
    #[arg(long, value_name = "S", value_parser = parse_time_limit)]
    time_limit: Option<f64>,
    /// Stop once cost and bound are within this share of the cost [default: the job's, or 0.0001]
    #[arg(long, value_name = "G", value_parser = parse_gap)]
    gap: Option<f64>,
    /// The seed of the random choices [default: the job's, or 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Threads to solve with [default: the job's, or every core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<usize>,
    /// What to run [default: the job's, or auto]
    #[arg(long, value_name = "A", value_parser = algorithms())]
    algorithm: Option<Algorithm>,
}

impl OptionFlags {
    pub fn apply(&self, job: &mut Job) -> Result<(), Failure> {
        let options = &mut job.options;
        options.time_limit_s = self.time_limit.unwrap_or(options.time_limit_s);
        options.gap = self.gap.unwrap_or(options.gap);
        options.seed = self.seed.unwrap_or(options.seed);
        options.threads = self.threads.or(options.threads);
        options.algorithm = self.algorithm.unwrap_or(options.algorithm);
        formats::check_fit(options.algorithm, &job.problem, &job.demand).map_err(Failure::BadInput)
    }

    pub fn body(&self, warm_start: Option<String>) -> OptionsBody {
        let &Self { time_limit, gap, seed, threads, algorithm } = self;
        let algorithm = algorithm.map(|algorithm| algorithm.name().to_owned());
        OptionsBody { time_limit_s: time_limit, gap, seed, threads, algorithm, warm_start }
    }
}

fn parse_time_limit(text: &str) -> Result<f64, String> {
    let most = Limits::default().max_time_limit_s;
    let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0 && seconds <= most);
    seconds.ok_or_else(|| format!("give a number of seconds above 0 and at most {most}"))
}

fn parse_gap(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|gap| (0.0..1.0).contains(gap))
        .ok_or("give a share of at least 0 and below 1, such as 0.01")
}

fn parse_threads(text: &str) -> Result<usize, String> {
    let most = Limits::default().max_threads;
    text.parse()
        .ok()
        .filter(|threads| (1..=most).contains(threads))
        .ok_or_else(|| format!("give 1 to {most}"))
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let named = |name: String| {
        Algorithm::ALL.into_iter().find(|one| one.name() == name).ok_or("unknown algorithm")
    };
    PossibleValuesParser::new(Algorithm::ALL.map(Algorithm::name)).try_map(named)
}
