use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect, sea_query::Expr};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Problem, access::GroupRef, groups::GROUP_LIMIT, guards, members::Person,
    privileges::Privilege, text,
};

use super::new_group;
use crate::{
    Actor, Result,
    kernel::{audit::Event, load, transaction::Transaction},
    organization::{
        memberships,
        picker::{self, Wanted},
    },
    storage::{
        crypto,
        names::{self, key_from_name},
        tables::{BATCH, count, group, group_member, group_role, insert, insert_new, share},
    },
};

pub async fn create(actor: &Actor, name: &str) -> Result<GroupRef> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let row = add(&tx, &unused_name(&tx, name, None).await?).await?;
    let event = Event::new("group.created", format!("Created the group {}", row.name));
    tx.commit(event.after(json!({ "key": row.key }))).await?;
    Ok(row.reference())
}

/// The name must be unused.
pub(crate) async fn add(tx: &Transaction, name: &str) -> Result<group::Model> {
    store_new(tx, new_group(tx, "", name)).await
}

/// Likewise, for a row whose id is in use already. It gets its key here.
pub(crate) async fn store_new(tx: &Transaction, mut row: group::Model) -> Result<group::Model> {
    if count(&tx.db, tx.find(group::Entity)).await? >= GROUP_LIMIT {
        return Err(Problem::conflict(format!("An organization can have up to {GROUP_LIMIT} groups.")).into());
    }
    let readable = key_from_name(&row.name, "group");
    row.key.clone_from(&readable);
    while insert_new(
        tx.writer(),
        std::slice::from_ref(&row),
        &[group::Column::OrganizationId, group::Column::Key],
    )
    .await?
        == 0
    {
        row.key = format!("{readable}-{}", &crypto::random_token()?[..6]);
    }
    Ok(row)
}

/// The name must be unused, and the group manageable.
pub(crate) async fn rename(tx: &Transaction, id: Uuid, name: &str) -> Result<()> {
    (tx.update(group::Entity).filter(group::Column::Id.eq(id)))
        .col_expr(group::Column::Name, Expr::val(name))
        .col_expr(group::Column::SearchText, Expr::val(names::searchable(name)))
        .col_expr(group::Column::SortKey, Expr::val(names::sort_key(name)))
        .exec(tx.writer())
        .await?;
    Ok(())
}

/// Saves the name, and the difference between the roles `shown` on the form and those `ticked`.
pub async fn update(
    actor: &Actor,
    id: GroupId,
    name: &str,
    shown: &[String],
    ticked: &[String],
) -> Result<GroupRef> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let group = load::group(&tx, id).await?;
    let name = unused_name(&tx, name, Some(&group)).await?;
    let before = manageable_roles(&tx, &group).await?;
    let added: Vec<String> = ticked.iter().filter(|key| !shown.contains(key)).cloned().collect();
    let mut after = tx.book().all_named("roles", &added)?;
    after.iter().try_for_each(|role| guards::may_hand_out(&tx.subject, tx.book(), role, tx.now))?;
    after.extend(before.iter().filter(|key| ticked.contains(key) || !shown.contains(key)).cloned());

    if after != before {
        let members = load::members_of(&tx, vec![id.0]).all(&tx.db).await?;
        tx.watch_members(&members).await?;
        tx.delete(group_role::Entity).filter(group_role::Column::GroupId.eq(id.0)).exec(tx.writer()).await?;
        let row = |role: &String| group_role::Model {
            organization_id: tx.id(),
            group_id: id.0,
            role_key: role.clone(),
        };
        insert(tx.writer(), &after.iter().map(row).collect::<Vec<_>>()).await?;
    }
    rename(&tx, id.0, &name).await?;
    let event = Event::new("group.changed", format!("Changed the group {name}"))
        .before(json!({ "name": group.name, "roles": before }))
        .after(json!({ "name": name, "roles": after }));
    tx.commit_once_confirmed(event).await?;
    Ok(GroupRef { id, name })
}

/// Its members lose its roles and its shares.
pub async fn delete(actor: &Actor, id: GroupId) -> Result<GroupRef> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let group = load::group(&tx, id).await?;
    if group.is_default() {
        return Err(Problem::conflict(format!(
            "{} is a default group, so it cannot be deleted. It can be emptied.",
            group.name
        ))
        .into());
    }
    let roles = manageable_roles(&tx, &group).await?;
    let members = load::members_of(&tx, vec![id.0]).all(&tx.db).await?;
    tx.target_members(&members).await?;
    watch_shares(&mut tx, id.0).await?;
    tx.delete(group::Entity).filter(group::Column::Id.eq(id.0)).exec(tx.writer()).await?;
    memberships::intentions::revise(&tx, None, |intention| intention.groups.retain(|&group| group != id.0))
        .await?;
    let addresses: Vec<&str> = members.iter().map(|member| member.email.as_str()).collect();
    let event = Event::new("group.deleted", format!("Deleted the group {}", group.name));
    tx.commit_once_confirmed(event.before(json!({ "roles": roles, "members": addresses }))).await?;
    Ok(group.reference())
}

/// `who` is a name or an address.
pub async fn add_member(actor: &Actor, id: GroupId, who: &str) -> Result<Person> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let group = load::group(&tx, id).await?;
    let member = picker::choose(&tx, "who", who, Wanted::Members)
        .await?
        .member()
        .cloned()
        .ok_or_else(Problem::not_found)?;
    tx.target_members(std::slice::from_ref(&member)).await?;
    if add_to_group(&mut tx, group.id, &[member.id]).await? == 0 {
        return Err(Problem::invalid("who", format!("{} is in this group already.", member.name)).into());
    }
    tx.commit_once_confirmed(Event::new(
        "group.joined",
        format!("Added {} to the group {}", member.in_words(), group.name),
    ))
    .await?;
    Ok(member.person())
}

pub async fn remove_member(actor: &Actor, id: GroupId, member: MemberId) -> Result<Person> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let (group, member) = (load::group(&tx, id).await?, load::member(&tx, member).await?);
    tx.target_members(std::slice::from_ref(&member)).await?;
    if remove_from_group(&mut tx, group.id, &[member.id]).await? == 0 {
        return Err(Problem::not_found().into());
    }
    tx.commit_once_confirmed(Event::new(
        "group.left",
        format!("Removed {} from the group {}", member.in_words(), group.name),
    ))
    .await?;
    Ok(member.person())
}

/// The members must have been targeted. Returns how many were not in the group before.
pub(crate) async fn add_to_group(tx: &mut Transaction, group_id: Uuid, members: &[Uuid]) -> Result<u64> {
    watch_shares(tx, group_id).await?;
    memberships::intentions::revise(tx, Some(members), |intention| {
        intention.groups.retain(|&id| id != group_id)
    })
    .await?;
    let rows: Vec<_> = members
        .iter()
        .map(|&member_id| group_member::Model { organization_id: tx.id(), group_id, member_id })
        .collect();
    let key =
        [group_member::Column::OrganizationId, group_member::Column::GroupId, group_member::Column::MemberId];
    insert_new(tx.writer(), &rows, &key).await
}

/// The members must have been targeted. Returns how many were in the group.
pub(crate) async fn remove_from_group(tx: &mut Transaction, group: Uuid, members: &[Uuid]) -> Result<u64> {
    watch_shares(tx, group).await?;
    let mut removed = 0;
    for batch in members.chunks(BATCH) {
        let rows = tx.delete(group_member::Entity).filter(group_member::Column::GroupId.eq(group));
        removed += rows
            .filter(group_member::Column::MemberId.is_in(batch.to_vec()))
            .exec(tx.writer())
            .await?
            .rows_affected;
    }
    Ok(removed)
}

async fn watch_shares(tx: &mut Transaction, group: Uuid) -> Result<()> {
    let shared = tx
        .find(share::Entity)
        .filter(share::Column::GroupId.eq(group))
        .select_only()
        .column(share::Column::NodeId);
    let nodes = shared.into_tuple().all(&tx.db).await?;
    tx.guard_nodes(nodes).await
}

/// The roles that the group carries, if the actor could hand out each. Otherwise even renaming it
/// could trick an admin into adding someone.
pub(crate) async fn manageable_roles(tx: &Transaction, group: &group::Model) -> Result<BTreeSet<String>> {
    let carried =
        tx.find(group_role::Entity).filter(group_role::Column::GroupId.eq(group.id)).all(&tx.db).await?;
    let roles: BTreeSet<String> = carried.into_iter().map(|row| row.role_key).collect();
    if roles.iter().any(|role| guards::may_hand_out(&tx.subject, tx.book(), role, tx.now).is_err()) {
        return Err(Problem::forbidden(format!(
            "You cannot change the group {}, which gives more than you hold.",
            group.name
        ))
        .into());
    }
    Ok(roles)
}

pub(crate) async fn unused_name(
    tx: &Transaction,
    name: &str,
    renamed: Option<&group::Model>,
) -> Result<String> {
    let name = text::name("name", name)?;
    let plain = text::plain(&name);
    let is_alike = |other: &String| text::plain(other) == plain;
    let others = tx.find(group::Entity).select_only().column(group::Column::Name).into_tuple::<String>();
    if !renamed.is_some_and(|group| is_alike(&group.name)) && others.all(&tx.db).await?.iter().any(is_alike) {
        return Err(Problem::invalid("name", format!("There is already a group named {name}.")).into());
    }
    Ok(name)
}
