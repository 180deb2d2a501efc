//! The HTTP server: routes, and the layers around them.

pub(crate) mod assets;
mod client;
pub(crate) mod connections;
mod demo;
mod downloads;
mod functions;
mod headers;
mod health;
mod observation;
mod pages;
mod pictures;
mod posted;
mod sign_ins;
mod sso;

use std::{
    net::IpAddr,
    sync::{Arc, LazyLock},
};

use anyhow::Result;
use axum::{
    Router,
    extract::Request,
    middleware::{self, Next},
    response::Response,
    routing::{MethodRouter, get, post},
};
pub use observation::metrics_router;
use tower_http::{
    CompressionLevel, catch_panic::CatchPanicLayer, compression::CompressionLayer, csrf::CsrfLayer,
};
use wardroom_service::{Wardroom, mail::Mailbox};

pub struct Site {
    pub app: Wardroom,
    pub trusted_proxies: Vec<IpAddr>,
    /// Set only under `wardroom demo`. It enables the demo's routes.
    pub demo: Option<Mailbox>,
    metrics: observation::Metrics,
}

impl Site {
    pub fn new(app: Wardroom, trusted_proxies: Vec<IpAddr>, demo: Option<Mailbox>) -> Arc<Self> {
        Arc::new(Self { app, trusted_proxies, demo, metrics: Default::default() })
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
        .chain(pictures::routes())
        .chain(sso::routes())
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
    Ok(routed
        .fallback(pages::show)
        .layer(middleware::from_fn_with_state(site.clone(), client::add_request_context))
        .layer(sign_ins::layer(&site))
        .layer(CsrfLayer::new().add_trusted_origin(&site.app.settings().public_url)?)
        .merge(crate::api::router())
        .layer(middleware::from_fn(watch_commits))
        .layer(CatchPanicLayer::new())
        .layer(middleware::map_response_with_state(site.clone(), headers::add_security_headers))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
        .layer(middleware::from_fn_with_state(site.clone(), observation::observe))
        .with_state(site))
}

/// A 503 then says so if the request's change may have been saved all the same.
async fn watch_commits(request: Request, next: Next) -> Response {
    wardroom_service::watching_commits(next.run(request)).await
}
