//! What stands above every page, for as long as it holds.

use wardroom_domain::{organizations::Shell, plans::PaymentTrouble};

use crate::{access::view_as_banner, accounts::SignOutButton, prelude::*};

pub fn of_member(url: &PageUrl, shell: Shell) -> Option<AnyView> {
    let Shell { viewing_as, suspended, organization, by_pass, payment_trouble, .. } = shell;
    let words = || format!("Your membership of {} is suspended.", organization.name);
    let plan = paths::plan(&organization.slug);
    (viewing_as.map(view_as_banner))
        .or_else(|| suspended.then(|| way_out(words(), !by_pass)))
        .or_else(|| payment_trouble.filter(|_| url.path != plan).map(|trouble| unpaid(trouble, plan)))
}

fn unpaid(trouble: PaymentTrouble, href: String) -> AnyView {
    view! {
        <div class="banner" role="region" aria-label="Payment">
            <p>{trouble.warning()}</p>
            <LinkButton href label="See the plan" />
        </div>
    }
    .into_any()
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
