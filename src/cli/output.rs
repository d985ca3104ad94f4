//! `--output`: the files that an answer is written to, checked before the work begins.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::console::{Failure, print};
use crate::formats::export::{Format, Unfit};

#[derive(Args)]
pub struct Outputs {
    /// Write the answer here instead of printing it: all of it as .json, the mapping as .csv or
    /// .geojson, or a workbook as .xlsx; may be repeated
    #[arg(short, long = "output", value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(Output::new))]
    outputs: Vec<Output>,
}

#[derive(Clone)]
struct Output {
    path: PathBuf,
    format: Format,
}

impl From<Unfit> for Failure {
    fn from(unfit: Unfit) -> Self {
        Self::BadInput(unfit.to_string())
    }
}

impl Outputs {
    pub fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    pub fn has(&self, format: Format) -> bool {
        self.outputs.iter().any(|output| output.format == format)
    }

    /// Refuses a path that cannot be written, or that is one of the `inputs`. It changes no file.
    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
        let inputs: Vec<_> = inputs.into_iter().flat_map(fs::canonicalize).collect();
        for output in &self.outputs {
            let outcome = match output.target() {
                target if inputs.contains(&target) => Err(io::Error::other("it is an input")),
                target => check_writable(&target),
            };
            outcome.map_err(|error| Failure::BadInput(output.failure(error)))?;
        }
        Ok(())
    }

    /// Writes each file, with what `contents` gives for its format. Where there is none, or one
    /// fails, it prints `json`, so that the work is never lost.
    pub fn deliver(
        &self,
        json: &[u8],
        contents: impl Fn(Format) -> Result<Vec<u8>, String>,
    ) -> Result<(), Failure> {
        let write = |output: &Output| {
            let bytes = contents(output.format).map_err(|cause| output.failure(cause))?;
            replace(&output.target(), &bytes).map_err(|error| output.failure(error))
        };
        let failures: Vec<_> = self.outputs.iter().filter_map(|one| write(one).err()).collect();
        if self.is_empty() || !failures.is_empty() {
            print(json)?;
        }
        if failures.is_empty() {
            return Ok(());
        }
        Err(Failure::Failed(format!("{}; the JSON is on standard output", failures.join("; "))))
    }
}

impl Output {
    fn new(path: PathBuf) -> Result<Self, &'static str> {
        let extension = path.extension().unwrap_or_default();
        let named = |format: &Format| extension.eq_ignore_ascii_case(format.extension());
        let format = Format::ALL.into_iter().find(named);
        Ok(Self { format: format.ok_or("it must end in .json, .csv, .xlsx or .geojson")?, path })
    }

    /// A link is written through, and not replaced.
    fn target(&self) -> PathBuf {
        fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone())
    }

    fn failure(&self, cause: impl std::fmt::Display) -> String {
        format!("cannot write {}: {cause}", self.path.display())
    }
}

fn check_writable(target: &Path) -> io::Result<()> {
    match fs::metadata(target) {
        Ok(found) if !found.is_file() => return Err(io::Error::other("it is not a plain file")),
        Ok(_) => drop(File::options().write(true).open(target)?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    if target.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err(io::Error::other("it names a folder"));
    }
    let draft = draft_of(target);
    File::create_new(&draft)?;
    fs::remove_file(draft)
}

/// Writes beside the target and then renames, so that a failure leaves an earlier file whole.
fn replace(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = draft_of(target);
    let mut file = File::create_new(&draft)?;
    let mut fill = || {
        if let Ok(earlier) = fs::metadata(target) {
            file.set_permissions(earlier.permissions())?;
        }
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, target)
    };
    fill().inspect_err(|_| drop(fs::remove_file(&draft)))
}

fn draft_of(target: &Path) -> PathBuf {
    target.with_file_name(format!(".premap-{}.tmp", uuid::Uuid::new_v4().simple()))
}
