//! The role with which the directory's new members start.

use serde_json::json;
use wardroom_domain::{Problem, guards, privileges::Privilege, scim::ScimPage};

use super::base_url;
use crate::{
    Actor, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    storage::tables::{count, scim_group, scim_user},
};

const PRIVILEGE: Privilege = Privilege::ViewCommunicationChannels;

pub async fn page(actor: &Actor) -> Result<ScimPage> {
    actor.require(PRIVILEGE).await?;
    let chosen = &actor.organization.starting_role;
    let offered = access::role_keys(actor, |role| starting_role(actor, &role.key).is_ok());
    Ok(ScimPage {
        url: base_url(actor),
        starting_role: chosen.clone(),
        obstacle: check_not_administrative(actor, chosen).err().map(|problem| problem.message),
        roles: offered.iter().map(|key| actor.book().reference(key)).collect(),
        members: count(&actor.db, actor.find(scim_user::Entity)).await?,
        groups: count(&actor.db, actor.find(scim_group::Entity)).await?,
    })
}

pub async fn set_starting_role(actor: &Actor, role: &str) -> Result<()> {
    let mut tx = Transaction::begin(actor, PRIVILEGE).await?;
    tx.require(super::PRIVILEGE).await?;
    tx.shown.check("role", role, &tx.organization.starting_role)?;
    let role =
        starting_role(&tx, &tx.book().named("role", role)?.key).map_err(|problem| problem.at("role"))?;
    let summary =
        format!("Chose {} as the role of members from the directory", tx.book().reference(&role).name);
    let event = Event::new(EventKind::StartingRoleChanged { role: role.clone() }, summary)
        .before(json!({ "role": tx.organization.starting_role }))
        .after(json!({ "role": role }));
    tx.edit_organization(|row| row.starting_role = role).await?;
    tx.commit(event).await
}

/// Checks that the actor may give new members this role. It runs for every new member, since the role may have been
/// redefined since it was chosen.
pub(super) fn starting_role(actor: &Actor, key: &str) -> Result<String, Problem> {
    check_not_administrative(actor, key)?;
    guards::may_hand_out(&actor.subject, actor.book(), key, actor.now)?;
    Ok(key.to_owned())
}

fn check_not_administrative(tenant: &Tenant, key: &str) -> Result<(), Problem> {
    let book = tenant.book();
    let fault = match book.get(key) {
        None => "has been deleted",
        Some(_)
            if book.gives_admin(key) || book.privileges(key).built_in().any(Privilege::is_administrative) =>
        {
            "is administrative"
        }
        Some(_) => return Ok(()),
    };
    Err(Problem::conflict(format!(
        "New members cannot start as {}, because that role {fault}. Choose another under Connections.",
        book.reference(key).name
    )))
}
