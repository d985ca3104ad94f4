//! The two output streams, and the ways in which a command fails.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

use crate::formats::InputError;
use crate::library::{Error, ErrorKind};

pub enum Failure {
    /// The work failed, or a claim is false.
    Failed(String),
    /// The input is wrong, or no mapping can obey its constraints.
    BadInput(String),
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Invalid | ErrorKind::TooLarge => Self::BadInput(error.to_string()),
            ErrorKind::Infeasible => Self::BadInput(format!("infeasible: {error}")),
            ErrorKind::NoFeasibleMapping => Self::Failed(format!("no_feasible_mapping: {error}")),
            ErrorKind::Sampler | ErrorKind::Refuted => Self::Failed(error.to_string()),
        }
    }
}

/// Writes `text` and a line end to standard output. A reader that has left, as `head` does, is no
/// failure.
pub fn print(text: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text).and_then(|()| out.write_all(b"\n"));
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("keys are strings, and writing to memory does not fail")
}

/// Writes a message to standard error, without the control characters by which an id could steer
/// the terminal.
pub fn say(message: impl Display) {
    draw(&format!("{message}\n").replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"));
}

/// Writes to standard error in one piece. There is nowhere to report a failure to do so.
pub fn draw(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}
