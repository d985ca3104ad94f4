//! The text formats of the public benchmark collections.

mod dimacs;
mod hmetis;
mod orlib;
mod pmed;
mod sndlib;
mod steinlib;
mod words;

pub use self::hmetis::matches as opens_like_hmetis;
use super::context::Context;
use super::draft::Draft;
use crate::formats::error::{InputError, InputErrorKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Benchmark {
    OrlibScp,
    OrlibRail,
    OrlibUflp,
    OrlibPmed,
    Hmetis,
    Steinlib,
    Dimacs,
    Sndlib,
}

impl Benchmark {
    pub fn read<'a>(self, text: &str, context: Context<'a>) -> Result<Draft<'a>, InputError> {
        let problem = match self {
            Self::OrlibScp => orlib::scp(text, context.limits),
            Self::OrlibRail => orlib::rail(text, context.limits),
            Self::OrlibUflp => orlib::uflp(text, context.limits),
            Self::OrlibPmed => return pmed::read(text, &context),
            Self::Hmetis => return hmetis::read(text, &context),
            Self::Steinlib => steinlib::read(text, context.limits),
            Self::Dimacs => dimacs::read(text, context.limits),
            Self::Sndlib => sndlib::read(text, &context),
        };
        Ok(Draft::of(&problem?, Vec::new(), &context))
    }
}

/// Reads the text if it is in one of these formats.
pub fn detect<'a>(text: &str, context: Context<'a>) -> Option<Result<Draft<'a>, InputError>> {
    let format = if steinlib::matches(text) {
        Benchmark::Steinlib
    } else if sndlib::matches(text) {
        Benchmark::Sndlib
    } else if dimacs::matches(text) {
        Benchmark::Dimacs
    } else if orlib::matches(text) {
        return Some(whichever_fits(text, context));
    } else if hmetis::matches(text) {
        Benchmark::Hmetis
    } else {
        return None;
    };
    Some(format.read(text, context))
}

/// Of the formats that are bare numbers, only the counts tell which it is.
fn whichever_fits<'a>(text: &str, context: Context<'a>) -> Result<Draft<'a>, InputError> {
    let formats = [
        ("orlib-scp", Benchmark::OrlibScp, true),
        ("orlib-rail", Benchmark::OrlibRail, true),
        ("orlib-uflp", Benchmark::OrlibUflp, true),
        ("orlib-pmed", Benchmark::OrlibPmed, pmed::matches(text)),
        ("hmetis", Benchmark::Hmetis, hmetis::matches(text)),
    ];
    let mut fitting = Vec::new();
    let mut failures = Vec::new();
    for (name, format, _) in formats.into_iter().filter(|&(.., is_possible)| is_possible) {
        // Almost any lines of small numbers are a hypergraph, so that is the last resort.
        if format == Benchmark::Hmetis && !fitting.is_empty() {
            break;
        }
        match format.read(text, context) {
            Ok(draft) => fitting.push((name, draft)),
            Err(error) => failures.push((name, error)),
        }
    }
    match (fitting.pop(), fitting.pop()) {
        (Some((_, draft)), None) => Ok(draft),
        (Some((second, _)), Some((first, _))) => Err(InputError::invalid(format!(
            "these numbers fit both {first} and {second}; choose with --format"
        ))),
        _ if failures.iter().all(|(_, error)| error.kind == InputErrorKind::TooLarge) => {
            Err(failures.remove(0).1)
        }
        _ => {
            let causes: Vec<_> =
                failures.iter().map(|(name, error)| format!("As {name}, {error}")).collect();
            Err(InputError::unreadable(format!(
                "these numbers fit no format. {}",
                causes.join(". ")
            )))
        }
    }
}
