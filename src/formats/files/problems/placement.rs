//! A placement from a table with a row for each resource.

use serde_json::json;

use crate::formats::error::InputError;
use crate::formats::files::constraints::Facts;
use crate::formats::files::draft::Draft;
use crate::formats::files::origins::Lines;
use crate::formats::files::tables::Table;
use crate::formats::files::wording::counted;
use crate::formats::write::to_json;

pub fn read<'a>(table: &Table<'_, 'a>, draft: &mut Draft<'a>) -> Result<(), InputError> {
    let facts = Facts::of_resources(table, &|_| false)?;
    let resources: Vec<_> = facts.ids().map(|(id, _)| json!({"id": id})).collect();
    let context = table.context;
    context
        .found(format!("{} that can each hold any request", counted(resources.len(), "resource")));
    draft.put(
        "problem",
        to_json(&json!({"type": "placement", "resources": resources})),
        context.name(),
    );
    let lines = table.rows().map(|row| row.line).collect();
    draft.origins.add("/problem/resources", context.name(), Lines::ByIndex(lines));
    draft.resources.push(facts);
    Ok(())
}
