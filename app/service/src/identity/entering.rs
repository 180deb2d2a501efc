//! From a signed-in account to a member of one organization.

use uuid::Uuid;
use wardroom_domain::Problem;

use crate::{
    Actor, Result, Wardroom,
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
        // In a task of its own, so that it finishes even if the page does not wait for it.
        let claiming = tokio::spawn(claim(account.app.clone(), actor.id(), account.row.id));
        bookkeeping::best_effort(claiming).await;
    }
    bookkeeping::note_activity(&actor).await;
    Ok(actor)
}

/// Marks a membership that a directory provisioned as claimed, when the person first opens the organization. If
/// that fails, their next request tries again.
async fn claim(app: Wardroom, organization: Uuid, account: Uuid) -> Result<()> {
    let tx =
        Transaction::self_service_within(&app, app.database().begin().await?, organization, account).await?;
    if !tx.member.unclaimed {
        return Ok(());
    }
    tx.claim_own_membership().await?;
    let summary = format!("{} opened the organization for the first time", tx.member.in_words());
    let event = Event::new(EventKind::MemberClaimed { member: tx.member_id() }, summary);
    tx.commit(event).await
}
