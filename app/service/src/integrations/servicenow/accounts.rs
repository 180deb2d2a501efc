//! A Commit User's own ServiceNow credentials, so that their own ACLs apply to their commits.

use sea_orm::{ColumnTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{
    Problem, outbound::SETTING_LIMIT, privileges::Privilege, servicenow::OwnAccount, text,
};

use super::connection::{self, check_credentials};
use crate::{
    Actor, Result,
    integrations::credentials,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    storage::tables::{servicenow_account, upsert},
};

pub(super) async fn of(tenant: &Tenant, member: Uuid) -> Result<Option<servicenow_account::Model>> {
    Ok(tenant
        .find_among(servicenow_account::Entity, servicenow_account::Column::MemberId, [member])
        .await?
        .pop())
}

/// Someone who is no longer a Commit User can still see and remove what they stored.
async fn require_own(actor: &Actor) -> Result<()> {
    let has_one = actor.impersonator.is_none() && of(actor, actor.member.id).await?.is_some();
    if has_one { Ok(()) } else { actor.require(Privilege::PublishItems).await }
}

pub async fn own_account(actor: &Actor) -> Result<OwnAccount> {
    require_own(actor).await?;
    Ok(OwnAccount {
        url: connection::stored(actor).await?.map(|row| row.url),
        user: of(actor, actor.member.id).await?.map(|row| row.username),
    })
}

/// Stores the member's own credentials. `url` is the instance that the form showed; it must still be connected.
pub async fn link(actor: &Actor, url: &str, user: &str, password: &str) -> Result<()> {
    actor.require(Privilege::PublishItems).await?;
    actor.check_not_impersonating()?;
    let username = text::line("user", "user name", user, SETTING_LIMIT)?;
    credentials::check_secret("password", password)?;
    let moved =
        || Problem::conflict("The organization has been connected to another instance. Reload the page.");
    let instance = Some(connection::required(actor).await?).filter(|row| row.url == url).ok_or_else(moved)?;
    instance.check_not_paused(actor.now)?;
    let client = instance.client(actor)?.for_person(username.clone(), password.to_owned());
    instance.note_rate_limit(actor, check_credentials(&client).await).await?;

    let tx = Transaction::begin(actor, Privilege::PublishItems).await?;
    connection::stored(&tx).await?.filter(|row| row.url == url).ok_or_else(moved)?;
    let event = Event::new(
        EventKind::ServiceNowAccountLinked { member: tx.member_id() },
        format!("Linked their ServiceNow account {username}"),
    );
    let sealed_secret = actor.app.secret_key()?.seal(tx.member.id, password.as_bytes())?;
    let row = servicenow_account::Model {
        organization_id: tx.id(),
        member_id: tx.member.id,
        username,
        sealed_secret,
    };
    upsert(tx.writer(), &[row]).await?;
    tx.commit(event).await
}

pub async fn unlink(actor: &Actor) -> Result<()> {
    let (tx, ()) = Transaction::begin_if(actor, require_own).await?;
    let own =
        tx.delete(servicenow_account::Entity).filter(servicenow_account::Column::MemberId.eq(tx.member.id));
    own.exec(tx.writer()).await?;
    tx.commit(Event::new(
        EventKind::ServiceNowAccountUnlinked { member: actor.member_id() },
        "Unlinked their ServiceNow account",
    ))
    .await
}
