//! A job's mapping, loads and moves, as JSON or as files for spreadsheets and maps.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::Query;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::background::Turn;
use super::catalog::Entry;
use super::error::{Code, Refusal, Result};
use super::jobs::JobId;
use super::solved::{self, Solved};
use super::{App, State, results};
use crate::formats;
use crate::formats::export::{self, Format, Load, Move, Sites};
use crate::model::Current;
use crate::store::Document;

const TABLE_FORMATS: [Format; 2] = [Format::Json, Format::Csv];

// Other parameters are passed over, as release 0.1 did on a job's mapping.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct Wanted {
    /// In place of `Accept`. The answer then names a file to save it as.
    #[param(inline)]
    format: Option<Format>,
}

impl Wanted {
    /// JSON, which `offered` has first, unless another is asked for by name.
    fn among(&self, offered: &[Format], headers: &HeaderMap) -> Result<Format> {
        let weight = |format: Format| quality(headers, format.media_type());
        let better = |best, next| if weight(next) > weight(best) { next } else { best };
        match self.format {
            None => Ok(offered.iter().copied().fold(Format::Json, better)),
            Some(format) if offered.contains(&format) => Ok(format),
            Some(_) => {
                let names: Vec<_> = offered.iter().map(|format| format.extension()).collect();
                let detail = format!("this route's formats are: {}", names.join(", "));
                Err(Code::FormatUnavailable.because(detail))
            }
        }
    }

    fn answer(&self, stem: &str, format: Format, bytes: Vec<u8>) -> Response {
        let charset = if format == Format::Csv { "; charset=utf-8" } else { "" };
        let kind = [(header::CONTENT_TYPE, format!("{}{charset}", format.media_type()))];
        let file = self.format.map(|format| {
            let name = format!("attachment; filename=\"{stem}.{}\"", format.extension());
            [(header::CONTENT_DISPOSITION, name)]
        });
        (kind, file, [(header::VARY, HeaderValue::from_static("accept"))], bytes).into_response()
    }
}

/// The weight that `Accept` gives this very type; 0 if it is not named.
fn quality(headers: &HeaderMap, kind: &str) -> f64 {
    let accepted =
        headers.get(header::ACCEPT).and_then(|list| list.to_str().ok()).unwrap_or_default();
    let weight = |range: &str| {
        let mut words = range.split(';').map(str::trim);
        let is_named = words.next()?.eq_ignore_ascii_case(kind);
        is_named
            .then(|| words.find_map(|word| word.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0))
    };
    accepted.split(',').find_map(weight).unwrap_or(0.0)
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes JSON that is written without it")]
pub(super) struct WholeMapping {
    /// The resources of every request.
    mapping: BTreeMap<String, Vec<String>>,
    /// For a job with capacities: `{capacity: {resource: load}}`.
    #[schema(nullable = false)]
    loads: Option<BTreeMap<String, BTreeMap<String, f64>>>,
}

/// Get a job's whole mapping
///
/// CSV has a row for each request and resource. A workbook has the summary, the loads and the moves
/// too. GeoJSON needs a facility location problem with coordinates.
#[utoipa::path(get, path = "/jobs/{id}/mapping", tag = "results", params(JobId, Wanted),
    responses((status = 200, description = "In the format that `format` or `Accept` asks for; otherwise JSON.",
               content((WholeMapping = "application/json"), (String = "text/csv"),
                       ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
                       (Object = "application/geo+json"))),
              (status = 404), (status = 406), (status = 409)))]
pub(super) async fn get_mapping(
    app: State,
    JobId(id): JobId,
    wanted: Query<Wanted>,
    headers: HeaderMap,
) -> Result<Response> {
    let format = wanted.among(&Format::ALL, &headers)?;
    let bytes = match format {
        Format::Json | Format::Csv => {
            let entry = app.catalog.of_job(&id).await?;
            app.downloads.run(move || Ok(from_table(&entry, format))).await?
        }
        Format::Xlsx => workbook(&app, &id).await?,
        Format::GeoJson => map(&app, &id).await?,
    };
    Ok(wanted.answer("mapping", format, bytes))
}

fn from_table(Entry { table, .. }: &Entry, format: Format) -> Vec<u8> {
    if format == Format::Csv {
        let row = |request| (&table.requests[request], table.row(request));
        return export::mapping_csv(table.requests.ids().map(row));
    }
    results::object(&[("mapping", Some(&table.to_json())), ("loads", table.loads())])
}

async fn workbook(app: &App, id: &str) -> Result<Vec<u8>> {
    let (turn, solved) = solved::load(app, &app.exports, id).await?;
    let warm = warm_start(app, &turn, &solved).await?;
    let write = move || {
        let Solved { problem, mapping, result, .. } = &*solved;
        let before = problem.current.as_ref().or(warm.as_ref());
        Ok(export::xlsx(problem, result, mapping, before)?)
    };
    turn.run(write).await
}

async fn map(app: &App, id: &str) -> Result<Vec<u8>> {
    let (turn, solved) = solved::load(app, &app.exports, id).await?;
    let input = app.store.document(id, Document::Input).await?;
    let write = move || {
        Ok(export::geojson(&solved.problem, &solved.mapping, &Sites::of_job(&input.unpack()?)?))
    };
    turn.run(write).await
}

/// For a job without `current`: the mapping that it started from, while that job is kept.
async fn warm_start(app: &App, turn: &Turn, solved: &Arc<Solved>) -> Result<Option<Current>> {
    let (Some(earlier), None) = (&solved.warm_start, &solved.problem.current) else {
        return Ok(None);
    };
    let entry = match app.catalog.of_job(&JobId::parse(earlier)?.0).await {
        Err(refusal) if refusal.code == Code::UnknownJob => return Ok(None),
        found => found?,
    };
    let solved = solved.clone();
    let read = move || {
        let warm = formats::read_warm_start(&solved.problem, &entry.table.to_json(), b"");
        Ok(Some(export::starting_point(warm.map_err(Refusal::internal)?)))
    };
    turn.run(read).await
}

#[derive(Serialize, ToSchema)]
struct Loads<'a> {
    /// For each capacity, every resource. Empty for a job without capacities.
    loads: Vec<Load<'a>>,
}

/// Get a job's loads, with their limits
#[utoipa::path(get, path = "/jobs/{id}/loads", tag = "results", params(JobId, Wanted),
    responses((status = 200, description = "JSON, or CSV if `format` or `Accept` asks for it.",
               content((Loads = "application/json"), (String = "text/csv"))),
              (status = 404), (status = 406), (status = 409)))]
pub(super) async fn get_loads(
    app: State,
    JobId(id): JobId,
    wanted: Query<Wanted>,
    headers: HeaderMap,
) -> Result<Response> {
    let format = wanted.among(&TABLE_FORMATS, &headers)?;
    let (turn, solved) = solved::load(&app, &app.exports, &id).await?;
    let write = move || {
        let loads = export::loads(&solved.problem, &solved.mapping);
        match format {
            Format::Csv => Ok(export::loads_csv(&loads)),
            _ => serde_json::to_vec(&Loads { loads }).map_err(Refusal::internal),
        }
    };
    Ok(wanted.answer("loads", format, turn.run(write).await?))
}

#[derive(Serialize, ToSchema)]
struct Moves<'a> {
    /// As many as the result's `moved`.
    moves: Vec<Move<'a>>,
}

/// Get the requests that a job moves
///
/// From its `current`, or else from the job that it started from. CSV has a row for each resource
/// that is given up, beside one that is gained.
#[utoipa::path(get, path = "/jobs/{id}/moves", tag = "results", params(JobId, Wanted),
    responses((status = 200, description = "JSON, or CSV if `format` or `Accept` asks for it.",
               content((Moves = "application/json"), (String = "text/csv"))),
              (status = 404, description = "`unknown_job`; or `no_current`, for a job with nothing to move from."),
              (status = 406), (status = 409)))]
pub(super) async fn get_moves(
    app: State,
    JobId(id): JobId,
    wanted: Query<Wanted>,
    headers: HeaderMap,
) -> Result<Response> {
    let format = wanted.among(&TABLE_FORMATS, &headers)?;
    let (turn, solved) = solved::load(&app, &app.exports, &id).await?;
    let warm = warm_start(&app, &turn, &solved).await?;
    let write = move || {
        let Solved { problem, mapping, warm_start, .. } = &*solved;
        let before = problem.current.as_ref().or(warm.as_ref()).ok_or_else(|| {
            Code::NoCurrent.because(match warm_start {
                Some(_) => "the job has no \"current\", and the job that it started from is gone",
                None => "the job has neither \"current\" nor a warm start to move from",
            })
        })?;
        let moves = export::moves(problem, before, mapping);
        match format {
            Format::Csv => Ok(export::moves_csv(&moves)),
            _ => serde_json::to_vec(&Moves { moves }).map_err(Refusal::internal),
        }
    };
    Ok(wanted.answer("moves", format, turn.run(write).await?))
}
