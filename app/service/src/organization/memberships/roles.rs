//! Giving members roles, and taking them away.

use std::collections::BTreeMap;

use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{
    Timestamp, guards,
    roles::{EDITOR, Role, RoleChoice},
};

use super::intentions::{self, is_in_place_of_editor};
use crate::{
    Actor, Result,
    kernel::{access, transaction::Transaction},
    organization::memberships,
    storage::tables::{BATCH, insert, member, member_role},
};

pub(crate) fn roles_to_hand_out(actor: &Actor) -> Vec<String> {
    access::role_keys(actor, |role| {
        guards::may_hand_out(&actor.subject, actor.book(), &role.key, actor.now).is_ok()
    })
}

/// All roles, for a list of checkboxes.
pub(crate) fn role_choices(actor: &Actor, chosen: impl Fn(&str) -> bool) -> Vec<RoleChoice> {
    let available = memberships::roles_to_hand_out(actor);
    let choice = |role: &Role| RoleChoice {
        key: role.key.clone(),
        name: role.name.clone(),
        description: role.description.clone(),
        chosen: chosen(&role.key),
        available: available.contains(&role.key),
    };
    actor.book().roles().into_iter().map(choice).collect()
}

/// The members must have been targeted. An assignment that they had is replaced, end time and all.
pub(crate) async fn assign(
    tx: &Transaction,
    members: &[Uuid],
    role: &str,
    ends: Option<Timestamp>,
) -> Result<()> {
    unassign(tx, members, role).await?;
    let row = |&member_id: &Uuid| member_role::Model {
        organization_id: tx.id(),
        member_id,
        role_key: role.to_owned(),
        ends_at: ends.map(|ends| ends.0),
        warned: false,
    };
    insert(tx.writer(), &members.iter().map(row).collect::<Vec<_>>()).await?;
    intentions::revise(tx, Some(members), |intention| intention.roles.retain(|intended| intended.key != role))
        .await
}

pub(crate) async fn unassign(tx: &Transaction, members: &[Uuid], role: &str) -> Result<()> {
    for batch in members.chunks(BATCH) {
        let of_role = tx.delete(member_role::Entity).filter(member_role::Column::RoleKey.eq(role));
        of_role.filter(member_role::Column::MemberId.is_in(batch.to_vec())).exec(tx.writer()).await?;
    }
    Ok(())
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

/// Call before giving `role` to these targeted members. Returns how many lose `editor` for it.
pub(crate) async fn make_way_for(tx: &Transaction, members: &[member::Model], role: &str) -> Result<usize> {
    let mut meant = members.to_vec();
    meant.retain(|member| is_in_place_of_editor(member, role, tx.book()));
    let subjects = access::subjects_of(tx, &meant).await?;
    let editors = subjects.iter().filter(|subject| subject.is_assigned(EDITOR, tx.now));
    let editors: Vec<Uuid> = editors.map(|subject| subject.id.0).collect();
    unassign(tx, &editors, EDITOR).await?;
    Ok(editors.len())
}
