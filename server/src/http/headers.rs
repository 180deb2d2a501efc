//! The security headers of every response.

use std::sync::LazyLock;

use axum::http::{
    HeaderMap, HeaderName, HeaderValue,
    header::{CONTENT_SECURITY_POLICY, SET_COOKIE, STRICT_TRANSPORT_SECURITY},
};
use wardroom_ui::document::content_security_policy;

use super::Site;

const FIXED: [(&str, &str); 7] = [
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("permissions-policy", "camera=(), geolocation=(), microphone=()"),
    // Links carry tokens, so other sites get no referrer. `no-referrer` would also blank `Origin`.
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

/// Each applies unless the handler has set its own.
static DEFAULTS: LazyLock<Vec<(HeaderName, HeaderValue)>> = LazyLock::new(|| {
    let fixed = FIXED.map(|(name, value)| (HeaderName::from_static(name), value));
    let policy = (CONTENT_SECURITY_POLICY, &*content_security_policy(None).leak());
    fixed.into_iter().chain([policy]).map(|(name, value)| (name, HeaderValue::from_static(value))).collect()
});

pub fn add_security_headers(site: &Site, headers: &mut HeaderMap) {
    headers.reserve(DEFAULTS.len() + 3);
    for (name, value) in &*DEFAULTS {
        headers.entry(name).or_insert_with(|| value.clone());
    }
    if site.is_https() {
        headers.insert(STRICT_TRANSPORT_SECURITY, HeaderValue::from_static("max-age=31536000"));
        // tower-sessions leaves `Secure` off the cookie that removes a session's, and browsers then ignore that.
        if let Some(cookie) = headers.get_mut(SET_COOKIE)
            && let Some(text) = cookie.to_str().ok().filter(|text| !text.contains("; Secure"))
            && let Ok(secure) = HeaderValue::from_str(&format!("{text}; Secure"))
        {
            *cookie = secure;
        }
    }
}
