//! Files shaped like real exports: each is read rightly, or with a warning, or the reader asks.

mod constraints;
mod containers;
mod dates;
mod edges;
mod orders;
mod sites;
mod stock;

use serde_json::Value;

use super::{NamedFile, Upload, WARNING, convert};
use crate::formats::Limits;

const SHOP: &str = "warehouse,sku\nLeeds,tent\nLeeds,stove\nDerby,stove\nDerby,map\n";

/// Each file is named after its part. `settings` are `key=value`, with `format` among the keys.
fn read_bytes(files: &[(&str, &[u8])], settings: &[&str]) -> Reading {
    let mut upload = Upload::default();
    for &(part, bytes) in files {
        let slot = match part {
            "problem" => &mut upload.problem,
            "demand" => &mut upload.demand,
            "resources" => &mut upload.resources,
            "requests" => &mut upload.requests,
            _ => &mut upload.current,
        };
        *slot = Some(NamedFile { name: part.to_owned(), bytes: bytes.to_vec() });
    }
    for setting in settings {
        match setting.split_once('=').unwrap() {
            ("format", name) => upload.format = Some(name.to_owned()),
            (key, value) => upload.settings.set(key, value).unwrap(),
        }
    }
    let checked = convert(upload, &Limits::default()).and_then(|converted| {
        converted.check(&Limits::default())?;
        Ok((serde_json::from_slice(&converted.json).unwrap(), converted.notes))
    });
    Reading(checked.map_err(|error| error.to_string()))
}

fn read(files: &[(&str, &str)], settings: &[&str]) -> Reading {
    let files: Vec<_> = files.iter().map(|&(part, text)| (part, text.as_bytes())).collect();
    read_bytes(&files, settings)
}

fn problem(text: &str, settings: &[&str]) -> Reading {
    read(&[("problem", text)], settings)
}

fn demand(text: &str, settings: &[&str]) -> Reading {
    read(&[("problem", SHOP), ("demand", text)], settings)
}

struct Reading(Result<(Value, Vec<String>), String>);

impl Reading {
    #[track_caller]
    fn at(&self, pointer: &str) -> Value {
        self.0.as_ref().unwrap().0.pointer(pointer).cloned().unwrap_or_default()
    }

    /// The lists under `pointer`, as in "tent stove | map".
    #[track_caller]
    fn lists(&self, pointer: &str, write: impl Fn(&Value) -> String) -> String {
        self.at(pointer).as_array().unwrap().iter().map(write).collect::<Vec<_>>().join(" | ")
    }

    #[track_caller]
    fn has_samples(&self, expected: &str) -> &Self {
        assert_eq!(self.lists("/distribution/samples", spaced), expected);
        self
    }

    /// As in "Leeds: tent stove | Derby: map".
    #[track_caller]
    fn has_sets(&self, expected: &str) -> &Self {
        let write =
            |set: &Value| format!("{}: {}", set["id"].as_str().unwrap(), spaced(&set["elements"]));
        assert_eq!(self.lists("/problem/sets", write), expected);
        self
    }

    #[track_caller]
    fn has_ids(&self, list: &str, expected: &str) -> &Self {
        let id = |entry: &Value| entry["id"].as_str().unwrap().to_owned();
        assert_eq!(self.lists(&format!("/problem/{list}"), id), expected);
        self
    }

    #[track_caller]
    fn has(&self, pointer: &str, expected: Value) -> &Self {
        assert_eq!(self.at(pointer), expected, "{pointer}");
        self
    }

    #[track_caller]
    fn warnings(&self) -> Vec<&String> {
        self.0.as_ref().unwrap().1.iter().filter(|note| note.starts_with(WARNING)).collect()
    }

    #[track_caller]
    fn warns(&self, words: &str) -> &Self {
        assert!(self.warnings().iter().any(|one| one.contains(words)), "{:?}", self.warnings());
        self
    }

    #[track_caller]
    fn is_quiet(&self) -> &Self {
        assert_eq!(self.warnings(), Vec::<&String>::new());
        self
    }

    #[track_caller]
    fn is_refused(&self, words: &str) -> &Self {
        let error = self.0.as_ref().unwrap_err();
        assert!(error.contains(words), "{error}");
        assert!(!error.contains("/problem") && !error.contains("/constraints"), "{error}");
        self
    }
}

fn spaced(ids: &Value) -> String {
    ids.as_array().unwrap().iter().map(|id| id.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}
