//! API errors, each in the format that its API's standard prescribes.

use axum::{
    Json,
    body::to_bytes,
    extract::Request,
    http::{
        HeaderValue, StatusCode,
        header::{ALLOW, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE},
    },
    middleware::Next,
    response::{IntoResponse, Response},
};
use serde::Serialize;
use utoipa::ToSchema;
use wardroom_domain::{Problem, ProblemKind, text};
use wardroom_service::{Error, scim};

pub const PROBLEM_TYPE: &str = "application/problem+json";

pub type ApiResult<T> = Result<T, ApiError>;

/// An error returned by a handler. [`format_errors`] writes its response body.
#[derive(Clone)]
pub struct ApiError(pub Problem);

impl From<Problem> for ApiError {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        Self(error.into_problem())
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        (status(self.0.kind.http_status()), axum::Extension(self)).into_response()
    }
}

/// RFC 9457.
#[derive(Serialize, ToSchema)]
pub struct ProblemDetails {
    /// Always `about:blank`: the status says what kind of problem it is.
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    status: u16,
    /// The cause, in words.
    detail: String,
    /// The input that is at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    /// The key of a privilege that the token's member lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    missing_privilege: Option<String>,
}

/// Middleware that formats every error response, including rejections by the router and the extractors.
pub async fn format_errors(request: Request, next: Next) -> Response {
    let uri = request.uri().clone();
    let response = next.run(request).await;
    if response.status().as_u16() >= 400 { format_error(uri.path(), response).await } else { response }
}

async fn format_error(path: &str, response: Response) -> Response {
    let (mut parts, body) = response.into_parts();
    let (problem, by_handler) = match parts.extensions.remove::<ApiError>() {
        Some(ApiError(problem)) => (problem, true),
        None => {
            let bytes = to_bytes(body, super::BODY_LIMIT).await.unwrap_or_default();
            let message = match parts.status {
                StatusCode::METHOD_NOT_ALLOWED => "This URL does not take this method.".to_owned(),
                StatusCode::PAYLOAD_TOO_LARGE => {
                    format!("A request can have up to {} MB.", super::BODY_LIMIT >> 20)
                }
                _ => text::sanitized(&String::from_utf8_lossy(&bytes), 500, false),
            };
            (Problem::new(ProblemKind::Invalid, message), false)
        }
    };
    let code = parts.status.as_u16();
    let mut response = match path.split('/').nth(1) {
        Some("scim") => {
            let (code, body) = if by_handler {
                scim::error(&problem)
            } else {
                (code, scim::error_body(code, None, &problem.message))
            };
            (status(code), super::scim::Resource(body)).into_response()
        }
        Some("api") => {
            let title = parts.status.canonical_reason().unwrap_or_default();
            let Problem { message: detail, field, missing: missing_privilege, .. } = problem.clone();
            let details =
                ProblemDetails { kind: "about:blank", title, status: code, detail, field, missing_privilege };
            (parts.status, [(CONTENT_TYPE, PROBLEM_TYPE)], Json(details)).into_response()
        }
        _ => (status(if matches!(code, 415 | 422) { 400 } else { code }), problem.message.clone())
            .into_response(),
    };
    let headers = response.headers_mut();
    headers.extend(parts.headers.remove(ALLOW).map(|methods| (ALLOW, methods)));
    match problem.kind {
        ProblemKind::SignedOut => headers.insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer")),
        ProblemKind::Throttled => headers.insert(RETRY_AFTER, problem.retry_after.unwrap_or(3_600).into()),
        _ => None,
    };
    response
}

fn status(code: u16) -> StatusCode {
    StatusCode::from_u16(code).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}
