//! A multipart submission: users' own files in place of a job.

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use utoipa::openapi::schema::{
    AdditionalProperties, KnownFormat, ObjectBuilder, SchemaFormat, Type,
};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::body::clipped;
use super::error::{Code, Refusal, Result};
use crate::formats::{ConvertSettings, NamedFile, Upload};

pub(super) fn is_multipart(headers: &HeaderMap) -> bool {
    let kind = headers.get(header::CONTENT_TYPE).map(|kind| kind.as_bytes().to_ascii_lowercase());
    kind.is_some_and(|kind| kind.starts_with(b"multipart/form-data"))
}

pub(super) async fn read(head: Parts, body: Bytes) -> Result<Upload> {
    const MAX_PARTS: usize = 100;
    let broken = |error: MultipartError| {
        Code::Unreadable.because(format!("the form is broken: {}", error.body_text()))
    };
    let form = Multipart::from_request(Request::from_parts(head, body.into()), &()).await;
    let mut form = form.map_err(|error| Code::Unreadable.because(error))?;
    let mut upload = Upload::default();
    let mut seen = Vec::new();
    while let Some(part) = form.next_field().await.map_err(broken)? {
        let key = clipped(part.name().unwrap_or_default()).to_owned();
        let name = clipped(part.file_name().unwrap_or(&key)).to_owned();
        let bytes = Vec::from(part.bytes().await.map_err(broken)?);
        if (!ConvertSettings::is_repeatable(&key) && seen.contains(&key)) || seen.len() == MAX_PARTS
        {
            return Err(Refusal::invalid_at(
                "",
                format!("the part {key:?} is one too many; send each part once"),
            ));
        }
        let text = || {
            str::from_utf8(&bytes)
                .map_err(|_| Refusal::invalid_at("", format!("the part {key:?} is not UTF-8")))
        };
        match key.as_str() {
            // A browser sends this for a field left blank, or a file not chosen.
            _ if bytes.is_empty() && (name.is_empty() || name == key) => {}
            "problem" => upload.problem = Some(NamedFile { name, bytes }),
            "demand" => upload.demand = Some(NamedFile { name, bytes }),
            "resources" => upload.resources = Some(NamedFile { name, bytes }),
            "requests" => upload.requests = Some(NamedFile { name, bytes }),
            "current" => upload.current = Some(NamedFile { name, bytes }),
            "job" => upload.job = Some(bytes),
            "format" => upload.format = Some(text()?.to_owned()),
            _ => upload.settings.set(&key, text()?)?,
        }
        seen.push(key);
    }
    Ok(upload)
}

/// The form, in the spec.
pub(super) struct JobFiles;

impl PartialSchema for JobFiles {
    fn schema() -> RefOr<Schema> {
        let text =
            |about: &str| ObjectBuilder::new().schema_type(Type::String).description(Some(about));
        let file = |about| text(about).format(Some(SchemaFormat::KnownFormat(KnownFormat::Binary)));
        let setting = text("Any other part is a setting of `premap convert`, with `_` for `-`.");
        ObjectBuilder::new()
            .property("problem", file("A table or a benchmark file."))
            .property("demand", file("A log, an order export or a table of probabilities."))
            .property("resources", file("A table of the resources' costs and capacities."))
            .property("requests", file("A table of the requests' sizes, weights and pins."))
            .property("current", file("Today's mapping: a stock table, or an exported mapping."))
            .property("format", text("The problem's format, where it cannot be detected."))
            .property(
                "job",
                text("JSON with the job's other fields, such as `name` and `options`."),
            )
            .additional_properties(Some(AdditionalProperties::RefOr(setting.into())))
            .into()
    }
}

impl ToSchema for JobFiles {}
