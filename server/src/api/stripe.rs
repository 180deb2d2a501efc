//! Stripe's webhook.

use std::sync::Arc;

use axum::{
    body::Bytes,
    extract::State,
    http::{HeaderMap, StatusCode},
    routing::post,
};
use wardroom_domain::ProblemKind;
use wardroom_service::payment;

use crate::http::{Route, Site};

pub fn routes() -> [Route; 1] {
    [("/stripe/webhook".to_owned(), post(receive))]
}

/// Stripe shows the answer to the operator, and tries again unless it is a success.
async fn receive(State(site): State<Arc<Site>>, headers: HeaderMap, body: Bytes) -> (StatusCode, String) {
    let signature = headers.get("stripe-signature").and_then(|value| value.to_str().ok()).unwrap_or_default();
    let Err(error) = payment::receive(&site.app, signature, &body).await else {
        return (StatusCode::OK, "ok\n".to_owned());
    };
    let problem = error.into_problem();
    let status = match problem.kind {
        ProblemKind::Invalid => StatusCode::BAD_REQUEST,
        ProblemKind::NotFound => StatusCode::NOT_FOUND,
        _ => StatusCode::SERVICE_UNAVAILABLE,
    };
    (status, problem.message + "\n")
}
