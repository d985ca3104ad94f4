//! Evaluating and explaining a job's mapping, which need its whole problem again.

use std::time::Instant;

use axum::Json;
use axum::body::Body;
use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use tokio_util::sync::CancellationToken;

use super::error::{Code, Refusal, Result};
use super::jobs::JobId;
use super::solved::{Solved, load};
use super::{App, State, lookup};
use crate::formats::report::{self, Baseline, Evaluation, Explanation};
use crate::formats::{self, EvaluationRequest};
use crate::learn;

/// Of `call_timeout_s`. The baseline is cut short then, so that the rest is still answered.
const BASELINE_SHARE: f64 = 0.5;

async fn analyse<T: Send + 'static>(
    app: &App,
    job: &str,
    work: impl FnOnce(&Solved) -> Result<T> + Send + 'static,
) -> Result<T> {
    let call = async {
        let (turn, solved) = load(app, &app.analyses, job).await?;
        turn.run(move || work(&solved)).await
    };
    let limit = app.config.call_timeout_s;
    let late = |_| Code::OutOfTime.because(format!("no answer within {limit} s (call_timeout_s)"));
    tokio::time::timeout(app.config.call_timeout(), call).await.map_err(late)?
}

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
    let baseline_due = Instant::now() + app.config.call_timeout().mul_f64(BASELINE_SHARE);
    // Cancelled when this call ends, as it does when its client leaves.
    let ended = CancellationToken::new();
    let _end = ended.clone().drop_guard();
    let work = move |solved: &Solved| {
        let Solved { problem, distribution, mapping, result, .. } = solved;
        let (demand, own) = formats::read_evaluation(problem, &body.decode()?, &limits)?;
        let own = own.as_ref();
        let Some(demand) = demand else {
            let baseline = Baseline::in_result(result);
            return Ok(report::evaluate(problem, distribution, mapping, own, baseline));
        };
        let distribution = learn::distribution_of(problem, &demand, None).ok_or_else(|| {
            Refusal::invalid_at("/distribution", "a sampler cannot be evaluated; send its samples")
        })?;
        let problem = problem.weighed_by(&distribution.chances());
        let must_stop = || ended.is_cancelled() || Instant::now() >= baseline_due;
        let baseline = Baseline::of(&problem, &distribution, must_stop);
        if ended.is_cancelled() {
            tracing::info!(cut_short = baseline.is_approximate, "dropped an evaluation");
            return Err(Code::OutOfTime.because("nobody waits for this answer"));
        }
        Ok(report::evaluate(&problem, &distribution, mapping, own, baseline))
    };
    analyse(&app, &id, move |solved| Ok(Json(work(solved)?).into_response())).await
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
    let work = move |Solved { problem, distribution, mapping, .. }: &Solved| {
        let name = &path[1];
        let unknown = || Code::UnknownRequest.because(lookup::unknown_request(name));
        let request = problem.requests.get(name).ok_or_else(unknown)?;
        Ok(Json(report::explain(problem, distribution, mapping, request)))
    };
    analyse(&app, &id, work).await
}
