//! Ending a membership, for good or for a while.

use serde_json::json;
use wardroom_domain::{
    MemberId, Problem, Timestamp, guards, members::Person, privileges::Privilege, sharing::NodeKind,
};

use super::bulk;
use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members, Nodes},
        audit::{Event, EventKind},
        load,
        principal::Account,
        transaction::Transaction,
    },
    organization::{
        invitations, memberships,
        picker::{self, Chosen, Wanted},
        plans,
    },
    storage::{connection::Writer, tables::member},
};

#[derive(Clone, Copy, Default)]
pub struct Removal<'a> {
    /// Who takes over the nodes that the member owns: a name or an address.
    pub heir: &'a str,
    /// Also revoke the pending invitations that the member sent.
    pub revoke_invitations: bool,
}

/// Ends a membership, with its roles, groups and shares. History keeps the member's name, and their
/// account is untouched.
pub async fn remove(actor: &Actor, id: MemberId, removal: Removal<'_>) -> Result<Person> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let leaver = load::member(&tx, id).await?;
    let targeted = tx.target_member(&leaver).await?;
    let subject = access::subject_of(&tx, &leaver).await?;
    tx.watch_nodes(&Nodes::including_trash(&tx).await?.shared_with(&subject));
    let heir = match owns_anything(&tx, &leaver).await? {
        true => Some(chosen_heir(&mut tx, &leaver, removal.heir).await?),
        false => None,
    };
    if removal.revoke_invitations {
        invitations::revoke_sent_by(&tx, leaver.id).await?;
    }
    let event = transfer_owned_nodes(
        &tx,
        &leaver,
        heir,
        Event::new(EventKind::MemberRemoved { member: id }, format!("Removed {}", leaver.in_words())),
    )
    .await?;
    tx.delete_members(&targeted).await?;
    tx.commit_once_confirmed(event).await?;
    Ok(leaver.person())
}

/// Any member may leave, also one who is suspended or lacks a required second factor.
/// Returns the organization's name.
pub async fn leave(account: &Account, slug: &str) -> Result<String> {
    let actor = Actor::enter_unchecked(account, slug).await?;
    account.app.commit(depart(Transaction::begin_self_service(&actor).await?).await?).await?;
    Ok(actor.organization.name.clone())
}

/// The actor leaves. What they own passes to the longest-standing admin.
pub(crate) async fn depart(tx: Transaction) -> Result<Writer> {
    let leaver = tx.member.clone();
    let mut others = access::permanent_admins(&tx).await?;
    others.retain(|admin| admin.id != leaver.id);
    guards::keep_an_admin(&access::subjects_of(&tx, &others).await?)?;
    let heir = if owns_anything(&tx, &leaver).await? { others.into_iter().next() } else { None };
    let event = transfer_owned_nodes(
        &tx,
        &leaver,
        heir,
        Event::new(EventKind::MemberLeft { member: tx.member_id() }, format!("{} left", leaver.in_words())),
    )
    .await?;
    tx.delete_own_membership().await?;
    tx.finish(event).await
}

/// A suspended member keeps their roles, groups and shares, but has nothing from them and takes no seat.
pub async fn set_suspended(actor: &Actor, id: MemberId, suspended: bool) -> Result<Person> {
    Ok(change_suspension(actor, id, suspended).await?.0)
}

/// Like [`set_suspended`]. It also returns what was done, in words.
pub async fn change_suspension(actor: &Actor, id: MemberId, suspended: bool) -> Result<(Person, String)> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let member = load::member(&tx, id).await?;
    if !bulk::is_changed_by(&member, suspended, tx.now) {
        let state = if suspended { "suspended" } else { "active" };
        return Ok((member.person(), format!("{} is {state} as it is. Nothing has changed", member.name)));
    }
    let was_suspended = member.is_suspended(tx.now);
    memberships::suspend(&mut tx, &member, suspended).await?;
    let event = bulk::suspension_event(std::slice::from_ref(&member), &member.in_words(), suspended, tx.now);
    let done = event.summary().to_owned();
    tx.commit(event.before(json!({ "suspended": was_suspended })).after(json!({ "suspended": suspended })))
        .await?;
    Ok((member.person(), done))
}

/// After the day `ends` the member counts as suspended; if that is empty, they stay. Returns what was done, in words.
pub async fn set_last_day(actor: &Actor, id: MemberId, ends: &str) -> Result<String> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let member = load::member(&tx, id).await?;
    let before = member.ends_at.map(Timestamp);
    tx.shown.check("ends", ends, &before.map(Timestamp::iso_date).unwrap_or_default())?;
    let after = Timestamp::from_end_date("ends", ends, tx.now)?;
    if before == after {
        return Ok("Nothing has changed".to_owned());
    }
    let targeted = tx.target_member(&member).await?;
    tx.set_last_day(&targeted, after).await?;
    if member.is_suspended(tx.now) {
        plans::check_seats(&tx).await?;
    }
    let summary = match after {
        Some(ends) => format!("Set the last day of {} to {ends}", member.in_words()),
        None => format!("Removed the last day of {}", member.in_words()),
    };
    let snapshot = |ends: Option<Timestamp>| json!({ "ends": ends.map(Timestamp::to_rfc3339) });
    tx.commit(
        Event::new(EventKind::LastDayChanged { member: id }, &summary)
            .before(snapshot(before))
            .after(snapshot(after)),
    )
    .await?;
    Ok(summary)
}

async fn owns_anything(tx: &Transaction, member: &member::Model) -> Result<bool> {
    Ok(!owned(tx, member).await?.is_empty())
}

async fn owned(tx: &Transaction, member: &member::Model) -> Result<Nodes> {
    Ok(Nodes::including_trash(tx).await?.owned_by(member.id))
}

async fn chosen_heir(tx: &mut Transaction, leaver: &member::Model, typed: &str) -> Result<member::Model> {
    let needed = || {
        Problem::invalid(
            "heir",
            format!("Choose another active member to take over what {} owns.", leaver.name),
        )
    };
    if typed.trim().is_empty() {
        return Err(needed().into());
    }
    let heir = match picker::choose(tx, "heir", typed, Wanted::Members).await? {
        Chosen::Member(heir) if heir.id != leaver.id && !heir.is_suspended(tx.now) => heir,
        _ => return Err(needed().into()),
    };
    // Owning a folder can make its heir an Admin of it.
    tx.watch_members(&Members::all(tx).await?.with_ids([heir.id]));
    tx.guard_nodes(&owned(tx, leaver).await?.of_kind(NodeKind::Folder));
    Ok(heir)
}

/// Transfers the leaver's nodes to the heir. Returns `event` with the details added.
async fn transfer_owned_nodes(
    tx: &Transaction,
    leaver: &member::Model,
    heir: Option<member::Model>,
    event: Event,
) -> Result<Event> {
    let roles: Vec<String> = access::subject_of(tx, leaver)
        .await?
        .grants(tx.now)
        .map(|grant| grant.holding.role.clone())
        .collect();
    if let Some(heir) = &heir {
        tx.locked().set_owner(&owned(tx, leaver).await?, heir.id).await?;
    }

    Ok(event.before(json!({ "roles": roles })).after(json!({ "heir": heir.map(|heir| heir.email) })))
}
