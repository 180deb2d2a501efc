//! Giving members roles, and taking them away.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{
    Timestamp, guards,
    roles::{EDITOR, Role, RoleChoice, RoleRef},
};

use super::intentions::{self, is_in_place_of_editor};
use crate::{
    Actor, Result,
    kernel::{
        access,
        transaction::{Targeted, Transaction},
    },
    storage::tables::member,
};

pub(crate) fn roles_to_hand_out(actor: &Actor) -> Vec<String> {
    access::role_keys(actor, |role| {
        guards::may_hand_out(&actor.subject, actor.book(), &role.key, actor.now).is_ok()
    })
}

/// Those that give this privilege, the smallest first.
pub(crate) fn roles_to_give_for(actor: &Actor, privilege: &str) -> Vec<RoleRef> {
    let (mut roles, available) = (actor.book().giving(privilege), roles_to_hand_out(actor));
    roles.retain(|role| available.contains(&role.key));
    roles
}

/// All roles, for a list of checkboxes.
pub(crate) fn role_choices(actor: &Actor, chosen: impl Fn(&str) -> bool) -> Vec<RoleChoice> {
    let available = roles_to_hand_out(actor);
    let choice = |role: &Role| RoleChoice {
        key: role.key.clone(),
        name: role.name.clone(),
        description: role.description.clone(),
        chosen: chosen(&role.key),
        available: available.contains(&role.key),
    };
    actor.book().roles().into_iter().map(choice).collect()
}

/// Each member's own roles, by address, for the audit log.
pub(crate) async fn assigned(tx: &Transaction, members: &[member::Model]) -> Result<Value> {
    let subjects = access::subjects_of(tx, members).await?;
    let entry = |(member, subject): (&member::Model, &wardroom_domain::access::Subject)| {
        let own =
            subject.grants(tx.now).map(|grant| &grant.holding).filter(|holding| holding.group.is_none());
        let words = own.map(|holding| match holding.ends {
            Some(ends) => format!("{} until {}", holding.role, ends.to_rfc3339()),
            None => holding.role.clone(),
        });
        (member.email.clone(), words.collect::<Vec<_>>())
    };
    Ok(json!(members.iter().zip(&subjects).map(entry).collect::<BTreeMap<_, _>>()))
}

/// Takes `editor` from those of these members for whom `role` replaces it, and returns how many they are. Call it
/// before assigning `role`.
pub(crate) async fn unassign_replaced_editor(
    tx: &Transaction,
    targeted: &Targeted,
    members: &[member::Model],
    role: &str,
) -> Result<usize> {
    let mut meant = members.to_vec();
    meant.retain(|member| is_in_place_of_editor(member, role, tx.book()));
    let subjects = access::subjects_of(tx, &meant).await?;
    let editors = subjects.iter().filter(|subject| subject.is_assigned(EDITOR, tx.now));
    let editors: Vec<Uuid> = editors.map(|subject| subject.id.0).collect();
    tx.unassign_role(&targeted.only(&editors)?, EDITOR).await?;
    Ok(editors.len())
}

/// Gives the members the role, and removes it from their intentions.
pub(crate) async fn assign(
    tx: &Transaction,
    members: &Targeted,
    role: &str,
    ends: Option<Timestamp>,
) -> Result<()> {
    intentions::revise(tx, Some(&members.ids()), |intention| {
        intention.roles.retain(|intended| intended.key != role)
    })
    .await?;
    tx.assign_role(members, role, ends).await
}
