//! Creating, changing, resetting and deleting roles.

use serde_json::json;
use wardroom_domain::{
    Problem, guards, paths,
    privileges::{PrivilegeInfo, PrivilegeSet},
    roles::{Role, RoleBook, RoleRef, defaults},
    text,
};

use super::{
    EDIT_ROLES,
    reading::{snapshot, version},
    save_book,
    storage::redirect_intentions,
};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    storage::names::key_from_name,
};

pub struct RoleEdit<'a> {
    /// The role's version when the editor was opened, to detect concurrent edits.
    pub version: &'a str,
    pub name: &'a str,
    pub description: &'a str,
    pub includes: &'a [String],
    pub privileges: &'a [String],
}

/// Adds a role: empty, or a copy of `template`.
pub async fn create(actor: &Actor, name: &str, description: &str, template: Option<&str>) -> Result<RoleRef> {
    let mut tx = Transaction::begin(actor, EDIT_ROLES).await?;
    let book = tx.book();
    let name = unused_name(book, name, None)?;
    let template = template.map(|key| book.named("template", key)).transpose()?;
    let role = Role {
        key: unused_key(book, &name),
        name,
        description: text::description("description", description)?,
        includes: template.map(|role| role.includes.clone()).unwrap_or_default(),
        privileges: template.map(|role| role.privileges.clone()).unwrap_or_default(),
    };
    let (created, event) = add(&mut tx, role).await?;
    tx.commit(event).await?;
    Ok(created)
}

/// Adds a role that gives only this privilege, and is named after it.
pub(crate) async fn add_for(tx: &mut Transaction, privilege: &PrivilegeInfo) -> Result<(RoleRef, Event)> {
    tx.require(EDIT_ROLES).await?;
    let name = unused_name(tx.book(), &privilege.label, None).map_err(|problem| {
        Problem::conflict(format!("{problem} Add the privilege to it, or rename it."))
            .with_remedy("Open Roles", paths::roles(tx.slug()))
    })?;
    let (description, privileges) =
        (privilege.description.clone(), PrivilegeSet::from_keys([&privilege.key]));
    add(tx, Role { key: unused_key(tx.book(), &name), name, description, includes: Vec::new(), privileges })
        .await
}

async fn add(tx: &mut Transaction, role: Role) -> Result<(RoleRef, Event)> {
    let event = Event::new(
        EventKind::RoleCreated { role: role.key.clone() },
        format!("Created the role {}", role.name),
    )
    .after(snapshot(&role));
    let created = RoleRef { key: role.key.clone(), name: role.name.clone() };
    let mut book = tx.book().clone();
    book.put(role);
    save_book(tx, book).await?;
    Ok((created, event))
}

pub async fn update(actor: &Actor, key: &str, edit: RoleEdit<'_>) -> Result<RoleRef> {
    let tx = Transaction::begin(actor, EDIT_ROLES).await?;
    let book = tx.book();
    let before = book.get(key).ok_or_else(Problem::not_found)?;
    check_unchanged(&tx, before, edit.version)?;
    let after = Role {
        key: before.key.clone(),
        name: unused_name(book, edit.name, Some(before))?,
        description: text::description("description", edit.description)?,
        includes: book.all_named("includes", edit.includes)?.into_iter().collect(),
        privileges: PrivilegeSet::from_keys(edit.privileges),
    };
    redefine(tx, after, |role| EventKind::RoleChanged { role }, "Changed").await
}

/// Gives a default role its first definition back.
pub async fn reset(actor: &Actor, key: &str, version: &str) -> Result<RoleRef> {
    let tx = Transaction::begin(actor, EDIT_ROLES).await?;
    let role = tx.book().get(key).ok_or_else(Problem::not_found)?;
    check_unchanged(&tx, role, version)?;
    let not_default = || Problem::conflict(format!("{} is not a default role.", role.name));
    let mut default = defaults::roles().find(|default| default.key == role.key).ok_or_else(not_default)?;
    unused_name(tx.book(), &default.name, Some(role))?;
    default.includes.retain(|included| tx.book().get(included).is_some());
    redefine(tx, default, |role| EventKind::RoleReset { role }, "Reset").await
}

/// Whoever held the role, and whatever included it, gets `replacement` instead, or nothing.
pub async fn delete(actor: &Actor, key: &str, replacement: Option<&str>) -> Result<RoleRef> {
    let mut tx = Transaction::begin(actor, EDIT_ROLES).await?;
    let mut book = tx.book().clone();
    let role = book.get(key).ok_or_else(Problem::not_found)?.clone();
    let replacement =
        replacement.map(|key| book.named("replacement", key).map(|role| role.key.clone())).transpose()?;
    if replacement.as_ref() == Some(&role.key) {
        return Err(Problem::invalid("replacement", "A role cannot replace itself.").into());
    }

    tx.allow_deferred_edits();
    if let Some(replacement) = &replacement {
        guards::may_hand_out(&tx.subject, &book, replacement, tx.now)?;
        tx.hand_over_role(&role.key, replacement).await?;
        redirect_intentions(&tx, &role.key, Some(replacement)).await?;
    }
    book.remove(&role.key, replacement.as_deref());
    save_book(&mut tx, book).await?;
    let event = Event::new(
        EventKind::RoleDeleted { role: role.key.clone() },
        format!("Deleted the role {}", role.name),
    );
    tx.commit_once_confirmed(event.before(snapshot(&role)).after(json!({ "replacement": replacement })))
        .await?;
    Ok(RoleRef { key: role.key, name: role.name })
}

fn check_unchanged(tx: &Transaction, role: &Role, seen: &str) -> Result<(), Problem> {
    if seen == version(role) {
        return Ok(());
    }
    let message = format!("Someone else changed {} while you were editing it. Nothing was saved.", role.name);
    Err(Problem::conflict(message).with_remedy("See their version", paths::role(tx.slug(), &role.key)))
}

async fn redefine(
    mut tx: Transaction,
    after: Role,
    kind: fn(String) -> EventKind,
    verb: &str,
) -> Result<RoleRef> {
    let mut book = tx.book().clone();
    let before = book.get(&after.key).map(snapshot).unwrap_or_default();
    let event = Event::new(kind(after.key.clone()), format!("{verb} the role {}", after.name))
        .before(before)
        .after(snapshot(&after));
    let saved = RoleRef { key: after.key.clone(), name: after.name.clone() };
    book.put(after);
    save_book(&mut tx, book).await?;
    tx.commit_once_confirmed(event).await?;
    Ok(saved)
}

/// Two roles of one name could not be told apart on any screen.
fn unused_name(book: &RoleBook, name: &str, renamed: Option<&Role>) -> Result<String, Problem> {
    let name = text::name("name", name)?;
    let same = |role: &Role| text::plain(&role.name) == text::plain(&name);
    if !renamed.is_some_and(same) && book.roles().into_iter().any(same) {
        return Err(Problem::invalid("name", format!("There is already a role named {name}.")));
    }
    Ok(name)
}

/// Never returns a default role's key, even if that role was deleted, because files give those keys a meaning.
fn unused_key(book: &RoleBook, name: &str) -> String {
    let wanted = key_from_name(name, "role");
    let mut key = wanted.clone();
    let mut number = 1;
    while book.get(&key).is_some() || defaults::rank(&key).is_some() {
        number += 1;
        key = format!("{wanted}-{number}");
    }
    key
}
