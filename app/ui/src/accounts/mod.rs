//! Signing up and in, the account, and its security.

pub mod account;
mod deleted;
pub mod entry;
mod factors;
pub mod joining;
pub mod links;
pub mod security;

pub use account::SignOutButton;
pub use entry::NewPassword;
pub use factors::RecoveryCodes;

use crate::prelude::*;

/// The frame that the account's pages share.
fn frame(about: String, content: AnyView) -> AnyView {
    let tabs = [("Profile", "/account"), ("Security", "/account/security")]
        .map(|(label, href)| (label.to_owned(), href.to_owned()));
    view! {
        <Standalone wide=true>
            <PageHeader title="Your account" about>
                <SignOutButton />
            </PageHeader>
            <Tabs tabs=tabs.to_vec() />
            {content}
        </Standalone>
    }
    .into_any()
}

/// Asked before anything that someone at an unlocked screen should not be able to do.
#[component]
pub fn CurrentPassword() -> impl IntoView {
    view! { <Field name="current" label="Current password" kind="password" autocomplete="current-password" /> }
}

/// The details of a confirmation: what a new password has ended.
#[cfg(feature = "ssr")]
fn ended(what: &[String]) -> Vec<String> {
    Vec::from_iter((!what.is_empty()).then(|| format!("That also ended {}.", text::some_of(what, 10, "and"))))
}

fn last_use(at: Option<wardroom_domain::Timestamp>) -> String {
    at.map_or_else(|| "never used".to_owned(), |at| format!("last used on {}", clock::day(at)))
}
