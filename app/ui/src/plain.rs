//! Pages that are plain HTML, outside the routes, and need no script.

use crate::{
    document::{Assets, frame},
    prelude::*,
};

/// A page that links on to an organization's single sign-on provider.
pub fn onward(assets: Assets, url: String) -> String {
    page(
        assets,
        "Single sign-on",
        "Your organization’s provider signs you in.",
        ("Go back", "/login"),
        move || {
            view! {
                <div class="actions">
                    <a class="button accent" href=url>
                        "Continue"
                    </a>
                </div>
            }
            .into_any()
        },
    )
}

pub fn not_signed_in(assets: Assets, reason: String) -> String {
    page(assets, "Single sign-on did not work", "", ("Back to sign-in", "/login"), move || {
        view! { <Callout tone=Tone::Warning>{reason}</Callout> }.into_any()
    })
}

pub(crate) fn page(
    assets: Assets,
    title: &'static str,
    about: &str,
    (label, href): (&'static str, &'static str),
    content: impl FnOnce() -> AnyView + Send + 'static,
) -> String {
    let about = about.to_owned();
    Owner::new_root(None).with(|| {
        let body = view! {
            <Standalone wide=true>
                <header class="page-header">
                    <div>
                        <h1>{title}</h1>
                        <p class="about">{about}</p>
                    </div>
                    <a class="button" href=href>
                        {label}
                    </a>
                </header>
                {content()}
            </Standalone>
        };
        frame(assets, view! { <title>{title}</title> }.into_any(), body.into_any()).to_html()
    })
}
