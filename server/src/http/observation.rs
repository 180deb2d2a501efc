//! Request ids, the log of requests, and metrics. Both name a request by its route and never by its URL,
//! which can hold a link's token.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Instant,
};

use axum::{
    Router,
    extract::{MatchedPath, Request, State},
    http::{HeaderValue, StatusCode, header::CONTENT_TYPE},
    middleware::Next,
    response::{IntoResponse, Response},
    routing::get,
};
use prometheus_client::{
    encoding::text::encode,
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};
use tracing::Instrument;
use wardroom_domain::text;
use wardroom_service::mail;

use super::Site;

const REQUEST_ID: &str = "x-request-id";

type Labels<const N: usize> = [(&'static str, String); N];

pub struct Metrics {
    registry: Registry,
    requests: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    database_up: Gauge,
    mail_waiting: Gauge<u64, AtomicU64>,
    mail_failed: Gauge<u64, AtomicU64>,
    index_bytes: Gauge<u64, AtomicU64>,
    index_loads: Counter,
}

impl Default for Metrics {
    fn default() -> Self {
        let mut it = Self {
            registry: Registry::with_prefix("wardroom"),
            requests: Family::default(),
            durations: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 8))),
            database_up: Gauge::default(),
            mail_waiting: Gauge::default(),
            mail_failed: Gauge::default(),
            index_bytes: Gauge::default(),
            index_loads: Counter::default(),
        };
        it.registry.register("requests", "Requests answered", it.requests.clone());
        it.registry.register("request_seconds", "Time until the answer began", it.durations.clone());
        it.registry.register("database_up", "Whether the database answers", it.database_up.clone());
        it.registry.register(
            "mail_waiting",
            "Mail that is queued, on the whole site",
            it.mail_waiting.clone(),
        );
        it.registry.register(
            "mail_failed",
            "Mail that was given up, on the whole site",
            it.mail_failed.clone(),
        );
        it.registry.register("index_bytes", "Estimated size of the access indexes", it.index_bytes.clone());
        it.registry.register("index_loads", "Access indexes that were loaded whole", it.index_loads.clone());
        it
    }
}

/// Logs and measures each request. A request id sent by the caller is echoed, as AuthZEN requires.
pub async fn observe(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let id = request
        .headers()
        .get(REQUEST_ID)
        .cloned()
        .or_else(|| HeaderValue::try_from(uuid::Uuid::now_v7().to_string()).ok());
    let logged_id =
        text::sanitized(id.as_ref().and_then(|id| id.to_str().ok()).unwrap_or_default(), 64, false);
    let route = request.extensions().get::<MatchedPath>().map_or("unknown", MatchedPath::as_str).to_owned();
    let (method, began) = (request.method().clone(), Instant::now());
    let span = tracing::error_span!("request", id = logged_id);
    let mut response = next.run(request).instrument(span.clone()).await;
    let (status, seconds) = (response.status().as_u16(), began.elapsed().as_secs_f64());
    span.in_scope(|| match status {
        500.. => tracing::warn!(target: "requests", %method, route, status, seconds),
        _ => tracing::info!(target: "requests", %method, route, status, seconds),
    });
    site.metrics.durations.get_or_create(&[("route", route.clone())]).observe(seconds);
    site.metrics.requests.get_or_create(&[("route", route), ("status", status.to_string())]).inc();
    response.headers_mut().extend(id.map(|id| (axum::http::HeaderName::from_static(REQUEST_ID), id)));
    response
}

/// The `/metrics` route, to be served on a separate listener.
pub fn metrics_router(site: Arc<Site>) -> Router {
    Router::new().route("/metrics", get(metrics)).with_state(site)
}

async fn metrics(State(site): State<Arc<Site>>) -> Response {
    let (metrics, mut text) = (&site.metrics, String::new());
    let backlog =
        tokio::time::timeout(super::health::DATABASE_TIMEOUT, mail::backlog_as_operator(&site.app)).await;
    metrics.database_up.set(matches!(backlog, Ok(Ok(_))).into());
    if let Ok(Ok((waiting, failed))) = backlog {
        metrics.mail_waiting.set(waiting);
        metrics.mail_failed.set(failed);
    }
    let indexes = site.app.index_usage();
    metrics.index_bytes.set(indexes.bytes);
    metrics.index_loads.inner().store(indexes.full_loads, Ordering::Relaxed);
    match encode(&mut text, &metrics.registry) {
        Ok(()) => ([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text)
            .into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
