//! From a signed-in account to a member of one organization.

use wardroom_domain::Problem;

use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        principal::{Account, SECURITY_PAGE},
        transaction::{Transaction, bookkeeping},
    },
};

/// An organization that the account does not belong to gives the same error as one that does not exist.
pub(crate) async fn enter(account: &Account, slug: &str) -> Result<Actor> {
    let actor = Actor::enter_unchecked(account, slug).await?;
    let name = &actor.organization.name;
    actor.check_sso_not_required()?;
    if actor.organization.require_second_factor && !account.row.has_second_factor {
        let message = format!(
            "{name} requires a second factor. Add an authenticator app or a passkey to your account."
        );
        return Err(Problem::forbidden(message).with_remedy("Add a second factor", SECURITY_PAGE).into());
    }
    if actor.member.unclaimed {
        bookkeeping::best_effort(claim(&actor)).await;
    }
    bookkeeping::note_activity(&actor).await;
    Ok(actor)
}

/// Marks a membership that a directory provisioned as claimed, when the person first opens the organization.
async fn claim(actor: &Actor) -> Result<()> {
    let tx = Transaction::begin_self_service(actor).await?;
    if !tx.member.unclaimed {
        return Ok(());
    }
    tx.claim_own_membership().await?;
    let summary = format!("{} opened the organization for the first time", tx.member.in_words());
    tx.commit(Event::new(EventKind::MemberClaimed { member: actor.member_id() }, summary)).await
}
