//! The HTML document around the application.

use axum::http::{HeaderValue, header::CONTENT_SECURITY_POLICY};
use leptos::{nonce::use_nonce, prelude::*};
use leptos_axum::ResponseOptions;
use leptos_meta::MetaTags;

use crate::App;

/// The URLs of the embedded files.
#[derive(Clone, Copy)]
pub struct Assets {
    pub stylesheet: &'static str,
    pub icon: &'static str,
    /// The script and the wasm module; absent in a build that skipped the front end.
    pub front_end: Option<(&'static str, &'static str)>,
}

/// Only the site's own files, and inline scripts only with this response's nonce.
pub fn content_security_policy(nonce: Option<&str>) -> String {
    let nonce = nonce.map(|nonce| format!(" 'nonce-{nonce}'")).unwrap_or_default();
    format!(
        "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'{nonce}; style-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
}

pub fn document(assets: Assets) -> AnyView {
    let nonce = use_nonce().map(|nonce| nonce.to_string());
    if let (Some(response), Ok(policy)) =
        (use_context::<ResponseOptions>(), HeaderValue::from_str(&content_security_policy(nonce.as_deref())))
    {
        response.insert_header(CONTENT_SECURITY_POLICY, policy);
    }
    let start = assets.front_end.map(|(script, wasm)| {
        let source = format!("import init, {{ hydrate }} from '{script}'; init({{ module_or_path: '{wasm}' }}).then(hydrate, console.warn);");
        view! { <script type="module" nonce=nonce inner_html=source></script> }
    });
    frame(
        assets,
        view! {
            <MetaTags />
            {start}
        }
        .into_any(),
        view! { <App /> }.into_any(),
    )
}

pub(crate) fn frame(assets: Assets, head: AnyView, body: AnyView) -> AnyView {
    view! {
        <!DOCTYPE html>
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name="color-scheme" content="light dark" />
                <link rel="stylesheet" href=assets.stylesheet />
                <link rel="icon" href=assets.icon type="image/svg+xml" />
                {head}
            </head>
            <body>{body}</body>
        </html>
    }
    .into_any()
}
