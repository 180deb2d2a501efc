//! The ways in which a request goes wrong.

use std::{sync::Arc, time::Duration};

use axum::{
    body::{Bytes, to_bytes},
    extract::State,
    http::{StatusCode, request::Parts},
    response::{Html, IntoResponse, Redirect, Response},
};

use super::{Shared, api::failure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// 503.
    Down,
    /// 200, with an HTML page.
    Hibernating,
    /// 202, and the request is discarded.
    Discarded,
    /// 429, with so many seconds in `Retry-After`.
    RateLimited(u32),
    /// 200, with the start of a result and then an error.
    Cancelled,
    Redirects,
    /// 400, which can mean any failure.
    BadRequest,
    /// 200 with no rows, as when an ACL hides them all.
    Emptied,
    /// All tokens run out just before it.
    ForgetsTokens,
    /// These two carry the request out. The first sends half of the reply; the second none for a minute.
    CutOff,
    Hangs,
}

pub(super) async fn answer(State(shared): State<Arc<Shared>>, request: Parts, body: Bytes) -> Response {
    let (fault, response) = {
        let mut instance = shared.instance.lock().expect("no handler has panicked");
        let number = instance.requests.len();
        let fault = instance.faults.remove(&number).or(instance.outage).or_else(|| {
            let url = request.uri.to_string();
            instance
                .faults_at
                .iter()
                .find(|(texts, _)| texts.iter().all(|text| url.contains(text)))
                .map(|it| it.1)
        });
        instance.requests.push(format!("{} {}", request.method, request.uri));
        let json = [("content-type", "application/json")];
        let response = match fault {
            None | Some(Fault::CutOff | Fault::Hangs) => instance.answer(&request, &body),
            Some(Fault::ForgetsTokens) => {
                instance.tokens.clear();
                instance.answer(&request, &body)
            }
            Some(Fault::Down) => StatusCode::SERVICE_UNAVAILABLE.into_response(),
            Some(Fault::Hibernating) => Html("<html><title>Instance Hibernating page</title></html>").into_response(),
            Some(Fault::Discarded) => (StatusCode::ACCEPTED, json, r#"{"result":[]}"#).into_response(),
            Some(Fault::RateLimited(seconds)) => {
                ([("retry-after", seconds.to_string())], failure(429, "Rate limit exceeded", "Rate limit of 100 requests per hour")).into_response()
            }
            Some(Fault::Cancelled) => {
                (json, r#"{"result":[],"error":{"message":"Transaction cancelled: maximum execution time exceeded"},"status":"failure"}"#).into_response()
            }
            Some(Fault::BadRequest) => failure(400, "Request failed", ""),
            Some(Fault::Emptied) => {
                let (parts, _) = instance.answer(&request, &body).into_parts();
                Response::from_parts(parts, r#"{"result":[]}"#.into())
            }
            Some(Fault::Redirects) => Redirect::temporary("/elsewhere").into_response(),
        };
        (fault, response)
    };
    match fault {
        Some(Fault::CutOff) => {
            let (parts, body) = response.into_parts();
            let body = to_bytes(body, usize::MAX).await.expect("a body in memory");
            let status = if body.is_empty() { StatusCode::BAD_GATEWAY } else { parts.status };
            (status, [("content-type", "application/json")], body.slice(..body.len() / 2)).into_response()
        }
        Some(Fault::Hangs) => {
            shared.hanging.notify_one();
            tokio::time::sleep(Duration::from_secs(60)).await;
            response
        }
        _ => response,
    }
}
