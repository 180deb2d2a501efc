//! Request ids, the log of requests, and metrics. Both name a request by its route and never by its URL,
//! which can hold a link's token.

use std::{
    hash::{BuildHasher, RandomState},
    sync::{
        Arc, LazyLock,
        atomic::{AtomicU64, Ordering},
    },
    time::Instant,
};

use axum::{
    Router,
    extract::{MatchedPath, Request, State},
    http::{HeaderName, HeaderValue, Method, StatusCode, header::CONTENT_TYPE},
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
use tracing::{Level, Span};
use uuid::Uuid;
use wardroom_domain::text;
use wardroom_service::mail;

use super::Site;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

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

/// A request that is being logged and measured.
pub struct Observation {
    id: Option<HeaderValue>,
    route: Option<MatchedPath>,
    method: Method,
    began: Instant,
    span: Span,
}

impl Observation {
    /// A request id sent by the caller is echoed, as AuthZEN requires.
    pub fn begin(request: &Request) -> Self {
        let (id, span) = match request.headers().get(REQUEST_ID) {
            Some(id) => {
                (Some(id.clone()), span(&text::sanitized(id.to_str().unwrap_or_default(), 64, false)))
            }
            None => {
                let mut buffer = Uuid::encode_buffer();
                let id = &*new_id().hyphenated().encode_lower(&mut buffer);
                (HeaderValue::from_str(id).ok(), span(id))
            }
        };
        let route = request.extensions().get().cloned();
        Self { id, route, method: request.method().clone(), began: Instant::now(), span }
    }

    pub fn span(&self) -> Span {
        self.span.clone()
    }

    pub fn finish(self, metrics: &Metrics, response: &mut Response) {
        let Self { id, route, method, began, span } = self;
        let route = route.as_ref().map_or("unknown", MatchedPath::as_str);
        let (status, seconds) = (response.status().as_u16(), began.elapsed().as_secs_f64());
        if status >= 500 {
            span.in_scope(|| tracing::warn!(target: "requests", %method, route, status, seconds));
        } else if tracing::enabled!(target: "requests", Level::INFO) {
            span.in_scope(|| tracing::info!(target: "requests", %method, route, status, seconds));
        }
        let route = [("route", route.to_owned())];
        metrics.durations.get_or_create(&route).observe(seconds);
        let [route] = route;
        metrics.requests.get_or_create(&[route, ("status", response.status().as_str().to_owned())]).inc();
        response.headers_mut().extend(id.map(|id| (REQUEST_ID, id)));
    }
}

fn span(id: &str) -> Span {
    tracing::error_span!("request", id)
}

/// A keyed hash of a counter, which takes no system call and does not tell how many requests there are.
fn new_id() -> Uuid {
    static KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    static ISSUED: AtomicU64 = AtomicU64::new(0);
    let high = KEY.hash_one(ISSUED.fetch_add(1, Ordering::Relaxed));
    Uuid::from_u64_pair(high, KEY.hash_one(high))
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
