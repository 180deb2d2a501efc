//! Which person a User is: the names that they go by, and the account behind them.

use std::collections::BTreeSet;

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{Problem, accounts::Email, text};

use super::{
    Kind,
    document::{Document, entries, text_of},
    filter, users,
};
use crate::{
    Actor, Result,
    kernel::{
        load, outbox,
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    storage::{
        connection::Writer,
        tables::{account, insert_new, member, new_id, scim_user},
    },
};

/// The document's `userName`, folded for comparison.
pub(super) fn user_name(document: &Document) -> String {
    text::fold(text_of(document, "userName").unwrap_or_default())
}

/// The first few users with this value.
async fn users_with(tenant: &Tenant, attribute: &str, value: &str) -> Result<Vec<Document>> {
    let terms = filter::parse(Kind::User, Some(&format!("{attribute} eq {}", json!(value))))?;
    Ok(users::list(tenant, &terms, 0, 20).await?.1)
}

/// Finds the member whose SCIM `userName` or `emails` has this address. A member whom the directory has not written
/// is found by their own address.
pub(crate) async fn member_known_as(tenant: &Tenant, email: &Email) -> Result<Option<member::Model>> {
    let unicode = Email::in_unicode(email.as_str());
    let spellings: Vec<&str> = email.spellings().chain(unicode.as_deref()).collect();
    let ways: Vec<(&str, &str)> = ["userName", "emails"]
        .into_iter()
        .flat_map(|attribute| spellings.iter().map(move |&spelling| (attribute, spelling)))
        .collect();
    for (attribute, spelling) in ways {
        let mut found = Vec::new();
        for user in users_with(tenant, attribute, spelling).await? {
            let member = load::member(tenant, text_of(&user, "id").unwrap_or_default().parse()?).await?;
            let vouched = written(tenant, member.id).await?.as_ref().and_then(vouched_names);
            found.extend(vouched.is_none_or(|names| names.contains(&text::fold(spelling))).then_some(member));
        }
        // A leaver's record may still list an address that has passed to someone else.
        if found.iter().any(|member| !member.suspended) {
            found.retain(|member| !member.suspended);
        }
        match found.len() {
            0 => {}
            1 => return Ok(found.pop()),
            _ => {
                return Err(Problem::conflict(format!("Several members go by {email}. Ask an admin.")).into());
            }
        }
    }
    Ok(None)
}

/// What the directory has written about the member.
pub(super) async fn written(tenant: &Tenant, member: Uuid) -> Result<Option<scim_user::Model>> {
    Ok(tenant.find_among(scim_user::Entity, scim_user::Column::MemberId, [member]).await?.pop())
}

fn vouched_names(row: &scim_user::Model) -> Option<BTreeSet<String>> {
    row.vouched_names.as_deref().map(|names| serde_json::from_str(names).unwrap_or_default())
}

pub(super) async fn check_user_name(tenant: &Tenant, wanted: &Document) -> Result<()> {
    let name = text_of(wanted, "userName").unwrap_or_default();
    if users_with(tenant, "userName", name).await?.is_empty() {
        return Ok(());
    }
    Err(Problem::invalid("uniqueness", format!("There is already a user {}.", text::quoted(name))).into())
}

/// Whoever can give a member another name can sign in as them, and have all that was shared with them. So that takes an
/// admin's token. Another may do it while deactivating, as Entra ID does to a leaver, but the new name then opens nothing.
/// Returns the value of `vouched_names`.
pub(super) fn check_may_rename(
    actor: &Actor,
    row: Option<&scim_user::Model>,
    before: &Document,
    wanted: &Document,
) -> Result<Option<String>> {
    let names = |document| {
        let addresses = entries(document, "emails").filter_map(|entry| text_of(entry, "value"));
        addresses.map(text::fold).chain([user_name(document)]).collect::<BTreeSet<_>>()
    };
    let vouched = row.and_then(vouched_names).unwrap_or_else(|| names(before));
    if actor.subject.is_admin(actor.now) || names(wanted).is_subset(&vouched) {
        return Ok(None);
    }
    if is_deactivated(wanted) || names(wanted).is_subset(&names(before)) {
        return Ok(Some(serde_json::to_string(&vouched)?));
    }
    Err(only_an_admin().into())
}

pub(super) fn only_an_admin() -> Problem {
    Problem::forbidden("Only an admin’s token can give a member another user name or address.")
}

pub(super) fn is_deactivated(document: &Document) -> bool {
    document.get("active") == Some(&json!(false))
}

/// Unlinks the acting member's account from a membership that they have not accepted. The organization keeps it, under a
/// new account for `address` or a placeholder, and its log says nothing: it is not to learn that there was an account.
pub(crate) async fn detach(tx: Transaction, address: Option<Email>) -> Result<Writer> {
    let successor = account_for(&tx, address).await?;
    tx.set_own_identity(successor.id, &tx.member.name, &tx.member.email).await?;
    tx.finish_unrecorded().await
}

/// The account with this address, which is created without credentials if there is none. Someone without an address
/// gets a placeholder address that cannot receive mail.
pub(super) async fn account_for(tenant: &LockedTenant, address: Option<Email>) -> Result<account::Model> {
    let address =
        address.map_or_else(|| Email::parse("emails", &format!("{}@no-address.invalid", new_id())), Ok)?;
    // The account does not get the directory's name for the person, because other organizations would see it.
    let name =
        text::sanitized(address.as_str().split('@').next().unwrap_or_default(), text::NAME_LIMIT, false);
    insert_new(
        tenant.writer(),
        &[account::Model::new(&address, &name, tenant.now)],
        &[account::Column::Email],
    )
    .await?;
    Ok(load::account_by_address(&tenant.db, address.as_str()).await?.ok_or_else(Problem::unavailable)?)
}

/// The primary address, or the one for work, or any, or the user name.
pub(super) fn address(document: &Document) -> Option<Email> {
    let mut listed: Vec<&Document> = entries(document, "emails").collect();
    listed.sort_by_key(|entry| {
        (entry.get("primary") != Some(&json!(true)), text_of(entry, "type") != Some("work"))
    });
    let typed =
        listed.into_iter().filter_map(|entry| text_of(entry, "value")).chain(text_of(document, "userName"));
    typed
        .filter_map(|typed| Email::parse("emails", typed).ok())
        .find(|email| !outbox::is_undeliverable(email.as_str()))
}
