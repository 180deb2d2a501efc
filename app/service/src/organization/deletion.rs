//! Deleting an organization. It is shut at once, can be restored for [`DELETION_DAYS`], and is erased after that.

use std::{net::IpAddr, time::Duration};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp,
    organizations::{DELETION_DAYS, DeletedOrganization, OrganizationRef, SLUG_LIMIT},
    paths,
    privileges::Privilege,
};

use crate::{
    Actor, Result, Wardroom,
    identity::accounts::{AccountTransaction, confirm_password},
    kernel::{
        access,
        audit::{Event, EventKind, SYSTEM},
        principal::{ACCOUNT_PAGE, Account, check_verified},
        rounds,
        tenant::Tenant,
        transaction::{Author, Transaction, erasing},
    },
    organization::{notices, plans::subscription},
    storage::{
        connection::Writer,
        crypto,
        tables::{member, organization},
    },
};

const ERASING_WAIT: Duration = Duration::from_secs(5);

/// Its members' accounts stay, and its slug is free at once.
pub async fn delete(
    account: &Account,
    actor: &Actor,
    client: IpAddr,
    password: &str,
    typed_slug: &str,
) -> Result<()> {
    actor.require(Privilege::ViewAdminSettings).await?;
    actor.check_not_impersonating()?;
    if typed_slug.trim() != actor.slug() {
        return Err(Problem::invalid("confirmation", format!("Type {} to confirm.", actor.slug())).into());
    }
    if account.row.id != actor.member.account_id {
        return Err(Problem::signed_out().into());
    }
    confirm_password(account, client, password).await?;
    let mut tx = Transaction::begin(actor, Privilege::ViewAdminSettings).await?;
    if !tx.subject.is_admin(tx.now) {
        return Err(tx.refusal("Only an admin can delete the organization.".to_owned()).await?.into());
    }
    let (name, slug, now) = (tx.organization.name.clone(), tx.slug().to_owned(), tx.now);
    tx.edit_organization(|row| {
        (row.deleted_at, row.former_slug, row.slug) =
            (Some(now.0), Some(slug.clone()), format!("~{}", row.id));
    })
    .await?;
    subscription::end(&tx).await?;
    let text = format!(
        "{} has deleted {name}. Any of its admins can restore it until {}. After that it is erased.",
        tx.member.in_words(),
        erased_at(now)
    );
    let (subject, link) =
        (format!("{name} has been deleted"), ("Open your account", ACCOUNT_PAGE.to_owned()));
    notices::tell_responsible(&tx, access::admins(&tx).await?, subject, text, link).await?;
    let event = Event::new(EventKind::OrganizationDeleted, "Deleted the organization");
    let db = tx.finish(event.before(json!({ "slug": slug }))).await?;
    // The organization's log is erased with it, so the account's history has the event too.
    let record = AccountTransaction::within(&actor.app, db, account.row.identity()).await?;
    record
        .commit("organization.deleted", &format!("Deleted the organization {name} ({slug})"))
        .await
        .map(drop)
}

pub(crate) fn erased_at(deleted_at: Timestamp) -> Timestamp {
    deleted_at.plus(DELETION_DAYS * Timestamp::DAY)
}

/// The organizations that can still be restored, the latest deletion first.
pub(crate) fn restorable(now: Timestamp) -> Select<organization::Entity> {
    use organization::Column::{ClosedAt, DeletedAt, FormerSlug, Id};
    let deleted = organization::Entity::find().filter(FormerSlug.is_not_null()).filter(ClosedAt.is_null());
    let recent = deleted.filter(DeletedAt.gt(now.0 - DELETION_DAYS * Timestamp::DAY));
    recent.order_by_desc(DeletedAt).order_by_desc(Id)
}

fn restorable_with(account: &Account) -> Select<organization::Entity> {
    let theirs = (member::Entity::find().select_only().column(member::Column::OrganizationId))
        .filter(member::Column::AccountId.eq(account.row.id));
    restorable(account.app.now()).filter(organization::Column::Id.in_subquery(theirs.into_query()))
}

async fn may_restore(account: &Account, tenant: &Tenant) -> Result<bool> {
    let index = tenant.index().await?;
    Ok(index.people.member_with_account(account.row.id).is_some_and(|member| {
        let is_theirs = !member.row.imported || check_verified(&account.app, &account.row, "").is_ok();
        is_theirs && !member.row.unclaimed && index.subject(member).is_admin(tenant.now)
    }))
}

/// The deleted organizations of which the account is an admin.
pub async fn deleted(account: &Account) -> Result<Vec<DeletedOrganization>> {
    let (app, mut found) = (&account.app, Vec::new());
    for row in restorable_with(account).all(&app.database().read()).await? {
        if may_restore(account, &Tenant::by_id(app, row.id).await?).await? {
            let slug = row.known_slug().to_owned();
            let erased = erased_at(Timestamp(row.deleted_at.unwrap_or_default()));
            let organization = OrganizationRef { slug, name: row.name };
            found.push(DeletedOrganization { key: row.slug, organization, erased });
        }
    }
    Ok(found)
}

/// `key` is that of one of [`deleted`].
pub async fn restore(account: &Account, key: &str) -> Result<OrganizationRef> {
    let (app, wanted) = (&account.app, restorable_with(account).filter(organization::Column::Slug.eq(key)));
    let row = wanted.one(&app.database().read()).await?.ok_or_else(Problem::not_found)?;
    let author = format!("{} ({})", account.row.name, account.row.email);
    let tx = Transaction::begin_even_if_shut(app, row.id, &author).await?;
    if !may_restore(account, &tx).await? {
        return Err(Problem::not_found().into());
    }
    reopen(tx).await
}

/// It gets its slug back, unless another organization has taken that.
pub(crate) async fn reopen(mut tx: Transaction<Tenant>) -> Result<OrganizationRef> {
    let (row, now) = (tx.organization.clone(), tx.now);
    row.deleted_at.filter(|&at| now < erased_at(Timestamp(at))).ok_or_else(Problem::not_found)?;
    let mut slug = row.known_slug().to_owned();
    while organization::Entity::find()
        .filter(organization::Column::Slug.eq(&slug))
        .one(&tx.db)
        .await?
        .is_some()
    {
        let start: String = row.known_slug().chars().take(SLUG_LIMIT - 7).collect();
        slug = format!("{start}-{}", &crypto::random_token()?[..6]);
    }
    tx.edit_organization(|row| {
        (row.deleted_at, row.former_slug, row.slug, row.reopened_at) = (None, None, slug.clone(), now.0);
    })
    .await?;
    let (subject, text) = (
        format!("{} has been restored", row.name),
        format!("{} is open again, with all that it held.", row.name),
    );
    let link = ("Open Wardroom", paths::home(&slug));
    notices::tell_responsible(&tx, access::admins(&tx).await?, subject, text, link).await?;
    let event = Event::new(EventKind::OrganizationRestored, "Restored the organization");
    tx.commit(event.after(json!({ "slug": slug }))).await?;
    Ok(OrganizationRef { slug, name: row.name })
}

/// Closes the organization for good. Call [`erase`] once the returned transaction has been committed.
pub(crate) async fn close<A: Author>(tx: Transaction<A>) -> Result<Writer> {
    subscription::end(&tx).await?;
    tx.close().await
}

/// Begins to remove what a closed organization held. It is gone for everyone already, and a worker does the rest if
/// this fails or takes long, so the caller is not told of that.
pub(crate) async fn erase(app: &Wardroom, organization: Uuid) {
    if let Ok(Err(cause)) = tokio::time::timeout(ERASING_WAIT, erasing::erase(app, organization)).await {
        tracing::warn!(%cause, "erasing an organization was cut off");
    }
}

/// Erases a deleted organization, unless it has been restored or deleted anew since `row` was read.
pub(crate) async fn erase_deleted(app: &Wardroom, row: &organization::Model) -> Result<()> {
    let tx = Transaction::begin_even_if_shut(app, row.id, SYSTEM).await?;
    tx.organization.deleted_at.filter(|&at| Some(at) == row.deleted_at).ok_or_else(Problem::not_found)?;
    app.commit(close(tx).await?).await?;
    erasing::erase(app, row.id).await
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let over = organization::Column::DeletedAt.lte(app.now().0 - DELETION_DAYS * Timestamp::DAY);
    let due = organization::Entity::find().filter(over).all(&app.database().read()).await?;
    rounds::for_each(due, async |row| erase_deleted(app, &row).await).await
}
