//! `POST /preview`: how uploaded files would be read, even if they would be refused.

use axum::Json;
use axum::extract::Request;
use serde::Serialize;
use utoipa::ToSchema;

use super::State;
use super::error::{Code, Result};
use super::upload::{self, JobFiles};
use crate::formats::{self, Fault, FileReading, JobSize, Limits, Upload};

#[derive(Serialize, ToSchema)]
pub(super) struct Preview {
    /// Each file that was reached. Reading stops at the first that is refused.
    files: Vec<FileReading>,
    /// What was found, assumed or dropped. Those that could change the answer open with `warning: `.
    notes: Vec<String>,
    /// Null if the job would be refused.
    #[schema(required)]
    job: Option<JobSize>,
    /// Why it would be.
    errors: Vec<Fault>,
}

/// Preview how files are read
///
/// Takes the form of `POST /jobs`, and stores nothing. A file that would be refused is shown too, so
/// that its columns can be given their roles.
#[utoipa::path(post, path = "/preview", tag = "jobs",
    request_body(content((JobFiles = "multipart/form-data"))),
    responses((status = 200, description = "The reading.", body = Preview), (status = 422)))]
pub(super) async fn preview_files(app: State, request: Request) -> Result<Json<Preview>> {
    let (head, body) = request.into_parts();
    if !upload::is_multipart(&head.headers) {
        return Err(Code::Unreadable.because("send the files as multipart/form-data"));
    }
    let body = app.bodies.read(&head.headers, body, app.config.max_file_bytes).await?;
    let limits = app.config.limits();
    let runtime = tokio::runtime::Handle::current();
    let read = move || {
        let upload = runtime.block_on(upload::read(head, body.decode()?))?;
        Ok(Json(preview(&upload, &limits)))
    };
    app.intake.run(read).await
}

fn preview(upload: &Upload, limits: &Limits) -> Preview {
    let (converted, report) = formats::convert_and_report(upload, limits);
    let (job, errors) = match converted.and_then(|converted| converted.check(limits)) {
        Ok(submission) => (Some(JobSize::of(&submission.job)), Vec::new()),
        Err(error) => (None, error.faults),
    };
    Preview { notes: report.notes(), files: report.files, job, errors }
}
