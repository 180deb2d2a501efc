//! The sidebar and the first page, which every member gets in some form.

use wardroom_domain::{
    accounts::AccountSummary,
    organizations::{Landing, OrganizationRef, Screen, Shell},
    paging::Listing,
    privileges::Privilege,
};

use super::home;
use crate::{
    Actor, Result,
    kernel::{access, load, principal::Account},
    organization::{plans, teamspaces},
    overview::tasks,
};

/// `account` is the one that is signed in, if any. Someone with only an SSO sign-in sees nothing of their account.
pub async fn shell(account: Option<&Account>, actor: &Actor) -> Result<Shell> {
    let organization =
        OrganizationRef { slug: actor.slug().to_owned(), name: actor.organization.name.clone() };
    let viewer = actor.impersonator.as_ref().unwrap_or(&actor.subject).id;
    let viewer =
        if viewer == actor.member_id() { actor.member.clone() } else { load::member(actor, viewer).await? };
    let account = account.filter(|account| account.row.id == viewer.account_id);
    let summary = match account {
        Some(account) => account.summary().await?,
        None => AccountSummary {
            name: viewer.name,
            email: viewer.email,
            verified: true,
            must_verify: false,
            organizations: vec![organization.clone()],
            offers: Vec::new(),
        },
    };
    Ok(Shell {
        organization,
        plan: plans::current(actor).name,
        account: summary,
        by_pass: account.is_none(),
        screens: screens(actor),
        tasks: tasks::count(actor).await?,
        viewing_as: actor.impersonator.is_some().then(|| actor.member.person()),
        teamspaces: teamspaces::first_teamspaces(actor).await?,
        suspended: actor.subject.is_suspended(actor.now),
        payment_trouble: actor.organization.trouble().filter(|_| actor.may(Privilege::ViewBilling, &[])),
    })
}

/// `listing` searches all the nodes that the member can see.
pub async fn landing(actor: &Actor, listing: &Listing) -> Result<Landing> {
    let screens = screens(actor);
    match screens.first() {
        Some(Screen::Home) => Ok(Landing::Home(Box::new(home::load(actor, &screens, listing).await?))),
        Some(&screen) => Ok(Landing::Elsewhere(screen)),
        None => Ok(Landing::NoScreen {
            suspended: actor.subject.is_suspended(actor.now),
            ask: access::some_admins(actor).await?,
        }),
    }
}

pub(crate) fn screens(actor: &Actor) -> Vec<Screen> {
    let opens = |screen: &Screen| screen.privileges().iter().any(|&privilege| actor.may(privilege, &[]));
    // The list of items has buttons for these two.
    let is_needless =
        |screen: &Screen| matches!(screen, Screen::Upload | Screen::Exports) && opens(&Screen::Items);
    Screen::ALL.iter().copied().filter(|screen| opens(screen) && !is_needless(screen)).collect()
}
