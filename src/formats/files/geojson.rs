//! GeoJSON points as a table: a row per feature, with its coordinates and its properties.

use indexmap::IndexSet;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::context::Context;
use super::grid::{Decimal, Grid};
use super::roles::{LAT, LON, X, Y};
use super::source::composed;
use super::wording::{at_line, within};
use crate::formats::error::{InputError, quoted};

#[derive(Deserialize)]
struct Collection<'a> {
    #[serde(borrow)]
    features: Vec<&'a RawValue>,
    /// Older files name a projection, in which coordinates are not degrees.
    #[serde(default)]
    crs: Value,
}

#[derive(Deserialize)]
struct Feature {
    id: Option<Value>,
    #[serde(default)]
    geometry: Value,
    properties: Option<Map<String, Value>>,
}

pub fn matches(json: &str) -> bool {
    /// The type stands before the features or after them, so a large job need not be searched.
    const END_BYTES: usize = 4096;
    let start = &json[..json.floor_char_boundary(END_BYTES)];
    let end = &json[json.floor_char_boundary(json.len().saturating_sub(END_BYTES))..];
    let is_typed = |text: &str| {
        let mut before = text.match_indices("\"FeatureCollection\"").map(|(at, _)| &text[..at]);
        before.any(|text| text.trim_end_matches([' ', ':', '\t', '\r', '\n']).ends_with("\"type\""))
    };
    is_typed(start) || is_typed(end)
}

fn point(geometry: &Value) -> Result<[&Value; 2], String> {
    let kind = geometry["type"].as_str().unwrap_or("nothing");
    let place = match (kind, &geometry["coordinates"]) {
        ("Point", place) => place,
        ("MultiPoint", Value::Array(places)) if places.len() == 1 => &places[0],
        ("nothing", _) => &Value::Null,
        _ => return Err(format!("is a {}; export the layer's centroids as points", quoted(kind))),
    };
    Ok([&place[0], &place[1]])
}

pub fn read(json: &str, context: &Context) -> Result<Grid, InputError> {
    let collection: Collection = serde_json::from_str(json)
        .map_err(|error| InputError::unreadable(format!("not readable GeoJSON: {error}")))?;
    let mut features = Vec::new();
    let (mut line, mut counted) = (1, 0);
    for raw in collection.features {
        let start = raw.get().as_ptr().addr() - json.as_ptr().addr();
        line += json[counted..start].matches('\n').count();
        counted = start;
        let mut feature: Feature = serde_json::from_str(raw.get())
            .map_err(|_| at_line(line, format!("feature {} is not one", features.len() + 1)))?;
        let mut properties = feature.properties.take().unwrap_or_default();
        if let Some(id) = feature.id.filter(|_| !properties.contains_key("name")) {
            properties.entry("id").or_insert(id);
        }
        features.push((line, feature.geometry, properties));
    }
    // The geometry says where a feature is, whatever its properties repeat.
    let is_coordinate = |key: &str| [LAT, LON, X, Y].iter().any(|role| role.fit(key).is_some());
    let mut keys: IndexSet<_> = features.iter().flat_map(|(_, _, all)| all.keys()).collect();
    keys.retain(|key| !is_coordinate(key));
    let crs = collection.crs["properties"]["name"].as_str();
    let in_degrees = crs
        .is_none_or(|name| ["CRS84", "4326", "4258", "4269"].iter().any(|end| name.ends_with(end)));
    let mut grid = Grid::default();
    grid.decimal = Some(Decimal::Point);
    let axes = if in_degrees { ["lon", "lat"] } else { ["x", "y"] };
    axes.into_iter().chain(keys.iter().map(|key| key.as_str())).for_each(|key| grid.push_cell(key));
    grid.end_row(1);
    for (index, (line, geometry, properties)) in features.iter().enumerate() {
        let place = point(geometry)
            .map_err(|cause| at_line(*line, format!("feature {} {cause}", index + 1)))?;
        let values = keys.iter().map(|&key| properties.get(key).unwrap_or(&Value::Null));
        for value in place.into_iter().chain(values) {
            match value {
                Value::Null => grid.skip_cells(1),
                Value::String(text) => grid.push_cell(&composed(text.into())),
                other => grid.push_cell(&other.to_string()),
            }
        }
        within(grid.bytes().max(index * keys.len()), context.limits.file_bytes())?;
        grid.end_row(*line);
    }
    Ok(grid)
}
