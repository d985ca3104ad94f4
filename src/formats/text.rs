//! Bytes into text: byte-order marks, UTF-16 and code pages.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::InputError;

/// Text in the Unicode encoding that the bytes mark, or else UTF-8.
pub fn unicode(bytes: &[u8]) -> Result<Cow<'_, str>, InputError> {
    let (encoding, body) = marked(bytes).unwrap_or((UTF_8, bytes));
    strictly(encoding, body, "save it as UTF-8")
}

/// The encoding that a byte-order mark, or the zero bytes of UTF-16, give away; and the bytes after
/// the mark.
pub fn marked(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    if let Some((encoding, length)) = Encoding::for_bom(bytes) {
        return Some((encoding, &bytes[length..]));
    }
    match bytes {
        [1..=255, 0, ..] => Some((UTF_16LE, bytes)),
        [0, 1..=255, ..] => Some((UTF_16BE, bytes)),
        _ => None,
    }
}

/// Fails at the first line that is not in `encoding`.
pub fn strictly<'a>(
    encoding: &'static Encoding,
    bytes: &'a [u8],
    mend: &str,
) -> Result<Cow<'a, str>, InputError> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let (lossy, _) = encoding.decode_without_bom_handling(bytes);
        let line = lossy.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        InputError::unreadable(format!(
            "line {line}: the text is not valid {}; {mend}",
            encoding.name()
        ))
    })
}
