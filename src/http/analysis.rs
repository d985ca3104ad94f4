//! Evaluating and explaining a job's mapping, which need its whole problem again.

use axum::Json;
use axum::body::Body;
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};

use super::error::{Code, Refusal, Result};
use super::jobs::JobId;
use super::solved::{Solved, load};
use super::{State, lookup};
use crate::formats::report::{self, Evaluation, Explanation};
use crate::formats::{self, EvaluationRequest};
use crate::learn;

/// Cost a mapping
///
/// The job's mapping under new demand, or your own mapping beside the job's: its cost, its loads
/// and the constraints that it breaks.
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
    let solved = load(&app, &id).await?;
    let work = move || {
        let Solved { problem, distribution, mapping, .. } = &*solved;
        let (demand, own) = formats::read_evaluation(problem, &body.decode()?, &limits)?;
        let evaluation = match &demand {
            None => report::evaluate(problem, distribution, mapping, own.as_ref()),
            Some(demand) => {
                let distribution =
                    learn::distribution_of(problem, demand, None).ok_or_else(|| {
                        let detail = "a sampler cannot be evaluated; send its samples";
                        Refusal::invalid_at("/distribution", detail)
                    })?;
                let problem = problem.weighed_by(&distribution.chances());
                report::evaluate(&problem, &distribution, mapping, own.as_ref())
            }
        };
        Ok(Json(evaluation).into_response())
    };
    app.reports.run(work).await
}

/// Explain one request's resources
///
/// Whom it shares them with, what each copy saves, and for each alternative what it would add to
/// the expected cost and which constraints it would break.
#[utoipa::path(get, path = "/jobs/{id}/explain/{*u}", tag = "results",
    params(JobId, ("u" = String, Path, description = "The request's id, percent-encoded. It may hold `/`.")),
    responses((status = 200, description = "The reasons.", body = Explanation), (status = 404), (status = 409)))]
pub(super) async fn explain(
    app: State,
    JobId(id): JobId,
    path: Path<Vec<String>>,
) -> Result<Json<Explanation>> {
    let solved = load(&app, &id).await?;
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
