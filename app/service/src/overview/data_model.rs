//! The data model as a file to keep in version control: an organization's roles, privileges and shapes.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::json;
use wardroom_domain::{
    data_model::DataModelPage,
    privileges::{Privilege, PrivilegeInfo},
    roles::{Role, RoleBook},
    shapes::ShapeBook,
    text,
    uploads::{Report, ReportRow, RowResult},
};

use super::exchange::format::{self, CustomPrivilege, FORMAT, RoleEntry, read_book, write_book};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        importer::Prepared,
        transaction::Transaction,
    },
    landscape::shapes,
    organization::roles,
    storage::files,
};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    #[serde(default)]
    privileges: Vec<CustomPrivilege>,
    roles: Vec<RoleEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    deleted_roles: Vec<String>,
    /// If absent, the shapes stay as they are.
    #[serde(default)]
    shapes: Option<ShapeBook>,
}

pub async fn page(actor: &Actor) -> Result<DataModelPage> {
    let can_upload = actor.may(Privilege::ViewAdminUpload, &[]);
    if !can_upload {
        actor.require(Privilege::ViewDataModelExchange).await?;
    }
    Ok(DataModelPage {
        roles: actor.book().roles().len() as u64,
        custom_privileges: actor.book().custom_privileges().len() as u64,
        can_download: actor.may(Privilege::ViewDataModelExchange, &[]),
        can_upload,
    })
}

/// The data model as JSON. It is sorted, with one privilege per line, so that a change reads well as a diff.
pub async fn download(actor: &Actor) -> Result<String> {
    actor.require(Privilege::ViewDataModelExchange).await?;
    Ok(serde_json::to_string_pretty(&file(actor.book(), shapes::load_book(actor).await?))? + "\n")
}

fn file(book: &RoleBook, shapes: ShapeBook) -> File {
    let (privileges, roles, deleted_roles) = write_book(book);
    File { format: FORMAT, privileges, roles, deleted_roles, shapes: Some(shapes) }
}

/// The file replaces all roles and custom privileges. A role of the organization's own that it
/// leaves out is deleted; a default role that it leaves out is reset.
pub(crate) async fn prepare(actor: &Actor, bytes: &[u8]) -> Result<Prepared> {
    let mut tx = Transaction::begin(actor, Privilege::ViewAdminUpload).await?;
    let read: File = format::read(bytes)?;
    let (before, after) = (tx.book().clone(), read_book(&read.privileges, &read.roles, &read.deleted_roles)?);
    let renamed = |role: &&Role| before.get(&role.key).is_none_or(|was| was.name != role.name);
    let same = |a: &Role, b: &Role| a.key != b.key && text::plain(&a.name) == text::plain(&b.name);
    let roles = after.roles();
    if let Some(role) =
        roles.iter().copied().filter(renamed).find(|role| roles.iter().any(|other| same(role, other)))
    {
        return Err(files::fault(format!("Two roles would be named {}.", role.name)).into());
    }
    let shapes_before = shapes::load_book(&tx).await?;
    let shapes_after = match read.shapes.filter(|book| *book != shapes_before) {
        Some(book) => {
            book.check_new_names(&shapes_before)?;
            shapes::store(&tx, book).await?
        }
        None => shapes_before.clone(),
    };
    let mut rows =
        [differences(&before, &after), shapes::differences(&shapes_before, &shapes_after)].concat();
    rows.sort_by_key(|row| row.result);
    let event = Event::new(EventKind::DataModelUploaded, "Uploaded the data model")
        .before(json!(file(&before, shapes_before)))
        .after(json!(file(&after, shapes_after)));
    roles::save_book(&mut tx, after).await?;
    let report = Report { rows, effects: tx.effects().await?, ..Report::default() };
    Ok(Prepared { tx, event, report })
}

fn differences(before: &RoleBook, after: &RoleBook) -> Vec<ReportRow> {
    let row = |subject: String, existed: bool, exists: bool, changes: Vec<String>| {
        let result = match (existed, exists) {
            (false, _) => RowResult::Added,
            (_, false) => RowResult::Deleted,
            _ if changes.is_empty() => RowResult::Unchanged,
            _ => RowResult::Changed,
        };
        ReportRow {
            line: None,
            subject,
            result,
            detail: if exists { changes.join(" ") } else { String::new() },
        }
    };
    let mut rows = Vec::new();
    let role_keys: BTreeSet<&String> =
        before.roles().into_iter().chain(after.roles()).map(|role| &role.key).collect();
    for key in role_keys {
        let (was, is) = (before.get(key), after.get(key));
        let name = is.or(was).map_or(key, |role| &role.name);
        rows.push(row(format!("Role {name} ({key})"), was.is_some(), is.is_some(), role_changes(was, is)));
    }
    let privilege_keys: BTreeSet<&String> =
        before.custom_privileges().chain(after.custom_privileges()).map(|info| &info.key).collect();
    for key in privilege_keys {
        let find = |book: &'_ RoleBook| -> Option<PrivilegeInfo> {
            book.custom_privileges().find(|info| info.key == *key).cloned()
        };
        let (was, is) = (find(before), find(after));
        let reworded = (was.is_some() && was != is).then(|| "Its label or description changes.".to_owned());
        rows.push(row(format!("Privilege {key}"), was.is_some(), is.is_some(), Vec::from_iter(reworded)));
    }
    rows
}

fn role_changes(was: Option<&Role>, is: Option<&Role>) -> Vec<String> {
    let parts = |role: Option<&Role>| -> BTreeSet<String> {
        let of = |role: &Role| {
            role.privileges
                .keys()
                .map(str::to_owned)
                .chain(role.includes.iter().map(|key| format!("the role {key}")))
                .collect()
        };
        role.map(of).unwrap_or_default()
    };
    let mut changes = Vec::new();
    if let Some((was, is)) = was.zip(is) {
        changes.extend((was.name != is.name).then(|| format!("Renamed from {}.", was.name)));
        changes.extend((was.description != is.description).then(|| "Its description changes.".to_owned()));
    }
    for (verb, more, less) in [("Adds", parts(is), parts(was)), ("Drops", parts(was), parts(is))] {
        let differing: Vec<String> = more.difference(&less).cloned().collect();
        changes.extend((!differing.is_empty()).then(|| format!("{verb} {}.", text::list(&differing, "and"))));
    }
    changes
}
