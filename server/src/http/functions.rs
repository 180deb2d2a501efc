//! Calls server functions, and gives their errors the matching HTTP status.

use std::sync::Arc;

use axum::{
    Extension, Json,
    body::{Bytes, to_bytes},
    extract::{DefaultBodyLimit, Request},
    http::{
        StatusCode,
        header::{ACCEPT, CONTENT_TYPE},
        request::Parts,
    },
    response::{IntoResponse, Response},
};
use tower_sessions::Session;
use wardroom_domain::{Problem, ProblemKind};
use wardroom_service::once;
use wardroom_ui::{
    reply::{CONFIRMED_FIELD, Done, Failure, OPENED_AS_FIELD, WAS_PREFIX},
    request::RequestContext,
};

use super::{pages, posted::Posted, repeats};

/// The forms whose fields are named after those of a shape.
const ITEM_FORMS: [&str; 2] = ["/api/items/create", "/api/items/update"];

/// Handles a server function call from the browser's wasm.
pub async fn handle(
    Extension(context): Extension<Arc<RequestContext>>,
    session: Session,
    request: Request,
) -> Response {
    let (parts, body) = request.into_parts();
    let called = async {
        let posted = Posted::read(&context, &parts, body).await?;
        call(&context, parts, posted).await
    };
    match called.await {
        Ok(json) => {
            if let Ok(Done { reload: true, notice: Some(notice), .. }) = serde_json::from_slice(&json) {
                pages::store_notice(&session, notice).await;
            }
            ([(CONTENT_TYPE, "application/json")], json).into_response()
        }
        Err(problem) => (status(&problem), Json(Failure(problem))).into_response(),
    }
}

pub fn status(problem: &Problem) -> StatusCode {
    StatusCode::from_u16(problem.kind.http_status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

/// Runs the server function at the request's path, and returns its JSON.
pub async fn call(context: &RequestContext, parts: Parts, mut posted: Posted) -> Result<Bytes, Problem> {
    posted.restore_act();
    if ITEM_FORMS.contains(&parts.uri.path()) {
        posted.encode_leading_digits_of_field_keys();
    }
    let key = repeats::key(parts.uri.path(), &posted);
    let running = run(context, parts, posted);
    match key {
        Some(key) => repeats::once(&context.app, &key, running).await,
        None => running.await,
    }
}

async fn run(context: &RequestContext, mut parts: Parts, posted: Posted) -> Result<Bytes, Problem> {
    // Use a separate `RequestContext`, so that a page rendered afterwards reloads the account and the actor.
    let confirmed = posted.field(CONFIRMED_FIELD).unwrap_or_default();
    let opened_as = posted.field(OPENED_AS_FIELD);
    let was = |(name, value): (String, String)| Some((name.strip_prefix(WAS_PREFIX)?.to_owned(), value));
    let shown = posted.fields().into_iter().filter_map(was).collect();
    let context = context.submitting(confirmed, posted.attachment).having_seen(shown);
    if let Some(opened_as) = opened_as {
        context.act_only_as(opened_as);
    }
    parts.extensions.insert(Arc::new(context));
    // For a caller that accepts HTML, Leptos would redirect and put the error into the URL.
    parts.headers.remove(ACCEPT);
    let mut request = Request::from_parts(parts, posted.text.into());
    // `Posted` has applied the limits, and named them.
    DefaultBodyLimit::disable().apply(&mut request);
    let handling = leptos_axum::handle_server_fns(request);
    let (response, changed_nothing) = once::noticing_no_change(handling).await;
    let response = response.into_response();
    let succeeded = response.status().is_success();
    let json = to_bytes(response.into_body(), usize::MAX).await.map_err(|_| Problem::unavailable())?;
    if succeeded {
        return Ok(if changed_nothing { saying_no_change(json) } else { json });
    }
    let unknown =
        |_| Problem::new(ProblemKind::Invalid, "This form is not one of Wardroom’s. Reload the page.");
    Err(serde_json::from_slice(&json).map_or_else(unknown, |Failure(problem)| problem))
}

fn saying_no_change(json: Bytes) -> Bytes {
    let Ok(mut done) = serde_json::from_slice::<Done>(&json) else { return json };
    done.notice
        .iter_mut()
        .for_each(|notice| "It is so already. Nothing has changed.".clone_into(&mut notice.message));
    serde_json::json!(done).to_string().into()
}
