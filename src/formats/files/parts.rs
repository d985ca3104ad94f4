//! A job as its top-level parts, so that they can come from different files without being parsed.

use indexmap::IndexMap;
use serde_json::value::RawValue;

use crate::formats::error::InputError;
use crate::formats::json::{self, repeated_key};
use crate::formats::text;
use crate::formats::write::to_json;

/// Far more than a job has. It bounds the search for a repeated key.
const MOST_MEMBERS: usize = 100;

/// The members of a JSON object, each still as JSON.
pub type Parts = IndexMap<String, Vec<u8>>;

pub fn members(bytes: &[u8]) -> Result<Parts, InputError> {
    let mut keys = Vec::new();
    json::document(bytes, |value| {
        let is_object =
            value.entries(|key, value| match keys.iter().any(|earlier| earlier == key) {
                true => value.at.fault(repeated_key(key)),
                false if keys.len() == MOST_MEMBERS => {
                    value.at.fault("there are far more fields here than a job has")
                }
                false => keys.push(key.to_owned()),
            });
        is_object.then_some(())
    })?;
    let text = text::unicode(bytes)?;
    let raw: IndexMap<String, &RawValue> =
        serde_json::from_str(&text).map_err(|error| InputError::unreadable(error.to_string()))?;
    Ok(raw.into_iter().map(|(key, value)| (key, value.get().as_bytes().to_vec())).collect())
}

pub fn joined(parts: &Parts) -> Vec<u8> {
    let members: Vec<_> =
        parts.iter().map(|(key, value)| [&to_json(key)[..], b":", value].concat()).collect();
    [b"{", &members.join(&b","[..])[..], b"}"].concat()
}
