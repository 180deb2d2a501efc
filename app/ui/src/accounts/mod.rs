//! Signing up and in, the account, and its security.

mod account;
mod entry;
mod factors;
mod links;
mod security;

pub use account::{SignOutButton, account_page};
pub use entry::{NewPassword, second_step_page, sign_in_page, sign_up_page, start_page};
pub use factors::RecoveryCodes;
pub use links::{forgotten_page, link_page};
pub use security::security_page;

use crate::prelude::*;

/// The frame that the account's pages share.
fn frame(about: String, content: AnyView) -> AnyView {
    let tabs = [("Profile", "/account"), ("Security", "/account/security")]
        .map(|(label, href)| (label.to_owned(), href.to_owned()));
    view! {
        <Standalone wide=true>
            <PageHeader title="Your account" about><SignOutButton /></PageHeader>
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
