//! A text as words that know their lines.

use crate::formats::error::{InputError, quoted};
use crate::formats::files::wording::at_line;
use crate::formats::limits::MAX_AMOUNT;

/// A word of a file, with its line.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
}

impl Token<'_> {
    pub fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn refuse(self, wanted: &str) -> InputError {
        at_line(self.line, format!("expected {wanted}, found {}", quoted(self.text)))
    }

    pub fn count(self) -> Result<usize, InputError> {
        self.text.parse().map_err(|_| self.refuse("a whole number"))
    }

    /// One of `most` things, counted from 1.
    pub fn index(self, most: usize) -> Result<usize, InputError> {
        let index = self.text.parse().ok().filter(|index| (1..=most).contains(index));
        index.ok_or_else(|| self.refuse(&format!("a whole number from 1 to {most}")))
    }

    pub fn amount(self) -> Result<f64, InputError> {
        let amount = self.text.parse().ok().filter(|amount| (0.0..=MAX_AMOUNT).contains(amount));
        amount.ok_or_else(|| self.refuse("a number from 0 to 1e100"))
    }
}

/// The words of one line, or of a whole file.
pub struct Words<'a> {
    pub rest: &'a str,
    pub line: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let (space, rest) = self.rest.split_at(self.rest.find(|c: char| !c.is_whitespace())?);
        self.line += space.bytes().filter(|&byte| byte == b'\n').count();
        let (text, after) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
        self.rest = after;
        Some(Token { text, line: self.line })
    }
}

impl<'a> Words<'a> {
    pub fn word(&mut self) -> Result<Token<'a>, InputError> {
        self.next()
            .ok_or_else(|| at_line(self.line, "more should follow here; is the file cut short?"))
    }

    pub fn end(&mut self) -> Result<(), InputError> {
        self.next().map_or(Ok(()), |extra| Err(extra.refuse("nothing more")))
    }
}

/// Each line that is not blank or a `#` comment: its first word, and the rest.
pub fn lines(text: &str) -> impl Iterator<Item = (Token<'_>, Words<'_>)> {
    text.lines().enumerate().filter_map(|(index, rest)| {
        let mut words = Words { rest, line: index + 1 };
        Some((words.next().filter(|first| !first.text.starts_with('#'))?, words))
    })
}

/// Catches a file that was cut short.
pub fn check_count(declared: Token, found: usize, what: &str) -> Result<(), InputError> {
    if declared.count()? == found {
        return Ok(());
    }
    Err(at_line(
        declared.line,
        format!("{} {what} are declared here, but the file has {found}", declared.text),
    ))
}
