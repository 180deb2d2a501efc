//! The operator's console.

pub mod statements;
pub mod tenants;

use crate::{accounts::SignOutButton, prelude::*};

#[cfg(feature = "ssr")]
async fn operator() -> Result<service::operating::Operator, Failure> {
    Ok(service::operating::Operator::of(&*RequestContext::current()?.account().await?).await?)
}

fn frame(content: AnyView) -> AnyView {
    let tabs = vec![
        ("Organizations".to_owned(), paths::CONSOLE.to_owned()),
        ("Statements".to_owned(), format!("{}/statements", paths::CONSOLE)),
    ];
    view! {
        <div class="standalone wide console">
            <header>
                <Logo />
            </header>
            <main>
                <PageHeader
                    title="Operator’s console"
                    about="Every organization on this site, without its content. What you do to one is in its audit log."
                >
                    <LinkButton href="/account" label="Your account" />
                    <SignOutButton />
                </PageHeader>
                <Tabs tabs />
                {content}
            </main>
        </div>
    }
    .into_any()
}

/// `heading` is shown on a phone, where the value would not explain itself.
fn cell(heading: Option<&'static str>, value: String, detail: String) -> AnyView {
    view! {
        <td data-heading=heading>
            <span class="lines">
                <span>{value}</span>
                <span class="detail">{detail}</span>
            </span>
        </td>
    }
    .into_any()
}
