//! Every refusal, as RFC 9457 problem details, from one table of codes.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::formats::export::Unfit;
use crate::formats::{Fault, InputError, InputErrorKind};
use crate::store;

pub(super) const PROBLEM_JSON: &str = "application/problem+json";

/// Says which refusal it is. Codes are stable; more may be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ErrorCode)]
pub(super) enum Code {
    Unreadable,
    Unauthorized,
    Forbidden,
    ForeignHost,
    CrossOrigin,
    UnknownRoute,
    UnknownJob,
    UnknownName,
    UnknownRequest,
    NotLearned,
    NoCurrent,
    MethodNotAllowed,
    FormatUnavailable,
    ClientTimeout,
    NoResult,
    JobNotEnded,
    JobEnded,
    JobPublished,
    TooLarge,
    UnsupportedEncoding,
    Invalid,
    IdempotencyKeyReused,
    QueueFull,
    TooManyWaiters,
    TooManyUploads,
    Internal,
    DatabaseUnavailable,
    MappingNotLoaded,
    Busy,
    OutOfTime,
}

impl Code {
    fn status(self) -> StatusCode {
        use Code::*;
        match self {
            Unreadable => StatusCode::BAD_REQUEST,
            Unauthorized => StatusCode::UNAUTHORIZED,
            Forbidden | ForeignHost | CrossOrigin => StatusCode::FORBIDDEN,
            UnknownRoute | UnknownJob | UnknownName | UnknownRequest | NotLearned | NoCurrent => {
                StatusCode::NOT_FOUND
            }
            MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
            FormatUnavailable => StatusCode::NOT_ACCEPTABLE,
            ClientTimeout => StatusCode::REQUEST_TIMEOUT,
            NoResult | JobNotEnded | JobEnded | JobPublished => StatusCode::CONFLICT,
            TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            UnsupportedEncoding => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Invalid | IdempotencyKeyReused => StatusCode::UNPROCESSABLE_ENTITY,
            QueueFull | TooManyWaiters | TooManyUploads => StatusCode::TOO_MANY_REQUESTS,
            Internal => StatusCode::INTERNAL_SERVER_ERROR,
            DatabaseUnavailable | MappingNotLoaded | Busy | OutOfTime => {
                StatusCode::SERVICE_UNAVAILABLE
            }
        }
    }

    pub fn because(self, detail: impl ToString) -> Refusal {
        // A detail may quote the client, who could make it any length.
        let detail = detail.to_string().chars().take(2000).collect();
        let status = self.status();
        let title = status.canonical_reason().unwrap_or_default();
        Refusal { title, status: status.as_u16(), code: self, detail, errors: Vec::new() }
    }
}

/// RFC 9457 problem details.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Error)]
pub(super) struct Refusal {
    title: &'static str,
    status: u16,
    pub code: Code,
    /// The cause, and the mend.
    pub detail: String,
    /// For invalid input: the faults found, up to 100.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    errors: Vec<Fault>,
}

pub(super) type Result<T> = std::result::Result<T, Refusal>;

impl Refusal {
    pub fn listing(code: Code, errors: Vec<Fault>) -> Self {
        let first = errors.first().map(Fault::to_string).unwrap_or_default();
        let detail = if errors.len() > 1 {
            format!("{first} (and {} more)", errors.len() - 1)
        } else {
            first
        };
        Self { errors, ..code.because(detail) }
    }

    pub fn invalid_at(pointer: &str, detail: impl ToString) -> Self {
        Self::listing(
            Code::Invalid,
            vec![Fault { pointer: pointer.into(), detail: detail.to_string() }],
        )
    }

    /// Logs the cause, which is no business of the client's.
    pub fn internal(cause: impl std::fmt::Display) -> Self {
        tracing::error!(%cause, "internal error");
        Code::Internal.because("the server failed; its log has the cause")
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = self.code.status();
        let mut response =
            (status, [(header::CONTENT_TYPE, PROBLEM_JSON)], Json(self)).into_response();
        let (name, value) = match status {
            StatusCode::UNAUTHORIZED => (header::WWW_AUTHENTICATE, "Bearer"),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                (header::RETRY_AFTER, "2")
            }
            _ => return response,
        };
        response.headers_mut().insert(name, HeaderValue::from_static(value));
        response
    }
}

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        let code = match error.kind {
            InputErrorKind::Unreadable => Code::Unreadable,
            InputErrorKind::Invalid => Code::Invalid,
            InputErrorKind::TooLarge => Code::TooLarge,
        };
        Self::listing(code, error.faults)
    }
}

impl From<Unfit> for Refusal {
    fn from(unfit: Unfit) -> Self {
        Code::FormatUnavailable.because(unfit)
    }
}

impl From<store::Error> for Refusal {
    fn from(error: store::Error) -> Self {
        use store::Error::*;
        let code = match error {
            Database(_) | Timeout => {
                tracing::warn!(%error);
                return Code::DatabaseUnavailable
                    .because("the database is unavailable; try again shortly");
            }
            Corrupt(_) => return Self::internal(error),
            NoWarmStart => return Self::invalid_at("/options/warm_start", error),
            UnknownJob => Code::UnknownJob,
            NoResult(_) => Code::NoResult,
            NotEnded(_) => Code::JobNotEnded,
            Published => Code::JobPublished,
            QueueFull(_) => Code::QueueFull,
            KeyReused => Code::IdempotencyKeyReused,
        };
        code.because(error)
    }
}

/// Rewrites what the framework refuses by itself, in plain text: a route, a method, a path or a
/// query.
pub(super) async fn as_problem(response: Response) -> Response {
    let is_problem =
        response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == PROBLEM_JSON);
    if is_problem || response.status().as_u16() < 400 {
        return response;
    }
    let (mut head, body) = response.into_parts();
    let text = axum::body::to_bytes(body, 1 << 20).await.unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    let refusal = match head.status {
        StatusCode::NOT_FOUND => {
            Code::UnknownRoute.because("there is no such route; /docs lists them")
        }
        StatusCode::METHOD_NOT_ALLOWED => {
            Code::MethodNotAllowed.because("this route takes the methods in Allow")
        }
        status if status.is_client_error() => Code::Unreadable.because(text),
        _ => Refusal::internal(text),
    };
    let mut response = refusal.into_response();
    response
        .headers_mut()
        .extend(head.headers.remove(header::ALLOW).map(|methods| (header::ALLOW, methods)));
    response
}
