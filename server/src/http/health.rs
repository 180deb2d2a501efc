//! Health checks for load balancers and supervisors.

use std::{sync::Arc, time::Duration};

use axum::{extract::State, http::StatusCode, routing::get};

use super::{Route, Site};

/// How long the database has to answer.
pub(super) const DATABASE_TIMEOUT: Duration = Duration::from_secs(3);

pub fn routes() -> [Route; 2] {
    [("/healthz".to_owned(), get(readiness)), ("/livez".to_owned(), get("ok\n"))]
}

async fn readiness(State(site): State<Arc<Site>>) -> (StatusCode, &'static str) {
    let cause = match tokio::time::timeout(DATABASE_TIMEOUT, site.app.check_health()).await {
        Ok(Ok(())) => return (StatusCode::OK, "ok\n"),
        Ok(Err(cause)) => cause.to_string(),
        Err(timeout) => timeout.to_string(),
    };
    tracing::error!(cause, "the database does not answer");
    (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer\n")
}
