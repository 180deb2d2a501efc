//! An organization's data and settings.

use sea_orm::{ColumnTrait, QueryFilter, sea_query::ExprTrait};
use serde_json::json;
use wardroom_domain::{
    Problem, Timestamp,
    accounts::Email,
    organizations::{OrganizationData, OrganizationRef, SettingsPage},
    privileges::Privilege,
    text,
};

use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members},
        audit::{Event, EventKind},
        principal::SECURITY_PAGE,
        transaction::{Transaction, room},
    },
    organization::plans,
    storage::tables::{count, member, organization},
};

pub async fn data(actor: &Actor) -> Result<OrganizationData> {
    actor.require(Privilege::ViewOrganizationData).await?;
    describe(actor).await
}

pub async fn settings(actor: &Actor) -> Result<SettingsPage> {
    actor.require(Privilege::ViewAdminSettings).await?;
    use member::Column::{EndsAt, HasSecondFactor, Suspended, Unclaimed};
    let active = Members::all(actor).await?.active().len();
    let secured = (actor.find(member::Entity).filter(HasSecondFactor.eq(true)))
        .filter(Suspended.eq(false).and(Unclaimed.eq(false)))
        .filter(EndsAt.is_null().or(EndsAt.gt(actor.now.0)));
    Ok(SettingsPage {
        data: describe(actor).await?,
        members: active,
        members_without_second_factor: active.saturating_sub(count(&actor.db, secured).await?),
        limit_invitations: actor.organization.limit_invitations,
        can_delete: actor.subject.is_admin(actor.now),
    })
}

async fn describe(actor: &Actor) -> Result<OrganizationData> {
    let row = actor.organization.clone();
    Ok(OrganizationData {
        organization: OrganizationRef { slug: row.slug, name: row.name },
        description: row.description,
        contact: row.contact,
        created: Timestamp(row.created_at),
        plan: plans::current(actor).name,
        strict_separation: row.strict_separation,
        require_second_factor: row.require_second_factor,
        admins: access::some_admins(actor).await?,
        can_edit: actor.may(Privilege::ViewAdminSettings, &[]),
    })
}

pub async fn edit_data(actor: &Actor, name: &str, description: &str, contact: &str) -> Result<()> {
    let mut tx = Transaction::begin(actor, Privilege::ViewAdminSettings).await?;
    room::check_overdraft(&tx).await?;
    let (shown, present) = (&tx.shown, &tx.organization);
    let typed = (
        text::name("name", shown.merge("name", name, &present.name)?)?,
        text::description("description", shown.merge("description", description, &present.description)?)?,
        contact_address(shown.merge("contact", contact, &present.contact)?)?,
    );
    let snapshot = |row: &organization::Model| json!({ "name": row.name, "description": row.description, "contact": row.contact });
    let event = Event::new(EventKind::OrganizationChanged, "Edited the organization’s data")
        .before(snapshot(&tx.organization));
    tx.edit_organization(|row| (row.name, row.description, row.contact) = typed).await?;
    let event = event.after(snapshot(&tx.organization));
    tx.commit(event).await
}

/// An address, or nothing.
pub(crate) fn contact_address(typed: &str) -> Result<String, Problem> {
    if typed.trim().is_empty() { Ok(String::new()) } else { Ok(Email::parse("contact", typed)?.to_string()) }
}

pub async fn set_strict_separation(actor: &Actor, on: bool) -> Result<()> {
    let mut tx = Transaction::begin(actor, Privilege::ViewAdminSettings).await?;

    let event = toggle_event("strict_separation", "strict separation", tx.organization.strict_separation, on);
    tx.set_strict_separation(on).await?;
    tx.commit_once_confirmed(event).await
}

pub async fn set_second_factor_required(actor: &Actor, on: bool) -> Result<()> {
    let mut tx = Transaction::begin(actor, Privilege::ViewAdminSettings).await?;
    if on && tx.account().await?.is_some_and(|account| !account.has_second_factor) {
        let locked_out =
            Problem::conflict("Add a second factor to your own account first, or this would lock you out.");
        return Err(locked_out.with_remedy("Add one", SECURITY_PAGE).into());
    }
    let event = toggle_event(
        "require_second_factor",
        "the need for a second factor",
        tx.organization.require_second_factor,
        on,
    );
    tx.edit_organization(|row| row.require_second_factor = on).await?;
    tx.commit(event).await
}

/// Whether an invitation to a lesser role is limited to it, unless its sender says otherwise.
pub async fn set_invitations_limited(actor: &Actor, on: bool) -> Result<()> {
    let mut tx = Transaction::begin(actor, Privilege::ViewAdminSettings).await?;
    if tx.organization.limit_invitations == on {
        return Ok(());
    }
    tx.edit_organization(|row| row.limit_invitations = on).await?;
    tx.commit(toggle_event("limit_invitations", "limiting invitations to a lesser role", !on, on)).await
}

fn toggle_event(key: &str, words: &str, was: bool, is: bool) -> Event {
    let summary = format!("Turned {} {words}", if is { "on" } else { "off" });
    Event::new(EventKind::SettingChanged, summary).before(json!({ key: was })).after(json!({ key: is }))
}
