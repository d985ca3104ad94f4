//! Why a call failed.

use std::fmt;

use crate::formats::{InputError, InputErrorKind};
use crate::learn;

/// Why a job or an answer was refused, or a solve failed. It displays as a message for people.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    faults: Vec<Fault>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A job, a setting or an answer is unreadable or wrong.
    Invalid,
    /// The input is past one of the size limits.
    TooLarge,
    /// The job's sampler gave no usable samples.
    Sampler,
    /// An answer does not fit the job or breaks a constraint, or one of its claims is false.
    Refuted,
    /// The solver proved that no mapping obeys the constraints. Where counting shows as much, the
    /// job is [`Invalid`](Self::Invalid) to begin with.
    Infeasible,
    /// The solve ended before a mapping obeyed the constraints. With more time, one may.
    NoFeasibleMapping,
}

/// One thing that is wrong with an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// A JSON pointer to the value at fault, such as `/problem/sets/2/cost`; empty for the whole
    /// input. For a job that was built, it points into the same job written as JSON.
    pub pointer: String,
    /// The cause, and the mend where there is one.
    pub detail: String,
}

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What is wrong with the input, up to 100 faults at once. Empty if no input is at fault.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    pub(super) fn invalid(pointer: &str, detail: impl Into<String>) -> Self {
        let mut error = InputError::invalid(detail);
        error.faults[0].pointer = pointer.to_owned();
        Self::input(error)
    }

    pub(super) fn input(error: InputError) -> Self {
        let kind = match error.kind {
            InputErrorKind::Unreadable | InputErrorKind::Invalid => ErrorKind::Invalid,
            InputErrorKind::TooLarge => ErrorKind::TooLarge,
        };
        let message = error.to_string();
        let faults = error.faults.into_iter();
        let faults = faults.map(|fault| Fault { pointer: fault.pointer, detail: fault.detail });
        Self { kind, message, faults: faults.collect() }
    }

    pub(crate) fn unsolved(failure: learn::Failure) -> Self {
        let kind = match &failure {
            learn::Failure::NoMapping(none) if none.is_proved => ErrorKind::Infeasible,
            learn::Failure::NoMapping(_) => ErrorKind::NoFeasibleMapping,
            _ => ErrorKind::Sampler,
        };
        Self { kind, message: failure.to_string(), faults: Vec::new() }
    }

    /// The `part` of an answer was not made for this job.
    pub(super) fn misfit(part: &str, error: InputError) -> Self {
        let Self { message, mut faults, .. } = Self::input(error);
        faults.iter_mut().for_each(|fault| fault.pointer.insert_str(0, &format!("/{part}")));
        let verb = if part.ends_with('s') { "do" } else { "does" };
        let message = format!("the {part} {verb} not fit the job: {message}");
        Self { kind: ErrorKind::Refuted, message, faults }
    }

    pub(super) fn refuted(faults: Vec<Fault>) -> Self {
        let details: Vec<&str> = faults.iter().map(|fault| fault.detail.as_str()).collect();
        Self { kind: ErrorKind::Refuted, message: details.join("; "), faults }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
