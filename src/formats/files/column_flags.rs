//! The flags that point at a column of a table: `--column`, `--ignore-column`, `--skip` and
//! `--fill-down`.

use unicode_normalization::UnicodeNormalization;

use super::report::Part;
use super::roles::{ROLES, plain};
use super::wording::flag;
use crate::formats::error::unknown;

#[derive(Clone, Debug)]
pub struct ColumnFlag {
    /// The one file that it is for, if it says.
    pub part: Option<Part>,
    pub header: String,
    pub purpose: Purpose,
    /// The whole flag, for messages.
    pub written: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    Role(&'static str),
    Ignore,
    /// Leave out the rows that have this value.
    Skip(String),
    FillDown,
}

/// Splits off a prefix such as `demand:`.
pub fn scoped(text: &str) -> (Option<Part>, &str) {
    let split =
        text.split_once(':').and_then(|(name, rest)| Some((Part::named(name.trim())?, rest)));
    split.map_or((None, text), |(part, rest)| (Some(part), rest))
}

impl ColumnFlag {
    fn new(name: &str, text: &str, header: &str, purpose: Purpose) -> Self {
        let header = header.trim().nfc().collect();
        Self { part: scoped(text).0, header, purpose, written: flag(name, text) }
    }

    pub fn role(text: &str) -> Result<Self, String> {
        let (role, header) =
            scoped(text).1.split_once('=').ok_or("write ROLE=HEADER, such as item=SKU")?;
        let roles = ROLES.map(|role| role.name);
        let role = role.trim();
        let role = roles
            .iter()
            .find(|&&name| name == role)
            .ok_or_else(|| unknown("role", role, &roles))?;
        Ok(Self::new("column", text, header, Purpose::Role(role)))
    }

    pub fn ignore(text: &str) -> Result<Self, String> {
        Ok(Self::new("ignore-column", text, scoped(text).1, Purpose::Ignore))
    }

    pub fn skip(text: &str) -> Result<Self, String> {
        let (header, value) =
            scoped(text).1.split_once('=').ok_or("write HEADER=VALUE, such as Status=Cancelled")?;
        Ok(Self::new("skip", text, header, Purpose::Skip(value.trim().nfc().collect())))
    }

    pub fn fill_down(text: &str) -> Result<Self, String> {
        Ok(Self::new("fill-down", text, scoped(text).1, Purpose::FillDown))
    }

    /// The column with this very header, or else the one numbered as in `#3`, or else one whose
    /// header differs only in case and punctuation.
    pub fn find<'h>(&self, headers: impl Iterator<Item = &'h str> + Clone) -> Option<usize> {
        let numbered = || {
            let column = self.header.strip_prefix('#')?.parse::<usize>().ok()?.checked_sub(1)?;
            headers.clone().nth(column).map(|_| column)
        };
        let wanted = plain(&self.header);
        let alike = || headers.clone().position(|one| !wanted.is_empty() && plain(one) == wanted);
        headers.clone().position(|one| one == self.header).or_else(numbered).or_else(alike)
    }
}
