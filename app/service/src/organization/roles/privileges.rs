//! Custom privileges: rights in other applications, which Wardroom stores, assigns and answers for.

use serde_json::json;
use wardroom_domain::{
    Problem,
    paging::{Listing, Page},
    privileges::{Area, PrivilegeInfo},
    roles::RoleRef,
    text,
};

use super::{EDIT_ROLES, save_book};
use crate::{
    Actor, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    storage::names::Search,
};

/// The custom privileges, each with the roles that list it.
pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<(PrivilegeInfo, Vec<RoleRef>)>> {
    actor.require(EDIT_ROLES).await?;
    let (book, search) = (actor.book(), Search::new(&listing.search)?);
    let found = book.custom_privileges().filter(|info| search.finds(&info.search_text())).cloned().collect();
    Ok(Page::cut(found, listing).map(|info| {
        let listing_it = access::role_keys(actor, |role| role.privileges.contains_key(&info.key));
        (info, listing_it.iter().map(|key| book.reference(key)).collect())
    }))
}

pub async fn create(actor: &Actor, key: &str, label: &str, description: &str) -> Result<String> {
    save(actor, key.trim(), label, description, true).await
}

/// The key is permanent, since other applications ask for it.
pub async fn update(actor: &Actor, key: &str, label: &str, description: &str) -> Result<String> {
    save(actor, key, label, description, false).await
}

async fn save(actor: &Actor, key: &str, label: &str, description: &str, is_new: bool) -> Result<String> {
    let mut tx = Transaction::begin(actor, EDIT_ROLES).await?;
    let mut book = tx.book().clone();
    let present = tx.book().custom_privileges().find(|info| info.key == key).cloned();
    let before = present.as_ref().map(|info| json!(info));
    match (is_new, &before) {
        (true, Some(_)) => {
            return Err(Problem::invalid("key", format!("There is already a privilege “{key}”.")).into());
        }
        (false, None) => return Err(Problem::not_found().into()),
        _ => {}
    }
    let (label, description) = match &present {
        Some(it) => (
            tx.shown.merge("label", label, &it.label)?,
            tx.shown.merge("description", description, &it.description)?,
        ),
        None => (label, description),
    };
    let info = PrivilegeInfo {
        key: text::key("key", key)?,
        label: text::name("label", label)?,
        description: text::description("description", description)?,
        area: Area::Custom,
    };
    let (kind, verb) = if is_new {
        (EventKind::PrivilegeCreated { privilege: key.to_string() }, "Created")
    } else {
        (EventKind::PrivilegeChanged { privilege: key.to_string() }, "Changed")
    };
    let event = Event::new(kind, format!("{verb} the privilege {key}"))
        .before(before.unwrap_or_default())
        .after(json!(info));
    let label = info.label.clone();
    book.put_privilege(info);
    save_book(&mut tx, book).await?;
    tx.commit(event).await?;
    Ok(label)
}

/// Also removes the privilege from every role. Returns its label.
pub async fn delete(actor: &Actor, key: &str) -> Result<String> {
    let mut tx = Transaction::begin(actor, EDIT_ROLES).await?;
    let mut book = tx.book().clone();
    let removed = book.remove_privilege(key).ok_or_else(Problem::not_found)?;
    save_book(&mut tx, book).await?;
    tx.commit_once_confirmed(
        Event::new(
            EventKind::PrivilegeDeleted { privilege: key.to_string() },
            format!("Deleted the privilege {key}"),
        )
        .before(json!(removed)),
    )
    .await?;
    Ok(removed.label)
}
