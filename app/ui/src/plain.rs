//! Pages that are plain HTML, outside the routes, and need no script.

use wardroom_domain::sso::{ArrivedClaim, TestReport};

use crate::{
    document::{Assets, frame},
    prelude::*,
};

/// A page that links on to an organization's single sign-on provider.
pub fn onward(assets: Assets, url: String) -> String {
    leading_on(assets, "Single sign-on", "Your organization’s provider signs you in.", url, "/login")
}

pub fn to_stripe(assets: Assets, url: String, back: &str) -> String {
    leading_on(assets, "Payment", "Stripe takes it from here. Wardroom never sees your card.", url, back)
}

fn leading_on(assets: Assets, title: &'static str, about: &str, url: String, back: &str) -> String {
    page(assets, title, about, ("Go back", back), move || {
        view! {
            <div class="actions">
                <a class="button accent" href=url>
                    "Continue"
                </a>
            </div>
        }
        .into_any()
    })
}

pub fn not_signed_in(assets: Assets, reason: String) -> String {
    not_signed_in_for(assets, reason, "")
}

/// Like [`not_signed_in`], for someone on their way to `next`.
pub fn not_signed_in_for(assets: Assets, reason: String, next: &str) -> String {
    let back = PageUrl::link("/login", [("next", next)]);
    page(assets, "Single sign-on did not work", "", ("Back to sign-in", &back), move || {
        view! { <Callout tone=Tone::Warning>{reason}</Callout> }.into_any()
    })
}

pub fn sso_test(
    assets: Assets,
    slug: &str,
    TestReport { works, outcome, advice, claims }: TestReport,
) -> String {
    let title = if works { "Single sign-on works" } else { "Single sign-on does not work yet" };
    let about = "This was a test: nobody has been signed in, and nothing has changed.";
    page(assets, title, about, ("Back to the settings", &paths::section(slug, "sso")), move || {
        let row = |ArrivedClaim { name, value, source }| {
            view! {
                <tr>
                    <td class="name">{name}</td>
                    <td>
                        <code class="secret">{value}</code>
                    </td>
                    <td class="quiet">{source}</td>
                </tr>
            }
            .into_any()
        };
        let rows: Vec<AnyView> = claims.into_iter().map(row).collect();
        let table = (!rows.is_empty()).then(|| {
            view! {
                <Card title="The claims that arrived" flush=true>
                    <Table headings=&["Claim", "Value", "From"] rows />
                </Card>
            }
        });
        let advice = advice.into_iter().map(|words| view! { <Callout>{words}</Callout> }).collect_view();
        view! {
            <Callout tone=if works { Tone::Good } else { Tone::Warning }>{outcome}</Callout>
            {advice}
            {table}
        }
        .into_any()
    })
}

pub(crate) fn page(
    assets: Assets,
    title: &'static str,
    about: &str,
    (label, href): (&'static str, &str),
    content: impl FnOnce() -> AnyView + Send + 'static,
) -> String {
    let (about, href) = (about.to_owned(), href.to_owned());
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
