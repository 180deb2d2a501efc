//! From a signed-in account to a member of one organization.

use sea_orm::ConnectionTrait;
use wardroom_domain::{
    Problem, ProblemKind,
    organizations::{OrganizationRef, check_slug},
    paths,
};

use crate::{
    Actor, Error, Result,
    kernel::{
        audit::{Event, EventKind},
        principal::{Account, SECURITY_PAGE},
        tenant::Tenant,
        transaction::{Transaction, bookkeeping},
    },
    storage::{connection::Writer, tables::former_member},
};

/// An organization that the account does not belong to gives the same error as one that does not exist, unless
/// it once did.
pub(crate) async fn enter(account: &Account, slug: &str) -> Result<Actor> {
    let actor = match Actor::enter_unchecked(account, slug).await {
        Err(Error::Refused(problem)) if problem.kind == ProblemKind::NotFound => {
            return Err(why_gone(account, slug).await?.unwrap_or(problem).into());
        }
        other => other?,
    };
    actor.check_not_shut()?;
    let name = &actor.organization.name;
    actor.check_sso_not_required()?;
    if actor.member.unclaimed {
        let waiting = Problem::forbidden(format!("{name} has added you. Accept that before you open it."));
        return Err(waiting.with_remedy("Accept or decline", paths::join(slug)).into());
    }
    if actor.organization.require_second_factor && !account.row.has_second_factor {
        let message = format!(
            "{name} requires a second factor. Add an authenticator app or a passkey to your account."
        );
        return Err(Problem::forbidden(message).with_remedy("Add a second factor", SECURITY_PAGE).into());
    }
    bookkeeping::note_activity(&actor).await;
    Ok(actor)
}

async fn why_gone(account: &Account, slug: &str) -> Result<Option<Problem>> {
    if let Some(tenant) = Tenant::by_slug(&account.app, slug).await? {
        let rows =
            tenant.find_among(former_member::Entity, former_member::Column::AccountId, [account.row.id]);
        return Ok(rows.await?.pop().map(|_| Problem::membership_ended()));
    }
    if check_slug("slug", slug).is_err() {
        return Ok(None);
    }
    let sql = "SELECT 1 FROM organizations o JOIN members m ON m.organization_id = o.id \
        WHERE o.former_slug = $1 AND o.closed_at IS NULL AND m.account_id = $2";
    let db = account.app.database().read();
    let deleted = db.query_one_raw(db.statement(sql, [slug.into(), account.row.id.into()])).await?;
    Ok(deleted.map(|_| Problem::organization_deleted()))
}

/// The organization, if its directory has added the account and the person has not accepted that yet.
pub async fn offered_membership(account: &Account, slug: &str) -> Result<Option<OrganizationRef>> {
    let actor = Actor::enter_unchecked(account, slug).await?;
    let name = actor.organization.name.clone();
    Ok(actor.member.unclaimed.then(|| OrganizationRef { slug: slug.to_owned(), name }))
}

/// Accepts a membership that a directory made. Returns the organization's name.
pub async fn accept_membership(account: &Account, slug: &str) -> Result<String> {
    let actor = Actor::enter_unchecked(account, slug).await?;
    let tx = Transaction::begin_self_service(&actor).await?;
    if tx.member.unclaimed {
        account.app.commit(claim(tx, false).await?).await?;
    }
    Ok(actor.organization.name.clone())
}

/// Returns the database transaction uncommitted.
pub(crate) async fn claim(tx: Transaction, by_operator: bool) -> Result<Writer> {
    tx.claim_own_membership().await?;
    let summary = match by_operator {
        true => format!("The operator accepted the membership for {}", tx.member.in_words()),
        false => format!("{} accepted the membership", tx.member.in_words()),
    };
    let event = Event::new(EventKind::MemberClaimed { member: tx.member_id() }, summary);
    tx.finish(event).await
}
