//! The steps by which a member’s roles, groups and suspension change, for every use case that does so.

pub(crate) mod intentions;
mod roles;

pub(crate) use intentions::{Intention, TimedRole};
pub(crate) use roles::{
    assign, assigned, role_choices, roles_to_give_for, roles_to_hand_out, unassign_replaced_editor,
};
use uuid::Uuid;
use wardroom_domain::{Timestamp, text};

use crate::{
    Result,
    kernel::{
        tenant::Tenant,
        transaction::{Targeted, Transaction},
    },
    organization::plans,
    storage::{
        names,
        tables::{account, member, member_role, new_id},
    },
};

pub(crate) fn new_member(tenant: &Tenant, account: &account::Model, name: &str) -> member::Model {
    member::Model {
        organization_id: tenant.id(),
        id: new_id(),
        account_id: account.id,
        name: name.to_owned(),
        email: account.email.clone(),
        search_text: names::person_search_text(name, &account.email),
        sort_key: names::sort_key(name),
        suspended: false,
        ends_at: None,
        intended_role: None,
        intention: String::new(),
        imported: false,
        unclaimed: false,
        has_second_factor: account.has_second_factor,
        joined_at: tenant.now.0,
        last_active_at: 0,
        sign_ins_ended: None,
    }
}

/// Makes the account a member who holds exactly `roles`.
pub(crate) async fn add(
    tenant: &Transaction<Tenant>,
    member: &member::Model,
    roles: &[TimedRole],
) -> Result<()> {
    let row = |role: &TimedRole| member_role::Model {
        organization_id: tenant.id(),
        member_id: member.id,
        role_key: role.key.clone(),
        ends_at: role.ends.map(|ends| ends.0),
        warned: false,
    };
    tenant.insert_rights(std::slice::from_ref(member)).await?;
    tenant.insert_rights(&roles.iter().map(row).collect::<Vec<_>>()).await
}

/// One member by name, or several by their number.
pub(crate) fn in_words(members: &[member::Model]) -> String {
    if let [only] = members { only.in_words() } else { text::count(members.len() as u64, "member") }
}

/// Adds the members to the group, and removes it from their intentions. Returns how many were not in it before.
pub(crate) async fn join(tx: &mut Transaction, members: &Targeted, group: Uuid) -> Result<u64> {
    intentions::revise(tx, Some(&members.ids()), |intention| intention.groups.retain(|&id| id != group))
        .await?;
    tx.add_to_group(members, group).await
}

/// Suspends or restores a member. Restoring clears a last day that has passed, and needs a free seat.
pub(crate) async fn suspend(tx: &mut Transaction, member: &member::Model, suspended: bool) -> Result<()> {
    let targeted = tx.target_member(member).await?;
    tx.set_suspended(&targeted, suspended).await?;
    if suspended || !member.is_suspended(tx.now) {
        return Ok(());
    }
    tx.set_last_day(&targeted, member.ends_at.map(Timestamp).filter(|&ends| tx.now < ends)).await?;
    plans::check_seats(tx).await
}
