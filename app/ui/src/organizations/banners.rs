//! What stands above every page, for as long as it holds.

use wardroom_domain::organizations::Shell;

use crate::{access::view_as_banner, accounts::SignOutButton, prelude::*};

pub fn of_member(Shell { viewing_as, suspended, organization, by_pass, .. }: Shell) -> Option<AnyView> {
    let words = || format!("Your membership of {} is suspended.", organization.name);
    viewing_as.map(view_as_banner).or_else(|| suspended.then(|| way_out(words(), !by_pass)))
}

pub fn of_outsider(email: &str) -> AnyView {
    way_out(format!("You are signed in as {email}."), true)
}

fn way_out(words: String, has_account: bool) -> AnyView {
    view! {
        <div class="banner" role="region" aria-label="Your sign-in">
            <p>{words}</p>
            {has_account.then(|| view! { <LinkButton href="/account" label="Switch organization" /> })}
            <SignOutButton id="leave" />
        </div>
    }
    .into_any()
}

pub fn demo() -> AnyView {
    view! {
        <p class="demo-banner">
            <span>"Demo: nothing here is kept."</span>
            <a href="/demo" rel="external">
                "Switch person"
            </a>
            <a href="/demo/mailbox" rel="external">
                "Mailbox"
            </a>
        </p>
    }
    .into_any()
}
