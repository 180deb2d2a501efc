//! Changes to an account that reach into each of its organizations, all in one transaction.

use std::net::IpAddr;

use sea_orm::EntityTrait;
use serde_json::json;
use wardroom_domain::{MemberId, Problem, accounts::Email, text};

use crate::{
    Error, Result,
    identity::accounts::{
        AccountTransaction, begin_with_password,
        links::{self, Confirmed},
    },
    integrations::scim,
    kernel::{
        access,
        audit::{Event, EventKind},
        load,
        principal::{Account, check_verified},
        transaction::{Transaction, erasing},
    },
    organization::{deletion, invitations, members},
    storage::tables::{Identity, account, count, member},
};

pub async fn rename(account: &Account, name: &str) -> Result<()> {
    account.warm_up_organizations().await?;
    let mut tx = AccountTransaction::begin(&account.app, account.row.identity()).await?;
    check_owns_memberships(&tx, "change your name").await?;
    tx.row.name = text::name("name", name)?;
    let summary = format!("Changed the name to {}", tx.row.name);
    commit_everywhere(tx, "name.changed", &summary, true).await.map(drop)
}

/// Redeems a link that confirms the account's present address, or a new one.
pub async fn confirm_address(account: &Account, token: &str) -> Result<Identity> {
    account.warm_up_organizations().await?;
    match links::use_address_link(account, token).await? {
        (tx, Confirmed::SameAddress) => tx.commit("address.verified", "Confirmed the address").await,
        (tx, Confirmed::NewAddress { previous }) => {
            let summary = format!("Changed the address from {previous} to {}", tx.row.email);
            commit_everywhere(Box::pin(replace_placeholder(tx)).await?, "address.changed", &summary, false)
                .await
        }
    }
}

/// If directories have offered memberships to the account's new address, the account takes the offers over.
async fn replace_placeholder(tx: AccountTransaction) -> Result<AccountTransaction> {
    let Some(holder) = load::account_by_address(&tx.db, &tx.row.email).await? else { return Ok(tx) };
    let own = tx.memberships().await?;
    let AccountTransaction { app, db, row, now } = tx;
    let placeholder = AccountTransaction::within(&app, db, holder.identity()).await?;
    if !links::is_placeholder(&placeholder.db, &placeholder.row).await? {
        return Err(Problem::conflict(format!("{} already has an account.", row.email)).into());
    }
    let (offers, mut db) = (placeholder.memberships().await?, placeholder.db);
    for offer in offers {
        let tx = Transaction::self_service_within(&app, db, offer.organization_id, holder.id).await?;
        if own.iter().any(|it| it.organization_id == offer.organization_id) {
            let message = format!(
                "{} has a membership for each of the two addresses. Leave or decline the one that you have, or ask its admins to remove the other.",
                tx.organization.name
            );
            return Err(Problem::conflict(message).into());
        }
        tx.set_own_identity(row.id, &offer.name, &row.email).await?;
        db = tx.finish_unrecorded().await?;
    }
    erasing::release_account(&db, holder.id).await?;
    account::Entity::delete_by_id(holder.id).exec(&db).await?;
    Ok(AccountTransaction { app, db, row, now })
}

/// Copies the account's address to each membership, and its name too if `renamed`. Then commits.
async fn commit_everywhere(
    tx: AccountTransaction,
    kind: &str,
    summary: &str,
    renamed: bool,
) -> Result<Identity> {
    let (app, memberships) = (tx.app.clone(), tx.memberships().await?);
    let (mut db, account) = tx.finish(kind, summary).await?;
    for before in memberships {
        if before.unclaimed && before.email == account.email {
            continue;
        }
        let tx = Transaction::self_service_within(&app, db, before.organization_id, account.id).await?;
        if before.unclaimed {
            db = scim::detach(tx, Email::parse("email", &before.email).ok()).await?;
            continue;
        }
        let name = if renamed { &account.name } else { &before.name };
        tx.set_own_identity(account.id, name, &account.email).await?;
        let mut summary = format!("{} is now {name} ({})", before.in_words(), account.email);
        let mut after = json!({ "name": name, "email": account.email });
        if let Some(got) = invitations::end_for_member(&tx, before.id, &account.email).await? {
            summary += ", which ends the invitation to that address";
            after["invitation"] = got;
        }
        let event = Event::new(EventKind::MemberRenamed { member: MemberId(before.id) }, summary)
            .before(json!({ "name": before.name, "email": before.email }))
            .after(after);
        db = tx.finish(event).await?;
    }
    app.commit(db).await?;
    Ok(account.identity())
}

/// Leaves every organization. It erases those that have no other member, and the deleted ones that no other admin could
/// restore. If any other would be left without an admin, nothing happens.
pub async fn delete(account: &Account, client: IpAddr, password: &str) -> Result<()> {
    account.warm_up_organizations().await?;
    let tx = begin_with_password(account, client, password).await?;
    check_owns_memberships(&tx, "delete the account").await?;
    let memberships = tx.memberships().await?;
    let AccountTransaction { app, mut db, row, .. } = tx;
    let mut closed = Vec::new();
    for membership in memberships {
        let tx = Transaction::self_service_within(&app, db, membership.organization_id, row.id).await?;
        let name = tx.organization.name.clone();
        let is_last = match tx.organization.deleted_at {
            Some(_) => access::permanent_admins(&tx).await?.iter().all(|admin| admin.id == membership.id),
            None => count(&tx.db, tx.find(member::Entity)).await? == 1,
        };
        db = match is_last {
            _ if membership.unclaimed => scim::detach(tx, None).await?,
            true if tx.organization.suspended_at.is_some() => {
                let message = format!(
                    "That would delete {name}, which is suspended. Ask the operator of this site to resume it first."
                );
                return Err(Problem::conflict(message).into());
            }
            true => {
                closed.push(tx.id());
                deletion::close(tx).await?
            }
            false => members::depart(tx).await.map_err(|error| match error {
                Error::Refused(problem) => Problem::new(problem.kind, format!("{name}: {problem}")).into(),
                failure => failure,
            })?,
        };
    }
    erasing::release_account(&db, row.id).await?;
    account::Entity::delete_by_id(row.id).exec(&db).await?;
    app.commit(db).await?;
    for organization in closed {
        deletion::erase(&app, organization).await;
    }
    Ok(())
}

/// An imported membership is meant for the real owner of the address, who may not be the person who registered it.
/// So an account that has one must have verified its address.
async fn check_owns_memberships(tx: &AccountTransaction, to: &str) -> Result<()> {
    if tx.holds_imported_membership().await? {
        check_verified(&tx.app, &tx.row, to)?;
    }
    Ok(())
}
