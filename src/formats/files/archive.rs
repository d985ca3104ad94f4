//! Compressed files and archives: those that are unpacked, and those that are refused by name.

use std::fmt::Display;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::wording::{listed, within};
use super::workbook::ZIP_MAGIC;
use crate::formats::error::{InputError, quoted};
use crate::formats::limits::Cap;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";

/// Where a format's mark stands, the mark, what the format is called, and what to do about it.
const FOREIGN: [(usize, &[u8], &str, &str); 10] = [
    (0, b"\xd0\xcf\x11\xe0", "an .xls or a locked workbook", "save it as .xlsx or CSV"),
    (4, b"1AY&SY", "compressed with bzip2", "unpack it with bunzip2, or use gzip"),
    (0, b"\xfd7zXZ\0", "compressed with xz", "unpack it with unxz, or use gzip"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", "unpack it, and give the file inside"),
    (0, b"Rar!\x1a\x07", "a RAR archive", "unpack it, and give the file inside"),
    (257, b"ustar", "a tar archive", "unpack it, and give the file inside"),
    (0, b"PAR1\x15", "a Parquet file", "export it as CSV"),
    (0, b"ARROW1\0", "an Arrow or Feather file", "export it as CSV"),
    (0, b"SQLite format 3\0", "an SQLite database or a GeoPackage", "export its table as CSV"),
    (0, b"%PDF-", "a PDF document", "export the table as CSV or .xlsx instead"),
];

pub fn refuse_foreign(bytes: &[u8]) -> Result<(), InputError> {
    let is_marked = |at: usize, mark| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    match FOREIGN.iter().find(|&&(at, mark, ..)| is_marked(at, mark)) {
        Some((_, _, what, mend)) => Err(InputError::unreadable(format!("this is {what}; {mend}"))),
        None => Ok(()),
    }
}

/// The one file inside gzip, zstd or zip; `None` for any other file, a workbook included.
pub fn unpack(bytes: &[u8], cap: Cap) -> Result<Option<Vec<u8>>, InputError> {
    if bytes.starts_with(GZIP_MAGIC) {
        inflate(flate2::read::MultiGzDecoder::new(bytes), "gzip", cap).map(Some)
    } else if bytes.starts_with(ZSTD_MAGIC) {
        let decoder = zstd::Decoder::new(bytes).map_err(|error| damaged("zstd", error))?;
        inflate(decoder, "zstd", cap).map(Some)
    } else if bytes.starts_with(ZIP_MAGIC) {
        unzip(bytes, cap)
    } else {
        Ok(None)
    }
}

fn damaged(format: &str, cause: impl Display) -> InputError {
    InputError::unreadable(format!("the {format} data is damaged: {cause}"))
}

fn inflate(reader: impl Read, format: &str, cap: Cap) -> Result<Vec<u8>, InputError> {
    let mut plain = Vec::new();
    let outcome = reader.take(cap.most as u64 + 1).read_to_end(&mut plain);
    outcome.map_err(|error| damaged(format, error))?;
    within(plain.len(), cap)?;
    Ok(plain)
}

fn unzip(bytes: &[u8], cap: Cap) -> Result<Option<Vec<u8>>, InputError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged("zip", error))?;
    let is_content = |name: &String| {
        !name.ends_with('/') && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store")
    };
    let names = archive.file_names().flatten().map(|name| name.to_string());
    let names: Vec<_> = names.filter(is_content).collect();
    let has = |ending: &str| names.iter().any(|name| name.ends_with(ending));
    let refusal = match &names[..] {
        _ if has("workbook.bin") => "this is an .xlsb workbook; save it as .xlsx or CSV".to_owned(),
        _ if has(".rels") => return Ok(None),
        _ if has("content.xml") => "this is an .ods workbook; save it as .xlsx or CSV".to_owned(),
        _ if has(".shp") => "this is a shapefile; export it as GeoJSON or CSV".to_owned(),
        [name] => match archive.by_name(name) {
            Ok(member) => return inflate(member, "zip", cap).map(Some),
            Err(error) => format!("this zip archive cannot be opened ({error}); unpack it first"),
        },
        _ => format!(
            "this zip archive holds {} files ({}); unpack it, and give one of them",
            names.len(),
            listed(names.iter().map(|name| quoted(name)))
        ),
    };
    Err(InputError::unreadable(refusal))
}
