//! The steps by which a member’s roles, groups and standing change, for every use case that does so.
pub(crate) mod intentions;
mod roles;

pub(crate) use intentions::{Intention, TimedRole};
pub(crate) use roles::{assign, assigned, make_way_for, role_choices, roles_to_hand_out, unassign};
use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{Timestamp, text};

use crate::{
    Result,
    kernel::{
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    organization::plans,
    storage::{
        names,
        tables::{BATCH, account, insert, member, member_role, new_id},
    },
};

/// The member must have been targeted. Restoring them lifts a last day that has passed.
pub(crate) async fn suspend(tx: &Transaction, member: &member::Model, suspended: bool) -> Result<()> {
    let ends_at = member.ends_at.filter(|&ends| suspended || tx.now.0 < ends);
    (tx.update(member::Entity).filter(member::Column::Id.eq(member.id)))
        .col_expr(member::Column::Suspended, Expr::val(suspended))
        .col_expr(member::Column::EndsAt, Expr::val(ends_at))
        .exec(tx.writer())
        .await?;
    if member.is_suspended(tx.now) && !suspended { plans::check_seats(tx).await } else { Ok(()) }
}

/// The members must have been targeted. The caller sees to the seats of those whose last day had passed.
pub(crate) async fn end_on(tx: &Transaction, members: &[Uuid], ends: Option<Timestamp>) -> Result<()> {
    for batch in members.chunks(BATCH) {
        let these = tx.update(member::Entity).filter(member::Column::Id.is_in(batch.to_vec()));
        these.col_expr(member::Column::EndsAt, Expr::val(ends.map(|ends| ends.0))).exec(tx.writer()).await?;
    }
    Ok(())
}

pub(crate) fn new_member(tenant: &Tenant, account: &account::Model, name: &str) -> member::Model {
    member::Model {
        organization_id: tenant.id(),
        id: new_id(),
        account_id: account.id,
        name: name.to_owned(),
        email: account.email.clone(),
        search_text: names::of_person(name, &account.email),
        sort_key: names::sort_key(name),
        suspended: false,
        ends_at: None,
        intended_role: None,
        intention: String::new(),
        imported: false,
        unclaimed: false,
        joined_at: tenant.now.0,
        last_active_at: 0,
    }
}

/// Makes the account a member holding exactly `role`.
pub(crate) async fn add(tenant: &LockedTenant, member: &member::Model, roles: &[TimedRole]) -> Result<()> {
    let row = |role: &TimedRole| member_role::Model {
        organization_id: tenant.id(),
        member_id: member.id,
        role_key: role.key.clone(),
        ends_at: role.ends.map(|ends| ends.0),
        warned: false,
    };
    insert(tenant.writer(), std::slice::from_ref(member)).await?;
    insert(tenant.writer(), &roles.iter().map(row).collect::<Vec<_>>()).await
}

/// One member by name, or several by their number.
pub(crate) fn in_words(members: &[member::Model]) -> String {
    if let [only] = members { only.in_words() } else { text::count(members.len() as u64, "member") }
}
