//! Evaluating and explaining a job's mapping, which need its whole problem again.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwapOption;
use axum::Json;
use axum::body::Body;
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use utoipa::ToSchema;

use super::error::{Code, Refusal, Result};
use super::jobs::JobId;
use super::{App, State, lookup};
use crate::config::NO_LIMITS;
use crate::formats::report::{self, Evaluation, Explanation};
use crate::formats::{self, InputError, schema};
use crate::learn;
use crate::model::{Demand, Distribution, Mapping, Problem};
use crate::store::{Document, LookupTable, Packed};

/// A job that has succeeded, read back.
pub(super) struct Solved {
    job: String,
    problem: Problem,
    distribution: Distribution,
    mapping: Mapping,
}

/// The job read last, kept for a short while: questions about one job tend to come together.
pub(super) type Recent = Arc<ArcSwapOption<Solved>>;

const KEEP: Duration = Duration::from_secs(120);

#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes JSON that is read without it")]
struct EvaluationRequest {
    /// The demand to cost under; by default the one that the job was solved for. Not `oracle`.
    distribution: Option<schema::DistributionBody>,
    /// Your own mapping, to cost in place of the job's.
    mapping: Option<BTreeMap<String, Vec<lookup::AnyId>>>,
}

/// Cost a mapping
///
/// The job's mapping under new demand, or your own mapping beside the job's.
#[utoipa::path(post, path = "/jobs/{id}/evaluate", tag = "results", params(JobId),
    request_body(content = Option<EvaluationRequest>),
    responses((status = 200, description = "The cost and its spread.", body = Evaluation),
              (status = 404), (status = 409), (status = 422)))]
pub(super) async fn evaluate(
    app: State,
    JobId(id): JobId,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    let limits = app.config.limits();
    let body = app.bodies.read(&headers, body, limits.max_file_bytes).await?;
    let solved = load(&app, id).await?;
    let work = move || {
        let Solved { problem, distribution, mapping, .. } = &*solved;
        let body = body.decode()?;
        let (demand, own) = formats::read_evaluation(
            problem,
            if body.is_empty() { b"{}" } else { &body },
            &limits,
        )?;
        let distribution = match &demand {
            Some(demand) => learn::distribution_of(problem, demand, None),
            None => Some(Cow::Borrowed(distribution)),
        };
        let no_sampler = || {
            Refusal::invalid_at("/distribution", "a sampler cannot be evaluated; send its samples")
        };
        Ok(Json(report::evaluate(
            problem,
            &*distribution.ok_or_else(no_sampler)?,
            mapping,
            own.as_ref(),
        ))
        .into_response())
    };
    app.reports.run(work).await
}

/// Explain one request's resources
///
/// Whom it shares them with, and what each alternative would add to the expected cost.
#[utoipa::path(get, path = "/jobs/{id}/explain/{*u}", tag = "results",
    params(JobId, ("u" = String, Path, description = "The request's id, percent-encoded. It may hold `/`.")),
    responses((status = 200, description = "The reasons.", body = Explanation), (status = 404), (status = 409)))]
pub(super) async fn explain(
    app: State,
    JobId(id): JobId,
    path: Path<Vec<String>>,
) -> Result<Json<Explanation>> {
    let solved = load(&app, id).await?;
    let name = &path[1];
    let request = solved.problem.requests.get(name);
    let request =
        request.ok_or_else(|| Code::UnknownRequest.because(lookup::unknown_request(name)))?;
    app.reports
        .run(move || {
            Ok(Json(report::explain(
                &solved.problem,
                &solved.distribution,
                &solved.mapping,
                request,
            )))
        })
        .await
}

async fn load(app: &App, job: String) -> Result<Arc<Solved>> {
    app.store.check_succeeded(&job).await?;
    if let Some(solved) = app.last_analysed.load_full().filter(|solved| solved.job == job) {
        return Ok(solved);
    }
    let entry = app.catalog.of_job(&job).await?;
    let input = app.store.document(&job, Document::Input).await?;
    let learned = app.store.optional_document(&job, Document::Solved).await?;
    let solved = Arc::new(app.reports.run(move || read(job, &input, learned, &entry.table)).await?);
    app.last_analysed.store(Some(solved.clone()));
    let recent = app.last_analysed.clone();
    let this = Arc::downgrade(&solved);
    tokio::spawn(async move {
        tokio::time::sleep(KEEP).await;
        recent.compare_and_swap(&this.upgrade(), None);
    });
    Ok(solved)
}

fn read(
    job: String,
    input: &Packed,
    learned: Option<Packed>,
    table: &LookupTable,
) -> Result<Solved> {
    let stored =
        |error: InputError| Refusal::internal(format!("job {job} cannot be read back: {error}"));
    let given = formats::read_job(&input.unpack()?, &NO_LIMITS).map_err(stored)?.job;
    let problem = given.problem;
    let mut demand = given.demand;
    if let Some(learned) = learned {
        demand = formats::read_demand(&problem, &learned.unpack()?, &NO_LIMITS).map_err(stored)?;
    }
    let distribution = match demand {
        Demand::Known(distribution) => Some(distribution),
        log => learn::distribution_of(&problem, &log, None).map(Cow::into_owned),
    };
    let distribution =
        distribution.ok_or_else(|| Refusal::internal(format!("job {job} has no distribution")))?;
    let mapping = formats::read_mapping(&problem, &table.to_json()).map_err(stored)?;
    Ok(Solved { job, problem, distribution, mapping })
}
