//! Finds ids that are probably one id typed in two ways. They stay apart, since only the user can
//! tell.

use std::collections::HashMap;

use super::table::Table;
use crate::formats::error::quoted;

/// The id without its case, its width, a closing full stop, or the way in which its accents are
/// composed.
fn skeleton(id: &str) -> String {
    const ACCENTED: char = '\u{fffd}';
    /// From a full-width character down to its ASCII twin.
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    let mut skeleton = String::new();
    for c in id.trim_end_matches('.').chars().flat_map(char::to_lowercase) {
        match c {
            // A combining accent.
            '\u{300}'..='\u{36f}' => {
                skeleton.pop();
                skeleton.push(ACCENTED);
            }
            // A Latin letter that has its accent built in.
            '\u{e0}'..='\u{17f}' => skeleton.push(ACCENTED),
            '\u{ff01}'..='\u{ff5e}' => {
                skeleton.extend(char::from_u32(c as u32 - FULL_WIDTH_OFFSET))
            }
            _ => skeleton.push(c),
        }
    }
    skeleton
}

impl Table<'_> {
    /// Notes the first such pair among the ids in `columns`.
    pub fn note_lookalikes(&self, columns: &[usize]) {
        let mut first_seen = HashMap::new();
        for (id, line) in self
            .rows()
            .flat_map(|row| columns.iter().map(move |&column| (row.cell(column), row.line)))
        {
            let &mut (other, other_line) = first_seen.entry(skeleton(id)).or_insert((id, line));
            if other != id {
                let both = format!(
                    "{} (line {other_line}) and {} (line {line})",
                    quoted(other),
                    quoted(id)
                );
                return self.context.note(format!("{both} look alike, but are read as two ids"));
            }
        }
    }
}
