//! The security headers of every response.

use std::sync::{Arc, LazyLock};

use axum::{
    extract::State,
    http::{
        HeaderValue,
        header::{CONTENT_SECURITY_POLICY, STRICT_TRANSPORT_SECURITY},
    },
    response::Response,
};
use wardroom_ui::document::content_security_policy;

use super::Site;

/// Each applies unless the handler has set its own.
const DEFAULTS: [(&str, &str); 7] = [
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("permissions-policy", "camera=(), geolocation=(), microphone=()"),
    // Links carry tokens, so other sites get no referrer. `no-referrer` would also blank `Origin`.
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

static POLICY: LazyLock<String> = LazyLock::new(|| content_security_policy(None));

pub async fn add_security_headers(State(site): State<Arc<Site>>, mut response: Response) -> Response {
    let headers = response.headers_mut();
    for (name, value) in DEFAULTS {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    headers.entry(CONTENT_SECURITY_POLICY).or_insert_with(|| HeaderValue::from_static(&POLICY));
    if site.is_https() {
        headers.insert(STRICT_TRANSPORT_SECURITY, HeaderValue::from_static("max-age=31536000"));
    }
    response
}
