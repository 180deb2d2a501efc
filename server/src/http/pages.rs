//! Rendering pages, and taking the forms that are posted to them without JavaScript.

use std::sync::Arc;

use axum::{
    Extension,
    body::{Body, to_bytes},
    extract::{Request, State},
    http::{Method, StatusCode, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use tower_sessions::Session;
use tracing::Instrument;
use wardroom_domain::{Problem, ProblemKind, paths};
use wardroom_ui::{
    document::document,
    reply::{ACTION_FIELD, Done, FORM_FIELD, Notice, Opening, Returned},
    request::RequestContext,
};

use super::{Site, assets, functions, posted::Posted};

/// The session key of the notice to show on the next page.
const NOTICE_KEY: &str = "notice";
/// Fields that are never written back into a page.
const SECRET_FIELDS: [&str; 4] = ["password", "current", "code", "secret"];

pub async fn show(State(site): State<Arc<Site>>, session: Session, request: Request) -> Response {
    let notice: Option<Notice> = session.get(NOTICE_KEY).await.unwrap_or_default();
    let has_notice = notice.is_some();
    let response = render(&site, request.into_parts().0, Opening { notice, ..Opening::default() }).await;
    if has_notice && !response.status().is_redirection() {
        let _ = session.remove_value(NOTICE_KEY).await;
    }
    response
}

/// Success redirects, so that reloading repeats nothing. A refusal or a preview renders the page
/// again, with the form as it was filled in.
pub async fn submit(
    State(site): State<Arc<Site>>,
    Extension(context): Extension<Arc<RequestContext>>,
    session: Session,
    request: Request,
) -> Response {
    let (parts, body) = request.into_parts();
    let (mut form, mut fields) = (None, Vec::new());
    let outcome = async {
        let posted = Posted::read(&context, &parts, body).await?;
        (form, fields) = (posted.field(FORM_FIELD), posted.fields());
        let mut call = parts.clone();
        call.uri = posted.field(ACTION_FIELD).and_then(|action| action.parse().ok()).unwrap_or_default();
        serde_json::from_slice::<Done>(&functions::call(&context, call, posted).await?)
            .map_err(|_| Problem::unavailable())
    };
    match outcome.await {
        // Render at once: a redirect would mean storing the recovery codes or the token in the session.
        Ok(Done { notice, recovery_codes, token, .. }) if !recovery_codes.is_empty() || token.is_some() => {
            render(&site, parts, Opening { notice, recovery_codes, token, ..Opening::default() }).await
        }
        Ok(Done { notice, go_to, .. }) => {
            if let Some(notice) = notice {
                store_notice(&session, notice).await;
            }
            let here = parts.uri.path_and_query().map(|here| here.as_str());
            Redirect::to(go_to.as_deref().or(here).and_then(paths::local).unwrap_or("/")).into_response()
        }
        Err(problem) => render_problem(&site, parts, form, fields, problem).await,
    }
}

async fn render_problem(
    site: &Site,
    parts: Parts,
    form: Option<String>,
    mut fields: Vec<(String, String)>,
    problem: Problem,
) -> Response {
    let status = functions::status(&problem);
    fields.retain(|(name, _)| !SECRET_FIELDS.contains(&name.as_str()));
    // If the target is gone, so is its form, and the problem is shown as a notice instead.
    let opening = match form.filter(|_| problem.kind != ProblemKind::NotFound) {
        Some(form) => Opening { returned: Some(Returned { form, fields, problem }), ..Opening::default() },
        None => Opening { notice: Done::warning(problem.message).notice, ..Opening::default() },
    };
    let mut response = render(site, parts, opening).await;
    if response.status() == StatusCode::OK {
        *response.status_mut() = status;
    }
    response
}

/// Stores a notice for the next page. Does nothing if there is no session, as for someone not signed in.
pub async fn store_notice(session: &Session, notice: Notice) {
    if !session.is_empty().await {
        let _ = session.insert(NOTICE_KEY, notice).await;
    }
}

async fn render(site: &Site, mut parts: Parts, opening: Opening) -> Response {
    // Leptos panics on a target that is no path, as in `OPTIONS *` or `CONNECT`.
    if !parts.uri.path().starts_with('/') {
        return StatusCode::BAD_REQUEST.into_response();
    }
    parts.method = Method::GET;
    let signed_in_as = match parts.extensions.get::<Arc<RequestContext>>() {
        Some(context) => context.signed_in_as().await.unwrap_or_default(),
        None => String::new(),
    };
    parts.extensions.insert(Opening { demo: site.demo.is_some(), signed_in_as, ..opening });
    // Render whole pages rather than streams, so that the status is accurate and no part needs JavaScript.
    let renderer = leptos_axum::render_app_async(|| document(assets::urls()));
    render_to_completion(renderer(Request::from_parts(parts, Body::empty()))).await
}

/// Leptos frees a page's state only once its body has been read to the end. A task of its own does that even
/// when the client goes away first.
async fn render_to_completion(rendering: impl Future<Output = Response> + Send + 'static) -> Response {
    let whole = async {
        let (head, body) = rendering.await.into_parts();
        match to_bytes(body, usize::MAX).await {
            Ok(page) => Response::from_parts(head, page.into()),
            Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
        }
    };
    match tokio::spawn(whole.in_current_span()).await.map_err(|failure| failure.try_into_panic()) {
        Ok(response) => response,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        Err(Err(_cancelled)) => StatusCode::SERVICE_UNAVAILABLE.into_response(),
    }
}

#[cfg(test)]
mod tests {
    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn a_page_is_finished_although_its_client_has_gone() {
        let ((begin, begun), (resume, resumed), (finish, finished)) =
            (oneshot::channel(), oneshot::channel(), oneshot::channel());
        let request = tokio::spawn(render_to_completion(async {
            begin.send(()).unwrap();
            resumed.await.unwrap();
            finish.send(()).unwrap();
            "page".into_response()
        }));
        begun.await.unwrap();
        request.abort();
        assert!(request.await.unwrap_err().is_cancelled());
        resume.send(()).unwrap();
        finished.await.unwrap();
    }
}
