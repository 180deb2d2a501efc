//! The APIs for programs: decisions (AuthZEN), SCIM, REST and Stripe's webhook. They never take cookies, so they
//! are outside the session and CSRF layers.

mod authzen;
mod caller;
mod errors;
mod rest;
mod scim;
mod stripe;

use std::sync::Arc;

use axum::{Router, extract::DefaultBodyLimit, middleware, routing::any};
use wardroom_domain::Problem;

use crate::http::{Route, Site};

/// In bytes. Large enough for a SCIM group of 20,000 members.
const BODY_LIMIT: usize = 4 << 20;

pub(crate) fn routes() -> Vec<Route> {
    let unknown = ["/access/v1", "/api/v1", "/scim/v2"].map(|root| {
        let refuse = async || {
            errors::ApiError(Problem {
                message: "There is nothing at this URL.".to_owned(),
                ..Problem::not_found()
            })
        };
        (format!("{root}/{{*unknown}}"), any(refuse))
    });
    authzen::routes()
        .into_iter()
        .chain(scim::routes())
        .chain(rest::routes())
        .chain(stripe::routes())
        .chain(unknown)
        .collect()
}

pub(crate) fn router() -> Router<Arc<Site>> {
    (routes().into_iter().fold(Router::new(), |router, (path, route)| router.route(&path, route)))
        .layer((middleware::from_fn(errors::format_errors), DefaultBodyLimit::max(BODY_LIMIT)))
}
