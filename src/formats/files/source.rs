//! Opens a user's file: decompresses it, and decodes it into text or sheets.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;
use memchr::memchr;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::context::{Context, Conversion};
use super::grid::Grid;
use super::report::Part;
use super::wording::within;
use super::{archive, geojson, workbook};
use crate::formats::error::InputError;
use crate::formats::text;

/// 32 hexadecimal digits and four hyphens.
const GUID_BYTES: usize = 36;

pub struct NamedFile {
    /// Only for messages: a file's format is known by its content.
    pub name: String,
    pub bytes: Vec<u8>,
}

impl NamedFile {
    /// Opens the file for `read`, and puts its name before each fault that has no pointer.
    pub(super) fn open<'a, T>(
        &self,
        part: Part,
        conversion: &'a Conversion<'a>,
        read: impl FnOnce(&Source, Context<'a>) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let context = conversion.begin_file(part, &self.name);
        let outcome = Source::open(&self.bytes, &context).and_then(|source| read(&source, context));
        outcome.map_err(|error| context.blame(error))
    }
}

/// Text in the one normal form (NFC) in which ids are compared.
pub fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    // No character before the combining marks changes, and only later ones have a byte this high.
    const FIRST_COMBINING: u8 = 0xcc;
    let is_latin = |text: &str| text.bytes().fold(0, u8::max) < FIRST_COMBINING;
    let is_composed =
        is_latin(&text) || text.split('\n').all(|line| is_latin(line) || is_nfc(line));
    if is_composed { text } else { text.nfc().collect() }
}

/// Empties the lines of backticks that a table pasted from Markdown comes between.
fn unfenced(text: Cow<'_, str>) -> Cow<'_, str> {
    let opened = text.strip_prefix("```").and_then(|rest| Some(&rest[rest.find('\n')?..]));
    let inside = opened.and_then(|rest| rest.trim_end().strip_suffix("```")).map(str::to_owned);
    inside.map_or(text, Cow::Owned)
}

pub enum Source<'a> {
    /// Lines end in `\n`, unless the text is JSON.
    Text(Cow<'a, str>),
    /// Visible sheets, by name. GeoJSON is one sheet.
    Workbook(Vec<(String, Grid)>),
}

/// True of broken JSON too, so that the message is about JSON; but not of a table that opens with a
/// `{GUID}`.
fn looks_like_json(text: &str) -> bool {
    let mut text = text.trim_start();
    while text.starts_with("//") || text.starts_with("/*") || text.starts_with("```") {
        text = text.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
    }
    match text.split_at_checked(1) {
        Some(("{", rest)) => rest
            .split_once('}')
            .is_none_or(|(inside, _)| inside.len() != GUID_BYTES || inside.contains(':')),
        Some(("[", rest)) => rest.trim_start().starts_with(['{', '[', '"', ']']),
        _ => false,
    }
}

impl<'a> Source<'a> {
    fn open(bytes: &'a [u8], context: &Context) -> Result<Self, InputError> {
        within(bytes.len(), context.limits.file_bytes())?;
        let Some(plain) = archive::unpack(bytes, context.limits.file_bytes())? else {
            return Self::decode(bytes, context);
        };
        Ok(match Source::decode(&plain, context)? {
            Source::Text(text) => Self::Text(text.into_owned().into()),
            Source::Workbook(sheets) => Self::Workbook(sheets),
        })
    }

    fn decode(bytes: &'a [u8], context: &Context) -> Result<Self, InputError> {
        archive::refuse_foreign(bytes)?;
        if bytes.starts_with(workbook::ZIP_MAGIC) {
            return workbook::read(bytes, context.limits).map(Self::Workbook);
        }
        let mut text = characters(bytes, context)?;
        if looks_like_json(&text) && geojson::matches(&text) {
            return Ok(Self::Workbook(vec![(String::new(), geojson::read(&text, context)?)]));
        }
        if looks_like_json(&text) {
            return Ok(Self::Text(text));
        }
        if memchr(0, text.as_bytes()).is_some() {
            return Err(InputError::unreadable(
                "this is not a text file, a gzipped one or an .xlsx workbook",
            ));
        }
        // Marks are left inside by joining files, and 0x1a ends a DOS file.
        for (mark, replacement) in [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", ""), ("\u{1a}", "")]
        {
            // Looking for one byte is much quicker, and mostly settles it.
            if memchr(mark.as_bytes()[0], text.as_bytes()).is_some() && text.contains(mark) {
                text = text.replace(mark, replacement).into();
            }
        }
        let text = composed(unfenced(text));
        if text.trim().is_empty() {
            return Err(InputError::unreadable("the file is empty"));
        }
        within(text.len(), context.limits.file_bytes())?;
        Ok(Self::Text(text))
    }

    pub fn looks_like_json(&self) -> bool {
        self.text().is_ok_and(looks_like_json)
    }

    pub fn text(&self) -> Result<&str, InputError> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Workbook(_) => {
                Err(InputError::unreadable("this is a workbook, but the format asked for is text"))
            }
        }
    }
}

fn characters<'a>(bytes: &'a [u8], context: &Context) -> Result<Cow<'a, str>, InputError> {
    const MEND: &str = "save it as UTF-8, or name its encoding with --encoding";
    if let Some((encoding, body)) = text::marked(bytes) {
        return text::strictly(encoding, body, "save it as UTF-8");
    }
    let as_utf8 = text::strictly(encoding_rs::UTF_8, bytes, MEND);
    match context.settings.encoding {
        // One setting serves two files, and a code page is almost never valid UTF-8 by chance.
        _ if as_utf8.is_ok() => as_utf8,
        Some(encoding) => text::strictly(encoding, bytes, MEND),
        None if looks_western(bytes) => {
            context.warn(
                "not UTF-8, so read as Windows-1252; \
                 if accents look wrong, name the encoding with --encoding",
            );
            text::strictly(WINDOWS_1252, bytes, MEND)
        }
        None => as_utf8,
    }
}

/// Western text has a few accented letters among plain ones; other scripts have runs of high bytes,
/// and the other Latin code pages put letters where Windows-1252 has rare symbols. UTF-8 with one
/// bad byte is not it either.
fn looks_western(bytes: &[u8]) -> bool {
    let is_rare = |byte: &u8| {
        b"\x81\x82\x84\x86\x87\x88\x8d\x8f\x90\x9d\x9f\xa1\xa5\xaf\xb3\xb9\xbf".contains(byte)
    };
    let has_run = bytes.windows(3).any(|three| three.iter().all(|&byte| byte > 0x7f));
    !has_run
        && !bytes.iter().any(is_rare)
        && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
}
