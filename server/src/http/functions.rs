//! Calling server functions, with a limit on their input and a true status on their refusals.

use axum::{
    Json,
    body::{Body, Bytes, to_bytes},
    extract::Request,
    http::{StatusCode, header::ACCEPT, header::CONTENT_TYPE, request::Parts},
    response::{IntoResponse, Response},
};
use tower_sessions::Session;
use wardroom_domain::{Problem, ProblemKind};
use wardroom_ui::reply::{Done, Failure};

use super::pages;

/// In bytes.
const BODY_LIMIT: usize = 1 << 20;

/// A call from the browser's wasm.
pub async fn answer(session: Session, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    match async { call(parts, read(body).await?).await }.await {
        Ok(json) => {
            if let Ok(Done { reload: true, notice: Some(notice), .. }) = serde_json::from_slice(&json) {
                pages::leave_notice(&session, notice).await;
            }
            ([(CONTENT_TYPE, "application/json")], json).into_response()
        }
        Err(problem) => (status(&problem), Json(Failure(problem))).into_response(),
    }
}

pub fn status(problem: &Problem) -> StatusCode {
    StatusCode::from_u16(problem.kind.http_status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

pub async fn read(body: Body) -> Result<Bytes, Problem> {
    let too_large =
        |_| Problem::new(ProblemKind::TooLarge, format!("A request can have up to {} MB.", BODY_LIMIT >> 20));
    to_bytes(body, BODY_LIMIT).await.map_err(too_large)
}

/// Runs the server function at the request's path, and returns its JSON.
pub async fn call(mut parts: Parts, body: Bytes) -> Result<Bytes, Problem> {
    if str::from_utf8(&body).is_err() {
        return Err(Problem::new(ProblemKind::Invalid, "The request is not UTF-8 text."));
    }
    // For a caller that accepts HTML, Leptos would redirect and put the error into the URL.
    parts.headers.remove(ACCEPT);
    let response =
        leptos_axum::handle_server_fns(Request::from_parts(parts, body.into())).await.into_response();
    let succeeded = response.status().is_success();
    let json = to_bytes(response.into_body(), usize::MAX).await.map_err(|_| Problem::unavailable())?;
    if succeeded {
        return Ok(json);
    }
    let unknown =
        |_| Problem::new(ProblemKind::Invalid, "This form is not one of Wardroom’s. Reload the page.");
    Err(serde_json::from_slice(&json).map_or_else(unknown, |Failure(problem)| problem))
}
