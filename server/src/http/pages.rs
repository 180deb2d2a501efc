//! Rendering pages, and taking the forms that are posted to them without JavaScript.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::{Request, State},
    http::{Method, StatusCode, Uri, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use tower_sessions::Session;
use wardroom_domain::{Problem, ProblemKind, paths};
use wardroom_ui::{
    document::document,
    reply::{ACTION_FIELD, Done, FORM_FIELD, Notice, Opening, Returned},
};

use super::{Site, assets, functions};

/// Where a sign-in's record keeps the confirmation for the next page.
const NOTICE_KEY: &str = "notice";
/// Fields that are never written back into a page.
const SECRET_FIELDS: [&str; 2] = ["password", "current"];

pub async fn show(State(site): State<Arc<Site>>, session: Session, request: Request) -> Response {
    let notice: Option<Notice> = session.get(NOTICE_KEY).await.unwrap_or_default();
    let has_notice = notice.is_some();
    let response = render(&site, request.into_parts().0, notice, None).await;
    if has_notice && !response.status().is_redirection() {
        let _ = session.remove_value(NOTICE_KEY).await;
    }
    response
}

/// Success redirects, so that reloading repeats nothing. A refusal renders the page again, with
/// the form as it was filled in.
pub async fn submit(State(site): State<Arc<Site>>, session: Session, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    let mut fields = Vec::new();
    let outcome = async {
        let body = functions::read(body).await?;
        fields = form_urlencoded::parse(&body).into_owned().collect();
        let uri =
            field(&fields, ACTION_FIELD).and_then(|action| action.parse::<Uri>().ok()).unwrap_or_default();
        let mut call = parts.clone();
        call.uri = uri;
        serde_json::from_slice::<Done>(&functions::call(call, body).await?)
            .map_err(|_| Problem::unavailable())
    };
    match outcome.await {
        Ok(Done { notice, go_to, .. }) => {
            if let Some(notice) = notice {
                leave_notice(&session, notice).await;
            }
            let here = parts.uri.path_and_query().map(|here| here.as_str());
            Redirect::to(go_to.as_deref().or(here).and_then(paths::local).unwrap_or("/")).into_response()
        }
        Err(problem) => send_back(&site, parts, fields, problem).await,
    }
}

async fn send_back(
    site: &Site,
    parts: Parts,
    mut fields: Vec<(String, String)>,
    problem: Problem,
) -> Response {
    let status = functions::status(&problem);
    fields.retain(|(name, _)| !SECRET_FIELDS.contains(&name.as_str()));
    // The form of a thing that is gone is no longer on the page to show the problem.
    let form =
        field(&fields, FORM_FIELD).filter(|_| problem.kind != ProblemKind::NotFound).map(str::to_owned);
    let mut response = match form {
        Some(form) => render(site, parts, None, Some(Returned { form, fields, problem })).await,
        None => {
            render(
                site,
                parts,
                Some(Notice { message: problem.message, details: Vec::new(), is_problem: true }),
                None,
            )
            .await
        }
    };
    if response.status() == StatusCode::OK {
        *response.status_mut() = status;
    }
    response
}

/// Keeps a confirmation for the next page. Someone who is not signed in has no record to keep it in.
pub async fn leave_notice(session: &Session, notice: Notice) {
    if !session.is_empty().await {
        let _ = session.insert(NOTICE_KEY, notice).await;
    }
}

fn field<'a>(fields: &'a [(String, String)], name: &str) -> Option<&'a str> {
    fields.iter().find(|(field, _)| field == name).map(|(_, value)| value.as_str())
}

async fn render(
    site: &Site,
    mut parts: Parts,
    notice: Option<Notice>,
    returned: Option<Returned>,
) -> Response {
    // Leptos panics on a target that is no path, as in `OPTIONS *` or `CONNECT`.
    if !parts.uri.path().starts_with('/') {
        return StatusCode::BAD_REQUEST.into_response();
    }
    parts.method = Method::GET;
    parts.extensions.insert(Opening { demo: site.demo.is_some(), notice, returned });
    // Whole pages rather than streamed ones: the status is true, and no part needs JavaScript.
    leptos_axum::render_app_async(|| document(assets::urls()))(Request::from_parts(parts, Body::empty()))
        .await
}
