//! Ending a membership, for good or for a while.

use serde_json::json;
use wardroom_domain::{
    MemberId, Problem, Timestamp, guards, members::Person, privileges::Privilege, sharing::NodeKind, text,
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
        heirs, invitations, memberships,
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
    let Removed { tx, event, leaver, .. } = begin_removal(actor, id, removal, false).await?;
    tx.commit_once_confirmed(event).await?;
    Ok(leaver.person())
}

/// A removal that has yet to be committed.
pub(crate) struct Removed {
    pub tx: Transaction,
    pub event: Event,
    pub leaver: member::Model,
    /// What became of the nodes that they owned, in sentences.
    pub handed_over: Vec<String>,
}

/// With `share`, the heir is made an Editor of what they take over, as far as the actor may share that.
pub(crate) async fn begin_removal(
    actor: &Actor,
    id: MemberId,
    removal: Removal<'_>,
    share: bool,
) -> Result<Removed> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let leaver = load::member(&tx, id).await?;
    let targeted = tx.target_member(&leaver).await?;
    let subject = access::subject_of(&tx, &leaver).await?;
    tx.watch_nodes(&Nodes::including_trash(&tx).await?.shared_with(&subject));
    let (nodes, mut handed_over, mut heir) = (owned(&tx, &leaver).await?, Vec::new(), None);
    let mut summary = format!("Removed {}", leaver.in_words());
    if !nodes.is_empty() {
        let chosen = heir.insert(chosen_heir(&mut tx, &leaver, removal.heir).await?);
        let (shared, refused) =
            if share { heirs::share(&mut tx, chosen, &nodes.slots).await? } else { (None, None) };
        summary.extend(shared.iter().map(|shared| format!(". {} {shared}", chosen.in_words())));
        let shared = shared.map(|shared| format!(", and {shared}")).unwrap_or_default();
        handed_over.push(format!("{} took over {}{shared}.", chosen.name, text::count(nodes.len(), "place")));
        handed_over.extend(refused);
    }
    if removal.revoke_invitations {
        invitations::revoke_sent_by(&tx, leaver.id).await?;
    }
    let event = Event::new(EventKind::MemberRemoved { member: id }, summary);
    let (event, warning) = transfer_owned_nodes(&tx, &leaver, heir, event).await?;
    handed_over.extend(warning);
    tx.delete_members(&targeted).await?;
    Ok(Removed { tx, event, leaver, handed_over })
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
    let (event, _) = transfer_owned_nodes(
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
    let subject = access::subject_of(&tx, &member).await?;
    tx.watch_nodes(&Nodes::live(&tx).await?.shared_with(&subject));
    tx.set_last_day(&targeted, after).await?;
    if member.is_suspended(tx.now) {
        plans::check_seats(&tx).await?;
    }
    let summary = match after {
        Some(ends) => format!("Set the last day of {} to {ends}", member.in_words()),
        None => format!("Removed the last day of {}", member.in_words()),
    };
    let snapshot = |ends: Option<Timestamp>| json!({ "ends": ends.map(Timestamp::to_rfc3339) });
    tx.commit_once_confirmed(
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

/// Transfers the leaver's nodes to the heir, who is told. Returns `event` with the details added, and a warning if the heir
/// cannot open them.
async fn transfer_owned_nodes(
    tx: &Transaction,
    leaver: &member::Model,
    heir: Option<member::Model>,
    event: Event,
) -> Result<(Event, Option<String>)> {
    let roles: Vec<String> = access::subject_of(tx, leaver)
        .await?
        .grants(tx.now)
        .map(|grant| grant.holding.role.clone())
        .collect();
    let mut warning = None;
    if let Some(heir) = &heir {
        let nodes = owned(tx, leaver).await?;
        tx.locked().set_owner(&nodes, heir.id).await?;
        warning = heirs::tell(tx, heir, &nodes.slots, leaver).await?;
    }
    let event = event.about(heir.iter().map(|heir| heir.id)).before(json!({ "roles": roles }));
    Ok((event.after(json!({ "heir": heir.map(|heir| heir.email) })), warning))
}
