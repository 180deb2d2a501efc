//! The HTTP server: routes, and the layers around them.

pub(crate) mod assets;
mod client;
pub(crate) mod connections;
mod demo;
mod downloads;
mod functions;
mod headers;
mod health;
mod live;
mod observation;
mod pages;
mod pictures;
mod posted;
mod repeats;
mod sign_ins;
mod sso;
mod stripe;

use std::{
    net::IpAddr,
    sync::{Arc, LazyLock},
};

use anyhow::Result;
use axum::{
    Router,
    body::Body,
    extract::{Request, State},
    middleware::{self, Next},
    response::Response,
    routing::{MethodRouter, get, post},
};
use ipnet::IpNet;
use observation::Observation;
pub use observation::metrics_router;
use tower::ServiceExt;
use tower_http::{
    CompressionLevel,
    catch_panic::CatchPanic,
    compression::{CompressionLayer, DefaultPredicate, Predicate, predicate::NotForContentType},
    csrf::CsrfLayer,
};
use tracing::Instrument;
use wardroom_service::{Wardroom, mail::Mailbox};

pub struct Site {
    pub app: Wardroom,
    pub trusted_proxies: Vec<IpAddr>,
    trusted_ranges: Vec<IpNet>,
    /// Set only under `wardroom demo`. It enables the demo's routes.
    pub demo: Option<Mailbox>,
    metrics: observation::Metrics,
}

impl Site {
    pub fn new(app: Wardroom, trusted_proxies: Vec<IpAddr>, demo: Option<Mailbox>) -> Arc<Self> {
        Arc::new(Self { app, trusted_proxies, trusted_ranges: Vec::new(), demo, metrics: Default::default() })
    }

    /// A site whose proxies can have any address within these ranges.
    pub fn behind(app: Wardroom, trusted_ranges: Vec<IpNet>) -> Arc<Self> {
        Arc::new(Self {
            app,
            trusted_proxies: Vec::new(),
            trusted_ranges,
            demo: None,
            metrics: Default::default(),
        })
    }

    fn trusts(&self, proxy: IpAddr) -> bool {
        self.trusted_proxies.contains(&proxy)
            || self.trusted_ranges.iter().any(|range| range.contains(&proxy))
    }

    fn is_https(&self) -> bool {
        self.app.settings().public_url.starts_with("https:")
    }
}

pub(crate) type Route = (String, MethodRouter<Arc<Site>>);

/// Computed once per process, because Leptos suppresses data loading for all requests while it lists routes.
static PAGES: LazyLock<Vec<String>> = LazyLock::new(|| {
    leptos_axum::generate_route_list(wardroom_ui::App).iter().map(|page| page.path().to_owned()).collect()
});

/// The router is built only from this list and the API routes, so that tests can visit every route.
fn routes(site: &Site) -> Vec<Route> {
    let pages = PAGES.iter().map(|path| (path.clone(), get(pages::show).post(pages::submit)));
    let functions = leptos::server_fn::axum::server_fn_paths()
        .map(|(path, _)| (path.to_owned(), post(functions::handle)));
    let assets =
        ["/assets/{file}", "/assets/{file}/{name}"].map(|path| (path.to_owned(), get(assets::serve)));
    pages
        .chain(functions)
        .chain(assets)
        .chain(health::routes())
        .chain(downloads::routes())
        .chain(live::routes())
        .chain(pictures::routes())
        .chain(sso::routes())
        .chain(stripe::routes())
        .chain(site.demo.iter().flat_map(demo::routes))
        .collect()
}

/// Every path that the site serves, with `{name}` for the parts that vary.
pub fn paths(site: &Site) -> Vec<String> {
    routes(site).into_iter().chain(crate::api::routes()).map(|(path, _)| path).collect()
}

/// Needs each request's `ConnectInfo<SocketAddr>`.
pub fn router(site: Arc<Site>) -> Result<Router> {
    let routed =
        routes(&site).into_iter().fold(Router::new(), |router, (path, route)| router.route(&path, route));
    // Each call of `layer` boxes the routes once more, and each request clones the boxes. So layers go in as tuples.
    let for_browsers = (
        CsrfLayer::new().add_trusted_origin(&site.app.settings().public_url)?,
        sign_ins::layer(&site),
        middleware::from_fn_with_state(site.clone(), client::add_request_context),
    );
    let for_all = (
        // A release's wasm is compressed beforehand. A debug build would spend seconds on its own for each browser.
        CompressionLayer::new()
            .quality(CompressionLevel::Fastest)
            .compress_when(DefaultPredicate::new().and(NotForContentType::const_new("application/wasm"))),
        middleware::from_fn_with_state(site.clone(), around_every_request),
    );
    Ok(routed
        .fallback(pages::show)
        .layer(for_browsers)
        .merge(crate::api::router())
        .layer(for_all)
        .with_state(site))
}

/// One middleware for all of this, since each would cost every request its own allocations.
async fn around_every_request(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let observation = Observation::begin(&request);
    // A 503 then says so if the request's change may have been saved all the same.
    let answering = wardroom_service::watching_commits(CatchPanic::new(next).oneshot(request));
    let Ok(response) = answering.instrument(observation.span()).await;
    let mut response = response.map(Body::new);
    headers::add_security_headers(&site, response.headers_mut());
    observation.finish(&site.metrics, &mut response);
    response
}
