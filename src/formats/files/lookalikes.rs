//! Finds ids that are probably one id typed in two ways. They stay apart, since only the user can
//! tell.

use foldhash::{HashMap, HashSet};
use unicode_normalization::UnicodeNormalization;

use super::context::Context;
use crate::formats::error::quoted;

/// The id without its case, its width, its accents or a closing full stop.
fn skeleton(id: &str) -> String {
    let letters =
        id.trim_end_matches('.').nfkd().filter(|&c| !('\u{300}'..='\u{36f}').contains(&c));
    letters.flat_map(char::to_lowercase).collect()
}

/// Warns of the first such pair among some ids, each with its line if it is from this file.
pub fn warn_of_lookalikes<'i>(
    ids: impl Iterator<Item = (&'i str, Option<usize>)>,
    context: &Context,
) {
    let mut first_seen = HashMap::default();
    let mut checked = HashSet::default();
    let written = |(id, line): (&str, Option<usize>)| match line {
        Some(line) => format!("{} (line {line})", quoted(id)),
        None => quoted(id),
    };
    for (id, line) in ids.filter(|&(id, _)| checked.insert(id)) {
        if let Some(other) = first_seen.insert(skeleton(id), (id, line)).filter(|_| line.is_some())
        {
            let (first, second) = (written(other), written((id, line)));
            return context
                .warn(format!("{first} and {second} look alike, but are read as two ids"));
        }
    }
}
