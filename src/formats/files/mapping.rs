//! Mappings as files: read from JSON or a table.

use indexmap::IndexMap;

use super::roles::{ITEM, RESOURCE};
use super::settings::ConvertSettings;
use super::source::NamedFile;
use super::tables::Table;
use crate::formats::answer::{Answer, read_mapping};
use crate::formats::error::InputError;
use crate::formats::export::undefused;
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
