//! The two URLs of single sign-on: out to the provider, and back.

use std::sync::Arc;

use axum::{
    Extension,
    extract::{Path, Query},
    http::header::REFRESH,
    response::{Html, IntoResponse, Redirect, Response},
    routing::get,
};
use serde::Deserialize;
use wardroom_domain::paths;
use wardroom_service::sso::{self, Answer, Attempt};
use wardroom_ui::{plain, reply::Failure, request::RequestContext};

use super::{Route, assets, functions};

/// The session key of the current SSO attempt and the page to open afterwards. A session has one at a time.
const ATTEMPT_KEY: &str = "sso-attempt";

pub fn routes() -> [Route; 2] {
    [("/sso/{slug}".to_owned(), get(begin)), ("/sso/{slug}/callback".to_owned(), get(finish))]
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Start {
    next: String,
    from: String,
}

async fn begin(
    Extension(context): Extension<Arc<RequestContext>>,
    Path(slug): Path<String>,
    Query(start): Query<Start>,
) -> Response {
    let begun = async {
        let (url, attempt) = sso::begin(&context.app, context.client, &slug).await?;
        context.set_session_value(ATTEMPT_KEY, (attempt, paths::local(&start.next))).await?;
        Ok(match start.from.as_str() {
            // The content security policy forbids a form submission to end on another site, even through redirects.
            "form" => ([(REFRESH, format!("0; url={url}"))], Html(plain::onward(assets::urls(), url)))
                .into_response(),
            _ => Redirect::to(&url).into_response(),
        })
    };
    begun.await.unwrap_or_else(error_page)
}

async fn finish(
    Extension(context): Extension<Arc<RequestContext>>,
    Path(slug): Path<String>,
    Query(answer): Query<Answer>,
) -> Response {
    let finished = async {
        let (attempt, next) = context.take::<(Attempt, Option<String>)>(ATTEMPT_KEY).await?.unzip();
        context.keep_sso_sign_in(&slug, sso::finish(&context.app, &slug, attempt, &answer).await?).await?;
        Ok(Redirect::to(&next.flatten().unwrap_or_else(|| paths::home(&slug))).into_response())
    };
    finished.await.unwrap_or_else(error_page)
}

fn error_page(Failure(problem): Failure) -> Response {
    (functions::status(&problem), Html(plain::not_signed_in(assets::urls(), problem.message))).into_response()
}
