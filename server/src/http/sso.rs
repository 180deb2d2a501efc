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

/// The session key of the sign-ins under way, and how many are kept: a browser that restores its tabs begins one in each.
const ATTEMPTS_KEY: &str = "sso-attempts";
const ATTEMPT_LIMIT: usize = 20;

pub fn routes() -> [Route; 2] {
    [("/sso/{slug}".to_owned(), get(begin)), ("/sso/{slug}/callback".to_owned(), get(finish))]
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Start {
    next: String,
    from: String,
    test: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Explanation {
    error_description: String,
}

async fn begin(
    Extension(context): Extension<Arc<RequestContext>>,
    Path(slug): Path<String>,
    Query(start): Query<Start>,
) -> Response {
    let begun = async {
        let (url, attempt) = match start.test.as_str() {
            "" => sso::begin(&context.app, context.client, &slug).await?,
            _ => sso::begin_test(&*context.actor(&slug).await?, context.client).await?,
        };
        let mut attempts: Vec<Attempt> = context.take(ATTEMPTS_KEY).await?.unwrap_or_default();
        attempts.insert(0, attempt.leading_to(&context.app, &start.next));
        attempts.truncate(ATTEMPT_LIMIT);
        context.set_session_value(ATTEMPTS_KEY, attempts).await?;
        Ok(match start.from.as_str() {
            // The content security policy forbids a form submission to end on another site, even through redirects.
            "form" => ([(REFRESH, format!("0; url={url}"))], Html(plain::onward(assets::urls(), url)))
                .into_response(),
            _ => Redirect::to(&url).into_response(),
        })
    };
    begun.await.unwrap_or_else(|failure| error_page(failure, &start.next))
}

async fn finish(
    Extension(context): Extension<Arc<RequestContext>>,
    Path(slug): Path<String>,
    Query(mut answer): Query<Answer>,
    Query(Explanation { error_description }): Query<Explanation>,
) -> Response {
    if !error_description.is_empty() {
        answer.error = format!("{}: {error_description}", answer.error);
    }
    let attempt = match take_attempt(&context, &answer).await {
        Ok(attempt) => attempt,
        Err(failure) => return error_page(failure, ""),
    };
    let next = attempt.as_ref().map(|attempt| attempt.next(&context.app)).unwrap_or_default();
    let finished = async {
        match attempt {
            Some(attempt) if attempt.is_test() => {
                let report = sso::finish_test(&*context.actor(&slug).await?, attempt, &answer).await?;
                Ok(Html(plain::sso_test(assets::urls(), &slug, report)).into_response())
            }
            attempt => {
                context
                    .keep_sso_sign_in(&slug, sso::finish(&context.app, &slug, attempt, &answer).await?)
                    .await?;
                Ok(Redirect::to(paths::local(&next).unwrap_or(&paths::home(&slug))).into_response())
            }
        }
    };
    finished.await.unwrap_or_else(|failure| error_page(failure, &next))
}

/// Each is used once. An answer to none of them leaves them all.
async fn take_attempt(context: &RequestContext, answer: &Answer) -> Result<Option<Attempt>, Failure> {
    let attempts: Vec<Attempt> = context.take(ATTEMPTS_KEY).await?.unwrap_or_default();
    let (mut answered, others): (Vec<_>, Vec<_>) =
        attempts.into_iter().partition(|it| it.is_answered_by(answer));
    if !others.is_empty() {
        context.set_session_value(ATTEMPTS_KEY, others).await?;
    }
    Ok(answered.pop())
}

fn error_page(Failure(problem): Failure, next: &str) -> Response {
    let status = functions::status(&problem);
    (
        status,
        Html(plain::not_signed_in_for(
            assets::urls(),
            problem.message,
            paths::local(next).unwrap_or_default(),
        )),
    )
        .into_response()
}
