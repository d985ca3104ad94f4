//! Mappings as files: read from JSON or a table, and written as CSV.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::roles::{ITEM, RESOURCE};
use super::settings::ConvertSettings;
use super::source::NamedFile;
use super::tables::Table;
use crate::formats::answer::{Answer, read_mapping};
use crate::formats::error::InputError;
use crate::formats::limits::Limits;
use crate::formats::write::to_json;
use crate::model::{Mapping, Problem};

/// Reads a mapping from an answer, from `{request: [resource]}`, or from a table of requests and
/// resources.
pub fn load_mapping(
    problem: &Problem,
    file: &NamedFile,
    settings: &ConvertSettings,
    limits: &Limits,
) -> Result<Mapping, InputError> {
    file.open(settings, limits, &mut Vec::new(), |source, context| {
        if source.looks_like_json() {
            let json = source.text()?.as_bytes();
            let answer =
                Answer::read(json).ok().filter(|answer| answer.mapping.get().starts_with('{'));
            return read_mapping(
                problem,
                answer.as_ref().map_or(json, |answer| answer.mapping.get().as_bytes()),
            );
        }
        let missing = || {
            InputError::unreadable("not JSON, nor a table with the columns request and resource")
        };
        let ((), table) = Table::find(source, None, &[((), &[&ITEM, &RESOURCE])], context)?
            .ok_or_else(missing)?;
        let request = table.column(&ITEM)?;
        let resource = table.column(&RESOURCE)?;
        let mut rows = IndexMap::<_, Vec<_>>::new();
        for row in table.rows() {
            let resource =
                Some(undefused(row.cell(resource))).filter(|resource| !resource.is_empty());
            rows.entry(undefused(table.id(row, request)?)).or_default().extend(resource);
        }
        read_mapping(problem, &to_json(&rows))
    })
}

/// A row for each request and resource; a request that needs no resource has one row with that cell
/// empty.
pub fn mapping_csv<'a>(
    rows: impl Iterator<Item = (&'a str, impl Iterator<Item = &'a str>)>,
) -> Vec<u8> {
    const IN_MEMORY: &str = "writing to memory does not fail";
    // Quoted throughout, so that a spreadsheet that splits at semicolons cannot start a cell inside
    // an id.
    let mut builder = csv::WriterBuilder::new();
    let mut out =
        builder.quote_style(csv::QuoteStyle::Always).from_writer(b"request,resource\n".to_vec());
    for (request, mut resources) in rows {
        let request = defused(request);
        for resource in std::iter::once(resources.next().unwrap_or("")).chain(resources) {
            out.write_record([&*request, &*defused(resource)]).expect(IN_MEMORY);
        }
    }
    out.into_inner().expect(IN_MEMORY)
}

fn is_formula(cell: &str) -> bool {
    cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn defused(cell: &str) -> Cow<'_, str> {
    if is_formula(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// The id that a cell of [`mapping_csv`] stands for.
fn undefused(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}
