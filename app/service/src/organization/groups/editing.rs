//! Creating, changing and deleting groups, and adding and removing their members.

use std::collections::BTreeSet;

use serde_json::json;
use wardroom_domain::{
    GroupId, MemberId, Problem, access::GroupRef, groups::GROUP_LIMIT, guards, members::Person,
    privileges::Privilege, text,
};

use super::new_group;
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        load,
        transaction::Transaction,
    },
    organization::{
        memberships,
        picker::{self, Wanted},
    },
    storage::{
        crypto,
        names::{Search, key_from_name},
        tables::group,
    },
};

pub async fn create(actor: &Actor, name: &str) -> Result<GroupRef> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let row = add(&tx, &unused_name(&tx, name, None).await?).await?;
    let event = Event::new(
        EventKind::GroupCreated { group: GroupId(row.id) },
        format!("Created the group {}", row.name),
    );
    tx.commit(event.after(json!({ "key": row.key }))).await?;
    Ok(row.reference())
}

/// The name must be unused.
pub(crate) async fn add(tx: &Transaction, name: &str) -> Result<group::Model> {
    store_new(tx, new_group(tx, "", name)).await
}

/// Like [`add`], for a row whose id the caller already refers to. The key is assigned here.
pub(crate) async fn store_new(tx: &Transaction, mut row: group::Model) -> Result<group::Model> {
    if tx.index().await?.people.groups.all().len() >= GROUP_LIMIT {
        return Err(Problem::conflict(format!("An organization can have up to {GROUP_LIMIT} groups.")).into());
    }
    let readable = key_from_name(&row.name, "group");
    row.key.clone_from(&readable);
    while !tx.insert_group(&row).await? {
        row.key = format!("{readable}-{}", &crypto::random_token()?[..6]);
    }
    Ok(row)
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
    let name = unused_name(&tx, tx.shown.merge("name", name, &group.name)?, Some(&group)).await?;
    let before = manageable_roles(&tx, &group).await?;
    let added: Vec<String> = ticked.iter().filter(|key| !shown.contains(key)).cloned().collect();
    let mut after = tx.book().all_named("roles", &added)?;
    after.iter().try_for_each(|role| guards::may_hand_out(&tx.subject, tx.book(), role, tx.now))?;
    after.extend(before.iter().filter(|key| ticked.contains(key) || !shown.contains(key)).cloned());

    if after != before {
        tx.set_group_roles(id.0, &after).await?;
    }
    tx.rename_group(id.0, &name).await?;
    let event = Event::new(EventKind::GroupChanged { group: id }, format!("Changed the group {name}"))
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
    tx.allow_deferred_edits();
    let members = tx.delete_group(id.0).await?;
    memberships::intentions::revise(&tx, None, |intention| intention.groups.retain(|&group| group != id.0))
        .await?;
    let addresses: Vec<&str> = members.by_name().map(|member| member.row.email.as_str()).collect();
    let event =
        Event::new(EventKind::GroupDeleted { group: id }, format!("Deleted the group {}", group.name));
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
    let targeted = tx.target_member(&member).await?;
    if memberships::join(&mut tx, &targeted, group.id).await? == 0 {
        return Err(Problem::invalid("who", format!("{} is in this group already.", member.name)).into());
    }
    tx.commit_once_confirmed(Event::new(
        EventKind::GroupJoined { group: id, members: vec![MemberId(member.id)] },
        format!("Added {} to the group {}", member.in_words(), group.name),
    ))
    .await?;
    Ok(member.person())
}

pub async fn remove_member(actor: &Actor, id: GroupId, member: MemberId) -> Result<Person> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let (group, member) = (load::group(&tx, id).await?, load::member(&tx, member).await?);
    let targeted = tx.target_member(&member).await?;
    if tx.remove_from_group(&targeted, group.id).await? == 0 {
        return Err(Problem::not_found().into());
    }
    tx.commit_once_confirmed(Event::new(
        EventKind::GroupLeft { group: id, members: vec![MemberId(member.id)] },
        format!("Removed {} from the group {}", member.in_words(), group.name),
    ))
    .await?;
    Ok(member.person())
}

/// The roles that the group carries, if the actor could hand out each. Otherwise any change is refused, because even
/// renaming the group could trick an admin into adding someone.
pub(crate) async fn manageable_roles(tx: &Transaction, group: &group::Model) -> Result<BTreeSet<String>> {
    let index = tx.index().await?;
    let roles: BTreeSet<String> =
        index.people.groups.with_id(group.id).into_iter().flat_map(|group| group.roles.clone()).collect();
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
    let is_alike = |group: &group::Model| text::plain(&group.name) == plain;
    let (index, search) = (tx.index().await?, Search::of(&name));
    if !renamed.is_some_and(is_alike)
        && index.people.groups_matching(&search, usize::MAX).any(|group| is_alike(&group.row))
    {
        return Err(Problem::invalid("name", format!("There is already a group named {name}.")).into());
    }
    Ok(name)
}
