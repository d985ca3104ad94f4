//! The text formats of the public benchmark collections.

mod dimacs;
mod orlib;
mod sndlib;
mod steinlib;
mod words;

use super::context::Context;
use crate::formats::error::InputError;
use crate::formats::schema::problem::ProblemBody;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Benchmark {
    OrlibScp,
    OrlibRail,
    OrlibUflp,
    Steinlib,
    Dimacs,
    Sndlib,
}

impl Benchmark {
    pub fn read(self, text: &str, context: &Context) -> Result<ProblemBody, InputError> {
        match self {
            Self::OrlibScp => orlib::scp(text, context.limits),
            Self::OrlibRail => orlib::rail(text, context.limits),
            Self::OrlibUflp => orlib::uflp(text, context.limits),
            Self::Steinlib => steinlib::read(text, context.limits),
            Self::Dimacs => dimacs::read(text, context.limits),
            Self::Sndlib => sndlib::read(text, context),
        }
    }
}

/// Reads the text if it is in one of these formats.
pub fn detect(text: &str, context: &Context) -> Option<Result<ProblemBody, InputError>> {
    let format = if steinlib::matches(text) {
        Benchmark::Steinlib
    } else if sndlib::matches(text) {
        Benchmark::Sndlib
    } else if dimacs::matches(text) {
        Benchmark::Dimacs
    } else {
        return orlib::matches(text).then(|| orlib::whichever_fits(text, context.limits));
    };
    Some(format.read(text, context))
}
