//! A membership follows the address that the directory gives its person, since the old one may pass to someone else. It
//! moves to the account of the new address, whose owner has to accept it. No account is changed.

use wardroom_domain::{Problem, accounts::Email};

use super::{
    document::Document,
    identity::{account_for, address, is_deactivated, only_an_admin, written},
};
use crate::{
    Result,
    kernel::{
        load,
        outbox::{self, Message},
        transaction::Transaction,
    },
    organization::notices::{self, Voucher},
    storage::tables::member,
};

/// Moves the membership if the directory's change calls for it. `was_written` is false if `before` is only derived from
/// the membership. Returns the member as they then are.
pub(super) async fn follow(
    tx: &mut Transaction,
    member: member::Model,
    (before, was_written): (&Document, bool),
    wanted: &Document,
) -> Result<member::Model> {
    let (target, is_leaving) = (address(wanted), is_deactivated(wanted));
    let has_changed = key(&target) != key(&address(before)) && (target.is_some() || was_written);
    let is_there = match &target {
        Some(target) => target.spellings().any(|spelling| spelling == member.email),
        None => outbox::is_undeliverable(&member.email),
    };
    // Someone who has accepted may have chosen another address for their account, and keeps that until a change.
    if is_there || !(has_changed || (member.unclaimed && target.is_some())) {
        return Ok(member);
    }
    if !tx.subject.is_admin(tx.now) {
        return if has_changed && !is_leaving { Err(only_an_admin().into()) } else { Ok(member) };
    }
    let holder = match &target {
        Some(target) => load::member_by_spelling(tx, target).await?,
        None => None,
    };
    match holder {
        Some(holder) if is_leaving || !make_way(tx, &holder).await? => match (has_changed, is_leaving) {
            (false, _) => Ok(member),
            (true, true) => relocate(tx, member, None).await,
            (true, false) => Err(taken(&holder).into()),
        },
        _ => {
            if let Some(target) = target.as_ref().filter(|_| !member.unclaimed && !is_leaving) {
                let message =
                    Message::Moved { organization: tx.organization.name.clone(), to: target.to_string() };
                notices::send(tx, Voucher::of(tx).await?, vec![(&member, message)]).await?;
            }
            relocate(tx, member, target).await
        }
    }
}

fn key(address: &Option<Email>) -> Option<&str> {
    address.as_ref().map(Email::as_str)
}

/// Frees the member's address for someone else, if the directory has deactivated them or has another address for them.
/// Returns whether it is free.
pub(super) async fn make_way(tx: &mut Transaction, holder: &member::Model) -> Result<bool> {
    let Some(row) = written(tx, holder.id).await? else { return Ok(false) };
    let document: Document = serde_json::from_str(&row.document).unwrap_or_default();
    let elsewhere = address(&document).filter(|it| it.spellings().all(|spelling| spelling != holder.email));
    let target = match elsewhere {
        _ if holder.suspended && is_deactivated(&document) => None,
        Some(it) if tx.subject.is_admin(tx.now) && load::member_by_spelling(tx, &it).await?.is_none() => {
            Some(it)
        }
        _ => return Ok(false),
    };
    relocate(tx, holder.clone(), target).await.map(|_| true)
}

pub(super) fn taken(holder: &member::Model) -> Problem {
    Problem::invalid("uniqueness", format!("Another user has the address {}.", holder.email))
}

/// Without an address, the member gets a placeholder.
async fn relocate(tx: &mut Transaction, member: member::Model, to: Option<Email>) -> Result<member::Model> {
    let (targeted, account) = (tx.target_member(&member).await?, account_for(tx, to).await?);
    tx.set_identity(&targeted, account.id, &member.name, &account.email).await?;
    tx.set_unclaimed(&targeted).await?;
    Ok(member::Model {
        account_id: account.id,
        email: account.email,
        imported: true,
        unclaimed: true,
        ..member
    })
}

/// For the audit log.
pub(super) fn in_words(before: &member::Model, after: &member::Model) -> String {
    match before.email == after.email {
        true => String::new(),
        false if outbox::is_undeliverable(&after.email) => ", who no longer has an address".to_owned(),
        false => format!(", whose membership is now for {}", after.email),
    }
}
