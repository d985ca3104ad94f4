//! What is wrong with an input, and where.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Reading stops after this many faults.
pub const MAX_FAULTS: usize = 100;

/// How much of a user's text a message repeats: about a line.
const QUOTED_CHARS: usize = 80;

/// A suggestion compares only this many names, and this much of each, so that a hundred faults
/// against a million names are still refused at once.
const MAX_CANDIDATES: usize = 2000;
const COMPARED_CHARS: usize = 40;

/// The Jaro-Winkler similarity (1 for equal words) above which a word is taken for a slip.
const SLIP_SIMILARITY: f64 = 0.8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InputErrorKind {
    /// Not JSON, or not a file of any known format.
    Unreadable,
    /// Readable, but wrong.
    #[default]
    Invalid,
    /// Over one of the [`Limits`](super::Limits).
    TooLarge,
}

/// One thing wrong with the input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Fault {
    /// A JSON pointer to the value at fault. Empty for the whole input, and for a file, whose line
    /// `detail` names.
    pub pointer: String,
    /// The cause, and the mend where there is one.
    pub detail: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    pub kind: InputErrorKind,
    /// At least one.
    pub faults: Vec<Fault>,
}

impl InputError {
    pub fn new(kind: InputErrorKind, detail: impl Into<String>) -> Self {
        Self { kind, faults: vec![Fault { pointer: String::new(), detail: detail.into() }] }
    }

    pub fn unreadable(detail: impl Into<String>) -> Self {
        Self::new(InputErrorKind::Unreadable, detail)
    }

    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::new(InputErrorKind::Invalid, detail)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pointer.as_str() {
            "" => out.write_str(&self.detail),
            pointer => write!(out, "{pointer}: {}", self.detail),
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.faults.len() {
            1 => return self.faults[0].fmt(out),
            MAX_FAULTS => write!(out, "the first {MAX_FAULTS} faults:")?,
            count => write!(out, "{count} faults:")?,
        }
        self.faults.iter().try_for_each(|fault| write!(out, "\n  {fault}"))
    }
}

impl std::error::Error for InputError {}

/// The first `chars` characters of `text`.
pub(super) fn clipped(text: &str, chars: usize) -> &str {
    text.char_indices().nth(chars).map_or(text, |(end, _)| &text[..end])
}

/// A user's text as it appears in a message: quoted, escaped and of bounded length.
pub(super) fn quoted(text: &str) -> String {
    let start = clipped(text, QUOTED_CHARS);
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// `; did you mean "x"?` if `word` looks like a slip for one of `known`.
pub(super) fn suggestion<'a>(
    word: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let plain = |text: &str| clipped(text.trim(), COMPARED_CHARS).to_lowercase();
    let word = plain(word);
    let scored = known
        .into_iter()
        .take(MAX_CANDIDATES)
        .map(|name| (strsim::jaro_winkler(&word, &plain(name)), name));
    let (_, nearest) =
        scored.filter(|&(score, _)| score > SLIP_SIMILARITY).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!("; did you mean {}?", quoted(nearest)))
}

/// Says that `word` is no `what`, with the nearest of `known`, or else all of them.
pub(super) fn unknown(what: &str, word: &str, known: &[&str]) -> String {
    let mend = suggestion(word, known.iter().copied())
        .unwrap_or_else(|| format!("; use one of: {}", known.join(", ")));
    format!("unknown {what} {}{mend}", quoted(word))
}
